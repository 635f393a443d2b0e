"""When a search can choose the supports of the compression to l/2 before their signs, and what that costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import log, prod
from typing import TYPE_CHECKING

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.density import paf_vectors, some_psds
from qlp.planning.bundles import Level, level_of
from qlp.planning.counting import Counts, amount
from qlp.planning.fitted import FITTED
from qlp.planning.gf2 import basis_of
from qlp.planning.rungs import Rung, build_rung, shared_bits
from qlp.planning.step import Code, Rungs, Step
from qlp.planning.strategies.join import FILES, JOIN, LISTING_FILES
from qlp.planning.strategies.signs import SEEN_LAGS, SIGNS, solving_work
from qlp.planning.traffic import RungCost, Stage, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

MAX_TABLE_BITS = 20  # the supports of each half, and the couples of them, are tabulated
MAX_LIST_BITS = 26  # the supports of each of four halves are listed


def _rank(vectors: Array) -> int:
    """The rank over GF(2)."""
    return len(basis_of(sum(bit % 2 << k for k, bit in enumerate(vector)) for vector in vectors.tolist()))


def _toggles(rung: Rung, level: Level) -> Array:
    """What setting each bundle of two signs to 0 does to the low plane of the key."""
    example = level.example()[None]
    others = example - 2 * level.vectors[[b for b, bundle in enumerate(level.bundles) if bundle.size == 2]]
    changes = (rung.lags.of(others) - rung.lags.of(example))[:, : rung.key_lags + 1]
    return np.asarray(changes >> np.array(rung.shifts[: rung.key_lags + 1]))[:, 1:]


def _halves_fit_a_table(analysis: Analysis, supports: Rung, levels: list[Level]) -> bool:
    """Whether the lone row leaves the low plane to the halves, and the couples of them that make it up are few."""
    (lone,), halves = analysis.sides
    own = shared_bits(analysis, [(analysis.rows[lone].kind.weight, levels[lone])], supports.lags, by_signs=False)
    toggles = [_toggles(supports, levels[k]) for k in halves]
    return (
        all(own[t] > supports.shifts[t] for t in range(1, supports.key_lags + 1))
        and max(*map(len, toggles), sum(map(len, toggles)) - _rank(np.concatenate(toggles))) <= MAX_TABLE_BITS
    )


def supports_suffice(analysis: Analysis) -> bool:
    """Whether the supports decide all keys, and are those of four halves, or of a lone row and two short halves."""
    length, rows = analysis.problem.length, analysis.rows
    if length % 2 or length < 6 or len(rows) < 3 or analysis.has_mates or analysis.without & {"supports", "residues"}:
        return False
    halves, most = (range(4), MAX_LIST_BITS) if len(rows) == 4 else (analysis.sides[1], MAX_TABLE_BITS)
    if any(row.kind.shape.components > 1 for row in rows) or any(
        rows[k].kind.shape.free > 2 * most + 2 for k in halves
    ):
        return False
    supports = build_rung(analysis, length // 2, (), SUPPORTS)
    signs = build_rung(analysis, length // 2, supports.levels, SIGNING)
    levels = [supports.lifts[analysis.kind_of(k)].level for k in range(len(rows))]
    return (
        # No entry mixes bundles, so that the norm ignores signs; and so do both planes.
        all(level.is_unmixed() for level in levels)
        and all(bundle.size <= 2 for level in levels for bundle in level.bundles)
        and all(signs.shifts[t] >= supports.shifts[t] + 2 for t in range(1, supports.key_lags + 1))
        and (len(rows) == 4 or _halves_fit_a_table(analysis, supports, levels))
    )


def _choices(counts: Counts, length: int) -> list[int]:
    """For each row, how many of its bundles may be 0."""
    levels = (level_of(kind.shape, length, None) for kind in counts.kinds)
    return [sum(bundle.size == 2 for bundle in level.bundles) for level in levels]


def _lists(counts: Counts, length: int) -> list[float]:
    """For each row, its supports that could have signs. A map and its negative act alike, and halves take no maps."""
    lists = []
    for k, (row, bits) in enumerate(zip(counts.analysis.rows, _choices(counts, length), strict=True)):
        images = 1 if row.is_half else max(counts.images(k, length) / 2, 1)
        lists.append(amount(bits * log(2)) / images / (FITTED.unsigned if row.kind.shape.constraints else 1))
    return lists


def _different_lags(counts: Counts, length: int) -> int:
    """Of those in a key. A multiplier makes the PAFs at some lags equal, and then they test the same thing."""
    pafs = np.concatenate([paf_vectors(some_psds(shape), length) for shape in counts.analysis.shapes])
    return len({lag.tobytes() for lag in pafs.T[1 : counts.outline(0, length, SUPPORTS).key_lags + 1]})


def found(counts: Counts, length: int) -> Stage:
    """The choices of supports whose keys add up: the norm, and two bits at each lag."""
    decimations = counts.decimations(length)
    share = FITTED.supports / sum(_choices(counts, length)) ** 0.5 / 4 ** _different_lags(counts, length)
    images = decimations * (len(counts.analysis.exchanges) if len(counts.kinds) == 4 else 1)
    return Stage(length, decimations, share * prod(_lists(counts, length)) / images)


def cost(traffic: Traffic) -> RungCost:
    """Four halves are joined by key. A lone row's supports are looked up in a table of the other two."""
    analysis, lists = traffic.counts.analysis, _lists(traffic.counts, traffic.above.length)
    listing = [size * (350 + traffic.paf_work / 5) for size in lists]
    first, second = (prod(lists[k] for k in side) / traffic.new_decimations for side in analysis.sides)
    if len(lists) == 4:
        return traffic.cost(
            lists, listing, (FITTED.support_couple * first, FITTED.support_couple * second), 300 * traffic.above.nodes
        )
    lone = analysis.sides[0][0]
    listing[lone] = FITTED.support * lists[lone]
    table = 400 * second * traffic.new_decimations / 2 ** _different_lags(traffic.counts, traffic.above.length)
    return traffic.cost([0.0] * 3, listing, (0, table), 300 * traffic.above.nodes)


