"""What an output file may not replace: an input of the command, a run file, or a ledger."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

import click

from qlp.errors import QlpError
from qlp.files import decode, open_descriptor

_HEAD_BYTES = 1 << 16


def is_file(output: Path | None) -> bool:
    """Whether an --output names anything but standard output."""
    return output is not None and str(output) != "-"


def would_be_replaced(output: Path) -> bool:
    """Whether it is a file with something in it. A device, or a file that the shell has opened, is only written to."""
    return is_file(output) and output.is_file() and output.stat().st_size > 0 and open_descriptor(output) is None


def beside(output: Path) -> Path:
    """The output, if nothing would be replaced; or else a new file with a number in its name."""
    if not would_be_replaced(output):
        return output
    numbered = (output.with_stem(f"{output.stem}-{number}") for number in count(2))
    return next(path for path in numbered if not os.path.lexists(path))


def _inputs() -> Iterator[Path]:
    """The files that the running command reads, or keeps its run in."""
    given = click.get_current_context().params
    for name in (given.get("config"), given.get("family")):
        if name:
            from qlp.config.load import locate

            yield locate(name)
    yield from (Path(given[name]) for name in ("keep", "run") if given.get(name))
    yield from given.get("runs", ())
    source: str | Sequence[str] = given.get("source") or ()
    if isinstance(source, str):
        yield Path(source)
    elif len(source) == 1:  # two words are sequences
        yield Path(source[0])


def _is_same(given: Path, output: Path) -> bool:
    with suppress(OSError):  # a run file may be yet to come
        return os.path.samestat(given.stat() if is_file(given) else os.fstat(0), output.stat())
    return given.resolve() == output.resolve()


def _stored_work(output: Path) -> str | None:
    """What the file is, if it holds work."""
    with output.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(b"SQLite format 3\0"):
        return "a run file" if head[68:72] == b"qlpR" else "a database, perhaps a damaged run file"
    text = decode(head)
    if re.search(r'[{,]\s*"qlp_ledger"\s*:', text):
        return "a ledger"
    return "a table of multipliers" if text.startswith("length\torder\tA\tB\t") else None


def check_output(output: Path) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would destroy something."""
    if not is_file(output):
        return
    if (output.is_file() or not output.exists()) and any(_is_same(given, output) for given in _inputs()):
        raise QlpError(f"{output} is also an input of this command; write to another file")
    folder = output.resolve().parent
    if output.is_dir():
        raise QlpError(f"cannot write {output}: it is a directory")
    if not folder.is_dir():
        raise QlpError(f"cannot write {output}: no such directory")
    if not os.access(output if output.exists() else folder, os.W_OK):
        raise QlpError(f"cannot write {output}: permission denied")
    if would_be_replaced(output) and (kind := _stored_work(output)):
        raise QlpError(f"{output} is {kind}, and was left as it is; write to another file")
