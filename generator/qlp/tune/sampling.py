"""Refine the model's costs of a plan by running random parts of it.

Samples count operations, never time, and use a fixed seed and a fixed amount of memory. So the estimate, and the work
units that follow from it, are the same on every machine. What they cannot reach is left as the model has it.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import log2, prod
from typing import NamedTuple

from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT, MAX_CUT
from qlp.planning.cutting import power_of_two
from qlp.planning.plans import Plan
from qlp.planning.strategies.join import spared
from qlp.planning.traffic import RungCost, Spent

MEMORY = 96 << 20
LIST_ITEMS = 1 << 17  # two such lists fit in that; longer ones, or more, are thinned before they are sampled
HOPELESS = 1e19  # operations: more than a core-century
_LEAST_POOL, _MOST_POOL = 64, 2048  # nodes that are kept to sample the next rung: more, the cheaper they are
_CALL = 1e5  # operations that a call from Python takes
_LEAST_BUDGET, _SHARE = 2e7, 0.01  # for each rung; and of the whole search, for all of them
_FEW = 4  # nodes: fewer are no fair sample of a rung
_DOUBT = 2  # the model's count of children weighs as much as so many parts that had one each
_UNSAMPLED = 100  # a search takes at least the model's work over this
_MANY_PAIRS = 1000
_TRUSTED = 5  # the model speaks for rungs beyond the samples if it is within this factor of them


class Estimate(NamedTuple):
    """The costs of all the rungs."""

    rungs: tuple[RungCost, ...]
    least: float | None = None  # if it is unsure: the operations that were fairly sampled


def _ignore(_: bytes) -> None:
    pass


def _means(rows: Iterable[Sequence[float]]) -> list[float]:
    return [sum(column) / len(column) for column in zip(*rows, strict=True)]


class _Sampler:
    def __init__(self, plan: Plan, model: Sequence[RungCost], worker: Worker, budget: float) -> None:
        self.plan, self.model, self.worker, self.budget = plan, model, worker, budget
        self.most = 6 * budget + 1e8  # for one call
        self.random = random.Random(0)
        self.rows, self.sides = len(plan.analysis.rows), plan.analysis.sides
        self.spent = self.seen = self.found = 0.0  # on this rung: operations, shares of nodes, and evidence of children
        self.pool: list[tuple[float, bytes]] = []
        self.pool_size = _LEAST_POOL
        self.is_exhaustive, self.was_cut_short = True, False

    def below(self, n: int) -> int:
        return int(self.random.random() * n)  # random() is the one method that Python promises never to change

    def cuts_for(self, r: int, items: list[float], listing: list[float]) -> tuple[list[int], int]:
        """Into how many parts to cut each list, and the join, for one part to cost a fraction of the budget."""
        rung, share = self.plan.rungs[r], self.budget / 8
        if rung.step.solves:
            return [1] * self.rows, power_of_two(listing[0] / share)
        if rung.step.shares_table:
            return [power_of_two(work / self.budget) for work in listing], 1
        thin = [
            power_of_two(max(n * self.rows / 2 / LIST_ITEMS, work / self.budget / 1.4))
            for n, work in zip(items, listing, strict=True)
        ]
        while True:
            sizes = [n / parts for n, parts in zip(items, thin, strict=True)]
            couples = sum(prod(sizes[k] for k in side) for side in self.sides if len(side) == 2)
            couples /= 2 ** self.plan.fixed_lags(r)
            join = power_of_two(couples / share, self.plan.most_match_parts(r))
            largest = sizes.index(max(sizes))
            if couples / join <= 4 * share or thin[largest] >= MAX_CUT // 2:
                return thin, join
            thin[largest] *= 2

    def cuts(self, r: int, lists: list[tuple[int, int]], join: tuple[int, int]) -> list[tuple[int, int]]:
        return [(0, 1)] * (r * CUTS) + lists + [(0, 1)] * (MATCH_CUT - self.rows) + [join, (0, 1)]

    def coarser(self, r: int, node: bytes, lists: list[tuple[int, int]], join: int, items: float) -> int:
        """A coarser cut of the join, if its parts turn out cheap: keys often spare it nearly all of its couples."""
        while join > 1:
            wider = max(join // 16, 1)
            cuts = self.cuts(r, lists, (self.below(wider), wider))
            climb = self.worker.lift(r, node, cuts, _ignore, 1, self.budget / 2 + 40 * items)
            self.spent += climb.total
            if not climb.finished:
                break
            join = wider
        return join

    def as_modelled(self, r: int, items: list[float], listing: list[float]) -> RungCost:
        """A node with these lists, whose matching costs what the model says."""
        return replace(self.model[r], items=tuple(items), listing=tuple(listing))

    def part(self, r: int, node: bytes, cuts: list[tuple[int, int]]) -> Spent:
        """Run one part of a node, and add its children to the pool."""
        found: list[bytes] = []
        climb = self.worker.lift(r, node, cuts, found.append, self.pool_size, self.most)
        spent, is_top = climb[r], r + 1 == len(self.plan.rungs)
        self.is_exhaustive &= climb.finished and spent.nodes <= self.pool_size
        self.was_cut_short |= not climb.finished
        # Each child stands for so many, and is so much likelier to stay: the pool keeps the least of these numbers.
        stands_for = spent.nodes / max(len(found), 1)
        self.pool += [(-log2(1 - self.random.random()) / stands_for, child) for child in found]
        self.found += log2(1 + spent.nodes)  # children come in bunches, so many in one part are few as evidence
        matching = min(spent.matching, 1e6) if is_top else spent.matching  # no pair is handed to Python
        self.spent += _CALL + sum(spent.listing) + sum(spent.sides) + matching
        return spent

    def joined(self, r: int, node: bytes, thin: list[int], join: int, items: float, until: float) -> list[float]:
        """For a random part of each list: the work on each side and on matches, and the children, in its whole join.

        Symmetry and parity leave most parts of a join empty, so this goes on until a few have had work to do.
        """
        lists = [(self.below(count), count) for count in thin]
        is_join = not self.plan.rungs[r].step.cuts_freely
        if is_join and join > 1:
            listed = self.worker.lift(r, node, self.cuts(r, lists, (0, join)), _ignore, 1, self.most)[r]
            self.spent += _CALL + listed.total
            if not sum(listed.sides):  # one of the lists is empty
                self.is_exhaustive &= prod(thin) == 1
                return [0.0] * 4
            join = self.coarser(r, node, lists, join, items)
        start, parts, wanted, limit = self.below(join), list[Spent](), 3 * is_join, self.spent + 2 * self.budget + 1e8
        while not parts or (len(parts) < join and self.spent < (limit if wanted > 0 else until)):
            index = (start + len(parts) * (join * 618 // 1000 | 1)) % join
            parts.append(self.part(r, node, self.cuts(r, lists, (index, join))))
            wanted -= parts[-1].sides[1] > 0
        self.is_exhaustive &= join == 1 and prod(thin) == 1
        self.seen += len(parts) / join / prod(thin)
        return [join * mean for mean in _means((*own.sides, own.matching, own.nodes) for own in parts)]

    def node(self, r: int, node: bytes, allowance: float) -> RungCost:
        """Estimates for one node."""
        items, listing = self.worker.measure(r, node, self.rows)
        step, (thin, join) = self.plan.rungs[r].step, self.cuts_for(r, items, listing)
        if step.shares_table and r + 1 == len(self.plan.rungs) and thin != [1, 1]:  # nearly all the work is listing
            self.spent, self.is_exhaustive = self.spent + self.budget / 8, False
            return self.as_modelled(r, items, listing)
        parts, until, samples = prod(map(float, thin)), self.spent + allowance, list[list[float]]()
        size = sum(n / count for n, count in zip(items, thin, strict=True))
        patience = until + 2 * self.budget  # for a choice of lists that has work to do
        while not samples or (len(samples) < parts and self.spent < (until if any(map(any, samples)) else patience)):
            samples.append(self.joined(r, node, thin, join, size, min(until, self.spent + allowance / min(parts, 4))))
        first, second, matching, children = _means(samples)
        sides = [
            work * prod(float(thin[k]) for k in side) for work, side in zip((first, second), self.sides, strict=True)
        ]
        never_compared = not step.shares_table and not self.is_exhaustive and not second and parts * join > 1
        if step.solves:
            sides[0], items, listing = max(sides[0], listing[0]), [0.0] * self.rows, [0.0] * self.rows
        elif never_compared:  # the samples then say nothing of the sides
            sides = list(self.model[r].sides)
        if step.lists_rows_apart:
            listing = spared([float(count > 0) for count in items], listing)
        own = self.as_modelled(r, items, listing)
        return replace(own, sides=(sides[0], sides[1]), matching=parts * matching, children=parts * children)

    def rung(self, r: int, nodes: list[bytes], count: float) -> RungCost:
        self.spent, self.seen, self.found, self.pool, self.was_cut_short = 0.0, 0.0, 0.0, [], False
        if not self.plan.rungs[r].step.is_sampled:
            self.is_exhaustive = False
            return self.model[r]
        samples = []
        for node in nodes:
            samples.append(self.node(r, node, self.budget / len(nodes)))
            if self.spent > self.budget * (1 if len(samples) >= 4 else 2):
                break
        self.is_exhaustive &= len(samples) == len(nodes)
        first, second, matching, children = _means((*one.sides, one.matching, one.children) for one in samples)
        items, listing = _means(one.items for one in samples), _means(one.listing for one in samples)
        model = self.model[r]
        if not self.is_exhaustive and not self.found:  # the more of the rung was seen, the fewer there can be
            doubt = 1 / (1 + self.seen * model.children)
            children, matching = doubt * model.children, matching or doubt * model.matching
        elif not self.is_exhaustive:
            doubt = max(_DOUBT / (_DOUBT + self.found) - self.seen / count, 0)
            children = children ** (1 - doubt) * model.children**doubt
            matching = (matching + 1) ** (1 - doubt) * (model.matching + 1) ** doubt
        if self.was_cut_short:  # the samples are too low, so the model may know better
            modelled = *model.sides, model.matching, model.children
            first, second, matching, children = map(max, (first, second, matching, children), modelled)
        cost = self.as_modelled(r, items, listing)
        return replace(cost, nodes=count, sides=(first, second), matching=matching, children=children)

    def estimate(self) -> Estimate:
        nodes, count, rungs, fair = [b""], 1.0, list[RungCost](), list[int]()
        is_whole = True
        for r, model in enumerate(self.model):
            affordable = self.budget / (2 * _CALL + sum(above.each for above in self.model[r + 1 : r + 2]))
            self.pool_size = min(max(power_of_two(affordable) // 2, _LEAST_POOL), _MOST_POOL)
            is_enough = len(nodes) >= _FEW or self.is_exhaustive
            rungs.append(self.rung(r, nodes, count) if nodes else replace(model, nodes=count))
            is_whole &= not self.was_cut_short
            fair += [r] * (is_enough and is_whole)
            count *= rungs[-1].children if nodes or count else 0
            self.is_exhaustive &= len(self.pool) <= self.pool_size
            nodes, self.pool = [node for _, node in sorted(self.pool)[: self.pool_size]], []
        total, least = sum(rung.total for rung in rungs), sum(rungs[r].total for r in fair)
        modelled = sum(self.model[r].total for r in fair)
        is_sure = total <= 2 * least + _LEAST_BUDGET or least / _TRUSTED < modelled < least * _TRUSTED
        # Doubled pairs are bunched in too few nodes to sample, and where pairs are many they can outnumber the rest.
        problem, pairs = self.plan.analysis.problem, rungs[-1].nodes * rungs[-1].children
        is_sure &= self.is_exhaustive or pairs < _MANY_PAIRS or not problem.equation.has_doubles(problem.is_binary)
        return Estimate(tuple(rungs), None if is_sure else max(least, total / _UNSAMPLED))


def refined(plan: Plan, kernel: Kernel, model: Iterable[RungCost], most: float, stop: StopFlag) -> Estimate:
    """The model's costs, corrected by samples of about `most` operations, or of fewer if the search is short."""
    rungs = [replace(cost, match_parts=plan.most_match_parts(r)) for r, cost in enumerate(model)]
    if len(rungs) == 1 and rungs[0].total < _LEAST_BUDGET:  # the least sample would be the whole search
        return Estimate(tuple(rungs))
    estimate, budget = Estimate(tuple(rungs), sum(rung.total for rung in rungs) / _UNSAMPLED), 0.0
    with Worker(kernel, MEMORY, stop) as worker:
        while (total := sum(rung.total for rung in estimate.rungs)) < HOPELESS:
            wanted = max(min(_SHARE * total, most) / len(rungs), _LEAST_BUDGET)
            if wanted < 4 * budget:  # else the search has proved far longer than was thought
                break
            estimate = _Sampler(plan, rungs, worker, budget := wanted).estimate()
    return estimate
