"""Which members of an equivalence class meet a config: exact, and independent of the planner."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import compress, product
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from qlp.algebra.equivalence import Orbits, all_shifts, class_orbits, count_shifts, least_shift, turns_with_sum
from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import VALUES, Array, Pair, compressed, integer_psds, to_digits, to_words, total, weighted
from qlp.config.linked import MOST_ENDS, End, Tally, digits_at, link_ends
from qlp.config.problem import Conditions, Problem, SeedEntry


class Sequences(NamedTuple):
    """Some members of an orbit: the words or, if `with_shifts`, all their shifts."""

    least: str
    size: int
    words: list[str]
    with_shifts: bool = False

    def listed(self) -> list[str]:
        """All of them, in order."""
        return sorted(all_shifts(self.words) if self.with_shifts else self.words)


Shared = tuple[Gaussian | str, ...]  # the unknowns that both seeds have, and the entries that are linked
Block = tuple[list[str], list[str]]  # every A of the first list with every B of the second


def _unknowns(entries: list[SeedEntry], definitions: dict[str, SeedEntry], word: str) -> dict[str, Gaussian] | None:
    """The values of the seeds' unknowns for the word, or None if the word does not compress to the seeds."""
    values: dict[str, Gaussian] = {}
    for name, (length, position, entry) in definitions.items():
        if (value := (total(word[position::length]) - entry.constant).divided(entry.terms[0].factor)) is None:
            return None
        values[name] = value.conj() if entry.terms[0].conjugated else value
    for length, position, entry in entries:
        terms = (t.factor * (values[t.symbol].conj() if t.conjugated else values[t.symbol]) for t in entry.terms)
        if sum(terms, entry.constant) != total(word[position::length]):
            return None
    return values


class _Targets:
    """Tests the PSD targets. Floating point turns most words away, and the rest are tested exactly."""

    def __init__(self, conditions: Conditions, length: int) -> None:
        self._psd, self._frequencies = conditions.psd, [frequency for frequency, _ in conditions.psd]
        self._roots = np.exp(2j * np.pi * np.outer(np.arange(length), self._frequencies) / length)
        self._entries = length // gcd(length, *self._frequencies)  # the compression to so many decides those PSDs
        self._known: dict[bytes, bool] = {}

    def __call__(self, word: str) -> bool:
        values = VALUES[to_digits([word])[0]]
        if (key := compressed(values, self._entries).tobytes()) not in self._known:
            psds = (np.abs(weighted(values, self._roots)) ** 2).tolist()
            if any(round(psd) not in allowed for psd, (_, allowed) in zip(psds, self._psd, strict=True)):
                return False
            exact = zip(integer_psds(word, self._frequencies), self._psd, strict=True)
            self._known[key] = all(psd in allowed for psd, (_, allowed) in exact)
        return self._known[key]


