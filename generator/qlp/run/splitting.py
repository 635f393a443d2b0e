"""Split a piece of work that has proved far longer than its estimate, or whose table does not fit in memory."""

from dataclasses import replace

from qlp.codegen.kernel import Climb
from qlp.constants import CUTS, MATCH_CUT, MAX_CUT, NODE_CUT
from qlp.planning.cutting import SPLIT_PARTS, UNIT
from qlp.planning.plans import Plan
from qlp.run.crew import Outcome
from qlp.run.work import Piece
from qlp.tune.prepare import Prepared

TOO_LONG = 16 * UNIT  # operations: some ten seconds
_PATIENCE = 1.5  # each split allows its pieces this many times as long, so work that no cut divides still ends
_UNCUT_DEPTH = 4  # a piece that is not worth cutting gets the patience of so many splits at once


def budget_of(piece: Piece) -> float:
    """The operations after which the piece is split."""
    return TOO_LONG * _PATIENCE**piece.depth


def _cut_for(plan: Plan, start: int, piece: Piece, climb: Climb) -> tuple[int, int]:
    """The cut that divides what most of the work went into, and into how many parts."""
    parts_left = plan.most_match_parts(start) // piece.cuts[start * CUTS + MATCH_CUT][1]
    if plan.rungs[start].step.is_split_first and parts_left > 1:
        return start * CUTS + MATCH_CUT, min(parts_left, SPLIT_PARTS)
    r = max(range(start, len(plan.rungs)), key=lambda r: climb[r].total)
    if r > start and climb[r - 1].nodes >= 2 * SPLIT_PARTS:
        return (r - 1) * CUTS + NODE_CUT, SPLIT_PARTS
    cut, parts = plan.rungs[r].step.split(plan, r, piece.cuts, climb[r])
    return r * CUTS + cut, parts


def _split(plan: Plan, start: int, piece: Piece, node: int, climb: Climb) -> list[Piece]:
    """What is left of a piece whose budget ran out at this node, in smaller pieces."""
    later = [replace(piece, first=node + 1)] if node + 1 < piece.last else []
    piece = replace(piece, first=node, last=node + 1)
    if climb.total < budget_of(piece) / 2:  # the nodes before it took longer
        return [piece, *later]
    cut, parts = _cut_for(plan, start, piece, climb)
    if parts == 1 or piece.cuts[cut][1] >= MAX_CUT:
        return [replace(piece, depth=piece.depth + _UNCUT_DEPTH), *later]
    return replace(piece, depth=piece.depth + 1).split(cut, parts) + later


def rest_of(prepared: Prepared, piece: Piece, outcome: Outcome) -> list[Piece]:
    """The pieces that a task has left to do."""
    part = prepared.parts[piece.part]
    if outcome.passes > 1:
        return piece.split(part.schedule.rung * CUTS + MATCH_CUT, outcome.passes)
    return _split(part.plan, part.schedule.rung, piece, *outcome.unfinished) if outcome.unfinished else []
