"""Results on standard output, messages on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qlp.files import printable, replacing

if TYPE_CHECKING:
    from qlp.run.result import Result


def say(message: str) -> None:
    """Tell the user something that is not a result."""
    click.echo(message, err=True)


def print_lines(lines: Iterable[str], output: Path | None = None) -> None:
    """Print the lines, or write them to a file."""
    if output is None or str(output) == "-":
        sys.stdout.writelines(f"{line}\n" for line in lines)
        return
    with replacing(output) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds:.2f} s"


def percent(share: float) -> str:
    """A share that is never rounded up to 100%."""
    return f"{int(share * 1000) / 10:g}%"


def summary(result: Result) -> str:
    """One line on how much was covered and what was found."""
    from qlp.plan.describe import counted

    state = {"first": "stopped at the first pair", "finished": "shard finished"}.get(result.ending, "unfinished")
    state = "complete" if result.complete else f"{state} ({percent(result.share)} of the units done)"
    counts = f"{counted(result.pairs, 'pair')}, {counted(result.classes, 'class')}"
    return f"{printable(result.problem.name)}, length {result.problem.length}: {state}, {counts}"


def result_fields(result: Result) -> dict[str, object]:
    """The JSON of a result, but for its solutions."""
    fields: dict[str, object] = {
        "length": result.problem.length,
        "complete": result.complete,
        "pairs": result.pairs,
        "classes": result.classes,
        "units": result.units,
        "units_done": result.units_done,
    }
    if result.reason:
        fields["reason"] = result.reason
    if result.missing_shards:
        fields["missing_shards"] = result.missing_shards
    return fields


def _result_lines(result: Result, expand: bool, form: str) -> Iterator[str]:
    from qlp.formats.write import format_lines, json_lines

    pairs = result.expand() if expand else result.solutions
    if form == "json":
        yield from json_lines(result_fields(result), pairs)
        return
    yield from format_lines(pairs, form)
    yield from (f"{'%' if form == 'latex' else '#'} {line}" for line in (summary(result), result.reason) if line)


def print_result(result: Result, expand: bool, as_json: bool, output: Path | None) -> None:
    """Print a result. With an output file, its suffix picks the form, and the terminal gets one pair per class."""
    from qlp.formats.write import SUFFIXES

    form, to_file = "json" if as_json else "words", output is not None and str(output) != "-"
    print_lines(_result_lines(result, expand and not to_file, form))
    if output and to_file:
        print_lines(_result_lines(result, expand, SUFFIXES.get(output.suffix.lower(), form)), output)
