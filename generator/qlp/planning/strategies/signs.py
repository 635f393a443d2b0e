"""When a rung can be climbed by solving for signs, how large its equations are, and what it costs."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import log, prod
from operator import and_
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qlp.analysis.case import MAX_SOLVED_SIGNS, Analysis, can_solve_signs
from qlp.constants import MAX_CUT, MOST_PLANE_LAGS, MOST_PREFIX_BITS, SECOND_SCAN_FROM
from qlp.planning.bundles import Level
from qlp.planning.counting import amount
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import MAX_SHIFT, Rung, mated_levels
from qlp.planning.step import Code, Step
from qlp.planning.strategies import join
from qlp.planning.strategies.mates import Mates, mates_of
from qlp.planning.traffic import RungCost, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

SEEN_LAGS = 64  # the solver has one word of equations
LEAST_LEFT = 24  # the variables that a prefix must leave to each scan: with fewer, setting up takes what is saved
_LEAST_PREFIX = 2  # bits: one alone has no image that it decides
FILES = ("gf2/quadratic.c", "strategies/moves.c", "strategies/signs.c")


class Prefix(NamedTuple):
    """`Prefix` of tables.h."""

    row: int
    shift: int
    least_left: int
    lags: list[int]
    equations: list[int]


def count_moves(analysis: Analysis, rung: Rung) -> int:
    """The most unknowns that the rung's equations can have."""
    return sum(len(rung.levels[analysis.kind_of(k)].sign_moves()) for k in range(len(analysis.rows)))


@lru_cache(8)
def standing_lags(analysis: Analysis, rung: Rung) -> dict[int, int]:
    """For each entry of the PAF that varies on the rung, the first that is equal to it in every state of every row.

    Multipliers make many such. On a rung that doubles, one that is its negative will do.
    """
    forms: list[list[bytes]] = [[] for _ in rung.shifts]
    for level in (*rung.levels, *mated_levels(analysis, rung.below, rung.length)):
        vectors = rung.lags.fold(level.vectors)
        u, v, entries, values = rung.lags.polar(vectors, vectors)
        terms = np.stack([u, v, values], axis=1)[np.argsort(entries, kind="stable")]
        ends = np.cumsum(np.bincount(entries, minlength=len(forms)))
        for form, own in zip(forms, np.split(terms, ends[:-1]), strict=True):
            own[:, 2] *= np.sign(own[0, 2]) if rung.lags.folded and len(own) else 1
            form.append(own.tobytes())
    first: dict[tuple[int | bytes, ...], int] = {}
    varying = ((t, shift) for t, shift in enumerate(rung.shifts) if shift < MAX_SHIFT)
    return {t: first.setdefault((shift, *forms[t]), t) for t, shift in varying}


def equation_lags(analysis: Analysis, rung: Rung) -> list[int]:
    """The entries that each give an equation. Where the rows have equations of their own, they leave some room."""
    most = MOST_PLANE_LAGS if any(lift.equations for lift in rung.lifts) else SEEN_LAGS
    return sorted(set(standing_lags(analysis, rung).values()))[:most]


def prefix_of(analysis: Analysis, rung: Rung) -> Prefix | None:
    """The prefix by which the rung can use the decimations that its nodes keep, if a scan can be long enough for that.

    Its lags are one orbit of a decimation, in order, since then each image of the prefix overlaps it the most.
    """
    equations = equation_lags(analysis, rung)
    if not rung.lags.folded or analysis.has_mates or count_moves(analysis, rung) - len(equations) <= LEAST_LEFT:
        return None
    length, half, standing = rung.length, rung.below, standing_lags(analysis, rung)

    def orbit(lag: int, h: int) -> dict[int, int]:
        """For each equation that the orbit meets, its lag; up to one that repeats, or whose bit is another."""
        met: dict[int, int] = {}
        while len(met) < MOST_PREFIX_BITS and 2 * lag != half:
            entry = standing.get(min(lag, half - lag))
            if entry not in equations or entry in met or rung.shifts[entry] != rung.shifts[next(iter(met), entry)]:
                break
            met[entry] = lag
            lag = min(h * lag % length, -h * lag % length)
        return met

    longest = max((orbit(lag, h) for lag in (1, 2) for h in analysis.decimations), key=len)
    if len(longest) < _LEAST_PREFIX:
        return None
    row = max(range(len(analysis.rows)), key=lambda k: len(rung.levels[analysis.kind_of(k)].sign_moves()))
    shift = rung.shifts[next(iter(longest))]
    return Prefix(row, shift, LEAST_LEFT, list(longest.values()), [equations.index(entry) for entry in longest])


