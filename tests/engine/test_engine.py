"""The engine is plain C: each file compiles alone, and its parts agree with naive ones."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import qlp
from checks import plan_of
from qlp.codegen.render import render
from qlp.files import ENGINE

FILES = sorted(ENGINE.rglob("*.[ch]"))


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    program = render(plan_of(qlp.load_config("binary", 17), "17", ["row-symmetry"]))
    source = replace(program, files=(*program.files, "strategies/sieve.c", "strategies/bitmaps.c")).source
    path = tmp_path_factory.mktemp("engine") / "parts"
    command = ["gcc", "-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-x", "c", "-"]
    subprocess.run(
        [*command, "-o", path, "-lm"],
        input=source + Path(__file__).with_name("parts.c").read_text(),
        text=True,
        check=True,
    )
    return path


@pytest.mark.parametrize("part", ["sort", "meet", "keys", "autocorrelate", "lifts", "bytes", "bitmaps"])
def test_against_a_naive_version(parts, part):
    ran = subprocess.run([parts, part], capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (0, "passed\n"), ran.stderr


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_each_file_compiles_alone_without_a_warning(compiler):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    sources = [path for path in FILES if path.suffix == ".c"]
    assert len(sources) > 10
    subprocess.run([compiler, "-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", *sources], check=True)


@pytest.mark.parametrize("other", ["pairs", "seeds"])  # a program has one of the two
def test_no_two_files_give_one_name_to_different_things(other):
    program = render(plan_of(qlp.load_config("binary", 17), "17"))
    sources = [path for path in FILES if path.suffix == ".c" and path.stem not in ("direct", other)]
    every = tuple(str(path.relative_to(ENGINE)) for path in sources)
    source = replace(program, files=every).source
    subprocess.run(["gcc", "-fsyntax-only", "-x", "c", "-"], input=source, text=True, check=True)


def test_the_engine_is_no_template():
    assert not [path for path in FILES if "{%" in path.read_text()]


def test_a_key_too_wide_for_its_word_does_not_compile():
    source = render(plan_of(qlp.load_config("reversible", 26), "13,26s")).source.replace(
        "KEY_LAGS = 23", "KEY_LAGS = 24"
    )
    ran = subprocess.run(["gcc", "-fsyntax-only", "-x", "c", "-"], input=source, text=True, capture_output=True)
    assert "fields of a key" in ran.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("NUMBER_BITS = 56", "NUMBER_BITS = 61", "3^SUPPORT_BITS must reach"),
        ("NUMBER_BITS = 56", "NUMBER_BITS = 63", "a true lift must pass"),
        ("NUMBER_BITS = 56", "NUMBER_BITS = 65", "a bit for each flip"),
        ("NUMBER_BITS = 56", "NUMBER_BITS = 20", "the limits of a keyed stream"),
    ],
)
def test_the_limits_of_a_keyed_stream_are_asserted(old, new, words):
    source = render(plan_of(qlp.load_config("unrestricted", 12), "12k")).source.replace(old, new)
    ran = subprocess.run(["gcc", "-fsyntax-only", "-x", "c", "-"], input=source, text=True, capture_output=True)
    assert re.search(f"static assertion failed.*{re.escape(words)}", ran.stderr)
