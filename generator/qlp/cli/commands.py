"""The commands as one program, and the exit codes of errors."""

import io
import os
import sys
from contextlib import suppress

import click

from qlp.cli import INTERRUPTED, audits, explorations, pairs, problems, searches, seeds, sweeps
from qlp.cli.printing import say, silence
from qlp.errors import NoPairError, QlpError
from qlp.version import VERSION


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION)
def qlp() -> None:
    """Find quaternary and binary Legendre pairs; with --paf-sum, also periodic Golay and D-optimal pairs.

    PROBLEM is CONFIG.toml (with --length L if the config leaves it open), or --length L [--family NAME], or
    --prime P. FILE holds pairs; - is standard input.
    """


for _module in (searches, sweeps, seeds, audits, explorations, problems, pairs):
    for _command in _module.COMMANDS:
        qlp.add_command(_command)


def run(arguments: list[str]) -> int:
    """Run a command and return its exit code."""
    try:
        code = qlp.main(arguments, "qlp", standalone_mode=False)
        sys.stdout.flush()
        return int(code or 0)
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        say("qlp: interrupted")
        return INTERRUPTED
    except MemoryError:
        say("qlp: out of memory")
        return 2
    except (QlpError, OSError) as error:
        if isinstance(error, OSError):
            silence(1)
        say(f"qlp: {error}")
        return 1 if isinstance(error, NoPairError) else 2


def open_streams() -> None:
    """Make standard output and standard error safe to write to."""
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:  # it was closed, and the next file to be opened would take its number
            silence(descriptor)
            setattr(sys, name, os.fdopen(descriptor, "w", closefd=False))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
