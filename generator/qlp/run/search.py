"""The whole search, stage by stage.

Problem  -> cases_of ->  Cases  -> prepare ->  Plans, Kernels and Schedules  -> Driver ->  run file  ->  Result
"""

import time
from collections.abc import Collection
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import cache, partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from qlp.analysis.sums import Cases, cases_of
from qlp.auditing.outcome import TRIALS
from qlp.codegen.build import save_source
from qlp.codegen.keep import private_rule
from qlp.config.problem import Problem, expect_problem
from qlp.errors import QlpError, Stopped, expect
from qlp.machine import checked_jobs, memory_limit, parse_memory
from qlp.run.checkpoint import Checkpoints, name_for
from qlp.run.control import POLL_SECONDS, Control, checked_seconds
from qlp.run.driver import Driver, Runner, Watcher
from qlp.run.local import run_locally
from qlp.run.provenance import provenance_of
from qlp.run.result import Interrupted, Result
from qlp.run.runfile import RunFile
from qlp.run.stored import StoredPlan
from qlp.tune.prepare import Ladders, Part, Prepared, compiled, ladders_for, prepare, to_search, with_fastest_code
from qlp.tune.shards import Shard
from qlp.words import counted

_LAST_COMMIT_SECONDS = 10
_SILENT_SECONDS = 1.5


class _Options(NamedTuple):
    first: bool
    ladders: Ladders | None  # None if any will do
    jobs: int
    memory: int | None
    shard: Shard
    scheduler: object
    trials: int  # of the audit
    patience: float


def _analysed(
    problem: Problem, without: Collection[str], keep: str | None, control: Control, watcher: Watcher
) -> Cases:
    """The cases. If they take long, the watcher is told once, and the time limit applies."""
    tell = cache(lambda count: watcher.note(f"analysing {counted(count, 'choice')} of sums"))

    def pulse(count: int) -> None:
        if time.monotonic() > control.started + _SILENT_SECONDS:
            tell(count)
            control.check()

    return cases_of(problem, without, keep, pulse)


def _resumed(cases: Cases, options: _Options, plan: StoredPlan, control: Control) -> Prepared | None:
    """A stored plan, if this release would run it unit for unit as it was begun."""
    try:
        ladders = ladders_for(cases, "auto" if plan.ladder else "direct", plan.ladder or None) or []
    except QlpError:
        return None
    is_wanted = ladders == options.ladders or (plan.ladder and options.ladders is None)
    if len(plan.schedules) != len(ladders) or not is_wanted:
        return None
    parts = (Part(*compiled(cases, n, ladders[n], control.flag), own) for n, own in enumerate(plan.schedules))
    return prepared if (prepared := Prepared(tuple(parts), options.memory)).digest == plan.digest else None


def _ready(cases: Cases, options: _Options, plans: list[StoredPlan], control: Control) -> Prepared:
    resumed = next(filter(None, (_resumed(cases, options, plan, control) for plan in plans)), None)
    return with_fastest_code(resumed or prepare(cases, options.ladders, control.flag, options.memory), control.flag)


def _runner(prepared: Prepared, options: _Options, control: Control, client: object) -> Runner:
    if client is None:
        return partial(run_locally, prepared, stop=control.flag, jobs=options.jobs, memory=options.memory)
    from qlp.run.cluster import run_on_cluster

    return partial(run_on_cluster, prepared, stop=control.flag, client=client, memory=options.memory)


def _search(cases: Cases, run: RunFile, options: _Options, control: Control, watcher: Watcher) -> Result:
    earlier, client = list(run.stored.plans), None
    with ExitStack() as stack:
        if options.scheduler:
            from qlp.run.cluster import connect

            client = stack.enter_context(control.wait_for(partial(connect, options.scheduler)))
        prepared = control.wait_for(partial(_ready, cases, options, earlier, control))
        for part in prepared.parts:
            save_source(part.kernel.program)
        provenance = provenance_of(cases, prepared)
        plan = run.start(prepared, options.shard, provenance)
        if plan.done or plan.left:
            watcher.note(f"resuming {run.path}: {len(plan.done):,} units are done")
        elif earlier and plan not in earlier:
            why = f", and {earlier[0].doubt}" if earlier[0].doubt else ""
            watcher.note(f"{run.path} was begun under another plan{why}: its pairs are kept, but the units start again")
        watcher.started(prepared, options.jobs)
        driver = Driver(prepared, run, plan, options.shard, control, watcher)
        driver.drive(_runner(prepared, options, control, client), options.first, options.patience)
    ending = "finished" if driver.shard_is_done else control.ending or "unfinished"
    if options.trials and ending in ("finished", "first"):
        from qlp.auditing.audit import audit_prepared

        control.go_on()
        watcher.note(f"auditing the search, with {counted(options.trials, 'trial')}")
        try:
            run.add_audit(
                plan,
                control.wait_for(partial(audit_prepared, cases, prepared, options.jobs, control.flag, options.trials)),
            )
        except Stopped:
            watcher.note("the audit was stopped before its end")
            ending = control.ending or "unfinished"
    result = Result(cases.problem, plan.complete, ending, units=plan.units, units_done=len(plan.done))
    result = replace(result, core_seconds=driver.core_seconds, gained=driver.gained)
    return replace(result, provenance=provenance, audit=plan.audit)


def _commit_at_last(run: RunFile, control: Control, watcher: Watcher) -> None:
    deadline = time.monotonic() + _LAST_COMMIT_SECONDS
    while not run.commit():
        if time.monotonic() > deadline or control.ending in ("interrupted", "time-limit"):
            watcher.note(f"another process holds {run.path}, so the latest progress is in this result alone")
            return
        time.sleep(POLL_SECONDS)


