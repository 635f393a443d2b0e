"""explore."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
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
    scheduler_option,
    why_unfinished,
)
from qlp.cli.printing import print_lines, say
from qlp.errors import QlpError
from qlp.files import write_text

if TYPE_CHECKING:
    from qlp.exploring.exploration import Exploration


def _lines(exploration: Exploration, every: bool) -> Iterator[str]:
    """Comments, but for the pairs: `qlp verify` reads it. The table comes after those, so that it stays in view."""
    from qlp.exploring.exploration import COLUMNS
    from qlp.formats.write import format_lines

    yield from format_lines(exploration.solutions, "words", exploration.paf_sum)
    rows = [COLUMNS, *exploration.rows(every)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, family in rows:
        yield "# " + "  ".join([*map(str.rjust, cells, widths), family])
    yield from (f"# {remark}" for remark in exploration.remarks(every))
    yield f"# explored: {exploration.summary}"


def _write_configs(exploration: Exploration, folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise QlpError(f"cannot create {folder}: {error.strerror}") from None
    for number, own in enumerate(exploration.families, 1):
        path = (
            folder / f"{number}-l{own.length}-{'-'.join(re.findall(r'[0-9]+|conj', own.family))[:60] or 'rules'}.toml"
        )
        if path.exists() and path.read_text(errors="replace") != own.config:
            say(f"{path} exists already, and was left as it is")
        else:
            write_text(path, own.config)


@click.command("explore")
@click.argument("lengths", callback=lengths_in)
@click.option("--binary", is_flag=True, help="Pairs of +1 and -1, at the lengths that can have them.")
@paf_sum_option
@click.option("--list", "list_only", is_flag=True, help="Rank the families without searching.")
@click.option("--sample", is_flag=True, help="As --list, with the best families timed by samples, as in plan.")
@click.option("--all", "every", is_flag=True, help="Show every family, and not only the best few.")
@click.option("--known", is_flag=True, help="Start from the ledger that ships with qlp.")
@click.option("--family", multiple=True, metavar="NAME", help="Only this family, named as in the table.")
@click.option("--under", type=float, metavar="SECONDS", help="Search only families that need less on one core.")
@click.option("--above", type=float, metavar="CHANCE", help="Search only families with more for each core-hour.")
@click.option("--recheck", is_flag=True, help="Search again where the ledger lacks an audit's plan, or classes.")
@running_options
@scheduler_option
@click.option("--ledger", type=FILE, help="Record each outcome here, and go on from what it holds.")
@click.option("--merge", type=FILE, multiple=True, help="First take in this other ledger.")
@click.option("--configs", type=FILE, metavar="FOLDER", help="Write each family's config there, under its number.")
@json_option
def explore_command(lengths: list[int], every: bool, configs: Path | None, as_json: bool, **options: Any) -> int:
    """Rank the families of rules at LENGTHS (70, 28..68:2 or 70,76) by chance for each core-hour, and search them."""
    from qlp.cli.progress import Progress
    from qlp.exploring.explore import explore
    from qlp.formats.write import json_lines

    with closing(Progress()) as watcher:
        exploration = explore(lengths, watcher=watcher, **options)
    if code := EXIT_CODES[exploration.ending]:
        hint = f"; run the same command to go on from {exploration.ledger}" if exploration.ledger else ""
        say(why_unfinished(code) + hint)
    elif exploration.ledger and not options["ledger"]:
        say(f"the outcomes are kept in {exploration.ledger}, for --ledger or --merge")
    print_lines(json_lines(exploration.fields(), exploration.solutions) if as_json else _lines(exploration, every))
    if configs:
        _write_configs(exploration, configs)
    return code or int(any(own.is_in_trouble for own in exploration.families))


COMMANDS = (explore_command,)
