"""Estimate the cost of a plan by running random parts of it.

Samples count operations, never time, and use a fixed seed and a fixed amount of memory. So the estimate, and the
ladder and work units that follow from it, are the same on every machine.
"""

import random
from dataclasses import dataclass
from math import ceil, log2, prod

from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.config.signs import CONSTANT
from qlp.plan.analysis import Analysis
from qlp.plan.ladders import Plan

MEMORY = 96 << 20
LIST_ITEMS = 1 << 17  # two such lists fit in that; longer ones, or more, are thinned before they are sampled
MAX_CUT = 1 << 48
HOPELESS = 1e19  # operations: more than a core-century
_POOL = 64
_FIRST_BUDGET = 2e7


@dataclass(frozen=True)
class RungCost:
    """How many nodes a rung lifts, and the averages for one of them."""

    nodes: float
    items: tuple[float, ...]  # in each row's list
    listing: tuple[float, ...]  # operations to make each list
    sides: tuple[float, float]  # operations on each side of the join
    matching: float
    children: float

    @property
    def total(self) -> float:
        """The operations on this rung, for all its nodes."""
        return self.nodes * (sum(self.listing) + sum(self.sides) + self.matching)


@dataclass(frozen=True)
class Estimate:
    """The costs of the rungs, from the first up to the last that the samples reached."""

    rungs: tuple[RungCost, ...]
    at_least: bool  # whether higher rungs may have nodes that the samples missed
    budget: float  # the operations that were spent on each rung


def rule_of_thumb(analysis: Analysis) -> float:
    """A low guess at the work, for when the samples cannot reach the top of the ladder.

    Every search that has been measured took over 2^(n/6) operations for n free signs. Signs under a seed are left out.
    """
    signs = 0
    for shape in analysis.shapes:
        seeded = {
            place for c in shape.constraints if 4 * c.level >= shape.length for place, _ in c.places(shape.length)
        }
        signs += len({v for place, v in enumerate(shape.variables) if place not in seeded} - {CONSTANT})
    return float(2 ** (signs / 6))


def power_of_two(least: float, most: float) -> int:
    """The first power of 2 that reaches `least`, unless that passes `most`."""
    return 1 << max(0, min(ceil(log2(max(least, 1))), int(log2(max(min(most, MAX_CUT), 1)))))


def _ignore(_: bytes) -> None:
    pass


