"""A join: which rows stand on which side, what couples of them are tested on, and what it costs."""

from collections.abc import Sequence
from dataclasses import replace
from math import log2, prod

from qlp.analysis.case import Analysis
from qlp.constants import MAX_PSD_BYTES
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung, tail_size
from qlp.planning.traffic import RungCost, Traffic

ROUGH = 8  # frequencies tested in 16 bits first: more would reject little, since lists are short and bounds wide
_SELDOM = 0.01  # a list that seems always to be empty is taken to have this many entries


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
    tails, walked = min(choices, tail_size(log2(choices) + 2, 11)), own.lifts * own.maps**FITTED.rivals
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
    return [own.passed / twins for own, twins in zip(traffic.lists, traffic.twins, strict=True)]


def _common_rows(traffic: Traffic) -> tuple[int, ...]:
    """Those whose free signs all cancel on the rung below, so that every node has the same state of them."""
    below = traffic.below.length
    if not below or traffic.step not in ("join", "lead"):  # an aimed list depends on the other rows
        return ()
    return tuple(k for k in traffic.rows if not traffic.counts.cells(k, below).bundles)


def cost(traffic: Traffic) -> RungCost:
    """Each side goes through the couples of its rows. The keys spare it some, and most of their images."""
    analysis, sizes = traffic.counts.analysis, groups(traffic)
    exchanges = 1 if traffic.below.length else len(analysis.exchanges)
    decimations = 1 if traffic.step in ("lead", "aim-lead") else traffic.new_decimations
    couple = (FITTED.doubled_couple if traffic.doubles else FITTED.couple) / decimations / exchanges**FITTED.exchanges
    first, second = (
        (couple if len(side) > 1 else FITTED.single) * prod(sizes[k] for k in side) for side in analysis.sides
    )
    matches = traffic.matches * (decimations * exchanges) ** FITTED.images
    matching = FITTED.match * matches * sum(traffic.twins) * (150 + traffic.paf_work / 2)
    items, listing = [own.passed for own in traffic.lists], [listing_work(traffic, k) for k in traffic.rows]
    listing = spared([own.passed * own.maps for own in traffic.lists], listing)
    return replace(traffic.cost(items, listing, (first, second), matching), common=_common_rows(traffic))
