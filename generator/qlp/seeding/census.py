"""The seeds of one problem: sort what a list meets into classes, and describe each."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product

from qlp.algebra.numbers import Gaussian
from qlp.algebra.sequences import Array
from qlp.analysis.case import obstacle_in
from qlp.config.load import parse_config
from qlp.config.problem import Problem
from qlp.config.write import config_text, paf_sum_key
from qlp.seeding.classes import Compressions, representatives
from qlp.seeding.configs import SeedConfigs
from qlp.seeding.lifts import with_seed
from qlp.seeding.members import Named, SeedMembers
from qlp.seeding.seed import Seed

_FEW_MEMBERS = 8  # so many are tested or lifted one by one. For more, the config's conditions are left out


class Census:
    """The seeds that have been met, by the representatives of their classes."""

    def __init__(self, problem: Problem, entries: int, order: int | None = None) -> None:
        self.problem, self.entries = problem, entries
        self.members, self.writer = SeedMembers(problem, entries, order), SeedConfigs(problem, entries)
        self.seeds: dict[Compressions, Seed] = {}
        self._refused: set[Compressions] = set()

    @cached_property
    def wider(self) -> "Census":
        """That of the problem with no condition but its alphabet. A class has few members there."""
        both = {"alphabet": "binary"} if self.problem.is_binary else {}
        document = {"length": self.problem.length, **paf_sum_key(self.problem.paf_sum), "both": both}
        return Census(parse_config(config_text(document), name=self.problem.name), self.entries)

    def _members_of(self, seed: Compressions) -> Iterator[Compressions]:
        """Those whose lifts, between them, have every class of pairs that meets the config above this class."""
        return (member for block in self.members.blocks(seed) for member in product(*block))

    def configs_of(self, seed: Compressions) -> tuple[str, ...]:
        """One for each of those."""
        return tuple(map(self.writer.of_seed, self._members_of(seed)))

    def _obstacle(self, member: Compressions) -> str | None:
        sides = zip((self.problem.a, self.problem.b), member, strict=True)
        a, b = (replace(with_seed(own, entries), sum=Gaussian.of(sum(entries))) for own, entries in sides)
        return obstacle_in(replace(self.problem, a=a, b=b, links=()), self.entries)

    def _reason(self, seed: Compressions, members: int) -> str | None:
        """Why no member has a pair: in the words for this one, if they all are ruled out."""
        if reason := self.problem.equation.obstacle(self.problem.is_binary):
            return reason
        reason = self._obstacle(seed)
        return reason if reason and (members == 1 or all(map(self._obstacle, self._members_of(seed)))) else None

    def described(self, a: Named, b: Named) -> Seed:
        """The seed that is listed by this member."""
        seed = a.entries, b.entries
        members = sum(len(firsts) * len(seconds) for firsts, seconds in self.members.blocks(seed))
        counts = [lifts.count(entries) for lifts, entries in zip(self.members.lifts, seed, strict=True)]
        lifts, are_exact = sum(own.bits for own in counts), all(own.is_exact for own in counts)
        census = self if members <= _FEW_MEMBERS else self.wider
        reason, covering = census._reason(seed, members), census.configs_of(seed) if members > 1 else ()
        formulas = a.formula, b.formula
        return Seed(self.problem.length, *seed, formulas, lifts, are_exact, members, reason, self.writer, covering)

    def add(self, met: Array, pulse: Callable[[], object]) -> None:
        """Take in seeds, indexed by seed, sequence and entry. `pulse` is called often, and may raise to give up."""
        for name in representatives(met, self.problem.equation):
            pulse()
            if name not in self.seeds and name not in self._refused:
                if member := self.members.plainest(name):
                    self.seeds[name] = self.described(*member)
                else:
                    self._refused.add(name)
