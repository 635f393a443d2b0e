import pytest

import naive
import qlp
from checks import REVERSIBLE, check_rule, naive_pairs, obeying, plan_of
from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.codegen.render import render
from qlp.constants import CUTS


@pytest.mark.parametrize("length", [6, 10])
@pytest.mark.parametrize("seed_entry", ["?", "0", "2"])
def test_a_lone_row(length, seed_entry):
    def meets_a(word):
        return not word.strip("02") and seed_entry in ("?", f"{naive.compress(word, length // 2)[1].real:g}")

    seed = f'{{ length = "l/2", entries = {{ 1 = "{seed_entry}" }} }}'
    problem = qlp.parse_config(f'[A]\nalphabet = "binary"\nseed = {seed}\n[B]\nsymmetry = "x[-j] = x[j]"', length)
    ladder = f"{length // 2},{length}s"
    check_rule("supports", problem, naive_pairs(length, meets_a, obeying(REVERSIBLE)), "z" + ladder, ladder)
    assert "strategies/join.c" not in render(plan_of(problem, "z" + ladder)).files


@pytest.mark.parametrize(("family", "a_rule"), [("reversible", REVERSIBLE), ("skew-reversible", (-1, -1, 2, 0, False))])
def test_four_halves(family, a_rule):
    expected = naive_pairs(10, obeying(a_rule), obeying(REVERSIBLE))
    check_rule("supports", qlp.load_config(family, 10), expected, "z5,10s", "5,10s")


@pytest.mark.parametrize(("rule", "without"), [("planes", "5,10s"), ("parities", None), ("exchange", None)])
def test_the_rules_of_four_halves(rule, without):
    expected = naive_pairs(10, obeying(REVERSIBLE), obeying(REVERSIBLE))
    check_rule(rule, qlp.load_config("reversible", 10), expected, "z5,10s", without)


def test_only_the_centres_are_held_at_a_prime():
    assert plan_of(qlp.load_config("reversible", 26), "z13,26s").planes.held == [1, 1, 1, 1]


@pytest.mark.parametrize(("length", "paf_sum"), [(5, -2), (7, 0), (9, 0), (7, 2)])
def test_skeletons(length, paf_sum):
    problem = qlp.load_config("reversible", length, paf_sum=paf_sum)
    expected = naive_pairs(length, obeying(REVERSIBLE), obeying(REVERSIBLE), paf_sum)
    check_rule("skeletons", problem, expected, f"z{length}", str(length))


@pytest.mark.parametrize("rule", ["parities", "reach"])
def test_the_sums_of_whole_rows(rule):
    expected = naive_pairs(9, obeying(REVERSIBLE), obeying(REVERSIBLE), 0)
    check_rule(rule, qlp.load_config("reversible", 9, paf_sum=0), expected, "z9")


def scanned(problem, ladder, without=()):
    kernel = Kernel(render(plan_of(problem, ladder, without)), StopFlag())
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        return worker.lift(0, b"", [(0, 1)] * (CUTS * (2 + ladder.count(","))), len)[1].sides[0]


@pytest.mark.slow
@pytest.mark.parametrize(("length", "paf_sum", "ladder"), [(29, -2, "z29"), (33, 0, "z33"), (58, -2, "z29,58s")])
def test_reach_loses_no_pair(length, paf_sum, ladder, monkeypatch):
    """A scan of more than one run is beyond the naive enumerator, so these are held against the join."""
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.load_config("reversible", length, paf_sum=paf_sum)
    expected = qlp.search(problem, ladder=ladder.removeprefix("z")).found
    assert expected
    assert qlp.search(problem, ladder=ladder).found == expected


@pytest.mark.medium
def test_reach_spares_runs(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.load_config("reversible", 39)
    assert scanned(problem, "z39") < 0.8 * scanned(problem, "z39", ["reach"])
