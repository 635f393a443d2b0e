"""Solve the short compressions of a problem outright. If one has no solution, neither has the problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.sequences import Array
from qlp.analysis.cells import cells_of
from qlp.analysis.lags import Lags
from qlp.analysis.normal import Impossible, Shape
from qlp.analysis.rows import columns

_LEAST_BITS, _MOST_BITS = 12, 17  # of the longest list: it grows with l, since a short search is quick anyway


@dataclass(frozen=True)
class CellChoices:
    """Values for the cells of a shape's compression: a row for each choice."""

    shape: Shape
    length: int
    values: Array

    @staticmethod
    def within(shape: Shape, length: int, norm: int, most: int) -> "CellChoices | None":
        """All whose norm is at most `norm`, and perhaps more; or None if there are over `most`."""
        cells = cells_of(shape, length)
        vectors = cells.vectors.reshape(len(cells.cells), shape.components * length)
        # The norm is taken of those entries that each cell decides alone.
        constant = columns(shape, length)[-1].reshape(-1)
        is_alone = (vectors != 0).sum(axis=0) == 1
        choices, norms = np.zeros((1, 0), dtype=np.int16), np.zeros(1, dtype=np.int64)
        for cell, vector in zip(cells.cells, vectors, strict=True):
            values = np.flatnonzero(cell.ways) - len(cell.ways) // 2
            added = ((constant + np.outer(values, vector))[:, is_alone & (vector != 0)] ** 2).sum(axis=1)
            if np.searchsorted(np.sort(added), norm - norms, "right").sum() > most:
                return None
            earlier, own = np.nonzero(norms[:, None] <= norm - added)
            choices = np.column_stack([choices[earlier], values[own].astype(np.int16)])
            norms = norms[earlier] + added[own]
        return CellChoices(shape, length, choices)

    def with_sum_within(self, norm: int) -> "CellChoices":
        """Those whose sum has at most this norm. The shape is that of a whole sequence."""
        sums = self.values @ cells_of(self.shape, self.length).vectors.sum(axis=2) + columns(self.shape, 1)[-1, :, 0]
        return replace(self, values=self.values[(sums**2).sum(axis=1) <= 2 * norm])

    def compressions(self, part: slice = slice(None)) -> Array:
        """Those of some of the choices, indexed by choice, component and entry."""
        vectors = cells_of(self.shape, self.length).vectors
        summed = np.tensordot(self.values[part].astype(float), vectors, axes=1)  # small integers, so exact
        return np.asarray((summed + columns(self.shape, self.length)[-1]).astype(np.int16))


def meeting(shape: Shape, listed: Array) -> Array:
    """Those of its compressions that meet the equations which they can test."""
    length = listed.shape[2]
    for constraint in shape.testable_at(length).constraints:
        places, factors = zip(*constraint.places(length), strict=True)
        components, entries = np.divmod(places, length)
        listed = listed[listed[:, components, entries] @ np.array(factors) == constraint.value]
    return listed.astype(np.int32)


@lru_cache(256)
def _compressions(shape: Shape, length: int, norm: int, most: int) -> Array | None:
    choices = CellChoices.within(shape, length, norm, most)
    return choices.compressions() if choices else None


def compressions_of(shape: Shape, length: int, norm: int, most: int) -> Array | None:
    """Those that meet the shape's equations, some perhaps twice. Cases that differ in their sums share one list."""
    any_sum = replace(shape, constraints=tuple(c for c in shape.constraints if c.level > 1))
    listed = _compressions(any_sum, length, norm, most)
    return None if listed is None else meeting(shape, listed)


def most_norm(equation: Equation, length: int) -> int:
    """That of the two components of a sequence's compression. An odd number of signs never adds up to 0."""
    return 2 * equation.paf_totals(length)[0] - 2 * length * (equation.length // length % 2)


def wanted_pafs(equation: Equation, length: int) -> Array:
    """What the PAFs of the four components add up to, as `Lags` has them with their imaginary parts."""
    first, others = equation.paf_totals(length)
    return np.array([[2 * first] + [2 * others] * (length // 2) + [0] * (length // 2 + 1)])


def hashes(rows: Array) -> Array:
    """A linear hash of each row of integers, modulo 2^64."""
    coefficients = np.array(
        [pow(0x9E3779B97F4A7C15, place + 1, 1 << 64) for place in range(rows.shape[1])], dtype=np.uint64
    )
    return np.asarray(rows.astype(np.int64).astype(np.uint64) @ coefficients)


@lru_cache(1024)
def _paf_hashes(shape: Shape, length: int, norm: int, most: int) -> Array | None:
    """Those of a sequence's compressions, in order. A collision could only keep a problem from being ruled out."""
    listed = compressions_of(shape, length, norm, most)
    return None if listed is None else np.sort(hashes(Lags(length, folded=False, imaginary=True).of(listed)))


def check_compressions(equation: Equation, shapes: Sequence[Shape], lengths: Iterable[int]) -> tuple[int, ...]:
    """Those lengths that are short enough to list. If at one no two compressions add up, this raises Impossible."""
    solved = []
    most, too_long = 1 << min(max(equation.length // 5, _LEAST_BITS), _MOST_BITS), list[int]()
    for length in lengths:
        if any(length % shorter == 0 for shorter in too_long):
            continue
        first, others = equation.paf_totals(length)
        own, partner = (_paf_hashes(shape, length, most_norm(equation, length), most) for shape in shapes)
        if own is None or partner is None:
            too_long.append(length)
            continue
        rests = hashes(wanted_pafs(equation, length)) - own
        if not (np.searchsorted(partner, rests, "left") < np.searchsorted(partner, rests, "right")).any():
            raise Impossible(
                f"the PAFs of the compressions to length {length} would add up to {first} at lag 0 and to {others} "
                "at the other lags, and no two that the config allows do"
            )
        solved.append(length)
    return tuple(solved)
