"""Cut a search into work units that depend on the plan alone."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import product, takewhile
from math import prod

from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT, NODE_CUT
from qlp.planning.cutting import UNIT, Cuts, Cutting, cut_rungs, operations, power_of_two
from qlp.planning.plans import Plan
from qlp.planning.strategies.direct import direct_scan
from qlp.planning.strategies.stream import shorter_row, unshared
from qlp.planning.traffic import RungCost
from qlp.tune.model import effort_of
from qlp.tune.sampling import LIST_ITEMS, MEMORY, Estimate
from qlp.tune.times import Effort

_LEAST_UNIT = 2e7
_FRONTIER_WORK, _FRONTIER_NODES = 3e9, 1e5
_RANKED_NODES, _MAX_BATCH = 256, 1 << 16
_BLOCK = -1  # stands for the block of nodes, among the cuts


@dataclass(frozen=True)
class Schedule:
    """A unit is a block of nodes on one rung, with one part of each cut from that rung up."""

    rung: int
    nodes: tuple[bytes, ...]
    block: int
    cuts: tuple[int, ...]  # into how many parts: CUTS for each rung
    order: tuple[int, ...]  # the cuts into more than one part, the one that changes fastest first
    operations: float
    least_operations: float | None = None  # if the estimate is unsure: those that were fairly sampled
    batch: int = 1  # so many consecutive units stream past one table
    flipped: tuple[int, ...] = ()  # the nodes of a stream whose two rows trade cuts, so that the shorter is stored
    reporting: float = 0  # with `operations`, the fields of its effort
    entries: float = 0
    listing: float = 0
    filling: float = 0  # the share of the work that fills tables
    outer: int = 0  # so many cuts at the end of `order` change more slowly than the nodes: those of common lists
    longest_list: float = 0  # the states in it, of those that a unit joins

    @property
    def effort(self) -> Effort:
        """What it takes."""
        return Effort(self.operations, self.reporting, self.entries, self.listing)

    @property
    def at_least(self) -> bool:
        """Whether the estimate is unsure."""
        return self.least_operations is not None

    @cached_property
    def digits(self) -> dict[int, int]:
        """Those of a unit's number, the fastest first: each cut, and the block of nodes, with its count of values."""
        counts = [(c, self.cuts[c]) for c in self.order]
        counts.insert(len(counts) - self.outer, (_BLOCK, -(-len(self.nodes) // self.block)))
        return dict(counts)

    @cached_property
    def units(self) -> int:
        """The number of units."""
        return self.digits[_BLOCK] * prod(self.cuts)

    def unit(self, number: int) -> tuple[range, Cuts]:
        """The nodes, by number, and the cuts of a unit. Parts come in a scattered order, so early units are typical."""
        cuts, block = [(0, count) for count in self.cuts], 0
        for c, count in self.digits.items():
            number, digit = divmod(number, count)
            if c == _BLOCK:
                block = digit
            else:
                cuts[c] = ((digit + 1) * (count * 618 // 1000 | 1) % count, count)
        if block in self.flipped:
            at = self.rung * CUTS
            cuts[at], cuts[at + 1] = cuts[at + 1], cuts[at]
        return range(len(self.nodes))[block * self.block : (block + 1) * self.block], cuts

    def digest(self) -> str:
        """Equal for schedules with the same units."""
        units = self.rung, self.nodes, self.block, self.cuts, self.order, self.flipped, self.outer
        return hashlib.sha256(repr(units).encode()).hexdigest()


def _list_parts(cost: RungCost) -> list[int]:
    """Into how many parts each list must be cut, to fit in the memory that planning has."""
    return [power_of_two(items / LIST_ITEMS) for items in cost.items]


def _children(worker: Worker, r: int, rungs: int, nodes: list[bytes], parts: list[int]) -> list[bytes] | None:
    """All children of the nodes, unless they take far longer to find, or are far more, than was expected."""
    children: list[bytes] = []
    budget, cuts = 4 * _FRONTIER_WORK, [(0, 1)] * (rungs * CUTS)
    for node, indices in product(nodes, product(*map(range, parts))):
        cuts[r * CUTS : r * CUTS + len(parts)] = zip(indices, parts, strict=True)
        climb = worker.lift(r, node, cuts, children.append, int(4 * _FRONTIER_NODES), budget)
        budget -= climb[r].total
        if not climb.finished or len(children) >= 4 * _FRONTIER_NODES:
            return None
    return children


def _frontier(
    worker: Worker, rungs: Sequence[RungCost], cuttings: Sequence[Cutting], total: float, unit: float
) -> tuple[int, list[bytes]]:
    """Climb the cheap rungs. Gives the first that is left, and its nodes.

    A join of long lists is worth more effort if several units would each repeat it. They could otherwise share
    its lists only where memory holds them.
    """
    r, nodes, allowance = 0, [b""], min(max(total / 100, 2 * _LEAST_UNIT), _FRONTIER_WORK)
    while nodes and r + 1 < len(rungs) and cuttings[r].subtree > unit / 4:
        cost, parts = rungs[r], _list_parts(rungs[r])
        work = len(nodes) * cost.each * prod(map(float, parts)) / max(parts)
        allowance -= work
        is_repeated = cost.step.lists_rows_apart and max(parts) > 1 and cuttings[r].cuts[NODE_CUT] > 1
        is_cheap = work <= _FRONTIER_WORK if is_repeated else allowance >= 0 and max(parts) == 1
        if not is_cheap or len(nodes) * cost.children > _FRONTIER_NODES:
            break
        if (children := _children(worker, r, len(rungs), nodes, parts)) is None:
            break
        r, nodes = r + 1, children
    return r, nodes


def _ranked(worker: Worker, r: int, nodes: list[bytes]) -> tuple[list[bytes], list[int]]:
    """A stream's nodes, by the matches that they can expect for each operation; and the shorter row of each."""
    promise, shorter = {}, {}
    for node in nodes:
        items, work = worker.measure(r, node, 2)
        promise[node], shorter[node] = prod(items) / (sum(work) + 1), shorter_row(items)
    ranked = sorted(nodes, key=lambda node: -promise[node])
    return ranked, [shorter[node] for node in ranked]


def ladder_schedule(plan: Plan, kernel: Kernel, estimate: Estimate, stop: StopFlag, ranks: bool = True) -> Schedule:
    """Climb the cheap rungs now, and cut the rest into units: about a second each, and at least some hundreds.

    With `ranks`, a stream's most promising nodes come first. That changes neither the time nor the number of units.
    """
    total = operations(plan.analysis.sides, estimate.rungs)
    unit = min(max(total / 128, _LEAST_UNIT), UNIT)
    cuttings, cuts = cut_rungs(plan.analysis.sides, estimate.rungs, unit), [1] * (len(plan.rungs) * CUTS)
    with Worker(kernel, MEMORY, stop) as worker:
        r, nodes = _frontier(worker, estimate.rungs, cuttings, total, unit)
        streams, shorter = plan.rungs[r].step.shares_table, list[int]()
        if ranks and streams and 1 < len(nodes) <= _RANKED_NODES and cuttings[r].subtree > UNIT:
            nodes, shorter = _ranked(worker, r, nodes)
    order, outer = list[int](), list[int]()
    for above, cutting in enumerate(cuttings[r:], r):
        # Each part of this rung would repeat the rungs beneath. If those are dearer, a long unit is split as it runs.
        if estimate.rungs[above].total < sum(cost.total for cost in estimate.rungs[r:above]):
            continue
        own = unshared(estimate.rungs[above], cutting.cuts) if above > r else cutting.cuts
        for c, count in own.items():
            cuts[above * CUTS + c] = count
        used, common = [c for c, count in own.items() if count > 1], estimate.rungs[above].common
        order = [above * CUTS + c for c in used if c not in common] + order
        outer = [above * CUTS + c for c in used if c in common] + outer
    each = cuttings[r].subtree / prod(cuts[c] for c in outer) + 1e4
    block = 1 if order else max(1, min(int(unit / each), len(nodes)))
    batch, flipped, filling = 1, tuple[int, ...](), 0.0
    if streams:
        stored = shorter_row(estimate.rungs[r].items)
        of_table = (r * CUTS + MATCH_CUT, r * CUTS + stored)
        batch = min(prod(cuts[c] for c in takewhile(lambda c: c not in of_table, order)), _MAX_BATCH)
        flipped = tuple(number for number, row in enumerate(shorter) if row != stored and order)
        filling = estimate.rungs[r].listing[stored] / (cuttings[r].subtree + 1)
    schedule = Schedule(r, tuple(nodes), block, tuple(cuts), (*order, *outer), total, estimate.least, batch, flipped)
    effort = asdict(effort_of(plan.analysis, estimate.rungs))
    joins = ((above, cost) for above, cost in enumerate(estimate.rungs) if above >= r and cost.step.joins)
    longest = max((n / cuts[above * CUTS + k] for above, cost in joins for k, n in enumerate(cost.items)), default=0)
    return replace(schedule, **effort, filling=filling if batch > 1 else 0, outer=len(outer), longest_list=longest)


def direct_schedule(plan: Plan) -> Schedule:
    """The units of the direct scan."""
    total, cuts = 12.0 * min(direct_scan(plan.analysis).size, 10**290), [1] * CUTS
    cuts[MATCH_CUT] = power_of_two(total / min(max(total / 64, _LEAST_UNIT), UNIT))
    return Schedule(0, (b"",), 1, tuple(cuts), (MATCH_CUT,), total)
