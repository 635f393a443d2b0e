"""The list of seeds: against brute force, and by both of its ways."""

import random
from math import log2

import pytest

import naive
import qlp
import random_configs
from naive_seeds import class_of, classes, compressions, is_cyclotomic
from qlp.algebra.numbers import divisors, is_prime

# Counted by brute force: alphabet, length, entries, the order of the cyclotomic classes, seeds.
COUNTS = [
    ("binary", 15, 5, None, 3),
    ("binary", 35, 7, None, 24),
    ("unrestricted", 10, 5, None, 7),
    ("unrestricted", 12, 4, None, 17),
    ("unrestricted", 22, 11, 2, 2),
    ("unrestricted", 82, 41, 2, 2),
    ("unrestricted", 94, 47, 2, 2),
    ("unrestricted", 28, 7, 2, 3),
    ("unrestricted", 76, 19, 2, 2),
    ("binary", 159, 53, 4, 4),
    pytest.param("unrestricted", 404, 101, 2, 2, marks=pytest.mark.medium),
]


@pytest.fixture(params=["in Python", pytest.param("by generated C", marks=pytest.mark.medium)])
def either_way(request, monkeypatch):
    if request.param == "by generated C":
        monkeypatch.setattr("qlp.seeding.lists.short_list", lambda *_: None)


