import pytest

import qlp
from checks import assert_acts, check_rule, naive_pairs, obeying, plan_of


@pytest.mark.parametrize(("b", "power"), [(0, 0), (3, 0), (3, 1)])
@pytest.mark.parametrize("rule", ["mates", "row-symmetry", "residues"])
def test_against_naive(b, power, rule):
    expected = naive_pairs(12, obeying((7, b, power, 0, True)), obeying((5, 0, 0, 0, False)))
    text = f'length = 12\n[A]\nsymmetry = "x[7j + {b}] = i^{power} * conj(x[j])"\n[B]\nsymmetry = "x[5j] = x[j]"'
    assert b or len(expected) == 768
    if expected:
        check_rule(rule, qlp.parse_config(text), expected, "3,6,12s")
    else:
        result = qlp.search(qlp.parse_config(text), ladder="3,6,12s", without=[rule] * (rule != "mates"))
        assert (result.complete, result.pairs) == (True, 0)


@pytest.mark.parametrize(("family", "length"), [("plain", 24), ("shifted", 24), ("negated", 28)])
def test_mates_that_were_moved_and_exchanged_come_together_again(family, length):
    problem = qlp.load_config(family, length)
    assert_acts("mates", problem, f"{length // 2},{length}s")
    as_whole_rows = qlp.search(problem, without=["mates"]).found
    assert as_whole_rows
    assert qlp.search(problem).found == as_whole_rows


@pytest.mark.parametrize(
    ("paf_sum", "sums", "rows", "classes"),
    [(4, ("1+i", "9+9i"), "ABAB", 24), (4, ("5+3i", "11+3i"), "ABAB", 240)],
)
def test_mates_with_another_row_between_them(paf_sum, sums, rows, classes):
    text = '[both]\nsymmetry = "x[13j] = x[j]"\n[A]\nsum = "{}"\n[B]\nsum = "{}"'.format(*sums)
    problem = qlp.parse_config(text, 28, paf_sum=paf_sum)
    assert "".join(row.name[0] for row in plan_of(problem, "7,14,28s").analysis.rows) == rows
    found = qlp.search(problem, ladder="7,14,28s").found
    assert (len(found), found) == (classes, qlp.search(problem, ladder="7,14,28").found)


@pytest.mark.medium
def test_mates_of_a_legendre_pair_with_two_rows_between_them():
    problem = qlp.parse_config('[both]\nsymmetry = "x[17j] = x[j]"\n[A]\nsum = "1+i"', 36)
    assert "".join(row.name[0] for row in plan_of(problem, "9,18,36s").analysis.rows) == "ABBA"
    assert qlp.audit(problem, ladder="9,18,36s").recovered == 100


def test_a_ladder_that_cannot_keep_its_aim_says_so():
    assert str(plan_of(qlp.load_config("conjugate", 36), "a9,18,36").ladder) == "9,18,36"
