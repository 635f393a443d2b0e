"""A condition that spoils symmetry is left to the final check, and the result stays the same."""

import random

import pytest

import qlp
from checks import check
from qlp.analysis.sums import cases_of
from qlp.tune import widening
from qlp.tune.widening import widened
from random_configs import random_config, random_paf_sum

BINARY = "[both]\nalphabet = 'binary'\n[A]\n"


@pytest.mark.parametrize(
    ("condition", "left_out"),
    [
        ("fixed = { 0 = 1 }", ("fixed entries",)),
        ("symmetry = ['x[j] = x[j+1] for j in 0..0']", ("rules that hold only at some j",)),
        ("seed = [5, -3, -1, 1, -1]", ()),
        ("multipliers = [16]", ()),
    ],
)
def test_only_a_condition_that_slows_the_search_is_left_out(condition, left_out):
    assert widened(cases_of(qlp.parse_config(BINARY + condition, 55))).searched[0].left_out == left_out


def test_the_plan_says_so_and_the_rule_can_be_switched_off():
    problem = qlp.parse_config(BINARY + "multipliers = [49]\nfixed = { 1 = 1 }\n[B]\nmultipliers = [49]", 171)
    (case,) = widened(cases_of(problem)).searched
    assert (case.problem.a.fixed, case.problem.a.links) == ((), problem.a.links)
    assert "the config's fixed entries" in "\n".join(qlp.planning.describe.assumptions(case))
    assert widened(cases_of(problem, "widening")).searched[0].problem.a.fixed


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 60))])
def test_a_wider_search_finds_just_the_pairs_of_the_config(seed, monkeypatch):
    rng, wider = random.Random(seed), []
    while not wider:
        length = rng.choice((5, 6, 7, 8))
        text, expected = random_config(rng, length, random_paf_sum(rng, length))
        cases = cases_of(problem := qlp.parse_config(text))
        wider = [own for own in widening._wider(cases) if len(own.searched) < 4] if cases.searched else []
    monkeypatch.setattr(widening, "is_small", lambda _: False)
    monkeypatch.setattr(widening, "_widest", lambda own: rng.choice(wider) if own.problem == problem else own)
    monkeypatch.setattr(widening, "_work", lambda _: rng.uniform(1e10, 2e10))  # so links are left out half of the time
    check(problem, expected)
