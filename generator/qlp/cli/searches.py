"""search, status and merge."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli.options import (
    EXIT_CODES,
    FILE,
    json_option,
    method_options,
    running_options,
    scheduler_option,
    takes_problem,
    together,
    why_unfinished,
)
from qlp.cli.outputs import check_output
from qlp.cli.printing import say

if TYPE_CHECKING:
    from qlp.config.problem import Problem
    from qlp.run.checkpoint import Checkpoints
    from qlp.run.result import Result

_result_options = together(
    click.option("--expand", is_flag=True, help="List every pair, not one per class."),
    click.option("--output", "-o", type=FILE, help="Also write the result to this file."),
    json_option,
)


def _shard(context: click.Context, parameter: click.Parameter, text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)):
        raise click.BadParameter("write it as K/N, such as 3/16")
    return int(match[1]), int(match[2])


@contextmanager
def kept_checkpoints() -> Iterator[Checkpoints]:
    """If the block leaves a finished one, because its result did not reach the user, this says where it is."""
    from qlp.run.checkpoint import Checkpoints

    with closing(Checkpoints()) as checkpoints:
        try:
            yield checkpoints
        finally:
            for path in checkpoints.finished:
                say(f"the result is kept in {path}; the same command, or qlp status on that file, prints it")


def _seconds_left(result: Result, time_limit: float | None) -> float:
    if result.ending == "interrupted":
        return 0
    return inf if time_limit is None else time_limit - result.seconds


def _say_where_it_stands(result: Result, is_unnamed_shard: bool) -> None:
    if code := EXIT_CODES[result.ending]:
        hint = f"; run the same command again to resume from {result.run_file}" if result.run_file else ""
        say(why_unfinished(code) + hint)
    elif is_unnamed_shard and result.ending == "finished" and result.run_file:
        say(f"this shard is kept in {result.run_file}; give it to qlp merge, with those of the other shards")


@click.command("search")
@takes_problem
@running_options
@click.option("--run", type=FILE, help="Create or resume this run file.")
@click.option("--shard", default="1/1", metavar="K/N", callback=_shard, help="Search part K of N.")
@scheduler_option
@click.option("--checkpoint/--no-checkpoint", default=True, help="Without --run, keep a checkpoint to resume.")
@click.option("--audit", is_flag=True, help="Then plant pairs in the search, and see that it recovers them.")
@method_options
@_result_options
def search_command(
    problem: Problem, expand: bool, output: Path | None, as_json: bool, checkpoint: bool, **options: Any
) -> int:
    """Search PROBLEM to the end and print one pair per class."""
    from qlp.cli.progress import Progress
    from qlp.cli.results import Report
    from qlp.run.search import search_until_interrupted

    is_unnamed_shard = options["shard"][1] > 1 and not options["run"]
    if is_unnamed_shard and not checkpoint:
        say("with --no-checkpoint and no --run, this shard will leave nothing to merge")
    with kept_checkpoints() as checkpoints:
        with closing(Progress()) as watcher:
            result = search_until_interrupted(
                problem, watcher=watcher, checkpoint=checkpoint and checkpoints, **options
            )
        _say_where_it_stands(result, is_unnamed_shard)
        report = Report(result, expand, as_json, _seconds_left(result, options["time_limit"]))
        try:
            report.deliver(output)
        finally:
            if report.is_delivered:
                checkpoints.remove_finished()
    code = EXIT_CODES[result.ending] or (EXIT_CODES["time-limit"] if report.cut_at else 0)
    if result.audit is not None and options["audit"]:
        from qlp.auditing.report import audit_lines

        for line in audit_lines(result.audit):
            say(line)
        return code or int(not result.audit)
    return code


def _report_runs(runs: tuple[Path, ...], expand: bool, output: Path | None, as_json: bool) -> Result:
    from qlp.cli.results import Report
    from qlp.run.merge import merge

    if output:
        check_output(output)
    result = merge(runs)
    if result.assumed_sums:
        say(
            "this run searched at the sums {} and {} alone, and the config allows others: this says nothing of "
            "those. Run the search again to cover them".format(*result.assumed_sums)
        )
    if result.doubt:
        say(f"{result.doubt}. The classes found stand; run the search again to be sure that there are no others")
    if result.missing_shards:
        say(f"missing or unfinished shards: {', '.join(result.missing_shards)}")
    if result.plans > 1 and not result.complete:
        say(f"the units belong to {result.plans} different plans and cannot be added up; the furthest plan is shown")
    Report(result, expand, as_json).deliver(output)
    return result


@click.command()
@click.argument("run", type=FILE)
@_result_options
def status(run: Path, **options: Any) -> None:
    """Progress and results of a run file, which may be in use."""
    _report_runs((run,), **options)


@click.command()
@click.argument("runs", type=FILE, nargs=-1, required=True)
@_result_options
def merge(runs: tuple[Path, ...], **options: Any) -> int:
    """The joint result of the run files of several shards."""
    return EXIT_CODES[_report_runs(runs, **options).ending]


COMMANDS = (search_command, status, merge)
