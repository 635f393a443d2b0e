"""The cost model: the work of any ladder, without compiling it. docs/times.md describes it.

`planning/counting.py` counts what each rung will meet, and each step states its cost from that, beside its own code.
"""

import heapq
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import log, prod

from qlp.analysis.case import Analysis
from qlp.analysis.rows import Row
from qlp.planning.counting import Counts, amount
from qlp.planning.cutting import Sides, operations
from qlp.planning.ladders import Ladder, possible_ladders
from qlp.planning.plans import adapted
from qlp.planning.step import Step
from qlp.planning.strategies.join import JOIN, least_list_cuts
from qlp.planning.strategies.stream import shorter_row, table_cuts
from qlp.planning.traffic import RungCost, Stage, Traffic
from qlp.tune.times import Effort, pace

_REPORT_WORK, _PAIR_WORK = 1e6, 5e4  # Python's, for a solution and for each pair that it stands for: as in pairs.c
# With n nodes come this many times the root of n that have more symmetry. Samples seldom meet them, so no fit sets it.
_SYMMETRIC = 0.44
_SIFTING = 4  # so many times the first, if it must test each shift against the config
_RUNG_WORK = 2e8  # of compiling each rung
_ENDLESS = 1e24  # operations: ten million core-years. Once every ladder takes that, any will do
# A ladder cannot depend on memory. So one with a table of so many entries must be so many times as fast as one without.
_LARGE_TABLE, _HANDICAP = 1 << 21, 1.5
Target = tuple[int, Step]  # the length of a rung, and its step


def _found(counts: Counts, below: Stage, rung: Target, above: Target | None, decimates: bool) -> tuple[Stage, float]:
    """The nodes that a rung finds, and the number of matches: those that cannot be lifted are no nodes."""
    analysis, (length, step) = counts.analysis, rung
    if step.found:
        return step.found(counts, length), 0
    decimations = counts.decimations(length) if decimates else below.decimations
    images = decimations * len(analysis.exchanges) * prod(counts.images(k, length) for k in range(len(analysis.rows)))
    images *= 2 if any(length % lean == 0 for lean in analysis.lean_lengths) else 1
    homometric = counts.homometric(length)
    matches = amount(counts.log_solutions(length) - log(images * prod(homometric)))
    matches += _SYMMETRIC * matches**0.5 + (length in analysis.solved)  # there, one is certain
    solutions = matches * prod(homometric)
    if above and above[0] == 2 * length:  # the residues of a doubling drop some matches, and divide the others
        doubling = counts.outline(length, above[0], above[1] if above[1].solves else JOIN)
        share = 0.5 ** counts.bits(doubling, 0, analysis.has_mates)
        solutions, homometric = solutions * share, [1 + (count - 1) * share for count in homometric]
    return Stage(length, decimations, solutions, tuple(count if step.joins else 1 for count in homometric)), matches


def _report_work(counts: Counts) -> float:
    """Python's work on a solution. With halves, that stands for the pairs that moving and exchanging them makes."""
    analysis = counts.analysis
    moved = {row.sequence: k for k, row in enumerate(analysis.rows) if row.is_half and not row.kind.mated}
    pairs = prod(counts.images(k, analysis.problem.length) for k in moved.values())
    return _REPORT_WORK + _PAIR_WORK * pairs * (len(analysis.exchanges) if moved else 1)


def _parted(cost: RungCost, found: Stage) -> tuple[RungCost, Stage]:
    """The cut of a list deals out a node's states. Each share is a node of its own, and lifts the other rows again.

    The cut goes by about the first half of a state, so it tells apart only about the root of their number.
    """
    cuts = zip(least_list_cuts(cost), found.homometric, strict=True)
    shares = [parts * (1 - (1 - 1 / parts) ** homometric**0.5) for parts, homometric in cuts]
    homometric = tuple(count / own for count, own in zip(found.homometric, shares, strict=True))
    return replace(cost, children=cost.children * prod(shares)), replace(found, homometric=homometric)


def _climb(counts: Counts, below: Stage, rung: Target, above: Target | None, decimates: bool) -> tuple[RungCost, Stage]:
    found, matches = _found(counts, below, rung, above, decimates)
    traffic = Traffic(counts, rung[1], below, found, matches / below.nodes)
    cost = rung[1].cost(traffic)
    if not above:
        cost = replace(cost, matching=cost.matching + found.solutions / below.nodes * _report_work(counts))
    elif rung[1].lists_rows_apart:
        cost, found = _parted(cost, found)
    return cost, replace(found, solutions=cost.nodes * cost.children * prod(found.homometric))


def _entries(rung: RungCost) -> float:
    """Those of the rung's table, if it has one, once it has been cut."""
    return min(rung.items) / table_cuts(rung)[0] / rung.second_parts if rung.step.shares_table else 0


