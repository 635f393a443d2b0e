"""Test links and fixed entries on all the members of a class at once, without listing them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qlp.algebra.equivalence import turns
from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import Array, to_digits
from qlp.config.problem import Problem

MOST_ENDS = 20  # so many digits, and the number of an orbit, fit in a float exactly


class End(NamedTuple):
    """One side of an equation between digits: factor * x[place] + power, modulo 4. The factor 3 conjugates."""

    place: int
    factor: int
    power: int


def link_ends(problem: Problem) -> tuple[list[End], list[End]]:
    """Those of A and those of B. The links hold when both give the same digits."""
    first = [End(link.source, 3 if link.conjugated else 1, link.power) for link in problem.links]
    return first, [End(link.target, 1, 0) for link in problem.links]


def digits_at(ends: Sequence[End], digits: Array) -> Array:
    """For sequences on the last axis."""
    places, factors, powers = np.array(ends).T
    return np.asarray((factors * digits[..., places] + powers) & 3)


class _Namer:
    """Reads the digits at some ends as one number, for each shift of a sequence."""

    def __init__(self, ends: Sequence[End], length: int) -> None:
        self._coefficients: dict[tuple[int, int], Array] = {}
        shifts = np.arange(length)
        for n, (place, factor, power) in enumerate(reversed(ends)):
            coefficients = self._coefficients.setdefault((factor, power), np.zeros((length, length)))
            coefficients[(place + shifts) % length, shifts] += 4.0**n

    def __call__(self, digits: Array) -> Array:
        return np.asarray(
            sum((factor * digits + power & 3) @ own for (factor, power), own in self._coefficients.items())
        )


class Tally:
    """Counts the ways to shift, multiply and reverse A and B so that they have the sums, alphabets and first ends."""

    def __init__(self, problem: Problem) -> None:
        ends, sides = link_ends(problem), (problem.a, problem.b)
        for k, own in enumerate(sides):
            ends[k].extend(End(j, 1, 0) for j, _ in own.fixed)
            ends[1 - k].extend(End(0, 0, UNITS.index(value)) for _, value in own.fixed)
        self.is_exact = len(ends[0]) <= MOST_ENDS and not any(own.links or own.seeds or own.psd for own in sides)
        self._namers = [_Namer(own[:MOST_ENDS], problem.length) for own in ends]
        self._start = _Namer([End(j, 1, 0) for j in range(min(problem.length, MOST_ENDS))], problem.length)
        self._is_binary = [own.binary for own in sides]

    def __call__(self, orbits: list[tuple[str, str]], sums: Sequence[Gaussian | None]) -> tuple[Array, Array]:
        """The count for each choice of two orbits; and the choices that may hold the least member."""
        a, of_a = turns(to_digits([a for a, _ in orbits]), sums[0], self._is_binary[0])
        b, of_b = turns(to_digits([b for _, b in orbits]), sums[1], self._is_binary[1])
        first = self._namers[0](a) + of_a[:, None] * 4.0**MOST_ENDS
        second, repeats = np.unique(self._namers[1](b) + of_b[:, None] * 4.0**MOST_ENDS, return_counts=True)
        at = np.searchsorted(second, first)
        partners = np.append(repeats, 0)[at] * (np.append(second, -1)[at] == first)
        counts = np.bincount(of_a, partners.sum(axis=1), len(orbits)).astype(np.int64)
        if not counts.any():
            return counts, of_a[:0]
        starts = np.where(partners, self._start(a), np.inf).min(axis=1)
        return counts, np.unique(of_a[starts == starts.min()])
