"""Sequences over {1, i, -1, -i} as digit words, with their exact autocorrelations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from math import gcd, lcm
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qlp.algebra.equation import LEGENDRE, paf_sum_of, pair_name
from qlp.algebra.numbers import Gaussian, factorise
from qlp.errors import QlpError

MAX_LENGTH = 20_000  # of a pair that is read or constructed: checking one takes l^2 steps
Array = NDArray[Any]
REAL = np.array([1, 0, -1, 0], dtype=np.int32)
IMAGINARY = np.array([0, 1, 0, -1], dtype=np.int32)
VALUES = REAL + 1j * IMAGINARY
_ROTATIONS = [str.maketrans("0123", "0123"[k:] + "0123"[:k]) for k in range(4)]
_LEGENDRE = Gaussian(LEGENDRE)
_DIGITS: dict[complex, str] = {1: "0", 1j: "1", -1: "2", -1j: "3"}


def numbers_in(sequence: Any, name: str, wanted: str, takes_text: bool = False) -> list[complex]:
    """The entries of a list or an array. `wanted` says what they should be. A text is one such as "1+i"."""
    if (
        isinstance(sequence, Mapping | Set | bytes)
        or not isinstance(sequence, Iterable)
        or getattr(sequence, "ndim", 1) != 1
    ):
        raise TypeError(f"{name} must be a word, or a flat list or array of {wanted}; not {str(sequence)[:40]}")
    numbers = []
    for j, entry in enumerate(sequence):
        try:
            if takes_text and isinstance(entry, str):
                numbers.append(complex(entry.replace(" ", "").replace("i", "j")))
            else:
                numbers.append(complex(entry if isinstance(entry, Gaussian) else entry + 0))
        except (TypeError, ValueError, OverflowError):
            raise TypeError(f"entry {j} of {name} must be a number, not {str(entry)[:40]!r}") from None
    if not numbers:
        raise QlpError(f"{name} is empty")
    return numbers


def as_word(sequence: Any, name: str = "the sequence") -> str:
    """The digit word of a digit word, a word of + and -, or a list or array of the numbers 1, i, -1, -i."""
    if isinstance(sequence, str):
        if sequence and not sequence.strip("0123"):
            return str(sequence)
        if not sequence or sequence.strip("+-"):
            raise QlpError(f"{sequence[:40]!r} is not a word in the digits 0, 1, 2, 3")
        return sequence.translate(str.maketrans("+-", "02"))
    digits = []
    for j, value in enumerate(numbers_in(sequence, name, "1, i, -1, -i")):
        if not (near := [digit for unit, digit in _DIGITS.items() if abs(value - unit) < 1e-9]):
            hint = '; write digits as a word, such as "0123"' if value in (0, 2, 3) else ""
            shown = value if value.imag else value.real
            raise QlpError(f"entry {j} of {name} is {shown:g}, which is not one of 1, i, -1, -i{hint}")
        digits += near
    return "".join(digits)


@dataclass(frozen=True, order=True, slots=True, init=False)
class Pair:
    """Two sequences of one length, held as digit words: k stands for i^k. `verify` says if they are a Legendre pair.

    Each may be given as a digit word, a word of + and -, or a list or array of 1, i, -1, -i. A pair may be given whole.
    """

    a: str
    b: str

    def __init__(self, a: Any, b: Any = None) -> None:
        if b is None:
            a, b = _two_sequences(a)
        object.__setattr__(self, "a", as_word(a, "A"))
        object.__setattr__(self, "b", as_word(b, "B"))
        if len(self.a) != len(self.b):
            raise QlpError(f"A has length {len(self.a)} but B has length {len(self.b)}")

    def __iter__(self) -> Iterator[str]:
        return iter((self.a, self.b))

    def __str__(self) -> str:
        return f"{self.a} {self.b}"

    def _repr_latex_(self) -> str:
        a, b = (", ".join(("1", "i", "-1", "-i")[int(digit)] for digit in word) for word in self)
        return rf"$\begin{{aligned}} A &= [{a}] \\ B &= [{b}] \end{{aligned}}$"

    @property
    def values(self) -> Array:
        """A and B as the rows of an array: integers if the pair is binary, else complex."""
        return as_numbers(to_digits([self.a, self.b]))

    @property
    def length(self) -> int:
        """The length of each sequence."""
        return len(self.a)

    @property
    def is_binary(self) -> bool:
        """Whether every entry is 1 or -1."""
        return not (self.a + self.b).strip("02")


def _two_sequences(whole: Any) -> tuple[Any, Any]:
    """From a Pair, something that has one as `pair`, JSON with "A" and "B", two words in a text, or two sequences."""
    whole = getattr(whole, "pair", whole)
    if isinstance(whole, Mapping) and {"A", "B"} <= whole.keys():
        return whole["A"], whole["B"]
    is_ordered = (
        isinstance(whole, Iterable) and not isinstance(whole, Mapping | Set) and getattr(whole, "ndim", None) != 0
    )
    both = whole.split() if isinstance(whole, str) else list(whole) if is_ordered else []
    if len(both) != 2:
        hint = "; a result's pairs are its .solutions" if hasattr(whole, "solutions") else ""
        raise TypeError(f"a pair must be a Pair or two sequences, not {type(whole).__name__} ({str(whole)[:40]}){hint}")
    return both[0], both[1]


def as_pairs(pairs: Any) -> list[Pair]:
    """Each of some pairs as a Pair; of a result, its solutions."""
    pairs = getattr(pairs, "solutions", pairs)
    if isinstance(pairs, Pair | str) or not isinstance(pairs, Iterable):
        raise TypeError(f"pairs must be a list of pairs, not {type(pairs).__name__}")
    return [pair if isinstance(pair, Pair) else Pair(pair) for pair in pairs]


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the PAFs add up to `paf_sum`; otherwise it holds the first lag that fails and their sum there."""

    lag: int | None = None
    value: Gaussian = _LEGENDRE
    paf_sum: int = LEGENDRE
    is_binary: bool = field(default=False, compare=False)
    passes_at: int | None = field(default=None, compare=False)  # another PAF sum, which the pair does have

    def __bool__(self) -> bool:
        return self.lag is None

    def __repr__(self) -> str:
        name = pair_name(self.paf_sum, self.is_binary)
        if self:
            return f"a {name}"
        text = f"not a {name}: at lag {self.lag} the autocorrelations add up to {self.value}, not {self.paf_sum}"
        if self.passes_at is None:
            return text
        other = pair_name(self.passes_at, self.is_binary)
        return f"{text}. They do so at every lag, so it is a {other}: use --paf-sum {self.passes_at}"