def _compiling(ladder: Ladder) -> float:
    return _RUNG_WORK * len(ladder.rungs) + max(step.compiling for step in ladder.steps)


class CostModel:
    """The model of one case. Ladders share the work on the rungs that they have in common."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self.climb = analysis, cache(_climb)
        self._counts: dict[tuple[Row, ...], Counts] = {}

    def rungs(self, ladder: Ladder) -> Iterator[RungCost]:
        """The cost of each rung in turn."""
        analysis, ladder = adapted(self._analysis, ladder)
        if (counts := self._counts.get(analysis.rows)) is None:
            counts = self._counts[analysis.rows] = Counts(analysis)
        stage, has_decimations = Stage(), not ladder.steps[0].leads
        for rung, above in zip(ladder.rungs, (*ladder.rungs[1:], None), strict=True):
            cost, stage = self.climb(counts, stage, rung, above, has_decimations or rung[1].leads)
            has_decimations &= not (rung[1].streams or rung[1].signless)  # their nodes keep no symmetry
            yield cost

    def cheapest(self, ladders: Sequence[Ladder], cases: float = 1) -> Ladder:
        """The one on which so many cases like this take least. A ladder is climbed only while it is the cheapest."""
        climbs = [self.rungs(ladder) for ladder in ladders]
        queue = sorted((_compiling(ladder), number, list[RungCost]()) for number, ladder in enumerate(ladders))
        while len(ladders) > 1:
            least, number, costs = heapq.heappop(queue)
            if least > _ENDLESS or (cost := next(climbs[number], None)) is None:
                return ladders[number]
            work = cases * _paced(adapted(self._analysis, ladders[number])[0].sides, [*costs, cost])
            work *= _HANDICAP if max(map(_entries, [*costs, cost])) > _LARGE_TABLE else 1
            # Rounded, so that the last digits of a float decide nothing: a tie goes to the earlier ladder.
            heapq.heappush(queue, (float(f"{work + _compiling(ladders[number]):.6g}"), number, [*costs, cost]))
        return ladders[0]

    def effort(self, ladder: Ladder) -> Effort:
        """What the case takes on that ladder."""
        return effort_of(adapted(self._analysis, ladder)[0], list(self.rungs(ladder)))


cost_model_of = lru_cache(64)(CostModel)


def _paced(sides: Sides, rungs: Sequence[RungCost]) -> float:
    """The operations, with those that the cuts repeat, each at the pace of its step."""
    paced = sum(pace(rung) * rung.total for rung in rungs)
    return operations(sides, rungs) * (paced / max(sum(rung.total for rung in rungs), 1))


def effort_of(analysis: Analysis, rungs: Sequence[RungCost]) -> Effort:
    """What rungs with these costs take."""
    top, problem, entries, listing = rungs[-1], analysis.problem, 0.0, 0.0
    for rung in rungs:
        if rung.step.shares_table:
            tables, stored = table_cuts(rung)[0], shorter_row(rung.items)
            entries = _entries(rung)
            listing = rung.nodes * (rung.listing[stored] + tables * rung.listing[1 - stored])
    tests_shifts = analysis.left_out or any(own.links or own.seeds for own in (problem.a, problem.b))
    # With mates, most solutions are of a class that has been seen, and need no test.
    reporting = top.nodes * top.children * _REPORT_WORK * (_SIFTING if tests_shifts and not analysis.has_mates else 1)
    return Effort(_paced(analysis.sides, rungs), reporting, entries, listing)


def _alike(cases: Sequence[Analysis]) -> list[list[Analysis]]:
    """The cases in sets that differ only in their equations and bounds. Each set gets one ladder, and one kernel."""
    sets: dict[Hashable, list[Analysis]] = {}
    for case in cases:
        kinds = (row.kind for row in case.rows)
        sets.setdefault(tuple((k.shape.variables, k.shape.signs, k.weight, k.mated) for k in kinds), []).append(case)
    return list(sets.values())


def _best(alike: list[Analysis]) -> tuple[CostModel, Ladder, float]:
    """For the least symmetric of such a set: its model, its best ladder, and how many like it the set is worth."""
    typical = max(alike, key=lambda case: case.share)
    model, worth = cost_model_of(typical), sum(case.share for case in alike) / typical.share
    return model, model.cheapest(list(possible_ladders(typical)), worth), worth


def best_ladders(cases: Sequence[Analysis]) -> list[Ladder]:
    """One for each case."""
    ladders = {case: ladder for alike in _alike(cases) for ladder in [_best(alike)[1]] for case in alike}
    return [ladders[case] for case in cases]


def rough_efforts(cases: Sequence[Analysis]) -> list[Effort]:
    """What the cases take on those ladders: one effort for each kernel."""
    return [model.effort(ladder).times(worth) for model, ladder, worth in map(_best, _alike(cases))]
