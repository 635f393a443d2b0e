"""What `explore` lists, and how it shows that."""

import time
from dataclasses import replace

import pytest

import naive
import qlp
from checks import obeying
from qlp.exploring import explore, processes
from qlp.exploring.families import families_of, group_orders
from qlp.exploring.ledger import Ledger
from qlp.exploring.names import built_in_names, title
from qlp.exploring.record import Record


def every_family(length, binary=False, paf_sum=-2):
    return [own for order in group_orders(length, binary) for own in families_of(length, order, binary, paf_sum)]


@pytest.mark.parametrize(("length", "binary", "paf_sum"), [(12, False, -2), (21, True, 2), (10, False, 0)])
def test_the_problem_of_a_family_is_what_its_config_states(length, binary, paf_sum):
    for family in every_family(length, binary, paf_sum):
        assert family.problem().is_same_as(qlp.parse_config(family.config))


@pytest.mark.parametrize("length", [6, 8])
def test_twins_have_equally_many_pairs(length):
    def count(family):
        def meets(rules, total):
            tests = [obeying((h, b, power, 0, conjugated)) for h, b, power, conjugated in rules]
            return lambda word: naive.total(word) == total and all(test(word) for test in tests)

        return len(naive.pairs_meeting(length, *map(meets, family.rules, (0, 1 + 1j))))

    families = every_family(length)
    counts = [{count(own) for own in (family, *family.twins)} for family in families if family.twins]
    assert all(len(own) == 1 for own in counts)
    assert any(own != {0} for own in counts)
    assert not {twin for family in families for twin in family.twins} & set(families)


def test_a_twin_that_was_searched_stands_for_its_family(tmp_path):
    family = next(own for own in every_family(22) if own.name == "x[j] = conj(x[j]) | x[-j] = x[j]")
    (twin,) = family.twins
    Ledger(path := tmp_path / "ledger").add([Record.of(twin, state="empty", complete=True, share=1.0)])
    listed = [own.family for own in qlp.explore(22, list_only=True, ledger=path).families]
    assert (twin.name in listed, family.name in listed) == (True, False)


def test_families_have_their_built_in_names():
    assert {"reversible", "plain", "turned-conjugate", "unrestricted"} <= set(built_in_names(100, False, -2).values())
    assert [title("any | any", *kind) for kind in ((45, True, 2), (45, True, -2), (50, True, 0))] == [
        "d-optimal",
        "binary",
        "periodic-golay",
    ]
    assert title("x[j] = conj(x[j]); x[9*j] = x[j] | any", 70, False) == "binary; x[9*j] = x[j] | any"


@pytest.mark.medium
def test_the_table_is_short_and_all_has_the_rest(cli):
    short, whole = (cli("explore", 30, "--list", *more).out.splitlines() for more in ([], ["--all"]))
    families = cli("explore", 30, "--list", "--json").json["families"]
    assert (len(short), len(whole)) == (14, len(families) + 3)
    assert [line.split()[1:] for line in short[1:11]] == [line.split()[1:] for line in whole[1:11]]
    assert "reversible" in {own["name"] for own in families}


def test_pairs_are_counted_as_a_search_counts_them_and_a_notebook_gets_a_table():
    explored = qlp.explore(5, binary=True)
    searched = [qlp.search(qlp.parse_config(own.config)) for own in explored.families]
    assert (
        f"{sum(own.pairs for own in searched)} pairs, {sum(own.classes for own in searched)} class" in explored.summary
    )
    spoilt = replace(explored, families=(replace(explored.families[0], family="<b> | any"),))
    assert ("<table>" in spoilt._repr_html_(), "<b>" in spoilt._repr_html_()) == (True, False)


def test_the_ledger_that_ships_is_named_and_used_only_when_asked_for(cli, monkeypatch):
    monkeypatch.setattr("qlp.exploring.explore.BEST_SHOWN", 0)  # none is sampled
    plain, known = (cli("explore", 115, "--binary", "--list", "--json", *more) for more in ([], ["--known"]))
    assert ("--known" in plain.err, "--known" in known.err) == (True, False)
    assert not any(own["audit"] for own in plain.json["families"])
    assert any(own["audit"] for own in known.json["families"])


def test_a_time_in_the_ledger_is_cpu_time():
    (family,) = families_of(15, 1, binary=True)
    result = replace(qlp.search(family.problem()), seconds=5000.0, core_seconds=20.0, gained=0.5)
    record = explore.outcome(Record.of(family), result)
    assert (record.estimate, record.estimated_seconds) == ("measured", 41)


def test_a_search_whose_table_cannot_be_filled_in_time_gives_way(monkeypatch):
    monkeypatch.setattr(explore, "_WORTH_SAMPLING", 0)
    monkeypatch.setattr(
        qlp.tune.prepare.Prepared,
        "seconds_to_first_unit",
        lambda own, _: 1e9 * (not own.parts[0].plan.analysis.problem.a.links),
    )
    explored = qlp.explore(7, binary=True, time_limit=600)
    assert explored.ending == "time-limit"
    assert [own.family for own in explored.families if not own.complete] == ["any | any"]


@pytest.mark.medium
def test_processes_give_what_one_does(spawn):
    one, two = (spawn("explore", 20, "--list", "--all", "--jobs", jobs).communicate()[0] for jobs in (1, 2))
    assert one == two != ""


@pytest.mark.filterwarnings("ignore:.*fork")
def test_processes_pass_on_errors_and_are_ended_with_their_caller():
    def give_up():
        raise TimeoutError

    assert list(processes.in_processes(abs, [-1, 2, -3], 2, time.time)) == [1, 2, 3]
    with pytest.raises(ValueError, match="invalid literal"):
        list(processes.in_processes(int, ["1", "x"], 2, time.time))
    with pytest.raises(TimeoutError):
        list(processes.in_processes(time.sleep, [600, 600], 2, give_up))
    assert not processes.multiprocessing.active_children()


@pytest.mark.medium
def test_a_family_that_was_asked_for_is_in_the_table_though_it_is_empty(cli):
    ran = cli("explore", 35, "--paf-sum", 0, "--family", "reversible")
    (row,) = (line for line in ran.out.splitlines() if "reversible" in line)
    assert "empty" in row and "Not shown" not in ran.out
