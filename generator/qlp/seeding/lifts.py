"""Count the sequences that meet the conditions on one sequence and have a given compression."""

from collections import defaultdict
from dataclasses import replace
from functools import cache, lru_cache
from math import inf, log, log2
from typing import NamedTuple

import numpy as np

from qlp.algebra.formulas import Entries
from qlp.algebra.numbers import Gaussian
from qlp.algebra.sequences import Array, compressed, integer_psds
from qlp.analysis.density import log_members
from qlp.analysis.drawing import equations_of
from qlp.analysis.normal import Impossible, normal_form
from qlp.analysis.rows import columns
from qlp.config.problem import Conditions
from qlp.config.unknowns import Unknowns
from qlp.config.values import Linear

_MOST_PARTIAL_SUMS = 20_000  # that a count keeps at a time: a seed of another length can need billions

Columns = tuple[tuple[int, ...], ...]  # for each free sign, what it adds to each equation


class Count(NamedTuple):
    """The base-2 logarithm of a number of lifts, or -inf. If it is not exact, there may be none."""

    bits: float
    is_exact: bool = True


NONE = Count(-inf)


class _TooLong(Exception):
    """There are too many partial sums to count."""


@lru_cache(1 << 16)
def _ways(signs: Columns, totals: tuple[int, ...]) -> int:
    """How many choices of the signs give these totals."""
    reach = [sum(map(abs, factors)) for factors in zip(*signs, strict=True)]
    rests = {totals: 1}
    for column in signs:
        reach = [most - abs(factor) for most, factor in zip(reach, column, strict=True)]
        earlier, rests = rests, defaultdict(int)
        for rest, count in earlier.items():
            for sign in (1, -1):
                left = tuple(own - sign * factor for own, factor in zip(rest, column, strict=True))
                if all(abs(own) <= most for own, most in zip(left, reach, strict=True)):
                    rests[left] += count
        if len(rests) > _MOST_PARTIAL_SUMS:
            raise _TooLong
    return sum(rests.values()) if signs else int(not any(totals))


def _independent_blocks(equations: Array) -> list[tuple[list[int], Columns]]:
    """The equations, by number, in sets that share no sign. Each has its signs, in the order of its equations."""
    blocks = [{number} for number in range(len(equations))]
    for column in equations.T:
        joined = set[int]().union(*(blocks[number] for number in np.flatnonzero(column)))
        for number in joined:
            blocks[number] = joined
    found = []
    for numbers in (sorted(block) for number, block in enumerate(blocks) if number == min(block)):
        signs = [tuple(column) for column in equations[numbers].T.tolist() if any(column)]
        found.append((numbers, tuple(sorted(signs, key=lambda column: [not factor for factor in column]))))
    return found


def with_seed(conditions: Conditions, entries: Entries) -> Conditions:
    """The conditions of the sequences that also have this compression."""
    seeds = (*conditions.seeds, tuple(Linear(Gaussian.of(entry)) for entry in entries))
    return replace(conditions, seeds=tuple(sorted(seeds, key=len, reverse=True)))


class Lifts:
    """Counts for any compression to `entries` entries. It leaves out the PSD targets that those do not decide."""

    def __init__(self, conditions: Conditions, letter: str, length: int, entries: int) -> None:
        self._conditions, self._length = conditions, length
        self.shape = normal_form(conditions, letter, length)[1]
        # An equation is the factor of each free sign, and last a constant. It is 0, or a component of an entry.
        is_shown = np.array([entries % constraint.level == 0 for constraint in self.shape.constraints], dtype=bool)
        further = equations_of(self.shape)[~is_shown].astype(np.int64)
        equations = np.concatenate([columns(self.shape, entries).reshape(self.shape.free + 1, -1).T, further])
        self._constants, self._blocks = equations[:, -1], _independent_blocks(equations[:, :-1])
        self._idle_signs = int((~equations[:, :-1].any(axis=0)).sum())
        self._seed_entries = [entry for entry in conditions.seed_entries() if entries % entry.length == 0]
        self._unknowns = Unknowns(self._seed_entries)
        spacing = length // entries
        self._targets = {f // spacing: allowed for f, allowed in conditions.psd if f % spacing == 0}
        self._is_countable = True
        self.count = lru_cache(1 << 14)(self._count)

    def _meets_what_it_shows(self, values: Array) -> bool:
        """The sum, the seeds whose lengths divide its own, and the targets at its own frequencies."""
        if self._conditions.sum not in (None, Gaussian.of(values.sum())):
            return False
        shorter = cache(lambda length: compressed(values, length))
        totals = [Gaussian.of(shorter(entry.length)[entry.position]) for entry in self._seed_entries]
        if totals and self._unknowns.solve(totals) is None:
            return False
        psds = integer_psds(values, list(self._targets)) if self._targets else []
        return all(psd in allowed for psd, allowed in zip(psds, self._targets.values(), strict=True))

    def _exactly(self, values: Array) -> Count:
        totals = -self._constants
        totals[: 2 * len(values)] += np.concatenate([values.real + values.imag, values.real - values.imag]).astype(int)
        listed, count = totals.tolist(), 1
        for numbers, signs in self._blocks:
            if not (count := count * _ways(signs, tuple(listed[number] for number in numbers))):
                return NONE
        return Count(log2(count) + self._idle_signs)

    def _estimated(self, entries: Entries) -> Count:
        try:
            shape = normal_form(with_seed(self._conditions, entries), "x", self._length)[1]
        except Impossible:
            return NONE
        return Count(max(log_members(shape) / log(2), 0), is_exact=False)

    def _count(self, entries: Entries) -> Count:
        values = np.array(entries)
        if not self._meets_what_it_shows(values):
            return NONE
        if self._is_countable:
            try:
                return self._exactly(values)
            except _TooLong:
                self._is_countable = False
        return self._estimated(entries)

    def allows(self, entries: Entries) -> bool:
        """Whether the compression may have a lift."""
        return self.count(entries) != NONE
