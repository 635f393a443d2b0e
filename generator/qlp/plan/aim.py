"""Aiming a lone row: what the two halves that face it say about its lifts, before any is listed."""

from dataclasses import dataclass, replace
from math import log2

from qlp.plan.analysis import Analysis
from qlp.plan.bundles import Level, level_of
from qlp.plan.lanes import Lanes
from qlp.plan.rungs import Rung, shared_bits, tail_size

MAX_PATTERN_BITS = 40
TABLE_LAGS = 14  # so many bits of the second plane select a norm


@dataclass(frozen=True)
class Ahead:
    """At each lag from 0, some low bits of the full PAF, and what those of the two halves must add up to."""

    masks: tuple[int, ...]
    totals: tuple[int, ...]


@dataclass(frozen=True)
class Aim:
    """How the last row is listed on one rung."""

    by_patterns: bool  # whether its values modulo 4 are chosen first
    by_norms: bool  # whether the couples of halves bound its norm
    ahead: Ahead | None  # if its lifts are solved from their keys: what selects the couples of halves
    first: tuple[int, ...]  # the lags where plane 0 is the same in all lifts of a state or, by key, is linear
    second: tuple[int, ...]  # the lags where all lifts with one pattern agree in plane 1
    tail: int  # how many choices of the last bundles to tabulate


def can_aim(analysis: Analysis) -> bool:
    """Whether one whole sequence faces two halves."""
    return len(analysis.rows) == 3


def lone_last(analysis: Analysis) -> Analysis:
    """The same rows with the whole sequence last, so that the halves are listed before it."""
    order = sorted(range(3), key=lambda k: not analysis.rows[k].is_half)
    exchanges = tuple(tuple(order.index(exchange[k]) for k in order) for exchange in analysis.exchanges)
    return replace(analysis, rows=tuple(analysis.rows[k] for k in order), exchanges=exchanges)


def _free_sizes(level: Level) -> list[int]:
    """The sizes of the bundles, less the last of each parent, which its siblings decide."""
    following = [bundle.parent for bundle in level.bundles[1:]] + [-1]
    return [b.size for b, parent in zip(level.bundles, following, strict=False) if b.parent in (-1, parent)]


def _ahead(analysis: Analysis, top: Rung) -> Ahead | None:
    """The bits that no lone row varies and that the compressions of the halves decide, if enough of them vary."""
    *halves, lone = (row.kind for row in analysis.rows)
    lanes, lags = Lanes(top.length, folded=False, imaginary=False), top.lanes.lags
    free = {kind: level_of(kind.shape, top.length, None) for kind in (*halves, lone)}
    lifted = [(1, top.lifts[analysis.kinds.index(kind)].level) for kind in halves]
    decided = shared_bits(analysis, [(lone.weight, free[lone]), *lifted], lanes, by_signs=False)[:lags]
    constant = shared_bits(analysis, [(1, free[kind]) for kind in halves], lanes, by_signs=False)
    if 8 * sum(some > every for some, every in zip(decided, constant, strict=False)) < lags:
        return None
    left = [-4 - lone.weight * int(lane) for lane in lanes.of(free[lone].example()[None])[0]]
    masks = (0, *((1 << bits) - 1 for bits in decided[1:]))
    return Ahead(masks, tuple(total & mask for total, mask in zip(left, masks, strict=False)))


def _linear_lags(rung: Rung, weight: int, level: Level) -> tuple[int, ...]:
    """The lags where plane 0 is linear in the moves, however often each is made."""
    moves = rung.lanes.fold(level.moves())
    crossings = 2 * weight * rung.lanes.polar_bits(moves, moves)
    return tuple(t for t in range(1, rung.key_lags + 1) if crossings[t] % (1 << rung.shifts[t]) == 0)


def _has_norms(rung: Rung, weight: int, level: Level) -> bool:
    """Whether the bundles' norms add up to the row's, a lane holds that of any lift, and a key that of a solution."""
    largest = sum(norm * max(bundle.size, 3) ** 2 for bundle, norm in zip(level.bundles, level.norms(), strict=True))
    largest += int((level.vectors[-1] ** 2).sum())
    apart = bool((level.vectors != 0).sum(axis=0).max() <= 1)
    return apart and 2 * weight * largest < 1 << 15 and rung.totals[0] >> rung.shifts[0] < 256


def _steps_are_apart(level: Level) -> bool:
    """Whether each move changes at most two bundles, and the folded norm whatever the other moves do."""
    parents = [bundle.parent for bundle in level.bundles if bundle.parent >= 0]
    moved = Lanes(level.length // 2, folded=True, imaginary=False).fold(level.moves()) != 0
    return all(parents.count(parent) <= 2 for parent in parents) and bool(moved.sum(axis=0).max() <= 1)


def aim_of(analysis: Analysis, rung: Rung, top: Rung) -> Aim | None:
    """The aim on a rung of an analysis from `lone_last`, if it has any."""
    kind = analysis.rows[-1].kind
    lift = rung.lifts[analysis.kinds.index(kind)]
    level = lift.level
    sizes, lags = _free_sizes(level), range(1, rung.key_lags + 1)
    if not rung.sieves or not sizes:
        return None
    has_norms, bits = _has_norms(rung, kind.weight, level), sum(log2(size + 1) for size in sizes)
    by_keys = has_norms and rung.lanes.folded and 2 * rung.length == top.length and not lift.equations
    if by_keys and "keys" not in analysis.without and _steps_are_apart(level) and (ahead := _ahead(analysis, top)):
        return Aim(False, False, ahead, _linear_lags(rung, kind.weight, level), (), lift.tail)

    # With bundles of one or two signs, a pattern would leave too few lifts to repay tabulating their tails.
    if "patterns" in analysis.without or rung.lanes.folded or len(sizes) > min(sum(sizes) / 3, MAX_PATTERN_BITS):
        return None
    of_state, of_pattern = (
        shared_bits(analysis, [(kind.weight, own)], rung.lanes, by_signs=False)
        for own in (level, replace(level, patterned=True))
    )
    first = tuple(t for t in lags if of_state[t] > rung.shifts[t])
    second = tuple(t for t in lags[:TABLE_LAGS] if of_pattern[t] > rung.shifts[t] + 1)
    # With fewer bits to match on, there are too many couples to go through.
    by_norms = has_norms and "norms" not in analysis.without and 2 * len(first) >= len(lags)
    return Aim(True, by_norms, None, first, second, tail_size(bits - len(sizes), 14))
