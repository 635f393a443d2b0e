"""How the work on each rung is cut so that its parts are short and fit in memory, and what that adds to it."""

from collections.abc import Sequence
from math import ceil, log2
from typing import NamedTuple

from qlp.constants import MAX_CUT
from qlp.planning.traffic import RungCost

UNIT = 2e9  # operations in a unit of a long search: about a second
MOST_WORK = 1e300  # no count goes beyond this, so that sums of a few stay finite
SPLIT_PARTS = 8  # into so many, as a rule, a unit is split that proves too long

Cuts = Sequence[tuple[int, int]]  # index and count: for each rung, CUTS of them
Sides = tuple[tuple[int, ...], tuple[int, ...]]  # the rows on each side of a join


def power_of_two(least: float, most: float = MAX_CUT) -> int:
    """The first power of 2 that reaches `least`, unless that passes `most`."""
    return 1 << max(0, ceil(min(log2(max(least, 1)) - 1e-9, int(log2(max(min(most, MAX_CUT), 1))))))


class Cutting(NamedTuple):
    """How to cut one node's work on a rung, and what the node costs with all that lies above it."""

    cuts: dict[int, int]  # the one that changes fastest first
    subtree: float


def cut_rungs(sides: Sides, rungs: Sequence[RungCost], unit: float) -> list[Cutting]:
    """For units of about so many operations."""
    cuttings: list[Cutting] = []
    for cost in reversed(rungs):
        cuttings.insert(0, cost.step.cut(sides, cost, cuttings[0].subtree if cuttings else 0, unit))
    return cuttings


def operations(sides: Sides, rungs: Sequence[RungCost]) -> float:
    """The work on these rungs, with all that their cuts repeat."""
    return cut_rungs(sides, rungs, UNIT)[0].subtree
