"""Lanes: the exact autocorrelations that a rung matches, as quadratic forms.

Vectors here are arrays indexed by (vector, track, position). The real lanes of a vector are PAF(r) + PAF(s), and
the imaginary lanes are the sums of r[j] s[j+t] - s[j] r[j+t]: together, twice the PAF of its sequence.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qlp.algebra.sequences import Array


@dataclass(frozen=True)
class Lanes:
    """A rung that doubles is `folded`: it correlates x[j] - x[j + period], negacyclically."""

    period: int
    folded: bool
    imaginary: bool

    @property
    def lags(self) -> int:
        """How many lags, from 0, determine the rest."""
        return (self.period + 1) // 2 if self.folded and not self.imaginary else self.period // 2 + 1

    @property
    def count(self) -> int:
        """The number of lanes: the real ones, then any imaginary ones."""
        return self.lags * (2 if self.imaginary else 1)

    def fold(self, vectors: Array) -> Array:
        """The vectors that are correlated, from compressions at the rung's level."""
        return vectors[..., : self.period] - vectors[..., self.period :] if self.folded else vectors

    def of(self, vectors: Array) -> Array:
        """The lanes of each folded vector."""
        twice = np.concatenate([vectors, -vectors if self.folded else vectors], axis=2)
        shifted = sliding_window_view(twice, self.period, axis=2)[:, :, : self.lags]
        real = np.einsum("nkj,nktj->nt", vectors, shifted)
        if not self.imaginary:
            return np.asarray(real)
        crossed = np.einsum("nkj,nktj->nkt", vectors, shifted[:, ::-1])
        return np.concatenate([real, crossed[:, 0] - crossed[:, -1]], axis=1)

    def polar(self, left: Array, right: Array) -> tuple[Array, Array, Array, Array]:
        """The nonzero values of lanes(u + v) - lanes(u) - lanes(v), for sparse u and v: arrays of u, v, lane, value."""
        u, u_track, j = (index[:, None] for index in np.nonzero(left))
        v, v_track, k = np.nonzero(right)
        product, same_track = left[u, u_track, j] * right[v, v_track, k], u_track == v_track
        keys, values = [], []
        for direction in (1, -1):
            step = direction * (k - j)
            lag = step % self.period
            value = product * np.where(same_track, 1, direction * (v_track - u_track))
            value = np.where(self.folded & (step < 0), -value, value)
            wanted = (lag < self.lags) & (same_track | self.imaginary)
            keys.append(((u * len(right) + v) * self.count + lag + self.lags * ~same_track)[wanted])
            values.append(value[wanted])
        distinct, where = np.unique(np.concatenate(keys), return_inverse=True)
        totals = np.zeros(len(distinct), dtype=np.int64)
        np.add.at(totals, where, np.concatenate(values))
        pairs, lane = np.divmod(distinct[totals != 0], self.count)
        first, second = np.divmod(pairs, max(1, len(right)))
        return first, second, lane, totals[totals != 0]

    def polar_bits(self, left: Array, right: Array, distinct: bool = False) -> Array:
        """For each lane, the bitwise or of the polar values: its lowest bit is their common power of 2."""
        u, v, lane, value = self.polar(left, right)
        bits = np.zeros(self.count, dtype=np.int64)
        np.bitwise_or.at(bits, lane, np.where(distinct & (u == v), 0, value))
        return bits
