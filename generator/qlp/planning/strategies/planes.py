"""When the supports can be solved for, and not joined; and the tables for that."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.constants import MOST_PLANE_LAGS, MOST_SUPPORT_BUNDLES
from qlp.planning.bundles import Level
from qlp.planning.gf2 import eliminate
from qlp.planning.rungs import Rung
from qlp.planning.strategies.signs import standing_lags

_SLICE_BITS = 63  # a slice is named by one word


class Planes(NamedTuple):
    """`Planes` of planes.h, and the lags that have a bit in a plane."""

    bits: int  # how many of them the supports decide at each lag
    side: tuple[int, ...]
    held: list[int]  # for each row, a bit for each bundle that a slice decides
    lags: list[int]
    sources: list[list[int]]


def _lowered_pafs(rung: Rung, level: Level, weight: int, lowered: Array) -> Array:
    """For each row of bits: the weighted PAF with those choices lowered by 2 from their greatest."""
    return weight * rung.lags.of(level.example() - 2 * np.tensordot(lowered, level.vectors[level.choices()], axes=1))


def _kernel(toggles: Array) -> Array:
    """A basis of the sets of rows of a table of bits that add up to 0. No other set has the last row of each."""
    columns = ((sum(bit << n for n, bit in enumerate(own)), 1 << u) for u, own in enumerate(toggles.tolist()))
    sets = [[own >> u & 1 for u in range(len(toggles))] for own in eliminate(columns)[1]]
    return np.array(sets, dtype=np.int32).reshape(len(sets), len(toggles))


def _held(analysis: Analysis, rung: Rung, side: Sequence[int], lags: list[int]) -> Iterator[tuple[int, int]]:
    """Some bundles, by row and number. Among supports that share these and the low plane, the high plane is linear.

    It is quadratic in the vectors that keep the low plane. So hold those that cross the most, until no two cross.
    """
    levels = [rung.levels[analysis.kind_of(k)] for k in side]
    choices = [(k, b) for k, level in zip(side, levels, strict=True) for b in level.choices()]
    ends = np.cumsum([len(level.choices()) for level in levels])
    shifts = np.array(rung.shifts)[lags]

    def pafs(lowered: Array) -> Array:
        rows = zip(side, levels, np.split(lowered, ends[:-1], axis=1), strict=True)
        total = sum(_lowered_pafs(rung, level, analysis.rows[k].kind.weight, own) for k, level, own in rows)
        return np.asarray(total)[:, lags]

    plain = pafs(np.zeros((1, len(choices)), dtype=np.int32))
    basis = _kernel((pafs(np.eye(len(choices), dtype=np.int32)) - plain) >> shifts & 1)
    first, second = np.triu_indices(len(basis), 1)
    alone = pafs(basis)
    together = pafs(basis[first] ^ basis[second]) - alone[first] - alone[second] + plain
    crosses = np.zeros((len(basis), len(basis)), dtype=bool)
    crosses[first, second] = crosses[second, first] = (together >> shifts & 3).any(axis=1)
    while crosses.any():
        most = int(crosses.sum(axis=1).argmax())
        crosses[most, :] = crosses[:, most] = False
        yield choices[np.flatnonzero(basis[most])[-1]]


def _sides(analysis: Analysis) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """The ways to deal the rows evenly to two sides."""
    rows = range(len(analysis.rows))
    for partners in combinations(rows[1:], len(rows) // 2 - 1):
        yield (0, *partners), tuple(k for k in rows[1:] if k not in partners)


def planes_of(analysis: Analysis, supports: Rung, signs: Rung, bits: int) -> Planes | None:
    """The tables for a rung that was built to solve, if the supports decide so many bits and fit in words."""
    standing = standing_lags(analysis, supports)
    lags = sorted(set(standing.values()) - {0})
    fits = len(lags) <= MOST_PLANE_LAGS and all(len(own.bundles) <= MOST_SUPPORT_BUNDLES for own in supports.levels)
    if not fits or any(signs.shifts[t] < supports.shifts[t] + bits for t in lags):
        return None
    length = supports.length
    sources = [[lags.index(standing[min(h * t % length, -h * t % length)]) for t in lags] for h in analysis.decimations]
    holding = {
        sides[0]: [own for side in sides if bits > 1 for own in _held(analysis, supports, side, lags)]
        for sides in _sides(analysis)
    }
    side = min(holding, key=lambda side: len(holding[side]))
    held = [sum(1 << b for row, b in holding[side] if row == k) for k in range(len(analysis.rows))]
    return Planes(bits, side, held, lags, sources) if len(lags) + len(holding[side]) <= _SLICE_BITS else None
