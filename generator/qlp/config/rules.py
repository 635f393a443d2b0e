"""Spell out a rule at each j: one under `symmetry`, or one of the `links` between A and B."""

from collections.abc import Iterator
from dataclasses import replace

from qlp.algebra.numbers import UNITS
from qlp.config.expressions import Rule, parse_rule
from qlp.config.problem import Conditions, Link, Problem
from qlp.config.toml import as_list, at
from qlp.config.values import Scope
from qlp.errors import ConfigError
from qlp.files import plain, printable

MAX_RANGE = 10_000


def _form(letter: str) -> str:
    kind, left, right = ("link", "B", "A") if letter == "AB" else ("rule", "x", "x")
    return f"a {kind} reads {left}[INDEX] = UNIT * {right}[INDEX] or {left}[INDEX] = UNIT * conj({right}[INDEX])"


def _link(rule: Rule, scope: Scope, j: int, letter: str) -> tuple[str, str, Link]:
    sides = [scope.evaluate(side, j, letter) for side in (rule.left, rule.right)]
    if any(side.constant or len(side.terms) > 1 for side in sides):
        raise ConfigError(f'{_form(letter)}; use "fixed" to give an entry a value')
    for side in sides:
        factor = side.terms[0].factor if side.terms else side.constant
        if factor not in UNITS:
            raise ConfigError(f"the factor {factor} is not a unit: one of 1, i, -1, -i")
    if sides[0].terms[0].symbol.startswith("A") and sides[1].terms[0].symbol.startswith("B"):
        sides.reverse()
    left, right = (side.conj() for side in sides) if sides[0].terms[0].conjugated else sides
    (target,), (source,) = left.terms, right.terms
    (name, _, to), (other, _, start) = (term.symbol.removesuffix("]").partition("[") for term in (target, source))
    if not to or not start or "?" in name + other:
        raise ConfigError(_form(letter))
    if name != other and letter != "AB":
        raise ConfigError("a rule relates entries of x, or entries of the seed, but not one to the other")
    power = (UNITS.index(source.factor) - UNITS.index(target.factor)) % 4
    return name, other, Link(int(to), int(start), power, source.conjugated)


def spelled_out(
    text: object, scope: Scope, letter: str, place: str, seed_length: int = 0
) -> Iterator[tuple[str, str, Link]]:
    """At each j: the names on the left and on the right, and what the rule says. B comes to stand left of A."""
    if not isinstance(text, str):
        raise ConfigError(f"{_form(letter)}, in quotes")
    try:
        rule = parse_rule(text)
    except ConfigError as error:
        raise ConfigError(f"{error}; {_form(letter)}") from None
    first, last = (scope.evaluate(end).integer() for end in rule.span) if rule.span else (0, scope.lookup("l").re - 1)
    if last - first >= MAX_RANGE:
        raise ConfigError(f"the range {first}..{last} is too long; the limit is {MAX_RANGE:,} values")
    if last < first:
        scope.warnings.append(f"{printable(place)}: the range {first}..{last} is empty, so the rule says nothing")
    for j in range(first, last + 1):
        with at(f"at j = {j}"):
            name, other, link = _link(rule, scope, j, letter)
        if name == "seed" and not seed_length:
            raise ConfigError('there is no seed; give one, if only as seed = { length = "l/2" }')
        yield name, other, link
        if name == "seed" and not rule.span and j + 1 == seed_length:
            return


def with_links(problem: Problem, texts: object, scope: Scope) -> Problem:
    """The problem with these links. One that names the same sequence twice is a rule of that sequence."""
    links: dict[str, set[Link]] = {"AA": set(), "BB": set(), "BA": set()}
    for text in as_list(texts):
        with at(place := f'links: "{str(text)[:80]}"'):
            for name, other, link in spelled_out(text, scope, "AB", place):
                links[name + other].add(link)

    def with_own(conditions: Conditions, own: set[Link]) -> Conditions:
        return replace(conditions, links=tuple(sorted({*conditions.links, *own})))

    a, b = with_own(problem.a, links["AA"]), with_own(problem.b, links["BB"])
    written = tuple(printable(plain(str(text))) for text in as_list(texts))
    return replace(problem, a=a, b=b, links=tuple(sorted(links["BA"])), written_links=written)
