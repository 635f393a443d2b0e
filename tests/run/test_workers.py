"""Who may work on a search: Dask workers with the client's code, and any process that may run C."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import qlp
from checks import prepared_for, with_edited_c
from counts import COUNTS
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS
from qlp.files import ENGINE
from qlp.run import remote

THREADS = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
REPORTING = "    if (!w->sample)\n"


@pytest.fixture
def copy(tmp_path):
    """A copy of qlp, laid out as an installed one is."""
    package = tmp_path / "site" / "qlp"
    shutil.copytree(Path(qlp.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("engine", "templates"):
        shutil.copytree(ENGINE.parent / name, package / name)
    return package


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@contextmanager
def worker_of(cluster, package):
    """Yields the address of a worker process that imports this copy."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host", "127.0.0.1"]
    command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1"]
    environment = os.environ | {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            cluster.wait_for_workers(1, timeout=120)
            yield next(iter(cluster.scheduler.workers))
        finally:
            process.kill()


@pytest.mark.medium
@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("engine/pairs.c", REPORTING, "    if (0)\n", "with a different engine/pairs.c"),
        ("run/crew.py", "in enumerate(task.nodes,", "in enumerate(task.nodes[1:],", "with a different qlp/run/crew.py"),
        ("version.py", qlp.__version__, "0.0.7", f"has qlp 0.0.7, and this is {qlp.__version__}"),
        ("run/remote.py", "def run_if_alike", "def run_task", "with other code than this one"),
        ("__init__.py", "from qlp.version", "from a_missing_module", "cannot import qlp"),
    ],
    ids=["engine", "python", "release", "no proof", "no qlp"],
)
def test_a_worker_with_other_code_is_refused_by_name(cli, local_cluster, copy, tmp_path, name, old, new, words):
    edit(copy / name, old, new)
    with local_cluster(n_workers=0) as cluster, worker_of(cluster, copy) as address:
        options = "--scheduler", cluster.scheduler_address, "--run", tmp_path / "run.qlp"
        ran = cli("search", "--family", "binary", "--length", 15, *options)
    assert (ran.code, ran.out) == (2, "")
    assert f"the worker at {address} " in ran.err
    assert words in ran.err
    assert qlp.status(tmp_path / "run.qlp").units_done == 0


@pytest.mark.medium
def test_an_installed_copy_is_accepted_until_its_engine_is_edited(local_cluster, copy):
    (copy / "run" / ".#crew.py").symlink_to("an editor's lock")
    problem = qlp.load_config("binary", 15)
    with local_cluster(n_workers=0) as cluster, worker_of(cluster, copy):
        result = qlp.search(problem, scheduler=cluster)
        assert (result.complete, result.pairs, result.classes) == (True, *COUNTS["binary"][15])
        edit(copy / "engine/pairs.c", REPORTING, "    if (0)\n")
        with pytest.raises(qlp.QlpError, match=r"a different engine/pairs\.c"):
            qlp.search(problem, scheduler=cluster, checkpoint=False)


def test_no_task_is_unpacked_without_the_fingerprint():
    assert remote.run_if_alike("another", "a search", b"no pickle") == {"files": remote.LOADED}
    assert {"engine/strategies/signs.c", "engine/kernels.h", "qlp/run/crew.py", "qlp/version.py"} < set(remote.LOADED)


@pytest.mark.medium
def test_a_secured_cluster_and_its_client(local_cluster):
    from distributed import Client

    problem = qlp.load_config("legendre-seed", 14)
    with local_cluster(security=True, protocol="tls", **THREADS) as cluster, Client(cluster) as client:
        for scheduler in (cluster, client):
            assert qlp.search(problem, scheduler=scheduler).pairs == 6
        assert qlp.explore(5, binary=True, scheduler=client).solutions
        assert client.submit(abs, -1).result() == 1
        with pytest.raises(qlp.QlpError, match=r"is secured.*pass the cluster"):
            qlp.search(problem, scheduler=cluster.scheduler_address)


