"""Results on standard output, messages on standard error."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from qlp.cli.outputs import is_file
from qlp.errors import QlpError
from qlp.files import write_text, writing

_SILENT_SECONDS = 1.5


def silence(descriptor: int) -> None:
    """Send the rest of a stream nowhere, or Python would fail again on flushing it at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def say(message: str) -> None:
    """Tell the user something that is not a result. If no one is listening, the work goes on."""
    try:
        click.echo(message, err=True)
    except OSError:
        silence(2)


@contextmanager
def announced(message: str) -> Iterator[None]:
    """Say what the block is doing, unless it is soon done."""
    timer = threading.Timer(_SILENT_SECONDS, say, [message])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def encoded(lines: Iterable[str]) -> Iterator[bytes]:
    """The lines as they are written to a file."""
    return (f"{line}\n".encode(errors="backslashreplace") for line in lines)


def print_lines(lines: Iterable[str], output: Path | None = None) -> bool:
    """Print the lines, or write them to a file. Says whether all were taken.

    A reader that has seen enough, as `head` does, changes no answer.
    """
    try:
        if output and is_file(output):
            with writing(output) as file:
                file.writelines(encoded(lines))
        else:
            sys.stdout.writelines(f"{line}\n" for line in lines)
            sys.stdout.flush()
    except BrokenPipeError:
        if not is_file(output):
            silence(1)
        return False
    return True


def write_configs(folder: Path, configs: Iterable[tuple[str, str]]) -> None:
    """Write each text under its name. A file that holds something else stays."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise QlpError(f"cannot create {folder}: {error.strerror}") from None
    for name, text in configs:
        path = folder / f"{name}.toml"
        if path.exists() and path.read_text(errors="replace") != text:
            say(f"{path} exists already, and was left as it is")
        else:
            write_text(path, text)
