import pytest

import qlp
from checks import check_rule, naive_pairs, obeying


@pytest.mark.parametrize(("a", "h"), [(1, -1), (7, 5)])
@pytest.mark.parametrize("rule", ["patterns", "norms", "keys"])
@pytest.mark.medium
def test_against_naive(a, h, rule):
    expected = naive_pairs(12, obeying((a, 0, 0, 0, True)), obeying((h, 0, 0, 0, False)))
    problem = qlp.parse_config(f'[A]\nsymmetry = "x[{a}*j] = conj(x[j])"\n[B]\nsymmetry = "x[{h}*j] = x[j]"', 12)
    check_rule(rule, problem, expected, "ad3,6,12s")
