"""Read the [A] and [B] tables of a config."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from qlp.algebra.numbers import UNITS
from qlp.config.expressions import parse_rule
from qlp.config.problem import Conditions, Link, Seed
from qlp.config.values import Linear, Scope, suggestion
from qlp.errors import ConfigError
from qlp.files import plain, printable

MAX_RANGE = 10_000
KEYS = ("alphabet", "seed", "symmetry", "fixed", "psd", "sum")
_FORM = "a rule reads x[INDEX] = UNIT * x[INDEX] or x[INDEX] = UNIT * conj(x[INDEX])"


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in front of any config error raised in the block."""
    try:
        yield
    except ConfigError as error:
        raise ConfigError(f"{place}: {error}") from None


def as_table(item: object, example: str) -> Mapping[str, Any]:
    """The item, which must be a TOML table."""
    if not isinstance(item, dict):
        raise ConfigError(f"expected a table such as {example}")
    return item


def check_keys(table: Mapping[str, Any], keys: Sequence[str], owner: str) -> None:
    """Refuse a table with a key that is not listed."""
    for key in table:
        if key not in keys:
            raise ConfigError(f'{owner} has no key "{key}"' + suggestion(key, keys))


def _listed(item: object) -> list[object]:
    return item if isinstance(item, list) else [item]


def _seed_entry(item: object, scope: Scope, j: int) -> Linear | None:
    with at(f"entry {j}"):
        return None if isinstance(item, str) and item.strip() == "?" else scope.value(item, j)


def _seed_size(size: int, length: int) -> int:
    if size < 1 or length % size:
        raise ConfigError(f"its length {size} does not divide l = {length}")
    return size


def _seed(item: object, scope: Scope, length: int) -> Seed:
    if isinstance(item, list):
        _seed_size(len(item), length)
        return tuple(_seed_entry(entry, scope, j) for j, entry in enumerate(item))
    table = as_table(item, '{ length = "l/2", rest = 0 }, or a list')
    check_keys(table, ("length", "formula", "entries", "rest"), "a seed")
    if "length" not in table:
        raise ConfigError('a seed table needs a "length"')
    if "formula" in table and "rest" in table:
        raise ConfigError('"formula" and "rest" both give the entries that are not listed; keep one')
    with at("length"):
        size = scope.value(table["length"]).integer()
    _seed_size(size, length)
    listed: dict[int, Linear | None] = {}
    with at("entries"):
        for key, entry in as_table(table.get("entries", {}), '{ 0 = "1+i" }').items():
            with at(key):
                j = scope.value(key).integer() % size
            value = _seed_entry(entry, scope, j)
            if listed.setdefault(j, value) != value:
                raise ConfigError(f"entry {j} is given two different values")
    default = table.get("formula", table.get("rest", "?"))
    with at("formula" if "formula" in table else "rest"):
        return tuple(listed[j] if j in listed else _seed_entry(default, scope, j) for j in range(size))


def _links(text: object, scope: Scope, length: int, letter: str) -> Iterator[Link]:
    if not isinstance(text, str):
        raise ConfigError(f"{_FORM}, in quotes")
    try:
        rule = parse_rule(text)
    except ConfigError as error:
        raise ConfigError(f"{error}; {_FORM}") from None
    first, last = (scope.evaluate(end).integer() for end in rule.span) if rule.span else (0, length - 1)
    if last - first >= MAX_RANGE:
        raise ConfigError(f"the range {first}..{last} is too long; the limit is {MAX_RANGE:,} values")
    for j in range(first, last + 1):
        with at(f"at j = {j}"):
            sides = [scope.evaluate(side, j, letter) for side in (rule.left, rule.right)]
            if any(side.constant or len(side.terms) > 1 for side in sides):
                raise ConfigError(f'{_FORM}; use "fixed" to give an entry a value')
            for side in sides:
                factor = side.terms[0].factor if side.terms else side.constant
                if factor not in UNITS:
                    raise ConfigError(f"the factor {factor} is not a unit: one of 1, i, -1, -i")
                if not side.terms[0].symbol.startswith("x["):
                    raise ConfigError(_FORM)
            left, right = (side.conj() for side in sides) if sides[0].terms[0].conjugated else sides
            (target,), (source,) = left.terms, right.terms
            power = (UNITS.index(source.factor) - UNITS.index(target.factor)) % 4
            yield Link(int(target.symbol[2:-1]), int(source.symbol[2:-1]), power, source.conjugated)


def _psd(item: object, scope: Scope, length: int) -> tuple[tuple[int, tuple[int, ...]], ...]:
    named = {"odd": range(1, length, 2), "even": range(2, length, 2), "all": range(1, length)}
    allowed: dict[int, set[int]] = {}
    for key, entry in as_table(item, '{ "l/2" = [4, 20] }').items():
        with at(key):
            values = {scope.value(value).integer() for value in _listed(entry)}
            for frequency in named[key] if key in named else [scope.value(key).integer() % length]:
                allowed[frequency] = allowed.get(frequency, values) & values
    return tuple((frequency, tuple(sorted(allowed[frequency]))) for frequency in sorted(allowed))


def _check_unknowns(conditions: Conditions) -> None:
    defined = conditions.definitions()
    for index, entry in enumerate(conditions.seed):
        for term in entry.terms if entry else ():
            if term.symbol not in defined:
                raise ConfigError(f"entry {index} uses {term.symbol}, which needs an entry with no other unknown in it")


def read_conditions(item: object, letter: str, scope: Scope, length: int) -> Conditions:
    """The conditions that the table [A] or [B] states."""
    with at(letter):
        table = as_table(item, f"[{letter}]")
    check_keys(table, KEYS, f"[{letter}]")
    with at(f"[{letter}] alphabet"):
        alphabet = str(table.get("alphabet", "quaternary")).strip().lower()
        if alphabet not in ("quaternary", "binary"):
            raise ConfigError(f'there is no alphabet "{alphabet}"' + suggestion(alphabet, ("quaternary", "binary")))
    with at(f"[{letter}] seed"):
        seed = _seed(table["seed"], scope, length) if "seed" in table else ()
        _check_unknowns(Conditions(seed=seed))
    links: set[Link] = set()
    rules = _listed(table.get("symmetry", []))
    for text in rules:
        with at(f'[{letter}] symmetry: "{str(text)[:80]}"'):
            links.update(_links(text, scope, length, letter))
    fixed = set()
    with at(f"[{letter}] fixed"):
        for key, entry in as_table(table.get("fixed", {}), "{ 0 = 1 }").items():
            with at(key):
                index, value = scope.value(key).integer() % length, scope.value(entry).number()
                if value not in UNITS:
                    raise ConfigError(f"the value {value} is not one of 1, i, -1, -i")
                fixed.add((index, UNITS.index(value)))
    with at(f"[{letter}] psd"):
        psd = _psd(table.get("psd", {}), scope, length)
    with at(f"[{letter}] sum"):
        total = scope.value(table["sum"]).number() if "sum" in table else None
    entries = tuple((index, UNITS[digit]) for index, digit in sorted(fixed))
    written = tuple(printable(plain(str(text))) for text in rules)
    return Conditions(alphabet == "binary", seed, tuple(sorted(links)), entries, psd, total, written)
