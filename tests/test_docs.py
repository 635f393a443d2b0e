"""Every command in the README and the manual is run, and every link between their pages leads somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [
    "README.md",
    *(f"{folder}/{path.name}" for folder in ("docs", "results") for path in sorted((ROOT / folder).glob("*.md"))),
]
BLOCK = re.compile(r"```(\w+)\n(.*?)```", re.DOTALL)

# What is put in place of the page's text, so that a command ends in seconds and leaves this checkout as it is.
REPLACED = {
    # Placeholders.
    "--length L": "--length 7",
    "explore L ": "explore 10 ",
    "qlp status FILE": "qlp status runs/1.qlp",
    "qlp audit --keep rule.c": "qlp audit binary --length 15 --ladder 5,15 --keep rule.c; test $? = 1",
    # Searches of minutes to years.
    "explore 70 --list": "explore 14 --list",
    "explore 70 --family": "explore 14 --family",
    "--ledger mine.jsonl --scheduler tcp://head:8786": "--list",
    "28..68:2": "28..30:2",
    "--time-limit 36000": "--time-limit 2; test $? = 3",
    "115,145": "15,21",
    "--length 76": "--length 20",
    "--length 100 --memory 14G": "--length 20 --memory 1G",
    "length=100": "length=20",
    "/200": "/1",
    # The benchmarks measure for minutes or hours, and fit_costs.py rewrites the source. They are only started.
    "make bench ARGS='--command \"...\"'": "make bench ARGS='--only none --command true'",
    "`make bench`": "`make bench ARGS=--help`",
    " times.jsonl": " --help",
    "python benchmarks/ladders.py": "cd benchmarks && python -c 'import ladders'",
    "python benchmarks/fit_costs.py": "cd benchmarks && python -c 'import fit_costs'",
    "python tools/calibrate.py build/calibration.jsonl": "cd tools && python -c 'import calibrate'",
    # .ci/run does these in full.
    "make test": "make -n test",
    "check_exclusions.py results/ledger.jsonl": "check_exclusions.py <(head -100 results/ledger.jsonl)",
    "pip install .`": "pip --version`",
    'pip install --editable ".[plot]"': "grep '^plot = ' pyproject.toml",
    'pip install ".[dask]"': "grep '^dask = ' pyproject.toml",
    # In a sentence, these three leave out their problem.
    "`make search`, `make plan` and `make generate`": "`make search P=3`, `make plan P=3` and `make generate P=3`",
}

# Slurm is not at hand, so a cluster on loopback stands in for it.
DASK_JOBQUEUE = """
from distributed import LocalCluster

class SLURMCluster(LocalCluster):
    def __init__(self, cores, processes, memory, walltime, worker_extra_args, security):
        place = {"protocol": "tls://", "host": "127.0.0.1", "dashboard_address": None}
        super().__init__(n_workers=0, processes=False, security=security, **place)

    def adapt(self, minimum_jobs, maximum_jobs):
        super().adapt(minimum=min(minimum_jobs, 1), maximum=1)
"""


@pytest.fixture
def shell(tmp_path):
    """Runs a command in a copy of the checkout, and returns its output."""
    for name in ("benchmarks", "configs", "docs", "results", "tools", "Makefile", "pyproject.toml"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, tmp_path / name)
    for name in ("runs", "generator/qlp"):
        (tmp_path / name).mkdir(parents=True)
    shutil.copy(ROOT / "generator/qlp/catalogue.json", tmp_path / "generator/qlp")
    (tmp_path / "dask_jobqueue.py").write_text(DASK_JOBQUEUE)
    (tmp_path / ".venv").mkdir()
    for part in Path(sys.prefix).iterdir():
        if part.name in ("bin", "lib", "pyvenv.cfg"):
            (tmp_path / ".venv" / part.name).symlink_to(part)
    for stamp in ("installed", "installed-dev"):
        (tmp_path / ".venv" / stamp).touch()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    environment |= {"MAKEFLAGS": "", "ARGS": ""}  # those of the make that runs the tests
    environment |= {"SLURM_ARRAY_TASK_ID": "1"}

    def run(command, stdin=None):
        arguments = ["bash", "-o", "pipefail", "-c", command]
        ran = subprocess.run(arguments, input=stdin, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert ran.returncode == 0, (command, ran.stdout, ran.stderr)
        return ran.stdout

    return run


def run_block(shell, folder, language, text):
    """In a console block, each line after a $ command must be in its output. A toml or c block may name its file."""
    assert language in ("console", "sh", "python", "toml", "c", "text")
    if language in ("toml", "c"):
        name = text.split()[1] if text[0] in "#/" else "block.toml"
        (folder / name).write_text(text)
        if name == "block.toml":
            shell("qlp new block.toml")
    elif language == "python":
        shell("python -", stdin=text)
    elif language == "sh":
        for command in text.replace("\\\n", "").splitlines():
            shell(command)
    for command, *expected in (part.splitlines() for part in re.split(r"(?m)^\$ ", text)[1:]):
        output = shell(command)
        assert all(line.removesuffix("...") in output for line in expected), (command, output)


def run_mention(shell, command):
    """A command of qlp with options alone names no problem or file. Its help must have those options."""
    if match := re.fullmatch(r"(qlp \w+)((?: --[\w-]+)*)", command):
        assert set(match[2].split()) <= set(re.findall(r"--[\w-]+", shell(f"{match[1]} --help"))), command
    else:
        shell(command)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_command_runs(page, shell, tmp_path):
    text = (ROOT / page).read_text()
    for old, new in REPLACED.items():
        text = text.replace(old, new)
    for language, block in BLOCK.findall(text):
        run_block(shell, tmp_path, language, block)
    spans = re.findall(r"`([^`]+)`", BLOCK.sub("", text))
    for command in dict.fromkeys(span for span in spans if re.match(r"(qlp|make|python|pip|cd|cc|grep) ", span)):
        run_mention(shell, command)


def test_each_replacement_is_still_needed():
    texts = "".join((ROOT / page).read_text() for page in PAGES)
    assert [old for old in REPLACED if old not in texts] == []


@pytest.mark.parametrize("page", [*PAGES, "CHANGELOG.md"])
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings], (name, anchor)