def _signing_cost(traffic: Traffic) -> RungCost:
    """That of the next rung, which gives the supports their signs. About half of the bundles that may be 0 are."""
    counts, length = traffic.counts, traffic.above.length
    bundles = sum(counts.cells(k, length).bundles - 1 for k in traffic.rows)
    moves = bundles - sum(_choices(counts, length)) / 2 + FITTED.signed
    solving, rest = solving_work(traffic, 1, moves, min(len(counts.odds(length).frequencies), SEEN_LAGS))
    return traffic.cost([0.0] * len(traffic.rows), [0.0] * len(traffic.rows), (solving, 0), rest)


def _spread(lengths: Sequence[int]) -> Rungs:
    """The first length takes two rungs: for its supports, and for their signs."""
    return [(lengths[0], SUPPORTS), (lengths[0], SIGNING), *((length, JOIN) for length in lengths[1:])]


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    return ladder.steps == [SUPPORTS, SIGNING, SIGNS] and supports_suffice(analysis)


def _tabulates(plan: Plan) -> bool:
    """Whether the supports of a lone row are looked up in a table of the other two."""
    return len(plan.analysis.rows) == 3


def _code(plan: Plan, r: int) -> Code:
    if _tabulates(plan):
        return Code("climb_supports", "measure_supports", "enumerate_lifts", (*LISTING_FILES, "strategies/supports.c"))
    return Code("climb_join", "measure_join", "enumerate_supports", (*FILES, "strategies/supports.c"))


SUPPORTS: Step = replace(
    JOIN,
    name="supports",
    signless=True,
    mark="z",
    spread=_spread,
    applies=_applies,
    needs='the rungs l/2 and l, "s", and four halves, or a binary row and two short ones',
    is_worth_trying=lambda analysis, ladder: ladder.lengths[0] % 2 == 1,
    rules=lambda plan, r: ["supports"],
    words=lambda plan, r: ["supports: choose which entries are 0, and match the PAFs modulo powers of 2"],
    code=_code,
    cost=cost,
    found=found,
    match_parts=lambda plan, r: 1 if _tabulates(plan) else JOIN.match_parts(plan, r),
    cut_rows=lambda plan, r: plan.analysis.sides[0] if _tabulates(plan) else JOIN.cut_rows(plan, r),
)

SIGNING = replace(SIGNS, mark="", applies=lambda analysis, ladder, r: True, cost=_signing_cost)
