"""What the links between A and B let a search assume. The links themselves are left to the final check."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import gcd

from qlp.algebra.numbers import UNITS
from qlp.analysis.normal import Impossible
from qlp.config.problem import Conditions, Link, Problem, whole_rules
from qlp.config.signs import CONSTANT, Signs, components_of, linked_signs, unit_action

Components = tuple[tuple[int, int], ...]  # of an entry: the variable and the sign of each


def _joined(problem: Problem) -> Conditions:
    """The alphabets, rules, fixed entries and links, as conditions on one sequence that is A followed by B."""
    length = problem.length
    links, fixed = [link._replace(target=length + link.target) for link in problem.links], []
    for start, own in ((0, problem.a), (length, problem.b)):
        links += [link._replace(target=start + link.target, source=start + link.source) for link in own.links]
        links += [Link(start + j, start + j, 0, True) for j in range(length) if own.binary]
        fixed += [(start + j, value) for j, value in own.fixed]
    return Conditions(links=tuple(links), fixed=tuple(fixed))


def _entries(signs: Signs, length: int) -> list[Components]:
    return [(signs.find(j), signs.find(length + j)) for j in range(length)]


def _links_among(entries: list[Components]) -> Iterator[Link]:
    """Each way in which an entry follows from the first one that has its variables."""
    firsts: dict[frozenset[int], int] = {}
    for j, entry in enumerate(entries):
        first = firsts.setdefault(frozenset(variable for variable, _ in entry), j)
        for power, conjugated in product(range(4), (False, True)):
            copied = ((entries[first][source], sign) for source, sign in unit_action(power, conjugated))
            if entry == tuple((variable, own * sign) for (variable, own), sign in copied):
                yield Link(j, first, power, conjugated)


def _inheriting(conditions: Conditions, entries: list[Components]) -> Conditions:
    """The conditions, with all that these entries show."""
    own = _entries(linked_signs(conditions, len(entries)), len(entries))
    values = {tuple((CONSTANT, sign) for sign in components_of(unit)): unit for unit in UNITS}
    fixed = {(j, values[entry]) for j, entry in enumerate(entries) if entry in values}
    links = set(_links_among(entries))
    if links == set(_links_among(own)) and len(fixed) == sum(entry in values for entry in own):
        return conditions
    return replace(
        conditions,
        binary=all(r == s for r, s in entries),
        links=tuple(sorted({*conditions.links, *links})),
        fixed=tuple(sorted(fixed, key=lambda item: item[0])),
        rules=(*conditions.rules, "the rules that the links pass on"),
    )


def inherited(problem: Problem) -> Problem:
    """The same problem, with what each sequence inherits of the other's alphabet, rules and fixed entries."""
    if not problem.links:
        return problem
    length = problem.length
    signs = linked_signs(_joined(problem), 2 * length)
    if signs.conflict is not None:
        sequence, j = divmod(signs.conflict % (2 * length), length)
        raise Impossible(
            f"the links, alphabets, rules and fixed entries contradict each other at {'AB'[sequence]}[{j}]"
        )
    entries = _entries(signs, 2 * length)
    return replace(problem, a=_inheriting(problem.a, entries[:length]), b=_inheriting(problem.b, entries[length:]))


def link_decimation(problem: Problem) -> int | None:
    """A unit g such that PAF(B, g*t) = PAF(A, t) at every t, if one link makes all of B a decimation of A."""
    rules = (rule for rule in whole_rules(problem.links, problem.length) if gcd(rule.h, problem.length) == 1)
    return next((problem.length - rule.h if rule.conjugated else rule.h for rule in rules), None)
