"""The generated file stands alone, is clean under every checker, and is cached safely."""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import naive
import qlp
from qlp.analysis.sums import cases_of
from qlp.codegen.build import build_alone as build
from qlp.files import CONFIGS, build_dir
from qlp.planning.ladders import parse_ladder
from qlp.tune.prepare import rendered

STRICT = ["-Wall", "-Wextra", "-Werror", "-DQLP_MAIN"]
PLANS = {
    "three rows, one rung": ("--prime", 41),
    "four rows, signs": ("--family", "reversible", "--length", 36, "--ladder", "3,9,18,36s"),
    "two quaternary rows, targets": (CONFIGS / "l12.toml", "--ladder", "2,4,12"),
    "leading row": ("--family", "binary-reversible", "--length", 30, "--ladder", "ad3,15,30"),
    "leading row without aims": ("--family", "binary-reversible", "--length", 30, "--ladder", "d15,30s"),
    "mates": ("--family", "plain", "--length", 24, "--ladder", "3,6,12,24s"),
    "stream": ("--family", "binary", "--length", 25, "--ladder", "5,25b"),
    "stream with a second cut": ("--family", "binary", "--length", 21, "--ladder", "7,21b"),
    "stream below signs": ("--length", 14, "--ladder", "7b,14s"),
    "keyed": ("--length", 12, "--ladder", "12k"),
    "keyed below signs": ("--length", 18, "--ladder", "9k,18s"),
    "supports": ("--family", "binary-reversible", "--length", 30),
    "four supports": ("--family", "skew-reversible", "--length", 30, "--ladder", "z15,30s"),
    "skeletons": ("--family", "reversible", "--length", 29, "--ladder", "z29"),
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


@pytest.mark.slow
@pytest.mark.parametrize("plan", PLANS)
def test_clean_under_sanitizers(cli, tmp_path, plan, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=1")
    flags = ["-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DLIFTS_FOR_A_BYTE=0"]
    check_program(cli, tmp_path, PLANS[plan], "gcc", *flags)


@pytest.mark.slow
@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_no_warnings_when_optimised(cli, tmp_path, compiler, plan):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    check_program(cli, tmp_path, PLANS[plan], compiler, "-O3", "-march=native")


@pytest.mark.slow
@pytest.mark.parametrize("compiler", [own for own in os.environ.get("QLP_TEST_COMPILERS", "").split(",") if own])
def test_another_compiler_gives_the_same_units_and_the_same_pairs(cli, tmp_path, monkeypatch, compiler):
    """.ci/run names the oldest ones that it can install."""

    def searched(problem):
        found = cli("search", *problem, "--json").json
        return found["provenance"].pop("compiler"), found

    usual = {plan: searched(problem) for plan, problem in PLANS.items()}
    monkeypatch.setenv("CC", compiler)
    monkeypatch.setenv("QLP_CFLAGS", "")
    for plan, problem in PLANS.items():
        name, found = searched(problem)
        assert found == usual[plan][1], plan
        assert name != usual[plan][0] or plan == "ruled out"
    monkeypatch.setenv("QLP_CFLAGS", "-DLIFTS_FOR_A_BYTE=0")
    assert cli("audit", *PLANS["stream"], "--trials", 10).code == 0
    check_program(cli, tmp_path, PLANS["stream"], *shlex.split(compiler), "-O2", "-march=native", "-w")
    (rule := tmp_path / "rule.c").write_text("\nreturn 1 +;")
    assert "rule.c, line 2: " in cli("search", "--prime", 7, "--keep", rule).err


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags are those of x86")
@pytest.mark.parametrize(
    "flags", [["-march=native", "-mno-avx512f"], ["-march=x86-64"], ["-march=x86-64", "-U__SSE2__"]]
)
@pytest.mark.parametrize(
    "plan", ["four rows, signs", "stream", "keyed below signs", "supports", "four supports", "skeletons"]
)
def test_right_with_narrower_vectors(cli, tmp_path, flags, plan):
    check_program(cli, tmp_path, PLANS[plan], "gcc", "-DLIFTS_FOR_A_BYTE=0", *flags)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags are those of x86")
@pytest.mark.parametrize(
    "problem",
    [
        ("--prime", 61),
        ("reversible", "--length", 62),
        ("reversible", "--length", 41),
        ("binary-reversible", "--length", 54),
    ],
    ids=str,
)
def test_the_portable_solver_gives_the_same_units_and_the_same_pairs(cli, monkeypatch, problem):
    def searched(flags):
        monkeypatch.setenv("QLP_CFLAGS", flags)
        found = cli("search", *problem, "--json").json
        assert found["complete"]
        return found["provenance"]["plan"], found["units"], found["pairs"], found["solutions"]

    assert searched("-march=x86-64 -U__SSE2__") == searched("")


def test_the_first_part_is_this_search_alone(cli):
    own, whole = (cli("generate", "--prime", 41, "--output", "-", *more).out for more in (["--no-engine"], []))
    assert whole.partition("*/")[2].startswith(own.partition("*/")[2])
    assert own.count("\n") < 620
    assert 'p = "l/2"' in own
    assert "qlp_lift" not in own
    assert "find_quadratic" not in whole
    seed = own.split("seed [")[1].split("]")[0].replace("*", "").split(",")
    assert [int(entry) for entry in seed] == [2 * ((pow(j, 20, 41) + 1) % 41 - 1) for j in range(41)]


@pytest.mark.parametrize("problem", [("--prime", 7), ("--prime", 7, "--method", "direct"), ("--prime", 11)])
@pytest.mark.parametrize("name", ["mine.c", "-my search's.c"])
def test_the_header_says_how_to_compile_the_file_that_was_written(cli, tmp_path, problem, name):
    cli("generate", *problem, "-o", tmp_path / name)
    command = re.search(r"cc -O3 .*", (tmp_path / name).read_text())[0]
    subprocess.run(["sh", "-c", f"{command} -fsyntax-only"], cwd=tmp_path, check=True)
    default = Path(cli("generate", *problem).out.strip())
    assert f" {default.name} -lm" in default.read_text()
    assert "cc -O3" not in cli("generate", *problem, "--no-engine", "-o", "-").out


def test_the_goals_that_cases_hand_to_a_common_kernel_are_those_of_their_own_files(tmp_path):
    """The compiler reads each case's own file, whatever its layout."""
    cases = cases_of(qlp.load_config("d-optimal", 33))
    for number in (0, len(cases.searched) - 1):
        program = rendered(cases, number, parse_ladder("11,33b", cases.searched[number]))[1]
        checks = []
        for n, goal in enumerate(program.goals):
            rung, lift = f"RUNG[{n // 2}]", f"RUNG[{n // 2}].lift[{n % 2}]"
            checks += [f"{lift}->total[{k}] == {value}" for k, value in enumerate(goal.total)]
            checks += [f"fabs({lift}->low[{k}] - {value}) < 1e-4" for k, value in enumerate(goal.low)]
            checks += [f"fabs({lift}->high[{k}] - {value}) < 1e-4" for k, value in enumerate(goal.high)]
            checks += [f"((uint64_t *){rung}.second[{n % 2}])[{k}] == {word}u" for k, word in enumerate(goal.second)]
        assert all(any(getattr(goal, name) for goal in program.goals) for name in ("total", "high", "second"))
        source = program.source + f"int main(void) {{ return !({' && '.join(checks)}); }}"
        subprocess.run(["gcc", "-x", "c", "-", "-lm", "-o", tmp_path / "check"], input=source, text=True, check=True)
        subprocess.run([tmp_path / "check"], check=True)


def test_the_file_says_where_the_decimations_of_its_header_went(cli):
    ran = cli("generate", CONFIGS / "found/l92.toml", "--ladder", "ad23,46,92s", "--no-engine", "--output", "-")
    assert "Symmetry: 44 decimations" in ran.out
    assert "44 decimations are not here: A is listed up to them" in ran.out
    assert ran.out.index("HIGH_A_46[] = {2 * 186 + MARGIN") < ran.out.index("No reader needs") < ran.out.index("MAP_")


def test_the_header_shows_the_loops_with_the_papers_numbers(cli):
    header = cli("generate", "--prime", 41, "--no-engine", "--output", "-").out.partition("*/")[0]
    assert "for each of the 2^20 choices of B.r" in header
    assert "keep it if PSD(B.r, s) <= 324 at s = 1, 3, ..., 41" in header


@pytest.mark.parametrize("plan", PLANS)
def test_every_table_has_a_comment(cli, plan):
    own = cli("generate", *PLANS[plan], "--no-engine", "--output", "-").out.partition("======== This search")[2]
    for paragraph in own.split("\n\n"):
        if table := re.search(r"(?m)^(?:static )?const \w+ \w+\[", paragraph):
            assert "*/" in paragraph[: table.start()], paragraph


def test_each_choice_of_sums_has_a_file(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text("length = 8\n[both]\nfixed = { 0 = 1 }")
    ran = cli("generate", config, "--output", tmp_path / "c.c")
    assert ran.out.split() == [str(tmp_path / "c.c"), str(tmp_path / "c-case-2.c")]
    assert "sum -1+i" in (tmp_path / "c-case-2.c").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "plan", [plan for plan in PLANS if plan not in ("direct", "ruled out", "three rows, one rung")]
)
def test_every_ladder_honours_the_users_test_of_a_row(cli, tmp_path, plan):
    """The test drops every row on the rung that the program's argument names."""
    source, program = tmp_path / "search.c", tmp_path / "search"
    text = cli("generate", *PLANS[plan], "--output", "-").out
    rule = 'return length != atoi(getenv("DROP"));'
    source.write_text(
        "#include <stdlib.h>\n" + text.replace("(void)entries;\n    return 1;", f"(void)entries;\n{rule}")
    )
    subprocess.run(["gcc", "-DQLP_MAIN", source, "-lm", "-o", program], check=True)
    lengths = re.findall(r"\d+", re.search(r"Ladder (.*)", text)[1])
    outputs = [
        subprocess.run([program], env={"DROP": m}, capture_output=True, check=True).stdout for m in ("0", *lengths)
    ]
    assert outputs[0]
    assert not any(outputs[1:])


def test_the_engine_is_compiled_once():
    qlp.search(qlp.load_config("reversible", 22), ladder="11,22s")
    made = {path: path.stat().st_mtime_ns for path in build_dir().glob("engine-*.o")}
    qlp.search(qlp.load_config("skew-reversible", 28), ladder="7,14,28s")
    assert made
    assert {path: path.stat().st_mtime_ns for path in build_dir().glob("engine-*.o")} == made


def test_a_library_that_another_process_has_placed_is_never_replaced(monkeypatch):
    source, placed, compile_to = "int answer(void) { return 43; }", [], qlp.codegen.build.compile_to

    def overtaken(*arguments):
        monkeypatch.setattr(qlp.codegen.build, "compile_to", compile_to)
        placed.append(build(source, "y").stat().st_ino)
        compile_to(*arguments)

    monkeypatch.setattr(qlp.codegen.build, "compile_to", overtaken)
    assert [build(source, "y").stat().st_ino] == placed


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


def test_threads_that_load_the_interface_together_get_the_same():
    code = (
        "from concurrent.futures import ThreadPoolExecutor; from qlp.codegen.kernel import ffi; "
        "print(len({id(own) for own in [*ThreadPoolExecutor(8).map(lambda _: ffi(), range(8))]}))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "1\n"
