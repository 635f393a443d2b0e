"""seeds."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli.options import (
    EXIT_CODES,
    FILE,
    PROBLEM_ARGUMENTS,
    config_or_family,
    jobs_option,
    json_option,
    lengths_in,
    memory_option,
    named_problem,
    problem_options,
    why_unfinished,
)
from qlp.cli.outputs import beside, check_output, is_file, would_be_replaced
from qlp.cli.printing import announced, print_lines, say, write_configs
from qlp.errors import QlpError
from qlp.files import printable
from qlp.version import VERSION

if TYPE_CHECKING:
    from qlp.seeding.survey import Survey


def _asked_for(lengths: list[int] | None, named: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `seeds` that name the problem, or the family."""
    if lengths is None:
        return {"problem": named_problem(**named)}
    if named["length"] is not None or named["prime"] is not None:
        raise QlpError("--lengths takes the place of --length and --prime: give only one of them")
    family = config_or_family(named["config"], named["family"])
    return {"problem": family, "lengths": lengths, "settings": named["settings"], "paf_sum": named["paf_sum"]}


def _lines(survey: Survey, form: str, every: bool, cited: bool = False) -> Iterator[str]:
    """In any form but JSON they are comments, but for the pairs: `qlp verify` reads it."""
    from qlp.config.load import bare_config
    from qlp.formats.write import comment, format_lines, json_lines
    from qlp.seeding.survey import COLUMNS
    from qlp.tables import aligned

    if form == "json":
        yield from json_lines(survey.facts(), (json.dumps(seed.fields()) for seed in survey.seeds), "seeds")
        return
    yield from format_lines(survey.solutions, form, survey.paf_sum)
    if cited:
        yield comment(f"{survey.digest}, by qlp {VERSION}, from this config:", form)
        yield from (comment(f"  {printable(line)}", form) for line in bare_config(survey.problem).splitlines() if line)
    table = aligned([COLUMNS, *rows]) if (rows := survey.rows(every)) else ()
    for line in (survey.title, *survey.pattern_lines(), *table, *survey.remarks(every), repr(survey)):
        yield comment(line, form)


def _holds_more(output: Path, survey: Survey) -> bool:
    """Whether it has a result for the same list, which this one may fall short of."""
    from qlp.formats.read import read_pairs

    if not would_be_replaced(output) or survey.digest.encode() not in output.read_bytes():
        return False
    with suppress(QlpError):  # it has no pair
        if len(read_pairs(output)) > len(survey.solutions):
            return True
    return survey.ending != "finished"


def _write(survey: Survey, output: Path, form: str) -> None:
    from qlp.formats.write import SUFFIXES

    check_output(output)  # again: the work may have taken days
    place = beside(output) if _holds_more(output, survey) else output
    print_lines(_lines(survey, SUFFIXES.get(output.suffix.lower(), form), every=True, cited=True), place)
    if place != output:
        say(f"{output} may hold more of this work, and was left as it is; this result is in {place}")


def _configs(survey: Survey) -> Iterator[tuple[str, str]]:
    if survey.formulas is not None:
        yield from ((f"pattern-{number}", own.config) for number, own in enumerate(survey.formulas, 1))
        return
    for number, seed in enumerate(survey.seeds, 1):
        for member, config in enumerate(seed.configs, 1):
            yield f"seed-{number}-l{seed.length}" + f"-member-{member}" * (member > 1), config


@click.command("seeds")
@problem_options
@click.option("--entries", required=True, metavar="M", help="A divisor of l, or an expression such as l/2.")
@click.option(
    "--cyclotomic", type=click.IntRange(min=1), metavar="E", help="Only seeds constant on classes of order E."
)
@click.option("--lengths", callback=lengths_in, metavar="FIRST..LAST[:STEP]", help="Find what holds at many lengths.")
@click.option("--lift", is_flag=True, help="Seek pairs above each seed: for about 10 core-seconds, or until the limit.")
@click.option("--all", "every", is_flag=True, help="With --lengths, show every seed, and not only the patterns.")
@jobs_option
@memory_option
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop then, and print what was done.")
@click.option("--configs", type=FILE, metavar="FOLDER", help="Write each seed's config there; or each formula's.")
@click.option("--output", "-o", type=FILE, help="Also write the result to this file.")
@json_option
def seeds_command(
    lengths: list[int] | None, every: bool, configs: Path | None, output: Path | None, as_json: bool, **options: Any
) -> int:
    """List the seeds of PROBLEM: the compressions to M entries that a pair can have. Name them, and lift them."""
    from qlp.cli.progress import Progress
    from qlp.seeding.seeds import seeds

    if output:
        check_output(output)
    if configs and not (configs.is_dir() or (configs.parent.is_dir() and not configs.exists())):
        raise QlpError(f"cannot create the folder {configs}")
    asked = _asked_for(lengths, {name: options.pop(name) for name in PROBLEM_ARGUMENTS})
    with closing(Progress(shows_pairs=False)) as watcher:
        survey = seeds(watcher=watcher, **asked, **options)
    if (code := EXIT_CODES[survey.ending]) and survey.ending != "unfinished":  # an error has said why
        say(why_unfinished(code))
    form = "json" if as_json else "words"
    with announced("writing out the seeds"):
        try:
            if output and is_file(output):
                _write(survey, output, form)
        finally:
            print_lines(_lines(survey, form, every))
        if configs:
            write_configs(configs, _configs(survey))
    return code or (0 if survey.complete else EXIT_CODES["unfinished"])


COMMANDS = (seeds_command,)
