"""What a config means, with every expression evaluated."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from qlp.algebra.equation import LEGENDRE, Equation, pair_name
from qlp.algebra.numbers import ZERO, Gaussian
from qlp.algebra.structure import Rule
from qlp.config.values import Linear
from qlp.errors import expect
from qlp.files import printable

Seed = tuple[Linear | None, ...]  # None is "?"
Sums = tuple[Gaussian, Gaussian]
SumsByNorm = dict[int, list[Gaussian]]


class SeedEntry(NamedTuple):
    """Entry `position` of the compression to `length` entries is `value`."""

    length: int
    position: int
    value: Linear


class Link(NamedTuple):
    """x[target] = i^power * x[source], or i^power * conj(x[source]). In a `Problem`: B[target] and A[source]."""

    target: int
    source: int
    power: int
    conjugated: bool


def links_of(rule: Rule, length: int) -> set[Link]:
    """What a rule says at every j."""
    return {Link((rule.h * j + rule.b) % length, j, rule.power, bool(rule.conjugated)) for j in range(length)}


def whole_rules(links: Iterable[Link], length: int) -> list[Rule]:
    """The rules x[h*j + b] = ... that the links state at every j."""
    stated = set(links)
    starts, seconds = ([link for link in stated if link.source == j] for j in (0, 1))
    rules = {
        Rule((second.target - start.target) % length, start.target, start.power, int(start.conjugated))
        for start, second in product(starts, seconds)
    }
    return sorted(rule for rule in rules if links_of(rule, length) <= stated)


@dataclass(frozen=True)
class Conditions:
    """Everything that one sequence must satisfy."""

    binary: bool = False
    seeds: tuple[Seed, ...] = ()  # the longest first
    links: tuple[Link, ...] = ()
    fixed: tuple[tuple[int, Gaussian], ...] = ()
    psd: tuple[tuple[int, tuple[int, ...]], ...] = ()  # frequency, allowed values
    sum: Gaussian | None = None  # None leaves it open
    rules: tuple[str, ...] = field(default=(), compare=False, repr=False)  # the links as they were written

    @property
    def seed(self) -> Seed:
        """The longest seed, or an empty one."""
        return self.seeds[0] if self.seeds else ()

    def known_sum(self) -> Gaussian | None:
        """The sum that is stated, or else what a seed adds up to whatever its unknowns."""
        whole = (sum(filter(None, seed), Linear(ZERO)) for seed in self.seeds if None not in seed)
        return next((total.constant for total in whole if not total.terms), None) if self.sum is None else self.sum

    def seed_entries(self) -> list[SeedEntry]:
        """Every entry of every seed that is not "?"."""
        return [SeedEntry(len(seed), j, entry) for seed in self.seeds for j, entry in enumerate(seed) if entry]

    def unknowns(self) -> set[str]:
        """The symbols in its seeds, such as "?z"."""
        return {term.symbol for entry in self.seed_entries() for term in entry.value.terms}


@dataclass(frozen=True, repr=False)
class Problem:
    """A search for the pairs (A, B) of one length and one PAF sum that meet the conditions."""

    length: int
    a: Conditions
    b: Conditions
    name: str = "problem"
    description: str = ""
    config: str = ""  # a TOML text that loads as this problem, with no options
    warnings: tuple[str, ...] = field(default=(), compare=False)  # about what is legal but probably not meant
    paf_sum: int = LEGENDRE
    links: tuple[Link, ...] = ()  # from A to B
    written_links: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Problem: {self.title}{f': {self.description}' if self.description else ''}>"

    @property
    def equation(self) -> Equation:
        """What the pairs solve."""
        return Equation(self.length, self.paf_sum)

    @property
    def is_binary(self) -> bool:
        """Whether both alphabets are."""
        return self.a.binary and self.b.binary

    @property
    def title(self) -> str:
        """Its name and length, and what its pairs are called unless they are Legendre pairs."""
        kind = f", {pair_name(self.paf_sum, self.is_binary, plural=True)}" * (self.paf_sum != LEGENDRE)
        return f"{printable(self.name)}, length {self.length}{kind}"

    @property
    def statement(self) -> tuple[object, ...]:
        """All that it asks for, without its names, comments and layout."""
        return self.equation, self.a, self.b, self.links

    def is_same_as(self, other: "Problem") -> bool:
        """Whether both state the same conditions."""
        return self.statement == other.statement

    def possible_sums(self) -> list[Sums]:
        """The sums that a pair can have and the config does not deny, in the order in which Legendre pairs count."""
        return list(self.sums_among(self.equation.sums_by_norm()))

    def sums_among(self, first: SumsByNorm, second: SumsByNorm | None = None) -> Iterator[Sums]:
        """Those of them that take A's sum from the first table, and B's from the second if there is one."""
        known_a, known_b, total = self.a.known_sum(), self.b.known_sum(), self.equation.norm_total
        for norm, sums in first.items():
            partners = (first if second is None else second).get(total - norm, [])
            yield from product((a for a in sums if known_a in (None, a)), (b for b in partners if known_b in (None, b)))

    def at_sums(self, sums: Sums) -> "Problem":
        """The conditions with these sums. The text of the config stays that of the whole problem."""
        return replace(self, a=replace(self.a, sum=sums[0]), b=replace(self.b, sum=sums[1]))


def expect_problem(problem: object) -> None:
    """Refuse an argument that is no problem."""
    expect(problem, Problem, "problem", 'a Problem, such as qlp.load_config("reversible", length=26)')
