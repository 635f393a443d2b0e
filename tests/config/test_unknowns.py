"""Unknowns in seeds, and the other means to write a seed for many lengths."""

import json
import random
from itertools import product

import pytest

import naive
import qlp
from checks import check
from qlp.algebra.linear import echelon, remainder
from random_configs import number


def seed_of(formula, length):
    text = f"[parameters]\np = 'l'\n[A]\nseed = {{ length = 'p', formula = '{formula}' }}"
    return [str(entry) for entry in qlp.parse_config(text, length).a.seed]


def test_the_functions_of_integers():
    assert seed_of("root(p)", 41)[0] == "6"
    assert seed_of("is_prime(j - 2)", 10) == list("0000110101")
    assert seed_of("if(j, inverse(j, p), 0)", 7) == list("0145236")
    assert seed_of("[5, i, ?z, 1/0][j % 3]", 4) == ["5", "i", "?z", "5"]
    assert seed_of("if(j == 0, ?z, ?c[index(j, p) % 4])", 5) == ["?z", "?c[0]", "?c[1]", "?c[3]", "?c[2]"]


def test_a_quartic_character_needs_a_prime_that_is_1_modulo_4():
    text = "[A]\nseed = { length = 'l/2', formula = '2*quartic(j, l/2)' }"
    assert qlp.parse_config(text, 26).warnings == ()
    assert qlp.parse_config(text, 14).warnings == ("quartic(a, 7) is no character, since 7 is not 1 modulo 4",)


def test_a_length_that_fails_a_requirement_is_skipped_and_the_requirement_is_kept(tmp_path):
    (config := tmp_path / "c.toml").write_text(
        "requires = ['is_prime(p)', 'p % 4 == 1']\n[parameters]\np = 'l/2'\ng = 'root(p)'"
    )
    assert qlp.parse_config(qlp.load_config(config, 10).config).config.count("is_prime(p)") == 1
    swept = qlp.sweep(config, "6..12:2")
    assert [row.problem.length for row in swept.rows] == [10]
    assert '"p % 4 == 1": that does not hold at length 6' in swept.skipped[6] and '"is_prime(p)"' in swept.skipped[8]


def test_a_remainder_is_0_just_for_the_members_of_the_lattice():
    rng = random.Random(0)
    for _ in range(30):
        vectors = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(3)]
        pivots, rest = echelon(({k: n for k, n in enumerate(own) if n} for own in vectors), range(2))
        sums = (zip(factors, vectors, strict=True) for factors in product(range(-9, 10), repeat=3))
        members = {tuple(map(sum, zip(*([f * n for n in own] for f, own in terms), strict=True))) for terms in sums}
        assert not any(rest)
        for point in product(range(-2, 3), repeat=2):
            assert (not remainder({k: n for k, n in enumerate(point) if n}, pivots)) == (point in members)


SMALL = [complex(re, im) for re, im in product(range(-3, 4), repeat=2)]
# The seeds of A and B at length 6, and the same as functions of two unknowns.
FORMS = [
    (["?a", "?a + ?b", "?a - ?b"], ["?"], lambda a, b: ((a, a + b, a - b), ())),
    (["?", "?a + ?b", "?a - ?b"], ["?"], lambda a, b: ((None, a + b, a - b), ())),
    (["2*?a", "?", "?"], ["?b + conj(?b)", "?", "?"], lambda a, b: ((2 * a, None, None), (2 * b.real, None, None))),
    (["?a + ?b", "?", "?"], ["?a - ?b", "?", "?"], lambda a, b: ((a + b, None, None), (a - b, None, None))),
    (["?a + 2*?b", "?"], ["?a", "i*conj(?b)"], lambda a, b: ((a + 2 * b, None), (a, 1j * b.conjugate()))),
    (["?a + conj(?a)", "?", "?b"], ["?a", "?", "?"], lambda a, b: ((2 * a.real, None, b), (a, None, None))),
]


