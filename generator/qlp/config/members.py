"""Which members of an equivalence class meet a config: exact, and independent of the planner."""

from collections.abc import Iterator, Sequence
from itertools import compress, product

from qlp.algebra.equivalence import Orbits, class_orbits
from qlp.algebra.numbers import Gaussian
from qlp.algebra.sequences import Pair
from qlp.config.linked import MOST_ENDS, Tally, link_ends
from qlp.config.picking import Picker, Sequences
from qlp.config.problem import Conditions, Problem
from qlp.config.unknowns import Agreement

Block = tuple[Sequences, Sequences]  # every A of the first with every B of the second
Summary = tuple[Pair, int]  # the least member of a class that meets the problem, and the number that do
Share = tuple[Orbits, int, int]  # a part of a class with its least member; and it has so many members in so many
_WORK_AT_ONCE = 1 << 17  # classes times l^2: more are quicker, but keep the caller waiting


class Members:
    """The pairs that meet a problem, class by class. Legendre pairs count only at the first sums that have any."""

    def __init__(self, problem: Problem) -> None:
        agreement = Agreement(problem.a, problem.b)
        ends_of_a, ends_of_b = link_ends(problem)
        self._a = Picker(problem.a, problem.length, agreement, ends_of_a)
        self._b = Picker(problem.b, problem.length, agreement, ends_of_b)
        self._tally = Tally(problem) if problem.links or problem.a.fixed or problem.b.fixed else None
        self._problem = problem
        is_bare = problem.a == problem.b == Conditions(problem.is_binary) and not problem.links
        self._counts_whole_orbits = is_bare and not problem.equation.counts_one_choice_of_sums
        self._sums: Sequence[tuple[Gaussian | None, Gaussian | None]] = (
            problem.possible_sums() if problem.equation.counts_one_choice_of_sums else [(problem.a.sum, problem.b.sum)]
        )

    def _linked(self, orbits: Orbits) -> Orbits:
        """Few orbits meet very many links between A and B, and it is quicker to find those than to list the rest."""
        if not self._tally or len(self._problem.links) <= MOST_ENDS or not orbits:
            return orbits
        listed = list(orbits)
        return set(compress(listed, self._tally(listed, (None, None))[0]))

    def _blocks(self, classes: Sequence[Orbits]) -> list[list[Block]]:
        """For each class, its members that meet the problem, in disjoint blocks."""
        blocks: list[list[Block]] = [[] for _ in classes]
        waiting = dict(enumerate(map(self._linked, classes)))
        for sum_a, sum_b in self._sums:
            firsts = self._a((a for orbits in waiting.values() for a, _ in orbits), sum_a)
            partners = self._b((b for orbits in waiting.values() for a, b in orbits if a in firsts), sum_b)
            for number, orbits in waiting.items():
                for a, b in sorted((a, b) for a, b in orbits if a in firsts and b in partners):
                    shared = sorted(firsts[a].keys() & partners[b].keys(), key=str)
                    blocks[number] += ((firsts[a][own], partners[b][own]) for own in shared)
            waiting = {number: orbits for number, orbits in waiting.items() if not blocks[number]}
        return blocks

    def _share_of_whole_orbits(self, orbits: Orbits) -> Share:
        """All choices of two orbits have one size. The least member starts with a longest run, and so does its name."""
        if self._problem.is_binary:
            orbits = {(a, b) for a, b in orbits if "1" not in a + b and "3" not in a + b}
        first = min((a for a, _ in orbits), default="")
        run = first[: len(first) - len(first.lstrip("0"))]
        part = {(a, b) for a, b in orbits if a.startswith(run)}
        return part, len(part), len(orbits)

    def _share_by_tally(self, orbits: Orbits, tally: Tally) -> Share:
        """The tally counts every pair equally often, and tells which orbits may hold the least."""
        listed = list(orbits)
        for number, sums in enumerate(self._sums):
            counts, least = tally(listed, sums)
            if len(least):
                return {listed[k] for k in least}, int(counts[least].sum()), int(counts.sum())
            if not number and not tally(listed, (None, None))[0].any():
                break
        return set(), 1, 1

    def _share(self, orbits: Orbits) -> Share:
        """As little of a class as must be listed to summarise it."""
        if self._counts_whole_orbits:
            return self._share_of_whole_orbits(orbits)
        if self._tally and self._tally.is_exact:
            return self._share_by_tally(orbits, self._tally)
        return orbits, 1, 1

    def summaries(self, classes: Sequence[Orbits]) -> Iterator[Summary | None]:
        """That of each class, or None if no member meets the problem. Many at once are far quicker than one by one."""
        step = max(_WORK_AT_ONCE // self._problem.length**2, 1)
        for start in range(0, len(classes), step):
            shares = [self._share(orbits) for orbits in classes[start : start + step]]
            for blocks, (_, part, whole) in zip(self._blocks([share[0] for share in shares]), shares, strict=True):
                if blocks:
                    least = min((a.least, b.least) for a, b in blocks)
                    yield Pair(*least), sum(a.size * b.size for a, b in blocks) * whole // part
                else:
                    yield None

    def expand(self, pair: Pair) -> Iterator[Pair]:
        """Every member of the class that meets the problem."""
        for firsts, partners in self._blocks([class_orbits(pair, self._problem.paf_sum)])[0]:
            yield from (Pair(a, b) for a, b in product(firsts.listed(), partners.listed()))
