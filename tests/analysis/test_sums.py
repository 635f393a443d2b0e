"""A config that does not state a sum says nothing about it."""

import math
import re

import pytest

import naive
import qlp
from checks import REVERSIBLE, check, naive_pairs, obeying
from qlp.analysis.sums import cases_of
from qlp.config.load import families
from qlp.files import CONFIGS


@pytest.mark.parametrize("letter", "AB")
def test_a_rule_on_either_sequence(letter):
    sides = [obeying(REVERSIBLE), bool][:: 1 if letter == "A" else -1]
    expected = naive_pairs(8, *sides)
    assert len(expected) == 1024
    check(qlp.parse_config(f'[{letter}]\nsymmetry = ["x[-j] = x[j]"]', 8), expected)


def test_a_psd_that_only_the_other_sum_allows():
    expected = naive_pairs(10, lambda a: round(naive.psd(a, 5)) == 2, bool)
    assert len(expected) == 16_000
    check(qlp.parse_config('[A]\npsd = { "l/2" = 2 }', 10), expected)


@pytest.mark.parametrize("length", [5, 7])
def test_fixed_entries_at_an_odd_length(length):
    expected = naive_pairs(length, lambda a: a.startswith("022"), bool)
    assert len({naive.total(a) for a, _ in expected}) > 1
    check(qlp.parse_config("[A]\nfixed = { 0 = 1, 1 = -1, 2 = -1 }", length), expected)


@pytest.mark.parametrize(
    ("text", "length", "sums"),
    [
        ("", 7, ["1 1"]),
        ("", 8, ["0 1+i"]),
        ("[A]\nsum = '1-i'", 8, ["1-i 0"]),
        ("[B]\nseed = [0, '?z', '-?z']", 6, ["1+i 0"]),
        ("[B]\nalphabet = 'binary'", 8, ["1+i 0"]),
        ("[B]\nfixed = { 0 = 1 }", 8, ["0 1+i", "0 -1+i", "1+i 0"]),
        ("[both]\nfixed = { 0 = 1 }", 8, ["0 1+i", "0 -1+i"]),
    ],
)
def test_sums_that_the_config_cannot_tell_apart_are_searched_once(text, length, sums):
    assert [f"{a} {b}" for a, b in cases_of(qlp.parse_config(text, length)).sums] == sums


@pytest.mark.medium
def test_every_shipped_config_of_legendre_pairs_has_one_case_at_most():
    problems = [qlp.load_config(path) for path in (*CONFIGS.glob("*.toml"), *CONFIGS.glob("found/*.toml"))]
    problems += [qlp.load_config(name, length) for name in families() if name != "legendre-seed" for length in (76, 88)]
    assert {len(cases_of(problem).searched) for problem in problems if problem.paf_sum == -2} == {0, 1}


def test_several_cases_resume_and_merge(tmp_path):
    problem = qlp.parse_config('[A]\nsymmetry = "x[-j] = x[j]"\n[B]\nfixed = { 0 = 1 }', 10)
    whole, runs = qlp.search(problem), [tmp_path / f"{k}.qlp" for k in (1, 2)]
    assert len(whole.provenance["sums"]) > 2
    for k, run in enumerate(runs * 2):
        assert not qlp.search(problem, shard=(k % 2 + 1, 2), run=run).complete
    merged = qlp.merge(runs)
    assert (merged.complete, merged.found, merged.plans) == (True, whole.found, 1)


def test_a_sum_whose_two_parts_the_rules_tie_together_is_not_set_against_itself():
    problem = qlp.parse_config(
        'length = 7\n[B]\nsymmetry = ["x[-j] = i*conj(x[j]) for j in 1..6"]\nfixed = { 0 = 1 }\nsum = 3'
    )
    assert (
        "B must add up to 3, which its alphabet, rules, seed and fixed entries do not allow" in cases_of(problem).reason
    )


def test_no_reason_asks_a_binary_sequence_for_a_sum_with_i():
    def reason(length, paf_sum, h):
        config = f'length = {length}\npaf_sum = {paf_sum}\n[both]\nalphabet = "binary"\nmultipliers = [{h}]'
        return cases_of(qlp.parse_config(config)).reason or ""

    assert reason(26, 0, 7).endswith("of the sums that it allows A and B, no two have norms that add up to 52.")
    for length, paf_sum in ((10, 0), (20, 0), (26, 0), (34, 0), (13, 2), (19, 2), (23, 2), (13, -2)):
        for h in (h for h in range(2, length) if math.gcd(h, length) == 1):
            assert not re.search(r"[\d+-]i\b", reason(length, paf_sum, h))
