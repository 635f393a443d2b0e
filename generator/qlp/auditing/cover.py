"""Check that the work units of a plan cover its space exactly once. A planted path alone does not show that."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import prod

from qlp.auditing.planting import Copies
from qlp.auditing.trial import AMPLE_MEMORY, Attempt
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT, NODE_CUT
from qlp.planning.cutting import Cuts
from qlp.planning.plans import Plan
from qlp.tune.prepare import Part
from qlp.tune.sampling import MEMORY
from qlp.tune.schedule import Schedule
from qlp.tune.shards import Shard

MOST_UNITS = 1 << 17  # up to here, every unit is gone through
_SHARDS = 7
_LEAST_PARTS = 4  # of a list's cut: in fewer, a pair would too often be in the right part by luck
_MOST_CHOICES = 1024  # of a copy for each row. Two rows get 32 each: enough to make either list the longer one
_SCANT_MEMORY = 5  # bytes: a list then overflows at so many states, and scatters the copies over several nodes


def _some_units(schedule: Schedule) -> set[int]:
    """All units or, of too many, the first and last thousand values of each digit of their numbers."""
    if schedule.units <= MOST_UNITS:
        return set(range(schedule.units))
    numbers, place = set[int](), 1
    for count in schedule.digits.values():
        numbers.update(place * digit for digit in (*range(count)[:1000], *range(count)[-1000:]))
        place *= count
    return numbers


def numbering_faults(schedule: Schedule) -> Iterator[str]:
    """Different numbers must give different units, and there must be as many as blocks times parts of the cuts."""
    numbers = _some_units(schedule)
    units = {(nodes, tuple(cuts)) for nodes, cuts in map(schedule.unit, numbers)}
    if len(units) < len(numbers):
        yield "two units are the same, so some other is missing"
    if any(count & count - 1 or not 0 <= index < count for _, cuts in units for index, count in cuts):
        yield "a unit has a part that its cut does not have"
    if schedule.units <= MOST_UNITS:
        visits = Counter(node for nodes, _ in units for node in nodes)
        if visits != dict.fromkeys(range(len(schedule.nodes)), prod(schedule.cuts)):
            yield "some node does not meet every part of the cuts once"
        shards = (Shard(k, _SHARDS).units(schedule.units, schedule.batch) for k in range(1, _SHARDS + 1))
        if sorted(unit for shard in shards for unit in shard) != sorted(numbers):
            yield "the shards do not share out the units"


def frontier_faults(part: Part, stop: StopFlag) -> Iterator[str]:
    """The nodes from which the units start must be all that the rungs below them have."""
    nodes, whole = [b""], [(0, 1)] * len(part.schedule.cuts)
    with Worker(part.kernel, MEMORY, stop) as worker:
        for r in range(part.schedule.rung):
            below, nodes = nodes, []
            for node in below:
                worker.lift(r, node, whole, nodes.append, sample=1 << 62)
    if Counter(nodes) != Counter(part.schedule.nodes):
        yield f"the units start from {len(part.schedule.nodes):,} nodes that are not the {len(nodes):,} of their rung"


def usable_cuts(plan: Plan, r: int) -> list[int]:
    """Those that a schedule, or the splitting of a unit, may use."""
    cuts = [*plan.cut_rows(r), *[MATCH_CUT] * (plan.most_match_parts(r) > 1), *[NODE_CUT] * (r + 1 < len(plan.rungs))]
    return [r * CUTS + c for c in cuts]


def _memory_faults(attempt: Attempt, cuts: Cuts) -> Iterator[str]:
    """A unit must report the same whether memory keeps the states of a node together or scatters them.

    A planted node has one state for each row, so each row in turn is given copies, on each rung that joins lists.
    """
    plan, first = attempt.part.plan, attempt.part.schedule.rung
    joined = [r for r, rung in enumerate(plan.rungs[:-1]) if r >= first and rung.step.joins]
    rows = len(plan.analysis.rows)
    ways = [Copies(r, k, round(_MOST_CHOICES ** (1 / rows))) for r in joined for k in (0, rows - 1)]

    def reported(copies: Copies, memory: int) -> set[bytes]:
        return set(replace(attempt, planting=attempt.planting.with_copies(copies)).reports(cuts, memory))

    none = Copies(0, 0, 1)  # this too lists the trail alone, and so may report fewer images of the pair than a trial
    expected = reported(none, AMPLE_MEMORY)
    for copies in ways or [none]:
        if any(reported(copies, memory) != expected for memory in (AMPLE_MEMORY, _SCANT_MEMORY)):
            yield "what a unit reports of a planted pair depends on its memory"
            return


def _halving_faults(attempt: Attempt, cuts: list[tuple[int, int]], counts: dict[int, int]) -> Iterator[str]:
    """Halve these cuts in place, until they have so many parts. Two halves must report just what their whole did."""
    whole = attempt.reports()
    for c, parts in counts.items():
        while cuts[c][1] < parts:
            index, count = cuts[c]
            halves = [[*cuts[:c], (index + count * half, 2 * count), *cuts[c + 1 :]] for half in (0, 1)]
            first, second = map(attempt.reports, halves)
            if first + second != whole:
                how = "loses" if whole - (first + second) else "repeats"
                yield f"cut {c % CUTS} on rung {c // CUTS}, into {2 * count} parts, {how} a planted pair"
                return
            cuts[:], whole = (halves[0], first) if first else (halves[1], second)


def second_faults(attempt: Attempt) -> list[str]:
    """A stream takes its second compressions only where its matches are cut, so a trial alone does not reach them."""
    plan = attempt.part.plan
    counts = {r * CUTS + MATCH_CUT: 2 for r, rung in enumerate(plan.rungs) if rung.step.streams}
    return list(_halving_faults(attempt, [(0, 1)] * len(attempt.part.schedule.cuts), counts)) if plan.second_cut else []


def cut_faults(attempt: Attempt) -> list[str]:
    """Halve each cut in turn, at least as often as the schedule does, down to a unit that holds the pair.

    The unit then runs with other memory.
    """
    plan, schedule = attempt.part.plan, attempt.part.schedule
    usable = [c for r in range(schedule.rung, len(plan.rungs)) for c in usable_cuts(plan, r)]
    least = {c: _LEAST_PARTS if c % CUTS < MATCH_CUT else 2 for c in sorted({*usable, *schedule.order})}
    cuts, counts = [(0, 1)] * len(schedule.cuts), {c: max(schedule.cuts[c], own) for c, own in least.items()}
    return list(_halving_faults(attempt, cuts, counts)) or list(_memory_faults(attempt, cuts))
