"""A join: which rows stand on which side, what couples of them are tested on, what it costs and how it is cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import log2, prod
from typing import TYPE_CHECKING

from qlp.analysis.case import Analysis
from qlp.constants import CUTS, KEY_LAGS, MATCH_CUT, MAX_CUT, MAX_PSD_BYTES, MOST_TAIL_BITS, NODE_CUT
from qlp.planning.cutting import MOST_WORK, SPLIT_PARTS, Cuts, Cutting, Sides, power_of_two
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung, tail_size
from qlp.planning.step import Code, Step
from qlp.planning.traffic import RungCost, Spent, Traffic
from qlp.words import counted

if TYPE_CHECKING:
    from qlp.planning.plans import Plan

ROUGH = 8  # frequencies tested in 16 bits first: more would reject little, since lists are short and bounds wide
_SELDOM = 0.01  # a list that seems always to be empty is taken to have this many entries
_LIST_ITEMS, _LIST_WORK = 6e6, 6e9  # a longer list, or a dearer one, is cut whatever that costs
LISTING_FILES = ("sort.c", "lifts.c")
FILES = (*LISTING_FILES, "lists.c", "meet.c", "strategies/join.c")


def slots(analysis: Analysis) -> list[int | None]:
    """Couples from the rows in slots 0 and 1 are matched against those from slots 2 and 3."""
    return [k for side in analysis.sides for k in (None, *side)[-2:]]


def psd_bytes(analysis: Analysis, rungs: Sequence[Rung]) -> int:
    """At how many frequencies a couple is tested. A second vector pays only if it is a quarter full."""
    tested = max(len(rung.frequencies) for rung in rungs)
    return MAX_PSD_BYTES if tested > 20 and len(analysis.rows) > 2 else MAX_PSD_BYTES // 2


def listing_work(traffic: Traffic, k: int) -> float:
    """The operations to list row k of a node: to tabulate the tails, walk the heads, and keep what passes."""
    own = traffic.lists[k]
    choices = 1 + own.lifts * own.maps / own.states / own.share
    tails, walked = min(choices, tail_size(log2(choices) + 2, MOST_TAIL_BITS)), own.lifts * own.maps**FITTED.rivals
    return float(
        own.states * (FITTED.state * own.bundles + FITTED.tail * tails * (120 + 2 * own.width))
        + FITTED.head * walked / own.share / tails * (150 + own.bundles * own.width / 6)
        + FITTED.lift * walked
        + FITTED.kept * own.passed * (200 + traffic.paf_work / 5)
        + FITTED.beaten * own.passed * (own.maps - 1) ** FITTED.beaters
    )


def spared(passed: Sequence[float], listing: Sequence[float]) -> list[float]:
    """The work on each list, given that none is made after one has come out empty. `passed` counts every image."""
    return [work * prod(min(earlier + _SELDOM, 1) for earlier in passed[:k]) for k, work in enumerate(listing)]


def groups(traffic: Traffic) -> list[float]:
    """For each row, the different PAFs in its list."""
    return [own.passed / homometric for own, homometric in zip(traffic.lists, traffic.homometric, strict=True)]


def _common_rows(traffic: Traffic) -> tuple[int, ...]:
    """Those whose free signs all cancel on the rung below, so that every node has the same state of them."""
    below = traffic.below.length
    if not below or not traffic.step.lists_rows_apart:
        return ()
    return tuple(k for k in traffic.rows if not traffic.counts.cells(k, below).bundles)


def _decimations_spared(traffic: Traffic, decimations: float, size: float) -> float:
    """The join skips some planes, and passes over a list for each other one. If most are empty, that spares little."""
    planes = 2 ** min(len(traffic.counts.odds(traffic.above.length).frequencies), KEY_LAGS)
    return max(decimations * (1 if traffic.doubles else min(size / planes, 1)), 1)


def cost(traffic: Traffic) -> RungCost:
    """Each side goes through the couples of its rows. The keys spare it some, and most of their images."""
    analysis, sizes = traffic.counts.analysis, groups(traffic)
    exchanges = 1 if traffic.below.length else len(analysis.exchanges)
    decimations = 1 if traffic.step.leads else traffic.new_decimations
    couple = FITTED.doubled_couple if traffic.doubles else FITTED.couple
    couple /= _decimations_spared(traffic, decimations, max(sizes)) * exchanges**FITTED.exchanges
    first, second = (
        (couple if len(side) > 1 else FITTED.single) * prod(sizes[k] for k in side) for side in analysis.sides
    )
    matches = traffic.matches * (decimations * exchanges) ** FITTED.images
    matching = FITTED.match * matches * sum(traffic.homometric) * (150 + traffic.paf_work / 2)
    items, listing = [own.passed for own in traffic.lists], [listing_work(traffic, k) for k in traffic.rows]
    listing = spared([own.passed * own.maps for own in traffic.lists], listing)
    answer = traffic.cost(items, listing, (first, second), matching)
    return replace(answer, common=_common_rows(traffic))


def least_list_cuts(cost: RungCost) -> list[int]:
    """Into how many parts each list of a join is cut, whatever that costs."""
    lists = zip(cost.items, cost.listing, strict=True)
    return [power_of_two(max(items / _LIST_ITEMS, work / _LIST_WORK)) for items, work in lists]


def cut(sides: Sides, cost: RungCost, above: float, unit: float) -> Cutting:
    """Cut the lists as little as memory and the size of a unit allow, then the matching, and then the children."""
    rows, most, lists = range(len(cost.items)), cost.match_parts, least_list_cuts(cost)
    own = cost.listing_for_a_node
    # A row that is alone on its side can be cut finely: each part only repeats the other side's work.
    alone = [(own[side[0]], side[0], s) for s, side in enumerate(sides) if len(side) == 1]
    fine = None
    if alone:
        work, fine, s = max(alone)
        work += cost.children * above if cost.step.signless else 0  # no list is kept for cuts to share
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
    wanted = min(join + cost.children * above, MOST_WORK) / parts / unit
    smallest = unit / 64 + 50 * sum(cost.items[k] / lists[k] for k in rows)  # each part makes its own buckets
    join_parts = power_of_two(wanted, min(most, join / parts / smallest))
    children = power_of_two(min(wanted, cost.children / parts) / join_parts / 1.4) if above else 1
    cuts = {NODE_CUT: children, MATCH_CUT: join_parts} | {k: lists[k] for k in reversed(slow_to_fast)}
    return Cutting(cuts, min(listing + join * children + cost.children * above, MOST_WORK))


def split(plan: Plan, r: int, cuts: Cuts, spent: Spent) -> tuple[int, int]:
    """The matching, if most of the work went there and it can be cut further; or else the dearest list."""
    may_cut_matching = cuts[r * CUTS + MATCH_CUT][1] * SPLIT_PARTS <= plan.most_match_parts(r)
    if may_cut_matching and 2 * sum(spent.listing) < spent.total:
        return MATCH_CUT, SPLIT_PARTS
    return max(plan.cut_rows(r), key=lambda k: spent.listing[k], default=MATCH_CUT), SPLIT_PARTS


def listing_words(rung: Rung) -> str:
    """How the rows are listed."""
    return f"uncompress each row, apply the PSD test at {counted(len(rung.frequencies), 'frequency')}"


def words(plan: Plan, r: int) -> list[str]:
    """Those of a join, with a leading row or without."""
    lines = [f"join: {listing_words(plan.rungs[r])}, and match the lists"]
    if plan.rungs[r].step.leads:
        leader = next(row.name for row in plan.analysis.rows if row.kind == plan.analysis.leader)
        lines.append(f"decimation: {leader} is listed up to the decimations")
    return lines


JOIN: Step = Step(
    name="join",
    matches_by="keys",
    mark="",
    spread=lambda lengths: [(length, JOIN) for length in lengths],
    words=words,
    code=lambda plan, r: Code("climb_join", "measure_join", "enumerate_lifts", FILES),
    cost=cost,
    match_parts=lambda plan, r: 1 << plan.rungs[r].key_lags,  # by the low plane
    cut=cut,
    split=split,
)

LEAD: Step = replace(
    JOIN,
    name="lead",
    leads=True,
    mark="d",
    spread=lambda lengths: [(lengths[0], LEAD), *((length, JOIN) for length in lengths[1:])],
    applies=lambda analysis, ladder, r: analysis.leader is not None,
    needs="a row that is a whole sequence and unlike the others",
    is_worth_trying=lambda analysis, ladder: len(analysis.decimations) > 1,
)
