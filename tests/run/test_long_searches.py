"""Run files, signals, shards and clusters, on a search of a few seconds."""

import json
import os
import random
import resource
import shutil
import signal
import sqlite3
import threading
import time
from contextlib import closing

import pytest

import qlp
from counts import COUNTS
from qlp.files import build_dir

PROBLEM = ("--family", "reversible", "--length", 58)
HUGE = ("--length", 70)
NO_PIECE = {"unit": 0, "part": 9, "first": 0, "last": 1, "cuts": []}


@pytest.fixture(scope="module")
def whole():
    result = qlp.search(qlp.load_config("reversible", 58))
    assert (result.pairs, result.classes) == COUNTS["reversible"][58]
    assert result.units > 20
    return result


def same(printed, result):
    solutions = [{"A": pair.a, "B": pair.b} for pair in result.solutions]
    return (printed["complete"], printed["pairs"], printed["solutions"]) == (True, result.pairs, solutions)


def units_done(path):
    try:
        return qlp.status(path).units_done
    except qlp.QlpError:
        return 0


def wait_until(condition, process):
    while process.poll() is None and not condition():
        time.sleep(0.02)


@pytest.mark.slow
def test_killed_again_and_again(whole, spawn, tmp_path):
    rng, run, kills = random.Random(1), tmp_path / "run.qlp", 0
    while True:
        before = units_done(run)
        process = spawn("search", *PROBLEM, "--run", run, "--json", "--jobs", rng.randint(1, 3))
        if kills % 3:  # otherwise it dies while it starts up
            wait_until(lambda before=before: units_done(run) > before, process)
        time.sleep(rng.uniform(0, 0.6))
        if kills >= 9 or process.poll() is not None:
            break
        process.kill()
        kills += 1
    assert kills >= 2
    assert same(json.loads(process.communicate()[0]), whole)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.medium
def test_a_signal_keeps_a_checkpoint_that_completion_removes(whole, spawn, cli, number):
    before = set(build_dir().glob("*.qlp"))
    process = spawn("search", *PROBLEM, "--jobs", 1, "--json")
    wait_until(lambda: any(map(units_done, set(build_dir().glob("*.qlp")) - before)), process)
    process.send_signal(number)
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["complete"]) == (130, False)
    assert "resume" in err
    resumed = cli("search", *PROBLEM, "--json")
    assert "resuming" in resumed.err
    assert same(resumed.json, whole)
    assert set(build_dir().glob("*.qlp")) == before


@pytest.mark.medium
def test_shards_merge(whole, cli, tmp_path):
    runs = [tmp_path / f"shard {k}?'.qlp" for k in (1, 2, 3)]
    for k, run in enumerate(runs, 1):
        shard = cli("search", *PROBLEM, "--shard", f"{k}/3", "--run", run, "--jobs", k, "--memory", f"{k}G", "--json")
        assert (shard.code, shard.json["complete"]) == (0, False)
    merged = cli("merge", runs[2], runs[0], runs[1], runs[0], "--json")
    assert merged.code == 0
    assert same(merged.json, whole)
    partial = cli("merge", runs[0], runs[2], runs[2], "--json")
    assert (partial.code, partial.json["complete"], partial.json["missing_shards"]) == (3, False, ["2/3"])
    assert "2/3" in partial.err


def test_shards_of_a_search_with_one_unit_are_not_complete_alone(cli, tmp_path):
    runs = [tmp_path / f"{k}.qlp" for k in (1, 2)]
    for k, run in enumerate(runs, 1):
        assert cli("search", "--prime", 7, "--shard", f"{k}/2", "--run", run, "--json").json["complete"] is False
        assert cli("merge", run).code == 3
    assert cli("merge", *runs, "--json").json["complete"] is True


@pytest.mark.slow
def test_two_processes_share_a_run_file(whole, spawn, cli, tmp_path):
    run = tmp_path / "run.qlp"
    for process in [spawn("search", *PROBLEM, "--run", run, "--json", "--jobs", 1) for _ in range(2)]:
        assert same(json.loads(process.communicate()[0]), whole)
    assert same(cli("status", run, "--json").json, whole)


@pytest.mark.slow
def test_dask_survives_losing_a_worker(whole, cli, tmp_path):
    distributed = pytest.importorskip("distributed")
    run = tmp_path / "run.qlp"
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victim, killed_at, over = cluster.workers[0].pid, [], threading.Event()

        def kill_part_way():
            while not over.wait(0.05) and not killed_at:
                if done := units_done(run):
                    os.kill(victim, signal.SIGKILL)
                    killed_at.append(done)

        killer = threading.Thread(target=kill_part_way)
        killer.start()
        try:
            ran = cli("search", *PROBLEM, "--scheduler", cluster.scheduler_address, "--run", run, "--json")
        finally:
            over.set()
            killer.join()
    assert 0 < killed_at[0] < whole.units
    assert same(ran.json, whole)


@pytest.mark.slow
def test_a_hopeless_search_starts_says_so_and_stops(spawn, tmp_path):
    run = tmp_path / "run.qlp"
    process = spawn("search", *HUGE, "--memory", "200M", "--run", run, "--json")
    assert "at least" in process.stderr.readline()
    process.terminate()
    assert json.loads(process.communicate()[0])["complete"] is False
    limited = spawn("search", *HUGE, "--time-limit", 1, "--run", run)
    assert "resume" in limited.communicate()[1]
    assert limited.returncode == 3


@pytest.mark.medium
def test_a_full_disk_is_an_error(whole, spawn, tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    process = spawn("search", *PROBLEM, "--run", tmp_path / "run.qlp", preexec_fn=small_disk)
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "")
    assert "disk full" in err


