"""plan, generate, new and families."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qlp.cli.options import FILE, jobs_option, json_option, memory_option, method_options, takes_problem
from qlp.cli.printing import duration, print_lines, say
from qlp.errors import QlpError

if TYPE_CHECKING:
    from qlp.config.problem import Problem


@click.command()
@takes_problem
@method_options
@jobs_option
@memory_option
@json_option
def plan(
    problem: Problem,
    method: str,
    ladder: str | None,
    without: tuple[str, ...],
    jobs: int | None,
    memory: str | None,
    as_json: bool,
) -> None:
    """What PROBLEM implies, how it will be searched, and about how long that takes."""
    from qlp.codegen.kernel import StopFlag
    from qlp.files import printable
    from qlp.plan import describe
    from qlp.plan.analysis import analyse
    from qlp.run.machine import cores
    from qlp.run.prepare import ladders_for, prepare

    analysis = analyse(problem, without)
    fields = {"length": problem.length, "feasible": not analysis.reason, "eligible_psd": analysis.eligible_psd}
    lines = [
        f"{printable(problem.name)}, length {problem.length}"
        + (f": {problem.description}" if problem.description else ""),
        "",
    ]
    if analysis.reason:
        fields |= {"estimated_seconds": 0, "reason": analysis.reason}
        lines.append(analysis.reason)
    else:
        prepared, jobs = prepare(analysis, ladders_for(analysis, method, ladder), StopFlag()), jobs or cores()
        schedule, bits = prepared.schedule, sum(shape.free for shape in analysis.shapes)
        fields |= {
            "estimated_seconds": float(f"{prepared.seconds(jobs):.3g}"),
            "estimate_is_lower_bound": schedule.at_least,
            "jobs": jobs,
            "free_signs": bits,
            "ladder": str(prepared.plan.ladder) if prepared.plan.ladder else None,
            "units": schedule.units,
        }
        units = (
            describe.counted(schedule.units, "unit")
            if schedule.units < 1e15
            else f"2^{schedule.units.bit_length()} units"
        )
        about = "at least" if schedule.at_least else "about"
        lines += [*describe.assumptions(analysis), f"Space: 2^{bits} choices of the free signs", ""]
        lines += [*describe.method(prepared.plan), ""]
        lines.append(
            f"Time: {about} {duration(prepared.seconds(jobs))} on {describe.counted(jobs, 'core')}, in {units}"
        )
    print_lines([json.dumps(fields)] if as_json else lines)


@click.command()
@takes_problem
@method_options
@click.option("--output", "-o", type=FILE, help="The file to write; - prints the C.")
@json_option
def generate(
    problem: Problem, method: str, ladder: str | None, without: tuple[str, ...], output: Path | None, as_json: bool
) -> None:
    """Write the C program that searches PROBLEM, and print its path."""
    from qlp.codegen.kernel import StopFlag
    from qlp.codegen.render import file_stem, render
    from qlp.files import build_dir
    from qlp.plan.analysis import analyse
    from qlp.run.prepare import ladders_for, plan_with, prepare

    analysis = analyse(problem, without)
    ladders = ladders_for(analysis, method, ladder)
    chosen = None
    if analysis.reason:
        say(analysis.reason)
    elif len(ladders) > 1:
        try:
            chosen = prepare(analysis, ladders, StopFlag()).plan
        except QlpError as error:
            say(f"the ladders could not be sampled, so the likeliest is used: {error}")
    chosen = chosen or plan_with(analysis, ladders[0])
    output = output or build_dir() / f"{file_stem(chosen)}.c"
    print_lines(render(chosen).splitlines(), output)
    if str(output) != "-":
        click.echo(json.dumps({"path": str(output)}) if as_json else output)


@click.command()
@takes_problem
@click.option("--output", "-o", type=FILE, help="The file to create.  [default: print the config]")
def new(problem: Problem, output: Path | None) -> None:
    """Write a commented, self-contained config for PROBLEM to start from."""
    if output and str(output) != "-" and output.is_file() and output.stat().st_size:
        raise QlpError(f"{output} exists already; remove it or choose another name")
    print_lines(problem.config.removesuffix("\n").split("\n"), output)
    if output and str(output) != "-":
        click.echo(output)


@click.command("families")
@json_option
def families_command(as_json: bool) -> None:
    """List the built-in families."""
    from qlp.config.load import families, parse_toml

    rows = [
        {
            "name": name,
            "description": parse_toml(path.read_text(encoding="utf-8")).get("description", ""),
            "path": str(path),
        }
        for name, path in families().items()
    ]
    width = max(len(row["name"]) for row in rows)
    print_lines(
        [json.dumps({"families": rows}, indent=1)]
        if as_json
        else (f"{r['name']:{width}}  {r['description']}" for r in rows)
    )


COMMANDS = (plan, generate, new, families_command)
