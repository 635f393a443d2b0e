import pytest

import qlp
from checks import REVERSIBLE, check_rule, code_of, naive_pairs, obeying, plan_of
from qlp.codegen.kernel import Kernel, StopFlag, Worker
from qlp.codegen.render import render
from qlp.constants import CUTS, MATCH_CUT
from qlp.planning.strategies import signs


@pytest.mark.parametrize(("rule", "without"), [("signs", "3,6,12"), ("residues", None), ("row-symmetry", None)])
def test_four_halves(rule, without):
    expected = naive_pairs(12, obeying(REVERSIBLE), obeying(REVERSIBLE))
    check_rule(rule, qlp.load_config("reversible", 12), expected, "3,6,12s", without)


def test_two_whole_sequences():
    check_rule("signs", qlp.load_config("unrestricted", 8), naive_pairs(8, bool, bool), "4,8s", "4,8")


@pytest.mark.slow
def test_halves_that_have_many_images_above_one_node():
    """Each half of B repeats or changes sign after l/2, so every shift fixes the compression of one of them."""
    problem = qlp.parse_config('[A]\nsymmetry = "x[-j] = x[j]"\n[B]\nsymmetry = "x[j + l/2] = i*conj(x[j])"', 34)
    result = qlp.search(problem, audit=20)
    assert (result.pairs, result.classes, result.audit.recovered) == (28113920, 3230, 20)


@pytest.fixture
def _with_prefixes(monkeypatch):
    """Even the shortest scan has its prefix fixed."""
    monkeypatch.setattr(signs, "LEAST_LEFT", -64)


@pytest.mark.usefixtures("_with_prefixes")
def test_prefixes_lose_no_pair():
    problem = qlp.load_config("reversible", 10, paf_sum=0)
    assert "PREFIX_10" in code_of(plan_of(problem, "5,10s"))
    check_rule("decimation", problem, naive_pairs(10, obeying(REVERSIBLE), obeying(REVERSIBLE), 0), "5,10s")


def lifted_in_parts(problem, ladder, parts):
    """All that the kernel reports, with the solver's matches cut into parts; and the work of its scans."""
    kernel, found, work = Kernel(render(plan_of(problem, ladder)), StopFlag()), [], 0
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        for part in range(parts):
            cuts = [(0, 1)] * (2 * CUTS)
            cuts[CUTS + MATCH_CUT] = part, parts
            work += worker.lift(0, b"", cuts, found.append)[1].sides[0]
    return sorted(found), work


@pytest.mark.medium
@pytest.mark.parametrize(("prime", "least_left"), [(19, -64), (37, -64), (41, 11)])
def test_prefixes_spare_work_and_their_parts_cover_each_pair_once(prime, least_left, monkeypatch):
    problem, ladder = qlp.load_config("legendre-seed", 2 * prime), f"{prime},{2 * prime}s"
    expected = qlp.search(problem, ladder=ladder).found
    without, all_work = lifted_in_parts(problem, ladder, 1)
    monkeypatch.setattr(signs, "LEAST_LEFT", least_left)
    whole, work = lifted_in_parts(problem, ladder, 1)
    assert len(whole) == len(without) > 0
    assert lifted_in_parts(problem, ladder, 32)[0] == whole
    assert qlp.search(problem, ladder=ladder).found == expected
    assert least_left < 0 or work < 0.7 * all_work
