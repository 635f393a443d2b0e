"""The families of rules at a length, up to equivalence.

A rule x[h*j + b] = unit * x[j] makes PSD(x, h*s) = PSD(x, s); with conj, it is PSD(x, -h*s). For a group G of units
modulo l, a family gives A and B one such rule for each generator of G, not always the same. That cuts both the free
signs and the equations by the order of G.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any

from qlp.algebra.equation import LEGENDRE, Equation
from qlp.algebra.numbers import ONE, ZERO, Gaussian, divisors, units_modulo
from qlp.algebra.structure import Rule, closure
from qlp.config.load import parse_config
from qlp.config.problem import Problem, whole_rules
from qlp.config.write import config_text, paf_sum_key
from qlp.exploring.realisations import Group, Side, conditions_of, side_of

Groups = tuple[Group, ...]  # of A and B


@dataclass(frozen=True)
class Family:
    """What A and B obey. Equivalent families have equal names."""

    length: int
    binary: bool
    order: int  # of the group; for binary pairs, whose PSDs are always even, up to sign
    a: tuple[str, ...]
    b: tuple[str, ...]
    paf_sum: int = LEGENDRE
    rules: tuple[tuple[Rule, ...], ...] = field(default=(), compare=False)  # those that `a` and `b` spell, unless seeds
    twins: tuple["Family", ...] = field(default=(), compare=False)  # which have pairs exactly when it has

    @property
    def name(self) -> str:
        """The rules in words."""
        return " | ".join("; ".join(rules) or "any" for rules in (self.a, self.b))

    @property
    def has_seeds(self) -> bool:
        """Whether the rules are on the compressions to l/2 alone."""
        return any(rule.startswith("seed") for rule in self.a)

    @property
    def config(self) -> str:
        """TOML that `qlp search` runs as it is."""
        both: dict[str, object] = {"alphabet": "binary"} if self.binary else {}
        both |= {"seed": {"length": "l/2"}} if self.has_seeds else {}
        document: dict[str, Any] = {"length": self.length, **paf_sum_key(self.paf_sum), "both": both}
        for letter, rules, total in zip("AB", (self.a, self.b), _sums(self.length, self.paf_sum), strict=True):
            document[letter] = {"symmetry": list(rules)} if rules else {}
            document[letter] |= {} if total is None else {"sum": str(total)}
        return config_text(document, commented=False)

    def problem(self) -> Problem:
        """What its config states. Reading that takes longer than ruling most families out."""
        if not self.rules:
            return parse_config(self.config, name="family")
        sides = zip(self.rules, _sums(self.length, self.paf_sum), strict=True)
        a, b = (conditions_of(rules, self.length, total, self.binary) for rules, total in sides)
        return Problem(self.length, a, b, "family", config=self.config, paf_sum=self.paf_sum)


def named_family(name: str, length: int, binary: bool, order: int, paf_sum: int) -> Family:
    """The family that has this `name`."""
    sides = name.split(" | ")
    if len(sides) != 2:
        raise ValueError(f'"{name:.80}" is not the name of a family')
    a, b = (() if side == "any" else tuple(side.split("; ")) for side in sides)
    return Family(length, binary, order, a, b, paf_sum)


def _sums(length: int, paf_sum: int) -> tuple[Gaussian | None, Gaussian | None]:
    """Every class has a member with these sums, and its rules are those of some family. None leaves a sum open."""
    if not Equation(length, paf_sum).counts_one_choice_of_sums:
        return None, None
    return (ONE, ONE) if length % 2 else (ZERO, Gaussian(1, 1))


def group_orders(length: int, binary: bool = False) -> list[int]:
    """The orders in `multiplier_groups`. An abelian group has a subgroup for each divisor of its order."""
    return divisors(len(units_modulo(length)) // (2 if binary and length > 2 else 1))


@cache
def multiplier_groups(length: int, binary: bool = False) -> dict[int, list[tuple[int, ...]]]:
    """By order, generators of each group of units. For binary pairs the groups contain -1, which does not count."""
    start = frozenset({1 % length, -1 % length} if binary else {1 % length})
    found: dict[frozenset[int], tuple[int, ...]] = {start: ()}
    latest = [start]
    while latest:
        earlier, latest = latest, []
        for group in earlier:
            tried = set(group)
            for g in reversed(units_modulo(length)):
                if g in tried:
                    continue
                larger = group
                tried |= {h * g % length for h in group}  # the rest of its coset gives the same group
                while (wider := larger | {h * g % length for h in larger}) != larger:
                    larger = wider
                if larger not in found:
                    found[larger] = (*found[group], g)
                    latest.append(larger)
    by_order: dict[int, list[tuple[int, ...]]] = {}
    for group in sorted(found, key=len):
        by_order.setdefault(len(group) // len(start), []).append(found[group])
    return by_order


def _sides(length: int, binary: bool, paf_sum: int) -> list[Side]:
    return [side_of(length, total, binary) for total in _sums(length, paf_sum)]


def _standard(sides: list[Side], groups: Groups, equation: Equation) -> Groups:
    """The plainest of the choices of two groups that are equivalent to this one."""
    images: set[Groups] = set()
    for alternated in (False, True)[: 1 + (2 in equation.modulations)]:
        a, b = (side.decimations(own, alternated) for side, own in zip(sides, groups, strict=True))
        images.update(zip(a, b, strict=True))
    return min(images | {both[::-1] for both in images if sides[0] is sides[1]})


def _twins(sides: list[Side], groups: Groups, binary: bool, equation: Equation) -> set[Groups]:
    """A standard choice, and those that have pairs exactly when it has: docs/explore.md gives the reason."""
    if binary or equation.length % 2:
        return {groups}
    a, b = ((group, side.twin(group)) for side, group in zip(sides, groups, strict=True))
    is_real = equation.length - 1 in sides[0].multipliers(sides[0].rules(groups[0]))
    return {_standard(sides, both, equation) for both in (product(a, b) if is_real else zip(a, b, strict=True))}


def _family(groups: Groups, binary: bool, equation: Equation, twins: Sequence[Family] = ()) -> Family:
    length, sides = equation.length, _sides(equation.length, binary, equation.paf_sum)
    rules = tuple(side.generators(group) for side, group in zip(sides, groups, strict=True))
    a, b = (tuple(rule.text(length) for rule in own) for own in rules)
    multipliers = sides[0].rules(groups[0])[:, 0].tolist()
    order = len({min(h, length - h) for h in multipliers} if binary else multipliers)
    return Family(length, binary, order, a, b, equation.paf_sum, rules, tuple(twins))


def family_of(length: int, binary: bool, a: Sequence[Rule], b: Sequence[Rule], paf_sum: int = LEGENDRE) -> Family:
    """The family in which A and B obey these rules, in its standard form."""
    sides, equation = _sides(length, binary, paf_sum), Equation(length, paf_sum)
    return _family(_standard(sides, (sides[0].generated(a), sides[1].generated(b)), equation), binary, equation)


def families_with(length: int, multipliers: tuple[int, ...], binary: bool, paf_sum: int) -> Iterator[Family]:
    """Each family whose group has these generators. Of twins, the plainest stands for the others."""
    sides, equation = _sides(length, binary, paf_sum), Equation(length, paf_sum)
    ways = product(*(side.realisations(multipliers) for side in sides))
    for groups in dict.fromkeys(_standard(sides, both, equation) for both in ways):
        first, *twins = sorted(_twins(sides, groups, binary, equation))
        if first == groups:
            yield _family(groups, binary, equation, [_family(twin, binary, equation) for twin in twins])


def _twins_of(family: Family, a: Sequence[Rule], b: Sequence[Rule]) -> list[Family]:
    """The family of the same kind that has these rules, and its twins."""
    sides, equation = _sides(family.length, family.binary, family.paf_sum), Equation(family.length, family.paf_sum)
    groups = _standard(sides, (sides[0].generated(a), sides[1].generated(b)), equation)
    twins = _twins(sides, groups, family.binary, equation)
    return [_family(twin, family.binary, equation) for twin in sorted(twins)]


@cache
def rules_of(family: Family) -> tuple[tuple[Rule, ...], ...]:
    """Those of A and those of B that hold at every j, in whatever way its name spells them."""
    problem = family.problem()
    return tuple(tuple(whole_rules(own.links, family.length)) for own in (problem.a, problem.b))


def with_twins(family: Family) -> list[Family]:
    """It and its twins, in their standard forms."""
    return _twins_of(family, *rules_of(family))


def _rules_for(group: frozenset[Rule], g: int, family: Family) -> list[Rule]:
    """Those of the group that give a PSD the multiplier g."""
    wanted = {g, family.length - g} if family.binary else {g}
    return [rule for rule in group if (-rule.h if rule.conjugated else rule.h) % family.length in wanted]


def wider_families(family: Family) -> Iterator[Family]:
    """Those that have only some of its rules or of a twin's, and so have a pair if it has. Some come twice."""
    by_order = multiplier_groups(family.length, family.binary)
    smaller = [own for order in divisors(family.order)[:-1] for own in by_order.get(order, [])]
    for twin in with_twins(family):
        groups = [closure(rules, family.length) for rules in twin.rules]
        for multipliers in smaller:
            ways = (product(*(_rules_for(group, g, family) for g in multipliers)) for group in groups)
            for a, b in product(*ways):
                yield from _twins_of(family, a, b)


def families_of(length: int, order: int, binary: bool = False, paf_sum: int = LEGENDRE) -> Iterator[Family]:
    """Each of those with a group of that order."""
    for multipliers in multiplier_groups(length, binary).get(order, []):
        yield from families_with(length, multipliers, binary, paf_sum)
