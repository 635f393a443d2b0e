"""A family's chance is its own and those of the narrower families that may still have a pair."""

import pytest

import qlp
from qlp.exploring.chances import with_chances
from qlp.exploring.families import families_of, group_orders, wider_families, with_twins
from qlp.exploring.record import Record
from qlp.version import VERSION

ANY, LEFT, RIGHT, BOTH = "any", "x[-j] = x[j]", "x[11*j] = x[j]", "x[-j] = x[j]; x[11*j] = x[j]"


def record(rules, order, **known):
    return Record(15, False, order, f"{rules} | {rules}", "", **known)


def chances(any_=None, left=None, right=None, both=None):
    """At length 15: no rule, each of two multipliers, and both."""
    records = [
        record(ANY, 1, own_chance=0.1, **any_ or {}),
        record(LEFT, 2, own_chance=0.2, **left or {}),
        record(RIGHT, 2, own_chance=0.0, **right or {}),
        record(BOTH, 4, own_chance=0.5, **both or {}),
    ]
    return [own.chance for own in with_chances(records)]


EMPTY = {"state": "empty", "complete": True}


def test_each_narrower_family_counts_once():
    assert chances() == [0.64, 0.6, 0.5, 0.5]


def test_an_empty_one_does_not_count():
    assert chances(both=EMPTY) == [0.28, 0.2, 0, None]
    assert chances(both=EMPTY | {"reason": "ruled out"}) == [0.28, 0.2, 0, None]


def test_nor_does_one_within_an_empty_one():
    assert chances(right=EMPTY) == [0.28, 0.2, None, 0]
    assert chances(any_=EMPTY) == [None, 0, 0, 0]


def test_a_pair_is_in_every_wider_family():
    assert chances(left={"state": "found", "solutions": [{}]}) == [1, 1, 0.5, 0.5]


def test_twins_count_once_and_share_what_is_known():
    (widest,) = families_of(10, 1)
    family = next(own for own in families_of(10, 2) if own.twins)
    records = [Record.of(own, own_chance=0.5) for own in (widest, family, family.twins[0])]
    assert [own.chance for own in with_chances(records)] == [0.75, 0.5, 0.5]
    assert [own.chance for own in with_chances([*records[:2], Record.of(family.twins[0], **EMPTY)])] == [0.5, 0, None]


@pytest.mark.parametrize("typed", ["x[-j]=x[j]", "x[j] = x[-j]", "x[l - j] = x[j]", "x[14*j + 1] = x[j + 14]"])
def test_a_rule_counts_the_same_however_it_is_spelled(typed):
    records = [record(ANY, 1, own_chance=0.1), record(typed, 2, own_chance=0.2), record(BOTH, 4, own_chance=0.5)]
    assert with_twins(records[1].as_family()) == with_twins(record(LEFT, 2).as_family())
    assert [own.chance for own in with_chances(records)] == [0.64, 0.6, 0.5]
    spelled_twice = [*records, record(LEFT, 2, own_chance=0.2)]
    assert [own.chance for own in with_chances(spelled_twice)] == [0.64, 0.6, 0.5, 0.6]


@pytest.mark.parametrize(("length", "binary", "paf_sum"), [(20, False, -2), (65, True, -2), (20, True, 0)])
def test_the_wider_families_are_listed_ones(length, binary, paf_sum):
    listed = [own for order in group_orders(length, binary) for own in families_of(length, order, binary, paf_sum)]
    names = {twin.name for own in listed for twin in with_twins(own)}
    assert len(names) == sum(1 + len(own.twins) for own in listed)
    for family in listed[1:]:
        wider = {own.name for own in wider_families(family)}
        assert "any | any" in wider and wider <= names - {family.name}


@pytest.mark.medium
def test_a_family_with_a_pair_lies_in_no_empty_one():
    records = {own.family: own for own in qlp.explore(12).families}
    found = [own.as_family() for own in records.values() if own.solutions]
    states = [records[own.name].state for family in found for own in wider_families(family) if own.name in records]
    assert set(states) == {"found"}
    assert {own.audited_by for own in records.values() if not own.reason} == {VERSION}


def test_a_listing_counts_the_narrower_families():
    listed = [own for own in qlp.explore(13, binary=True, list_only=True).families if not own.complete]
    (widest,) = (own for own in listed if own.order == 1)
    none = 1
    for own in listed:
        none *= 1 - (own.own_chance or 0)
    assert widest.chance == pytest.approx(1 - none, abs=1e-3)
    assert widest.chance > widest.own_chance


@pytest.mark.medium
def test_reversible_94_has_about_one_chance_in_twenty_five():
    (family,) = qlp.explore(94, family="reversible", under=1).families
    assert 0.03 < family.chance < 0.05
