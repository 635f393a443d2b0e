"""The commands seeds and sweep: what they print, write and refuse."""

import csv
import json
import signal
import time

import pytest

import qlp
from qlp.run.control import Control

AT_10 = ("seeds", "--length", 10, "--entries", 5, "--cyclotomic", 2)
SWEEP = ("sweep", "--family", "legendre-seed", "--lengths", "10,14,22")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--length 12 --entries 5", "--entries: 5 does not divide the length 12"),
        ("--length 12 --entries 0", "0 does not divide"),
        ("--length 12 --entries p", 'unknown name "p"'),
        ("--length 12 --entries 4 --cyclotomic 3", "needs a prime that is 1 modulo 3"),
        ("--length 14 --entries 7 --cyclotomic 4", "and 7 is not one"),
        ("--lengths 11,13 --entries l/2", "at length 11: --entries"),
        ("--lengths 10..14 --length 10 --entries 2", "only one of them"),
        ("--entries 2", "name a problem"),
        ("--length 10", "--entries"),
        ("--length 10 --entries 5 --configs no/such/folder", "cannot create"),
        ("--length 76 --entries 38", "e+14 seeds, and"),
        ("--length 62 --entries 31 --time-limit 1000", "Narrow it by --cyclotomic E"),
        ("--length 26 --entries 13 --memory 10M", "where --memory leaves"),
    ],
)
def test_a_mistake_or_a_hopeless_list_is_refused(cli, arguments, words):
    ran = cli("seeds", *arguments.split())
    assert (ran.code, ran.out) == (2, "") and words in ran.err


@pytest.mark.medium
def test_a_list_that_outgrows_its_memory_is_refused_and_not_cut(cli):
    ran = cli("seeds", "binary", "--length", 77, "--entries", 7, "--memory", "1M")
    assert ran.code == 2 and "fill the memory" in ran.err


def test_a_hopeless_length_among_others_leaves_the_list_incomplete(cli):
    ran = cli("seeds", "--lengths", "6,76", "--entries", "l/2", "--json")
    assert ran.code == 3 and not ran.json["complete"] and {seed["length"] for seed in ran.json["seeds"]} == {6}
    assert [own["length"] for own in ran.json["unlisted"]] == [76]


def test_the_json_of_a_list(cli):
    fields = cli(*AT_10, "--json").json
    assert fields == qlp.seeds(qlp.load_config("unrestricted", 10), 5, cyclotomic=2).fields()
    assert fields["complete"] and fields["paf_sum"] == -2 and "patterns" not in fields
    seed = next(own for own in fields["seeds"] if own["B"] == ["1+i", "0", "0", "0", "0"])
    assert seed["A"] == ["0", "2", "-2", "-2", "2"] and seed["lifts"] == 11
    assert (seed["state"], seed["reason"], seed["solutions"]) == ("not searched", None, [])
    assert qlp.search(qlp.parse_config(seed["config"]), checkpoint=False).classes == 2


def test_every_file_reads_back_as_the_pairs_and_none_loses_any(cli, tmp_path):
    lifting = ("seeds", "binary", "--lengths", "15,39", "--entries", 5, "--cyclotomic", 1, "--lift")
    for name in ("out.json", "out.txt", "out.csv", "out.tex"):
        ran = cli(*lifting, "-o", output := tmp_path / name)
        (printed := tmp_path / "printed").write_text(ran.out)
        assert qlp.read_pairs(output) == qlp.read_pairs(printed) != []
        before = output.read_text()
        assert "left as it is" in cli(*lifting[:-1], "-o", output).err
        assert output.read_text() == before and output.with_stem("out-2").exists()


def test_each_formula_is_written_as_a_family_that_sweep_takes(cli, tmp_path):
    ran = cli("seeds", "--lengths", "9..14", "--entries", "l/2", "--cyclotomic", 2, "--configs", tmp_path / "new")
    assert "# 1. A = 2*legendre(j, p)   B = if(j == 0, 1+i, 0)   at every length" in ran.out
    assert ran.out.count("Skipped 4 lengths") == 1 and "--all lists them" in ran.out
    rows = cli("sweep", "--family", tmp_path / "new/pattern-1.toml", "--lengths", "9..22", "--json").json["rows"]
    assert [(row["length"], row["classes"]) for row in rows] == [(10, 2), (14, 2), (22, 0)]
    cli(*AT_10, "--configs", tmp_path / "each")
    assert [qlp.load_config(path).length for path in (tmp_path / "each").iterdir()] == [10, 10]


