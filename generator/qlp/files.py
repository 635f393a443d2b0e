"""Where qlp's own files are, and how text enters and leaves it."""

import codecs
import json
import os
import re
import sys
import tempfile
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from qlp.errors import QlpError

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = (_PACKAGE / "templates").is_dir()
_ROOT = _PACKAGE if _INSTALLED else _PACKAGE.parent.parent
TEMPLATES = _ROOT / "templates"
ENGINE = _ROOT / "engine"
CONFIGS = _ROOT / "configs"
KNOWN_LEDGER = _ROOT / "results" / "ledger.jsonl"

# What word processors and PDF viewers put in place of plain characters.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u00b7\u00d7\u22c5\u2217", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | dict.fromkeys("\u2148\U0001d456", "i")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
    | {"\u2113": "l", "\u2026": "...", "\u2260": "!=", "\u2264": "<=", "\u2265": ">="}
)
_QUOTES = str.maketrans(dict.fromkeys("\u201c\u201d\u201e", '"') | dict.fromkeys("\u2018\u2019", "'"))


def plain(text: str) -> str:
    """The text with typographic signs, spaces and quotes replaced by those of a keyboard."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY).translate(_QUOTES)


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return " ".join("".join(" " if unicodedata.category(c)[0] == "C" else c for c in text).split())


def build_dir() -> Path:
    """The directory for generated files, created if need be."""
    if named := os.environ.get("QLP_BUILD_DIR"):
        path = Path(named).expanduser()
    elif _INSTALLED:
        path = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "qlp"
    else:
        path = _ROOT / "build"
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QlpError(f"cannot create the build directory {path}: {error.strerror}; set QLP_BUILD_DIR") from error
    return path.resolve()


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def decode(data: bytes) -> str:
    """Text from bytes in UTF-8, UTF-16, UTF-32 or Windows-1252, with newlines as \\n.

    Libraries that guess from statistics take words of signs, and UTF-8 with minus signs, for other encodings.
    """
    text = data.decode(json.detect_encoding(data), errors="windows-1252")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: str | Path, limit: int) -> str:
    """The decoded contents of a file of at most `limit` bytes; `-` is standard input."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with open(path, "rb") as file:
                too_large = os.fstat(file.fileno()).st_size > limit
                data = b"" if too_large else file.read(limit + 1)
            if too_large:
                raise QlpError(f"{path}: the file is larger than the limit of {limit:,} bytes")
    except OSError as error:
        raise QlpError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limit:
        raise QlpError(f"{path}: the input is larger than the limit of {limit:,} bytes")
    text = decode(data)
    if "\0" in text:
        raise QlpError(f"{path}: this is not a text file")
    return re.sub(r"(?m)^```\w* *$", "", text)  # the fence of a block that was copied from Markdown


def open_descriptor(path: Path) -> int | None:
    """The descriptor of this process that a path such as /dev/stdout names, or that has it open for output."""
    link = path.absolute()
    for _ in range(8):
        if link.parent.resolve() == Path("/dev/fd").resolve() and link.name.isdecimal():
            return int(link.name)
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
    return None


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Where to make a file that no one may see half of. Unless it is then moved or linked into place, it is removed."""
    with tempfile.TemporaryDirectory(".tmp", ".", path.parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder, path.name)


@contextmanager
def writing(path: Path, place: Callable[[], Path] | None = None) -> Iterator[BinaryIO]:
    """A file that becomes `path` when the block succeeds. `place` is asked then, and may name another beside it.

    A device, a pipe or a file that the shell has opened for this process is written to where it stands, never replaced.
    """
    try:
        if (descriptor := open_descriptor(path)) is not None:
            if sys.stdout:
                sys.stdout.flush()
            with open(os.dup(descriptor), "wb") as file:
                yield file
        elif path.exists() and not path.is_file():
            with open(path, "wb") as file:
                yield file
        else:
            with draft_of(path.resolve()) as draft:
                with open(draft, "wb") as file:
                    yield file
                draft.replace((place() if place else path).resolve())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise QlpError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: Path, text: str) -> None:
    """Write the file whole or not at all."""
    with writing(path) as file:
        file.write(text.encode(errors="backslashreplace"))