@pytest.mark.parametrize(("family", "length", "entries", "order", "count"), COUNTS)
def test_the_counts_of_brute_force(either_way, family, length, entries, order, count):
    survey = qlp.seeds(qlp.load_config(family, length), entries, cyclotomic=order)
    assert survey.complete and len(survey.seeds) == count
    totals = [2 * length - 2 * (length // entries - 1)] + [-2 * length // entries] * (entries - 1)
    for seed in survey.seeds:
        assert (qlp.paf(seed.a) + qlp.paf(seed.b)).tolist() == totals
        assert not order or (is_cyclotomic(seed.a, order) and is_cyclotomic(seed.b, order) and seed.formula)


def random_problem(rng):
    """A config, and its tests of A and of B. Its PSD targets are at frequencies that the entries decide."""
    length = rng.choice((2, 3, 4, 4, 5, 6, 6, 6, 7))
    paf_sum, entries = random_configs.random_paf_sum(rng, length), rng.choice(divisors(length))
    words, sides = [rng.choice(block) for block in rng.choice(naive.all_pairs(length, paf_sum))], []
    while len(sides) < 2:
        side = random_configs.random_side(rng, words[len(sides)], True, rng.random() < 0.5, rng.random() < 0.3)
        targets = qlp.parse_config("\n".join(["[A]", *side.lines]), length).a.psd
        if all(frequency * entries % length == 0 for frequency, _ in targets):
            sides.append(side)
    text = "\n".join([f"length = {length}", f"paf_sum = {paf_sum}", "[A]", *sides[0].lines, "[B]", *sides[1].lines])
    return qlp.parse_config(text), entries, sides


def random_numbers(request, share):
    first = request.config.getoption("--first-config")
    return range(first, first + int(share * request.config.getoption("--configs")))


def test_seeds_and_their_lifts_on_random_configs(either_way, request):
    for number in random_numbers(request, 1):
        rng = random.Random(number)
        problem, entries, sides = random_problem(rng)
        order = rng.choice(divisors(entries - 1)) if is_prime(entries) and rng.random() < 0.4 else None
        counts = [compressions(problem.length, entries, side.meets) for side in sides]
        firsts, seconds = ([x for x in own if not order or is_cyclotomic(x, order)] for own in counts)
        survey = qlp.seeds(problem, entries, cyclotomic=order)
        listed = sorted(class_of(seed.a, seed.b, problem.paf_sum) for seed in survey.seeds)
        assert listed == sorted(classes(firsts, seconds, problem.length, problem.paf_sum)), (number, problem.config)
        for seed in survey.seeds:
            assert seed.a in firsts and seed.b in seconds, number
            assert seed.lifts == pytest.approx(log2(counts[0][seed.a] * counts[1][seed.b])), number


@pytest.mark.medium
def test_the_lifts_are_the_classes_of_a_naive_search_on_random_configs(request):
    """With links, shared unknowns and any targets. So no seed with a pair is ruled out, or lifted only in part."""
    for number in random_numbers(request, 0.5):
        rng = random.Random(number)
        length = rng.choice((4, 5, 6, 6, 8))
        paf_sum, entries = random_configs.random_paf_sum(rng, length), rng.choice(divisors(length)[:-1])
        text, pairs = random_configs.random_config(rng, length, paf_sum)
        survey = qlp.seeds(qlp.parse_config(text), entries, lift=True)
        least = {naive.class_of(*pair, paf_sum): pair for pair in sorted(pairs, reverse=True)}
        assert sorted(map(tuple, survey.solutions)) == sorted(least.values()), (number, text)
        assert all(seed.reason or seed.searched_whole for seed in survey.seeds), number


@pytest.mark.parametrize(
    ("seed", "meets"),
    [
        ('["2*?z", "?", "?"]', lambda x: x[0].real % 2 == x[0].imag % 2 == 0),
        ('["?", "3*?z + 2i", "?"]', lambda x: x[1].real % 3 == (x[1].imag - 2) % 3 == 0),
        ('["?z", "2000*?z", "?"]', lambda x: x[0] == x[1] == 0),
    ],
)
def test_a_seed_is_not_lost_to_a_symmetry_that_its_unknowns_break(either_way, seed, meets):
    every = compressions(6, 3, bool)
    survey = qlp.seeds(qlp.parse_config(f"length = 6\n[A]\nseed = {seed}"), 3)
    assert (
        sorted(class_of(own.a, own.b) for own in survey.seeds) == sorted(classes(filter(meets, every), every, 6)) != []
    )


def test_a_seed_has_the_same_formula_whichever_member_the_config_asks_for():
    plain = qlp.seeds(qlp.load_config("unrestricted", 14), 7)
    assert {"A": "2*legendre(j, p)", "B": "if(j == 0, 1+i, 0)"} in [seed.formula for seed in plain.seeds]
    (seed,) = qlp.seeds(
        qlp.parse_config("length = 14\n[B]\nseed = [-2, 2, 2, 0, -2, -2, 2]\n[A]\nseed = [0, 0, '1+i', 0, 0, 0, 0]"), 7
    ).seeds
    assert seed.formula == {"A": "if((j - 2) % p == 0, 1+i, 0)", "B": "-2*legendre(j - 3, p)"}


def test_a_list_says_what_it_did_not_test():
    survey = qlp.seeds(qlp.load_config("legendre-seed", 22), 11)
    assert survey.untested == ["PSD targets at other frequencies"]
    assert [seed.reason for seed in survey.seeds] == ["PSD(B, 11) would be 42, which is not a sum of two squares"]
    assert qlp.seeds(qlp.parse_config("length = 6\nlinks = 'B[j] = A[-j]'"), 3).untested == ["links"]


def test_lifts_beside_a_seed_of_another_length_are_counted_or_else_estimated(monkeypatch):
    problem = qlp.parse_config("length = 15\n[both]\nalphabet = 'binary'\n[A]\nseed = [3, -1, -1]")
    counts = compressions(15, 5, lambda word: naive.compress(word, 3) == [3, -1, -1], letters="02")
    exact = qlp.seeds(problem, 5)
    free = compressions(15, 5, bool, letters="02")
    assert [round(2**seed.lifts) for seed in exact.seeds] == [counts[s.a] * free[s.b] for s in exact.seeds] != []
    monkeypatch.setattr("qlp.seeding.lifts._MOST_PARTIAL_SUMS", 3)
    monkeypatch.setattr("qlp.seeding.lifts._ways", qlp.seeding.lifts._ways.__wrapped__)
    rough = qlp.seeds(problem, 5)
    assert rough.untested == ["seeds of other lengths"] and not any(seed.lifts_are_exact for seed in rough.seeds)
    assert sorted(s.lifts for s in rough.seeds) == pytest.approx(sorted(s.lifts for s in exact.seeds), abs=1.5)


def test_a_config_that_contradicts_itself_has_no_seed_and_says_why():
    survey = qlp.seeds(qlp.parse_config("length = 6\n[A]\nalphabet = 'binary'\nfixed = { 0 = 'i' }"), 3)
    assert survey.complete and not survey.seeds and "contradict each other" in survey.impossible[6]


@pytest.mark.medium
@pytest.mark.parametrize(
    ("family", "length", "entries", "paf_sum"),
    [
        ("reversible", 18, 9, -2),
        ("binary", 27, 9, -2),
        ("binary", 20, 10, 0),
        ("unrestricted", 12, 6, 2),
        ("binary", 21, 21, -2),
    ],
)
def test_both_ways_list_the_same_on_ladders_of_several_rungs(monkeypatch, family, length, entries, paf_sum):
    problem = qlp.load_config(family, length, paf_sum=paf_sum)
    monkeypatch.setattr("qlp.seeding.short_lists.SHORT", 1 << 22)
    short = qlp.seeds(problem, entries).seeds
    monkeypatch.setattr("qlp.seeding.short_lists.SHORT", 0)
    monkeypatch.setattr("qlp.tune.model._RUNG_WORK", -1e9)
    assert qlp.seeds(problem, entries, memory="2M" if len(short) < 150 else None).seeds == short != ()