@pytest.mark.medium
@pytest.mark.parametrize(("a", "b", "entries"), FORMS)
def test_any_linear_form_against_the_naive_enumerator(a, b, entries):
    problem = qlp.parse_config(f"length = 6\n[A]\nseed = {json.dumps(a)}\n[B]\nseed = {json.dumps(b)}")
    pattern, possible = entries(0j, 0j), {entries(*values) for values in product(SMALL, repeat=2)}

    def shown(*pair):
        both = zip(pair, pattern, strict=True)
        sums = ((naive.compress(word, len(own) or 1), own) for word, own in both)
        return tuple(tuple(None if e is None else z for z, e in zip(*side, strict=False)) for side in sums)

    pairs = naive.counted(naive.pairs_meeting(6, bool, bool, lambda *pair: shown(*pair) in possible))
    assert pairs
    check(problem, pairs)
    result = qlp.search(problem, checkpoint=False)
    for pair in result.expand():
        values = (qlp.compress([result.unknowns(pair)[name]], 1)[0] for name in "ab")
        assert entries(*map(complex, values)) == shown(*pair)
    assert sorted(qlp.seeds(problem, 3, lift=True).solutions) == result.solutions


def test_unknowns_that_no_pair_decides_get_a_warning():
    (warning,) = qlp.parse_config("length = 6\n[A]\nseed = ['?a + ?b', '?c']").warnings
    assert "do not decide ?a, ?b, so" in warning
    assert not qlp.parse_config("length = 6\n[A]\nseed = ['?a + ?b', '?']\n[B]\nseed = ['?b', '?']").warnings


def test_two_seeds_may_say_the_same_of_an_entry():
    same, other = (f"length = 6\n[A]\nseeds = [['?z', '?'], ['?z{more}', '?w']]" for more in ("", " + 2"))
    assert qlp.search(qlp.parse_config(same), checkpoint=False).classes == 2
    assert qlp.search(qlp.parse_config(other), checkpoint=False).reason


def test_a_search_gives_the_values_of_the_unknowns(cli, tmp_path):
    a = "seed = { length = 5, formula = '?a + ?b*legendre(j, 5)' }"
    b = "seed = { length = 5, formula = '?c[j*j % 5 * 3]' }\nsymmetry = 'seed[-j] = seed[j]'"
    (config := tmp_path / "c.toml").write_text(f"length = 10\n[A]\n{a}\n[B]\n{b}")
    solutions = cli("search", config, "--json", "-o", output := tmp_path / "out.json").json["solutions"]
    headings = []
    for solution in solutions:
        a, b = (naive.compress(solution[letter], 5) for letter in "AB")
        values = {"a": a[0], "b": a[1] - a[0], "c[0]": b[0], "c[3]": b[1], "c[12]": b[2]}
        assert [(name, number(qlp.compress([z], 1)[0])) for name, z in solution["unknowns"].items()] == [
            (name, number(z)) for name, z in values.items()
        ]
        headings.append("# " + ", ".join(f"?{name} = {z}" for name, z in solution["unknowns"].items()))
    text = cli("search", config).out
    assert len(set(headings)) == 4
    assert [line for line in text.splitlines() if line.startswith("# ?")] == sorted(set(headings))
    (printed := tmp_path / "out.txt").write_text(text)
    assert sorted(qlp.read_pairs(printed)) == qlp.read_pairs(output) == [qlp.Pair(own) for own in solutions]
    assert "unknowns" not in cli("search", "--prime", 5, "--json").json["solutions"][0]


def test_classes_with_the_same_values_stand_under_one_heading(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text("length = 15\n[both]\nalphabet = 'binary'\n[A]\nseed = ['?z', '?', '?']")
    lines = cli("search", config).out.splitlines()[:-1]
    headings = [line for line in lines if line.startswith("#")]
    assert 1 < len(headings) == len(set(headings)) < len(lines) - len(headings) == 8
    for line in lines:
        if line in headings:
            value = int(line.removeprefix("# ?z = "))
        else:
            assert naive.compress(line.split()[0], 3)[0] == value
