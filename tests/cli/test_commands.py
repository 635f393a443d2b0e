import inspect
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import qlp
from published import PUBLISHED

ROOT = Path(__file__).parents[2]
WORDS = (PUBLISHED[8].a, PUBLISHED[8].b)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("search", 2, "name a problem"),
        ("search --prime 9", 2, "odd prime"),
        ("search --length 513", 2, "512"),
        ("search --length 6 --family reversable", 2, 'did you mean "reversible"'),
        ("search --family reversible", 2, "--length"),
        ("search nothing.toml", 2, "nothing.toml"),
        ("search --length 6 --shard 3/2", 2, "3/2"),
        ("search --length 6 --memory lots", 2, "like 4G"),
        ("search --length 6 --time-limit nan", 2, "time limit"),
        ("search --length 6 --ladder 4,6", 2, "divide"),
        ("search --length 6 --without luck", 2, "no rule"),
        ("search --length 6 --output no/such/folder", 2, "no such directory"),
        ("sweep --lengths 9..6", 2, "rising"),
        ("status nothing.qlp", 2, "nothing.qlp"),
        ("verify 0022 0103", 1, "at lag 1"),
        ("verify 0022 0104", 2, "0104"),
        ("verify -++ +-+", 0, "1 valid"),
        ("verify 02 01 --jsno", 2, "--jsno"),
        ("hadamard 0022 0103", 1, "at lag 1"),
        ("hadamard " + "0" * 3000 + " " + "0" * 3000, 2, "limit"),
        ("pair 70", 1, "is open"),
        ("pair 104", 1, "not covered here"),
        ("pair 115 --binary", 1, "is open"),
        ("pair 8 --binary", 1, "even length"),
        ("pair 0", 2, "out of range"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_exit_codes_and_messages(cli, arguments, code, words):
    ran = cli(*arguments.split())
    assert ran.code == code
    assert words in ran.out + ran.err


@pytest.mark.parametrize("name", ["out.txt", "out.json", "out.csv", "out.tex"])
def test_what_search_writes_verifies(cli, tmp_path, name):
    assert cli("search", "--prime", 7, "--expand", "--output", tmp_path / name).code == 0
    assert cli("verify", tmp_path / name, "--json").json == {"pairs": 6, "valid": 6, "classes": 1, "paf_sum": -2}


def test_plan_and_sweep_json(cli):
    planned = cli("plan", "--length", 22, "--json").json
    assert (planned["feasible"], planned["eligible_psd"]) == (True, [[20, 26], [36, 10]])
    assert planned["estimated_seconds"] > 0
    swept = cli("sweep", "--family", "legendre-seed", "--lengths", "9..22", "--json").json
    assert [(row["length"], row["pairs"]) for row in swept["rows"]] == [(10, 2), (14, 6), (22, 0)]


def test_matrix_files(cli, tmp_path):
    expected = qlp.hadamard_matrix(PUBLISHED[8])
    for name in ("h.csv", "h.npy", "h.png"):
        assert cli("hadamard", *WORDS, "--output", tmp_path / name).code == 0
    cells = [line.replace("i", "1j").split(",") for line in (tmp_path / "h.csv").read_text().split()]
    assert np.array_equal(np.array(cells, dtype=complex), expected)
    assert np.array_equal(np.load(tmp_path / "h.npy"), expected)
    with Image.open(tmp_path / "h.png") as image:
        step = image.width // 18
        assert np.array_equal(np.array([1, 1j, -1, -1j])[np.array(image)[::step, ::step]], expected)
    assert cli("hadamard", *WORDS, "--binary", "--json").json["order"] == 36


def test_show(cli, tmp_path):
    shown = cli("show", PUBLISHED[6].a, PUBLISHED[6].b).out
    assert "[0, 2, -2]" in shown
    assert "x[-j] = x[j]" in shown
    (path := tmp_path / "shown.json").write_text(cli("show", *WORDS, "--json").out)
    assert qlp.read_pairs(path) == [PUBLISHED[8]]
    assert "also an input" in cli("show", path, "--output", path).err


@pytest.mark.medium
def test_a_terminal_gets_a_progress_bar():
    reader, writer = pty.openpty()
    command = [sys.executable, "-m", "qlp", "search", "--prime", "41", "--method", "direct", "--no-checkpoint"]
    with subprocess.Popen(
        command, stderr=writer, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(writer)
        shown = b""
        while b" left, " not in shown:
            shown += os.read(reader, 4096)
        process.terminate()
    os.close(reader)
    assert b"\x1b[" in shown
    assert process.returncode == 130


def test_the_api_is_whole():
    assert all(getattr(qlp, name).__name__ == name for name in qlp.__all__)


def test_a_search_never_imports_the_catalogue_or_the_constructions():
    code = "import qlp, sys; qlp.search(qlp.load_config('unrestricted', 6)); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "qlp.run.search" in modules
    assert not {"qlp.known", "qlp.algebra.constructions"} & set(modules)


def test_imports_point_one_way():
    tower = ["algebra", "config", "analysis", "planning", "codegen", "tune", "auditing", "run", "exploring", "cli"]
    for height, package in enumerate(tower):
        for path in (Path(qlp.__file__).parent / package).rglob("*.py"):
            assert not set(re.findall(r"(?:from|import) qlp\.(\w+)", path.read_text())) & set(tower[height + 1 :]), path


def test_help_explains_each_option_of_a_search_and_a_verdict_shows_as_words():
    options = list(inspect.signature(qlp.search).parameters)[1:]
    assert re.findall(r"(?m)^ *(\w+)  +\S", qlp.search.__doc__) == options
    assert repr(qlp.verify(*WORDS)) == "a Legendre pair"
    assert repr(qlp.verify("0022", "0103")).startswith("not a Legendre pair: at lag 1")
