"""How the work on each rung is cut so that its parts are short and fit in memory, and what that adds to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, log2, prod

from qlp.constants import MATCH_CUT, MAX_CUT, NODE_CUT
from qlp.planning.traffic import RungCost

UNIT = 2e9  # operations in a unit of a long search: about a second
STREAM_UNIT = 4 * UNIT  # each part of a stream's side makes its bitmaps again
_LIST_ITEMS, _LIST_WORK = 6e6, 6e9  # a longer list, or a dearer one, is cut whatever that costs
_TABLE_ITEMS, _TABLE_WORK = 2e9, 4e12  # the same for a stream's table: 20 GiB, and about half a core-hour
_SCANS = 12  # a unit of a keyed stream has about this many times the work of its scan
_MOST = 1e300

Sides = tuple[tuple[int, ...], tuple[int, ...]]  # the rows on each side of a join


def power_of_two(least: float, most: float = MAX_CUT) -> int:
    """The first power of 2 that reaches `least`, unless that passes `most`."""
    return 1 << max(0, ceil(min(log2(max(least, 1)) - 1e-9, int(log2(max(min(most, MAX_CUT), 1))))))


@dataclass(frozen=True)
class Cutting:
    """How to cut one node's work on a rung, and what the node costs with all that lies above it."""

    cuts: dict[int, int]  # the one that changes fastest first
    subtree: float


def shorter_row(items: Sequence[float]) -> int:
    """Of a stream's two rows, the one with the shorter list."""
    return int(items[1] < items[0])


def table_cuts(cost: RungCost) -> tuple[int, int]:
    """Into how many parts a stream's table is cut, so that shards can share it: by the stored row, and by seconds."""
    stored = shorter_row(cost.items)
    parts = power_of_two(max(cost.listing[stored] / _TABLE_WORK, cost.items[stored] / _TABLE_ITEMS))
    seconds = min(parts, cost.second_parts)
    return parts // seconds, seconds


def _cut_stream(cost: RungCost, above: float, unit: float) -> Cutting:
    """Each part of the stored row, which is the one with the coarser cut, streams the other again."""
    stored, (tables, seconds) = shorter_row(cost.items), table_cuts(cost)
    streaming, beyond = cost.listing[1 - stored] * tables, min(cost.matching + cost.children * above, _MOST)
    unit = max(unit, min(STREAM_UNIT, cost.nodes * streaming / 16))
    streams = power_of_two(max((streaming + beyond) / tables / seconds / unit, 2 * tables - 1))
    subtree = min(cost.listing[stored] + sum(cost.sides) + streaming + beyond, _MOST)
    return Cutting({1 - stored: streams, MATCH_CUT: seconds, stored: tables}, subtree)


def unshared(cost: RungCost, cuts: dict[int, int]) -> dict[int, int]:
    """A stream above the units' first rung shares no table. Each part fills its own, so there must be few."""
    if cost.step != "stream":
        return cuts
    stored = shorter_row(cost.items)
    most = max(power_of_two(cost.listing[1 - stored] / (cost.listing[stored] + 1)), 2 * cuts[stored] - 1)
    return cuts | {1 - stored: min(cuts[1 - stored], most)}


def _cut_keyed(cost: RungCost, above: float, unit: float) -> Cutting:
    """Each part of the keys scans all the supports again, and repeats nothing else."""
    scan = cost.sides[0]
    rest = min(cost.each - scan + cost.children * above, _MOST)
    parts = power_of_two(rest / max(unit, _SCANS * scan), cost.match_parts)
    return Cutting({MATCH_CUT: parts}, rest + parts * scan)


def least_list_cuts(cost: RungCost) -> list[int]:
    """Into how many parts each list of a join is cut, whatever that costs."""
    lists = zip(cost.items, cost.listing, strict=True)
    return [power_of_two(max(items / _LIST_ITEMS, work / _LIST_WORK)) for items, work in lists]


def _cut_join(sides: Sides, cost: RungCost, above: float, unit: float) -> Cutting:
    rows, most, lists = range(len(cost.items)), cost.match_parts, least_list_cuts(cost)
    own = cost.listing_for_a_node
    # A row that is alone on its side can be cut finely: each part only repeats the other side's work.
    alone = [(own[side[0]], side[0], s) for s, side in enumerate(sides) if len(side) == 1]
    fine = None
    if alone:
        work, fine, s = max(alone)
        work += cost.children * above if cost.step == "supports" else 0  # no list is kept for cuts to share
        repeated = cost.sides[1 - s] + 5 * sum(cost.items[k] for k in sides[1 - s])
        lists[fine] = max(lists[fine], power_of_two(work / max(unit, 6 * repeated)))
    while True:
        parts = prod(map(float, lists))
        join = cost.matching + sum(cost.sides[s] * prod(float(lists[k]) for k in sides[1 - s]) for s in (0, 1))
        longest = max(rows, key=lambda k: cost.items[k] / lists[k])
        if join / parts / most <= 2 * unit or cost.items[longest] <= lists[longest] or lists[longest] > MAX_CUT // 2:
            break
        lists[longest] *= 2
    slow_to_fast = sorted(rows, key=lambda k: (k not in cost.common, k == fine))
    passes = prod(float(lists[k]) for k in cost.common)  # over the nodes: one for each part of the common lists
    listing, repeats = 0.0, 1.0
    for k in slow_to_fast:
        listing += own[k] * (repeats if lists[k] > 1 else 1 if k in cost.common else passes)
        repeats *= lists[k]
    wanted = min(join + cost.children * above, _MOST) / parts / unit
    smallest = unit / 64 + 50 * sum(cost.items[k] / lists[k] for k in rows)  # each part makes its own buckets
    join_parts = power_of_two(wanted, min(most, join / parts / smallest))
    children = power_of_two(min(wanted, cost.children / parts) / join_parts / 1.4) if above else 1
    cuts = {NODE_CUT: children, MATCH_CUT: join_parts} | {k: lists[k] for k in reversed(slow_to_fast)}
    return Cutting(cuts, min(listing + join * children + cost.children * above, _MOST))


def cut_rungs(sides: Sides, rungs: Sequence[RungCost], unit: float) -> list[Cutting]:
    """For units of about so many operations."""
    cuttings: list[Cutting] = []
    for cost in reversed(rungs):
        cut = {"stream": _cut_stream, "keyed": _cut_keyed}.get(cost.step, partial(_cut_join, sides))
        cuttings.insert(0, cut(cost, cuttings[0].subtree if cuttings else 0, unit))
    return cuttings


def operations(sides: Sides, rungs: Sequence[RungCost]) -> float:
    """The work on these rungs, with all that their cuts repeat."""
    return cut_rungs(sides, rungs, UNIT)[0].subtree