class _Seeds:
    """Tests the seeds. They are linear, so floating point tests one combination of their entries first."""

    def __init__(self, conditions: Conditions, length: int) -> None:
        self._entries, self._definitions = conditions.seed_entries(), conditions.definitions()
        self._longest = lcm(*(entry.length for entry in self._entries))
        misses = self._miss(np.concatenate([np.zeros((1, length)), np.eye(length), 1j * np.eye(length)]))
        self._constant, self._weights = misses[0], (misses[1:] - misses[0]).reshape(2, length)
        self._known: dict[bytes, dict[str, Gaussian] | None] = {}

    def _miss(self, values: Array) -> Array:
        """For sequences of any complex numbers: a combination of the amounts by which they miss the seeds."""

        def rest(entry: SeedEntry) -> Array:
            return np.asarray(values[:, entry.position :: entry.length].sum(axis=1) - complex(entry.value.constant))

        unknowns, miss = {}, np.zeros(len(values), dtype=complex)
        for name, entry in self._definitions.items():
            value = rest(entry) / complex(entry.value.terms[0].factor)
            unknowns[name] = value.conj() if entry.value.terms[0].conjugated else value
        for number, entry in enumerate(self._entries):
            terms = [
                complex(t.factor) * (unknowns[t.symbol].conj() if t.conjugated else unknowns[t.symbol])
                for t in entry.value.terms
            ]
            scale = 1 + abs(complex(entry.value.constant)) + sum(float(np.abs(term).max()) for term in terms)
            miss += np.exp(1j * number) * (rest(entry) - sum(terms)) / scale  # so no rounding error comes near 1e-6
        return miss

    def __call__(self, words: list[str]) -> Iterator[tuple[str, dict[str, Gaussian]]]:
        """The words that compress to the seeds, each with the values of the unknowns."""
        values = VALUES[to_digits(words)]
        misses = weighted(values.real, self._weights[0]) + weighted(values.imag, self._weights[1]) + self._constant
        near = np.abs(misses) < 1e-6
        for k, compression in zip(np.flatnonzero(near), compressed(values[near], self._longest), strict=True):
            if (key := compression.tobytes()) not in self._known:
                self._known[key] = _unknowns(self._entries, self._definitions, words[k])
            if (unknowns := self._known[key]) is not None:
                yield words[k], unknowns


class _Sieve:
    """Picks from an orbit the sequences that meet the conditions."""

    def __init__(self, conditions: Conditions, length: int, shared: list[str], ends: Sequence[End]) -> None:
        self._is_binary, self._shared, self._ends = conditions.binary, shared, ends
        self._targets = _Targets(conditions, length) if conditions.psd else None
        self._seeds = _Seeds(conditions, length) if conditions.seed_entries() else None
        links = [(k.target, k.source, k.power, 3 if k.conjugated else 1) for k in conditions.links]
        links += [(j, 0, UNITS.index(value), 0) for j, value in conditions.fixed]
        self._links = np.array(links, dtype=np.int16).T

    def __call__(self, word: str, wanted: Gaussian | None) -> dict[Shared, Sequences]:
        """The sequences with that sum, or with any, by what they must share with the other sequence."""
        words = turns_with_sum(word, wanted)
        if self._is_binary:
            words = [w for w in words if "1" not in w and "3" not in w]
        if not words or (self._targets and not self._targets(word)):  # the PSD is the same throughout an orbit
            return {}
        if not self._links.size and not self._seeds and not self._ends:  # nothing tells one shift from another
            words = list(set(map(least_shift, words)))
            return {(): Sequences(min(words), len(words) * count_shifts(words[0]), words, with_shifts=True)}
        words = list(all_shifts(words))
        if self._links.size:
            target, source, power, factor = self._links
            digits = to_digits(words)
            obeys = ~((digits[:, target] - power - factor * digits[:, source]) & 3).any(axis=1)
            words = [words[k] for k in np.flatnonzero(obeys)]
        if not words:
            return {}
        keys: dict[str, Shared] = dict.fromkeys(words, ())
        if self._seeds:
            keys = {own: tuple(unknowns[name] for name in self._shared) for own, unknowns in self._seeds(words)}
        if self._ends and keys:
            linked = to_words(digits_at(self._ends, to_digits(list(keys))))
            keys = {own: (*key, entries) for (own, key), entries in zip(keys.items(), linked, strict=True)}
        found: dict[Shared, list[str]] = {}
        for candidate, key in keys.items():
            found.setdefault(key, []).append(candidate)
        return {key: Sequences(min(own), len(own), own) for key, own in found.items()}


