"""Hold the times that `qlp plan` gives against the searches themselves, on one core.

    python benchmarks/estimates.py times.jsonl               the searches that the constants were not fitted to
    python benchmarks/estimates.py times.jsonl --fitted      the others
    python benchmarks/estimates.py times.jsonl --plot docs/estimates.png

Each search is added to the file when it ends, so the same command goes on from there. A long one is judged by one
shard, which has units from all over it; or by its first minute, if its nodes have a list in common.
"""

import argparse
import json
import os
import random
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from searches import searches

import qlp
from qlp.analysis.sums import cases_of
from qlp.exploring.ranking import modelled_seconds
from qlp.files import build_dir
from qlp.tune.widening import widened

LEAST_SECONDS, MOST_SECONDS = 1.5, 1e6  # by the model: a shorter search is all compiling
SHARD_SECONDS, PATIENCE = 10, 60
LEAST_GRAINS = 4  # a shard has at least so many units, or tables, if there are so many


def _cpu() -> float:
    return sum(os.times()[:4])  # with the compiler's


def _searched(problem: qlp.Problem, shards: int) -> tuple[qlp.Result, float]:
    """A random shard, and its CPU time. Only the engine is taken from the cache, so that compiling counts."""
    shard, cache = (random.Random(problem.title).randint(1, shards), shards), build_dir()
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, QLP_BUILD_DIR=folder):
        for cached in (*cache.glob("*.o"), *cache.glob("*.cache")):
            Path(folder, cached.name).symlink_to(cached)
        started = _cpu()
        return qlp.search(problem, jobs=1, shard=shard, time_limit=PATIENCE, checkpoint=False), _cpu() - started


def measured(problem: qlp.Problem) -> dict[str, Any] | None:
    """The plan's time and the CPU time, or None if the search is too short or too long to judge."""
    cases = widened(cases_of(problem))
    if cases.reason or not LEAST_SECONDS < (model := modelled_seconds(cases)) < MOST_SECONDS:
        return None
    started = time.monotonic()
    prepared, planning = qlp.plan(problem, jobs=1).prepared, time.monotonic() - started
    assert prepared
    planned, grains = prepared.seconds(1), prepared.units // max(part.schedule.batch for part in prepared.parts)
    shards = max(min(int(planned / SHARD_SECONDS), grains // LEAST_GRAINS), 1)
    if any(part.schedule.outer for part in prepared.parts):  # each shard would make the common lists again
        shards = 1
    result, spent = _searched(problem, shards)
    while shards > 1 and result.core_seconds < SHARD_SECONDS / 2:  # too little to judge by
        result, spent = _searched(problem, shards := max(shards // 4, 1))
    return {
        "search": problem.title,
        "paf_sum": problem.paf_sum,
        "ladder": prepared.ladder,
        "model": model,
        "planned": planned,
        "unsure": prepared.is_unsure,
        "taken": spent + result.core_seconds * (shards / max(result.gained, 1e-9) - 1),
        "share": result.gained / shards,
        "planning": planning,
    }


def summary(rows: list[dict[str, Any]]) -> bool:
    """Print the figures, and say whether they are good enough: docs/times.md has the last that were measured."""
    errors = np.array([max(row["planned"] / row["taken"], row["taken"] / row["planned"]) for row in rows])
    apart = np.array([max(row["planned"] / row["model"], row["model"] / row["planned"]) for row in rows])
    unsure = np.array([row["unsure"] for row in rows])
    print(f"{len(rows)} searches: {(errors <= 3).sum()} within a factor of 3, and {(errors <= 2).sum()} within 2")
    print(f"{unsure.sum()} unsure; the worst of the others is out by {errors[~unsure].max():.1f}")
    print(f"the model alone is within a factor of 10 of the plan for {(apart <= 10).sum()}")
    print(f"the slowest plan took {max(row['planning'] for row in rows):.1f} s")
    return bool((errors <= 3).mean() >= 0.9 and errors[~unsure].max() <= 10 and unsure.mean() <= 0.1)


def plot(rows: list[dict[str, Any]], path: Path) -> None:
    """The estimates against the times."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 5.6), layout="constrained")
    axes, line = figure.subplots(), np.array([0.5, 2 * MOST_SECONDS])
    axes.fill_between(line, line / 3, line * 3, color="0.9", label="within a factor of 3")
    axes.loglog(*np.array([(row["taken"], row["model"]) for row in rows]).T, "+", color="0.55", label="the model alone")
    for label, colour, is_unsure in (("plan", "#0072b2", False), ("plan, marked unsure", "#d55e00", True)):
        if points := [(row["taken"], row["planned"]) for row in rows if row["unsure"] == is_unsure]:
            axes.loglog(*np.array(points).T, "o", color=colour, markersize=4, label=label)
    axes.set(xlabel="core-seconds taken", ylabel="core-seconds given", xlim=line, ylim=line)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=90)


def main() -> int:
    """The exit code is 1 if the estimates fall short."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--fitted", action="store_true")
    parser.add_argument("--plot", type=Path, help="draw what the file has, and measure no more")
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.file.read_text().splitlines()] if options.file.exists() else []
    for problem in () if options.plot else searches(held_out=not options.fitted):
        if problem.title not in [row["search"] for row in rows] and (row := measured(problem)):
            rows.append(row)
            with options.file.open("a") as file:
                print(json.dumps(row), file=file)
            times = "".join(f"{row[key]:10.3g}" for key in ("model", "planned", "taken"))
            print(f"{times} {'?' if row['unsure'] else ' '} {problem.title}: {row['ladder']}", flush=True)
    if options.plot:
        plot(rows, options.plot)
    return int(not summary(rows))


if __name__ == "__main__":
    raise SystemExit(main())