class _Sampler:
    def __init__(self, plan: Plan, worker: Worker, budget: float) -> None:
        self.plan, self.worker, self.budget = plan, worker, budget
        self.random = random.Random(0)
        self.rows, self.sides = len(plan.analysis.rows), plan.analysis.sides
        self.spent = 0.0
        self.pool: list[tuple[float, bytes]] = []
        self.exhaustive = True

    def below(self, n: int) -> int:
        return int(self.random.random() * n)  # random() is the one method that Python promises never to change

    def cuts_for(self, r: int, items: list[float], listing: list[float]) -> tuple[list[int], int]:
        """Into how many parts to cut each list, and the join, for one part to cost a fraction of the budget."""
        rung, share = self.plan.rungs[r], self.budget / 8
        if rung.by_signs:
            return [1] * self.rows, power_of_two(items[0] / 6 / share, MAX_CUT)
        thin = [
            min(ceil(max(n * self.rows / 2 / LIST_ITEMS, work / self.budget, 1)), MAX_CUT)
            for n, work in zip(items, listing, strict=True)
        ]
        while True:
            sizes = [n / parts for n, parts in zip(items, thin, strict=True)]
            couples = sum(prod(sizes[k] for k in side) for side in self.sides if len(side) == 2)
            couples /= 2 ** self.plan.fixed_lags(r)
            join = power_of_two(couples / share, self.plan.most_join_parts(r))
            largest = sizes.index(max(sizes))
            if couples / join <= 4 * share or thin[largest] >= MAX_CUT // 2:
                return thin, join
            thin[largest] *= 2

    def cuts(self, r: int, lists: list[tuple[int, int]], join: tuple[int, int]) -> list[tuple[int, int]]:
        return [(0, 1)] * (r * (self.rows + 2)) + [*lists, join, (0, 1)]

    def widened(self, r: int, node: bytes, lists: list[tuple[int, int]], join: int, items: float) -> int:
        """A coarser cut of the join, if its parts turn out cheap: keys often spare it nearly all of its couples."""
        self.worker.lift(r, node, self.cuts(r, lists, (0, join)), _ignore, 1, 6 * self.budget + 1e8)  # makes the lists
        while join > 1:
            wider = max(join // 16, 1)
            cuts = self.cuts(r, lists, (self.below(wider), wider))
            spent = self.worker.lift(r, node, cuts, _ignore, 1, self.budget / 2 + 40 * items)
            self.spent += spent.first_side + spent.second_side
            if not spent.finished:
                break
            join = wider
        return join

    def node(self, r: int, node: bytes, allowance: float) -> list[float]:
        """Estimates for one node: items and listing of each row, both sides, matching, and children."""
        items, listing = self.worker.measure(r, node, self.rows)
        thin, join = self.cuts_for(r, items, listing)
        lists = [(self.below(count), count) for count in thin]
        if join > 1 and not self.plan.rungs[r].by_signs:
            join = self.widened(r, node, lists, join, sum(n / count for n, count in zip(items, thin, strict=True)))
        parts = join * prod(map(float, thin))
        self.exhaustive &= parts == 1
        totals, calls, listed, joined = [0.0] * 4, 0, 0.0, 0.0
        # Symmetry and parity leave most parts of a join empty, so go on until a few have had work to do.
        wanted = 0 if self.plan.rungs[r].by_signs else 3
        while calls == 0 or (wanted > 0 and calls < join) or (joined < allowance and calls < parts):
            # The same lists serve until their join is used up, or has cost as much as they did.
            if calls % join == 0 or (wanted <= 0 and joined > listed):
                lists, start = [(self.below(count), count) for count in thin] if calls else lists, self.below(join)
                listed += sum(work / count for work, count in zip(listing, thin, strict=True))
            found: list[bytes] = []
            cuts = self.cuts(r, lists, ((start + calls * (join * 618 // 1000 | 1)) % join, join))
            spent = self.worker.lift(r, node, cuts, found.append, _POOL, 6 * self.budget + 1e8)
            self.exhaustive &= spent.finished and spent.children <= _POOL
            # Weighted sampling: the pool keeps the children with the least -log(u) / weight.
            weight = spent.children / max(len(found), 1)
            self.pool += [(-log2(1 - self.random.random()) / weight, child) for child in found]
            amounts = (spent.first_side, spent.second_side, spent.matching, spent.children)
            totals = [total + amount for total, amount in zip(totals, amounts, strict=True)]
            joined += 1e5 + spent.first_side + spent.second_side + spent.listing / (4 if join > 1 else 1)
            joined += spent.matching if r + 1 < len(self.plan.rungs) else min(spent.matching, 1e6)
            calls, wanted = calls + 1, wanted - (spent.second_side > 0)
            if joined > 3 * self.budget + 2e8 or not spent.finished:
                break
        self.spent += joined
        sides = [totals[s] * join * prod(float(thin[k]) for k in self.sides[s]) / calls for s in (0, 1)]
        if self.plan.rungs[r].by_signs:
            sides[0] = max(sides[0], items[0] / 6)
            items = [0.0] * self.rows
        elif parts > calls and not sides[1]:  # the samples never got as far as comparing the sides
            sides = [max(sides[s], prod(items[k] for k in self.sides[s]) / 100) for s in (0, 1)]
        return [*items, *listing, *sides, totals[2] * parts / calls, totals[3] * parts / calls]

    def rung(self, r: int, nodes: list[bytes], count: float) -> RungCost:
        self.spent, self.pool = 0.0, []
        samples = []
        for node in nodes:
            samples.append(self.node(r, node, self.budget / len(nodes)))
            if self.spent > self.budget * (1 if len(samples) >= 4 else 2):
                break
        self.exhaustive &= len(samples) == len(nodes)
        mean = [sum(column) / len(samples) for column in zip(*samples, strict=True)]
        rows = self.rows
        return RungCost(
            count, tuple(mean[:rows]), tuple(mean[rows : 2 * rows]), (mean[-4], mean[-3]), mean[-2], mean[-1]
        )

    def estimate(self) -> Estimate:
        nodes, count, rungs = [b""], 1.0, list[RungCost]()
        while nodes and len(rungs) < len(self.plan.rungs):
            rungs.append(self.rung(len(rungs), nodes, count))
            count *= rungs[-1].children
            self.exhaustive &= len(self.pool) <= _POOL
            nodes = [node for _, node in sorted(self.pool)[:_POOL]]
        return Estimate(tuple(rungs), len(rungs) < len(self.plan.rungs) and not self.exhaustive, self.budget)


def estimate(plan: Plan, kernel: Kernel, stop: StopFlag, most: float, rough: Estimate | None = None) -> Estimate:
    """Improve a rough estimate, with up to `most` operations, if the search is long enough to repay that."""
    with Worker(kernel, MEMORY, stop) as worker:
        rough = rough or _Sampler(plan, worker, _FIRST_BUDGET).estimate()
        total = sum(rung.total for rung in rough.rungs)
        budget = min(total / 100, most) / len(rough.rungs)
        if rough.at_least and total > 10 * _FIRST_BUDGET:  # what the samples missed may be the greater part
            budget = max(budget, 5 * _FIRST_BUDGET)
        if budget < 2 * rough.budget or max(total, rule_of_thumb(plan.analysis)) > HOPELESS:
            return rough
        fine = _Sampler(plan, worker, budget).estimate()
        return fine if len(fine.rungs) >= len(rough.rungs) else rough
