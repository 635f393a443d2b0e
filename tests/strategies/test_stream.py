import pytest

import qlp
from checks import binary, check_rule, naive_pairs, prepared_for
from counts import COUNTS
from qlp.codegen.kernel import Climb, StopFlag, Worker, ffi
from qlp.constants import ACCOUNTS, CUTS, LIFTS
from qlp.run import crew
from qlp.run.crew import Crew, Outcome
from qlp.run.splitting import budget_of, rest_of
from qlp.run.work import Piece
from qlp.tune.sampling import MEMORY


@pytest.mark.parametrize("rule", ["stream", "orbits", "row-symmetry", "exchange"])
@pytest.mark.parametrize(("family", "length", "ladder"), [("binary", 11, "11b"), ("unrestricted", 9, "3,9b")])
@pytest.mark.medium
def test_against_naive(family, length, ladder, rule):
    meets = binary if family == "binary" else bool
    without = ladder.replace("b", "") if rule == "stream" else None
    check_rule(rule, qlp.load_config(family, length), naive_pairs(length, meets, meets), ladder, without)


@pytest.mark.parametrize("ladder", ["5b,10s", "5b,10", "5,10b"])
def test_on_any_rung(ladder):
    result = qlp.search(qlp.load_config("unrestricted", 10), ladder=ladder)
    assert (result.pairs, result.classes) == COUNTS["unrestricted"][10]


@pytest.mark.parametrize("slots", [1, 1000], ids=["the most queues", "full queues"])
@pytest.mark.medium
def test_a_table_with_many_queues(slots, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", f"-O0 -DSLOTS_FOR_A_QUEUE={slots}")
    problem = qlp.load_config("binary", 25)
    assert qlp.search(problem, ladder="25b").found == qlp.search(problem, ladder="5,25").found


@pytest.mark.slow
@pytest.mark.parametrize("trouble", [None, "little memory", "a low estimate"])
def test_threads_share_a_table(trouble, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem, outcomes, run = qlp.load_config("binary", 31), [], Crew.run
    assert prepared_for(problem, "31b").batch > 1
    expected = qlp.search(problem, ladder="31").found
    monkeypatch.setattr(Crew, "run", lambda *arguments: outcomes.append(own := run(*arguments)) or own)
    if trouble == "a low estimate":
        monkeypatch.setattr("qlp.codegen.kernel.Worker.measure", scaled_down(crew.Worker.measure))
    if trouble == "little memory":
        monkeypatch.setattr(crew, "_LEAST_TABLE_BYTES", 1)
        monkeypatch.setattr(crew, "bytes_for_a_table", lambda *_: 1)  # the least budget is enough for this length
    result = qlp.search(problem, ladder="31b", jobs=3, memory="1M" if trouble == "little memory" else None)
    assert (result.complete, result.found) == (True, expected)
    assert any(outcome.passes > 1 for outcome in outcomes) == (trouble == "little memory")


def stored_and_measured(kernel, node):
    """How many lifts of row 0 the second rung stores for the node, and the estimate of that."""
    table = ffi().new("Table *", {"slot": (slots := ffi().new("uint64_t[]", 8)), "size": len(slots)})  # it only counts
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        worker.share(1, table, filling=True)
        worker.lift(1, node, [(0, 1)] * 2 * CUTS, print)
        return table.used, worker.measure(1, node, 2)[0][0]


def test_lists_are_measured_truly_under_a_multiplier(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.parse_config('length = 91\n[both]\nalphabet = "binary"\nmultipliers = [16]')
    part = prepared_for(problem, "13,91b").parts[0]
    assert part.schedule.rung == 1
    sizes = [stored_and_measured(part.kernel, node) for node in part.schedule.nodes]
    stored, measured = map(sum, zip(*sizes, strict=True))
    assert 0.7 < measured / stored < 1.4


def test_each_node_stores_its_shorter_list(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    monkeypatch.setattr("qlp.tune.schedule.UNIT", 1e6)  # so that these nodes count as long ones
    problem = qlp.load_config("binary", 35)
    part = prepared_for(problem, "7,35b").parts[0]
    schedule = part.schedule
    assert (schedule.rung, 0 < len(schedule.flipped) < len(schedule.nodes)) == (1, True)
    with Worker(part.kernel, MEMORY, StopFlag()) as worker:
        for (node,), cuts in map(schedule.unit, range(0, schedule.units, schedule.batch)):
            items, _ = worker.measure(1, schedule.nodes[node], 2)
            assert (cuts[CUTS][1] < cuts[CUTS + 1][1]) == (items[0] <= items[1])
    assert qlp.search(problem, ladder="7,35b").classes == COUNTS["binary"][35][1]


def test_a_plan_has_the_time_and_units_of_the_search_without_ranking_its_nodes(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    monkeypatch.setattr("qlp.tune.schedule.UNIT", 1e6)
    problem = qlp.load_config("binary", 35)
    searched, planned = prepared_for(problem, "7,35b"), qlp.plan(problem, ladder="7,35b").prepared
    assert (planned.units, planned.seconds(1)) == (searched.units, searched.seconds(1))
    assert planned.parts[0].schedule.nodes != searched.parts[0].schedule.nodes
    assert sorted(planned.parts[0].schedule.nodes) == sorted(searched.parts[0].schedule.nodes)


@pytest.mark.parametrize(
    ("listing", "lifts", "cut"),
    [
        ((9e10, 0), (1e12, 1e9), (0, 8)),  # the budget ran out while row 0 was stored
        ((0, 9e10), (1e9, 1e12), (1, 8)),
        ((9e10, 0), (1e12, 2e11), (0, 4)),
        ((9e10, 0), (1e12, 1e15), (1, 8)),
        ((0, 9e10), (0, 1e12), (1, 8)),  # the table is shared
        ((9e10, 0), (1e12, 1e12), None),  # either cut would repeat as much as it shares out
    ],
)
def test_a_stream_is_split_by_the_row_that_is_the_work(listing, lifts, cut):
    prepared = prepared_for(qlp.load_config("binary", 11), "11b")
    accounts = [0.0] * ACCOUNTS
    accounts[:2], accounts[LIFTS:] = listing, lifts
    piece = Piece(0, 0, 0, 1, ((0, 1),) * CUTS)
    rest = rest_of(prepared, piece, Outcome((0, Climb(accounts, False, sum(listing)))))
    assert [own.cuts for own in rest] == [own.cuts for own in (piece.split(*cut) if cut else [piece])]
    assert all(budget_of(own) > budget_of(piece) for own in rest)


@pytest.mark.medium
def test_a_stream_that_runs_out_while_it_stores_knows_both_lists():
    problem = qlp.parse_config('length = 27\n[both]\nalphabet = "binary"\n[B]\nfixed = { 0 = 1, 1 = 1, 3 = -1 }')
    part = prepared_for(problem, "27b").parts[0]
    with Worker(part.kernel, MEMORY, StopFlag()) as worker:
        climb = worker.lift(0, b"", [(0, 1), (0, 2), *[(0, 1)] * (CUTS - 2)], print, budget=1e5)
    assert (climb.finished, climb[0].listing[1], climb[0].lifts) == (False, 0, (2**27, 2**23))


def scaled_down(measure):
    def low(*arguments):
        items, work = measure(*arguments)
        return [n / 100 for n in items], work

    return low
