"""Cut a search into work units that depend on the plan alone."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, gcd, prod

from qlp.codegen.kernel import Cuts, Kernel, StopFlag, Worker
from qlp.errors import QlpError
from qlp.plan.direct import direct_scan
from qlp.plan.ladders import Plan
from qlp.run.sampling import LIST_ITEMS, MAX_CUT, MEMORY, Estimate, RungCost, power_of_two, rule_of_thumb

UNIT = 1.5e9  # operations in a unit of a long search: about a second
_LEAST_UNIT = 2e7
_LIST_ITEMS, _LIST_WORK = 6e6, 6e9  # a longer list, or a dearer one, is cut whatever that costs
_FRONTIER_WORK, _FRONTIER_NODES = 3e9, 1e5
_MOST = 1e300


@dataclass(frozen=True)
class Shard:
    """Shard `index`, from 1, of `count`: one unit from each run of `count` consecutive units."""

    index: int = 1
    count: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.index <= self.count <= 10**6:
            raise QlpError(f"there is no shard {self}: K/N needs 1 <= K <= N <= 1,000,000")

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    @staticmethod
    def owner(unit: int, count: int) -> int:
        """Which of `count` shards has the unit. Each run is rotated differently, so that no pattern favours a shard."""
        run, offset = divmod(unit, count)
        return (offset - (run * 0x9E3779B97F4A7C15 >> 40)) % count + 1

    def _unit(self, run: int) -> int:
        return run * self.count + (self.index - self.owner(run * self.count, self.count)) % self.count

    def size(self, units: int) -> int:
        """How many of so many units are this shard's."""
        return units // self.count + (self._unit(units // self.count) < units)

    def units(self, units: int) -> Iterator[int]:
        """This shard's units, in order."""
        return map(self._unit, range(self.size(units)))