def test_a_failed_allocation_is_an_error(cli, monkeypatch, tmp_path):
    header = tmp_path / "scarce.h"
    header.write_text("#include <stdlib.h>\n#define realloc(p, n) ((n) > 100000 ? NULL : realloc(p, n))\n")
    monkeypatch.setenv("QLP_CFLAGS", f"-O0 -include {header}")
    ran = cli("search", *PROBLEM, "--no-checkpoint")
    assert (ran.code, ran.out) == (2, "")
    assert "out of memory" in ran.err


@pytest.fixture
def small_run(tmp_path):
    qlp.search(qlp.load_config("reversible", 14), run=tmp_path / "run.qlp")
    return tmp_path / "run.qlp"


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_text("my notes"), "not a qlp run file"),
        (lambda path: (path.unlink(), execute(path, "CREATE TABLE t (x)")), "not a qlp run file"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: execute(path, "UPDATE classes SET a = '00000000000000' WHERE rowid = 1"), "damaged"),
        (lambda path: execute(path, "UPDATE finished SET unit = 99"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"CREATE TABLE", b"CR\xffATE TABLE", 1)), "damaged"),
        (lambda path: execute(path, "ALTER TABLE plans DROP COLUMN ladder"), "damaged"),
        (lambda path: execute(path, "UPDATE classes SET pairs = 'many'"), "damaged"),
        (lambda path: execute(path, "UPDATE origins SET batch = 0"), "damaged"),
        (lambda path: execute(path, "UPDATE origins SET provenance = '[1]'"), "damaged"),
        (lambda path: execute(path, "UPDATE shards SET n = 1.5"), "damaged"),
        (lambda path: execute(path, "UPDATE plans SET units = '99'"), "damaged"),
        (lambda path: execute(path, f"INSERT INTO split VALUES (1, 0, '{json.dumps([NO_PIECE])}')"), "damaged"),
        (lambda path: execute(path, "PRAGMA user_version = 99"), "upgrade"),
        (lambda path: (path.unlink(), qlp.search(qlp.load_config("binary", 7), run=path)), "another problem"),
    ],
)
def test_a_bad_run_file_is_refused_and_left_alone(cli, small_run, spoil, words):
    spoil(small_run)
    before = small_run.read_bytes()
    ran = cli("search", "--family", "reversible", "--length", 14, "--run", small_run)
    assert ran.code == 2
    assert words in ran.err
    assert str(small_run) in ran.err
    assert small_run.read_bytes() == before


def test_a_changed_byte_is_noticed_or_changes_no_answer(small_run):
    """Half of them are on the first page, which holds the schema."""
    rng, data, right, refused = random.Random(0), small_run.read_bytes(), qlp.status(small_run), 0
    places = [place for place, byte in enumerate(data) if byte]
    for place in rng.sample([own for own in places if own < 4096], 60) + rng.sample(places, 60):
        small_run.write_bytes(data[:place] + bytes([rng.choice([0xFF, data[place] ^ 1])]) + data[place + 1 :])
        try:
            result = qlp.status(small_run)
        except qlp.QlpError as error:
            assert str(small_run) in str(error)
            refused += 1
        else:
            assert (result.complete, result.found) == (True, right.found)
    assert refused > 60


def test_finished_units_that_lack_a_class_of_another_run_are_not_complete(cli, small_run, tmp_path):
    shutil.copy(small_run, lossy := tmp_path / "lossy.qlp")
    execute(lossy, "DELETE FROM classes WHERE rowid = 1")
    assert cli("merge", lossy, small_run, "--json").json["complete"] is True
    execute(small_run, "DELETE FROM finished")
    merged = cli("merge", small_run, lossy, "--json")
    assert (merged.code, merged.json["complete"], merged.json["classes"]) == (3, False, COUNTS["reversible"][14][1])
    assert f"{lossy} has all its units done, but lacks a class" in merged.json["doubt"]


def test_nor_are_shards_that_lack_one_together(cli, small_run, tmp_path):
    shards = [tmp_path / f"{k}.qlp" for k in (1, 2)]
    for k, run in enumerate(shards, 1):
        qlp.search(qlp.load_config("reversible", 14), run=run, shard=(k, 2))
        execute(run, "DELETE FROM classes")
    execute(small_run, "DELETE FROM finished")
    execute(small_run, "UPDATE plans SET digest = 'another release'")
    assert qlp.merge(shards).complete
    assert (qlp.merge([*shards, small_run]).complete, "lack a class" in qlp.merge([*shards, small_run]).doubt) == (
        False,
        True,
    )


def test_runs_that_count_one_class_differently_do_not_merge(cli, small_run, tmp_path):
    shutil.copy(small_run, other := tmp_path / "other.qlp")
    execute(other, "UPDATE classes SET pairs = pairs + 1")
    merged = cli("merge", small_run, other)
    assert (merged.code, str(small_run) in merged.err, str(other) in merged.err) == (2, True, True)


def test_units_of_two_plans_are_never_added_up(cli, tmp_path):
    runs = tmp_path / "1.qlp", tmp_path / "2.qlp"
    cli("search", "--prime", 19, "--shard", "1/2", "--run", runs[0], "--method", "direct")
    execute(runs[0], "UPDATE plans SET digest = 'another release', units = '2'")
    shutil.copy(runs[0], runs[1])
    execute(runs[1], "UPDATE plans SET digest = 'a third release'")
    execute(runs[1], "UPDATE finished SET unit = 1")
    execute(runs[1], "UPDATE shards SET k = 2")
    merged = cli("merge", *runs, "--json")
    assert (merged.code, merged.json["complete"]) == (3, False)
    resumed = cli("search", "--prime", 19, "--run", runs[0], "--json")
    assert "another plan" in resumed.err
    assert (resumed.json["complete"], resumed.json["pairs"]) == (True, 18)
