"""A stream's cut by a second compression: which compressions to another length have partners, and the part of each."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import Array, compressed
from qlp.analysis.case import Analysis
from qlp.analysis.compressions import compressions_of, hashes
from qlp.analysis.lags import Lags

_MOST_LISTED = 1 << 12  # compressions of a row, whatever their sums
_MOST_PARTNERED = 32  # that have partners. Every neck is tried with each, so hundreds cost as much as a dozen passes
_MOST_PLANTED = 1 << 24  # a planted pair may have a far greater norm


class Second(NamedTuple):
    """A `Second` of stream.h."""

    sum: int
    part: int
    parts: int


@dataclass(frozen=True, eq=False)
class SecondCut:
    """For each row, its compressions to `length` entries that have partners, and the part that each is in."""

    length: int
    states: tuple[Array, ...]
    part: tuple[list[int], ...]
    parts: int

    def table(self, k: int) -> list[Second]:
        """Those of row k, as the kernel takes them."""
        sums = _hashed(self.states[k])
        return [Second(own, part, self.parts) for own, part in zip(sums, self.part[k], strict=True)]

    def hashes_of(self, vectors: Array) -> list[int]:
        """What each of a rung's vectors adds to the hash of the compression."""
        return _hashed(compressed(vectors, self.length))


def _hashed(states: Array) -> list[int]:
    return list(hashes(states.reshape(len(states), states.shape[1] * states.shape[2])).tolist())


def _labels(pafs: Array) -> list[tuple[int, ...]]:
    """For each PAF, indexed by part and lag: the least of its decimations, which starts with its norm."""
    length = pafs.shape[2]
    images = [pafs[:, :, h * np.arange(length) % length].reshape(-1, 2 * length) for h in units_modulo(length)]
    return [min(map(tuple, own)) for own in np.stack(images, axis=1).tolist()]


def _pafs(states: Array, weight: int) -> Array:
    """Weighted, and indexed by state, part and lag."""
    length = states.shape[2]
    half = weight * Lags(length, folded=False, imaginary=True).of(states).reshape(len(states), 2, length // 2 + 1)
    return np.concatenate([half, half[:, :, (length - 1) // 2 : 0 : -1] * np.array([[1], [-1]])], axis=2)


def second_cut_of(analysis: Analysis, length: int, excess: Array | None = None) -> SecondCut | None:
    """That by a length, unless its lists are too long; for a planted pair, with its `excess` by part and lag."""
    first, others = analysis.problem.equation.paf_totals(length)
    totals = np.array([[2 * first] + [2 * others] * (length - 1), [0] * length]) + (0 if excess is None else excess)
    least = 2 * length * (analysis.problem.length // length % 2)  # an odd number of signs never adds up to 0
    states, labels = [], []
    for k, row in enumerate(analysis.rows):
        most, norm = _MOST_LISTED if excess is None else _MOST_PLANTED, (int(totals[0, 0]) - least) // row.kind.weight
        if (listed := compressions_of(row.kind.shape, length, norm, most)) is None:
            return None
        states.append(listed := np.unique(listed, axis=0))
        labels.append(_labels(totals - _pafs(listed, row.kind.weight) if k else _pafs(listed, row.kind.weight)))
    numbers = {own: number for number, own in enumerate(sorted(set(labels[0]) & set(labels[1])))}
    kept = tuple(listed[[name in numbers for name in own]] for listed, own in zip(states, labels, strict=True))
    part = tuple([numbers[name] for name in own if name in numbers] for own in labels)
    return SecondCut(length, kept, part, 1 << max(len(numbers) - 1, 0).bit_length())


@lru_cache(64)
def second_cut_for(analysis: Analysis, below: int, length: int) -> SecondCut | None:
    """That of a stream from `below` entries to `length`, if it has one."""
    if "second" in analysis.without or below < 2 or below % (other := length // below) == 0:
        return None
    second_cut = second_cut_of(analysis, other)
    return second_cut if second_cut and max(map(len, second_cut.states)) <= _MOST_PARTNERED else None
