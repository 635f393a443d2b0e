"""Searches whose PAFs add up to something other than -2."""

import json
import sqlite3
from contextlib import closing

import pytest

import naive
import qlp
from checks import check, check_rule, naive_pairs, obeying, prepared_for
from counts import OTHER_SUMS, OTHER_SUMS_SLOW
from qlp.algebra.equation import Equation
from qlp.algebra.sequences import values_of
from qlp.analysis.sums import cases_of
from qlp.exploring.families import families_of
from qlp.exploring.ledger import Ledger


def family(paf_sum, alphabet, length, multiplier=1):
    return qlp.parse_config(
        f'[both]\nalphabet = "{alphabet}"\nmultipliers = [{multiplier}]'
        if multiplier > 1
        else f'[both]\nalphabet = "{alphabet}"',
        length,
        paf_sum=paf_sum,
    )


def anything(word):
    return True


@pytest.mark.parametrize(
    "row", [*OTHER_SUMS, *(pytest.param(row, marks=pytest.mark.slow) for row in OTHER_SUMS_SLOW)], ids=str
)
def test_counts(row, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "" if row in OTHER_SUMS_SLOW else "-O0")
    pairs, classes = (OTHER_SUMS | OTHER_SUMS_SLOW)[row]
    result = qlp.search(family(*row))
    assert (result.complete, result.classes) == (True, classes)
    assert pairs in (None, result.pairs)
    assert all(naive.is_pair(*pair, row[0]) for pair in result.solutions[::50])
    assert qlp.count_classes(result) == classes


@pytest.mark.parametrize("length", [1, 2, 3, 4, pytest.param(5, marks=pytest.mark.slow)])
def test_every_sum_at_a_short_length(length):
    for paf_sum in range(-6, 2 * length + 3):
        expected = naive_pairs(length, anything, anything, paf_sum)
        check(family(paf_sum, "quaternary", length), expected)
        assert not (expected and Equation(length, paf_sum).obstacle(binary=False))
        assert not Equation(length, paf_sum).obstacle(binary=True) or all((a + b).strip("02") for a, b in expected)


@pytest.mark.parametrize("paf_sum", [0, 2])
def test_the_direct_scan(paf_sum):
    check(family(paf_sum, "quaternary", 4), naive_pairs(4, anything, anything, paf_sum), method="direct")


@pytest.mark.slow
@pytest.mark.parametrize(("a", "h", "paf_sum"), [(1, -1, 0), (7, 5, 0), (1, -1, 2)])
def test_skeletons_at_other_sums(a, h, paf_sum):
    expected = naive_pairs(12, obeying((a, 0, 0, 0, True)), obeying((h, 0, 0, 0, False)), paf_sum)
    text = f'[A]\nsymmetry = "x[{a}*j] = conj(x[j])"\n[B]\nsymmetry = "x[{h}*j] = x[j]"'
    check_rule("keys", qlp.parse_config(text, 12, paf_sum=paf_sum), expected, "ad3,6,12s")


@pytest.mark.medium
def test_a_large_sum_keeps_its_rungs_within_16_bits():
    """A is all +1 and B has one -1, so their PAFs add up to 2l - 4. At length 2, theirs would pass 2^15."""
    problem = family(2 * 256 - 4, "binary", 256)
    result = qlp.search(problem)
    assert (result.complete, result.classes, result.pairs) == (True, 1, 2 * 2 * 2 * 256)
    with pytest.raises(qlp.QlpError, match="length 2 is too short for a rung"):
        qlp.search(problem, ladder="2,256")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((1, "quaternary", 9), "odd integer"),
        ((-4, "quaternary", 9), "must be from -2 to 18"),
        ((10**25, "quaternary", 9), "must be from -2 to 18"),
        ((0, "binary", 5), "never to 0 at odd length"),
        ((0, "binary", 6), "12, which is not a sum of two squares"),
        ((2, "binary", 11), "42, which is not a sum of two squares"),
    ],
)
def test_what_the_equation_rules_out_gets_its_reason(row, words):
    result = qlp.search(family(*row))
    assert (result.complete, result.pairs, words in result.reason) == (True, 0, True), result.reason


def test_too_many_choices_of_sums_are_refused():
    with pytest.raises(qlp.QlpError, match='state a "sum"'):
        qlp.search(family(200, "quaternary", 511))


def test_a_long_analysis_says_so_and_obeys_the_time_limit(cli, monkeypatch):
    monkeypatch.setattr("qlp.run.search._SILENT_SECONDS", 0)
    ran = cli("search", "--length", 101, "--paf-sum", 20, "--time-limit", 0.01, "--json")
    assert (ran.code, ran.json["complete"], "analysing 189 choices of sums" in ran.err) == (3, False, True)


@pytest.mark.medium
def test_cases_that_differ_only_in_their_sums_share_a_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_BUILD_DIR", str(tmp_path))
    problem = family(0, "quaternary", 31, 5)
    parts = prepared_for(problem).parts
    assert (len({part.kernel.program.source for part in parts}), len(list(tmp_path.glob("*.so")))) == (4, 2)
    assert qlp.audit(problem, trials=4).recovered == 4


