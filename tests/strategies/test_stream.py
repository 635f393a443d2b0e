import pytest

import qlp
from checks import check_rule, naive_pairs, prepared_for
from counts import COUNTS
from qlp.codegen.kernel import StopFlag, Worker, ffi
from qlp.constants import CUTS
from qlp.run import crew
from qlp.run.crew import Crew


def binary(word):
    return not word.strip("02")


@pytest.mark.parametrize("rule", ["stream", "orbits", "row-symmetry", "exchange"])
@pytest.mark.parametrize(("family", "length", "ladder"), [("binary", 11, "11b"), ("unrestricted", 9, "3,9b")])
def test_against_naive(family, length, ladder, rule):
    meets = binary if family == "binary" else bool
    without = ladder.replace("b", "") if rule == "stream" else None
    check_rule(rule, qlp.load_config(family, length), naive_pairs(length, meets, meets), ladder, without)


@pytest.mark.parametrize("ladder", ["5b,10s", "5b,10", "5,10b"])
def test_on_any_rung(ladder):
    result = qlp.search(qlp.load_config("unrestricted", 10), ladder=ladder)
    assert (result.pairs, result.classes) == COUNTS["unrestricted"][10]


@pytest.mark.parametrize("trouble", [None, "little memory", "a low estimate"])
def test_threads_share_a_table(trouble, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem, outcomes, run = qlp.load_config("binary", 31), [], Crew.run
    assert prepared_for(problem, "31b").batch > 1
    expected = qlp.search(problem, ladder="31").found
    monkeypatch.setattr(Crew, "run", lambda *arguments: outcomes.append(own := run(*arguments)) or own)
    if trouble == "a low estimate":
        monkeypatch.setattr(crew, "_SPARE_SLOTS", 1.2)
        monkeypatch.setattr("qlp.codegen.kernel.Worker.measure", scaled_down(crew.Worker.measure))
    if trouble == "little memory":
        monkeypatch.setattr(crew, "_LEAST_SLOTS", 1)
        monkeypatch.setattr(crew, "SLOT_BYTES", 128)  # so that the least budget is too little for this length
    result = qlp.search(problem, ladder="31b", jobs=3, memory="1M" if trouble == "little memory" else None)
    assert (result.complete, result.found) == (True, expected)
    assert any(outcome.passes > 1 for outcome in outcomes) == (trouble == "little memory")


def stored_and_measured(kernel, node):
    """How many lifts the second rung stores for the node, and the estimates for both its sides."""
    table = ffi().new("Table *", {"slot": (slots := ffi().new("uint64_t[]", 8)), "size": len(slots)})  # it only counts
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        worker.share(1, table, filling=True)
        worker.lift(1, node, [(0, 1)] * 2 * CUTS, print)
        return table.used, *worker.measure(1, node, 2)[0]


def test_lists_are_measured_truly_under_a_multiplier_and_the_shorter_is_stored(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.parse_config('length = 91\n[both]\nalphabet = "binary"\nmultipliers = [16]')
    part = prepared_for(problem, "13,91b").parts[0]
    assert part.schedule.rung == 1
    sizes = [stored_and_measured(part.kernel, node) for node in part.schedule.nodes]
    stored, measured, _ = map(sum, zip(*sizes, strict=True))
    assert 0.7 < measured / stored < 1.4
    assert measured < 1.2 * sum(min(own[1:]) for own in sizes)


def scaled_down(measure):
    def low(*arguments):
        items, work = measure(*arguments)
        return [n / 100 for n in items], work

    return low
