"""The generated file stands alone, is clean under every checker, and is cached safely."""

import platform
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import naive
import qlp
from qlp.codegen.build import FAST_COMPILE, build
from qlp.files import CONFIGS

STRICT = ["-Wall", "-Wextra", "-Werror", "-DQLP_MAIN"]
PLANS = {
    "three rows, one rung": ("--prime", 19),
    "four rows, signs": ("--family", "reversible", "--length", 36, "--ladder", "3,9,18,36s"),
    "two quaternary rows, targets": (CONFIGS / "l12.toml", "--ladder", "2,4,12"),
    "leading row": ("--family", "binary-reversible", "--length", 30, "--ladder", "ad3,15,30"),
    "supports": ("--family", "binary-reversible", "--length", 30),
    "four supports": ("--family", "skew-reversible", "--length", 30, "--ladder", "z15,30s"),
    "aims and mates": (CONFIGS / "multipliers/shifted-conjugate.toml", "--length", 36, "--ladder", "ad3,9,18,36s"),
    "odd length": ("--family", "binary", "--length", 21, "--ladder", "7,21"),
    "direct": ("--prime", 13, "--method", "direct"),
    "ruled out": ("--prime", 11),
}


def check_program(cli, tmp_path, problem, *command):
    source, program = tmp_path / "search.c", tmp_path / "search"
    assert cli("generate", *problem, "--output", source).out.strip() == str(source)
    subprocess.run([*command, *STRICT, source, "-lm", "-o", program], check=True)
    ran = subprocess.run([program], capture_output=True, text=True, check=True)
    printed = [qlp.Pair(*line.split()) for line in ran.stdout.splitlines()]
    wanted = [qlp.Pair(s["A"], s["B"]) for s in cli("search", *problem, "--json").json["solutions"]]
    assert ran.stderr == ""
    assert all(naive.is_pair(pair.a, pair.b) for pair in printed[::20])
    assert set(qlp.representatives(wanted)) <= set(qlp.representatives(printed))


@pytest.mark.parametrize("plan", PLANS)
def test_clean_under_sanitizers(cli, tmp_path, plan, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=1")
    flags = ["-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    check_program(cli, tmp_path, PLANS[plan], "gcc", *flags)


@pytest.mark.parametrize("plan", ["aims and mates", "supports", "four supports", "direct"])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_no_warnings_when_optimised(cli, tmp_path, compiler, plan):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    check_program(cli, tmp_path, PLANS[plan], compiler, "-O3", "-march=native")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags are those of x86")
@pytest.mark.parametrize(
    "flags", [["-march=native", "-mno-avx512f"], ["-march=x86-64"], ["-march=x86-64", "-U__SSE2__"]]
)
def test_right_with_narrower_vectors(cli, tmp_path, flags):
    check_program(cli, tmp_path, PLANS["four rows, signs"], "gcc", *flags)


def test_compiles_in_haste(cli, tmp_path):
    """Short searches are compiled with -Og, which resolves calls through constant pointers too late to inline them."""
    check_program(cli, tmp_path, PLANS["aims and mates"], "gcc", *FAST_COMPILE)


def test_users_text_stays_text(cli, tmp_path):
    config = tmp_path / "a'b $(c) *.toml"
    config.write_text('description = "*/ #error no /* ??/\\n{{ 7 * 7 }} \\\\"\nlength = 6')
    check_program(cli, tmp_path, [config], "gcc", "-trigraphs")
    assert "{{ 7 * 7 }}" in (tmp_path / "search.c").read_text()


def test_the_cache_is_keyed_shared_and_mended(monkeypatch):
    source = "int answer(void) { return 42; }"
    with ThreadPoolExecutor(4) as pool:
        (library,) = set(pool.map(build, [source] * 4, ["x"] * 4))
    made = library.stat().st_mtime_ns
    assert build(source, "x").stat().st_mtime_ns == made
    size = library.stat().st_size
    library.write_bytes(library.read_bytes()[:1000])
    assert build(source, "x").stat().st_size > size - 100
    assert build(source + "\n", "x") != library
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    assert build(source, "x") != library


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false", "true"])
def test_a_bad_compiler_is_explained(cli, monkeypatch, compiler):
    monkeypatch.setenv("CC", compiler)
    ran = cli("search", "--prime", 5)
    assert ran.code == 2
    assert "install gcc" in ran.err
    assert "COSINE" in cli("generate", "--family", "reversible", "--length", 48, "--output", "-").out
