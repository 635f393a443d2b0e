"""Formulas for compressions, and where they are shown."""

import random

import numpy as np
import pytest

import naive
import qlp
from qlp.algebra.formulas import Formula, cyclotomic_formula, formula_of
from qlp.algebra.structure import symmetries
from qlp.config.values import Scope

# Its compressions to 7 entries are (2-2i) times the Legendre symbol, and 1+i at 0.
PAIR_28 = "0001011203132213320113302322", "0001210130203102203322123113"


def evaluated(text, p):
    return tuple(complex(Scope({"p": p}).value(text, j).number()) for j in range(p))


@pytest.mark.parametrize(
    ("text", "p"),
    [
        ("2*legendre(j, p)", 41),
        ("2*legendre(j, p)", 3),
        ("-legendre(j, p)", 7),
        ("(2-2i)*legendre(j - 3, p)", 7),
        ("1+i - 2i*legendre(j, p)", 11),
        ("if(j == 0, 1+i, 0)", 12),
        ("if((j - 4) % p == 0, 3, -1)", 9),
        ("if(j == 0, 1, 3*legendre(j, p))", 19),
        ("if(j == 0, 1, [1, i][index(j, p) % 2])", 13),
        ("if(j == 0, 0, [-2, 0, 2][index(j, p) % 3])", 13),
        ("2*quartic(j, p)", 5),
        ("i*quartic(j, p) + conj(quartic(j, p))", 17),
        ("if(j == 0, 1, [3, 1, 1, 1][index(j, p) % 4])", 29),
        ("if(j == 0, 3, 1 + 2*jacobi(j, p))", 15),
        ("0", 6),
    ],
)
def test_a_formula_is_found_again_from_its_entries(text, p):
    formula = formula_of(evaluated(text, p))
    assert formula.text() == text and formula.at(p) == evaluated(text, p)


def test_any_formula_that_is_given_has_the_entries():
    rng = random.Random(0)
    for _ in range(60):
        p, order = rng.choice([(5, 4), (7, 2), (7, 6), (13, 3), (13, 4), (17, 4), (19, 6), (37, 12)])
        values = [complex(rng.randint(-1, 1), rng.randint(-1, 1)) * rng.choice((1, 4)) for _ in range(order + 1)]
        entries, shifted = (Formula(values[0], tuple(values[1:]), centre).at(p) for centre in (0, rng.randrange(p)))
        assert evaluated(cyclotomic_formula(entries, order).text(), p) == entries
        if p > 7:
            assert evaluated(formula_of(shifted).text(), p) == shifted


def test_entries_with_no_pattern_have_no_formula():
    assert formula_of((1, 3, -1, 1, -3)) is None
    assert formula_of((1, 3)) is None
    assert formula_of((0, 1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1)) is None  # they are only mirrored


def test_the_symmetries_of_a_compression_are_all_that_hold():
    for entries in ([0, 2j, -2j, 0, 2], [0, 2, 2j, -2j, -2], [1 + 1j, 0, 1 - 1j, 0], [0, 1 + 2j, 0, -2 + 1j, 0, 3]):
        n, found = len(entries), set(symmetries(np.array(entries, dtype=complex)))
        holding = {
            (h, b, power, conj)
            for h, b, power, conj in np.ndindex(n, n, 4, 2)
            if np.gcd(h, n) == 1 and (h, b, conj) != (1, 0, 0)
            if all(entries[(h * j + b) % n] == 1j**power * (np.conj(z) if conj else z) for j, z in enumerate(entries))
        }
        assert found == holding


def test_show_names_a_compression_and_what_it_writes_reads_back(cli, tmp_path):
    a, b = cli("show", *PAIR_28, "--json", "-o", "-").json["solutions"][0]["sequences"]
    assert (a["formula"], b["formula"]) == ({"7": "(2-2i)*legendre(j, p)"}, {"7": "if(j == 0, 1+i, 0)"})
    assert a["compression_symmetries"]["7"] == ["seed[-j] = -seed[j]", "seed[2*j] = seed[j]"]
    text = cli("show", *PAIR_28).out
    assert "(2-2i)*legendre(j, p), with p = 7" in text and "seed[2*j] = seed[j]" in text
    cli("show", *PAIR_28, "--json", "-o", tmp_path / "facts.json")
    assert qlp.read_pairs(tmp_path / "facts.json") == [qlp.Pair(*PAIR_28)]


def test_a_pair_becomes_a_guess_for_other_lengths(cli, tmp_path):
    (source := tmp_path / "pair.txt").write_text(" ".join(PAIR_28))
    lines = cli("new", "--from", source).out.splitlines()
    assert qlp.Pair(*PAIR_28) in qlp.search(qlp.parse_config("\n".join(lines)), checkpoint=False).expand()
    guess = qlp.parse_config("\n".join(line for line in lines if not line.startswith(("length", "seeds"))), 12)
    assert [[str(entry) for entry in own.seed] for own in (guess.a, guess.b)] == [
        ["0", "2-2i", "-2+2i"],
        ["1+i", "0", "0"],
    ]


def test_paf_psd_and_compress_take_any_gaussian_integers():
    a = naive.compress(PAIR_28[0], 14)
    assert qlp.paf(a).tolist() == qlp.compress(qlp.paf(PAIR_28[0]), 14).tolist()
    assert qlp.psd(a) == pytest.approx(qlp.psd(PAIR_28[0])[::2])
    assert qlp.compress(["0", "1+i", "-2", "-i"], 2).tolist() == [-2, 1]
    assert qlp.paf(np.array([3, 0, -2])).tolist() == [13, -6, -6] and qlp.paf([3, 0, -2]).dtype == np.int64
    for wrong, words in (([1, 0.5], "entry 1 .* not a Gaussian integer"), ([2**40], "2\\^53"), ([np.nan], "2\\^53")):
        with pytest.raises(qlp.QlpError, match=words):
            qlp.paf(wrong)
