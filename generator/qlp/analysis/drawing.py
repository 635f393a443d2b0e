"""Random members of a shape."""

from functools import lru_cache

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.normal import Shape

_ROUNDS = 12  # flips for each free sign, before a draw is given up
_NOISE = 0.1  # the share of flips that are made at random, to leave a local minimum
_LATE_NOISE = 0.4  # the same once that has failed; these flips are in equations that do not hold


@lru_cache(64)
def equations_of(shape: Shape) -> Array:
    """For each constraint, the factor of each variable and last the constant, in an equation `... = 0`."""
    matrix = np.zeros((len(shape.constraints), shape.free + 1), dtype=float)
    for row, constraint in zip(matrix, shape.constraints, strict=True):
        for variable, factor in shape.form(constraint).items():
            row[variable] = factor
    return matrix


def spelt(shape: Shape, signs: Array) -> Array:
    """The members with these free signs: indexed by member, component and position."""
    with_constant = np.concatenate([signs, np.ones((len(signs), 1), signs.dtype)], axis=1)
    places = with_constant[:, np.array(shape.variables)] * np.array(shape.signs)
    return np.asarray(places.reshape(-1, shape.components, shape.length).astype(np.int32))


def draw(shape: Shape, count: int, rng: np.random.Generator) -> Array:
    """Up to so many members: random signs, of which the most helpful are flipped until the constraints hold.

    Plans rest on these, so only `random` is used: numpy may change what its other methods give.
    """
    equations = equations_of(shape)
    factors, signs = equations[:, :-1], np.where(rng.random((count, shape.free)) < 0.5, -1.0, 1.0)
    misses, squares = signs @ factors.T + equations[:, -1], (factors**2).sum(axis=0)
    nearness = (factors != 0) / np.maximum(np.count_nonzero(factors, axis=1), 1)[:, None]
    for flipped in range(_ROUNDS * shape.free):
        if not len(wrong := np.flatnonzero(misses.any(axis=1))):
            break
        gains = signs[wrong] * (misses[wrong] @ factors) - squares + 0.9 * rng.random((len(wrong), shape.free))
        anywhere = (shape.free * rng.random(len(wrong))).astype(int)
        noise = _NOISE
        if flipped > shape.free:  # among many short equations, a flip anywhere would spoil more than it mends
            near = (misses[wrong] != 0) @ nearness * rng.random((len(wrong), shape.free))
            anywhere, noise = near.argmax(axis=1), _LATE_NOISE
        flips = np.where(rng.random(len(wrong)) < noise, anywhere, gains.argmax(axis=1))
        misses[wrong] -= 2 * signs[wrong, flips, None] * factors.T[flips]
        signs[wrong, flips] *= -1
    return spelt(shape, signs[~misses.any(axis=1)])


def is_member(shape: Shape, candidates: Array) -> Array:
    """For each sequence of signs, indexed by component and position, whether the shape has it."""
    values = candidates.reshape(len(candidates), -1) * np.array(shape.signs)
    signs = np.ones((len(values), shape.free + 1), dtype=np.int32)
    signs[:, np.array(shape.variables)] = values
    signs[:, -1] = 1
    linked = (signs[:, np.array(shape.variables)] == values).all(axis=1)
    return np.asarray(linked & ~(signs @ equations_of(shape).T).any(axis=1))


def power(signs: Array) -> Array:
    """The PSD of a row, at every frequency; for the two components of a sequence, twice the sequence's."""
    values = signs[..., 0, :] - 1j * signs[..., 1, :] if signs.shape[-2] == 2 else signs[..., 0, :]
    return np.asarray(np.abs(np.fft.ifft(values) * signs.shape[-1]) ** 2)
