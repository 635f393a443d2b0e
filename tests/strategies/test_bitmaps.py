import pytest

import qlp
from checks import BITMAPS_ALWAYS, check_rule, naive_pairs, prepared_for, with_edited_c
from counts import COUNTS
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS


@pytest.fixture(autouse=True)
def _even_for_short_lists(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS)


@pytest.mark.medium
def test_against_naive():
    problem = qlp.load_config("unrestricted", 9)
    check_rule("bitmaps", problem, naive_pairs(9, bool, bool), "3,9b")
    assert "bitmaps" in qlp.audit(problem, ladder="3,9b", trials=2).exercised


@pytest.mark.parametrize("ladder", ["27b", "3,27b"])
def test_on_a_first_and_on_a_later_rung(ladder):
    assert qlp.search(qlp.load_config("binary", 27), ladder=ladder).classes == COUNTS["binary"][27][1]


def reported(prepared, memory):
    words = set()
    with Worker(prepared.parts[0].kernel, memory, StopFlag()) as worker:
        worker.lift(0, b"", [(0, 1)] * CUTS, words.add)
    return words


@pytest.mark.medium
def test_slices_of_the_tails_lose_nothing(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS.replace("-O0", "-O1"))
    prepared, for_one_line, ample = prepared_for(qlp.load_config("binary", 31), "31b"), 2 << 20, 1 << 28
    everything = reported(prepared, ample)
    assert reported(prepared, for_one_line) == everything
    one_slice = with_edited_c(prepared, ("first < tails->count; first = s->", "first == 0; first = s->"))
    assert reported(one_slice, for_one_line) < reported(one_slice, ample) == everything
