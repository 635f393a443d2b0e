"""Refine the model's costs of a plan by running random parts of it.

Samples count operations, never time, and use a fixed seed and a fixed amount of memory. So the estimate, and the work
units that follow from it, are the same on every machine. What they cannot reach is left as the model has it.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import log2, prod

from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT, MAX_CUT
from qlp.planning.plans import Plan
from qlp.planning.traffic import RungCost
from qlp.tune.cutting import power_of_two

MEMORY = 96 << 20
LIST_ITEMS = 1 << 17  # two such lists fit in that; longer ones, or more, are thinned before they are sampled
HOPELESS = 1e19  # operations: more than a core-century
_POOL = 64
_LEAST_BUDGET, _SHARE = 2e7, 0.01  # for each rung; and of the whole search, for all of them
_FEW = 4  # nodes: a count that is scaled up from fewer leans on the model
_TRUSTED = 5  # the model speaks for rungs beyond the samples if it is within this factor of them


@dataclass(frozen=True)
class Estimate:
    """The costs of all the rungs."""

    rungs: tuple[RungCost, ...]
    least: float | None = None  # if it is unsure: the operations that were fairly sampled


def _ignore(_: bytes) -> None:
    pass


class _Sampler:
    def __init__(self, plan: Plan, model: Sequence[RungCost], worker: Worker, budget: float) -> None:
        self.plan, self.model, self.worker, self.budget = plan, model, worker, budget
        self.random = random.Random(0)
        self.rows, self.sides = len(plan.analysis.rows), plan.analysis.sides
        self.spent = self.seen = self.found = 0.0  # on this rung: operations, shares of nodes, and children
        self.pool: list[tuple[float, bytes]] = []
        self.is_exhaustive, self.was_cut_short = True, False

    def below(self, n: int) -> int:
        return int(self.random.random() * n)  # random() is the one method that Python promises never to change

    def cuts_for(self, r: int, items: list[float], listing: list[float]) -> tuple[list[int], int]:
        """Into how many parts to cut each list, and the join, for one part to cost a fraction of the budget."""
        rung, share = self.plan.rungs[r], self.budget / 8
        if rung.by_signs:
            return [1] * self.rows, power_of_two(items[0] / 6 / share)
        if rung.step == "stream":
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

    def widened(self, r: int, node: bytes, lists: list[tuple[int, int]], join: int, items: float) -> int:
        """A coarser cut of the join, if its parts turn out cheap: keys often spare it nearly all of its couples."""
        self.worker.lift(r, node, self.cuts(r, lists, (0, join)), _ignore, 1, 6 * self.budget + 1e8)  # makes the lists
        while join > 1:
            wider = max(join // 16, 1)
            cuts = self.cuts(r, lists, (self.below(wider), wider))
            climb = self.worker.lift(r, node, cuts, _ignore, 1, self.budget / 2 + 40 * items)
            self.spent += sum(climb[r].sides)
            if not climb.finished:
                break
            join = wider
        return join

    def as_modelled(self, r: int, items: list[float], listing: list[float]) -> RungCost:
        """A node with these lists, whose matching costs what the model says."""
        return replace(self.model[r], items=tuple(items), listing=tuple(listing))

    def node(self, r: int, node: bytes, allowance: float) -> RungCost:
        """Estimates for one node."""
        items, listing = self.worker.measure(r, node, self.rows)
        step, is_top = self.plan.rungs[r].step, r + 1 == len(self.plan.rungs)
        thin, join = self.cuts_for(r, items, listing)
        if step == "stream" and is_top and thin != [1, 1]:  # nearly all the work is listing
            self.spent, self.is_exhaustive = self.spent + self.budget / 8, False
            return self.as_modelled(r, items, listing)
        joins = step not in ("signs", "stream")
        lists = [(self.below(count), count) for count in thin]
        if join > 1 and joins:
            join = self.widened(r, node, lists, join, sum(n / count for n, count in zip(items, thin, strict=True)))
        parts = join * prod(map(float, thin))
        self.is_exhaustive &= parts == 1
        totals, calls, listed, joined = [0.0] * 4, 0, 0.0, 0.0
        # Symmetry and parity leave most parts of a join empty, so go on until a few have had work to do.
        wanted = 3 * joins
        while calls == 0 or (wanted > 0 and calls < join) or (joined < allowance and calls < parts):
            # The same lists serve until their join is used up, or has cost as much as they did.
            if calls % join == 0 or (wanted <= 0 and joined > listed):
                lists, start = [(self.below(count), count) for count in thin] if calls else lists, self.below(join)
                listed += sum(work / count for work, count in zip(listing, thin, strict=True))
            found: list[bytes] = []
            cuts = self.cuts(r, lists, ((start + calls * (join * 618 // 1000 | 1)) % join, join))
            climb = self.worker.lift(r, node, cuts, found.append, _POOL, 6 * self.budget + 1e8)
            spent = climb[r]
            self.is_exhaustive &= climb.finished and spent.nodes <= _POOL
            self.was_cut_short |= not climb.finished
            # Weighted sampling: the pool keeps the children with the least -log(u) / weight.
            weight = spent.nodes / max(len(found), 1)
            self.pool += [(-log2(1 - self.random.random()) / weight, child) for child in found]
            amounts = (*spent.sides, spent.matching, spent.nodes)
            totals = [total + amount for total, amount in zip(totals, amounts, strict=True)]
            joined += 1e5 + sum(spent.sides) + sum(spent.listing) / (4 if join > 1 else 1)
            joined += min(spent.matching, 1e6) if is_top else spent.matching
            calls, wanted = calls + 1, wanted - (spent.sides[1] > 0)
            if joined > 3 * self.budget + 2e8 or not climb.finished:
                break
        self.spent, self.seen, self.found = self.spent + joined, self.seen + calls / parts, self.found + totals[3]
        sides = [totals[s] * join * prod(float(thin[k]) for k in self.sides[s]) / calls for s in (0, 1)]
        if step == "signs":
            sides[0], items = max(sides[0], items[0] / 6), [0.0] * self.rows
        elif joins and parts > calls and not sides[1]:  # the samples never got as far as comparing the sides
            sides = list(self.model[r].sides)
        matching, children = (total * parts / calls for total in totals[2:])
        own = self.as_modelled(r, items, listing)
        return replace(own, sides=(sides[0], sides[1]), matching=matching, children=children)

    def rung(self, r: int, nodes: list[bytes], count: float) -> RungCost:
        self.spent, self.seen, self.found, self.pool, self.was_cut_short = 0.0, 0.0, 0.0, [], False
        samples = []
        for node in nodes:
            samples.append(self.node(r, node, self.budget / len(nodes)))
            if self.spent > self.budget * (1 if len(samples) >= 4 else 2):
                break
        self.is_exhaustive &= len(samples) == len(nodes)

        def means(rows: Iterable[tuple[float, ...]]) -> tuple[float, ...]:
            return tuple(sum(column) / len(samples) for column in zip(*rows, strict=True))

        first, second, matching, children = means((*one.sides, one.matching, one.children) for one in samples)
        items, listing = means(one.items for one in samples), means(one.listing for one in samples)
        if self.found < _FEW and not self.is_exhaustive:  # the model counts as one more find
            model, trust = self.model[r], 1 / (1 + self.seen * self.model[r].children)
            children = (self.found + 1) * model.children * trust
            matching = (1 - trust) * matching + trust * model.matching
        cost = self.as_modelled(r, list(items), list(listing))
        return replace(cost, nodes=count, sides=(first, second), matching=matching, children=children)

    def estimate(self) -> Estimate:
        nodes, count, rungs, fair = [b""], 1.0, list[RungCost](), list[int]()
        for r, model in enumerate(self.model):
            is_enough = len(nodes) >= _FEW or self.is_exhaustive
            rungs.append(self.rung(r, nodes, count) if nodes else replace(model, nodes=count))
            fair += [r] * (is_enough and not self.was_cut_short)
            count *= rungs[-1].children if nodes or count else 0
            self.is_exhaustive &= len(self.pool) <= _POOL
            nodes, self.pool = [node for _, node in sorted(self.pool)[:_POOL]], []
        total, least = sum(rung.total for rung in rungs), sum(rungs[r].total for r in fair)
        modelled = sum(self.model[r].total for r in fair)
        is_sure = total <= 2 * least + _LEAST_BUDGET or least / _TRUSTED < modelled < least * _TRUSTED
        return Estimate(tuple(rungs), None if is_sure else least)


def refined(plan: Plan, kernel: Kernel, model: Iterable[RungCost], most: float, stop: StopFlag) -> Estimate:
    """The model's costs, corrected by samples of about `most` operations, or of fewer if the search is short."""
    rungs = [replace(cost, match_parts=plan.most_match_parts(r)) for r, cost in enumerate(model)]
    estimate, budget = Estimate(tuple(rungs), 0), 0.0
    with Worker(kernel, MEMORY, stop) as worker:
        while (total := sum(rung.total for rung in estimate.rungs)) < HOPELESS:
            wanted = max(min(_SHARE * total, most) / len(rungs), _LEAST_BUDGET)
            if wanted < 4 * budget:  # else the search has proved far longer than was thought
                break
            estimate = _Sampler(plan, rungs, worker, budget := wanted).estimate()
    return estimate
