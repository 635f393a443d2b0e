"""What a step is told when it is asked for its cost, and what it answers. Work is in the operations of interface.h."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log, prod
from typing import NamedTuple

from qlp.constants import FIRST_SIDE, KEY_LAGS, LIFTS, LISTING, MATCHING, MAX_CUT, MAX_ROWS, NODES, SECOND_SIDE
from qlp.planning.counting import Counts, amount
from qlp.planning.rungs import Rung
from qlp.planning.step import Step

_LEAST_SHARE = 0.005  # a smaller one comes of many short equations, which a walk tests as it goes


@dataclass(frozen=True)
class RungCost:
    """How many nodes a rung lifts, and the averages for one of them."""

    step: Step
    match_parts: int  # into how many its matching can be cut
    nodes: float
    items: tuple[float, ...]  # in each row's list
    listing: tuple[float, ...]  # operations to make each list
    sides: tuple[float, float]  # operations on each side of the join
    matching: float
    children: float
    second_parts: int = 1  # into how many a second compression cuts a stream, with no lift listed twice
    common: tuple[int, ...] = ()  # the rows that have the same list in every node

    @property
    def listing_for_a_node(self) -> list[float]:
        """For each row. A common list is made once, and the nodes share its work."""
        return [work / max(self.nodes, 1) if k in self.common else work for k, work in enumerate(self.listing)]

    @property
    def each(self) -> float:
        """The operations for one node."""
        return sum(self.listing_for_a_node) + sum(self.sides) + self.matching

    @property
    def total(self) -> float:
        """The operations on this rung, for all its nodes."""
        return self.nodes * self.each


class Spent(NamedTuple):
    """The operations that a call counted on one rung, and the nodes that it found there."""

    listing: tuple[float, ...]  # for each row
    sides: tuple[float, float]
    matching: float
    nodes: float
    lifts: tuple[float, ...]  # for each row of a stream: how many the call set out to list

    @staticmethod
    def of(accounts: Sequence[float]) -> "Spent":
        """From the accounts of interface.h."""
        listing = tuple(accounts[LISTING : LISTING + MAX_ROWS])
        sides = accounts[FIRST_SIDE], accounts[SECOND_SIDE]
        lifts = tuple(accounts[LIFTS:])
        return Spent(listing, sides, accounts[MATCHING], accounts[NODES], lifts)

    @property
    def total(self) -> float:
        """All the operations."""
        return sum(self.listing) + sum(self.sides) + self.matching


@dataclass(frozen=True)
class Stage:
    """The nodes that one rung hands to the next."""

    length: int = 0
    decimations: int = 1  # how many of them have been divided out
    solutions: float = 1  # choices of one state of each row, in all the nodes
    homometric: tuple[float, ...] = (1, 1, 1, 1)  # for each row, its states in one node

    @property
    def nodes(self) -> float:
        """How many there are."""
        return self.solutions / prod(self.homometric)


class Listing(NamedTuple):
    """One row's lifts, for one node. Only one of each set that the row's symmetries relate is counted."""

    states: float
    lifts: float  # within the row's norm
    passed: float  # the PSD test
    maps: float  # the size of such a set
    share: float  # of all the choices, those that meet the rung's equations and so are lifts
    bundles: int
    width: int  # of a transform, in real numbers


@dataclass(frozen=True)
class Traffic:
    """What passes through one rung."""

    counts: Counts
    step: Step
    below: Stage
    above: Stage
    matches: float  # for one node: those that add up, whether or not they can be lifted further

    @property
    def rows(self) -> range:
        """Their numbers."""
        return range(len(self.counts.kinds))

    @property
    def rung(self) -> Rung:
        """Its bundles and moduli."""
        return self.counts.outline(self.below.length, self.above.length, self.step)

    @property
    def paf_work(self) -> float:
        """The products in the PAF of a binary row."""
        lags = self.above.length / (4 if self.doubles else 2) + 1
        return self.above.length * lags * max(kind.shape.components for kind in self.counts.kinds)

    @property
    def doubles(self) -> bool:
        """Whether the rung is twice as long as the one below."""
        return self.above.length == 2 * self.below.length

    @property
    def homometric(self) -> list[float]:
        """For each row, how many lifts of a match have one PAF."""
        return self.counts.homometric(self.above.length)

    @property
    def new_decimations(self) -> float:
        """How many of them this rung is the first to divide out."""
        return self.above.decimations / self.below.decimations

    def _listing(self, k: int) -> Listing:
        counts, below, length = self.counts, self.below.length, self.above.length
        kind, maps = counts.kinds[k], max(counts.images(k, length) / counts.images(k, below), 1)
        leads = self.step.leads and kind == counts.analysis.leader
        if leads or (self.step.streams and "orbits" not in counts.analysis.without):
            maps *= self.new_decimations
        lifts, passed = (self.below.homometric[k] * amount(n - log(maps)) for n in counts.log_list(k, below, length))
        width = sum(own.dimensions for own in counts.new_frequencies(k, below, length))
        share = max(amount(counts.log_share(k, below, length)), _LEAST_SHARE)
        return Listing(self.below.homometric[k], lifts, passed, maps, share, counts.cells(k, length).bundles, width)

    @cached_property
    def lists(self) -> list[Listing]:
        """For each row."""
        return [self._listing(k) for k in self.rows]

    def cost(self, items: list[float], listing: list[float], sides: tuple[float, float], matching: float) -> RungCost:
        """The answer, from the work for one node."""
        nodes, lags = self.below.nodes, min(self.above.length // (4 if self.doubles else 2), KEY_LAGS)
        parts = MAX_CUT if self.step.cuts_freely else 1 << lags
        children = self.above.nodes / nodes
        return RungCost(self.step, parts, nodes, tuple(items), tuple(listing), sides, matching, children)
