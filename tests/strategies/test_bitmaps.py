import pytest

import qlp
from checks import BITMAPS_ALWAYS, check_rule, naive_pairs
from counts import COUNTS


@pytest.fixture(autouse=True)
def _even_for_short_lists(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS)


@pytest.mark.medium
def test_against_naive():
    problem = qlp.load_config("unrestricted", 9)
    check_rule("bitmaps", problem, naive_pairs(9, bool, bool), "3,9b")
    assert "bitmaps" in qlp.audit(problem, ladder="3,9b", trials=2).exercised


@pytest.mark.parametrize("ladder", ["27b", "3,27b"])
def test_with_several_lines_of_tails(ladder):
    assert qlp.search(qlp.load_config("binary", 27), ladder=ladder).classes == COUNTS["binary"][27][1]
