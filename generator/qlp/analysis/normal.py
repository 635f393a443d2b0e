"""The normal form of one sequence: linked signs and linear constraints on its compressions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from math import gcd, lcm

from qlp.algebra.numbers import ZERO, Gaussian, divisors
from qlp.config.problem import Conditions, Seed
from qlp.config.signs import CONSTANT, Signs, components_of, linked_signs
from qlp.config.unknowns import Relation, Unknowns, relations
from qlp.config.values import Linear


class Impossible(Exception):
    """No pair can meet the config; the message says why."""


@dataclass(frozen=True, order=True)
class Constraint:
    """The sum of factor * (entry of a component's compression to `level` entries) is `value`."""

    level: int
    terms: tuple[tuple[int, int, int], ...]  # component, entry, factor
    value: int

    @staticmethod
    def of(level: int, terms: Iterable[tuple[int, int, int]], value: int) -> "Constraint":
        """The constraint with like terms collected and its first factor positive, so that equal ones compare equal."""
        factors: dict[tuple[int, int], int] = {}
        for component, entry, factor in terms:
            factors[component, entry % level] = factors.get((component, entry % level), 0) + factor
        kept = sorted((*key, factor) for key, factor in factors.items() if factor)
        sign = -1 if kept and kept[0][2] < 0 else 1
        return Constraint(
            level, tuple((component, entry, sign * factor) for component, entry, factor in kept), sign * value
        )

    def places(self, length: int) -> Iterator[tuple[int, int]]:
        """The terms over the entries of components of that length."""
        for component, entry, factor in self.terms:
            yield from ((component * length + j, factor) for j in range(entry, length, self.level))


@dataclass(frozen=True)
class Shape:
    """The sequences that a row, or a whole sequence, may be: a variable and a sign at each place, and constraints."""

    length: int
    variables: tuple[int, ...]
    signs: tuple[int, ...]
    constraints: tuple[Constraint, ...]

    @staticmethod
    def of(length: int, places: Iterable[tuple[int, int]], constraints: Iterable[Constraint]) -> "Shape":
        """The shape with its variables numbered, and made positive, in order of appearance."""
        names = {CONSTANT: (CONSTANT, 1)}
        variables, signs = [], []
        for variable, sign in places:
            name, first_sign = names.setdefault(variable, (len(names) - 1, sign))
            variables.append(name)
            signs.append(sign * first_sign)
        return Shape(length, tuple(variables), tuple(signs), tuple(sorted(set(constraints))))

    @property
    def components(self) -> int:
        """1 for a binary row, 2 for a quaternary one."""
        return len(self.variables) // self.length

    @property
    def free(self) -> int:
        """The number of free signs."""
        return max(self.variables) + 1

    def testable_at(self, length: int) -> "Shape":
        """The shape with only the constraints that a compression to `length` entries can test."""
        return replace(self, constraints=tuple(own for own in self.constraints if length % own.level == 0))

    def form(self, constraint: Constraint) -> dict[int, int]:
        """The constraint as an equation `form = 0`: the nonzero factor of each variable, and of CONSTANT."""
        factors = {CONSTANT: -constraint.value}
        for place, factor in constraint.places(self.length):
            factors[self.variables[place]] = factors.get(self.variables[place], 0) + factor * self.signs[place]
        return {variable: factor for variable, factor in factors.items() if factor}

    def component(self, component: int) -> list[tuple[int, int]]:
        """The variable and the sign at each place of a component."""
        span = slice(component * self.length, (component + 1) * self.length)
        return list(zip(self.variables[span], self.signs[span], strict=True))


def _equals(level: int, entry: int, value: Gaussian) -> Iterator[Constraint]:
    return (Constraint.of(level, [(component, entry, 1)], own) for component, own in enumerate(components_of(value)))


def _constraint_of(relation: Relation) -> Constraint:
    """The relation, on a compression that shows all its entries."""
    level = lcm(*(place.length for place in relation.factors))
    terms = (
        (place.component, j, factor)
        for place, factor in relation.factors.items()
        for j in range(place.position, level, place.length)
    )
    return Constraint.of(level, terms, relation.value)


def _relations_of(conditions: Conditions) -> list[Relation]:
    return relations(tuple(entry for entry in conditions.seed_entries() if entry.value.terms))


def _fits_the_kernel(relation: Relation) -> bool:
    """Huge factors would overflow its integers. The final check still applies the relation."""
    return all(abs(factor) <= 1000 for factor in relation.factors.values())


def has_all_of_seeds(conditions: Conditions) -> bool:
    """Whether every sequence of the normal form is sure to compress to the seeds."""
    are_linear = not Unknowns(conditions.seed_entries()).may_ask_congruences
    return are_linear and all(map(_fits_the_kernel, _relations_of(conditions)))


def _seed_constraints(seed: Seed, letter: str, length: int) -> Iterator[tuple[Constraint, str]]:
    """The entries of a seed, and of its own compressions, that hold no unknown."""
    for level in reversed(divisors(len(seed))):
        for j in range(level):
            entries = [entry for entry in seed[j::level] if entry is not None]
            total = sum(entries, Linear(ZERO))
            if len(entries) * level < len(seed) or total.terms:
                continue
            value, count = total.constant, length // level
            words = f"entry {j} of the seed of {letter} is {value}"
            if level < len(seed):
                words = f"the seed of {letter} gives {value} for entry {j} of its compression to length {level}"
            if abs(value.re) + abs(value.im) > count or (value.re + value.im - count) % 2:
                raise Impossible(f"{words}, but {count} values from {{1, i, -1, -i}} cannot add up to that")
            yield from ((constraint, words) for constraint in _equals(level, j, value))


def _stated_constraints(conditions: Conditions, letter: str, length: int) -> Iterator[tuple[Constraint, str]]:
    """What the seeds and the sum say, each with the words for it."""
    for seed in conditions.seeds:
        yield from _seed_constraints(seed, letter, length)
    for relation in filter(_fits_the_kernel, _relations_of(conditions)):
        words = f"entry {relation.entry.position} of the seed of {letter} is tied to its unknowns"
        yield _constraint_of(relation), words
    if conditions.sum is not None:
        yield from ((c, f"{letter} must add up to {conditions.sum}") for c in _equals(1, 0, conditions.sum))


def _propagate(signs: Signs, stated: list[tuple[Constraint, str]]) -> list[Constraint]:
    """Add the links that the constraints force, and return the constraints that still say something."""
    while True:
        remaining, forced = [], False
        seen: dict[tuple[tuple[int, int], ...], tuple[int, str]] = {}
        for constraint, words in stated:
            constant, factors = signs.form(constraint.places(signs.length))
            value, reach = constraint.value - constant, sum(map(abs, factors.values()))
            not_allowed = f"{words}, which its alphabet, rules, seed and fixed entries do not allow"
            if abs(value) > reach or (factors and (reach - value) % (2 * gcd(*factors.values()))):
                raise Impossible(not_allowed)
            if not factors:
                continue
            terms = sorted(factors.items())
            if abs(value) == reach:
                for variable, factor in terms:
                    signs.link(variable, CONSTANT, 1 if factor * value > 0 else -1)
                forced = True
            elif len(terms) == 2 and value == 0 and abs(terms[0][1]) == abs(terms[1][1]):
                signs.link(terms[0][0], terms[1][0], -terms[0][1] // terms[1][1])
                forced = True
            else:
                sign = 1 if terms[0][1] > 0 else -1
                earlier = seen.setdefault(tuple((v, sign * factor) for v, factor in terms), (sign * value, words))
                if earlier[0] != sign * value:  # the rules may tie the real part of one statement to its imaginary part
                    raise Impossible(not_allowed if earlier[1] == words else f"{words}, but {earlier[1]}")
                remaining.append((constraint, words))
        if not forced:
            return [constraint for constraint, _ in remaining]
        stated = remaining


@lru_cache(1024)  # the families at a length have their sides in common
def normal_form(conditions: Conditions, letter: str, length: int) -> tuple[Signs, Shape]:
    """The closure of a sequence's links, seed and sum."""
    signs = linked_signs(conditions, length)
    if signs.conflict is not None:
        raise Impossible(
            f"the alphabet, rules and fixed entries of {letter} contradict each other at x[{signs.conflict % length}]"
        )
    constraints = _propagate(signs, list(_stated_constraints(conditions, letter, length)))
    return signs, Shape.of(length, map(signs.find, range(2 * length)), constraints)
