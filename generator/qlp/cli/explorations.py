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
from qlp.cli.printing import print_lines, say, write_configs

if TYPE_CHECKING:
    from qlp.exploring.exploration import Exploration


def _lines(exploration: Exploration, every: bool) -> Iterator[str]:
    """Comments, but for the pairs: `qlp verify` reads it. The table comes after those, so that it stays in view."""
    from qlp.exploring.exploration import COLUMNS
    from qlp.formats.write import format_lines
    from qlp.tables import aligned

    yield from format_lines(exploration.solutions, "words", exploration.paf_sum)
    yield from (f"# {line}" for line in aligned([COLUMNS, *exploration.rows(every)]))
    yield from (f"# {remark}" for remark in exploration.remarks(every))
    yield f"# explored: {exploration.summary}"


def _configs(exploration: Exploration) -> Iterator[tuple[str, str]]:
    for number, own in enumerate(exploration.families, 1):
        rules = "-".join(re.findall(r"[0-9]+|conj", own.family))[:60]
        yield f"{number}-l{own.length}-{rules or 'rules'}", own.config


@click.command("explore")
@click.argument("lengths", callback=lengths_in)
@click.option("--binary", is_flag=True, help="Pairs of +1 and -1, at the lengths that can have them.")
@paf_sum_option
@click.option("--list", "--sample", "list_only", is_flag=True, help="Rank and time the families, and search none.")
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
    from qlp.formats.write import json_lines, solution_text

    with closing(Progress()) as watcher:
        exploration = explore(lengths, watcher=watcher, **options)
    if code := EXIT_CODES[exploration.ending]:
        hint = f"; run the same command to go on from {exploration.ledger}" if exploration.ledger else ""
        say(why_unfinished(code) + hint)
    elif exploration.ledger and not options["ledger"]:
        say(f"the outcomes are kept in {exploration.ledger}, for --ledger or --merge")
    if as_json:
        print_lines(json_lines(exploration.fields(), map(solution_text, exploration.solutions)))
    else:
        print_lines(_lines(exploration, every))
    if configs:
        write_configs(configs, _configs(exploration))
    return code or int(any(own.is_in_trouble for own in exploration.families))


COMMANDS = (explore_command,)
