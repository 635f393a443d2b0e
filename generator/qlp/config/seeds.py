"""Read seeds, and spell out the rules on a seed as named unknowns."""

from collections.abc import Sequence

from qlp.algebra.numbers import UNITS
from qlp.config.problem import Link, Seed
from qlp.config.toml import as_table, at, check_keys
from qlp.config.values import FREE, Linear, Scope, UnknownName, symbol
from qlp.errors import ConfigError


def _seed_entry(item: object, scope: Scope, j: int) -> Linear | None:
    with at(f"entry {j}"):
        try:
            return None if (value := scope.value(item, j)) == FREE else value
        except UnknownName as error:
            raise ConfigError(f'{error}; for an unknown value such as a+ib, write "?z"') from None


def _seed_size(size: int, length: int) -> int:
    if size < 1 or length % size:
        raise ConfigError(f"its length {size} does not divide l = {length}")
    return size


def read_seed(item: object, scope: Scope, length: int) -> Seed:
    """A seed, written as a list or as a table."""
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


def with_rules(seed: Seed, links: Sequence[Link], letter: str) -> list[Seed]:
    """The seed with each "?" that a link reaches filled in, and further seeds for entries that get a second value."""
    entries, others = list(seed), list[dict[int, Linear]]()
    ends = [(link.source % len(seed), link.target % len(seed), link) for link in links]
    while ends:
        # Spread the values that there are; only when that stalls, name the first open entry.
        ready = [end for end in ends if entries[end[0]] or entries[end[1]]]
        ends = [end for end in ends if not (entries[end[0]] or entries[end[1]])]
        if not ready:
            first = min(min(source, target) for source, target, _ in ends)
            entries[first] = symbol(f"?{letter}.{first}")
        for source, target, link in ready:
            if known := entries[source]:
                value = (known.conj() if link.conjugated else known).times(UNITS[link.power])
                if entries[target] not in (None, value) and all(other.get(target) != value for other in others):
                    others.append({target: value})
                entries[target] = entries[target] or value
            elif known := entries[target]:
                value = known.times(UNITS[-link.power])
                entries[source] = value.conj() if link.conjugated else value
    return [tuple(entries), *(tuple(other.get(j) for j in range(len(seed))) for other in others)]
