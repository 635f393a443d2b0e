"""When a search can choose supports before their signs, and what that costs.

A support says where a compression to l/2 is 0, or where a whole sequence is imaginary.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from math import log, prod
from typing import TYPE_CHECKING

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis, can_solve_signs, with_whole_rows
from qlp.analysis.density import paf_vectors, some_psds
from qlp.constants import MATCH_CUT
from qlp.planning.bundles import Level, level_of
from qlp.planning.counting import Counts, amount
from qlp.planning.cutting import MOST_WORK, Cutting, Sides, power_of_two
from qlp.planning.fitted import FITTED
from qlp.planning.gf2 import basis_of
from qlp.planning.rungs import Rung, build_rung, shared_bits
from qlp.planning.step import Code, Rungs, Step
from qlp.planning.strategies.join import JOIN, LISTING_FILES
from qlp.planning.strategies.planes import Planes, planes_of
from qlp.planning.strategies.signs import SEEN_LAGS, SIGNS, solving_work
from qlp.planning.traffic import RungCost, Stage, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

MAX_TABLE_BITS = 20  # the supports of each half, and the couples of them, are tabulated
_FILES = ("gf2/quadratic.c", "strategies/supports.c")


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
    if any(row.kind.shape.components > 1 for row in rows):
        return False
    if len(rows) == 3 and any(rows[k].kind.shape.free > 2 * MAX_TABLE_BITS + 2 for k in analysis.sides[1]):
        return False
    supports = build_rung(analysis, length // 2, (), SUPPORTS)
    signs = build_rung(analysis, length // 2, supports.levels, SIGNING)
    levels = [supports.lifts[analysis.kind_of(k)].level for k in range(len(rows))]
    return (
        # No entry mixes bundles, so that the norm ignores signs; and so do both planes.
        all(level.is_unmixed() for level in levels)
        and all(bundle.size <= 2 for level in levels for bundle in level.bundles)
        and all(signs.shifts[t] >= supports.shifts[t] + 2 for t in range(1, supports.key_lags + 1))
        and (
            bool(_planes(analysis, length // 2)) if len(rows) == 4 else _halves_fit_a_table(analysis, supports, levels)
        )
    )


@lru_cache(64)
def _planes(analysis: Analysis, length: int) -> Planes | None:
    """The tables for solving for the supports of these rows: for those of four halves at l/2, or for skeletons."""
    if "planes" in analysis.without:
        return None
    supports = build_rung(analysis, length, (), PLANES, is_outline=True)
    signs = build_rung(analysis, length, supports.levels, SIGNING, is_outline=True)
    return planes_of(analysis, supports, signs, 1 if length == analysis.problem.length else 2)


def skeletons_suffice(analysis: Analysis) -> bool:
    """Whether both sequences have a real PAF, and their skeletons can be solved for and then their signs."""
    length = analysis.problem.length
    if analysis.without & {"skeletons", "supports", "residues", "signs"} or not can_solve_signs(analysis.shapes):
        return False
    if length < 3 or any(kind.real_up_to < length for kind in analysis.kinds):
        return False
    whole = with_whole_rows(analysis, "halves")
    levels = [level_of(kind.shape, length, None) for kind in whole.kinds]
    has_flips = all(level.flips() is not None for level in levels) and any(level.choices() for level in levels)
    return has_flips and _planes(whole, length) is not None


def _choices(counts: Counts, length: int) -> list[int]:
    """For each row, how many bits its support has."""
    return [len(level_of(kind.shape, length, None).choices()) for kind in counts.kinds]


def _lists(counts: Counts, length: int) -> list[float]:
    """For each row, its supports that could have signs. Only a lone row takes maps, and two act alike."""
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
    decimations, bits = counts.decimations(length), sum(_choices(counts, length))
    share = FITTED.supports / bits**0.5 / 4 ** _different_lags(counts, length)
    return Stage(length, decimations, share * prod(_lists(counts, length)) / decimations)


def cost(traffic: Traffic) -> RungCost:
    """A lone row's supports are looked up in a table of the other two."""
    analysis, lists = traffic.counts.analysis, _lists(traffic.counts, traffic.above.length)
    listing = [size * (350 + traffic.paf_work / 5) for size in lists]
    couples = prod(lists[k] for k in analysis.sides[1])
    lone = analysis.sides[0][0]
    listing[lone] = FITTED.support * lists[lone]
    table = 400 * couples / 2 ** _different_lags(traffic.counts, traffic.above.length)
    return traffic.cost([0.0] * 3, listing, (0, table), 300 * traffic.above.nodes)


def _count_lags(counts: Counts, length: int) -> int:
    """Those that have a bit in a plane."""
    planes = _planes(counts.analysis, length)
    assert planes
    return len(planes.lags)