def test_each_choice_of_sums_is_counted_for_one_case():
    problem = family(0, "quaternary", 13)
    assert (
        sum(cases_of(problem).stands_for.values()) == len(problem.possible_sums()) == 16 * 14
    )  # by Jacobi, 16 sigma(l)


@pytest.mark.parametrize(
    "row",
    [
        (0, "binary", 34, 1),
        (0, "binary", 74, 47),
        (0, "quaternary", 19, 7),
        (2, "binary", 21, 1),
        (10, "binary", 21, 1),
    ],
)
def test_expected_counts(row):
    outlook, result = qlp.plan(family(*row)), qlp.search(family(*row))
    assert 0.2 < outlook.expected_pairs / result.pairs < 5
    assert 0.2 < outlook.expected_classes / result.classes < 5


@pytest.mark.medium
def test_the_sum_is_given_in_the_config_or_beside_it(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text('paf_sum = "l - 10"\n[both]\nalphabet = "binary"')
    ways = [(config,), ("binary", "--paf-sum", 0), ("--family", "periodic-golay"), ("periodic-golay", "--paf-sum", 0)]
    for way in ways:
        found = cli("search", *way, "--length", 10, "--json").json
        assert (found["paf_sum"], found["pairs"]) == (0, 6400)
        assert qlp.parse_config(found["provenance"]["config"]).paf_sum == 0
    assert "the config says 0, but -2 was asked for" in cli("plan", config, "-l", 10, "--paf-sum", -2).err
    assert "length 13, D-optimal pairs: complete, 27,040 pairs" in cli("search", "d-optimal", "-l", 13).out
    assert [
        row["classes"]
        for row in cli("sweep", "--family", "binary", "--lengths", "8..10", "--paf-sum", 0, "--json").json["rows"]
    ] == [2, 0, 1]
    for command in ("plan", "audit", "generate"):
        assert cli(command, "d-optimal", "-l", 5, "--json").json["paf_sum"] == 2
    assert cli("generate", "d-optimal", "-l", 5, "-o", "-").out.startswith("/* D-optimal pairs of length l = 5.")
    assert qlp.parse_config(cli("new", "--paf-sum", 2).out, 5).paf_sum == 2


def test_run_files_and_shards_know_their_sum(cli, tmp_path):
    runs = [tmp_path / f"{k}.qlp" for k in (1, 2, 3)]
    for k, run in enumerate(runs[:2], 1):
        cli("search", "--length", 7, "--paf-sum", 0, "--shard", f"{k}/2", "--run", run)
    merged = cli("merge", *runs[:2], "--json").json
    assert (merged["paf_sum"], merged["complete"], merged["pairs"]) == (0, True, 90944)
    with closing(sqlite3.connect(runs[0])) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)
    assert "another problem" in cli("search", "--length", 7, "--run", runs[0]).err
    cli("search", "--length", 7, "--run", runs[2])
    assert "different problems" in cli("merge", *runs).err


@pytest.mark.medium
def test_a_ledger_keeps_the_sums_apart(cli, tmp_path):
    ledger = tmp_path / "ledger"
    explored = {
        c: cli("explore", "5..8", "--binary", "--paf-sum", c, "--ledger", ledger, "--json").json for c in (-2, 0, 2)
    }
    assert {c: {own["length"] for own in found["families"]} for c, found in explored.items()} == {
        -2: {5, 7},
        0: {8},
        2: {5, 7},
    }
    for c, found in explored.items():
        assert found["paf_sum"] == c
        assert found["solutions"] and all(naive.is_pair(own["A"], own["B"], c) for own in found["solutions"])
    lines = [json.loads(line) for line in ledger.read_text().splitlines()]
    assert {(line["paf_sum"], line["qlp_ledger"]) for line in lines} == {(-2, 1), (0, 2), (2, 2)}
    assert len(Ledger(ledger).records) == sum(len(found["families"]) for found in explored.values())
    assert "no binary periodic Golay pair has a length such as 7" in cli("explore", 7, "--binary", "--paf-sum", 0).err


@pytest.mark.parametrize(("length", "paf_sum", "binary"), [(8, 0, True), (10, 0, True), (5, 0, False), (7, 2, True)])
def test_the_families_of_order_two_hold_every_class_with_such_a_multiplier(length, paf_sum, binary):
    def multipliers(word):
        """Those of its rules of order 2."""
        rules = [rule for rule in qlp.algebra.structure.symmetries(values_of(word)) if not (binary and rule.conjugated)]
        found = {-r.h % length if r.conjugated else r.h for r in rules if r.after(r, length) == (1, 0, 0, 0)}
        return found - ({1, length - 1} if binary else {1})

    def meets(word):
        return not (binary and word.strip("02")) and multipliers(word)

    pairs = naive.pairs_meeting(length, meets, meets, lambda a, b: multipliers(a) & multipliers(b), paf_sum)
    results = [qlp.search(qlp.parse_config(own.config)) for own in families_of(length, 2, binary, paf_sum=paf_sum)]
    found = {naive.class_of(*pair, paf_sum) for result in results for pair in result.solutions}
    assert {naive.class_of(*pair, paf_sum) for pair in pairs} <= found
    assert found or not pairs
