"""What was written against release 0.2, and what it stored, still works. The files in 0.2/ were made by it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qlp
from checks import restored
from counts import COUNTS, LOST_CLASSES

HERE = Path(__file__).parent / "0.2"


def test_a_program():
    done = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, text=True)
    assert done.stdout == "ran to the end\n", done.stderr


def test_a_config_and_its_result_files(cli):
    stored, now = json.loads((HERE / "result.json").read_text()), cli("search", HERE / "config.toml", "--json").json
    assert all(now[key] == stored[key] for key in ("length", "complete", "pairs", "classes"))
    assert [{"A": own["A"], "B": own["B"]} for own in now["solutions"]] == stored["solutions"]
    assert now["provenance"]["config"] == stored["provenance"]["config"]
    pairs = [qlp.Pair(own) for own in stored["solutions"]]
    assert qlp.read_pairs(HERE / "result.json") == qlp.read_pairs(HERE / "result.txt") == pairs != []


def test_a_finished_run_keeps_its_audit(tmp_path):
    result = qlp.status(restored(HERE / "audited.sql", tmp_path))
    assert (result.complete, result.pairs, result.classes) == (True, *COUNTS["reversible"][26])
    assert (result.provenance["version"], result.audit.recovered) == ("0.2.0", 100)


def test_a_stream_whose_units_start_on_its_own_rung_is_not_in_doubt(tmp_path):
    result = qlp.status(restored(HERE / "safe.sql", tmp_path))
    assert (result.provenance["ladder"], result.complete, result.doubt, result.classes) == ("19,133b", True, None, 17)


def test_a_half_done_run_goes_on(tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    run = restored(HERE / "stream.sql", tmp_path)
    before = qlp.status(run)
    assert (before.complete, before.doubt, before.classes, len(before.missing_shards)) == (False, None, 17, 7)
    after = qlp.search(before.problem, run=run)
    assert (after.complete, after.classes) == (True, 201)
    assert set(before.found) < set(after.found)


def test_shards_that_may_have_lost_classes_keep_theirs_and_say_so(cli, tmp_path):
    runs = [restored(HERE / f"lost-{number}.sql", tmp_path) for number in (1, 2)]
    ran = cli("merge", *runs, "--json")
    assert (ran.code, ran.json["complete"], ran.json["classes"]) == (3, False, 8)
    assert ran.json["units_done"] == ran.json["units"]
    assert "could lose classes" in ran.json["doubt"]
    assert "not known to be complete" in cli("merge", *runs).out


def test_so_does_a_run_whose_mates_stood_apart(tmp_path):
    before = qlp.status(run := restored(HERE / "mates.sql", tmp_path))
    assert (before.complete, before.share, before.classes, "on its last rung" in before.doubt) == (False, 1, 8, True)
    qlp.search(before.problem, run=run)
    assert (qlp.status(run).complete, qlp.status(run).doubt) == (True, None)


@pytest.mark.slow
def test_searching_again_ends_the_doubt(tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "")
    runs = [restored(HERE / f"lost-{number}.sql", tmp_path) for number in (1, 2)]
    qlp.search(qlp.parse_config(LOST_CLASSES), run=runs[0])
    merged = qlp.merge(runs)
    assert (merged.complete, merged.doubt, merged.classes) == (True, None, 12)


def test_a_ledger_opens_whole_and_only_what_is_in_doubt_is_searched_again(cli, tmp_path):
    ledger = shutil.copy(HERE / "ledger.jsonl", tmp_path)
    stored = {own["family"]: own for own in map(json.loads, (HERE / "ledger.jsonl").read_text().splitlines())}
    listed = cli("explore", 25, "--binary", "--list", "--ledger", ledger, "--json").json
    for family in listed["families"]:
        own = stored.pop(family["family"])
        assert all(family[key] == own[key] for key in own.keys() - {"qlp_ledger", "solutions"})
    assert (stored, len(listed["solutions"])) == ({}, 46)
    assert [own["provenance"]["ladder"] for own in listed["families"] if own["doubt"]] == ["5,25b"]
    ran = cli("explore", 25, "--binary", "--ledger", ledger, "--json")
    assert (ran.code, ran.err.count("\nlength 25,"), len(ran.json["solutions"])) == (0, 1, 46)
    assert all(own["complete"] and not own["doubt"] for own in ran.json["families"])
    assert Path(ledger).read_bytes().startswith((HERE / "ledger.jsonl").read_bytes())
