import random

import numpy as np
import pytest

import naive
import qlp
from published import PUBLISHED
from qlp.algebra.constructions import BINARY, QUATERNARY
from qlp.algebra.equivalence import all_shifts, count_shifts, least_shifts, turns
from qlp.algebra.hadamard import is_hadamard
from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import integer_psds, paf, times_unit, to_digits, to_words, total, values_of
from qlp.algebra.structure import symmetries
from qlp.config.members import Members
from qlp.files import CONFIGS
from qlp.known import catalogue


def scrambled(rng, pair):
    """A random equivalent pair."""
    n, h, words = pair.length, rng.choice(units_modulo(pair.length)), []
    for word in rng.sample([pair.a, pair.b], 2):
        shift = rng.randrange(n)
        word = times_unit("".join(word[(h * j + shift) % n] for j in range(n)), rng.randrange(4))
        words.append(word[::-1].translate(str.maketrans("13", "31")) if rng.random() < 0.5 else word)
    return qlp.Pair(*words)


@pytest.mark.parametrize("pair", [*PUBLISHED.values(), qlp.Pair("0002022", "0002022"), qlp.Pair("013", "031")])
def test_a_pair_in_any_position_gives_both_matrices(pair):
    moved = scrambled(random.Random(pair.length), pair)
    assert qlp.verify(moved)
    assert qlp.count_classes([pair, moved]) == 1
    for binary in (False, True):
        matrix = qlp.hadamard_matrix(moved, binary)
        order = (2 * pair.length + 2) * (2 if binary and not moved.is_binary else 1)
        assert np.array_equal(matrix @ matrix.conj().T, order * np.eye(order))
        assert set(matrix.flat) <= ({1, -1} if binary else set(naive.UNITS))


@pytest.mark.parametrize("pair", PUBLISHED.values())
def test_one_changed_entry_fails_at_the_first_bad_lag(pair):
    a = times_unit(pair.a[0], 1) + pair.a[1:]
    sums = {lag: naive.paf(a, lag) + naive.paf(pair.b, lag) for lag in range(1, pair.length)}
    assert qlp.verify(qlp.Pair(a, pair.b)).lag == min(lag for lag in sums if sums[lag] != -2)
    with pytest.raises(qlp.NoPairError, match="at lag"):
        qlp.hadamard_matrix(qlp.Pair(a, pair.b))


def test_shifts_are_counted_and_ordered_without_listing_them():
    rng = random.Random(0)
    for _ in range(500):
        word = "".join(rng.choices(rng.choice(["0123", "02", "123", "3"]), k=rng.randint(1, 9))) * rng.randint(1, 3)
        shifts = {word[k:] + word[:k] for k in range(len(word))}
        assert (to_words(least_shifts(to_digits([word]))), count_shifts(word)) == ([min(shifts)], len(shifts))
        assert shifts <= all_shifts(to_words(turns(to_digits([word]), total(word), binary=False)[0]))


def test_the_matrix_check_can_fail():
    assert is_hadamard(np.array([[0, 0], [1, 3]]))
    assert not is_hadamard(np.array([[0, 0], [1, 1]]))
    assert not is_hadamard(np.array([[0, 0], [0, 0]]))


def test_paf_and_exact_psd_follow_the_definitions():
    rng = random.Random(0)
    for _ in range(100):
        word = "".join(rng.choices("0123", k=rng.randint(1, 16)))
        assert [complex(z.re, z.im) for z in paf(word)] == [naive.paf(word, t) for t in range(len(word))]
        floats = [naive.psd(word, s) for s in range(len(word))]
        assert integer_psds(values_of(word), range(len(word))) == [
            round(v) if abs(v - round(v)) < 1e-9 else None for v in floats
        ]


@pytest.mark.parametrize("length", [1, 2, 4, 6, 17, 36, 50])
def test_representatives_agree_with_the_naive_classes(length):
    rng = random.Random(length)
    words = ["".join(rng.choices("0123", [20, 1, 1, 1], k=length)) for _ in range(8)]  # long runs make ties
    pairs = [scrambled(rng, qlp.Pair(*rng.sample(words, 2))) for _ in range(30)]
    ours, theirs = qlp.representatives(pairs), [naive.class_of(pair.a, pair.b) for pair in pairs]
    assert len(set(ours)) == len(set(theirs)) == len(set(zip(ours, theirs, strict=True)))
    assert naive.class_of(ours[0].a, ours[0].b) == theirs[0]


@pytest.mark.parametrize("length", [6, 26, 42, 64])
def test_the_symmetries_shown_are_rules_that_the_pair_obeys(length):
    pair = scrambled(random.Random(0), PUBLISHED[length])
    sums = [sum(naive.values(word)) for word in (pair.a, pair.b)]
    text = "".join(
        f"[{letter}]\nsymmetry = {[rule.text(length) for rule in symmetries(values_of(word))]}\n"
        f'sum = "{int(z.real)}{int(z.imag):+}i"\n'
        for letter, word, z in zip("AB", (pair.a, pair.b), sums, strict=True)
    )
    assert "x[" in text
    assert pair in Members(qlp.parse_config(text, length)).expand(pair)


def test_every_construction_holds_wherever_it_applies():
    for constructions, lengths in ((BINARY, range(1, 330, 2)), (QUATERNARY, range(2, 330, 2))):
        for name, construction in constructions:
            pairs = [pair for length in lengths if (pair := construction(length))]
            assert len(pairs) >= 4, name
            assert all(qlp.verify(pair) and pair.is_binary == (constructions is BINARY) for pair in pairs), name


@pytest.mark.parametrize("q", [9, 25, 81, 121, 361])
def test_the_second_construction_with_proper_prime_powers(q):
    pair = QUATERNARY[1][1](q + 1)
    assert naive.is_pair(pair.a, pair.b)


def test_every_even_length_to_100_is_known_or_open():
    missing = []
    for length in range(2, 101, 2):
        try:
            pair = qlp.known_pair(length).pair
            assert pair.length == length
            assert naive.is_pair(pair.a, pair.b)
        except qlp.NoPairError as error:
            missing.append((length, "is open" in str(error)))
    assert missing == [(length, True) for length in (70, 76, 88, 94, 100)]


@pytest.mark.parametrize("known", catalogue(), ids=lambda known: known.command)
def test_each_catalogue_pair_meets_the_config_that_found_it(known):
    problem = qlp.load_config(CONFIGS.parent / known.command.split()[2])
    assert naive.is_pair(known.pair.a, known.pair.b)
    assert min(Members(problem).expand(known.pair)) == known.pair