def _planes_found(counts: Counts, length: int) -> Stage:
    """Each bit of a plane halves the supports. The norm of a skeleton's row is always right."""
    decimations, lags = counts.decimations(length), _count_lags(counts, length)
    bits = sum(_choices(counts, length))
    if length == counts.analysis.problem.length:
        supports = FITTED.skeletons * amount((bits - lags) * log(2))
    else:
        supports = FITTED.planes / bits**0.5 * amount((bits - 2 * lags) * log(2))
    supports /= FITTED.unsigned ** sum(bool(kind.shape.constraints) for kind in counts.kinds)
    return Stage(length, decimations, 1 + supports / decimations / len(counts.analysis.exchanges))


def _planes_cost(traffic: Traffic) -> RungCost:
    """Each slice is compared with its images, and each support that fits in the planes has its norms tested."""
    rows, nodes = [0.0] * len(traffic.rows), traffic.above.nodes
    slices = amount(_count_lags(traffic.counts, traffic.above.length) * log(2))
    return traffic.cost(rows, rows, (FITTED.slice * slices + FITTED.sliced * nodes, 0), 600 * nodes)


def _cut_planes(sides: Sides, cost: RungCost, above: float, unit: float) -> Cutting:
    """Its parts repeat nothing."""
    subtree = min(cost.each + cost.children * above, MOST_WORK)
    return Cutting({MATCH_CUT: power_of_two(subtree / max(unit, above))}, subtree)


def _signing_cost(traffic: Traffic) -> RungCost:
    """That of the next rung, which gives the supports their signs. About half of the bundles that may be 0 are."""
    counts, length = traffic.counts, traffic.above.length
    moves = float(sum(counts.cells(k, length).bundles for k in traffic.rows))
    if length == counts.analysis.problem.length:
        moves, spared = moves / 2, FITTED.skeleton_parities
    else:
        moves -= sum(_choices(counts, length)) / 2
        spared = FITTED.lone_parities if len(traffic.rows) % 2 else FITTED.parities
    solving, rest = solving_work(traffic, 1, moves, min(len(counts.odds(length).frequencies), SEEN_LAGS) + spared)
    return traffic.cost([0.0] * len(traffic.rows), [0.0] * len(traffic.rows), (solving, 0), rest)


def _spread(lengths: Sequence[int]) -> Rungs:
    """The first length takes two rungs: for its supports, and for their signs."""
    return [(lengths[0], SUPPORTS), (lengths[0], SIGNING), *((length, JOIN) for length in lengths[1:])]


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    if ladder.steps == [SUPPORTS, SIGNING]:
        return skeletons_suffice(analysis)
    return ladder.steps == [SUPPORTS, SIGNING, SIGNS] and supports_suffice(analysis)


def _adapted(analysis: Analysis, ladder: Ladder) -> tuple[Analysis, Ladder]:
    """A skeleton is that of a whole sequence. Without a lone row, the supports are solved for."""
    length = ladder.lengths[0]
    if length == analysis.problem.length:
        analysis = with_whole_rows(analysis, "halves")
    if len(analysis.rows) % 2 == 0:
        ladder = replace(ladder, rungs=((length, PLANES), *ladder.rungs[1:]))
    return analysis, ladder


SUPPORTS: Step = replace(
    JOIN,
    name="supports",
    signless=True,
    mark="z",
    spread=_spread,
    applies=_applies,
    needs='the rungs l/2 and l, "s", and four halves, or a binary row and two short ones; '
    "or the one rung l, and two sequences with a real PAF",
    adapts=_adapted,
    is_worth_trying=lambda analysis, ladder: ladder.lengths[0] % 2 == 1,
    rules=lambda plan, r: ["supports"],
    words=lambda plan, r: ["supports: choose which entries are 0, and match the PAFs modulo powers of 2"],
    code=lambda plan, r: Code("climb_supports", "measure_supports", "enumerate_lifts", (*LISTING_FILES, *_FILES)),
    cost=cost,
    found=found,
    match_parts=lambda plan, r: 1,
    cut_rows=lambda plan, r: plan.analysis.sides[0],
)


def _planes_words(plan: Plan, r: int) -> list[str]:
    lines = ["supports: choose which entries are 0, and match the PAFs modulo powers of 2"]
    if plan.rungs[r].length == plan.analysis.problem.length:
        lines = ["skeletons: choose which entries are imaginary, and match the PAFs modulo a power of 2"]
    return [*lines, "planes: solve for those, by linear equations"]


PLANES: Step = replace(
    SIGNS,
    name="planes",
    signless=True,
    mark=SUPPORTS.mark,
    spread=_spread,
    with_tables=lambda plan, r: replace(plan, planes=_planes(plan.analysis, plan.rungs[r].length)),
    rules=lambda plan, r: ["supports", "planes"] + ["skeletons"] * (len(plan.rungs) == 2),
    words=_planes_words,
    code=lambda plan, r: Code("climb_planes", "measure_planes", None, ("strategies/planes.c",), "strategies/planes.h"),
    cost=_planes_cost,
    found=_planes_found,
    cut=_cut_planes,
    is_split_first=True,
)

SIGNING = replace(SIGNS, mark="", applies=lambda analysis, ladder, r: True, cost=_signing_cost)
