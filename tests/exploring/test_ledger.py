"""What ledgers say together: no pair is dropped, no failure is buried, and nothing of the wrong kind gets in."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import asdict, fields, replace
from functools import cache
from itertools import permutations

import pytest

import qlp
from qlp.exploring.families import family_of
from qlp.exploring.ledger import Ledger, run_path
from qlp.exploring.record import Record

FAMILY = family_of(13, True, [], [])
EARLY, LATE = "2026-01-01T00:00:00Z", "2026-02-01T00:00:00Z"


@cache
def every_class():
    return [{"A": pair.a, "B": pair.b} for pair in qlp.search(qlp.parse_config(FAMILY.config)).solutions]


def audit(passed, planted=10):
    return qlp.Audit(13, planted, planted - (not passed), plan="a digest").fields()


def searched(classes=(), **more):
    """A complete search that found these of the family's four classes."""
    solutions = [every_class()[n] for n in classes]
    state = "found" if solutions else "empty"
    return Record.of(FAMILY, state=state, complete=True, share=1.0, classes=len(classes), solutions=solutions, **more)


def failed(**more):
    return Record.of(FAMILY, state="partial", audit=audit(False), **more)


def written(path, *records, **changes):
    path.write_text("".join(json.dumps({"qlp_ledger": 1} | asdict(own) | changes) + "\n" for own in records))
    return path


def merged(folder, *records):
    """What a ledger says after merging one ledger for each record, in every order, and after being read again."""
    outcomes = []
    for number, order in enumerate(permutations(range(len(records)))):
        ledger = Ledger(folder / f"merged{number}")
        for n in order:
            ledger.merge(written(folder / f"theirs{n}", records[n]))
        assert Ledger(ledger.path).records == ledger.records
        outcomes += ledger.records.values()
    return outcomes


@pytest.mark.parametrize(
    "other",
    [
        {},
        {"audit": audit(True)},
        {"audit": audit(True), "audited_at": EARLY},
        {"audit": audit(True, planted=5), "audited_at": "2026-03-01T00:00:00Z"},
    ],
    ids=["no audit", "undated", "earlier", "too few trials"],
)
def test_a_failed_audit_stands(tmp_path, other):
    for record in merged(tmp_path, failed(audited_at=LATE), searched(**other)):
        assert (record.state, record.complete, record.failed_audit) == ("partial", False, True)


def test_a_later_audit_that_passes_lifts_it(tmp_path):
    for record in merged(tmp_path, failed(audited_at=EARLY), searched(audit=audit(True), audited_at=LATE)):
        assert (record.state, record.failed_audit) == ("empty", False)
    undated = failed(), searched(audit=audit(True))
    for order, state in ((undated, "empty"), (undated[::-1], "partial")):
        assert [own.state for own in Ledger(written(tmp_path / "one", *order)).records.values()] == [state]


def test_the_pairs_are_pooled_by_class(tmp_path):
    a, b = every_class()[1].values()
    shifted = {"A": a[1:] + a[0], "B": b}
    partial = replace(searched([2, 3]), complete=False, share=0.5, classes=3)
    partial = replace(partial, solutions=[*partial.solutions, shifted])
    for record in merged(tmp_path, replace(searched([0, 1], audit=audit(True)), complete=False), partial):
        assert (record.classes, len(record.solutions), record.contradiction) == (4, 4, None)
        assert qlp.count_classes([qlp.Pair(own) for own in record.solutions]) == 4