@dataclass(frozen=True)
class Schedule:
    """A unit is a block of nodes on one rung, with one part of each cut from that rung up."""

    rung: int
    nodes: tuple[bytes, ...]
    block: int
    cuts: tuple[int, ...]  # into how many parts: for each rung, each row's list, the join, and the children
    order: tuple[int, ...]  # the cuts into more than one part, the one that changes fastest first
    operations: float
    at_least: bool = False

    @cached_property
    def units(self) -> int:
        """The number of units."""
        return -(-len(self.nodes) // self.block) * prod(self.cuts)

    @cached_property
    def _strides(self) -> dict[int, int]:
        """Steps that visit all parts of a cut in a scattered order, so that early units are typical ones."""
        starts = {c: self.cuts[c] * 618 // 1000 + 1 for c in self.order}
        return {
            c: next(s for s in range(start, 2 * start + 9) if gcd(s, self.cuts[c]) == 1) for c, start in starts.items()
        }

    def unit(self, number: int) -> tuple[tuple[bytes, ...], Cuts]:
        """The nodes and cuts of a unit."""
        cuts = [(0, count) for count in self.cuts]
        for c in self.order:
            number, digit = divmod(number, self.cuts[c])
            cuts[c] = ((digit + 1) * self._strides[c] % self.cuts[c], self.cuts[c])
        return self.nodes[number * self.block : (number + 1) * self.block], cuts

    def digest(self) -> str:
        """Equal for schedules with the same units."""
        return hashlib.sha256(repr((self.rung, self.nodes, self.block, self.cuts, self.order)).encode()).hexdigest()


@dataclass(frozen=True)
class _Cutting:
    """How to cut one node's work on a rung, and what the node costs there and with all that lies above it."""

    cuts: tuple[int, ...]
    order: tuple[int, ...]
    own: float
    subtree: float


def _cut_rung(plan: Plan, r: int, cost: RungCost, above: float, unit: float) -> _Cutting:
    sides, rows, rung = plan.analysis.sides, range(len(cost.items)), plan.rungs[r]
    lists = [min(ceil(max(cost.items[k] / _LIST_ITEMS, cost.listing[k] / _LIST_WORK, 1)), MAX_CUT) for k in rows]
    # A row that is alone on its side can be cut finely: each part only repeats the other side's work.
    alone = [(cost.listing[side[0]], side[0], s) for s, side in enumerate(sides) if len(side) == 1]
    streamed = None
    if alone:
        work, streamed, s = max(alone)
        work += cost.children * above if rung.step == "supports" else 0  # no list is kept for later cuts to share
        repeated = cost.sides[1 - s] + 5 * sum(cost.items[k] for k in sides[1 - s])
        lists[streamed] = max(lists[streamed], min(ceil(work / max(unit, 4 * repeated)), MAX_CUT))
    most = MAX_CUT if rung.by_signs else plan.most_join_parts(r)
    while True:
        parts = prod(map(float, lists))
        join = cost.matching + sum(cost.sides[s] * prod(float(lists[k]) for k in sides[1 - s]) for s in (0, 1))
        longest = max(rows, key=lambda k: cost.items[k] / lists[k])
        if join / parts / most <= 2 * unit or cost.items[longest] <= lists[longest] or lists[longest] > MAX_CUT // 2:
            break
        lists[longest] *= 2
    slow_to_fast = sorted(rows, key=lambda k: k == streamed)
    listing, repeats = 0.0, 1.0
    for k in slow_to_fast:
        listing += cost.listing[k] * (repeats if lists[k] > 1 else 1)
        repeats *= lists[k]
    wanted = min(join + cost.children * above, _MOST) / parts / unit
    smallest = unit / 64 + 50 * sum(cost.items[k] / lists[k] for k in rows)  # each part makes its own buckets
    join_parts = power_of_two(wanted, min(most, join / parts / smallest))
    children = max(1, ceil(min(wanted, cost.children / parts) / join_parts)) if above else 1
    own = min(listing + join * children, _MOST)
    order = (len(rows) + 1, len(rows), *reversed(slow_to_fast))
    return _Cutting((*lists, join_parts, min(children, MAX_CUT)), order, own, min(own + cost.children * above, _MOST))


def _cut_rungs(plan: Plan, estimate: Estimate, unit: float) -> list[_Cutting]:
    cuttings: list[_Cutting] = []
    for r, cost in reversed(list(enumerate(estimate.rungs))):
        cuttings.insert(0, _cut_rung(plan, r, cost, cuttings[0].subtree if cuttings else 0, unit))
    return cuttings


def operations(plan: Plan, estimate: Estimate) -> float:
    """The estimated work of the whole search."""
    return _cut_rungs(plan, estimate, UNIT)[0].subtree


def _children(worker: Worker, r: int, nodes: list[bytes], cuts: Cuts) -> list[bytes] | None:
    """All children of the nodes, unless they take far longer to find, or are far more, than was expected."""
    children: list[bytes] = []
    budget = 4 * _FRONTIER_WORK
    for node in nodes:
        spent = worker.lift(r, node, cuts, children.append, int(4 * _FRONTIER_NODES), budget)
        budget -= spent.listing + spent.first_side + spent.second_side + spent.matching
        if not spent.finished or len(children) >= 4 * _FRONTIER_NODES:
            return None
    return children


def ladder_schedule(plan: Plan, kernel: Kernel, estimate: Estimate, stop: StopFlag) -> Schedule:
    """Climb the cheap rungs now, and cut the rest into units: about a second each, and at least some hundreds."""
    total = operations(plan, estimate)
    unit = min(max(total / 256, _LEAST_UNIT), UNIT)
    cuttings, width = _cut_rungs(plan, estimate, unit), len(plan.analysis.rows) + 2
    cuts = [1] * (len(plan.rungs) * width)
    r, nodes, allowance = 0, [b""], min(max(total / 100, 2 * _LEAST_UNIT), _FRONTIER_WORK)
    with Worker(kernel, MEMORY, stop) as worker:
        while nodes and r + 1 < len(cuttings) and cuttings[r].subtree > unit / 4:
            cost = estimate.rungs[r]
            allowance -= len(nodes) * (sum(cost.listing) + sum(cost.sides) + cost.matching)
            if allowance < 0 or len(nodes) * cost.children > _FRONTIER_NODES or max(cost.items) > LIST_ITEMS:
                break
            if (children := _children(worker, r, nodes, [(0, 1)] * len(cuts))) is None:
                break
            r, nodes = r + 1, children
    order: list[int] = []
    for above, cutting in enumerate(cuttings[r:], r):
        cuts[above * width : (above + 1) * width] = cutting.cuts
        order = [above * width + c for c in cutting.order if cutting.cuts[c] > 1] + order
    block = 1 if order else max(1, min(int(unit / (cuttings[r].subtree + 1e4)), len(nodes)))
    total = max(total, rule_of_thumb(plan.analysis)) if estimate.at_least else total
    return Schedule(r, tuple(nodes), block, tuple(cuts), tuple(order), total, estimate.at_least)


def direct_schedule(plan: Plan) -> Schedule:
    """The units of the direct scan."""
    scan, rows = direct_scan(plan.analysis), len(plan.analysis.rows)
    total = 12.0 * min(scan.size, 10**290)
    parts = power_of_two(total / min(max(total / 64, _LEAST_UNIT), UNIT), MAX_CUT)
    return Schedule(0, (b"",), 1, (*[1] * rows, parts, 1), (rows,), total)
