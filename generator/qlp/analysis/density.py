"""The chance that random members of two shapes are a pair, or compress to one, by a Gaussian model.

PAF(A) + PAF(B) lies in a coset of a lattice. The chance of one point is the lattice's covolume times the density there,
and the density is nearly a product over the frequencies.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import gamma, inf, lgamma, log, pi
from typing import NamedTuple

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.lattices import independent_columns, lattice_steps
from qlp.algebra.numbers import factorise
from qlp.algebra.sequences import Array
from qlp.analysis.drawing import draw, equations_of, power
from qlp.analysis.normal import Shape
from qlp.analysis.rows import columns

_TINY = 1e-7
_SPARE = 30  # members beyond a lattice's dimension: each halves the chance that they span too little of it


def _primes_of(numbers: Iterable[int]) -> list[int]:
    return sorted({2}.union(*(factorise(int(n)) for n in set(numbers) if n)))


def _log_normal(offset: Array, covariance: Array) -> float:
    if not len(offset):
        return 0.0
    return -0.5 * float(offset @ np.linalg.solve(covariance, offset) + np.linalg.slogdet(2 * pi * covariance)[1])


def _log_gaussian_share(equations: Array) -> float:
    """Of the choices of signs that meet independent equations."""
    if not len(equations):
        return 0.0
    factors = equations[:, :-1]
    steps, _ = lattice_steps(2 * factors.T, np.zeros(len(factors)), _primes_of(np.unique(np.abs(factors))))
    return float(np.log(steps).sum()) + _log_normal(equations[:, -1], factors @ factors.T)


def _log_exact_share(equation: Array) -> float:
    shares = np.ones(1)  # for each sum of the sizes of the terms that are positive
    for size in map(int, np.abs(equation[:-1][equation[:-1] != 0])):
        shares = (np.concatenate([shares, np.zeros(size)]) + np.concatenate([np.zeros(size), shares])) / 2
    wanted, is_odd = divmod(len(shares) - 1 - int(equation[-1]), 2)
    return log(shares[wanted]) if not is_odd and 0 <= wanted < len(shares) and shares[wanted] else -inf


@lru_cache(1024)
def log_members(shape: Shape) -> float:
    """The logarithm of the number of members: exact for equations that share no sign, and Gaussian for the rest."""
    equations = equations_of(shape)
    equations = equations[np.argsort(np.count_nonzero(equations[:, :-1], axis=1), kind="stable")]
    every, apart = equations[independent_columns(equations[:, :-1].T)], list[int]()
    for number, equation in enumerate(every):
        if not (every[apart] * equation)[:, :-1].any():
            apart.append(number)
    exact = sum(map(_log_exact_share, every[apart]))
    if len(apart) < len(every):
        exact += _log_gaussian_share(every) - _log_gaussian_share(every[apart])
    return shape.free * log(2) + exact


@lru_cache(256)
def some_members(shape: Shape) -> Array:
    """Enough random members to span the lattices. If too few can be drawn, the equations are left out."""
    wanted = shape.length + _SPARE + 2
    for own in (shape, replace(shape, constraints=())):
        members = draw(own, wanted, np.random.default_rng(shape.free))
        if wanted // 8 < len(members) < wanted:
            members = draw(own, 2 * wanted**2 // len(members), np.random.default_rng(shape.free))
        if len(members) >= wanted:
            break
    return members[:wanted]


@lru_cache(256)
def some_psds(shape: Shape) -> Array:
    """The PSDs of those members, as `power` gives them."""
    return power(some_members(shape))


@lru_cache(256)
def moments(shape: Shape) -> tuple[Array, Array]:
    """At each frequency, the variances along the transform's axes and its mean along them, given the equations."""
    table, equations = columns(shape, shape.length), equations_of(shape)
    transforms = np.fft.ifft(table[:, 0] - 1j * table[:, 1] if shape.components == 2 else table[:, 0]) * shape.length
    inverse = (
        np.linalg.pinv(equations[:, :-1]) if equations.size and shape.free else np.zeros((shape.free, len(equations)))
    )
    mean = transforms[-1] - (inverse @ equations[:, -1]) @ transforms[:-1]
    varying = transforms[:-1] - inverse @ (equations[:, :-1] @ transforms[:-1])
    parts = np.stack([varying.real, varying.imag])
    variances, axes = np.linalg.eigh(np.einsum("avf,bvf->fab", parts, parts))
    means = np.abs(np.einsum("fab,af->fb", axes, np.stack([mean.real, mean.imag])))
    is_round = np.ptp(variances, axis=1) < _TINY  # then any axes would do, and libraries choose different ones
    means[is_round] = np.outer(np.abs(mean[is_round]), [0, 1])
    return variances * (variances > _TINY), means