@pytest.mark.parametrize("classes", [(), (0,)])
def test_a_complete_search_that_lacks_a_class_is_a_contradiction(cli, tmp_path, classes):
    wrong, other = searched(classes, audit=audit(True)), replace(searched([1, 2, 3]), complete=False)
    for record in merged(tmp_path, wrong, other):
        assert (record.state, record.complete, record.classes) == ("found", False, len(classes) + 3)
        assert "another search found a pair besides" in record.contradiction
    options = "explore", 13, "--binary", "--ledger", written(tmp_path / "mine", wrong)
    ran = cli(*options, "--list", "--merge", written(tmp_path / "other", other))
    assert (ran.code, "contradiction at length 13" in ran.err, "has a contradiction" in ran.out) == (1, True, True)
    ran = cli(*options, "--json")
    (record,) = (own for own in ran.json["families"] if own["family"] == FAMILY.name)
    assert (ran.code, record["complete"], record["classes"], bool(record["contradiction"])) == (0, True, 4, True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"complete": False}, 'it is "empty", but "complete" is false'),
        ({"state": "partial"}, 'it is "partial", but "complete" is true'),
        ({"state": "found"}, "do not fit its pairs"),
        ({"classes": 2}, "do not fit its pairs"),
        ({"pairs": 2}, "counts pairs, but no class"),
        ({"family": "any"}, "not the name of a family"),
        ({"audit": audit(False)}, "failed its audit"),
        ({"provenance": {"keep": "return 0;"}}, "private rule"),
        ({"chance": 2}, "<= 1.0 - at `$.chance`"),
        ({"estimated_seconds": float("nan")}, "$.estimated_seconds"),
        ({"solutions": [{"A": 1}]}, "$.solutions[0]"),
        ({"audited_at": "yesterday"}, "$.audited_at"),
    ],
)
def test_a_record_that_cannot_be_true_is_refused(cli, tmp_path, changes, words):
    ran = cli("explore", 13, "--binary", "--merge", written(tmp_path / "theirs", searched(), **changes))
    assert (ran.code, "theirs: line 1" in ran.err, words in ran.err) == (2, True, True), ran.err


@pytest.mark.parametrize("name", [own.name for own in fields(Record)])
def test_a_field_of_the_wrong_type_is_named(tmp_path, name):
    texts = {"reason": "", "contradiction": "", "assessed_by": "", "audited_by": ""}
    right = asdict(searched(audit=audit(True), provenance={}, chance=0.5, **texts))[name]
    for value in ("text", -1.5, [1], {"version": 1}, True):
        if type(value) is not type(right) or not isinstance(value, str | bool):
            with pytest.raises(qlp.QlpError, match=rf"line 1 .* at `\$\.{name}"):
                Ledger(written(tmp_path / "ledger", searched(), **{name: value}))


def test_a_line_cut_anywhere_is_passed_over_and_one_that_is_spoilt_is_not(tmp_path):
    path = written(tmp_path / "ledger", failed(audited_at="2026-01-01 05:30:00+05:30", contradiction="{é}"))
    line = path.read_text().strip()
    assert [own.audited_at for own in Ledger(path).records.values()] == [EARLY]
    for end in range(len(line)):
        path.write_text(line[:end])
        assert not Ledger(path).records
    path.write_text(line.replace('"partial",', '"partial"'))
    with pytest.raises(qlp.QlpError, match="line 1 is not a ledger's"):
        Ledger(path)


def test_an_audit_that_was_cut_off_is_run_and_its_search_is_not(cli, tmp_path, monkeypatch):
    whole = qlp.explore(7, binary=True)
    ledger = written(tmp_path / "ledger", *whole.families, audit=None, audited_at=None)
    monkeypatch.setattr("qlp.exploring.explore.search_until_interrupted", None)
    again = qlp.explore(7, binary=True, ledger=ledger)
    audited = [own for own in again.families if not own.reason]
    assert audited
    assert all(own.complete and own.planted and not own.failed_audit for own in audited)


def test_a_search_whose_ladder_no_longer_fits_is_still_audited(cli, tmp_path):
    provenance = {"version": "0.2.0", "ladder": "13;13;13", "plan": "a digest"}
    ledger = written(tmp_path / "ledger", searched(range(4), provenance=provenance))
    ran = cli("explore", 13, "--binary", "--family", "binary", "--ledger", ledger, "--json")
    (family,) = ran.json["families"]
    assert (ran.code, family["audit"]["passed"], family["provenance"]) == (0, True, provenance)
    assert "a ladder of its own" in ran.err


