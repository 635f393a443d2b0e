"""How many nodes and lifts a ladder will meet, worked out without compiling. Nothing is ever pruned by these counts.

All counts are logarithms until they are handed to a step, since they can be far beyond any float.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import exp, factorial, inf, lgamma, log, pi
from typing import NamedTuple

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.cells import TILTS, Cells, cells_of, log_lifts, log_states
from qlp.analysis.density import Odds, frequency_classes, model_of, moments, some_members, some_psds
from qlp.analysis.normal import Shape
from qlp.analysis.symmetry import Map
from qlp.planning.bundles import Level, level_of
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung, build_rung
from qlp.planning.step import Step

_MOST = 200.0  # no count is taken to be beyond e to this power, so that products of a few stay finite
_SHARES = np.linspace(0.02, 0.98, 49)
_SLOPES = 3 * np.sinh(np.linspace(-3.5, 3.5, 71))
_POINTS = (np.arange(24) + 0.5) / 24


class Frequency(NamedTuple):
    """It stands for `size` frequencies with one PSD, where the transform has one or two real dimensions."""

    at: int
    size: int
    dimensions: int


def amount(logarithm: float) -> float:
    """The count with this logarithm."""
    return exp(max(min(logarithm, _MOST), -_MOST))


@lru_cache(1024)
def _log_passing(classes: tuple[tuple[tuple[float, int, float, float], int], ...]) -> Array:
    """For each of `_SHARES`: the chance of passing the PSD test, for a lift with that share of the power allowed.

    A class of frequencies has half the dimension of its transform, its size and its bounds; and comes with its count.
    """
    allowed = sum(count * size * high for (_, size, _, high), count in classes)
    shape = sum(count * half for (half, *_), count in classes)
    slopes, inside, free = _SLOPES * shape / allowed, np.zeros(len(_SLOPES)), 0.0
    for (half, size, low, high), count in classes:
        values = (low**half + _POINTS * (high**half - low**half)) ** (1 / half)
        exponents = -np.outer(slopes, size * values)
        mean = np.log(np.exp(exponents - exponents.max(axis=1)[:, None]).mean(axis=1)) + exponents.max(axis=1)
        inside += count * (mean + log((high**half - low**half) / half))
        free += count * (lgamma(half) - half * log(size))
    powers = _SHARES * allowed
    everywhere = free + shape * (1 - np.log(shape / powers))
    return np.asarray(np.minimum((inside + np.outer(powers, slopes)).min(axis=1) - everywhere, 0))


@lru_cache(256)
def _moved(shape: Shape, maps: tuple[Map, ...]) -> Array:
    """The images of a few members under the maps."""
    multipliers, shifts = np.array([(m.multiplier, m.shift) for m in maps]).T[:, :, None, None]
    sources, signs = np.array([m.action for m in maps]).transpose(2, 0, 1)[..., None]
    places = (multipliers * np.arange(shape.length) + shifts) % shape.length
    return np.asarray((signs * some_members(shape)[:4, sources, places]).astype(np.int8))


@lru_cache(4096)
def _count_images(shape: Shape, maps: tuple[Map, ...], length: int) -> int:
    """How many different images a typical compression to `length` entries has."""
    images = _moved(shape, maps)
    factors = np.arange(1, shape.components * length + 1).reshape(-1, length) ** 5 % 1_000_003
    names = images.reshape(*images.shape[:2], -1) @ np.tile(factors, shape.length // length).reshape(-1).astype(float)
    return max(len(set(own)) for own in names.tolist())


class Counts:
    """The counts of one case. Length 0 is the root, below the first rung. A *solution* is one state of each row."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.kinds = analysis, [row.kind for row in analysis.rows]
        # Many ladders ask the same questions.
        self.odds = cache(self._odds)
        self.bits, self.decimations = cache(self._bits), cache(self._decimations)
        self.images, self.new_frequencies = cache(self._images), cache(self._new_frequencies)
        self.log_list, self.log_lifts = cache(self._log_list), cache(self._log_lifts)
        self.log_share, self.log_solutions = cache(self._log_share), cache(self._log_solutions)
        self.outline, self._alike = cache(self._outline), cache(self._count_alike)
        self._states, self._unit = cache(self._log_states), cache(self._tilt_unit)

    def cells(self, k: int, length: int) -> Cells:
        """Those of row k."""
        return cells_of(self.kinds[k].shape, length)

    def _odds(self, length: int) -> Odds:
        """For members that meet only the equations which a rung of this length can test: it lists all of those."""
        shapes = tuple(shape.testable_at(length) for shape in self.analysis.shapes)
        return model_of(self.analysis.problem.equation, shapes).odds(length)

    def norm(self, length: int) -> int:
        """What the weighted norms of the rows add up to."""
        return max(2 * self.analysis.problem.equation.paf_totals(length)[0], 1)

    def _images(self, k: int, length: int) -> int:
        """How many states of row k its own symmetries take to be one."""
        maps = self.analysis.maps[self.analysis.kind_of(k)]
        return _count_images(self.kinds[k].shape, maps, length) if length else 1

    def _decimations(self, length: int) -> int:
        """How many different things the decimations do to the PAFs."""
        whole = self.analysis.problem.length
        names = sum(np.cos(np.arange(3) + 3 * k) @ some_psds(s)[:3] for k, s in enumerate(self.analysis.shapes))
        moved = np.asarray(names)[np.outer(self.analysis.units, np.arange(0, whole, whole // length)) % whole]
        sums = np.sort(moved @ np.cos(np.arange(length) ** 2))
        return 1 + int((np.diff(sums) > 1e-6).sum())

    def _tilt_unit(self, length: int) -> float:
        """Rounded, so that cases with a row in common share its counts."""
        cells = sum(len(self.cells(k, length).tied) for k in range(len(self.kinds)))
        return float(2.0 ** round(np.log2(max(cells, 2) / 2 / self.norm(length)) + 0.01))

    def _log_states(self, length: int) -> list[Array]:
        unit = self._unit(length)
        return [log_states(self.cells(k, length), unit * kind.weight) for k, kind in enumerate(self.kinds)]

    def _tilted(self, length: int, rows: Sequence[Array]) -> Array:
        return np.asarray(sum(rows) + self._unit(length) * TILTS * self.norm(length))

    def log_sphere(self, length: int) -> float:
        """The choices of one state of each row whose norms add up as they must."""
        curve, tilts = self._tilted(length, self._states(length)), self._unit(length) * TILTS
        n = int(curve[1:-1].argmin()) + 1
        slopes = np.diff(curve[n - 1 : n + 2]) / np.diff(tilts[n - 1 : n + 2])
        variance, step = 2 * (slopes[1] - slopes[0]) / (tilts[n + 1] - tilts[n - 1]), self.odds(length).norm_step
        return float(curve.min()) - (log(1 + 2 * pi * max(variance, 0) / step**2) / 2 if step else 0)

    def _log_targets(self, length: int) -> float:
        """The share of the solutions that meet the PSD targets."""
        odds, targets = self.odds(length), self.analysis.spectra[0].targets
        values = max(2 * self.analysis.problem.equation.psd_total / odds.spacing, 1)
        return sum(min(log(len(targets[f]) / values), 0) for f in odds.frequencies.tolist() if f in targets)

    def _log_solutions(self, length: int) -> float:
        if not length:
            return 0.0
        chance = self.odds(length).given_norm
        return self.log_sphere(length) + chance + self._log_targets(length) if chance > -inf else -inf

    def log_seeds(self, length: int) -> float:
        """The solutions that differ in their compressions, up to symmetry."""
        images = self.decimations(length) * len(self.analysis.exchanges)
        rows = (ways + log(self.images(k, length)) for k, (ways, _) in enumerate(self._alike(length)))
        return self.log_solutions(length) - log(images) - sum(rows)

    def _lifts(self, k: int, below: int, length: int) -> Array:
        """The tilted count of row k's states, by the tilts of the norm below and of the new power."""
        weight, cells = self.kinds[k].weight, self.cells(k, length)
        if not below:
            return log_states(cells, weight * self._unit(length))[None]
        units = weight * self._unit(below), weight * self._unit(length) / length
        return log_lifts(self.cells(k, below), cells, *units)

    def _for_a_solution(self, below: int, length: int, rows: Sequence[int]) -> Array:
        """The mean product of the tilted counts of these rows' lifts, for each tilt of the new power."""
        lifts = np.asarray(sum(self._lifts(k, below, length) for k in rows))
        if not below:
            return np.asarray(lifts[0])
        states = self._states(below)
        others = self._tilted(below, [own for k, own in enumerate(states) if k not in rows])
        return np.asarray((lifts + others[:, None]).min(axis=0) - self._tilted(below, states).min())

    def _log_lifts(self, below: int, length: int, rows: Sequence[int]) -> float:
        """The ways to lift all these rows of a solution, on average."""
        return float(self._for_a_solution(below, length, rows)[len(TILTS) // 2])

    def _log_share(self, k: int, below: int, length: int) -> float:
        """That of row k's lifts which meet the equations that are new at this length."""
        return self.cells(k, length).log_share(self.cells(k, below).shape.constraints if below else ())

    def _new_frequencies(self, k: int, below: int, length: int) -> list[Frequency]:
        """Those at which row k is tested."""
        shape = self.kinds[k].shape
        chosen, sizes = frequency_classes(some_psds(shape), length)
        dimensions = np.maximum(np.count_nonzero(moments(shape)[0][chosen], axis=1), 1)
        every = map(Frequency, chosen.tolist(), sizes.tolist(), dimensions.tolist())
        return [own for own in every if not below or own.at * below % shape.length]

    def _log_list(self, k: int, below: int, length: int) -> tuple[float, float]:
        """How many lifts of row k of a solution are within its norm, and how many pass the PSD test."""
        kind, whole = self.kinds[k], self.analysis.problem.length
        curve, tilts = self._for_a_solution(below, length, [k]), self._unit(length) / length * TILTS
        every, new = float(curve[len(TILTS) // 2]), self.new_frequencies(k, below, length)
        if not new or "psd" in self.analysis.without:
            return every, every
        psds = kind.weight * some_psds(kind.shape)[0]
        added = [f for f in range(0, whole, whole // length) if not below or f * below % whole]
        fixed = float(psds[added].sum() - sum(size * psds[f] for f, size, _ in new))
        half = self.odds(length).spacing / 2  # a bound that a PSD may equal lets through that much more
        classes = Counter(
            (dimensions / 2, size, max(round(kind.low[f] - half), 0), round(kind.high[f] + half / 2) + 1)
            for f, size, dimensions in new
        )
        allowed = sum(count * size * high for (_, size, _, high), count in classes.items())

        # Chernoff's bound, with the usual factor for the width of the tail.
        is_tight = tilts >= 0
        gap = every - float((curve + tilts * (fixed + allowed))[is_tight].min())
        gap *= (1 - self.cells(k, length).mixed / len(self.cells(k, length).cells)) ** 2  # the walk cannot bound those
        within = every - gap - log(1 + 4 * pi * gap) / 2
        powers = -np.gradient(curve, tilts)
        shares = (powers - fixed) / allowed
        passing = np.interp(shares, _SHARES, _log_passing(tuple(sorted(classes.items()))))
        passing -= len(new) * 50 * np.maximum(shares - _SHARES[-1], 0)
        return within, min(float((curve + tilts * powers + passing).max()), within)

    def homometric(self, length: int) -> list[float]:
        """For each row, how many states of a solution have one PAF, symmetries aside: a node holds them all.

        Those with one compression count for less, since the residues of the next rung often part them.
        """
        return [amount(FITTED.homometric * ways) * compressions for ways, compressions in self._alike(length)]

    def _count_alike(self, length: int) -> list[tuple[float, float]]:
        """For each row: the logarithm of its states with one compression, and its compressions with one PAF."""
        rows, odds = range(len(self.kinds)), self.odds(length)
        tilts, states = self._unit(length) * TILTS, self._states(length)
        n = int(self._tilted(length, states).argmin())
        units = [self._unit(length) * kind.weight for kind in self.kinds]
        compressions = [log_states(self.cells(k, length).once_each, units[k]) for k in rows]
        ways = [float(states[k][n] - compressions[k][n]) for k in rows]
        # The solutions spread over the ways to share out each PSD, and a row with more compressions has more on each.
        images = [log(self.images(k, length)) for k in rows]
        sizes = [float((own - tilts * np.gradient(own, tilts))[n]) - images[k] for k, own in enumerate(compressions)]
        values = 1 + 2 * self.analysis.problem.equation.psd_total / odds.spacing
        points = len(odds.frequencies) * log(values ** rows[-1] / factorial(rows[-1]))
        crowding = (self.log_solutions(length) - sum(ways) - sum(images) - points - sum(sizes)) / len(rows)
        return [(ways[k], min(1 + amount(crowding + sizes[k]), amount(max(sizes[k], 0)))) for k in rows]

    def levels(self, length: int) -> list[Level]:
        """The bundles of each kind of row on a first rung of this length."""
        return [level_of(kind.shape, length, None) for kind in self.analysis.kinds]

    def _outline(self, below: int, length: int, step: Step) -> Rung:
        """The rung, less its symmetries and cosines, which take longest to find."""
        bare = replace(self.analysis, maps=tuple(maps[:1] for maps in self.analysis.maps))
        return build_rung(bare, length, self.levels(below) if below else (), step, is_outline=True)

    def _bits(self, rung: Rung, planes: int, real_only: bool = False) -> int:
        """How many bits the PAFs must match modulo 2^(shift + planes), beyond those that the rung below has matched."""
        exponents = np.reshape(rung.shifts, (-1, rung.lags.real))[: 1 if real_only else None] + planes
        return self.odds(rung.length).bits(exponents)
