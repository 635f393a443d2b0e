import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from qlp.cli.commands import run

ROOT = Path(__file__).parent.parent
pytest.register_assert_rewrite("checks")


def pytest_addoption(parser):
    parser.addoption(
        "--configs", type=int, default=40, help="how many random configs to compare with the naive enumerator"
    )
    parser.addoption("--first-config", type=int, default=0, help="the seed of the first of them")


@pytest.fixture(scope="session", autouse=True)
def _build_directory(tmp_path_factory):
    """A build directory of the tests' own. Most kernels run for milliseconds, so compiling quickly matters more."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("QLP_BUILD_DIR", str(tmp_path_factory.mktemp("build")))
        patch.setenv("QLP_CFLAGS", "-O0")
        yield


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a qlp command in this process."""

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return call


@pytest.fixture
def spawn():
    """Starts a qlp command as a process, and ends it if the test does not."""
    processes = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "qlp", *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        processes.append(subprocess.Popen(command, text=True, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
        for stream in filter(None, (process.stdout, process.stderr)):
            stream.close()


@pytest.fixture
def reference_data():
    """Published pairs and other programs' files, which are not part of the project."""
    path = Path(os.environ.get("QLP_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not path.is_dir():
        pytest.skip("the optional reference data is absent")
    return path


@pytest.fixture
def local_cluster(tmp_path):
    """Makes a Dask cluster on loopback."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    return lambda **more: distributed.LocalCluster(**options, **more)
