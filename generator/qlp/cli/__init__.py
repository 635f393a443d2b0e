"""The command line: arguments and printing only. Commands import what they need when they run."""

import io
import os
import signal
import sys
from typing import NoReturn

import click

from qlp.cli import pairs, problems, searches
from qlp.errors import NoPairError, QlpError


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="qlp")
def qlp() -> None:
    """Find quaternary Legendre pairs.

    PROBLEM is CONFIG.toml (with --length L if the config leaves it open), or --length L [--family NAME], or
    --prime P. FILE holds pairs; - is standard input.
    """


for _command in (*searches.COMMANDS, *problems.COMMANDS, *pairs.COMMANDS):
    qlp.add_command(_command)


def run(arguments: list[str]) -> int:
    """Run a command and return its exit code."""
    try:
        code = qlp.main(arguments, "qlp", standalone_mode=False)
        sys.stdout.flush()
        return int(code or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("qlp: interrupted", err=True)
        return 130
    except MemoryError:
        click.echo("qlp: out of memory", err=True)
        return 2
    except (QlpError, OSError) as error:
        if isinstance(error, OSError):  # or Python would fail again on flushing the output at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        click.echo(f"qlp: {error}", err=True)
        return 1 if isinstance(error, NoPairError) else 2


def main() -> NoReturn:
    """The `qlp` program."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on the cores that the search needs
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    sys.exit(run(sys.argv[1:]))
