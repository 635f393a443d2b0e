"""Aiming a lone row: what the two halves that face it say about its lifts, before any is listed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import log2
from typing import TYPE_CHECKING, NamedTuple

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.constants import NORM_BITS, TABLE_LAGS
from qlp.planning.bundles import Level
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Lift, Rung, shared_bits, tail_size
from qlp.planning.skeleton import SkeletonSpace, possible_skeletons
from qlp.planning.step import Code, Rungs, Step
from qlp.planning.strategies import join
from qlp.planning.strategies.join import JOIN, LEAD
from qlp.planning.traffic import RungCost, Traffic

if TYPE_CHECKING:
    from qlp.planning.plans import Plan

MAX_PATTERN_BITS = 40
SKELETON_WORD = 64  # bits that hold a compressed skeleton


class Skeletons(NamedTuple):
    """The skeletons that the sequence of the two halves may have, and how the halves make the compression of one."""

    space: SkeletonSpace
    start: int  # the compression with every bundle at its greatest value
    steps: tuple[tuple[int, ...], ...]  # for each half: what lowering each of its bundles by 2 adds


class Aim(NamedTuple):
    """How the last row is listed on one rung."""

    by_norms: bool  # whether the couples of halves bound its norm
    skeletons: Skeletons | None  # if its lifts are solved from their keys: what selects the couples of halves
    first: tuple[int, ...]  # the lags where the low plane is the same in all lifts of a state or, by key, is linear
    second: tuple[int, ...]  # the lags where all lifts with one pattern agree in the high plane
    tail: int  # how many choices of the last bundles to tabulate

    @property
    def by_patterns(self) -> bool:
        """Whether its values modulo 4 are chosen first: always, unless it is solved from its keys."""
        return self.skeletons is None


def can_aim(analysis: Analysis) -> bool:
    """Whether one whole sequence faces two halves."""
    return len(analysis.rows) == 3


def lone_last(analysis: Analysis) -> Analysis:
    """The same rows with the whole sequence last, so that the halves are listed before it."""
    order = sorted(range(3), key=lambda k: not analysis.rows[k].is_half)
    exchanges = tuple(tuple(order.index(exchange[k]) for k in order) for exchange in analysis.exchanges)
    return replace(analysis, rows=tuple(analysis.rows[k] for k in order), exchanges=exchanges)


def _skeletons(analysis: Analysis, rung: Rung) -> Skeletons | None:
    """The skeletons on the rung at l/2, if the compressions decide their equations."""
    *halves, lone = analysis.rows
    shapes = analysis.shapes[1 - lone.sequence], analysis.shapes[lone.sequence], lone.kind.shape
    may_change_places = halves[0].kind.mated and halves[0].kind == halves[1].kind  # and take each other's images
    if may_change_places or (space := possible_skeletons(*shapes, rung.below)) is None:
        return None

    def where(odd: Array, shift: int) -> int:
        return sum(1 << (int(j) + shift) % rung.length for j in odd.nonzero()[0])

    # An entry of the compression is 0 where the half has two different signs.
    start, steps = 0, []
    for row in halves:
        level = rung.lifts[analysis.kinds.index(row.kind)].level
        start ^= where(level.example()[0] == 0, row.shift)
        steps.append(tuple(where(vector[0] % 2, row.shift) for vector in level.vectors[:-1]))
    return Skeletons(space, start, tuple(steps))


def _linear_lags(rung: Rung, weight: int, level: Level) -> tuple[int, ...]:
    """The lags where the low plane is linear in the moves, however often each is made."""
    moves = rung.lags.fold(level.moves())
    crossings = 2 * weight * rung.lags.polar_bits(moves, moves)
    return tuple(t for t in range(1, rung.key_lags + 1) if crossings[t] % (1 << rung.shifts[t]) == 0)


def _has_norms(rung: Rung, weight: int, level: Level) -> bool:
    """Whether the bundles' norms add up to the row's, 16 bits hold that of any lift, and a key that of a solution."""
    largest = sum(norm * max(bundle.size, 3) ** 2 for bundle, norm in zip(level.bundles, level.norms(), strict=True))
    largest += int((level.vectors[-1] ** 2).sum())
    return level.is_unmixed() and 2 * weight * largest < 1 << 15 and rung.totals[0] >> rung.shifts[0] < 1 << NORM_BITS


def _steps_are_apart(rung: Rung, level: Level) -> bool:
    """Whether each move changes at most two bundles, and the folded norm whatever the other moves do."""
    parents = [bundle.parent for bundle in level.bundles if bundle.parent >= 0]
    moved = rung.lags.fold(level.moves()) != 0
    return all(parents.count(parent) <= 2 for parent in parents) and bool(moved.sum(axis=0).max() <= 1)


def _by_keys(analysis: Analysis, rung: Rung, lift: Lift, weight: int) -> Aim | None:
    if "keys" in analysis.without or 2 * rung.length != analysis.problem.length or rung.length > SKELETON_WORD:
        return None
    if lift.equations or not _has_norms(rung, weight, lift.level) or not _steps_are_apart(rung, lift.level):
        return None
    if (skeletons := _skeletons(analysis, rung)) is None:
        return None
    return Aim(False, skeletons, _linear_lags(rung, weight, lift.level), (), lift.tail)


def _by_patterns(analysis: Analysis, rung: Rung, lift: Lift, weight: int) -> Aim | None:
    sizes, lags = [bundle.size for bundle in lift.level.chosen()], range(1, rung.key_lags + 1)
    # With bundles of one or two signs, a pattern would leave too few lifts to repay tabulating their tails.
    if "patterns" in analysis.without or len(sizes) > min(sum(sizes) / 3, MAX_PATTERN_BITS):
        return None
    of_state, of_pattern = (
        shared_bits(analysis, [(weight, level)], rung.lags, by_signs=False)
        for level in (lift.level, replace(lift.level, patterned=True))
    )
    first = tuple(t for t in lags if min(of_state[t], of_pattern[t]) > rung.shifts[t])
    second = tuple(t for t in lags[:TABLE_LAGS] if of_pattern[t] > rung.shifts[t] + 1)
    # With fewer bits to match on, there are too many couples to go through.
    by_norms = "norms" not in analysis.without and 2 * len(first) >= len(lags) and _has_norms(rung, weight, lift.level)
    return Aim(by_norms, None, first, second, tail_size(sum(log2(size + 1) - 1 for size in sizes), 14))


def aim_of(analysis: Analysis, rung: Rung) -> Aim | None:
    """The aim on a rung of an analysis from `lone_last`, if it has any."""
    kind = analysis.rows[-1].kind
    lift = rung.lifts[analysis.kinds.index(kind)]
    if not lift.level.chosen():
        return None
    return (_by_keys if rung.lags.folded else _by_patterns)(analysis, rung, lift, kind.weight)


def cost(traffic: Traffic) -> RungCost:
    """That of the join, with the lone row's list made shorter or cheaper by its aim."""
    plain, lone = join.cost(traffic), traffic.lists[-1]
    if not (aim := aim_of(traffic.counts.analysis, traffic.rung)):
        return plain
    sizes, items, listing = join.groups(traffic), plain.items[-1], plain.listing[-1]
    couples = sizes[0] * sizes[1] / 2 ** len(aim.first)
    if aim.skeletons:
        share, listing = (
            min(couples / (items + 1), 1),
            FITTED.aimed_lift * lone.states * (lone.bundles**2 + sum(sizes[:2])),
        )
        plain = replace(
            plain,
            matching=FITTED.fitting_skeletons * plain.matching,
            children=FITTED.fitting_skeletons * plain.children,
        )
    else:
        # The fewer couples there are for each key, the less norm the best of them leaves.
        share = min(FITTED.normed * (couples / 2 ** len(aim.second)) ** FITTED.norms, 1) if aim.by_norms else 1
        patterns = lone.states * 2 ** len(traffic.rung.lifts[traffic.counts.analysis.kind_of(2)].level.chosen())
        kept = FITTED.kept * items * (200 + traffic.paf_work / 5)
        listing = FITTED.pattern * patterns * (lone.bundles + aim.tail / lone.maps) + 4 * couples * aim.by_norms
        listing += FITTED.patterned * lone.lifts * share**FITTED.bounded + share * kept
    is_bounded = aim.skeletons or aim.by_norms
    sides = (share * plain.sides[0], FITTED.aimed_couple * plain.sides[1]) if is_bounded else plain.sides
    return replace(plain, items=(*plain.items[:2], share * items), listing=(*plain.listing[:2], listing), sides=sides)


