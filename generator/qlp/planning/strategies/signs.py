"""When a rung can be climbed by solving for signs, how large its equations are, and what it costs."""

from math import log, prod

from qlp.analysis.case import Analysis, can_solve_signs
from qlp.planning.counting import amount
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung
from qlp.planning.strategies.mates import Mates, mates_of
from qlp.planning.traffic import RungCost, Traffic

SEEN_LAGS = 64  # the solver has one word of equations


def can_double(analysis: Analysis, lengths: tuple[int, ...]) -> bool:
    """Whether the last of these lengths can be reached by solving for signs."""
    doubles = len(lengths) > 1 and lengths[-1] == 2 * lengths[-2]
    return doubles and "signs" not in analysis.without and can_solve_signs(kind.shape for kind in analysis.kinds)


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
        prod(traffic.below.twins[k] * len(mates.maps[k]) for k in traffic.rows if rows[k].sequence == sequence)
        for sequence in (0, 1)
    )
    agreeing = 0.5 ** (counts.bits(rung, 0) - counts.bits(rung, 0, True))
    work = 3 * (a + b) * _row_work(traffic) + 10 * a * b
    return len(mates.orders) * a * b * agreeing, len(mates.orders) * work


def cost(traffic: Traffic) -> RungCost:
    """Each linear equation halves the lifts that are gone through."""
    counts, below, length = traffic.counts, traffic.below.length, traffic.above.length
    analysis, rung, tries = counts.analysis, traffic.rung, prod(traffic.below.twins)
    mirrored = [counts.images(k, length) > counts.images(k, below) for k in traffic.rows]
    pairing = 0.0
    if analysis.has_mates:
        mates = mates_of(analysis, counts.outline(0, below, "supports"))
        tries, pairing = _images_tried(traffic, mates)
        mirrored = [mates.mirrored[k] if counts.kinds[k].mated else mirrored[k] for k in traffic.rows]
    shares = sum(counts.log_share(k, below, length) for k in traffic.rows)  # the solver leaves those to the end
    moves = max((counts.log_lifts(below, length, traffic.rows) - shares) / log(2) - sum(mirrored), 0)
    equations = min(counts.bits(rung, 1) - counts.bits(rung, 0), SEEN_LAGS)
    solving, rest = solving_work(traffic, tries, moves, equations)
    return traffic.cost([0.0] * len(mirrored), [0.0] * len(mirrored), (solving, 0), rest + pairing)
