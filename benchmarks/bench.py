"""Time complete searches, each a process that generates and compiles its C, in units of a baseline run beside them.

make bench                                       the table, then the cost of a second core and of the run file
make bench ARGS='--only "prime 41"'              the cases whose name contains the text
make bench ARGS='--only none --command "./other 27"'     another program, in the same unit
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from qlp.codegen.compiler import compiler

ROOT = Path(__file__).resolve().parent.parent
# Between them, these compile every part of the engine, and the last has the machine's speed measured.
WARMING = (
    "--family conjugate --length 20 --ladder ad5,10,20s",
    "--family reversible --length 10 --ladder z5,10s",
    "--family binary-reversible --length 10 --ladder z5,10s",
    "--length 9 --ladder 9k",
    "--family periodic-golay --length 10",
    "--prime 97 --time-limit 2 --no-checkpoint",
)
PEAK_LIMIT = 4 << 30
PATIENCE = 3  # a case is stopped at this multiple of its Must figure
SHORT_RUNS = 5  # a case of under 1 Y is given the best of so many, since one run of it can be out by half
SCALING = "--length 70 --family binary-reversible"


@dataclass(frozen=True)
class Case:
    """A search, its targets in Y, and its counts."""

    arguments: str
    must: float
    aim: float
    pairs: int | None  # None if only the classes are known from elsewhere
    classes: int
    cached: Literal["nothing", "engine", "search"] = "engine"
    command: Literal["search", "seeds"] = "search"  # for seeds, the classes are those of the seeds

    @property
    def name(self) -> str:
        """As the table prints it."""
        if self.command == "seeds":
            problem = self.arguments.partition(" --entries")[0]
            return "seeds " + problem.replace("--lengths ", "").replace("--length ", "")
        words = self.arguments.replace("--family ", "").replace("--length ", "").replace("--", "")
        words = words.replace("configs/found/l", "multiplier ").replace(".toml", "").rpartition("/")[2]
        return words + {"nothing": ", cold", "engine": "", "search": ", compiled"}[self.cached]


CASES = (
    Case("--prime 41", 0.7, 0.4, 10, 1, cached="nothing"),
    Case("--prime 41", 0.35, 0.15, 10, 1),
    Case("--prime 41", 0.16, 0.08, 10, 1, cached="search"),
    Case("--prime 37", 0.3, 0.15, 36, 1),
    Case("--prime 61", 0.7, 0.2, 30, 1),
    Case("--prime 73", 30, 4, 0, 0),
    Case("--prime 79", 1.2, 0.5, 78, 1),
    Case("--family reversible --length 41 --paf-sum 0", 1.5, 0.5, 960, 2),
    Case("--family reversible --length 47 --paf-sum 0", 8, 1, 0, 0),
    Case("--family reversible --length 58", 0.55, 0.3, 129024, 174),
    Case("--family reversible --length 66", 30, 10, 23040, 36),
    Case("--family reversible --length 72", 0.8, 0.3, 9216, 12),
    Case("--family reversible --length 74", 20, 8, 114048, 110),
    Case("--family reversible --length 76", 5, 2, 0, 0),
    Case("--family unrestricted --length 18", 5, 1.5, 7931520, 274),
    Case("--family unrestricted --length 20", 0.45, 0.25, 43468800, 888),
    Case("--family binary --length 35", 0.65, 0.25, 97024900, 829),
    Case("--family binary-reversible --length 70", 6.5, 3, 0, 0),
    Case("--family unrestricted --length 26", 4, 1.5, 374612160, 2938),
    Case("benchmarks/turned-34.toml", 3, 1, 28113920, 3230),
    Case("--family binary --length 41", 7, 2.5, 388623666, 1463),
    Case("--family binary --length 51", 22, 8, 4482043200, 13466),
    Case("configs/found/l129.toml", 1.3, 0.5, 2016, 2),
    Case("configs/found/l133.toml", 4, 1.5, 2448, 17),
    Case("configs/found/l147.toml", 11, 4, 6048, 6),
    Case("--family periodic-golay --length 40", 2.5, 0.7, None, 9281),
    Case("--family periodic-golay --length 50", 9, 2.5, None, 20517),
    Case("--family periodic-golay --length 52", 7, 2, None, 14354),
    Case("--family d-optimal --length 45", 2.5, 0.7, None, 6376),
    Case("configs/found/periodic-golay-130.toml", 5, 1.5, None, 2),
    Case("configs/found/periodic-golay-146.toml", 5, 1.5, None, 4),
    Case("benchmarks/complementary-37.toml", 0.7, 0.3, None, 24),
    Case("benchmarks/complementary-61.toml --memory 100M", 20, 8, None, 30),
    Case("configs/found/periodic-golay-146.toml --memory 50M", 3, 1.5, None, 4),
    Case("configs/found/l129.toml --memory 40M", 3, 1, 2016, 2),
    Case("configs/found/l133.toml --memory 50M", 4, 2, 2448, 17),
    Case("--family periodic-golay --length 58 --memory 1G", 40, 10, None, 13386),
    Case("--length 404 --entries 101 --cyclotomic 2", 1, 0.3, None, 2, command="seeds"),
    Case("binary --length 77 --entries 7", 1, 0.3, None, 236, command="seeds"),
    Case("--lengths 10..82 --entries l/2 --cyclotomic 2 --lift", 60, 15, None, 22, command="seeds"),
)


@dataclass(frozen=True)
class Timing:
    """What one process took and printed."""

    wall: float
    cpu: float
    peak: int
    code: int
    output: str


def timed(command: list[str], build: str | None = None, limit: float = 86_400) -> Timing:
    """Run a command, ending it after `limit` seconds."""
    with tempfile.TemporaryFile() as output:
        environment = os.environ | ({"QLP_BUILD_DIR": build} if build else {})
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, env=environment, cwd=ROOT)
        timer = threading.Timer(limit, process.terminate)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        wall, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Timing(
            wall, usage.ru_utime + usage.ru_stime, peak, process.returncode, output.read().decode(errors="replace")
        )


def search(arguments: str, build: str, jobs: int, limit: float = 86_400, command: str = "search") -> Timing:
    """Time `qlp search`, or another command that takes its options."""
    return timed([sys.executable, "-m", "qlp", command, *arguments.split(), "--json", f"--jobs={jobs}"], build, limit)


def baseline(folder: str) -> float:
    """Y: the better of two runs of baseline.c."""
    program, source = f"{folder}/baseline", str(Path(__file__).with_name("baseline.c"))
    subprocess.run([*compiler(), "-O3", "-march=native", source, "-lm", "-o", program], check=True)
    runs = [timed([program]) for _ in range(2)]
    if any(run.output.strip() != "30" for run in runs):
        sys.exit("the baseline did not find its 30 solutions")
    return min(run.wall for run in runs)


def one_run(case: Case, unit: float, jobs: int, engine: str) -> Timing:
    """Time a case, in a build directory that has just what it may find cached."""
    with tempfile.TemporaryDirectory() as build:
        if case.cached != "nothing":
            shutil.copytree(engine, build, dirs_exist_ok=True)
        if case.cached == "search":
            search(case.arguments, build, jobs)
        return search(case.arguments, build, jobs, max(PATIENCE * case.must * unit, 30), case.command)


def run_case(case: Case, unit: float, jobs: int, engine: str) -> bool:
    """Print a case's row, and say whether its counts are right and it meets its Must figure."""
    runs = [one_run(case, unit, jobs, engine) for _ in range(SHORT_RUNS if case.must < 1 else 1)]
    run = min(runs, key=lambda own: (own.code == 0, own.wall))  # a run that failed is never passed over
    result, ratio = json.loads(run.output or "{}"), run.wall / unit
    if "seeds" in result:
        result |= {"pairs": None, "classes": len(result["seeds"])}
    if not result.get("complete"):
        verdict = f"MISSED: stopped at {result.get('units_done', 0):,} of {result.get('units', 0):,} units"
    elif case.pairs not in (None, result["pairs"]) or result["classes"] != case.classes:
        verdict = f"WRONG: {result['pairs']} pairs in {result['classes']} classes"
    elif ratio > case.must or run.peak > PEAK_LIMIT:
        verdict = "MISSED"
    else:
        verdict = "meets Aim" if ratio <= case.aim else "meets Must"
    print(
        f"{case.name:30}{run.wall:8.2f}{ratio:8.2f}{case.must:7g}{case.aim:7g}{run.peak >> 20:7}  {verdict}", flush=True
    )
    return verdict.startswith("meets")