@cache
def _directions(dimension: int) -> Array:
    points = np.random.RandomState(0).normal(size=(1024, dimension))  # numpy promises never to change these
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return np.concatenate([points, -points])


@lru_cache(4096)
def _log_density(axes: tuple[tuple[float, float], ...], total: float) -> float:
    """That of the squared length of a Gaussian vector, at `total`: an average over a sphere."""
    variances, means = np.array(axes).T
    varies = variances > 0
    rest, k = max(total - float((means[~varies] ** 2).sum()), 1), int(varies.sum())
    if not k:
        return 0.0
    exponents = -0.5 * ((rest**0.5 * _directions(k) - means[varies]) ** 2 / variances[varies]).sum(axis=1)
    average = float(exponents.max() + np.log(np.exp(exponents - exponents.max()).mean()))
    return (
        average
        + log(pi ** (k / 2) / gamma(k / 2) * rest ** (k / 2 - 1))
        - 0.5 * float(np.log(2 * pi * variances[varies]).sum())
    )


def paf_vectors(psds: Array, level: int) -> Array:
    """From twice the PSDs: twice the PAF of the compression to `level` entries, as real and then imaginary parts."""
    pafs = np.fft.ifft(psds[..., :: psds.shape[-1] // level])[..., : level // 2 + 1]
    return np.asarray(np.rint(np.concatenate([pafs.real, pafs.imag], axis=-1)).astype(np.int64))


def _coordinates(psds: Array, level: int) -> Array:
    """The same at odd levels. At even ones: the PAF at half the level, and then the negacyclic PAF that a rung adds."""
    if level % 2:
        return paf_vectors(psds, level)
    half, pafs = level // 2, np.fft.ifft(psds[..., :: psds.shape[-1] // level])
    folded = (pafs[..., :half] - pafs[..., half:])[..., : half // 2 + 1]
    added = np.rint(np.concatenate([folded.real, folded.imag], axis=-1)).astype(np.int64)
    return np.concatenate([paf_vectors(psds, half), added], axis=-1)


def frequency_classes(psds: Array, level: int) -> tuple[Array, Array]:
    """One frequency from each set on which these PSDs are equal and vary, and the size of each set.

    Only the frequencies of the compression to `level` entries are taken.
    """
    spacing = psds.shape[-1] // level
    changes = (psds[1:] - psds[0])[:, ::spacing]
    names = np.cos(np.arange(len(changes)) + 1.0) @ changes
    is_equal = np.abs(names - names[:, None]) < 1e-6
    chosen = np.flatnonzero((is_equal.argmax(axis=1) == np.arange(level)) & (np.abs(names) > 1e-6))
    return chosen * spacing, is_equal[chosen].sum(axis=1)


class Odds(NamedTuple):
    """For the compressions of random members to one length. Chances are logarithms."""

    chance: float  # that their PAFs add up as they must
    given_norm: float  # the same, once their norms do
    norm_step: int  # between the values of twice that total; 0 if it has only one
    frequencies: Array  # one of each set whose PSDs vary together
    spacing: float  # between the values of twice a PSD, on average
    pafs: Array  # vectors that span the lattice: the lags that decide the PAF at half an even level, and then the rest
    known: int  # how many the former are

    def bits(self, exponents: Array) -> int:
        """How many bits it takes to give the rest, once those are known, modulo these powers of 2.

        The exponents are indexed by real or imaginary part, and lag.
        """
        rest = self.pafs[:, self.known :].reshape(len(self.pafs), 2, -1)[:, : len(exponents), : exponents.shape[1]]
        rest, moduli = rest.reshape(len(rest), -1), 2 ** exponents.reshape(-1)
        varies = (rest % moduli).any(axis=0)
        if not varies.any():
            return 0
        multiples = np.pad(np.diag(moduli[varies]), ((0, 0), (self.known, 0)))
        vectors = np.concatenate([np.concatenate([self.pafs[:, : self.known], rest[:, varies]], axis=1), multiples])
        steps, _ = lattice_steps(vectors, 0 * vectors[0], [2])
        return round(float(np.log2(moduli[varies] / steps[self.known :]).sum()))


class Model:
    """The Gaussian model of two shapes."""

    def __init__(self, equation: Equation, shapes: Sequence[Shape]) -> None:
        self.length, self._psds = shapes[0].length, [some_psds(shape) for shape in shapes]
        self.target = 2.0 * np.array([equation.norm_total] + [equation.psd_total] * (self.length - 1))
        self._variances, self._means = (
            np.concatenate(both, axis=1) for both in zip(*map(moments, shapes), strict=True)
        )
        self._primes = _primes_of(count for shape in shapes for count in Counter(shape.variables).values())
        self.odds = cache(self._odds)

    def _odds(self, level: int) -> Odds:
        count = len(frequency_classes(np.concatenate([own[:3] for own in self._psds]), level)[0]) + _SPARE
        changes = np.concatenate([own[1 : count + 1] - own[0] for own in self._psds])
        missing = self.target - self._psds[0][0] - self._psds[1][0]
        pafs, point = _coordinates(changes, level), _coordinates(missing, level)
        varying = np.flatnonzero(pafs.any(axis=0))
        free = varying[independent_columns(pafs[:, varying])]
        steps, is_inside = lattice_steps(pafs[:, free], point[free], self._primes)
        first = 0 if level % 2 else len(point) // 2
        spanning = np.concatenate([pafs[:, free[free < first]], pafs[:, first:]], axis=1), int((free < first).sum())
        at, sizes = frequency_classes(np.concatenate([[0 * missing], changes]), level)

        # The PSDs are a linear function of the free lags, which stretches the lattice.
        spacing = self.length // level
        linear = np.linalg.lstsq(pafs[:, free], changes[:, ::spacing], rcond=None)[0]
        is_inside &= bool(np.abs(point[free] @ linear - missing[::spacing]).max() < 1e-3)
        if not len(free):
            return Odds(0 if is_inside else -inf, 0 if is_inside else -inf, 0, at, 1.0, *spanning)
        _, stretches, axes = np.linalg.svd(linear[:, at // spacing])
        volume = float(np.log(steps).sum() + np.log(stretches).sum())
        variances, means, total = self._variances[at], self._means[at], float(self.target[-1])
        described = np.round(np.stack([variances, means], axis=-1) + pi * _TINY, 4).tolist()  # pi avoids a tie
        chance = volume + sum(_log_density(tuple(map(tuple, own)), total) for own in described)
        # Parseval's identity, and any other linear relation between the PSDs, holds for certain.
        relations, averages = axes[len(free) :], (variances + means**2).sum(axis=1)
        spreads = (2 * variances**2 + 4 * variances * means**2).sum(axis=1) + _TINY
        chance -= _log_normal(relations @ (total - averages), relations * spreads @ relations.T)
        chance = given_norm = chance if is_inside else -inf
        if norm_step := int(np.gcd.reduce(paf_vectors(changes, level)[:, 0])):
            scale = float(sizes**2 @ spreads / (sizes @ averages))  # of a gamma distribution with the norm's moments
            shape, value = float(sizes @ averages) / scale, max(total * float(sizes.sum()), 1) / scale
            given_norm -= (shape - 1) * log(value) - value - lgamma(shape) + log(level * norm_step / scale)
        return Odds(chance, min(given_norm, 0), norm_step, at, float(np.exp(volume / len(free))), *spanning)


@lru_cache(64)
def model_of(equation: Equation, shapes: tuple[Shape, ...]) -> Model:
    """The expected counts and the cost model ask about the same shapes."""
    return Model(equation, shapes)
