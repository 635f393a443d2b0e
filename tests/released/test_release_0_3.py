"""What was written against release 0.3, and what it stored, still works. The files in 0.3/ were made by it."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qlp
from checks import restored
from counts import COUNTS
from qlp.exploring.ledger import Ledger, read_records

HERE = Path(__file__).parent / "0.3"


@pytest.mark.medium
def test_a_program():
    done = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, text=True)
    assert done.stdout == "ran to the end\n", done.stderr


def test_a_config_with_a_link_and_a_paf_sum(cli):
    stored, now = json.loads((HERE / "result.json").read_text()), cli("search", HERE / "config.toml", "--json").json
    assert all(now[key] == stored[key] for key in ("length", "paf_sum", "complete", "pairs", "classes", "solutions"))
    assert now["provenance"]["config"] == stored["provenance"]["config"]


@pytest.mark.parametrize(
    "name", [*(path.name for path in sorted(HERE.glob("result.*"))), "positions.txt", "shown.json"]
)
def test_a_file_of_pairs(cli, name):
    pairs = [qlp.Pair(own) for own in json.loads((HERE / "result.json").read_text())["solutions"]]
    assert qlp.read_pairs(HERE / name) == pairs != []
    assert cli("verify", HERE / name, "--json").json == {"pairs": 1, "valid": 1, "classes": 1, "paf_sum": 2}


def test_a_run_with_another_paf_sum_keeps_its_audit(tmp_path):
    result = qlp.status(restored(HERE / "golay.sql", tmp_path))
    assert (result.complete, result.paf_sum, result.classes, result.doubt) == (True, 0, 34, None)
    assert (result.provenance["version"], result.audit.recovered) == ("0.3.0", 100)


def test_a_run_with_a_private_rule_keeps_it(tmp_path):
    result = qlp.status(restored(HERE / "kept.sql", tmp_path))
    assert (result.complete, result.share, result.pairs, result.keep) == (False, 1, 6, "return entries[0] > -100;\n")


@pytest.mark.medium
def test_a_half_done_run_goes_on(tmp_path):
    before = qlp.status(run := restored(HERE / "shard.sql", tmp_path))
    assert (before.complete, before.classes, before.missing_shards) == (False, 36, ("2/2",))
    after = qlp.search(before.problem, run=run)
    assert (after.complete, after.pairs, after.classes) == (True, *COUNTS["reversible"][46])
    assert set(before.found) <= set(after.found)


def test_a_ledger_of_format_2_opens_whole(cli, tmp_path):
    lines = map(json.loads, (HERE / "ledger.jsonl").read_text().splitlines())
    stored = {own["family"]: own for own in lines if own["qlp_ledger"] == 2}
    ran = cli(
        "explore", 7, "--binary", "--paf-sum", 2, "--ledger", shutil.copy(HERE / "ledger.jsonl", tmp_path), "--json"
    )
    for family in ran.json["families"]:
        own = stored.pop(family["family"])
        assert all(family[key] == own[key] for key in own.keys() - {"qlp_ledger", "solutions"})
    assert (ran.code, stored, len(ran.json["families"])) == (0, {}, 4)
    assert (tmp_path / "ledger.jsonl").read_bytes() == (HERE / "ledger.jsonl").read_bytes()


@pytest.mark.medium
def test_a_ledger_that_kept_100_classes_says_so_and_can_get_the_rest(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    options = "explore", 33, "--binary", "--family", "binary", "--ledger", shutil.copy(HERE / "ledger.jsonl", tmp_path)
    assert "has only 100 of its 287 classes on record" in cli(*options).out
    for more in (["--recheck"], []):
        found = cli(*options, *more, "--json").json
        assert (len(found["solutions"]), found["families"][0]["contradiction"]) == (287, None)


def test_a_table_of_multipliers_merges(tmp_path):
    rows = list(csv.DictReader((HERE / "multipliers.tsv").read_text().splitlines(), delimiter="\t"))
    ledger = Ledger(tmp_path / "ledger")
    ledger.merge(HERE / "multipliers.tsv")
    records = Ledger(tmp_path / "ledger").records.values()
    assert [(own.length, own.complete, own.classes) for own in records] == [
        (int(row["length"]), True, int(row["classes"])) for row in rows
    ]
    assert [" ".join(pair.values()) for own in records for pair in own.solutions] == [
        r["pair"] for r in rows if r["pair"]
    ]


def table_with(rule, folder):
    (path := folder / "log.tsv").write_text(
        "length\torder\tA\tB\tcomplete\tclasses\tshare\tcore_seconds\tpair\n"
        f"22\t2\t{rule}\tx[-j] = x[j]\t1\t0\t1\t2.1\t\n"
    )
    return path


def test_the_rules_of_a_row_are_read_as_a_config_reads_them(tmp_path):
    (typed,) = read_records(table_with("x[-j]=x[j+1]", tmp_path))
    (spelled,) = read_records(table_with("x[-j + 1] = x[j]", tmp_path))
    assert typed.family == spelled.family != "x[-j] = x[j] | x[-j] = x[j]"


def test_a_row_with_a_narrower_rule_settles_no_family(tmp_path):
    with pytest.raises(qlp.QlpError, match=r"line 2 .* a rule that is not of the form"):
        list(read_records(table_with("x[j*j] = x[j]", tmp_path)))


@pytest.mark.slow
def test_a_row_of_such_a_table_settles_the_family_that_it_is_equivalent_to(cli, tmp_path):
    log = table_with("x[-j + 2] = x[j]", tmp_path)
    listed = cli("explore", 22, "--list", "--merge", log, "--json").json["families"]
    assert [own["state"] for own in listed if own["family"] == "x[-j] = x[j] | x[-j] = x[j]"] == ["empty"]
