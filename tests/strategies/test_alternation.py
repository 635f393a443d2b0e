import random

import numpy as np
import pytest

import naive
import qlp
from checks import REVERSIBLE, check, check_rule, naive_pairs, obeying
from qlp.algebra.numbers import units_modulo
from qlp.analysis.alternation import lean_lengths, leans_back
from qlp.analysis.sums import cases_of


def binary(word):
    return not word.strip("02")


@pytest.mark.parametrize(
    ("family", "length", "meets", "ladder"),
    [
        ("binary", 10, binary, "5,10s"),
        ("binary", 10, binary, "5b,10s"),
        ("binary", 8, binary, "2,4,8"),
        ("reversible", 10, obeying(REVERSIBLE), "z5,10s"),
        ("reversible", 8, obeying(REVERSIBLE), "4,8s"),
        ("unrestricted", 6, bool, "3,6s"),
    ],
)
@pytest.mark.medium
def test_against_naive(family, length, meets, ladder):
    check_rule("alternation", qlp.load_config(family, length, paf_sum=0), naive_pairs(length, meets, meets, 0), ladder)


def test_cases_on_different_ladders_keep_the_same_pairs():
    problem = qlp.load_config("unrestricted", 6, paf_sum=0)
    ladders = ["3,6s", "2,6", "6"] * 3
    check(problem, naive_pairs(6, bool, bool, 0), ladder=";".join(ladders[: len(cases_of(problem).searched)]))


@pytest.mark.parametrize("length", [26, 30, 40, 50, 64])
def test_alternation_negates_the_lean_and_nothing_else_changes_it(length):
    rng, lengths, j = random.Random(length), lean_lengths(qlp.load_config("periodic-golay", length)), np.arange(length)
    outcomes = []
    for _ in range(40):
        signs = np.array(rng.choices((1, -1), k=4 * length)).reshape(4, length)
        h = rng.choice(units_modulo(length))
        moved = [rng.choice((1, -1)) * own[(rng.choice((h, -h)) * j + rng.randrange(length)) % length] for own in signs]
        assert leans_back(np.array(rng.sample(moved, 4)), lengths) == leans_back(signs, lengths)
        outcomes.append(leans_back(signs, lengths) + leans_back(signs * (-1) ** j, lengths))
    assert max(outcomes) == 1
    assert sum(outcomes) >= 36


@pytest.mark.parametrize(
    "more",
    ["sum = 4", "seed = [0, '?']", "fixed = { 0 = 1, 1 = 1, 2 = 1 }", "psd = { 5 = 4 }", "symmetry = 'x[1-j] = x[j]'"],
)
def test_it_is_not_used_where_the_config_tells_the_two_pairs_apart(more):
    assert lean_lengths(qlp.parse_config('paf_sum = 0\n[both]\nalphabet = "binary"', 10)) == (5,)
    assert lean_lengths(qlp.parse_config(f'paf_sum = 0\n[both]\nalphabet = "binary"\n[A]\n{more}', 10)) == ()


def test_classes_are_those_of_the_definition():
    pairs = random.Random(0).sample(sorted(naive_pairs(4, bool, bool, 0)), 300)
    names = qlp.representatives(pairs, paf_sum=0)
    assert len({(name, naive.class_of(*pair, 0)) for name, pair in zip(names, pairs, strict=True)}) == 4
    assert qlp.count_classes(pairs, paf_sum=0) == 4 < qlp.count_classes(pairs)
