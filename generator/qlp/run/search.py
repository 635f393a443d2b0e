"""The whole search, stage by stage.

Problem  -> analyse ->  Analysis  -> prepare ->  Plan, C, Kernel and Schedule  -> Driver ->  run file  ->  Result
"""

import time
from collections.abc import Collection
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from qlp.codegen.build import save_source
from qlp.config.problem import Problem
from qlp.errors import QlpError, Stopped
from qlp.plan.analysis import Analysis, analyse
from qlp.plan.ladders import parse_ladder
from qlp.run.checkpoint import checkpoint as checkpoint_of
from qlp.run.cluster import connect, run_on_cluster
from qlp.run.control import Control
from qlp.run.driver import Driver, Runner, Watcher
from qlp.run.local import run_locally
from qlp.run.machine import cores, parse_memory
from qlp.run.prepare import Prepared, compiled, ladders_for, plan_with, prepare
from qlp.run.result import Interrupted, Result
from qlp.run.runfile import RunFile, StoredPlan
from qlp.run.schedule import Schedule, Shard

MAX_JOBS = 4096


@dataclass(frozen=True)
class _Options:
    first: bool
    method: str
    jobs: int
    memory: int | None
    shard: Shard
    scheduler: str | None
    ladder: str | None


def _resumed_or_new(
    analysis: Analysis, options: _Options, stored: list[tuple[StoredPlan, Schedule | None]], control: Control
) -> Prepared:
    """A stored plan that this release would run unit for unit as it was begun, or else a new one."""
    ladders = ladders_for(analysis, options.method, options.ladder)
    for plan, schedule in stored:
        try:
            ladder = parse_ladder(plan.ladder, analysis) if plan.ladder else None
        except QlpError:
            continue
        if schedule and (ladder in ladders or (ladder and options.method == "auto" and not options.ladder)):
            again = plan_with(analysis, ladder)
            if (prepared := Prepared(again, compiled(again, control.flag), schedule)).digest == plan.digest:
                return prepared
    return prepare(analysis, ladders, control.flag)


def _search(analysis: Analysis, run: RunFile, options: _Options, control: Control, watcher: Watcher) -> Result:
    stored = [(plan, run.schedule(plan)) for plan in run.plans()]
    with ExitStack() as stack:
        client = (
            stack.enter_context(control.wait_for(partial(connect, options.scheduler))) if options.scheduler else None
        )
        prepared = control.wait_for(partial(_resumed_or_new, analysis, options, stored, control))
        save_source(prepared.kernel.source, prepared.kernel.stem)
        driver = Driver(prepared, run, options.shard, control, watcher)
        if driver.finished:
            watcher.note(f"resuming {run.path}: {len(driver.finished):,} units are done")
        elif stored and all(plan.digest != prepared.digest for plan, _ in stored):
            watcher.note(f"{run.path} was begun under another plan: its pairs are kept, but the units start again")
        watcher.started(prepared, options.jobs)
        runner: Runner = partial(run_locally, prepared, stop=control.flag, jobs=options.jobs, memory=options.memory)
        if client:
            runner = partial(run_on_cluster, prepared, stop=control.flag, client=client, memory=options.memory)
        driver.drive(runner, options.first)
    coverage = driver.coverage()
    ending = "finished" if driver.shard_is_done else control.ending or "unfinished"
    return Result(analysis.problem, coverage.complete, ending, units=coverage.units, units_done=len(coverage.done))


def search(
    problem: Problem,
    *,
    first: bool = False,
    method: str = "auto",
    jobs: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
    run: str | Path | None = None,
    checkpoint: bool = True,
    shard: tuple[int, int] = (1, 1),
    scheduler: str | None = None,
    ladder: str | None = None,
    without: Collection[str] = (),
    watcher: Watcher | None = None,
) -> Result:
    """Search the problem's whole space and check every pair exactly. The options are those of `qlp search`.

    Without `run`, and unless `checkpoint` is false, an unfinished search leaves a checkpoint that the same call
    resumes. Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise QlpError(f"jobs must be between 1 and {MAX_JOBS}, not {jobs}")
    if time_limit is not None and not time_limit >= 0:
        raise QlpError(f"the time limit must be a number of seconds, not {time_limit}")
    budget = None if memory is None else parse_memory(memory)
    options = _Options(first, method, jobs or cores(), budget, Shard(*shard), scheduler, ladder)
    control, analysis = Control(time_limit), analyse(problem, without)
    ladders_for(analysis, method, ladder)  # refuse bad options before any file is made
    with ExitStack() as stack:
        stack.enter_context(control.catching_interrupts())
        path = None if run is None else Path(run)
        if path is None and checkpoint and not analysis.reason:
            path = stack.enter_context(checkpoint_of(problem, first, method, shard, ladder, sorted(without)))
        with closing(RunFile(path, problem)) as file:
            result = Result(problem, True, "finished", reason=analysis.reason)
            try:
                result = result if analysis.reason else _search(analysis, file, options, control, watcher or Watcher())
            except Stopped:
                result = Result(problem, False, control.ending or "unfinished")
            found = tuple(sorted(file.classes().items()))
        if path and run is None and result.ending in ("finished", "first"):
            path.unlink(missing_ok=True)
            path = None
    result = replace(result, found=found, seconds=time.monotonic() - control.started, run_file=path)
    if result.ending == "interrupted":
        raise Interrupted(result)
    return result
