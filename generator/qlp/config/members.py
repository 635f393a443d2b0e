"""Which members of an equivalence class meet a config: exact, and independent of the planner."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from qlp.algebra.equivalence import class_orbits, orbit_with_sum
from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import Pair, integer_psds, to_digits, total
from qlp.config.problem import Conditions, Problem

Block = tuple[list[str], list[str]]  # every A of the first list with every B of the second


def _unknowns(conditions: Conditions, word: str) -> dict[str, Gaussian] | None:
    """The values of the seed's unknowns for the word, or None if the word does not compress to the seed."""
    seed = conditions.seed
    values: dict[str, Gaussian] = {}
    for name, index in conditions.definitions().items():
        entry = seed[index]
        assert entry is not None
        if (value := (total(word[index :: len(seed)]) - entry.constant).divided(entry.terms[0].factor)) is None:
            return None
        values[name] = value.conj() if entry.terms[0].conjugated else value
    for index, entry in enumerate(seed):
        if entry is not None:
            terms = (t.factor * (values[t.symbol].conj() if t.conjugated else values[t.symbol]) for t in entry.terms)
            if sum(terms, entry.constant) != total(word[index :: len(seed)]):
                return None
    return values


class _Sieve:
    """Picks from an orbit the sequences that meet the conditions."""

    def __init__(self, conditions: Conditions, shared: list[str]) -> None:
        self._conditions, self._shared = conditions, shared
        links = [(k.target, k.source, k.power, 3 if k.conjugated else 1) for k in conditions.links]
        links += [(j, 0, UNITS.index(value), 0) for j, value in conditions.fixed]
        self._links = np.array(links, dtype=np.int16).T

    def __call__(self, word: str) -> dict[tuple[Gaussian, ...], list[str]]:
        """The sequences, by the values that they give to the unknowns shared by both seeds."""
        conditions = self._conditions
        words = list(orbit_with_sum(word, conditions.sum))
        if conditions.binary:
            words = [w for w in words if "1" not in w and "3" not in w]
        if words and self._links.size:
            target, source, power, factor = self._links
            digits = to_digits(words)
            obeys = ~((digits[:, target] - power - factor * digits[:, source]) & 3).any(axis=1)
            words = [words[k] for k in np.flatnonzero(obeys)]
        if words and conditions.psd:  # the PSD is the same throughout an orbit
            values = integer_psds(word, [frequency for frequency, _ in conditions.psd])
            if any(value not in allowed for value, (_, allowed) in zip(values, conditions.psd, strict=True)):
                return {}
        if not conditions.seed:
            return {(): words} if words else {}
        found: dict[tuple[Gaussian, ...], list[str]] = {}
        for candidate in words:
            if (unknowns := _unknowns(conditions, candidate)) is not None:
                found.setdefault(tuple(unknowns[name] for name in self._shared), []).append(candidate)
        return found


class Members:
    """The pairs that meet a problem, class by class."""

    def __init__(self, problem: Problem) -> None:
        shared = sorted(problem.a.definitions().keys() & problem.b.definitions().keys())
        self._a, self._b = _Sieve(problem.a, shared), _Sieve(problem.b, shared)

    def blocks(self, pair: Pair) -> Iterator[Block]:
        """The members of the pair's class that meet the problem, as disjoint blocks."""
        for a, b in sorted(class_orbits(pair)):
            if firsts := self._a(a):
                seconds = self._b(b)
                yield from ((firsts[key], seconds[key]) for key in sorted(firsts, key=str) if key in seconds)

    def summary(self, pair: Pair) -> tuple[Pair, int] | None:
        """The least member of the class that meets the problem and the number that do, if there are any."""
        if not (blocks := list(self.blocks(pair))):
            return None
        return Pair(*min((min(a), min(b)) for a, b in blocks)), sum(len(a) * len(b) for a, b in blocks)

    def expand(self, pair: Pair) -> Iterator[Pair]:
        """Every member of the class that meets the problem."""
        for block in self.blocks(pair):
            yield from (Pair(a, b) for a, b in product(*map(sorted, block)))