def test_a_half_done_search_is_copied_as_of_its_last_commit(tmp_path):
    record = Record.of(FAMILY, state="partial")
    theirs = run_path(written(tmp_path / "theirs", record), record)
    theirs.parent.mkdir()
    result = qlp.search(qlp.parse_config(FAMILY.config), run=theirs)
    killed_while_writing = f"""
import os, sqlite3
database = sqlite3.connect({str(theirs)!r}, isolation_level=None)
database.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM classes; CREATE TABLE filler (text)")
database.executemany("INSERT INTO filler VALUES (?)", [("x" * 4000,)] * 100)
os._exit(0)
"""
    subprocess.run([sys.executable, "-c", killed_while_writing], check=True)
    before = {path: path.read_bytes() for path in theirs.parent.iterdir()}
    with closing(sqlite3.connect(f"{theirs.as_uri()}?immutable=1", uri=True)) as without_its_journal:
        assert not without_its_journal.execute("SELECT * FROM classes").fetchall()
    Ledger(tmp_path / "mine").merge(tmp_path / "theirs")
    assert qlp.status(run_path(tmp_path / "mine", record)).found == result.found
    assert {path: path.read_bytes() for path in theirs.parent.iterdir()} == before


NARROWER = FAMILY.config.replace("[A]", "[A]\nfixed = { 0 = 1, 1 = 1, 2 = 1, 3 = 1, 4 = 1, 5 = 1 }")


@pytest.mark.parametrize("option", ["--ledger", "--merge"])
@pytest.mark.parametrize(
    "changes",
    [
        {"config": NARROWER},
        {"config": family_of(15, True, [], []).config},
        {"config": family_of(13, False, [], []).config},
        {"family": "x[3*j] = x[j] | any"},
        {"paf_sum": 2},
    ],
)
def test_a_config_that_is_not_its_familys_is_refused(cli, tmp_path, option, changes):
    path = written(tmp_path / "theirs", Record.of(FAMILY), **changes)
    before, ran = path.read_text(), cli("explore", 13, "--binary", option, path)
    assert (ran.code, path.read_text()) == (2, before)
    assert """line 1 is not a ledger's (its "config" is not that of its "family")""" in ran.err


def test_a_config_may_be_spelt_in_another_way(tmp_path):
    config = 'length = 13  # a comment\n[both]\nalphabet = "binary"\nsum = 1'
    assert len(Ledger(written(tmp_path / "ledger", Record.of(FAMILY), config=config)).records) == 1


@pytest.mark.parametrize("is_complete", [True, False])
def test_counts_of_pairs_that_disagree_are_a_contradiction_until_a_new_search(cli, tmp_path, is_complete):
    right = searched(range(4), pairs=7098, audit=audit(True))
    wrong = replace(right, pairs=7100, complete=is_complete)
    for record in merged(tmp_path, right, wrong):
        assert (record.complete, record.pairs, record.classes) == (False, None, 4)
        assert record.contradiction == "a complete search counted 7,098 pairs, but another counted 7,100"
    joined = written(tmp_path / "joined", right, wrong)
    options = "explore", 13, "--binary", "--family", "binary", "--json", "--ledger", joined
    listed = cli(*options, "--list")
    assert (listed.code, "contradiction at length 13" in listed.err) == (1, True)
    for more in ([], ["--merge", written(tmp_path / "wrong", wrong)], []):
        ran = cli(*options, *more)
        assert (ran.code, ran.json["families"][0]["complete"], ran.json["families"][0]["pairs"]) == (0, True, 7098)


def test_a_search_that_has_found_fewer_so_far_contradicts_nothing(tmp_path):
    for record in merged(tmp_path, searched(range(4), pairs=7098), replace(searched([1], pairs=338), complete=False)):
        assert (record.complete, record.pairs, record.contradiction) == (True, 7098, None)


def test_a_ledger_that_was_saved_as_utf_16_takes_more_lines(tmp_path):
    path = written(tmp_path / "ledger", searched())
    path.write_text(path.read_text(), encoding="utf-16")
    Ledger(path).add([Record.of(family_of(15, True, [], []))])
    assert [own.length for own in Ledger(path).records.values()] == [13, 15]


def test_two_writers_see_each_others_lines(tmp_path):
    first, second = Ledger(tmp_path / "ledger"), Ledger(tmp_path / "ledger")
    first.add([searched(range(4), pairs=7098)])
    second.add([Record.of(FAMILY, chance=0.5), other := Record.of(family_of(15, True, [], []))])
    assert ([own.complete for own in second.news()], first.news(), first.news()) == ([True], [other], [])
    assert first.records == second.records == Ledger(tmp_path / "ledger").records
