"""The ledger: one line of JSON for each thing that was learnt about a family.

Lines are only ever added, so a kill can spoil at most the last, and two ledgers merge by putting them together.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO, Literal

from qlp.algebra.equation import LEGENDRE
from qlp.errors import QlpError
from qlp.exploring.migrations import TABLE_HEADER, fields_of_row
from qlp.exploring.record import Key, Record, checked_record, joined
from qlp.files import KNOWN_LEDGER, decode, read_text, write_text
from qlp.run.locks import held
from qlp.run.stored import copy_run

FORMAT = 1
FORMAT_OF_OTHER_SUMS = 2  # the same keys, and "paf_sum" among them
_MAX_BYTES = 1 << 30


def _json_fields(line: str) -> dict[str, Any]:
    given = json.loads(line)
    if not isinstance(given, dict) or type(given.get("qlp_ledger")) is not int:
        raise ValueError('it has no format number under "qlp_ledger"')
    if (number := given["qlp_ledger"]) > FORMAT_OF_OTHER_SUMS:
        raise QlpError(f"it has format {number}, and this qlp reads up to {FORMAT_OF_OTHER_SUMS}: upgrade")
    if number == FORMAT_OF_OTHER_SUMS and "paf_sum" not in given:
        raise ValueError(f'it has format {number}, but no "paf_sum"')
    return given


def _line(record: Record) -> str:
    number = FORMAT if record.paf_sum == LEGENDRE else FORMAT_OF_OTHER_SUMS
    return json.dumps({"qlp_ledger": number, **asdict(record)}) + "\n"


def _was_cut_short(line: str, error: Exception) -> bool:
    """Whether the line is the start of a record. A record that is spoilt in the middle may be the one that matters."""
    if not isinstance(error, json.JSONDecodeError) or not '{"qlp_ledger"'.startswith(line[:13]):
        return False
    return error.msg.startswith("Unterminated string") or "}" not in line[error.pos :]


def _records_in(text: str, path: Path, first_line: int = 1) -> Iterator[Record]:
    lines = text.split("\n")
    is_table = lines[0].startswith(TABLE_HEADER)
    for number, line in enumerate(lines[is_table:], first_line + is_table):
        # A colleague's first line may follow a cut one directly, if the files were joined with cat.
        line = line[max(line.rfind('{"qlp_ledger"'), 0) :].strip()
        try:
            if line and is_table:
                yield checked_record(fields_of_row(lines[0], line))
            elif line:
                yield checked_record(_json_fields(line))
        except (ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError, RecursionError, QlpError) as error:
            if not _was_cut_short(line, error):
                raise QlpError(
                    f"{path}: line {number} is not a ledger's ({error}); the file was left as it is"
                ) from None


def read_records(path: Path) -> Iterator[Record]:
    """Those of a ledger, or of a table of multipliers. A line that a kill cut short is passed over."""
    return _records_in(read_text(path, _MAX_BYTES), path)


def _shipped(lengths: Collection[int], binary: bool, paf_sum: int) -> Iterator[dict[str, Any]]:
    """The lines of the ledger that ships with qlp, at these lengths."""
    with KNOWN_LEDGER.open(encoding="utf-8") as file:
        for own in map(json.loads, file):
            if own["length"] in lengths and (own["binary"], own.get("paf_sum", LEGENDRE)) == (binary, paf_sum):
                yield own


def _joined(lines: Iterable[Record]) -> dict[Key, Record]:
    records: dict[Key, Record] = {}
    for record in lines:
        records[record.key] = joined(records[record.key], record, follows=True) if record.key in records else record
    return records


class Ledger:
    """All that is known of each family, in a file that processes may share. Half-done searches lie beside it."""

    def __init__(self, path: Path) -> None:
        self.path, self.records = path, dict[Key, Record]()
        self._bytes_read = self._lines_read = 0
        self._news: set[Key] = set()
        if not path.parent.is_dir():
            raise QlpError(f"cannot open the ledger {path}: no such directory")
        text = read_text(path, _MAX_BYTES) if path.exists() else ""
        if text.startswith(TABLE_HEADER):
            raise QlpError(f"{path} is a table of multipliers; name a new --ledger, and add --merge {path}")
        if text and b"\0" in path.read_bytes():  # an editor saved it as UTF-16, and lines are added in UTF-8
            list(_records_in(text, path))  # only a ledger is rewritten
            write_text(path, text)
        self.news()

    @contextmanager
    def _opened(self, mode: Literal["rb", "a+b"]) -> Iterator[BinaryIO]:
        """The file, with no other process writing to it, and with all its lines taken in."""
        try:
            with open(self.path, mode) as file:
                with suppress(OSError):  # a file system without locks
                    fcntl.flock(file, fcntl.LOCK_SH if mode == "rb" else fcntl.LOCK_EX)
                file.seek(self._bytes_read)
                self._take_in(file.read())
                yield file
        except OSError as error:
            verb = "read" if mode == "rb" else "write"
            raise QlpError(f"cannot {verb} the ledger {self.path}: {error.strerror}") from None

    def _take_in(self, data: bytes) -> None:
        text = decode(data)
        for record in _records_in(text, self.path, self._lines_read + 1):
            known = self.records.get(record.key)
            self.records[record.key] = joined(known, record, follows=True) if known else record
            self._news.add(record.key)
        self._bytes_read += len(data)
        self._lines_read += text.count("\n")

    def news(self) -> list[Record]:
        """What is now known of each family on which other processes have written, since this was last asked."""
        if self.path.exists():
            with self._opened("rb"):
                pass
        keys, self._news = self._news, set()
        return [self.records[key] for key in sorted(keys)]

    def add(self, records: Iterable[Record], are_newer: bool = True) -> None:
        """Join each with what is known, and write a line wherever that changes it."""
        records = [own for own in records if own != self.records.get(own.key)]
        if not records:
            return
        with self._opened("a+b") as file:
            lines = []
            for record in records:
                known = self.records.get(record.key)
                self.records[record.key] = both = joined(known, record, are_newer) if known else record
                if both != known:
                    lines.append(_line(both))
            is_cut = file.tell() > 0 and os.pread(file.fileno(), 1, file.tell() - 1) != b"\n"
            file.write(data := b"\n" * is_cut + "".join(lines).encode())
            file.flush()
            os.fsync(file.fileno())
            self._bytes_read += len(data)
            self._lines_read += data.count(b"\n")

    def merge(self, path: Path, note: Callable[[str], object] = lambda _: None) -> None:
        """Take in another ledger, and its half-done searches where this one has none."""
        records = _joined(read_records(path)).values()
        self.add(records, are_newer=False)
        for record in records:
            theirs, ours = run_path(path, record), run_path(self.path, record)
            if theirs.exists() and not self.records[record.key].complete:
                try:
                    with held(ours) as is_free:
                        if is_free and not ours.exists():
                            copy_run(theirs, ours)
                except QlpError as error:
                    note(f"{error}; that search will start again")

    def merge_known(self, lengths: Collection[int], binary: bool, paf_sum: int) -> None:
        """Take in what the ledger that ships with qlp has at these lengths."""
        self.add(_joined(map(checked_record, _shipped(lengths, binary, paf_sum))).values(), are_newer=False)

    def lacks_known(self, lengths: Collection[int], binary: bool, paf_sum: int) -> list[int]:
        """Those of the lengths at which that ledger has a complete search that this one lacks."""
        of_this_kind = (own for own in self.records.values() if (own.binary, own.paf_sum) == (binary, paf_sum))
        done = {(own.length, own.family) for own in of_this_kind if own.complete}
        searched = (own for own in _shipped(lengths, binary, paf_sum) if own["complete"] and not own["reason"])
        return sorted({own["length"] for own in searched if (own["length"], own["family"]) not in done})


def runs_folder(ledger: Path) -> Path:
    """Where its half-done searches are."""
    return ledger.with_name(f"{ledger.name}.runs")


def run_path(ledger: Path, record: Record) -> Path:
    """The run file of a family that is half done."""
    name = hashlib.sha256(repr(record.key).encode()).hexdigest()[:16]
    return runs_folder(ledger) / f"{record.length}-{name}.qlp"