def parts_of(level: Level) -> list[int]:
    """For each move, its part. The real entries of a skeleton's row can be negated without the imaginary ones."""
    vectors = [level.vector_of(move) for move in level.sign_moves()]
    real, imaginary = ([(own[0] + sign * own[-1]).any() for own in vectors] for sign in (1, -1))
    are_apart = level.signs_only and not any(map(and_, real, imaginary))
    return [int(are_apart and own) for own in imaginary]


def _row_work(traffic: Traffic) -> float:
    """The operations to take some lift of one row, and its PAF."""
    return 80 + traffic.paf_work / 8


def solving_work(traffic: Traffic, tries: float, moves: float, equations: float) -> tuple[float, float]:
    """For so many choices of states with 2^moves lifts each: the work of scanning their solutions, and all the rest."""
    solutions, pafs = tries * amount((moves - equations) * log(2)), len(traffic.rows) * (40 + traffic.paf_work / 4)
    solvable = min(tries, solutions)
    linear, quadratic = pafs + moves * (100 + moves / 2), 1500 + moves**2
    scanned = min(equations, 32 if moves - equations >= SECOND_SCAN_FROM else 16)
    checks = solutions / 2**scanned * (25 * moves + pafs)
    return FITTED.solution * solutions + 60 * solvable, FITTED.solve * (tries * linear + solvable * quadratic) + checks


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
    prefix_bits = min(traffic.new_decimations, MOST_PREFIX_BITS, SEEN_LAGS - equations, moves - equations - LEAST_LEFT)
    if not analysis.has_mates:  # of the prefixes of n bits, about 2 in n are kept
        solving /= max(prefix_bits / 2, 1)
    return traffic.cost([0.0] * len(mirrored), [0.0] * len(mirrored), (solving, 0), rest + pairing)


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    doubles_to_the_top = 2 * ladder.below(r) == ladder.rungs[r][0] == analysis.problem.length
    return doubles_to_the_top and "signs" not in analysis.without and can_solve_signs(k.shape for k in analysis.kinds)


def _with_mates(plan: Plan, r: int) -> Plan:
    return replace(plan, mates=mates_of(plan.analysis, plan.rungs[r - 1].levels)) if plan.analysis.has_mates else plan


def rules_of_sums(analysis: Analysis, rung: Rung) -> list[str]:
    """The rules by which the rung uses the sums and seeds of its rows."""
    acts = {"parities": any(lift.equations for lift in rung.lifts), "reach": rung.lifts[analysis.kind_of(0)].equations}
    return [rule for rule, does in acts.items() if does and rule not in analysis.without]


def _rules(plan: Plan, r: int) -> list[str]:
    return ["signs"] + ["mates"] * bool(plan.mates) + rules_of_sums(plan.analysis, plan.rungs[r])


def _words(plan: Plan, r: int) -> list[str]:
    lines = ["signs: solve for the free signs modulo 2 and 4"]
    if rules := rules_of_sums(plan.analysis, plan.rungs[r]):
        lines.append(f"known sums: use those of the rows, by {' and '.join(rules)}")
    if plan.mates:
        lines.append("mates: try each image of the halves, and add the imaginary part of their PAF")
    return lines


def _code(plan: Plan, r: int) -> Code:
    if plan.mates:
        return Code("climb_mates", "measure_mates", None, (*FILES, "strategies/mates.c"), "strategies/mates.h")
    return Code("climb_signs", "measure_signs", None, FILES, "strategies/signs.h")


SIGNS = Step(
    name="signs",
    matches_by="equations",
    mark="s",
    applies=_applies,
    needs=f"a last rung that doubles, and rows of {MAX_SOLVED_SIGNS} signs at most",
    with_tables=_with_mates,
    rules=_rules,
    words=_words,
    code=_code,
    cost=cost,
    pace=0.65,
    match_parts=lambda plan, r: MAX_CUT,
    cut_rows=lambda plan, r: (),
    cut=join.cut,
    split=join.split,
)