class Members:
    """The pairs that meet a problem, class by class. Legendre pairs count only at the first sums that have any."""

    def __init__(self, problem: Problem) -> None:
        shared = sorted(problem.a.definitions().keys() & problem.b.definitions().keys())
        # Classes that differ by moving a half share their other sequence.
        sides = list(zip((problem.a, problem.b), map(tuple, link_ends(problem)), strict=True))
        sieves = {side: lru_cache(1024)(_Sieve(side[0], problem.length, shared, side[1]).__call__) for side in sides}
        self._a, self._b, self._links = sieves[sides[0]], sieves[sides[1]], len(problem.links)
        self._tally = Tally(problem) if problem.links or problem.a.fixed or problem.b.fixed else None
        self._paf_sum, self._is_binary = problem.paf_sum, problem.is_binary
        is_bare = problem.a == problem.b == Conditions(problem.is_binary) and not problem.links
        self._counts_whole_orbits = is_bare and not problem.equation.counts_one_choice_of_sums
        self._sums: Sequence[tuple[Gaussian | None, Gaussian | None]] = (
            problem.possible_sums() if problem.equation.counts_one_choice_of_sums else [(problem.a.sum, problem.b.sum)]
        )

    def _products(self, orbits: Orbits) -> list[tuple[Sequences, Sequences]]:
        if self._tally and self._links > MOST_ENDS:  # few orbits have so many, and this is quicker than listing them
            listed = list(orbits)
            orbits = set(compress(listed, self._tally(listed, (None, None))[0]))
        for sum_a, sum_b in self._sums if orbits else ():
            blocks: list[tuple[Sequences, Sequences]] = []
            for a, b in sorted(orbits):
                if firsts := self._a(a, sum_a):
                    seconds = self._b(b, sum_b)
                    blocks += ((firsts[key], seconds[key]) for key in sorted(firsts, key=str) if key in seconds)
            if blocks:
                return blocks
        return []

    def blocks(self, orbits: Orbits) -> list[Block]:
        """The members of a class that meet the problem, as disjoint blocks."""
        return [(a.listed(), b.listed()) for a, b in self._products(orbits)]

    def _summary_of_whole_orbits(self, orbits: Orbits) -> tuple[Pair, int] | None:
        """The same, many times faster: all choices of two orbits have one size, so most need not be looked at.

        The least member of an orbit starts with a longest run of equal entries, and so does the orbit's name.
        """
        if self._is_binary:
            orbits = {(a, b) for a, b in orbits if "1" not in a + b and "3" not in a + b}
        if not orbits:
            return None
        first = min(orbits)[0]
        run = first[: len(first) - len(first.lstrip("0"))]
        blocks = self._products({(a, b) for a, b in orbits if a.startswith(run)})
        return Pair(*min((a.least, b.least) for a, b in blocks)), len(orbits) * blocks[0][0].size * blocks[0][1].size

    def _summary_by_tally(self, orbits: Orbits, tally: Tally) -> tuple[Pair, int] | None:
        """The same, listing only the orbits with the least member. They show how often the tally counts each pair."""
        listed = list(orbits)
        for number, sums in enumerate(self._sums):
            counts, least = tally(listed, sums)
            if len(least):
                blocks = self._products({listed[k] for k in least})
                repeats = int(counts[least].sum()) // sum(a.size * b.size for a, b in blocks)
                return Pair(*min((a.least, b.least) for a, b in blocks)), int(counts.sum()) // repeats
            if not number and not tally(listed, (None, None))[0].any():
                break
        return None

    def summary(self, orbits: Orbits) -> tuple[Pair, int] | None:
        """The least member of the class that meets the problem and the number that do, if there are any."""
        if self._counts_whole_orbits:
            return self._summary_of_whole_orbits(orbits)
        if self._tally and self._tally.is_exact:
            return self._summary_by_tally(orbits, self._tally)
        if not (blocks := self._products(orbits)):
            return None
        return Pair(*min((a.least, b.least) for a, b in blocks)), sum(a.size * b.size for a, b in blocks)

    def expand(self, pair: Pair) -> Iterator[Pair]:
        """Every member of the class that meets the problem."""
        for block in self.blocks(class_orbits(pair, self._paf_sum)):
            yield from (Pair(a, b) for a, b in product(*block))
