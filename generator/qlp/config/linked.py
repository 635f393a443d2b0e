"""Test links and fixed entries on all the members of a class at once, without listing them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qlp.algebra.numbers import UNITS, Gaussian
from qlp.algebra.sequences import VALUES, Array, to_digits
from qlp.config.problem import Problem

MOST_ENDS = 20  # so many digits, and the number of an orbit, fit in a float exactly
_TURNS = np.arange(4, dtype=np.uint8)[:, None]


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
        self._weights: dict[tuple[int, int], Array] = {}
        shifts = np.arange(length)
        for n, (place, factor, power) in enumerate(reversed(ends)):
            weights = self._weights.setdefault((factor, power), np.zeros((length, length)))
            weights[(place + shifts) % length, shifts] += 4.0**n

    def __call__(self, digits: Array) -> Array:
        return np.asarray(sum((factor * digits + power & 3) @ own for (factor, power), own in self._weights.items()))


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

    def _turned(self, k: int, words: list[str], wanted: Gaussian | None) -> tuple[Array, Array]:
        """The multiples and reversals of the words that have the sum and the alphabet; and the word of each."""
        digits = to_digits(words)
        turned = np.concatenate([digits[:, None] + _TURNS, _TURNS - digits[:, None, ::-1]], axis=1) & 3
        fits = ~(turned & 1).any(axis=2) if self._is_binary[k] else np.ones(turned.shape[:2], dtype=bool)
        if wanted is not None:
            sums = VALUES[digits].sum(axis=1)
            fits &= np.repeat([sums, sums.conj()], 4, axis=0).T * np.tile(VALUES, 2) == complex(wanted)
        return turned[fits], np.nonzero(fits)[0]

    def __call__(self, orbits: list[tuple[str, str]], sums: Sequence[Gaussian | None]) -> tuple[Array, Array]:
        """The count for each choice of two orbits; and the choices that may hold the least member."""
        (a, of_a), (b, of_b) = (self._turned(k, [two[k] for two in orbits], sums[k]) for k in (0, 1))
        first = self._namers[0](a) + of_a[:, None] * 4.0**MOST_ENDS
        second, repeats = np.unique(self._namers[1](b) + of_b[:, None] * 4.0**MOST_ENDS, return_counts=True)
        at = np.searchsorted(second, first)
        partners = np.append(repeats, 0)[at] * (np.append(second, -1)[at] == first)
        counts = np.bincount(of_a, partners.sum(axis=1), len(orbits)).astype(np.int64)
        if not counts.any():
            return counts, of_a[:0]
        starts = np.where(partners, self._start(a), np.inf).min(axis=1)
        return counts, np.unique(of_a[starts == starts.min()])
