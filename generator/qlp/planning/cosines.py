"""The cosine tables of a rung, and the margin that makes single precision safe."""

import random
from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.sequences import Array
from qlp.analysis.rows import Kind
from qlp.planning.bundles import Level

DECIMALS = 6


class Cosines(NamedTuple):
    """A row's share of the PSD at a frequency is the sum over the parts of (value . table) squared."""

    table: Array  # indexed by bundle (the constant last), part, frequency
    low: Array  # bounds on that share, which the kernel widens by the margin
    high: Array


def margin(equation: Equation) -> float:
    """A bound on the error of a row's share of the PSD, as the kernel computes it; docs/engine.md derives it."""
    reach = 2 * equation.length  # bounds the sum of |value * table entry| over the bundles
    error = (reach + 2) * reach * 2.0**-23 + (reach + 1) * 10.0**-DECIMALS
    total = 2 * equation.psd_total
    return round(3 * error * (sqrt(total) + error) + total * 2.0**-20 + 2e-4, 4)


def _transforms(kind: Kind, level: Level) -> Array:
    vectors = level.vectors[:, 0] - 1j * level.vectors[:, 1] if kind.shape.components == 2 else level.vectors[:, 0]
    return np.asarray(np.fft.ifft(vectors) * level.length * sqrt(kind.weight))


def useful_frequencies(kinds: Sequence[Kind], levels: Sequence[Level], below: int) -> list[int]:
    """The frequencies that are new on this rung, less those that never vary or that repeat another.

    Testing fewer frequencies is always safe, so a few random states are evidence enough.
    """
    generator, length = random.Random(0), levels[0].length
    samples = []
    for kind, level in zip(kinds, levels, strict=True):
        states = [[generator.random() for _ in level.bundles] + [1.0] for _ in range(3)]
        samples.append(np.abs(np.array(states) @ _transforms(kind, level)) ** 2)
    varies = np.max([np.ptp(sample, axis=0) for sample in samples], axis=0) > 1e-6
    every = np.concatenate(samples)
    chosen: list[int] = []
    for f in range(1, length):
        is_new = not below or f * below % length
        if is_new and varies[f] and not (np.abs(every[:, chosen] - every[:, [f]]).max(axis=0) < 1e-6).any():
            chosen.append(f)
    return chosen


def cosines(kind: Kind, level: Level, frequencies: Sequence[int], prune: bool) -> Cosines:
    """The table of a row at the frequencies: one part where the transform is real up to a fixed phase, else two."""
    length = kind.shape.length
    transforms = _transforms(kind, level)[:, frequencies]
    size = np.round(np.abs(transforms), 6)
    largest = transforms[size.argmax(axis=0), np.arange(len(frequencies))]
    phase = np.where(size.max(axis=0) > 0, np.round(np.angle(largest), 12) + 1e-11, 1e-11) % np.pi - 1e-11
    turned = transforms * np.exp(-1j * phase)
    parts = [turned.real] if np.all(np.abs(turned.imag) < 1e-8) else [transforms.real, transforms.imag]
    full = [f * length // level.length for f in frequencies]
    low, high = np.array(kind.low)[full], np.array(kind.high)[full]
    if not prune:
        low, high = 0 * low, 0 * high + 4.0 * length**2
    table = np.round(np.stack(parts, axis=1), DECIMALS) + 0.0  # adding 0 turns -0 into 0
    return Cosines(table, low, high)
