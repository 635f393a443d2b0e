import pytest

import naive
import qlp
from checks import REVERSIBLE, analysis_of, check_rule, naive_pairs, obeying


@pytest.mark.parametrize(
    "rule", ["halves", "psd", "couples", "targets", "residues", "row-symmetry", "decimation", "exchange"]
)
def test_each_rule_on_a_problem_where_it_acts(rule):
    reversible = obeying(REVERSIBLE)
    expected = naive_pairs(12, lambda a: reversible(a) and round(naive.psd(a, 6)) in (0, 16), reversible)
    problem = qlp.parse_config('[both]\nsymmetry = "x[-j] = x[j]"\n[A]\npsd = { 6 = [0, 16] }', 12)
    check_rule(rule, problem, expected, "3,6,12")


def test_a_leading_row_takes_the_decimations():
    expected = naive_pairs(10, lambda a: not a.strip("02"), obeying(REVERSIBLE))
    check_rule("decimation", qlp.load_config("binary-reversible", 10), expected, "d5,10")


def test_halves_that_have_their_choices_on_different_rungs_share_a_side():
    """A.r has all of its below the rung 50, and A.s all of its on it. Either with a half of B would be a vast side."""
    analysis = analysis_of(qlp.load_config("turned-conjugate", 100))
    assert [[analysis.rows[k].name for k in side] for side in analysis.sides] == [["A.r", "A.s"], ["B.r", "B.s"]]
