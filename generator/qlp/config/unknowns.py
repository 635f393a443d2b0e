"""The unknowns of seeds: what they say of the entries, and which values the entries give them.

An entry is linear in the unknowns and their conjugates. So each of its two Gray-map components is linear, over the
integers, in the unknowns' real and imaginary parts.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from qlp.algebra.linear import Vector, echelon, eliminated, remainder
from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import Pair, total
from qlp.config.problem import Conditions, Problem, SeedEntry
from qlp.config.signs import components_of
from qlp.config.values import Linear
from qlp.errors import QlpError

Values = dict[str, Gaussian]  # by symbol


class Part(NamedTuple):
    """The real or the imaginary part of an unknown."""

    symbol: str
    is_imaginary: bool


class Place(NamedTuple):
    """One component of an entry of the compression to `length` entries."""

    length: int
    position: int
    component: int


class Relation(NamedTuple):
    """The components at some places, each times its factor, add up to `value`. It comes of `entry`."""

    factors: dict[Place, int]
    value: int
    entry: SeedEntry


def _parts(value: Gaussian) -> tuple[int, int]:
    return value.re, value.im


def _factors(value: Linear, coordinates: Callable[[Gaussian], tuple[int, int]]) -> list[dict[Part, int]]:
    """For each of the value's two coordinates: what each part of each unknown adds to it."""
    both: list[dict[Part, int]] = [{}, {}]
    for term in value.terms:
        for is_imaginary, unit in ((False, UNITS[0]), (True, UNITS[3 if term.conjugated else 1])):
            part = Part(term.symbol, is_imaginary)
            for factors, factor in zip(both, coordinates(term.factor * unit), strict=True):
                factors[part] = factors.get(part, 0) + factor
    return [{part: factor for part, factor in factors.items() if factor} for factors in both]


@lru_cache(64)
def relations(entries: tuple[SeedEntry, ...]) -> list[Relation]:
    """All that the entries say once the unknowns are eliminated, except that those are integers."""
    found = []
    pivots: list[tuple[Hashable, Vector[Hashable]]] = []
    first_with: dict[Hashable, Vector[Hashable]] = {}
    for entry in sorted(entries, key=lambda entry: len(entry.value.terms)):
        for component, factors in enumerate(_factors(entry.value, components_of)):
            equation: Vector[Hashable] = {Place(entry.length, entry.position, component): -1}
            if constant := components_of(entry.value.constant)[component]:
                equation[None] = constant
            equation.update(factors.items())
            # Two entries with the same terms are related to each other alone, which a search can use best.
            first = first_with.setdefault(frozenset(factors.items()), equation)
            is_repeat = factors and first is not equation
            equation = eliminated(equation, [(min(factors), first)] if is_repeat else pivots)
            if parts := [key for key in equation if isinstance(key, Part)]:
                pivots.append((min(parts), equation))
            else:
                places = {key: factor for key, factor in equation.items() if isinstance(key, Place)}
                found.append(Relation(places, -equation.get(None, 0), entry))
    return found


def _parts_of(symbols: Iterable[str]) -> list[Part]:
    return [Part(symbol, is_imaginary) for symbol in symbols for is_imaginary in (False, True)]


class Unknowns:
    """Solves the entries of seeds for their unknowns, in Gaussian integers."""

    def __init__(self, entries: Sequence[SeedEntry]) -> None:
        self._entries = entries
        self.symbols = sorted({term.symbol for entry in entries for term in entry.value.terms})
        # The vector of a part has what it adds to each part of each entry, by number, and 1 at the part itself.
        vectors: dict[Part, Vector[Hashable]] = {part: {part: 1} for part in _parts_of(self.symbols)}
        for number, entry in enumerate(entries):
            for row, factors in enumerate(_factors(entry.value, _parts), 2 * number):
                for part, factor in factors.items():
                    vectors[part][row] = factor
        self._pivots, self.leeway = echelon(vectors.values(), range(2 * len(entries)))  # the latter changes no entry

    @property
    def may_ask_congruences(self) -> bool:
        """Whether entries can meet all the relations and still need unknowns that are no integers, as 2*?z does."""
        return any(abs(pivot[row]) > 1 for row, pivot in self._pivots)

    def solve(self, totals: Iterable[Gaussian]) -> Values | None:
        """Values that give the entries these totals, if there are any."""
        rests = (own - entry.value.constant for own, entry in zip(totals, self._entries, strict=True))
        rows = enumerate(value for rest in rests for value in _parts(rest))
        wanted: Vector[Hashable] = {number: value for number, value in rows if value}
        left = remainder(wanted, self._pivots)
        if not all(isinstance(key, Part) for key in left):
            return None
        return {own: -Gaussian(left.get(Part(own, False), 0), left.get(Part(own, True), 0)) for own in self.symbols}


def totals_in(word: str, entries: Iterable[SeedEntry]) -> list[Gaussian]:
    """What the word's compressions have at these entries."""
    return [total(word[entry.position :: entry.length]) for entry in entries]


class Agreement:
    """Gives the values for A and those for B the same key just if one choice of the shared unknowns serves both."""

    def __init__(self, a: Conditions, b: Conditions) -> None:
        self._parts = _parts_of(sorted(a.unknowns() & b.unknowns()))
        leeway = [move for own in (a, b) if self._parts for move in Unknowns(own.seed_entries()).leeway]
        shared = ({part: move[part] for part in self._parts if part in move} for move in leeway)
        self._pivots = echelon(shared, self._parts)[0]

    def __call__(self, values: Mapping[str, Gaussian]) -> tuple[int, ...]:
        vector = {part: values[part.symbol].im if part.is_imaginary else values[part.symbol].re for part in self._parts}
        left = remainder(vector, self._pivots)
        return tuple(left.get(part, 0) for part in self._parts)


def _in_order(symbol: str) -> tuple[str, list[int]]:
    """So ?c[2] comes before ?c[10]."""
    return symbol.partition("[")[0], [int(index) for index in re.findall(r"\[(.*)\]", symbol)]


class NamedUnknowns:
    """Those that a config names. A rule on a seed brings others, which are left out."""

    def __init__(self, problem: Problem) -> None:
        self._entries = problem.a.seed_entries(), problem.b.seed_entries()
        self.symbols = sorted(
            (own for own in problem.a.unknowns() | problem.b.unknowns() if "." not in own), key=_in_order
        )
        self._unknowns = Unknowns(self._entries[0] + self._entries[1] if self.symbols else [])

    def undecided(self) -> list[str]:
        """Those that can take several values for one pair."""
        moved = {part.symbol for move in self._unknowns.leeway for part in move if isinstance(part, Part)}
        return [symbol for symbol in self.symbols if symbol in moved]

    def __call__(self, pair: Pair) -> dict[str, str]:
        """Their values in a pair that meets the config, by their names without the "?"."""
        if not self.symbols:
            return {}
        values = self._unknowns.solve(totals_in(pair.a, self._entries[0]) + totals_in(pair.b, self._entries[1]))
        if values is None:
            raise QlpError(f"the pair {pair.a} {pair.b} does not compress to the config's seeds")
        return {symbol[1:]: str(values[symbol]) for symbol in self.symbols}
