"""File systems without locks, readers that stay, quotas, and workers that die."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

import qlp
from counts import COUNTS
from qlp import machine
from qlp.codegen.compiler import compiler
from qlp.run import remote
from qlp.run.crew import Crew

LONG = ("--prime", 41, "--method", "direct")
NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
int flock(int fd, int operation) { errno = ERROR; return -1; }
static int answer(const char *name, int fd, int command, void *argument) {
    if (command == F_SETLK || command == F_SETLKW || command == F_GETLK) { errno = ERROR; return -1; }
    return ((int (*)(int, int, void *))dlsym(RTLD_NEXT, name))(fd, command, argument);
}
int own(int fd, int command, void *argument) __asm__("fcntl");
int own64(int fd, int command, void *argument) __asm__("fcntl64");
int own(int fd, int command, void *argument) { return answer("fcntl", fd, command, argument); }
int own64(int fd, int command, void *argument) { return answer("fcntl64", fd, command, argument); }
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_a_plan(run):
    return run.exists() and run.stat().st_size and qlp.status(run).units


@pytest.mark.skipif(sys.platform != "linux", reason="it uses LD_PRELOAD")
@pytest.mark.parametrize("error", ["ENOSYS", "ENOLCK"])
@pytest.mark.medium
def test_a_search_needs_no_locks(spawn, tmp_path, error):
    library, run = tmp_path / "no-locks.so", tmp_path / "run.qlp"
    command = [*compiler(), "-shared", "-fPIC", f"-DERROR={error}", "-x", "c", "-", "-o", library, "-ldl"]
    subprocess.run(command, input=NO_LOCKS, text=True, check=True)
    environment = os.environ | {"LD_PRELOAD": str(library)}
    for arguments in (("search", "--prime", 7), ("search", "--prime", 7, "--run", run), ("status", run)):
        out, err = spawn(*arguments, env=environment).communicate()
        assert "complete, 6 pairs" in out, err
        assert ("locks do not work" in err) == ("--run" in arguments)


@pytest.mark.slow
def test_a_reader_holds_up_neither_the_search_nor_a_signal(spawn, tmp_path):
    run = tmp_path / "run.qlp"
    process = spawn("search", *LONG, "--run", run, "--json")
    wait_until(lambda: has_a_plan(run))
    with closing(sqlite3.connect(run, timeout=60, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        stored = len(reader.execute("SELECT * FROM finished").fetchall())
        while " left, " not in (line := process.stderr.readline()) or line.startswith("0% done"):
            assert line
        process.terminate()
        out, err = process.communicate()
    assert (process.returncode, json.loads(out)["units_done"] > stored) == (130, True)
    assert "another process holds" in err


def test_progress_that_waited_for_a_reader_is_stored(tmp_path):
    class Reader(qlp.Watcher):
        def started(self, prepared, jobs):
            self.database = sqlite3.connect(run, isolation_level=None)
            self.database.execute("BEGIN")
            self.database.execute("SELECT * FROM problem").fetchall()

        def progress(self, done, units, classes):
            if done == units:
                self.database.close()

    run = tmp_path / "run.qlp"
    result = qlp.search(qlp.load_config("reversible", 26), run=run, watcher=Reader())
    assert (qlp.status(run).complete, qlp.status(run).found) == (True, result.found)


def test_status_keeps_the_locks_of_its_own_process(tmp_path):
    qlp.search(qlp.load_config("binary", 5), run=(run := tmp_path / "run.qlp"))
    write = f"import sqlite3; sqlite3.connect({str(run)!r}, timeout=0).execute('BEGIN IMMEDIATE')"
    with closing(sqlite3.connect(run, isolation_level=None)) as own:
        own.execute("BEGIN IMMEDIATE")
        assert qlp.status(run).complete
        assert "locked" in subprocess.run([sys.executable, "-c", write], capture_output=True, text=True).stderr


@pytest.fixture
def job(tmp_path, monkeypatch):
    """Puts this process on 64 cores, in a control group with these files, under these variables of Slurm."""

    def enter(files, slurm):
        for name, text in (files | {"own": "0::/job/step"}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        monkeypatch.setattr(machine, "_GROUPS", tmp_path)
        monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
        for name in [name for name in os.environ if name.startswith("SLURM_")]:
            monkeypatch.delenv(name)
        for name, value in slurm.items():
            monkeypatch.setenv(f"SLURM_{name}", value)

    return enter


@pytest.mark.parametrize(
    ("files", "slurm", "cores"),
    [
        ({}, None, 64),
        ({"job/step/cpu.max": "max 100000"}, "many", 64),
        ({"job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000"}, None, 3),
        ({"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, "8", 8),
        ({"cpu/job/cpu.cfs_quota_us": "50000", "cpu/job/cpu.cfs_period_us": "100000"}, "8", 1),
    ],
)
def test_quotas_and_slurm_limit_the_cores(job, files, slurm, cores):
    job(files, {"CPUS_PER_TASK": slurm or ""})
    assert machine.cores() == cores


@pytest.mark.parametrize(
    ("files", "slurm", "mebibytes"),
    [
        ({"job/step/memory.max": "max", "job/memory.max": str(90 << 20)}, {}, 90),
        ({"job/step/memory.max": str(90 << 20), "job/memory.high": str(70 << 20)}, {}, 70),
        ({"memory/job/memory.limit_in_bytes": str(80 << 20)}, {"MEM_PER_NODE": "0"}, 80),  # --mem=0 is all there is
        ({"job/memory.high": str(90 << 20)}, {"MEM_PER_NODE": "60"}, 60),
        ({}, {"MEM_PER_CPU": "10", "CPUS_PER_TASK": "8", "CPUS_ON_NODE": "32"}, 80),
        ({}, {"MEM_PER_CPU": "10", "CPUS_ON_NODE": "4"}, 40),
        ({}, {"MEM_PER_CPU": "10", "MEM_PER_NODE": "much"}, 10),
    ],
)
def test_control_groups_and_slurm_limit_the_memory(job, files, slurm, mebibytes):
    job(files, slurm)
    assert (machine.memory_limit(), machine.default_memory()) == (mebibytes << 20, mebibytes << 19)


@pytest.mark.parametrize(
    ("slurm", "mebibytes"),
    [
        ({"NTASKS_PER_NODE": "4"}, 120),
        ({"NTASKS": "7", "NNODES": "2"}, 120),
        ({"TASKS_PER_NODE": "3(x2),2"}, 160),
        ({"NTASKS": "8", "TASKS_PER_NODE": "3(x2),2", "NODEID": "2"}, 240),
        ({"NTASKS": "8", "TASKS_PER_NODE": "8", "STEP_TASKS_PER_NODE": "2"}, 240),
        ({"NTASKS": "4", "MEM_PER_NODE": "400"}, 100),
        ({"NTASKS": "4", "MEM_PER_CPU": "10", "CPUS_ON_NODE": "8"}, 20),
        ({"NTASKS": "4", "MEM_PER_CPU": "10", "CPUS_ON_NODE": "8", "CPUS_PER_TASK": "2"}, 20),
        ({"NTASKS": "4", "TASKS_PER_NODE": "4", "CPUS_ON_NODE": "4"}, 120),
        ({"TASKS_PER_NODE": "64", "CPUS_ON_NODE": "64"}, 480),  # a script that has a whole node, and asked for no tasks
        ({"TASKS_PER_NODE": "some"}, 480),
    ],
)
def test_the_tasks_on_a_node_share_its_memory(job, slurm, mebibytes):
    job({"job/memory.max": str(480 << 20)}, slurm)
    assert machine.default_memory() == mebibytes << 19


def test_more_memory_than_the_job_has_gets_a_warning(job, cli):
    job({}, {"MEM_PER_NODE": "500"})
    assert "more than the 500 MiB" in cli("search", "--prime", 3, "--memory", "1G").err
    assert "more than" not in cli("search", "--prime", 3, "--memory", "400M").err


@pytest.mark.parametrize(
    ("wanted", "pause", "terminate", "mebibytes"),
    [
        (None, 0.8, 0.95, 500),
        (900, 0.8, 0.95, 560),
        (None, 0.4, 0.95, 240),
        (900, False, 0.6, 400),
        (50, 0.8, 0.95, 50),
    ],
)
def test_a_dask_worker_stays_below_the_shares_at_which_it_pauses_and_dies(wanted, pause, terminate, mebibytes):
    """The worker has 1,000 MiB, and uses 100 already."""
    dask = pytest.importorskip("dask")
    manager = SimpleNamespace(memory_limit=1000 << 20, memory_pause_fraction=pause)
    with dask.config.set({"distributed.worker.memory.terminate": terminate}):
        assert remote.worker_budget(wanted and wanted << 20, manager, 100 << 20) / 2**20 == pytest.approx(mebibytes)


@pytest.mark.medium
def test_a_unit_outlives_more_deaths_than_dask_allows(local_cluster, tmp_path):
    """Every worker that takes a task dies, until three have."""
    import dask

    (holding := tmp_path / "holding").mkdir()
    (preload := tmp_path / "preempt.py").write_text(f"""