def _with_aim(plan: Plan, r: int) -> Plan:
    return replace(plan, aims=(*plan.aims[:r], aim_of(plan.analysis, plan.rungs[r]), *plan.aims[r + 1 :]))


def _ways(aim: Aim | None) -> dict[str, str]:
    """The rules by which the lone row is listed, each in words."""
    ways = {}
    if aim and aim.by_patterns:
        ways["patterns"] = "by patterns modulo 4"
    if aim and aim.by_norms:
        ways["norms"] = "within the norm that the halves leave"
    if aim and aim.skeletons:
        ways["keys"] = "by solving for the keys that the halves leave"
    return ways


def _words(plan: Plan, r: int) -> list[str]:
    lines = join.words(plan, r)
    if ways := _ways(plan.aims[r]):
        lines.append(f"aims: {plan.analysis.rows[-1].name} is listed {', '.join(ways.values())}")
    return lines


def _code(plan: Plan, r: int) -> Code:
    if not plan.aims[r]:
        return JOIN.code(plan, r)
    return Code("climb_join", "measure_aims", "enumerate_aims", (*join.FILES, "strategies/aims.c"), "strategies/aims.h")


def _leading_unless_doubling(lengths: Sequence[int]) -> Rungs:
    """Above a doubling rung, too few decimations fix a state to repay their tables."""
    return [(length, AIM if length == 2 * below else AIM_LEAD) for below, length in pairwise((0, *lengths))]


AIM: Step = replace(
    JOIN,
    name="aim",
    aims=True,
    mark="a",
    spread=lambda lengths: [(length, AIM) for length in lengths],
    applies=lambda analysis, ladder, r: can_aim(analysis),
    needs="a row that is a whole sequence, against two halves",
    with_tables=_with_aim,
    rules=lambda plan, r: _ways(plan.aims[r]),
    words=_words,
    code=_code,
    cost=cost,
    compiling=4e8,
    match_parts=lambda plan, r: 1 if plan.fixed_lags(r) else JOIN.match_parts(plan, r),
)

AIM_LEAD: Step = replace(
    AIM,
    name="aim-lead",
    leads=True,
    mark="ad",
    spread=_leading_unless_doubling,
    applies=lambda analysis, ladder, r: can_aim(analysis) and LEAD.applies(analysis, ladder, r),
    is_worth_trying=LEAD.is_worth_trying,
)
