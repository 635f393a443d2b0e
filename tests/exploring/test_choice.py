import json
from dataclasses import asdict, replace

import pytest

import qlp
from qlp.algebra.structure import Rule
from qlp.exploring import explore
from qlp.exploring.explore import outcome
from qlp.exploring.families import family_of
from qlp.exploring.ledger import Ledger, run_path
from qlp.exploring.ranking import LEAST_SECONDS, problem_of
from qlp.exploring.record import Record
from qlp.tune.prepare import Prepared


def write_ledger(path, records):
    path.write_text("".join(json.dumps({"qlp_ledger": 1, **asdict(own)}) + "\n" for own in records))


@pytest.mark.parametrize(
    "name", ["reversible", "x[-j] = x[j] | x[-j] = x[j]", " X[-j]=x[j]|x[-j]=x[j]", "x[-j] = x[j]"]
)
def test_a_named_family_is_all_that_is_searched(name, cli, tmp_path):
    ran = cli("explore", 10, "--family", name, "--ledger", tmp_path / "ledger", "--json")
    (shown,) = ran.json["families"]
    assert (ran.code, shown["name"], shown["complete"], ran.json["unlisted"]) == (0, "reversible", True, [])
    records = Ledger(tmp_path / "ledger").records.values()
    assert [own.family for own in records if own.core_seconds is not None] == [shown["family"]]
    assert {own.order for own in records} == {1, 2}  # larger groups were not listed


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "reversable"}, 'is called "reversable"'),
        ({"family": ["binary", "plain"]}, 'is called "plain"'),
        ({"family": 3}, "a family's name"),
        ({"family": [3]}, "a family's name"),
        ({"under": 0}, "positive number"),
        ({"under": float("nan")}, "positive number"),
        ({"under": "5"}, "core-seconds"),
        ({"above": -0.1}, "--above must be a positive number"),
        ({"above": "1%"}, "for each core-hour"),
    ],
)
def test_a_bad_choice(options, words):
    with pytest.raises((qlp.QlpError, TypeError), match=words):
        qlp.explore(7, binary=True, **options)


def test_only_short_searches_are_run(tmp_path):
    listed = qlp.explore(7, binary=True, list_only=True).families
    long, nearly_done, *short = (own for own in listed if not own.complete)
    long = replace(long, estimated_seconds=25.0)
    nearly_done = replace(nearly_done, estimated_seconds=25.0, state="partial", share=0.9)
    write_ledger(ledger := tmp_path / "ledger", [long, nearly_done, *short])

    def left():
        explored = qlp.explore(7, binary=True, under=20, ledger=ledger)
        assert explored.ending == "finished"
        return {own.family for own in explored.families if not own.complete}

    assert left() == {long.family, nearly_done.family}  # without its run file, all of it is to do
    (run := run_path(ledger, nearly_done)).parent.mkdir()
    qlp.search(problem_of(nearly_done), run=run, shard=(1, 2))
    assert left() == {long.family}


def test_only_promising_searches_are_run(tmp_path):
    listed = qlp.explore(7, binary=True, list_only=True).families
    good, *poor = (replace(own, own_chance=0.01, estimated_seconds=40.0) for own in listed if not own.complete)
    good = replace(good, estimated_seconds=10.0)  # at least 3.6 for each core-hour, against at most 1.8
    write_ledger(tmp_path / "ledger", [good, *poor])
    explored = qlp.explore(7, binary=True, above=2, ledger=tmp_path / "ledger")
    left = [replace(own, chance=None) for own in explored.families if not own.complete]  # that is worked out afresh
    assert left == [replace(own, chance=None) for own in poor] != []


@pytest.mark.parametrize("option", ["--list", "--sample"])
def test_the_best_families_are_sampled_until_none_has_only_the_models_time(option, cli, monkeypatch, tmp_path):
    listed = [own for own in qlp.explore(10, list_only=True).families if not own.complete][:4]
    short, first, second, last = (
        replace(own, chance=0.1, own_chance=None, estimated_seconds=time)
        for own, time in zip(listed, (0.9, 40, 60, 80), strict=True)
    )
    write_ledger(ledger := tmp_path / "ledger", [short, first, second, last])
    monkeypatch.setattr(explore, "BEST_SHOWN", 2)
    monkeypatch.setattr(Prepared, "seconds", lambda *_: 70.0)  # so the first falls behind the second, but not the last
    names = [word for own in listed for word in ("--family", own.family)]
    ran = cli("explore", 10, option, *names, "--ledger", ledger, "--json")
    shown = [(own["family"], own["estimate"], own["estimated_seconds"]) for own in ran.json["families"]]
    assert shown == [
        (short.family, "rough", 0.9),
        (first.family, "sampled", 70),
        (second.family, "sampled", 70),
        (last.family, "rough", 80),
    ]
    assert (ran.code, {own["state"] for own in ran.json["families"]}) == (0, {"not searched"})
    assert Ledger(ledger).records[second.key] == replace(second, estimate="sampled", estimated_seconds=70)


def test_a_list_needs_no_compiler(cli, monkeypatch, tmp_path):
    (listed,) = qlp.explore(7, binary=True, family="binary", list_only=True).families
    write_ledger(ledger := tmp_path / "ledger", [replace(listed, estimated_seconds=900.0)])
    monkeypatch.setenv("CC", "no-such-compiler")
    ran = cli("explore", 7, "--binary", "--family", "binary", "--list", "--ledger", ledger, "--json")
    assert (ran.code, ran.json["families"][0]["estimate"]) == (0, "rough")
    assert "the cost model's alone, since the C compiler" in ran.err