def to_digits(words: Sequence[str]) -> Array:
    """Words of one length as the rows of an array."""
    return (np.frombuffer("".join(words).encode(), dtype=np.uint8) - ord("0")).reshape(len(words), -1)


def to_words(digits: Array) -> list[str]:
    """The rows of an array as words."""
    text, length = (digits.astype(np.uint8) + ord("0")).tobytes().decode(), digits.shape[-1]
    return [text[start : start + length] for start in range(0, len(text), length)]


def as_numbers(digits: Array) -> Array:
    """The entries 1, i, -1, -i: integers if all are real, else complex."""
    return np.asarray(VALUES[digits] if (digits % 2).any() else REAL[digits].astype(np.int64))


def times_unit(word: str, power: int) -> str:
    """The word multiplied by i^power."""
    return word.translate(_ROTATIONS[power % 4])


def total(word: str) -> Gaussian:
    """The sum of the entries."""
    return Gaussian(word.count("0") - word.count("2"), word.count("1") - word.count("3"))


def compression(word: str, length: int) -> list[Gaussian]:
    """The compression with `length` entries: entry j is x[j] + x[j+length] + ..."""
    return [total(word[j::length]) for j in range(length)]


def values_of(word: str) -> Array:
    """The entries as complex numbers."""
    return np.asarray(VALUES[to_digits([word])[0]])


def parts_of(values: Array) -> tuple[Array, Array]:
    """The real and imaginary parts of Gaussian integers, as integers."""
    return values.real.astype(np.int64), values.imag.astype(np.int64)


def autocorrelations(re: Array, im: Array, lags: int) -> tuple[Array, Array]:
    """Real and imaginary parts of PAF(x, t) = sum of x[j] conj(x[j+t]) for t < lags, for each row x of re + i im."""

    def correlate(x: Array, y: Array) -> Array:
        shifted = sliding_window_view(np.concatenate([y, y], axis=1), y.shape[1], axis=1)[:, :lags]
        return np.asarray(np.einsum("nj,ntj->nt", x, shifted))

    return correlate(re, re) + correlate(im, im), correlate(im, re) - correlate(re, im)


