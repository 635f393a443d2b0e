import numpy as np
import pytest

import qlp
from checks import analysis_of, plan_of
from qlp.algebra.equation import Equation
from qlp.planning.cosines import margin
from qlp.tune.model import best_ladders

PAPER = {
    2: [(4, 2)],
    4: [(0, 10), (8, 2)],
    8: [(0, 18), (8, 10), (16, 2)],
    12: [(0, 26), (8, 18), (16, 10)],
    16: [(0, 34), (8, 26), (16, 18), (32, 2)],
    18: [(4, 34), (20, 18), (36, 2)],
    20: [(8, 34), (16, 26), (32, 10), (40, 2)],
    22: [(20, 26), (36, 10)],
    24: [(0, 50), (16, 34), (32, 18), (40, 10)],
}


@pytest.mark.parametrize("length", PAPER)
def test_the_papers_table_of_eligible_psds(length):
    assert analysis_of(qlp.load_config("unrestricted", length)).eligible_psd == PAPER[length]


@pytest.mark.parametrize("p", [11, 17, 29, 47])
def test_two_squares_rules_out_without_a_compiler(cli, monkeypatch, p):
    monkeypatch.setenv("CC", "no-such-compiler")
    found, planned = cli("search", "--prime", p, "--json").json, cli("plan", "--prime", p, "--json").json
    assert (found["complete"], found["pairs"], planned["feasible"]) == (True, 0, False)
    assert f"PSD(B, {p}) would be {4 * p - 2}, which is not a sum of two squares" in found["reason"]
    assert planned["reason"] == found["reason"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[A]\nsymmetry = 'x[-j] = -x[j]'", "contradict each other at x[0]"),
        ("[A]\nalphabet = 'binary'\nfixed = { 3 = 'i' }", "contradict each other at x[3]"),
        ("[A]\nseed = ['1+2i', '?', '?', '?', '?', '?']", "entry 0 of the seed of A is 1+2i"),
        ("[A]\nsum = 2", "norms do not add up to 2"),
        ("[A]\nseed = [2, 0]\nsum = 0", "A must add up to 0"),
        ("[A]\nseed = [0, 2, -2]\nsymmetry = 'x[-j] = x[j]'", "entry 2 of the seed of A"),
        ("[A]\nseed = [6, -6]", "more than 2l+2"),
        ("[A]\npsd = { 1 = 27 }", "between 0 and"),
        ("[A]\npsd = { 1 = 4 }\n[B]\npsd = { 1 = 4 }", "no target for PSD"),
        ("[A]\npsd = { all = 8 }", "Parseval"),
        ("[A]\npsd = { 6 = 4 }", "not a sum of two squares"),
        ("[A]\nsymmetry = 'x[7j] = x[j]'\n[B]\nsymmetry = 'x[7j] = x[j]'", "at lag 6"),
    ],
)
def test_a_contradiction_is_an_empty_search_with_a_reason(text, words):
    result = qlp.search(qlp.parse_config(text, 12))
    assert (result.complete, result.pairs) == (True, 0)
    assert words in result.reason


def test_structure_is_found_in_the_closure_of_seed_and_rule():
    rows = analysis_of(qlp.load_config("legendre-seed", 82)).rows
    assert {row.name: row.kind.shape.free for row in rows} == {"A": 0, "B.r": 20, "B.s": 20}


def test_a_family_written_another_way_gets_the_same_rows_and_ladders():
    built_in = analysis_of(qlp.load_config("reversible", 60))
    other = analysis_of(
        qlp.parse_config("[A]\nsymmetry = 'x[8-j] = x[j]'\n[B]\nsymmetry = 'x[l-j] = x[j]'\nsum = '-1+i'", 60)
    )
    assert (other.kinds, other.decimations, other.exchanges) == (
        built_in.kinds,
        built_in.decimations,
        built_in.exchanges,
    )
    assert best_ladders([other]) == best_ladders([built_in])


@pytest.mark.parametrize(("length", "ladder"), [(35, "35"), (82, "41,82"), (210, "210")])
def test_single_precision_stays_within_the_margin(length, ladder):
    rung, rng = plan_of(qlp.load_config("unrestricted", length), ladder).rungs[-1], np.random.default_rng(0)
    lift = rung.lifts[0]
    states = np.c_[rng.choice([-1, 1], (200, len(lift.level.bundles))), np.ones(200)]
    terms = states.astype(np.float32)[:, :, None, None] * lift.cosines.table.astype(np.float32)
    rounded = (np.cumsum(terms, axis=1)[:, -1] ** 2).sum(axis=1)
    tracks = np.tensordot(states, lift.level.vectors, axes=1)
    exact = np.abs(np.fft.ifft(tracks[:, 0] - 1j * tracks[:, 1]) * length)[:, rung.frequencies] ** 2
    assert np.abs(rounded - exact)[exact <= 4 * length + 4].max() < margin(Equation(length))


@pytest.mark.parametrize(
    ("short", "spelt_out"),
    [
        (
            "[both]\nalphabet = 'binary'\nmultipliers = [4]",
            "[A]\nalphabet = 'binary'\nsymmetry = 'x[4j] = x[j]'\n[B]\nalphabet = 'binary'\nsymmetry = 'x[4j] = x[j]'",
        ),
        ("[A]\nseeds = [[1, 3, -3]]", "[A]\nseed = [1, 3, -3]"),
        (
            "[A]\nseed = { length = 7 }\nsymmetry = 'seed[2j] = seed[j]'",
            "[A]\nseed = ['?', '?a', '?a', '?b', '?a', '?b', '?b']",
        ),
        (
            "[A]\nseed = { length = 7, entries = { 2 = 1 } }\nsymmetry = 'seed[2j] = seed[j]'",
            "[A]\nseed = ['?', 1, 1, '?b', 1, '?b', '?b']",
        ),
    ],
)
def test_the_planner_makes_the_same_of_a_short_form_as_of_the_long(short, spelt_out):
    first, second = (analysis_of(qlp.parse_config(text, 21), "compressions") for text in (short, spelt_out))
    assert (first.kinds, first.units, first.maps) == (second.kinds, second.units, second.maps)
    assert len(first.units) > 2 or len(first.maps[0]) > 2
