"""The chance that a family has a pair: of its own, or in a narrower family that is not known to be empty."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache
from math import expm1, inf, log1p
from typing import NamedTuple

from qlp.exploring.families import Family, wider_families, with_twins
from qlp.exploring.record import Key, Record
from qlp.words import rounded


class _Kin(NamedTuple):
    key: Key  # of a standard form, and so the same for all twins and all spellings
    holders: frozenset[Key]  # those that have a pair if it has: its twins, and the wider families


def _keys(families: Iterable[Family]) -> frozenset[Key]:
    return frozenset(Record.of(own).key for own in set(families))


@cache
def _kin(family: Family) -> _Kin:
    if family.has_seeds:
        return _Kin(Record.of(family).key, _keys([family]))
    twins = _keys(with_twins(family))
    return _Kin(min(twins), twins | _keys(wider_families(family)))


def _with_chance(record: Record, chance: float) -> Record:
    if record.complete or record.own_chance is None or record.chance == rounded(chance):
        return record
    return replace(record, chance=rounded(chance))


def with_chances(records: Collection[Record]) -> list[Record]:
    """The records, with the `chance` of each open family made from what all of them say.

    A complete search keeps the chance that it had when it was begun.
    """
    empty = {own.key for own in records if own.state == "empty"}
    own_chances: dict[_Kin, float] = defaultdict(float)
    standard_keys: dict[Key, Key] = {}
    for record in records:
        if record.solutions or (record.own_chance and not record.complete):
            kin = _kin(record.as_family())
            standard_keys[record.key] = kin.key
            if record.solutions:
                own_chances[kin] = 1
            elif empty.isdisjoint(kin.holders):
                own_chances[kin] = max(own_chances[kin], record.own_chance or 0)
    log_of_none: dict[Key, float] = defaultdict(float)  # of the chance that a family has no pair
    for kin, chance in own_chances.items():
        for key in kin.holders:
            log_of_none[key] += log1p(-chance) if chance < 1 else -inf
    return [_with_chance(own, abs(expm1(log_of_none[standard_keys.get(own.key, own.key)]))) for own in records]