def test_the_time_limit_leaves_a_list_incomplete(cli):
    ran = cli(*AT_10, "--time-limit", 0, "--json")
    assert ran.code == 3 and not ran.json["complete"] and "time limit" in ran.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words", "complete"),
    [
        ("--length 26 --entries 13", "% done", False),
        ("--length 76 --entries 19 --cyclotomic 2 --lift --time-limit 900", "lifting", True),
    ],
)
def test_long_work_says_what_it_does_and_stops_on_ctrl_c(spawn, arguments, words, complete):
    process = spawn("seeds", *arguments.split(), "--json")
    assert any(words in line for line in process.stderr)
    time.sleep(0.5)
    process.send_signal(signal.SIGINT)
    fields = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130 and fields["complete"] == complete


def test_a_ctrl_c_between_two_searches_stops_the_next():
    outer, inner = Control(None), Control(None)
    with outer.catching_interrupts():
        signal.raise_signal(signal.SIGINT)
        with inner.catching_interrupts():
            assert inner.ending == "interrupted"


def test_a_sweep_keeps_its_pairs(cli, tmp_path):
    swept = qlp.sweep("legendre-seed", [10, 14, 22])
    assert [len(row["solutions"]) for row in swept.fields()["rows"]] == [
        1,
        1,
        0,
    ] and "<td>22</td>" in swept._repr_html_()
    for name in ("out.json", "out.csv"):
        assert cli(*SWEEP, "-o", tmp_path / name).err == ""
        assert qlp.read_pairs(tmp_path / name) == swept.solutions
    with (tmp_path / "out.csv").open() as file:
        assert [(row["length"], row["classes"]) for row in csv.DictReader(file)] == [
            ("10", "1"),
            ("14", "1"),
            ("22", "0"),
        ]
    for options in ((), ("-o", tmp_path / "out.tex")):
        kept = cli(*SWEEP, *options).err.partition("kept in ")[2].partition(";")[0]
        assert qlp.read_pairs(kept) == swept.solutions
    assert r"22 & 0 & 0 & ruled out \\" in (tmp_path / "out.tex").read_text()


def test_the_table_of_a_sweep_reads_back_at_any_sum(cli, tmp_path):
    ran = cli(
        "sweep", "--family", "periodic-golay", "--lengths", "8..10", "--json", "-o", table := tmp_path / "out.csv"
    )
    pairs = [qlp.Pair(own) for row in ran.json["rows"] for own in row["solutions"]]
    assert len(pairs) == 3 and qlp.read_pairs(table) == pairs and cli("verify", table).code == 0
    lines = [line if line[0] == "#" else line.replace(",", ";") + ";" for line in table.read_text().splitlines()]
    table.write_text("\n".join(["My sweep", lines[0].upper(), *lines[1:]]))
    assert qlp.read_pairs(table) == pairs
    table.write_text("\n".join([lines[0] + "mine", lines[1] + "00022022"]))
    assert "belongs to no pair" in cli("verify", table).err


def test_a_sweep_that_is_not_complete_replaces_no_file(cli, tmp_path):
    cli(*SWEEP, "-o", output := tmp_path / "out.json")
    before = output.read_text()
    assert "left as it is" in cli(*SWEEP, "--first", "-o", output).err
    assert output.read_text() == before and (tmp_path / "out-2.json").exists()


@pytest.mark.medium
def test_the_configs_of_the_seeds_cover_every_member_that_a_rule_tells_apart(cli, tmp_path):
    seeds = cli("seeds", "reversible", "--length", 12, "--entries", 4, "--json", "--configs", tmp_path).json["seeds"]
    assert len(list(tmp_path.iterdir())) == sum(seed["members"] for seed in seeds) > len(seeds)
    found = [pair for path in tmp_path.iterdir() for pair in qlp.search(qlp.load_config(path)).solutions]
    assert qlp.count_classes(found) == qlp.search(qlp.load_config("reversible", 12)).classes == 8
