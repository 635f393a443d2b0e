"""When a rung can be climbed by solving for signs, how large its equations are, and what it costs."""

from __future__ import annotations

from dataclasses import replace
from math import log, prod
from typing import TYPE_CHECKING

from qlp.analysis.case import MAX_SOLVED_SIGNS, Analysis, can_solve_signs
from qlp.constants import MAX_CUT
from qlp.planning.counting import amount
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung
from qlp.planning.step import Code, Step
from qlp.planning.strategies import join
from qlp.planning.strategies.mates import Mates, mates_of
from qlp.planning.traffic import RungCost, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

SEEN_LAGS = 64  # the solver has one word of equations


def count_moves(analysis: Analysis, rung: Rung) -> int:
    """The most unknowns that the rung's equations can have."""
    return sum(len(rung.lifts[analysis.kind_of(k)].level.moves()) for k in range(len(analysis.rows)))


def _row_work(traffic: Traffic) -> float:
    """The operations to take some lift of one row, and its PAF."""
    return 80 + traffic.paf_work / 8


def solving_work(traffic: Traffic, tries: float, moves: float, equations: int) -> tuple[float, float]:
    """For so many choices of states with 2^moves lifts each: the work on their linear solutions, and all the rest."""
    solutions, each = tries * amount((moves - equations) * log(2)), _row_work(traffic)
    solvable = min(tries, solutions / 2)
    setting_up = FITTED.solve * (tries * (len(traffic.rows) + moves) * each + solvable * (2000 + 3 * moves**2))
    checks = solutions / 2 ** min(equations, 16) * len(traffic.rows) * (40 + traffic.paf_work / 4)
    return FITTED.solution * solutions + 60 * solvable, setting_up + checks


def _images_tried(traffic: Traffic, mates: Mates) -> tuple[float, float]:
    """How many images of a node have imaginary parts that agree in their low bits, and the work of finding those."""
    counts, rung, rows = traffic.counts, traffic.rung, traffic.counts.analysis.rows
    a, b = (
        prod(traffic.below.homometric[k] * len(mates.maps[k]) for k in traffic.rows if rows[k].sequence == sequence)
        for sequence in (0, 1)
    )
    agreeing = 0.5 ** (counts.bits(rung, 0) - counts.bits(rung, 0, True))
    work = 3 * (a + b) * _row_work(traffic) + 10 * a * b
    return len(mates.orders) * a * b * agreeing, len(mates.orders) * work


def cost(traffic: Traffic) -> RungCost:
    """Each linear equation halves the lifts that are gone through."""
    counts, below, length = traffic.counts, traffic.below.length, traffic.above.length
    analysis, rung, tries = counts.analysis, traffic.rung, prod(traffic.below.homometric)
    mirrored = [counts.images(k, length) > counts.images(k, below) for k in traffic.rows]
    pairing = 0.0
    if analysis.has_mates:
        mates = mates_of(analysis, counts.levels(below))
        tries, pairing = _images_tried(traffic, mates)
        mirrored = [mates.mirrored[k] if counts.kinds[k].mated else mirrored[k] for k in traffic.rows]
    shares = sum(counts.log_share(k, below, length) for k in traffic.rows)  # the solver leaves those to the end
    moves = max((counts.log_lifts(below, length, traffic.rows) - shares) / log(2) - sum(mirrored), 0)
    equations = min(counts.bits(rung, 1) - counts.bits(rung, 0), SEEN_LAGS)
    solving, rest = solving_work(traffic, tries, moves, equations)
    return traffic.cost([0.0] * len(mirrored), [0.0] * len(mirrored), (solving, 0), rest + pairing)


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    doubles_to_the_top = 2 * ladder.below(r) == ladder.rungs[r][0] == analysis.problem.length
    return doubles_to_the_top and "signs" not in analysis.without and can_solve_signs(k.shape for k in analysis.kinds)


def _with_mates(plan: Plan, r: int) -> Plan:
    return replace(plan, mates=mates_of(plan.analysis, plan.rungs[r - 1].levels)) if plan.analysis.has_mates else plan


def _words(plan: Plan, r: int) -> list[str]:
    lines = ["signs: solve for the free signs modulo 2 and 4"]
    if plan.mates:
        lines.append("mates: try each image of the halves, and add the imaginary part of their PAF")
    return lines


def _code(plan: Plan, r: int) -> Code:
    if plan.mates:
        files = "strategies/signs.c", "strategies/mates.c"
        return Code("climb_mates", "measure_mates", None, files, "strategies/mates.h")
    return Code("climb_signs", "measure_signs", None, ("strategies/signs.c",))


SIGNS = Step(
    name="signs",
    matches_by="equations",
    mark="s",
    applies=_applies,
    needs=f"a last rung that doubles, and rows of {MAX_SOLVED_SIGNS} signs at most",
    with_tables=_with_mates,
    rules=lambda plan, r: ["signs", "mates"] if plan.mates else ["signs"],
    words=_words,
    code=_code,
    cost=cost,
    pace=0.65,
    match_parts=lambda plan, r: MAX_CUT,
    cut_rows=lambda plan, r: (),
    cut=join.cut,
    split=join.split,
)
