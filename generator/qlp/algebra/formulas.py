"""Name a compression by a formula in characters and cyclotomic classes, as a config's `formula` takes it.

Modulo a prime p with the least primitive root g, class k of order E holds the g^n with n = k modulo E.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from qlp.algebra.numbers import Gaussian, divisors, is_prime, jacobi, primitive_root
from qlp.algebra.sequences import compressed, values_of

Entries = tuple[complex, ...]  # Gaussian integers, which floats hold exactly
MOST_CLASSES = 12  # a longer list of values is no formula,
LEAST_CLASS = 3  # and smaller classes only say that the entries are mirrored


def entry_texts(entries: Entries) -> list[str]:
    """Such as "0", "-2" and "1+i"."""
    return [str(Gaussian.of(entry)) for entry in entries]


@cache
def cyclotomic_classes(p: int, order: int) -> list[list[int]]:
    """Those of an order that divides p - 1."""
    powers = [pow(primitive_root(p), n, p) for n in range(p - 1)]
    return [powers[k::order] for k in range(order)]


@cache
def _jacobi_symbols(n: int) -> list[int]:
    return [jacobi(j, n) for j in range(n)]


def _product(factor: complex, character: str) -> str:
    number = str(Gaussian.of(factor))
    if not character:
        return number
    if factor.real and factor.imag:
        return f"({number})*{character}"
    return {"1": "", "-1": "-"}.get(number, f"{number}*") + character


@dataclass(frozen=True)
class Formula:
    """Entry `centre` is `middle`, and entry centre + j has the value of j's class.

    With `is_jacobi` the length is odd, and need not be prime. The two classes are then where the Jacobi symbol is 1 and
    where it is -1, and an entry at which it is 0 has the mean of their values.
    """

    middle: complex
    values: Entries  # one for each class
    centre: int = 0
    is_jacobi: bool = False

    @property
    def order(self) -> int:
        """The number of classes."""
        return len(self.values)

    def at(self, length: int) -> Entries | None:
        """Its entries, if it has such classes at that length."""
        if self.order == 1:
            entries = [self.values[0]] * length
        elif self.is_jacobi and length % 2:
            by_symbol = sum(self.values) / 2, *self.values
            entries = [by_symbol[symbol] for symbol in _jacobi_symbols(length)]
        elif is_prime(length) and (length - 1) % self.order == 0:
            entries = [self.middle] * length
            for value, members in zip(self.values, cyclotomic_classes(length, self.order), strict=True):
                for j in members:
                    entries[j] = value
        else:
            return None
        entries[0] = self.middle
        return tuple(entries[(j - self.centre) % length] for j in range(length))

    def _coefficients(self) -> list[complex] | None:
        """Those of the powers of a character of its order, if they are Gaussian integers and at most two are not 0."""
        if 4 % self.order:
            return None
        root = {1: 1, 2: -1, 4: -1j}[self.order]
        sums = [sum(value * root ** (k * n % 4) for n, value in enumerate(self.values)) for k in range(self.order)]
        are_integers = not any(own.real % self.order or own.imag % self.order for own in sums)
        return [own / self.order for own in sums] if are_integers and len(sums) - sums.count(0) <= 2 else None

    @property
    def size(self) -> int:
        """How many numbers it takes to write."""
        if (coefficients := self._coefficients()) is None:
            return self.order + 1
        return max(len(coefficients) - coefficients.count(0), 1) + (self.middle != coefficients[0])

    def text(self, length: str = "p") -> str:
        """In j, and in this name for its length."""
        j = f"j - {self.centre}" if self.centre else "j"
        if (coefficients := self._coefficients()) is None:
            listed = ", ".join(entry_texts(self.values))
            elsewhere = f"[{listed}][index({j}, {length}) % {self.order}]"
        else:
            quadratic = f"{'jacobi' if self.is_jacobi else 'legendre'}({j}, {length})"
            quartic = f"quartic({j}, {length})"
            characters = ["", quartic, quadratic, f"conj({quartic})"][:: 4 // self.order]
            terms = [_product(own, name) for own, name in zip(coefficients, characters, strict=True) if own]
            elsewhere = " + ".join(terms).replace("+ -", "- ") or "0"
            if self.middle == coefficients[0]:
                return elsewhere
        is_centre = f"({j}) % {length} == 0" if self.centre else "j == 0"
        return f"if({is_centre}, {Gaussian.of(self.middle)}, {elsewhere})"


def is_cyclotomic(entries: Sequence[complex], order: int, centre: int = 0) -> bool:
    """Whether entries of a prime length are constant on each class of that order, counted from the centre."""
    p = len(entries)
    classes = cyclotomic_classes(p, order)
    return all(entries[(centre + j) % p] == entries[(centre + own[0]) % p] for own in classes for j in own)


def _about(entries: Entries, order: int, centre: int) -> Formula:
    firsts = (centre + own[0] for own in cyclotomic_classes(len(entries), order))
    return Formula(entries[centre], tuple(entries[j % len(entries)] for j in firsts), centre)


def _by_classes(entries: Entries, order: int, counts: Counter[complex]) -> Iterator[Formula]:
    size = (len(entries) - 1) // order
    if sum(count % size for count in counts.values()) > 1:
        return
    for centre, middle in enumerate(entries):
        if (counts[middle] - 1) % size == 0 and is_cyclotomic(entries, order, centre):
            yield _about(entries, order, centre)


def _by_jacobi_symbol(entries: Entries) -> Iterator[Formula]:
    n, symbols = len(entries), _jacobi_symbols(len(entries))
    for centre, middle in enumerate(entries):
        mean, first = (entries[(centre + j) % n] for j in (symbols.index(0, 1), 1))
        if all(entries[(centre + j) % n] == mean + symbols[j] * (first - mean) for j in range(1, n)):
            yield Formula(middle, (first, 2 * mean - first), centre, is_jacobi=True)


@cache
def _orders(p: int) -> list[int]:
    """Those in which a formula is sought. The orders 2 and 4 have characters, which may be short at any prime."""
    most = min(MOST_CLASSES, (p - 1) // LEAST_CLASS)
    return [order for order in divisors(p - 1)[1:] if order <= most or 4 % order == 0]


def _formulas(entries: Entries) -> list[Formula]:
    """All that have the fewest classes."""
    length, counts = len(entries), Counter(entries)
    commonest, count = counts.most_common(1)[0]
    if count >= length - 1:
        centre = next((j for j, entry in enumerate(entries) if entry != commonest), 0)
        return [Formula(entries[centre], (commonest,), centre)]
    if not is_prime(length):
        return list(_by_jacobi_symbol(entries)) if length % 2 and len(counts) <= 4 else []
    return next(filter(None, (list(_by_classes(entries, order, counts)) for order in _orders(length))), [])


def formula_of(entries: Entries) -> Formula | None:
    """The shortest formula, if one has fewer numbers than there are entries."""
    formulas = [own for own in _formulas(entries) if own.size < len(entries)]
    return min(formulas, key=lambda own: len(own.text()), default=None)


def compression_formulas(word: str) -> dict[int, Formula]:
    """For each proper compression that has one, by its length."""
    values = values_of(word)
    formulas = {k: formula_of(tuple(compressed(values, k).tolist())) for k in divisors(len(word))[1:-1]}
    return {k: formula for k, formula in formulas.items() if formula}


def cyclotomic_formula(entries: Entries, order: int) -> Formula:
    """That with no shift and the fewest classes, for entries that are constant on the classes of this order."""
    least = next(own for own in divisors(order) if is_cyclotomic(entries, own))
    return _about(entries, least, 0)