def test_a_scheduler_of_the_wrong_kind_is_named():
    with pytest.raises(TypeError, match="scheduler must be a Dask cluster, a client, or an address, not int"):
        qlp.search(qlp.load_config("binary", 5), scheduler=8786)


@pytest.mark.medium
@pytest.mark.parametrize("ladder", ["7,21", "7,21b"])
def test_a_search_says_that_it_has_no_workers_and_goes_on_when_it_gets_one(local_cluster, ladder):
    warnings = []

    class Helpful(qlp.Watcher):
        def warn(self, message):
            warnings.append(message)
            cluster.scale(1)

    with local_cluster(protocol="tcp", **THREADS | {"n_workers": 0}) as cluster:
        result = qlp.search(qlp.load_config("binary", 21), ladder=ladder, scheduler=cluster, watcher=Helpful())
        assert f"{cluster.scheduler_address} has no workers" in warnings[0]
    assert (result.complete, result.classes) == (True, COUNTS["binary"][21][1])


@pytest.mark.medium
def test_so_does_one_whose_workers_have_left_and_with_no_watcher(local_cluster, caplog):
    class Leaving(qlp.Watcher):
        def started(self, prepared, jobs):
            cluster.scale(0)

        def progress(self, done, units, classes):
            if "has no workers" in caplog.text:
                signal.raise_signal(signal.SIGINT)

    with local_cluster(protocol="tcp", **THREADS) as cluster, pytest.raises(qlp.Interrupted):
        qlp.search(qlp.load_config("reversible", 58), scheduler=cluster, watcher=Leaving(), checkpoint=False)


@pytest.mark.medium
def test_explore_inside_a_pool():
    code = "import multiprocessing, qlp\n"
    code += "def listed(jobs): return len(qlp.explore(15, binary=True, jobs=jobs, list_only=True).families)\n"
    code += "with multiprocessing.get_context('fork').Pool(1) as pool: print(pool.apply(listed, [2]))"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.stdout == f"{len(qlp.explore(15, binary=True, list_only=True).families)}\n", ran.stderr


def forbid_writable_code():
    """PR_SET_MDWE with PR_MDWE_REFUSE_EXEC_GAIN, for this process and its children. It fails before Linux 6.3."""
    if ctypes.CDLL(None).prctl(65, ctypes.c_ulong(1), ctypes.c_ulong(0), ctypes.c_ulong(0), ctypes.c_ulong(0)):
        raise OSError


@pytest.mark.skipif(sys.platform != "linux", reason="it uses prctl")
def test_no_memory_need_be_both_writable_and_executable(spawn):
    try:
        process = spawn("search", "--prime", 7, "--audit", preexec_fn=forbid_writable_code)
    except subprocess.SubprocessError:
        pytest.skip("this kernel cannot forbid it")
    out, err = process.communicate()
    assert (process.returncode, "complete, 6 pairs" in out) == (0, True), err


def test_a_pair_does_not_wait_for_the_end_of_its_unit(monkeypatch):
    """The C goes on until the search is stopped, once it has reported a pair."""
    report = "        w->report(w->context, w->output.data, pairs * each);\n"
    problem = qlp.load_config("legendre-seed", 14)
    prepared = with_edited_c(prepared_for(problem), (report, report + "    while (!*w->stop);\n"))
    monkeypatch.setattr("qlp.run.search._ready", lambda *_: prepared)
    result = qlp.search(problem, first=True, checkpoint=False)
    assert result.classes == 1


def test_a_report_that_is_lost_fails_its_unit():
    (part,) = prepared_for(qlp.load_config("legendre-seed", 14)).parts
    whole = [(0, 1)] * (len(part.plan.rungs) * CUTS)
    with Worker(part.kernel, 1 << 20, StopFlag()) as worker, pytest.raises(ZeroDivisionError):
        worker.lift(0, b"", whole, lambda words: 1 / 0)
    with Worker(part.kernel, 1 << 20, StopFlag()) as worker, pytest.raises(qlp.QlpError, match="out of memory"):
        worker._outbox.lost = 1
        worker.lift(0, b"", whole, bytes)