def _kept_for_merging(checkpoint: Path, result: Result, shard: Shard) -> Path:
    """A finished shard gets a name that no search looks for, and that begins as those of its siblings do."""
    problem, plan = result.problem, result.provenance and result.provenance["plan"]
    name = name_for("shard", problem.length, (problem.statement, plan))
    return checkpoint.replace(checkpoint.with_name(f"{name}-{shard.index}-of-{shard.count}.qlp"))


def search(
    problem: Problem,
    *,
    first: bool = False,
    method: str = "auto",
    jobs: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
    run: str | Path | None = None,
    checkpoint: bool | Checkpoints = True,
    shard: tuple[int, int] = (1, 1),
    scheduler: object = None,
    ladder: str | None = None,
    without: Collection[str] = (),
    watcher: Watcher | None = None,
    audit: bool | int = False,
    keep: str | Path | None = None,
    patience: float | None = None,
) -> Result:
    """Search the problem's whole space, and check every pair exactly.

    first       Stop at the first class of pairs.
    method      "auto", or "direct" for the paper's scan of every candidate.
    jobs        The number of cores to use. By default, all.
    memory      What the lists may take: bytes, or a text such as "4G". By default, half of the machine's.
    time_limit  Stop after so many seconds. The result then has `complete` false, and the same call resumes.
    run         A file that keeps the progress and the pairs for good; `status` and `merge` read it.
    checkpoint  Without `run`: whether an unfinished search, or a shard, is kept in the build directory.
    shard       (k, n) searches only the k-th of n equal shares of the work.
    scheduler   A Dask cluster to run on: the cluster itself, a client, or the scheduler's address.
    ladder      The compressions to go through, such as "19,38,76s". By default, the cheapest by the cost model.
    without     Names of pruning rules to switch off, to cross-check a result.
    watcher     A `Watcher`, which is told of progress and of each new class.
    audit       True, or a number of trials: afterwards plant pairs in the search, and see that it recovers them.
    keep        The path of a private pruning rule in C. A search that has one is never complete.
    patience    Stop when the units have had so many core-seconds, or four times as many once half of them are done.

    Ctrl-C raises `Interrupted`, which holds the result so far.
    """
    expect_problem(problem)
    expect(run, str | PathLike | None, "run", "a path")
    if scheduler is not None:
        from qlp.run.cluster import expect_scheduler

        expect_scheduler(scheduler)
    if not (isinstance(shard, tuple | list) and len(shard) == 2 and all(isinstance(n, Integral) for n in shard)):
        raise TypeError(f"shard must be two integers such as (3, 16), not {shard!r}")
    expect(audit, Integral, "audit", "True, or a number of trials")
    if audit and method == "direct":
        raise QlpError("the direct scan cannot be audited: it has no target to plant a pair in")
    control, watcher = Control(time_limit), watcher or Watcher()
    patience = checked_seconds(patience, "patience")
    try:
        cases = _analysed(problem, without, private_rule(keep, method), control, watcher)
    except Stopped:
        return Result(problem, False, "time-limit", seconds=time.monotonic() - control.started)
    trials = TRIALS if audit is True else int(audit)
    budget = None if memory is None else parse_memory(memory)
    if budget and not scheduler and budget > (limit := memory_limit()):
        watcher.note(f"the memory given is more than the {limit >> 20:,} MiB that this process may use")
    cases, ladders = to_search(cases, method, ladder)
    options = _Options(first, ladders, checked_jobs(jobs), budget, Shard(*map(int, shard)), scheduler, trials, patience)
    result = Result(problem, True, "finished", reason=cases.reason, provenance=provenance_of(cases))
    with ExitStack() as stack:
        stack.enter_context(control.catching_interrupts())
        path, found = None if run is None else Path(run), {}
        # A caller that brings its own checkpoints removes them, once it has put the result somewhere safe.
        checkpoints = checkpoint if isinstance(checkpoint, Checkpoints) else stack.enter_context(closing(Checkpoints()))
        if path is None and checkpoint and not cases.reason:
            key = problem.statement, first, method, shard, ladder, sorted(cases.without), cases.keep
            path = checkpoints.claim(name_for("checkpoint", problem.length, key), ".qlp")
        try:
            with closing(RunFile(path, problem, control.check)) as file:
                found = file.stored.classes
                for note in file.notes:
                    watcher.note(note)
                if run and not file.has_locks:
                    watcher.note(f"file locks do not work where {path} is, so no other search may use it meanwhile")
                file.commit()
                result = result if cases.reason else _search(cases, file, options, control, watcher)
                _commit_at_last(file, control, watcher)
        except Stopped:
            result = replace(result, complete=False, ending=control.ending or "unfinished")
        if audit and cases.reason:
            from qlp.auditing.audit import nothing_to_audit

            result = replace(result, audit=nothing_to_audit(cases))
        if path and run is None and result.ending == "finished" and options.shard.count > 1:
            path = _kept_for_merging(path, result, options.shard)
        elif path and run is None and result.ending in ("finished", "first"):
            checkpoints.finished.append(path)
            path = None
        if checkpoints is not checkpoint:
            checkpoints.remove_finished()
    seconds = time.monotonic() - control.started
    result = replace(result, found=tuple(sorted(found.items())), seconds=seconds, run_file=path)
    if result.ending == "interrupted":
        raise Interrupted(result)
    return result


def search_until_interrupted(problem: Problem, **options: Any) -> Result:
    """As `search`, but Ctrl-C shows only in the result's `ending`."""
    try:
        return search(problem, **options)
    except Interrupted as interruption:
        return interruption.result
