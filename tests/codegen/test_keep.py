"""A private rule is compiled only when the user names it, and every result that it shaped says so."""

import json
import sqlite3
from contextlib import closing

import pytest

import qlp
from qlp.codegen import keep
from qlp.exploring.ledger import read_records

SEARCH = ("--family", "binary", "--length", 15, "--ladder", "5,15")  # 8 classes
RULE = """int norm = 0;
for (int j = 0; j < length; j++)
    norm += entries[j] * entries[j];
if (length == 5 && norm != 13)
    return 0;
"""  # keeps 5 of them
WHOLE = "static inline int keep_row(int row, int length, const int16_t *entries)\n{\n" + RULE + "return 1;\n}\n"


@pytest.fixture
def rule(tmp_path):
    (path := tmp_path / "rule.c").write_text(RULE)
    return path


@pytest.fixture
def template(tmp_path, monkeypatch):
    """A copy of the template, to edit."""
    (path := tmp_path / "keep_row.c.j2").write_text(keep.TEMPLATE.read_text())
    monkeypatch.setattr(keep, "TEMPLATE", path)
    return path


def test_a_search_with_a_rule_ends_well_and_is_not_complete(cli, rule):
    ran = cli("search", *SEARCH, "--keep", rule, "--json")
    assert (ran.code, ran.json["complete"], ran.json["classes"]) == (0, False, 5)
    assert ran.json["provenance"]["keep"] == RULE
    assert "covered only what the private rule keeps" in cli("search", *SEARCH, "--keep", rule).out
    plain = cli("search", *SEARCH, "--json").json
    assert (plain["complete"], plain["classes"], "keep" in plain["provenance"]) == (True, 8, False)
    assert plain["provenance"]["plan"] != ran.json["provenance"]["plan"]


def test_a_rule_that_drops_everything_proves_nothing(rule):
    rule.write_text("return 0;")
    result = qlp.search(qlp.load_config("binary", 21), keep=rule)
    assert (result.complete, result.pairs, result.keep) == (False, 0, "return 0;")
    assert "complete" not in str(result)


def test_plan_generate_and_audit_take_it(cli, rule):
    assert cli("plan", *SEARCH, "--keep", rule, "--json").json["keep"] == RULE
    assert RULE in cli("generate", *SEARCH, "--keep", rule, "--output", "-").out
    ran = cli("audit", *SEARCH, "--keep", rule, "--trials", 10, "--json")
    assert (ran.code, ran.json["keep"], bool(ran.json["lost"])) == (1, RULE, True)


@pytest.mark.parametrize(
    "text",
    [
        WHOLE.encode(),
        ("\ufeff" + RULE.replace("\n", "\r\n")).encode(),
        RULE.encode("utf-16"),
        f"#include <stdio.h>\n#define LENGTH 0\n{RULE}// no line end".encode(),
        f"/* {{{{ 1 / 0 }}}} {{% if %}} */\n{RULE}".encode(),
    ],
    ids=["whole function", "windows", "utf-16", "preprocessor", "jinja"],
)
def test_ways_to_write_a_rule(rule, text):
    rule.write_bytes(text)
    assert qlp.search(qlp.load_config("binary", 15), ladder="5,15", keep=rule).classes == 5


@pytest.mark.parametrize("suffix", ["txt", "csv", "tex", "mpl", "sage", "json"])
def test_a_result_file_holds_the_rule_as_text(cli, rule, tmp_path, suffix):
    rule.write_text(
        f'/*\nA = [1, 1, 1]\n0022 0102\n{{"A": "00", "B": "00"}} \\end{{document}}\nl = 3; {{0, 1}}\n*/\n{RULE}'
    )
    cli("search", *SEARCH, "--keep", rule, "--output", output := tmp_path / f"out.{suffix}")
    assert "norm != 13" in output.read_text()
    assert [pair.length for pair in qlp.read_pairs(output)] == [15] * 5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("int a = 1;\n\nint b = ;\n", "rule.c, line 3: "),
        ("\nreturn is_good(entries);", "rule.c, line 2: "),
        ("if (row) {\n    return 0;\n", "rule.c, line 2: "),
        ('\n#include "mine.h"', 'rule.c, line 2: a result records its whole rule, so paste "mine.h"'),
        ("/* later */", "holds no C"),
    ],
)
def test_a_mistake_names_its_line(cli, rule, text, words):
    rule.write_text(text)
    ran = cli("search", *SEARCH, "--keep", rule)
    assert (ran.code, words in ran.err, "install" in ran.err) == (2, True, False), ran.err


def test_the_direct_scan_takes_no_rule_and_no_output_overwrites_one(cli, rule):
    assert "takes no --keep" in cli("search", "--prime", 7, "--method", "direct", "--keep", rule).err
    assert (cli("search", *SEARCH, "--keep", rule, "--output", rule).code, rule.read_text()) == (2, RULE)


def test_an_edited_template_is_a_private_rule(cli, template, rule):
    template.write_text("/* a comment of my own */\n" + template.read_text().replace("    ", "\t"))
    assert cli("search", *SEARCH, "--json").json["complete"]
    template.write_text(template.read_text().replace("return 1;", RULE + "return 1;"))
    found = cli("search", *SEARCH, "--json").json
    assert (found["complete"], found["classes"], found["provenance"]["keep"]) == (False, 5, template.read_text())
    assert "put both in one place" in cli("search", *SEARCH, "--keep", rule).err
    assert "can settle no family" in cli("explore", 5).err
    assert "the cost model's alone" in cli("explore", 5, "--list").err
    template.write_text(template.read_text().replace("int norm = 0;", "int norm = ;"))
    assert "keep_row.c.j2, line 8: " in cli("search", *SEARCH).err


def test_a_run_file_records_the_rule_and_never_supplies_it(cli, rule, tmp_path):
    run = tmp_path / "run.qlp"
    cli("search", *SEARCH, "--keep", rule, "--run", run)
    with closing(sqlite3.connect(run)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)  # which release 0.2.0 refuses
    for command in ("status", "merge"):
        stored = cli(command, run, "--json").json
        assert (stored["complete"], stored["provenance"]["keep"]) == (False, RULE)
    again = cli("search", *SEARCH, "--run", run, "--json").json
    assert (again["complete"], again["classes"], "keep" in again["provenance"]) == (True, 8, False)
    assert qlp.status(run).complete


def test_shards_with_and_without_a_rule_are_never_added_up(cli, rule, tmp_path):
    cli("search", *SEARCH, "--shard", "1/2", "--run", tmp_path / "1.qlp", "--keep", rule)
    cli("search", *SEARCH, "--shard", "2/2", "--run", tmp_path / "2.qlp")
    assert not qlp.merge([tmp_path / "1.qlp", tmp_path / "2.qlp"]).complete


def test_a_ledger_never_supplies_a_rule(tmp_path):
    qlp.explore(5, binary=True, list_only=True, ledger=(ledger := tmp_path / "ledger"))
    lines = [json.loads(line) | {"provenance": {"keep": "#error"}} for line in ledger.read_text().splitlines()]
    ledger.write_text("".join(json.dumps(line) + "\n" for line in lines if not line["complete"]))
    assert all(own.provenance["keep"] for own in read_records(ledger))
    assert all(
        own.complete and "keep" not in own.provenance for own in qlp.explore(5, binary=True, ledger=ledger).families
    )
