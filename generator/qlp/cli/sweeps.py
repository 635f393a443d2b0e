"""sweep."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli.options import (
    EXIT_CODES,
    FILE,
    json_option,
    lengths_in,
    paf_sum_option,
    running_options,
    set_option,
    warned,
)
from qlp.cli.outputs import beside, check_output, is_file
from qlp.cli.printing import print_lines, say
from qlp.cli.searches import kept_checkpoints
from qlp.files import build_dir, printable

if TYPE_CHECKING:
    from qlp.run.sweep import Sweep

_ROWS_ON_A_PAGE = 36  # of a table in LaTeX


def _line(row: Sequence[str]) -> str:
    return "{:>6} {:>8} {:>14} {:>10}  {}".format(*row).rstrip()


def _csv_lines(swept: Sweep) -> list[str]:
    import csv
    import io

    from qlp.formats.write import SWEEP_COLUMNS, format_lines

    writer = csv.writer(text := io.StringIO())
    writer.writerow(SWEEP_COLUMNS)
    for own in swept.rows:
        counts = [own.problem.length, str(own.complete).lower(), own.classes, own.pairs]
        solutions = "  ".join(f"{pair.a} {pair.b}" for pair in own.solutions)
        writer.writerow([*counts, round(own.seconds, 3), own.reason, solutions])
    return [*text.getvalue().splitlines(), *format_lines([], "csv", swept.paf_sum)]


def _latex_lines(swept: Sweep) -> Iterator[str]:
    yield f"% {printable(swept.family)}, paf_sum = {swept.paf_sum}"
    for start in range(0, len(swept.rows), _ROWS_ON_A_PAGE):
        yield from [""] * (start > 0)
        yield from (r"\begin{tabular}{rrrl}", r"\hline", r"Length & Classes & Pairs & Search \\", r"\hline")
        for own in swept.rows[start : start + _ROWS_ON_A_PAGE]:
            state = "ruled out" if own.reason else "complete" if own.complete else "not complete"
            yield rf"{own.problem.length} & {own.classes} & {own.pairs} & {state} \\"
        yield from (r"\hline", r"\end{tabular}")


def _lines(swept: Sweep, suffix: str) -> list[str]:
    from qlp.run.sweep import COLUMNS, row_of

    match suffix:
        case ".json":
            return [json.dumps(swept.fields(), indent=1)]
        case ".csv":
            return _csv_lines(swept)
        case ".tex":
            return list(_latex_lines(swept))
    return [_line(row) for row in (COLUMNS, *map(row_of, swept.rows))]


def _write(swept: Sweep, output: Path, suffix: str) -> bool:
    """Says whether all of it was taken."""
    check_output(output)  # again: the sweep may have taken days
    place = output if all(row.complete for row in swept.rows) else beside(output)
    if place != output:
        say(f"the sweep is not complete, so {output} is left as it is; this result is in {place}")
    return print_lines(_lines(swept, suffix), place)


@contextmanager
def _file_for_pairs(swept: Sweep) -> Iterator[Path]:
    """Where they are until they reach the user. If the block leaves such a file, this says where it is."""
    from qlp.run.checkpoint import name_for

    name = name_for("sweep", swept.problems[0].length, [problem.statement for problem in swept.problems])
    path = beside(build_dir() / f"{name}.json")
    try:
        yield path
    finally:
        if path.exists():
            say(f"the pairs are kept in {path}; --output names another file")


def _say_what_is_odd(swept: Sweep) -> None:
    for problem in swept.problems:
        warned(problem)
    if swept.skipped:
        say(f"skipped lengths {', '.join(map(str, swept.skipped))}")
        say("at length {}: {}".format(*next(iter(swept.skipped.items()))))


@click.command()
@click.option("--family", default="unrestricted", metavar="NAME", help="A built-in family or a config's path.")
@click.option(
    "--lengths", required=True, callback=lengths_in, metavar="FIRST..LAST[:STEP]", help="Also a list: 10,14,22."
)
@paf_sum_option
@set_option
@running_options
@click.option("--output", "-o", type=FILE, help="Also write a .json or .csv file with the pairs, or a .tex table.")
@json_option
def sweep(
    family: str,
    lengths: list[int],
    paf_sum: int | None,
    settings: dict[str, str],
    output: Path | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Search a family at each length: classes, pairs and time. The time limit is for each length."""
    from qlp.cli.progress import Progress
    from qlp.run.sweep import COLUMNS, Sweep, row_of

    if not is_file(output):
        output = None
    if output:
        check_output(output)
    suffix = (output.suffix.lower() if output else "") or ".json" * as_json
    swept = start = Sweep.of(family, lengths, settings, paf_sum)
    _say_what_is_odd(start)
    if not as_json:
        print_lines([_line(COLUMNS)])
    with (
        kept_checkpoints() as checkpoints,
        _file_for_pairs(start) as kept,
        closing(Progress(shows_pairs=False)) as watcher,
    ):
        for swept in start.stages(checkpoint=checkpoints, watcher=watcher, **options):
            watcher.close()
            if not as_json:
                print_lines([_line(row_of(swept.rows[-1]))])
                if swept.solutions:
                    print_lines(_lines(swept, ".json"), kept)
                checkpoints.remove_finished()
        are_pairs_given = as_json and print_lines(_lines(swept, ".json"))
        if output:
            are_pairs_given |= _write(swept, output, suffix) and suffix in (".json", ".csv")
        if are_pairs_given:
            checkpoints.remove_finished()
            kept.unlink(missing_ok=True)
    return EXIT_CODES[swept.ending]


COMMANDS = (sweep,)
