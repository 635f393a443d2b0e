"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli import INTERRUPTED
from qlp.cli.outputs import check_output
from qlp.cli.printing import say
from qlp.errors import QlpError
from qlp.files import printable
from qlp.lengths import MAX_LENGTH, parse_lengths

if TYPE_CHECKING:
    from qlp.config.problem import Problem

Command = Callable[..., int | None]
EXIT_CODES = {"finished": 0, "first": 0, "time-limit": 3, "unfinished": 3, "interrupted": INTERRUPTED}
FILE = click.Path(path_type=Path, readable=False)


def why_unfinished(code: int) -> str:
    """What one of those exit codes means, if it is not 0."""
    return "interrupted" if code == INTERRUPTED else "the time limit was reached"


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several decorators as one."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def lengths_in(context: click.Context, parameter: click.Parameter, text: str | None) -> list[int] | None:
    """The callback of a list of lengths."""
    try:
        return None if text is None else parse_lengths(text)
    except QlpError as error:
        raise click.BadParameter(str(error)) from None


def _settings(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in text for text in texts):
        raise click.BadParameter("write it as NAME=VALUE")
    return {name.strip(): value for name, value in (text.split("=", 1) for text in texts)}


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
set_option = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", callback=_settings, help="Override a parameter."
)
paf_sum_option = click.option(
    "--paf-sum",
    type=int,
    metavar="N",
    help="What the PAFs add up to: 0 for periodic Golay pairs, 2 for D-optimal ones.  [default: -2]",
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"
)
memory_option = click.option("--memory", metavar="SIZE", help="Memory to stay within, such as 4G.  [default: half]")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
running_options = together(
    click.option("--first", is_flag=True, help="Stop at the first pair."),
    jobs_option,
    memory_option,
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop then, keeping what was done."),
)
ladder_options = together(
    click.option("--ladder", metavar="LENGTHS", help="Use this ladder, such as 19,38,76s, instead of choosing one."),
    click.option("--without", multiple=True, metavar="RULE", help="Switch off a pruning rule, to cross-check."),
    click.option("--keep", type=FILE, metavar="FILE.c", help="Search only the rows that this body of keep_row keeps."),
)
method_options = together(
    click.option(
        "--method", type=click.Choice(["auto", "direct"]), default="auto", help="direct is the paper's own scan."
    ),
    ladder_options,
)


def config_or_family(config: str | None, family: str | None) -> str:
    """The path or the built-in name to load."""
    if config and family:
        raise QlpError("give a config or --family, not both")
    return config or family or "unrestricted"


def named_problem(
    config: str | None,
    length: int | None,
    family: str | None,
    prime: int | None,
    settings: dict[str, str],
    paf_sum: int | None,
) -> Problem:
    """The problem that the PROBLEM arguments name."""
    from qlp.algebra.numbers import is_prime
    from qlp.config.load import load_config

    if prime is not None:
        if config or family or length is not None:
            raise QlpError("--prime names the whole problem: give it no config, --family or --length")
        if prime <= MAX_LENGTH and (prime == 2 or not is_prime(prime)):
            raise QlpError(f"--prime needs an odd prime, and {prime} is not one")
        return load_config("legendre-seed", 2 * prime, settings, paf_sum=paf_sum)
    if not config and not family and length is None:
        raise QlpError("name a problem: CONFIG.toml, or --length L [--family NAME], or --prime P")
    return warned(load_config(config_or_family(config, family), length, settings, paf_sum=paf_sum))


def warned(problem: Problem) -> Problem:
    """The problem, once the user has been told what is odd in its config."""
    for warning in problem.warnings:
        say(f"warning: {printable(problem.name)}: {warning}")
    return problem


PROBLEM_ARGUMENTS = ("config", "length", "family", "prime", "settings", "paf_sum")
problem_options = together(
    click.argument("config", required=False),
    click.option("--length", "-l", type=int, metavar="L", help="The length, for a family."),
    click.option("--family", metavar="NAME", help="A built-in family or a config's path.  [default: unrestricted]"),
    click.option("--prime", "-p", type=int, metavar="P", help="The legendre-seed family at length 2P."),
    paf_sum_option,
    set_option,
)


def takes_problem(command: Command) -> Command:
    """Give the command the PROBLEM arguments, loaded as `problem`."""

    @problem_options
    @wraps(command)
    def loading(**options: Any) -> int | None:
        named = {name: options.pop(name) for name in PROBLEM_ARGUMENTS}
        if options.get("output"):
            check_output(options["output"])
        return command(named_problem(**named), **options)

    return loading