def paf(word: str) -> list[Gaussian]:
    """The periodic autocorrelation at every lag."""
    re, im = autocorrelations(*parts_of(values_of(word)[None]), len(word))
    return [Gaussian(a, b) for a, b in zip(re[0].tolist(), im[0].tolist(), strict=True)]


def integer_psds(entries: Array, frequencies: Sequence[int]) -> list[int | None]:
    """The PSD of Gaussian integers at each frequency, exactly, or None where it is no integer.

    The PSD is a polynomial in a primitive n-th root of unity z. Such a polynomial vanishes at z exactly
    when its product with 1 - z^(n/p), for every prime p of n, vanishes modulo z^n - 1.
    """
    length = len(entries)
    (re,), (im,) = autocorrelations(*parts_of(entries[None]), length)
    orders = [lcm(4, length // gcd(s, length)) for s in frequencies]
    values: dict[int, int | None] = {}
    for n in set(orders):
        own = [s for s, order in zip(frequencies, orders, strict=True) if order == n]
        exponents, rows = -np.outer(np.array(own) * n // length, np.arange(length)), np.arange(len(own))[:, None]
        sums = np.zeros((len(own) + 1, n), dtype=np.int64)  # each PSD, and last the number 1
        np.add.at(sums, (rows, exponents % n), np.broadcast_to(re, exponents.shape))
        np.add.at(sums, (rows, (exponents + n // 4) % n), np.broadcast_to(im, exponents.shape))
        sums[-1, 0] = 1
        for prime in factorise(n):
            sums -= np.roll(sums, n // prime, axis=1)
        multiples = sums[:, 0] // sums[-1, 0]
        is_integer = (sums == np.outer(multiples, sums[-1])).all(axis=1)
        values |= {s: int(multiples[k]) if is_integer[k] else None for k, s in enumerate(own)}
    return [values[s] for s in frequencies]


def batches(pairs: Sequence[Pair], entries: int) -> list[list[int]]:
    """Indices of the pairs, in groups of one length with about `entries` entries each."""
    by_length: dict[int, list[int]] = {}
    for index, pair in enumerate(pairs):
        by_length.setdefault(pair.length, []).append(index)
    sizes = {length: max(1, entries // length) for length in by_length}
    return [
        indices[start : start + sizes[length]]
        for length, indices in by_length.items()
        for start in range(0, len(indices), sizes[length])
    ]


def verify_all(pairs: Sequence[Pair], paf_sum: int = LEGENDRE) -> list[Verdict]:
    """Check each pair against the definition, in integer arithmetic."""
    passed = [Verdict(None, Gaussian(paf_sum), paf_sum, is_binary) for is_binary in (False, True)]
    verdicts = [passed[pair.is_binary] for pair in pairs]
    for batch in batches(pairs, 1 << 16):
        digits = to_digits([word for k in batch for word in (pairs[k].a, pairs[k].b)])
        # PAF(x, -t) is the conjugate of PAF(x, t), so half the lags decide.
        pafs = autocorrelations(REAL[digits], IMAGINARY[digits], digits.shape[1] // 2 + 1)
        re, im = (part[0::2] + part[1::2] for part in pafs)
        wrong = (re != paf_sum) | (im != 0)
        wrong[:, 0] = False
        for row in np.flatnonzero(wrong.any(axis=1)):
            lag = int(wrong[row].argmax())
            value, is_binary = Gaussian(int(re[row, lag]), int(im[row, lag])), pairs[batch[row]].is_binary
            is_constant = (re[row, 1:] == value.re).all() and not im[row].any()
            verdicts[batch[row]] = Verdict(lag, value, paf_sum, is_binary, value.re if is_constant else None)
    return verdicts


def verify(pair: Any, b: Any = None, *, paf_sum: int | None = None) -> Verdict:
    """Check a pair, or two sequences, against the definition, in integers. They may be whatever Pair takes.

    The PAFs must add up to `paf_sum`: by default to -2, as those of a Legendre pair do.
    """
    return verify_all([Pair(pair, b)], paf_sum_of(pair, paf_sum))[0]


def combined(values: Array, coefficients: Array) -> Array:
    """`values @ coefficients` without BLAS, for work beside a search: BLAS's threads would spin on its cores."""
    return np.asarray(np.einsum("...j,j->..." if coefficients.ndim == 1 else "...j,jk->...k", values, coefficients))


def compressed(values: Array, length: int) -> Array:
    """The compression of an array to `length` entries, along its last axis."""
    return np.asarray(values.reshape(*values.shape[:-1], values.shape[-1] // length, length).sum(axis=-2))