import os, pathlib, time
from qlp.run.crew import Crew
holding = pathlib.Path({str(holding)!r})
def preempted(*arguments, run=Crew.run):
    if len(list(holding.iterdir())) < 3:
        (holding / str(os.getpid())).touch()
        time.sleep(600)
    return run(*arguments)
Crew.run = preempted
""")
    killed = set()

    class Preempting(qlp.Watcher):
        def progress(self, done, units, classes):
            # A nanny whose worker dies before it has seen that worker start can never be closed.
            nanny = cluster.workers[0]
            pid = nanny.pid
            if nanny.process.status.name == "running" and pid not in killed and (holding / str(pid)).exists():
                killed.add(pid)
                os.kill(pid, signal.SIGKILL)

    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        cluster = local_cluster(n_workers=1, threads_per_worker=1, preload=[str(preload)])
    with cluster:
        problem = qlp.load_config("legendre-seed", 38)
        result = qlp.search(problem, scheduler=cluster.scheduler_address, watcher=Preempting())
    assert (result.complete, result.pairs, len(killed)) == (True, 18, 3)


def test_workers_stop_and_free_their_memory_when_the_search_stops(local_cluster, monkeypatch):
    started, freed, close = threading.Event(), threading.Event(), Crew.close

    def endless(self, task, report):
        started.set()
        wait_until(lambda: self._stop)
        raise qlp.errors.Stopped

    class Impatient(qlp.Watcher):
        def progress(self, done, units, classes):
            if started.is_set():
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Crew, "run", endless)
    monkeypatch.setattr(Crew, "close", lambda self: (close(self), freed.set()))
    with local_cluster(n_workers=1, threads_per_worker=2, processes=False, protocol="tcp") as cluster:
        options = {"scheduler": cluster.scheduler_address, "watcher": Impatient(), "checkpoint": False}
        with pytest.raises(qlp.Interrupted):
            qlp.search(qlp.load_config("reversible", 46), **options)
        assert freed.wait(remote.IDLE_SECONDS / 2)


@pytest.mark.medium
def test_a_stream_on_a_cluster_and_in_shards(local_cluster, tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem, runs = qlp.load_config("binary", 35), [tmp_path / f"{k}.qlp" for k in (1, 2)]
    qlp.search(problem, ladder="5,35b", shard=(1, 2), run=runs[0])
    filled = []
    monkeypatch.setattr("qlp.run.work.Work.filled", lambda _, piece, share: filled.append((piece, share)))
    with local_cluster(n_workers=2, threads_per_worker=2) as cluster:
        qlp.search(problem, ladder="5,35b", shard=(2, 2), run=runs[1], scheduler=cluster.scheduler_address, memory="8M")
    assert qlp.run.stored.read_run(runs[0]).plans[0].batch > 1
    assert filled and all(piece.cuts and 0 < share <= 1 for piece, share in filled)  # workers tell of their tables
    assert (qlp.merge(runs).complete, qlp.merge(runs).classes) == (True, COUNTS["binary"][35][1])