def run_scaling() -> bool:
    """Print the gain from a second core and the cost of the run file, and say whether both meet their targets."""
    with tempfile.TemporaryDirectory() as build:
        search(f"{SCALING} --time-limit 3 --no-checkpoint", build, 2)
        one, two = (search(f"{SCALING} --run {build}/{jobs}.qlp", build, jobs) for jobs in (1, 2))
        bare = search(f"{SCALING} --no-checkpoint", build, 2)
    gain, cost = one.wall / two.wall, two.wall / bare.wall - 1
    print(f"\n{SCALING}: {one.wall:.1f} s on 1 core, {two.wall:.1f} s on 2: {gain:.2f} times as fast (must: 1.8)")
    print(f"without the run file {bare.wall:.1f} s: it costs {cost:.1%} (must: under 3%)")
    return gain >= 1.8 and cost < 0.03 and not (one.code or two.code or bare.code)


def main() -> int:
    """Run the benchmark; the exit code is 1 if a count is wrong or a Must figure is missed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "--only", action="append", metavar="TEXT", help='cases whose name has the text; "scaling" is one'
    )
    parser.add_argument("--command", action="append", default=[], help="also time this command; no shell is used")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()

    def wanted(name: str) -> bool:
        return not options.only or any(text in name for text in options.only)

    with tempfile.TemporaryDirectory() as folder:
        unit = baseline(folder)
    print(
        f"Y = {unit:.2f} s; {options.jobs} cores\n\n{'case':30}{'seconds':>8}{'Y':>8}{'must':>7}{'aim':>7}{'MiB':>7}",
        flush=True,
    )
    with tempfile.TemporaryDirectory() as engine:
        for arguments in WARMING:
            search(arguments, engine, options.jobs)
        met = [run_case(case, unit, options.jobs, engine) for case in CASES if wanted(case.name)]
    for command in options.command:
        try:
            run = timed(shlex.split(command))
        except (OSError, ValueError) as error:
            sys.exit(f"cannot run {command}: {error}")
        notes = f"CPU {run.cpu:.2f} s = {run.cpu / unit:.2f} Y, exit code {run.code}"
        print(f"{command}\n{'':30}{run.wall:8.2f}{run.wall / unit:8.2f}{run.peak >> 20:21}  {notes}", flush=True)
    if wanted("scaling"):
        met.append(run_scaling())
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
