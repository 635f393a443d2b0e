"""Which members of an orbit meet the conditions on one sequence: exact, and independent of the planner."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import gcd, lcm
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qlp.algebra.equivalence import all_shifts, count_shifts, least_shifts, turns
from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import (
    IMAGINARY,
    REAL,
    VALUES,
    Array,
    combined,
    compressed,
    integer_psds,
    to_digits,
    to_words,
    values_of,
)
from qlp.config.linked import End, digits_at
from qlp.config.problem import Conditions
from qlp.config.unknowns import Agreement, Unknowns, Values, relations, totals_in

_ENTRIES_AT_ONCE = 1 << 22  # in all the members of the orbits


class Sequences(NamedTuple):
    """Some members of an orbit: the words or, if `with_shifts`, all their shifts."""

    least: str
    size: int
    words: set[str]
    with_shifts: bool = False

    def listed(self) -> list[str]:
        """All of them, in order."""
        return sorted(all_shifts(self.words) if self.with_shifts else self.words)


Shared = tuple[int | str, ...]  # the unknowns that both seeds have, and the entries that are linked
Picked = dict[Shared, Sequences]  # from one orbit


class _Targets:
    """Tests the PSD targets. Floating point turns most words away, and the rest are tested exactly."""

    def __init__(self, conditions: Conditions, length: int) -> None:
        self._psd, self._frequencies = conditions.psd, [frequency for frequency, _ in conditions.psd]
        self._roots = np.exp(2j * np.pi * np.outer(np.arange(length), self._frequencies) / length)
        self._entries = length // gcd(length, *self._frequencies)  # the compression to so many decides those PSDs
        self._known: dict[bytes, bool] = {}

    def __call__(self, word: str) -> bool:
        values = values_of(word)
        if (key := compressed(values, self._entries).tobytes()) not in self._known:
            psds = (np.abs(combined(values, self._roots)) ** 2).tolist()
            if any(round(psd) not in allowed for psd, (_, allowed) in zip(psds, self._psd, strict=True)):
                return False
            exact = zip(integer_psds(values, self._frequencies), self._psd, strict=True)
            self._known[key] = all(psd in allowed for psd, (_, allowed) in exact)
        return self._known[key]


class _Seeds:
    """Tests the seeds. They are linear, so floating point tests one combination of their relations first."""

    def __init__(self, conditions: Conditions, length: int) -> None:
        self._entries = conditions.seed_entries()
        self._unknowns, self._longest = Unknowns(self._entries), lcm(*(entry.length for entry in self._entries))
        factors, self._value = np.zeros((2, length), dtype=complex), 0j
        for number, relation in enumerate(relations(tuple(self._entries))):
            scale = max(1, abs(relation.value), *map(abs, relation.factors.values()))  # rounding stays far below 1e-6
            self._value += np.exp(1j * number) * (relation.value / scale)
            for place, factor in relation.factors.items():
                factors[place.component, place.position :: place.length] += np.exp(1j * number) * (factor / scale)
        self._of_real, self._of_imaginary = factors[0] + factors[1], factors[0] - factors[1]
        self._known: dict[bytes, Values | None] = {}

    def __call__(self, digits: Array) -> Iterator[tuple[int, Values]]:
        """The numbers of the rows that compress to the seeds, each with the values of the unknowns."""
        values = combined(REAL[digits], self._of_real) + combined(IMAGINARY[digits], self._of_imaginary)
        near = np.flatnonzero(np.abs(values - self._value) < 1e-6)
        for k, compression in zip(near.tolist(), compressed(VALUES[digits[near]], self._longest), strict=True):
            if (key := compression.tobytes()) not in self._known:
                self._known[key] = self._unknowns.solve(totals_in(to_words(digits[k])[0], self._entries))
            if (unknowns := self._known[key]) is not None:
                yield k, unknowns


class Picker:
    """Picks from orbits the sequences that meet the conditions, and sorts them by what their partners must share."""

    def __init__(self, conditions: Conditions, length: int, agreement: Agreement, ends: Sequence[End]) -> None:
        self._length, self._is_binary, self._agreement, self._ends = length, conditions.binary, agreement, ends
        self._targets = _Targets(conditions, length) if conditions.psd else None
        self._seeds = _Seeds(conditions, length) if conditions.seed_entries() else None
        self._links = [(k.target, k.source, k.power, 3 if k.conjugated else 1) for k in conditions.links]
        self._links += [(j, 0, UNITS.index(value), 0) for j, value in conditions.fixed]

    def _linked_shifts(self, digits: Array) -> tuple[Array, Array]:
        """The shifts of the rows that obey the links and fixed entries; and the row of each."""
        length, twice = self._length, np.tile(digits, 2).reshape(-1)
        starts = (2 * length * np.arange(len(digits))[:, None] + np.arange(length)).reshape(-1)
        for target, source, power, factor in self._links:
            starts = starts[twice[starts + target] == (factor * twice[starts + source] + power) & 3]
            if not len(starts):
                break
        return sliding_window_view(twice, length)[starts], starts // (2 * length)

    def _shared_by(self, digits: Array) -> dict[int, Shared]:
        """For each row that compresses to the seeds, by its number."""
        shared: dict[int, Shared] = dict.fromkeys(range(len(digits)), ())
        if self._seeds:
            shared = {k: self._agreement(unknowns) for k, unknowns in self._seeds(digits)}
        if self._ends and shared:
            linked = to_words(digits_at(self._ends, digits[list(shared)]))
            shared = {k: (*own, entries) for (k, own), entries in zip(shared.items(), linked, strict=True)}
        return shared

    def _pick(self, orbits: list[str], wanted: Gaussian | None) -> dict[str, Picked]:
        digits, owners = turns(to_digits(orbits), wanted, self._is_binary)
        if self._targets:  # the PSD is the same throughout an orbit
            meets = {owner: self._targets(orbits[owner]) for owner in set(owners.tolist())}
            kept = np.flatnonzero([meets[owner] for owner in owners.tolist()])
            digits, owners = digits[kept], owners[kept]
        if not len(digits):
            return {}
        with_shifts = not (self._links or self._seeds or self._ends)  # nothing tells one shift from another
        if with_shifts:
            digits = least_shifts(digits)
        else:
            digits, rows = self._linked_shifts(digits)
            owners = owners[rows]
        shared, members = self._shared_by(digits), defaultdict[tuple[int, Shared], set[str]](set)
        rows = np.array(list(shared), dtype=int)
        for owner, key, word in zip(owners[rows].tolist(), shared.values(), to_words(digits[rows]), strict=True):
            members[owner, key].add(word)
        picked: dict[str, Picked] = {}
        for (owner, key), words in members.items():
            least = min(words)
            size = len(words) * (count_shifts(least) if with_shifts else 1)
            picked.setdefault(orbits[owner], {})[key] = Sequences(least, size, words, with_shifts)
        return picked

    def __call__(self, orbits: Iterable[str], wanted: Gaussian | None) -> dict[str, Picked]:
        """For each orbit that has any, its sequences with that sum, or with any. An orbit is named by a member."""
        names, step = list(set(orbits)), max(_ENTRIES_AT_ONCE // (8 * self._length**2), 1)
        picked: dict[str, Picked] = {}
        for start in range(0, len(names), step):
            picked |= self._pick(names[start : start + step], wanted)
        return picked
