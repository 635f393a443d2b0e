"""Solve the short compressions of a problem outright. If one has no solution, neither has the problem."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.numbers import divisors
from qlp.algebra.sequences import Array
from qlp.analysis.cells import cells_of
from qlp.analysis.lags import Lags
from qlp.analysis.normal import Impossible, Shape
from qlp.analysis.rows import columns

_LEAST_BITS, _MOST_BITS = 12, 17  # of the longest list: it grows with l, since a short search is quick anyway


@lru_cache(256)
def _compressions(shape: Shape, length: int, norm: int, most: int) -> Array | None:
    """All whose norm is at most `norm`, and perhaps more; or None if there are over `most`."""
    cells = cells_of(shape, length)
    vectors = cells.vectors.reshape(len(cells.cells), shape.components * length)
    # First the sums over the cells, with the norm of those entries that each cell decides alone.
    constant = columns(shape, length)[-1].reshape(-1)
    is_alone = (vectors != 0).sum(axis=0) == 1
    choices, norms = np.zeros((1, 0), dtype=np.int16), np.zeros(1, dtype=np.int64)
    for cell, vector in zip(cells.cells, vectors, strict=True):
        values = np.flatnonzero(cell.ways) - len(cell.ways) // 2
        added = ((constant + np.outer(values, vector))[:, is_alone & (vector != 0)] ** 2).sum(axis=1)
        earlier, own = np.nonzero(norms[:, None] + added <= norm)
        if len(own) > most:
            return None
        choices, norms = np.column_stack([choices[earlier], values[own].astype(np.int16)]), norms[earlier] + added[own]
    return np.asarray((choices.astype(float) @ vectors + constant).astype(np.int16))  # small integers, so exact


def compressions_of(shape: Shape, length: int, norm: int, most: int) -> Array | None:
    """Those that meet the shape's equations, some perhaps twice. Cases that differ in their sums share one list."""
    any_sum = replace(shape, constraints=tuple(c for c in shape.constraints if c.level > 1))
    if (listed := _compressions(any_sum, length, norm, most)) is None:
        return None
    for constraint in cells_of(shape, length).shape.constraints:
        places, factors = zip(*constraint.places(length), strict=True)
        listed = listed[listed[:, places] @ np.array(factors) == constraint.value]
    return listed.reshape(len(listed), shape.components, length).astype(np.int32)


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


def check_compressions(equation: Equation, shapes: Sequence[Shape]) -> tuple[int, ...]:
    """The lengths that are short enough to list. If at one no two compressions add up, this raises Impossible."""
    solved = []
    most, too_long = 1 << min(max(equation.length // 5, _LEAST_BITS), _MOST_BITS), list[int]()
    for length in divisors(equation.length)[1:-1]:
        if any(length % shorter == 0 for shorter in too_long):
            continue
        first, others = equation.paf_totals(length)
        norm = 2 * first - 2 * length * (equation.length // length % 2)  # an odd number of signs never adds up to 0
        own, partner = (_paf_hashes(shape, length, norm, most) for shape in shapes)
        if own is None or partner is None:
            too_long.append(length)
            continue
        wanted = np.array([[2 * first] + [2 * others] * (length // 2) + [0] * (length // 2 + 1)])
        rests = hashes(wanted) - own
        if not (np.searchsorted(partner, rests, "left") < np.searchsorted(partner, rests, "right")).any():
            raise Impossible(
                f"the PAFs of the compressions to length {length} would add up to {first} at lag 0 and to {others} "
                "at the other lags, and no two that the config allows do"
            )
        solved.append(length)
    return tuple(solved)
