"""The heuristic is near the counts, says when it cannot tell, and decides nothing."""

from itertools import product
from math import exp

import numpy as np
import pytest

import qlp
from checks import analysis_of
from counts import COUNTS
from qlp.analysis.density import log_members
from qlp.analysis.drawing import draw, is_member, spelt
from qlp.analysis.expected import expectation
from qlp.analysis.normal import normal_form
from qlp.analysis.sums import cases_of


def expected(problem):
    return expectation(cases_of(problem))


@pytest.mark.medium
def test_nine_in_ten_are_within_a_factor_of_10():
    rows = [(name, length, pairs) for name, own in COUNTS.items() for length, (pairs, _) in own.items() if pairs]
    ratios = [
        own.pairs / pairs if (own := expected(qlp.load_config(name, length))) else 0
        for name, length, pairs in rows
        if name != "legendre-seed"
    ]
    assert len(ratios) > 40
    assert sum(0.1 < ratio < 10 for ratio in ratios) >= 0.9 * len(ratios)


def test_classes_and_the_moves_of_halves():
    assert expected(qlp.load_config("binary", 35)).classes == pytest.approx(829, rel=0.5)
    halves = expected(qlp.load_config("reversible", 58))
    assert halves.classes > 5 * halves.orbits


def test_a_short_compression_with_no_solution():
    assert (
        expected(qlp.load_config("reversible", 28)).chance
        < 0.02
        < 0.5
        < expected(qlp.load_config("reversible", 26)).chance
    )


def test_it_cannot_tell_with_a_psd_target(cli):
    planned = cli("plan", qlp.files.CONFIGS / "l18.toml", "--json").json
    assert [planned[key] for key in ("expected_pairs", "expected_classes", "chance")] == [None] * 3


def test_a_tiny_chance_is_still_searched(cli):
    planned = cli("plan", "--prime", 41, "--json").json
    assert (planned["feasible"], planned["chance"] < 1e-3) == (True, True)


def test_members_are_counted_and_drawn():
    shape = analysis_of(
        qlp.parse_config("[both]\nalphabet = 'binary'\n[A]\nseed = [3, '?z', '-?z', '?', -1]\nsum = 1", 15)
    ).shapes[0]
    count = is_member(shape, spelt(shape, np.array(list(product((-1, 1), repeat=shape.free))))).sum()
    assert exp(log_members(shape)) == pytest.approx(count, rel=0.2)
    drawn = draw(shape, 3000, np.random.default_rng(0))
    assert is_member(shape, drawn).all()
    assert len(np.unique(drawn, axis=0)) == count


def test_members_are_drawn_among_many_short_equations():
    """Each entry of this seed is a + 2b + 2c in three signs, so the best single flip often leads nowhere."""
    seed = "{ length = 41, formula = 'if(j == 0, 1, [-1, 3, -3, 1][index(j, 41) % 4])' }"
    problem = qlp.parse_config(f"length = 205\n[A]\nalphabet = 'binary'\nmultipliers = [124]\nseed = {seed}")
    shape = normal_form(problem.a, "A", 205)[1]
    members = draw(shape, 40, np.random.default_rng(0))
    assert len(members) == 40 and is_member(shape, members).all()
