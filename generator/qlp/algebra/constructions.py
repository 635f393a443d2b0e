"""Legendre pairs that need no search."""

from collections.abc import Callable, Iterable, Iterator
from math import isqrt

from qlp.algebra.fields import character, primitive_element
from qlp.algebra.hadamard import normalise
from qlp.algebra.numbers import is_prime, is_prime_power, legendre
from qlp.algebra.sequences import Pair

_DIGIT = {(1, 1): "0", (1, -1): "1", (-1, -1): "2", (-1, 1): "3"}


def _word(signs: Iterable[int]) -> str:
    """The binary word of some signs, 0 counting as +1."""
    return "".join("2" if sign < 0 else "0" for sign in signs)


def _cyclotomic(length: int) -> Pair | None:
    """Binary for odd l (Szekeres); quaternary for even l (Jedwab and Pender's first construction)."""
    if not is_prime_power(q := 2 * length + 1):
        return None
    g = primitive_element(q)
    word = _word(character(g**k - 1, q) for k in range(q - 1))
    return Pair(word[1::2], ("0" if length % 2 else "1") + word[2::2])


def _doubled_prime(length: int) -> Pair | None:
    p, q = length // 2, length - 1
    if length % 4 != 2 or not is_prime(p) or not is_prime_power(q):
        return None
    gamma = primitive_element(q * q)
    omega = gamma ** ((q + 1) // 2)  # its square generates GF(q), and omega^q = -omega
    b = []
    for j in range(length):
        z = gamma ** (4 * (j % p))
        u, v = (z + z**q) / 2, (z - z**q) / (2 * omega)
        b.append(_DIGIT[(-1) ** j * character(v, q), (-1) ** j * character(u, q)] if j % p else "01"[j // p])
    return Pair(_word(-1 if j == p else legendre(j, p) for j in range(length)), "".join(b))


def _legendre_sequences(length: int) -> Pair | None:
    if length == 2 or not is_prime(length):
        return None
    return Pair(*(_word(sign * legendre(j, length) for j in range(length)) for sign in (1, -1)))


def _m_sequences(length: int) -> Pair | None:
    if length < 3 or length & (length + 1):
        return None
    g = primitive_element(length + 1)
    word = _word(-int((g**k).trace()) for k in range(length))
    return Pair(word, word)


def _twin_primes(length: int) -> Pair | None:
    p = isqrt(length + 1) - 1
    if p * (p + 2) != length or not (is_prime(p) and is_prime(p + 2)):
        return None
    word = _word(1 if j % (p + 2) == 0 else legendre(j, p) * legendre(j, p + 2) or -1 for j in range(length))
    return Pair(word, word)


Construction = tuple[str, Callable[[int], Pair | None]]
BINARY: tuple[Construction, ...] = (
    ("Legendre sequences (l prime)", _legendre_sequences),
    ("twin-prime sequences (l = p(p+2))", _twin_primes),
    ("m-sequences (l = 2^r - 1)", _m_sequences),
    ("Szekeres difference sets (2l+1 a prime power)", _cyclotomic),
)
QUATERNARY: tuple[Construction, ...] = (
    ("Jedwab and Pender, arXiv:2408.08472, first construction (2l+1 a prime power)", _cyclotomic),
    ("Jedwab and Pender, arXiv:2408.08472, second construction (l = 2p, 2p-1 a prime power)", _doubled_prime),
)


def constructed_pairs(length: int) -> Iterator[tuple[Pair, str]]:
    """A normalised pair from each construction that covers the length, with the name of that."""
    for name, construction in BINARY if length % 2 else QUATERNARY:
        if pair := construction(length):
            yield normalise(pair), name


def construct(length: int) -> tuple[Pair, str] | None:
    """A normalised pair, binary if the length is odd, and the name of the first construction that covers it."""
    return next(constructed_pairs(length), None)
