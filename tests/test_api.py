"""The Python interface as it is used in a notebook."""

import re
from pathlib import Path

import numpy as np
import pytest

import naive
import qlp
from published import PUBLISHED

FOUR = qlp.Pair("0022", "0102")


@pytest.mark.parametrize(
    "given",
    [
        ("++--", [1, 1j, 1, -1]),
        (np.array([1, 1, -1, -1], dtype=np.int8), np.exp(0.5j * np.pi * np.array([0, 1, 0, 2]))),
        (FOUR,),
        (FOUR.values,),
        (("0022", (1.0, 1j, 1, -1)),),
        ("0022 0102",),
        ({"A": "0022", "B": "0102"},),
    ],
)
def test_ways_to_give_a_pair(given):
    assert qlp.Pair(*given) == FOUR
    assert qlp.verify(*given)
    assert qlp.count_classes([given if len(given) == 2 else given[0], FOUR]) == 1


def test_what_known_pair_returns_is_a_pair_too():
    known = qlp.known_pair(np.int64(14))
    assert qlp.verify(known)
    assert qlp.hadamard_matrix(known).shape == (30, 30)
    assert (qlp.paf(known).sum(axis=0)[1:] == -2).all()


def test_paf_psd_and_compress():
    word = PUBLISHED[18].a
    for sequence in (word, naive.values(word), np.array(naive.values(word))):
        assert qlp.paf(sequence).tolist() == [naive.paf(word, t) for t in range(18)]
        assert qlp.psd(sequence) == pytest.approx([naive.psd(word, s) for s in range(18)])
        assert qlp.compress(sequence, 3).tolist() == naive.compress(word, 3)
    assert qlp.paf("++-").dtype == np.int64


def test_plan_and_results_display(cli):
    problem = qlp.load_config("reversible", 26)
    assert repr(qlp.plan(problem)) + "\n" == cli("plan", "--family", "reversible", "--length", 26).out
    shown = repr(qlp.search(problem, without="psd")).splitlines()
    assert ("complete, 20,544 pairs, 73 classes" in shown[0], len(shown)) == (True, 7)
    assert len(repr(problem)) < 100
    assert (str(FOUR), "B &= [1, i, 1, -1]" in FOUR._repr_latex_()) == ("0022 0102", True)


PROBLEM = qlp.parse_config("length = 4")


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: qlp.Pair([1, -1], [1, 2]), qlp.QlpError, "entry 1 of B is 2"),
        (lambda: qlp.Pair([1, -1], [1]), qlp.QlpError, "length"),
        (lambda: qlp.Pair([], []), qlp.QlpError, "empty"),
        (lambda: qlp.Pair([1, None], "02"), TypeError, "entry 1 of A"),
        (lambda: qlp.Pair(["1", "1"], "02"), TypeError, "must be a number"),
        (lambda: qlp.Pair(22, 102), TypeError, "A must be a word"),
        (lambda: qlp.verify(None), TypeError, "two sequences"),
        (lambda: qlp.verify(qlp.search(PROBLEM)), TypeError, "solutions"),
        (lambda: qlp.count_classes(FOUR), TypeError, "list of pairs"),
        (lambda: qlp.compress("0022", 3), qlp.QlpError, "divide"),
        (lambda: qlp.paf(np.ones((2, 2, 2))), TypeError, "flat"),
        (lambda: qlp.search("reversible"), TypeError, "load_config"),
        (lambda: qlp.search(PROBLEM, without="luck"), qlp.QlpError, '"luck"'),
        (lambda: qlp.search(PROBLEM, jobs="2"), TypeError, "jobs"),
        (lambda: qlp.search(PROBLEM, shard="1/2"), TypeError, "shard"),
        (lambda: qlp.search(PROBLEM, time_limit="1m"), TypeError, "time_limit"),
        (lambda: qlp.search(PROBLEM, ladder=[2, 4]), TypeError, "ladder"),
        (lambda: qlp.audit(PROBLEM, trials=0), qlp.QlpError, "one trial"),
        (lambda: qlp.plan(4), TypeError, "Problem"),
        (lambda: qlp.load_config(4), TypeError, "path"),
        (lambda: qlp.load_config("binary", "7"), TypeError, "length"),
        (lambda: qlp.known_pair("7"), TypeError, "length"),
        (lambda: qlp.read_pairs(FOUR), TypeError, "path"),
        (lambda: qlp.merge(3), TypeError, "paths"),
        (lambda: qlp.explore("6..x"), qlp.QlpError, "6..52"),
    ],
)
def test_a_wrong_argument_names_the_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "pair", [*(PUBLISHED[length] for length in (2, 6, 12, 18, 42)), qlp.known_pair(21, True).pair], ids=str
)
def test_new_from_a_pair_finds_it_again(cli, tmp_path, pair):
    (path := tmp_path / "pair.txt").write_text(str(pair))
    assert pair in qlp.search(qlp.parse_config(cli("new", "--from", path).out)).expand()


def test_new_alone_is_a_family_with_no_assumptions(cli):
    assert qlp.parse_config(cli("new").out, 6).is_same_as(qlp.load_config("unrestricted", 6))


def test_the_public_names_are_those_of_the_manual():
    manual = (Path(__file__).parent.parent / "docs/architecture.md").read_text().partition("## Python API")[2]
    assert dir(qlp) == sorted(qlp.__all__) and len(qlp.__all__) > 25
    assert [name for name in qlp.__all__ if not re.search(rf"`{name}\b", manual) or not getattr(qlp, name)] == []
