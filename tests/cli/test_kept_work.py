"""No work is lost: not to a result that cannot be printed, to an output file, or to a forgotten option."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import qlp
from counts import COUNTS
from qlp.exploring.families import family_of
from qlp.exploring.ledger import Ledger, run_path
from qlp.exploring.record import Record
from qlp.files import build_dir
from qlp.run.checkpoint import Checkpoints
from qlp.run.locks import held

SMALL = ("--family", "reversible", "--length", 14)
MANY_PAIRS = ("--length", 16)  # in 76 classes
RELEASED = Path(__file__).parent.parent / "released"


@pytest.fixture(autouse=True)
def _no_checkpoints():
    """Each test starts and ends with none."""

    def clear():
        for path in [*build_dir().glob("*.qlp"), *build_dir().glob("explor*")]:
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    clear()
    yield
    clear()


def named_in(message):
    return Path(re.search(r"(?:kept in|go on from) (\S+?\.(?:qlp|jsonl))", message)[1])


def full_device():
    if not os.path.exists("/dev/full"):
        pytest.skip("there is no full device")
    return os.open("/dev/full", os.O_WRONLY)


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return writer


# ---- Checkpoints ----


@pytest.mark.parametrize(("sink", "code"), [(full_device, 2), (closed_pipe, 0)])
@pytest.mark.parametrize(
    "command", [("search", *SMALL), ("sweep", "--family", "reversible", "--lengths", 14, "--json")]
)
def test_a_result_that_cannot_be_printed_is_kept(spawn, cli, sink, code, command):
    process = spawn(*command, stdout=(descriptor := sink()))
    os.close(descriptor)
    kept = named_in(process.stderr.read())
    assert (process.wait(), qlp.status(kept).complete) == (code, True)
    again = cli("search", *SMALL, "--json")
    assert ("resuming" in again.err, again.json["pairs"], kept.exists()) == (True, COUNTS["reversible"][14][0], False)


def test_so_is_one_whose_file_cannot_be_written(cli):
    os.close(full_device())
    ran = cli("search", *SMALL, "-o", "/dev/full")
    assert (ran.code, qlp.status(named_in(ran.err)).complete) == (2, True)


def test_one_that_was_delivered_leaves_nothing(cli, tmp_path):
    cli("search", *SMALL)
    cli("search", *SMALL, "--first", "-o", tmp_path / "out.txt")
    cli("sweep", "--family", "reversible", "--lengths", "10,14")
    qlp.search(qlp.load_config("reversible", 10))
    assert not [*build_dir().glob("*.qlp"), *build_dir().glob("*.lock")]


@pytest.mark.medium
def test_ctrl_c_while_pairs_are_listed_keeps_the_search(spawn):
    process = spawn("search", *MANY_PAIRS, "--expand")
    assert process.stdout.readline()
    process.send_signal(signal.SIGINT)
    err = process.communicate()[1]
    assert (process.returncode, qlp.status(named_in(err)).classes) == (130, 76)


def test_two_copies_of_a_command_get_a_checkpoint_each():
    first, second, third = Checkpoints(), Checkpoints(), Checkpoints()
    other, left = first.claim("checkpoint-x", ".qlp"), second.claim("checkpoint-x", ".qlp")
    assert other != left
    left.touch()
    first.close()
    second.close()
    assert third.claim("checkpoint-x", ".qlp") == left
    third.close()


def test_shards_without_run_files_are_kept_and_merge(cli):
    kept = [named_in(cli("search", *SMALL, "--shard", f"{k}/2").err) for k in (1, 2)]
    merged = cli("merge", *kept, "--json").json
    assert (merged["complete"], merged["pairs"], merged["classes"]) == (True, *COUNTS["reversible"][14])
    assert "resuming" not in cli("search", *SMALL, "--shard", "1/2").err
    assert qlp.search(qlp.load_config("reversible", 14), shard=(2, 2)).run_file == kept[1]
    assert "nothing to merge" in cli("search", *SMALL, "--shard", "1/2", "--no-checkpoint").err


# ---- Long lists ----


@pytest.mark.parametrize("name", ["out.json", "out.txt"])
def test_the_time_limit_cuts_a_list_short_and_loses_no_class(cli, tmp_path, monkeypatch, name):
    monkeypatch.setattr("qlp.cli.results._GRACE_SECONDS", 0)
    monkeypatch.setattr("qlp.cli.searches._seconds_left", lambda result, limit: 0 if limit else 1e9)
    whole, options = qlp.search(qlp.load_config("reversible", 14)), ("--expand", "-o", tmp_path / name)
    ran = cli("search", *SMALL, *options, "--time-limit", 1000)
    assert (ran.code, qlp.read_pairs(tmp_path / name)) == (3, whole.solutions)
    assert f"time to list only {whole.classes} of the {whole.pairs:,} pairs" in ran.err
    assert re.search(f'"listed": {whole.classes}|cut short at {whole.classes} ', (tmp_path / name).read_text())
    assert qlp.status(named_in(ran.err)).complete
    assert cli("search", *SMALL, *options).code == 0
    assert "holds more of this search" in cli("search", *SMALL, *options, "--time-limit", 1000).err
    assert len(qlp.read_pairs(tmp_path / name)) == whole.pairs


@pytest.mark.medium
def test_a_huge_list_is_announced_and_obeys_the_time_limit(spawn):
    process = spawn("search", "--length", 17, "--expand", "--time-limit", 4, stdout=subprocess.DEVNULL)
    err = process.communicate()[1]
    assert re.search(r"listing [\d,]{9,} pairs: at least [\d,]+ [MGT]B", err)
    assert (process.returncode, "there was time to list only" in err) == (3, True)


# ---- Output files ----


@pytest.fixture
def stored(tmp_path):
    """A run file, a ledger as it is written and as an editor may save it, and a table of multipliers."""
    qlp.search(qlp.load_config("binary", 5), run=tmp_path / "run.txt")
    shutil.copy(RELEASED / "0.2" / "ledger.jsonl", tmp_path / "ledger.json")
    (tmp_path / "wide.txt").write_text((tmp_path / "ledger.json").read_text(), encoding="utf-16")
    shutil.copy(RELEASED / "0.3" / "multipliers.tsv", tmp_path / "table.csv")
    (tmp_path / "link.txt").symlink_to("run.txt")
    return sorted(tmp_path.iterdir())


@pytest.mark.parametrize(
    "command", ["search --prime 3", "generate --prime 3", "show 0022 0102", "matrix 0022 0102", "status {}", "merge {}"]
)
def test_no_output_replaces_a_run_file_or_a_ledger(cli, stored, tmp_path, command):
    other = shutil.copy(tmp_path / "run.txt", tmp_path / "other.qlp")
    for path in stored:
        before, ran = path.read_bytes(), cli(*(word.format(other) for word in command.split()), "-o", path)
        assert (ran.code, ran.out, path.read_bytes()) == (2, "", before)
        assert re.search("is a (run file|ledger|table of multipliers), and was left as it is", ran.err)


def test_nor_one_that_appears_while_the_search_runs(cli, stored, tmp_path, monkeypatch):
    output = tmp_path / "out.txt"
    monkeypatch.setattr("qlp.cli.progress.Progress.found", lambda *_: shutil.copy(tmp_path / "run.txt", output))
    ran = cli("search", *SMALL, "-o", output)
    assert (ran.code, qlp.status(output).problem.length, qlp.status(named_in(ran.err)).complete) == (2, 5, True)


def test_nor_does_the_file_of_a_second_case(cli, tmp_path):
    (config := tmp_path / "c-case-2.txt").write_text(text := "length = 8\n[both]\nfixed = { 0 = 1 }")
    assert (cli("generate", config, "-o", tmp_path / "c.txt").code, config.read_text()) == (2, text)


def test_no_output_replaces_an_input_under_any_name(cli, spawn, tmp_path, monkeypatch):
    (pairs := tmp_path / "pairs.txt").write_text("0022 0102\n")
    os.link(pairs, tmp_path / "same.txt")
    assert "also an input" in cli("show", pairs, "-o", tmp_path / "same.txt").err
    with pairs.open() as file:
        assert "also an input" in spawn("show", "-", "-o", pairs, stdin=file).communicate()[1]
    assert "also an input" in cli("search", *SMALL, "--run", tmp_path / "new", "-o", tmp_path / "new").err
    (family := tmp_path / "mine.toml").write_text("")
    monkeypatch.setattr("qlp.config.load.families", lambda: {"mine": family})
    assert "also an input" in cli("search", "--family", "mine", "--length", 4, "-o", family).err
    assert (pairs.read_text(), family.read_text()) == ("0022 0102\n", "")


@pytest.mark.parametrize("suffix", ["json", "txt", "csv", "tex", "mpl", "sage"])
def test_a_result_never_replaces_a_more_complete_one_of_its_search(cli, tmp_path, suffix):
    output, beside = tmp_path / f"out.{suffix}", tmp_path / f"out-2.{suffix}"
    cli("search", *SMALL, "--shard", "1/2", "-o", output)
    assert "holds more" not in cli("search", *SMALL, "-o", output).err
    complete = output.read_text()
    (same := tmp_path / "same.toml").write_text('length = 14\n[both]\nsymmetry = ["x[13*j] = x[j]"]')
    ran = cli("search", same, "--shard", "1/2", "-o", output)
    assert (ran.code, output.read_text(), f"this result is in {beside}" in ran.err) == (0, complete, True)
    assert re.search('"complete": false|shard finished', beside.read_text())
    assert "holds more" not in cli("search", *SMALL, "-o", output).err
    cli("search", "--length", 14, "--shard", "1/2", "-o", output)  # another search
    assert output.read_text() != complete


@pytest.mark.parametrize("name", ["0.1/result.txt", "0.1/result.json", "0.1/result.tex"])
def test_nor_one_that_names_no_config(cli, tmp_path, name):
    output = Path(shutil.copy(RELEASED / name, tmp_path))
    assert "holds more" in cli("search", "--prime", 7, "--shard", "1/2", "-o", output).err
    assert output.read_bytes() == (RELEASED / name).read_bytes()


@pytest.mark.parametrize("changes", [{"classes": 99}, {"units": 1000, "units_done": 999}])
def test_of_two_unfinished_results_the_further_one_stays(cli, tmp_path, changes):
    shard = next(k for k in ("1/2", "2/2") if not cli("search", *SMALL, "--shard", k, "--json").json["units_done"])
    earlier = cli("search", *SMALL, "--shard", shard, "--json").json | changes
    (output := tmp_path / "out.json").write_text(json.dumps(earlier, indent=2, sort_keys=True), encoding="utf-16")
    assert "holds more" in cli("search", *SMALL, "--shard", shard, "-o", output).err


def test_show_writes_no_prose_under_an_unknown_suffix(cli, tmp_path):
    ran = cli("show", "0022", "0102", "-o", tmp_path / "x.docx")
    assert (ran.code, "cannot tell how to write" in ran.err, list(tmp_path.iterdir())) == (2, True, [])
    assert cli("show", "0022", "0102", "-o", tmp_path / "x.g", "--format", "words").code == 0
    assert (tmp_path / "x.g").read_text() == "0022 0102\n"
    assert cli("show", "0022", "0102", "-o", tmp_path / "x.txt").code == 0


# ---- Explorations ----


def test_an_exploration_without_a_ledger_goes_on_and_is_then_put_away(cli, monkeypatch):
    search, searched = qlp.search, []

    def interrupted_once(problem, **options):
        searched.append(problem.config)
        result = search(problem, **options)
        if len(searched) == 1:
            signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr("qlp.exploring.explore.search_until_interrupted", interrupted_once)
    stopped = cli("explore", 13, "--binary")
    assert (
        stopped.code,
        any(own.complete and not own.reason for own in Ledger(named_in(stopped.err)).records.values()),
    ) == (130, True)
    finished = cli("explore", 13, "--binary")
    assert (finished.code, len(searched) > 1, len(set(searched))) == (0, True, len(searched))
    count, kept = len(searched), named_in(finished.err)
    assert cli("explore", 13, "--binary", "--ledger", kept).out == finished.out
    assert len(searched) == count
    assert qlp.explore(13, binary=True).ledger != kept  # a finished one is read only if it is named
    assert len(searched) == 2 * count


def test_a_finished_listing_leaves_nothing():
    assert qlp.explore(9, binary=True, list_only=True).ledger is None
    assert not list(build_dir().glob("explor*"))


@pytest.mark.medium
def test_explore_keeps_every_class(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    ran = cli("explore", 33, "--binary", "--family", "binary", "--ledger", tmp_path / "ledger", "--json")
    (record,) = (own for own in Ledger(tmp_path / "ledger").records.values() if own.classes)
    assert qlp.count_classes(map(qlp.Pair, record.solutions)) == record.classes == len(ran.json["solutions"]) == 287


def test_a_family_that_another_process_has_is_waited_for_and_not_searched(tmp_path, monkeypatch):
    record, path = Record.of(family_of(9, True, [], [])), tmp_path / "ledger"
    (done,) = qlp.explore(9, binary=True, family="binary").families

    class Other(qlp.Watcher):
        def note(self, message):
            if "waiting for the other process" in message:
                Ledger(path).add([done])

    monkeypatch.setattr("qlp.exploring.explore.search_until_interrupted", None)
    with held(run_path(path, record)):
        (found,) = qlp.explore(9, binary=True, family="binary", ledger=path, watcher=Other()).families
    assert (found.complete, found.solutions) == (True, done.solutions)


@pytest.mark.medium
def test_explorations_share_a_ledger(spawn, tmp_path):
    processes = [spawn("explore", "9..21:2", "--binary", "--ledger", tmp_path / "ledger", "--json") for _ in range(3)]
    outputs = [process.communicate() for process in processes]
    assert [process.returncode for process in processes] == [0, 0, 0], outputs
    results = [
        {(f["length"], f["family"]): f["pairs"] for f in json.loads(out)["families"] if f["complete"]}
        for out, _ in outputs
    ]
    assert results[0] == results[1] == results[2]
    assert results[0][21, "any | any"] == COUNTS["binary"][21][0]
    searches = [line.split(": chance")[0] for _, err in outputs for line in err.splitlines() if ": chance" in line]
    assert len(searches) == len(set(searches))
    assert [path.name for path in tmp_path.iterdir()] == ["ledger"]


# ---- Ctrl-C at the start ----


@pytest.mark.parametrize(
    "module", ["click", "qlp.cli.searches", "numpy._core._multiarray_umath", "datetime", "sqlite3"]
)
def test_ctrl_c_during_an_import(module):
    code = f"""
import signal, sys
def hook(event, arguments):
    if event == "import" and arguments[0] in ({module!r}, {module.replace("._core", ".core")!r}):
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(hook)
from qlp.cli import main
sys.argv[1:] = "search --prime 41 --method direct --no-checkpoint".split()
main()
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.returncode, "interrupted" in ran.stderr, "Traceback" in ran.stderr) == (130, True, False), ran.stderr


def test_nothing_of_weight_is_imported_before_ctrl_c_is_handled():
    code = "import sys, signal; before = set(sys.modules); import qlp.cli; print(*sorted(set(sys.modules) - before))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["qlp", "qlp.cli", "qlp.version"]
