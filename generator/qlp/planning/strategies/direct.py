"""The paper's own method: scan every choice of the free entries."""

from math import prod
from typing import NamedTuple

import numpy as np

from qlp.analysis.case import Analysis
from qlp.analysis.normal import Shape
from qlp.analysis.rows import columns
from qlp.config.signs import CONSTANT


class Scan(NamedTuple):
    """Steps that each choose up to two free signs: first those of A, then those of B."""

    frequency: int
    total: int  # what the two PSDs add up to there
    starts: tuple[complex, ...]  # the constant part of each transform
    steps: tuple[tuple[complex, ...], ...]  # what each choice adds to it
    steps_of_a: int
    sources: tuple[tuple[tuple[int, int, int], ...], ...]  # for each sequence and place: step, bit, sign

    @property
    def size(self) -> int:
        """The number of choices."""
        return prod(len(step) for step in self.steps)


def _steps(shape: Shape) -> list[list[int]]:
    """The variables in twos, those of one entry together where they can be. Never empty."""
    order = list(dict.fromkeys(v for j in range(shape.length) for v in shape.variables[j :: shape.length]))
    order = [variable for variable in order if variable != CONSTANT]
    return [order[k : k + 2] for k in range(0, len(order), 2)] or [[]]


def direct_scan(analysis: Analysis) -> Scan:
    """The scan of a problem that has not been ruled out."""
    length = analysis.problem.length
    tables = [columns(shape, length) for shape in analysis.shapes]
    transforms = [np.fft.ifft(((1 + 1j) * t[:, 0] + (1 - 1j) * t[:, 1]) / 2) * length for t in tables]
    # The first frequency at which the most signs matter is the most selective.
    felt = sum((np.abs(transform[:CONSTANT]) > 1e-9).sum(axis=0) for transform in transforms)
    frequency = 1 + int(np.argmax(np.asarray(felt)[1:])) if length > 1 else 0
    steps: list[tuple[complex, ...]] = []
    sources = []
    for shape, transform in zip(analysis.shapes, transforms, strict=True):
        where = {CONSTANT: (0, 0)}
        for variables in _steps(shape):
            where |= {variable: (len(steps), 1 << bit) for bit, variable in enumerate(variables)}
            signs = 1 - 2 * (np.arange(1 << len(variables))[:, None] >> np.arange(len(variables)) & 1)
            steps.append(tuple((signs @ transform[variables, frequency]).tolist()))
        sources.append(tuple((*where[v], sign) for v, sign in zip(shape.variables, shape.signs, strict=True)))
    starts = tuple(complex(transform[CONSTANT, frequency]) for transform in transforms)
    total = analysis.problem.equation.psd_total
    return Scan(frequency, total, starts, tuple(steps), len(_steps(analysis.shapes[0])), tuple(sources))
