"""plan, generate, new and families."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli.options import (
    FILE,
    jobs_option,
    json_option,
    memory_option,
    method_options,
    named_problem,
    problem_options,
    takes_problem,
)
from qlp.cli.outputs import check_output, is_file, would_be_replaced
from qlp.cli.printing import announced, print_lines, say
from qlp.errors import NoPairError, QlpError

if TYPE_CHECKING:
    from qlp.analysis.sums import Cases
    from qlp.config.problem import Problem


@click.command()
@takes_problem
@method_options
@jobs_option
@memory_option
@json_option
def plan(problem: Problem, as_json: bool, **options: Any) -> None:
    """What PROBLEM implies, how it will be searched, and about how long that takes."""
    from qlp.tune.outlook import plan as outlook_of

    with announced("analysing the config, then compiling and sampling its search"):
        outlook = outlook_of(problem, **options)
    print_lines([json.dumps(outlook.fields()) if as_json else str(outlook)])


def _paths(cases: Cases, numbers: range, is_direct: bool, engine: bool, output: Path | None) -> list[Path]:
    """Where the files of these cases go."""
    from qlp.codegen.render import stem_of
    from qlp.files import build_dir

    if output:
        return [output.with_stem(f"{output.stem}-case-{n + 1}") if n > numbers[0] else output for n in numbers]
    stems = (stem_of(cases.problem, is_direct and not cases.reason, n) for n in numbers)
    return [build_dir() / f"{stem}{'' if engine else '-no-engine'}.c" for stem in stems]


@click.command()
@takes_problem
@method_options
@click.option("--engine/--no-engine", default=True, help="Without it, only the part that belongs to this search.")
@click.option("--case", type=click.IntRange(min=1), metavar="N", help="Only this one of several choices of sums.")
@click.option("--output", "-o", type=FILE, help="The file to write; - prints the C.")
@json_option
def generate(problem: Problem, engine: bool, case: int | None, output: Path | None, as_json: bool, **how: Any) -> None:
    """Write the C program that searches PROBLEM, and print its path."""
    from qlp.analysis.sums import cases_of
    from qlp.codegen.keep import private_rule
    from qlp.codegen.render import render_nothing, stem_of
    from qlp.files import open_descriptor
    from qlp.tune.model import best_ladders
    from qlp.tune.prepare import rendered, to_search

    with announced("analysing the config, and choosing a ladder"):
        cases = cases_of(problem, how["without"], private_rule(how["keep"], how["method"]))
        cases, ladders = to_search(cases, how["method"], how["ladder"])
        ladders = best_ladders(cases.searched) if ladders is None else ladders
    count = len(ladders) or 1
    if case and case > count:
        raise QlpError(f"there is no case {case}: the config has {count}")
    is_stream = output is not None and (not is_file(output) or open_descriptor(output) is not None)
    if cases.reason:
        say(cases.reason)
    elif count > 1 and not case:
        rest = "each has a file, and a search needs all"
        rest = "this is the first, and --case gives the others" if is_stream else rest
        say(f"the config leaves {count} different choices of sums: {rest}")
    numbers = range((case or 1) - 1, case or (1 if is_stream else count))
    paths = _paths(cases, numbers, how["method"] == "direct", engine, output)
    for path in paths:
        check_output(path)
    with announced("writing the C"):
        for number, path in zip(numbers, paths, strict=True):
            name = None if not engine else f"{stem_of(problem)}.c" if is_stream else path.name
            program = render_nothing(cases, name) if cases.reason else rendered(cases, number, ladders[number], name)[1]
            print_lines((program.source if engine else program.own_part).removesuffix("\n").split("\n"), path)
    if is_file(paths[0]):
        fields = {"path": str(paths[0]), "paths": list(map(str, paths)), "paf_sum": problem.paf_sum}
        print_lines([json.dumps(fields)] if as_json else map(str, paths))


def _config_to_start_from(source: str | None, named: dict[str, Any]) -> str:
    from qlp.config.describe_pair import config_of_pair
    from qlp.config.write import config_text
    from qlp.formats.read import read_entries

    if all(value in (None, {}) for name, value in named.items() if name != "paf_sum"):
        if source is None:
            return config_text({} if named["paf_sum"] is None else {"paf_sum": named["paf_sum"]})
        if not (entries := read_entries(source, note=say, paf_sum=named["paf_sum"])):
            raise QlpError(f"{source} holds no pair")
        if not entries[0].verdict:
            raise NoPairError(f"the first pair of {source}, read as {entries[0].how}, is {entries[0].verdict}")
        return config_of_pair(entries[0].pair, entries[0].verdict.paf_sum)
    if source is not None:
        raise QlpError("give --from FILE or a problem, not both")
    return named_problem(**named).config


@click.command()
@problem_options
@click.option("--from", "source", metavar="FILE", help="State the structure of this file's first pair.")
@click.option("--output", "-o", type=FILE, help="The file to create.  [default: print the config]")
def new(source: str | None, output: Path | None, **named: Any) -> None:
    """Write a commented config to start from: a blank one, that of PROBLEM, or one that finds a pair again."""
    if output:
        check_output(output)
        if would_be_replaced(output):
            raise QlpError(f"{output} exists already; remove it or choose another name")
    print_lines(_config_to_start_from(source, named).removesuffix("\n").split("\n"), output)
    if is_file(output):
        print_lines([str(output)])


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