@pytest.mark.parametrize(("option", "estimate"), [("sample", "sampled"), ("list_only", "rough")])
def test_a_new_time_stands_though_the_run_file_of_a_partial_search_is_gone(option, estimate, tmp_path):
    (listed,) = qlp.explore(7, binary=True, family="binary", list_only=True).families
    version = listed.assessed_by if option == "sample" else "0.2.0"
    begun = replace(listed, state="partial", share=0.25, estimated_seconds=900.0, assessed_by=version)
    write_ledger(tmp_path / "ledger", [begun])
    qlp.explore(7, binary=True, ledger=tmp_path / "ledger", **{option: True})
    kept = Ledger(tmp_path / "ledger").records[listed.key]
    assert (kept.share, kept.estimate, kept.estimated_seconds < 900) == (0.25, estimate, True)


def test_a_search_that_starts_again_keeps_the_time_that_it_had(tmp_path):
    (listed,) = qlp.explore(7, binary=True, family="binary", list_only=True).families
    lost = replace(listed, state="partial", share=0.9, planned_seconds=5.0, core_seconds=70.0, earlier_seconds=30.0)
    write_ledger(tmp_path / "ledger", [lost])
    (ledger := Ledger(tmp_path / "ledger")).add([replace(lost.begun(), share=0.1)])
    assert ledger.records[lost.key].share == 0.1
    write_ledger(tmp_path / "ledger", [lost])
    (searched,) = qlp.explore(7, binary=True, family="binary", ledger=tmp_path / "ledger").families
    assert (searched.complete, searched.earlier_seconds) == (True, 100)
    assert searched.planned_seconds == listed.estimated_seconds


def test_a_search_without_a_plan_is_repeated_only_on_request(tmp_path):
    options = {"binary": True, "family": "binary", "ledger": tmp_path / "ledger"}
    (searched,) = qlp.explore(7, **options).families
    from_a_table = replace(searched, audit=None, audited_at=None, provenance={"source": "a table"}, core_seconds=None)
    write_ledger(tmp_path / "ledger", [from_a_table])
    assert qlp.explore(7, **options).families == (from_a_table,)
    (again,) = qlp.explore(7, recheck=True, **options).families
    assert (again.complete, again.audit["passed"], again.classes) == (True, True, searched.classes)
    assert Ledger(tmp_path / "ledger").records[again.key].provenance["plan"] == again.audit["plan"]


def test_a_twin_that_stands_aside_is_repeated_too(tmp_path):
    twin = family_of(10, False, [Rule(1, 5, 0, 1)], [Rule(1, 5, 1, 1)])
    assert twin.name not in [own.family for own in qlp.explore(10, list_only=True).families]
    from_a_table = Record.of(twin, state="empty", complete=True, share=1.0, provenance={"source": "a table"})
    write_ledger(tmp_path / "ledger", [from_a_table])
    names = [twin.name, "x[j] = conj(x[j]) | x[j + 5] = i*conj(x[j])"]
    qlp.explore(10, recheck=True, family=names, ledger=tmp_path / "ledger")
    assert Ledger(tmp_path / "ledger").records[from_a_table.key].provenance["version"] == qlp.__version__


def test_the_time_of_every_sitting_is_added_up():
    (listed,) = qlp.explore(7, binary=True, family="binary", list_only=True).families
    (searched,) = qlp.explore(7, binary=True, family="binary").families
    assert (listed.core_seconds, searched.planned_seconds) == (None, listed.estimated_seconds)
    last_sitting = replace(qlp.search(problem_of(listed)), core_seconds=10.0, gained=0.5)
    record = outcome(replace(listed, core_seconds=90.0, share=0.5), last_sitting)
    assert (record.core_seconds, record.estimated_seconds) == (100, 100 + LEAST_SECONDS)
    assert outcome(replace(listed, share=0.5), last_sitting).core_seconds is None  # an older release began it


def test_a_search_is_timed_though_its_first_sitting_was_killed(tmp_path, monkeypatch):
    options = {"binary": True, "family": "binary", "ledger": tmp_path / "ledger"}
    (listed,) = qlp.explore(7, list_only=True, **options).families

    def killed(problem, run, **_):
        qlp.search(problem, run=run, shard=(1, 2))
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(explore, "search_until_interrupted", killed)
        qlp.explore(7, **options)
    assert run_path(tmp_path / "ledger", listed).exists()
    (searched,) = qlp.explore(7, **options).families
    assert (searched.complete, searched.planned_seconds) == (True, listed.estimated_seconds)
    assert searched.core_seconds is not None


@pytest.mark.parametrize(("gained", "whole", "estimate"), [(0.25, 40 + LEAST_SECONDS, "measured"), (0, 15, "unsure")])
def test_the_time_of_a_whole_search_allows_for_the_units_of_a_killed_sitting(gained, whole, estimate):
    (listed,) = qlp.explore(7, binary=True, family="binary", list_only=True).families
    last_sitting = replace(qlp.search(problem_of(listed)), core_seconds=10.0, gained=gained)
    record = outcome(replace(listed, estimated_seconds=5.0).begun(), last_sitting)
    assert (record.core_seconds, record.estimated_seconds, record.estimate) == (10, whole, estimate)
