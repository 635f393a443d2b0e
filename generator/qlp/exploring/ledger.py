"""The ledger: one line of JSON for each thing that was learnt about a family.

Lines are only ever added, so a kill can spoil at most the last, and two ledgers merge by putting them together.
"""

import csv
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from qlp.algebra.sequences import Pair, verify
from qlp.algebra.structure import Rule
from qlp.errors import QlpError
from qlp.exploring.families import Family, family_of, seeded_family
from qlp.files import read_text

FORMAT = 1
State = Literal["not searched", "partial", "empty", "found"]
_STATES = ("not searched", "partial", "empty", "found")  # each says more than those before
_MAX_BYTES = 1 << 30
_TSV_HEADER = "length\torder\tA\tB\t"
_RULE = re.compile(r"x\[(?:(-)|(\d+)\*)?j(?: \+ (\d+))?\] = (|i\*|-|-i\*)(conj)?\(?x")


@dataclass(frozen=True)
class Record:
    """What is known of one family. `estimated_seconds` is for the whole search, on one core."""

    length: int
    binary: bool
    order: int
    family: str
    config: str
    state: State = "not searched"
    complete: bool = False
    share: float = 0.0  # of the work units
    pairs: int | None = 0
    classes: int = 0
    solutions: list[dict[str, str]] = field(default_factory=list)
    expected_pairs: float | None = None
    chance: float | None = None
    estimated_seconds: float = 0.0
    estimate: Literal["rough", "unsure", "sampled", "measured"] = "rough"
    reason: str | None = None
    provenance: dict[str, Any] | None = None
    audit: dict[str, Any] | None = None

    @staticmethod
    def of(family: Family, **known: Any) -> "Record":
        """The record of a family."""
        return Record(family.length, family.binary, family.order, family.name, family.config, **known)

    @property
    def key(self) -> tuple[int, bool, str]:
        """Names the family."""
        return self.length, self.binary, self.family

    @property
    def mark(self) -> str:
        """What stands before the time, if it is a guess or unsure."""
        return {"rough": "~", "unsure": "?"}.get(self.estimate, "")

    @property
    def weight(self) -> tuple[int, bool, bool, float, int]:
        """Of two records of a family the weightier stands: a pair first, then a complete search, then an audit."""
        return _STATES.index(self.state), self.complete, bool(self.audit), self.share, self.classes


def _rules(text: str, length: int) -> list[Rule]:
    matches = [_RULE.match(rule) for rule in text.split("; ") if rule]
    if None in matches:
        raise ValueError(f'"{text}" is not a rule')
    powers = ("", "i*", "-", "-i*")
    return [
        Rule(int(m[2] or (-1 if m[1] else 1)) % length, int(m[3] or 0), powers.index(m[4]), int(bool(m[5])))
        for m in matches
        if m
    ]


def tsv_family(row: dict[str, str]) -> Family:
    """The family in a row of a table that tools/multipliers.py wrote."""
    length = int(row["length"])
    if row["A"].startswith("seed"):
        return seeded_family(length, [int(g) for g in re.findall(r"(\d+)\*j", row["A"])])
    return family_of(length, False, _rules(row["A"], length), _rules(row["B"], length))


def _tsv_record(row: dict[str, str]) -> Record:
    words, complete, share = (row["pair"] or "").split(), row["complete"] == "1", float(row["share"])
    return Record.of(
        tsv_family(row),
        state="found" if words else "empty" if complete else "partial" if share else "not searched",
        complete=complete,
        share=share,
        pairs=None if words else 0,
        classes=int(row["classes"]),
        solutions=[dict(zip("AB", words, strict=True))] if words else [],
        estimated_seconds=float(row["core_seconds"]),
        estimate="measured" if complete else "unsure",
        provenance={"source": "a table of tools/multipliers.py"},
    )


def _record(line: str) -> Record:
    given = json.loads(line)
    if given["qlp_ledger"] > FORMAT:
        raise QlpError(f"it has format {given['qlp_ledger']}, and this qlp reads up to {FORMAT}: upgrade")
    record = Record(**{own.name: given[own.name] for own in fields(Record) if own.name in given})
    if record.state not in _STATES or (record.state == "found") != bool(record.solutions):
        raise ValueError("its state does not fit its pairs")
    return record


def read_records(path: Path) -> Iterator[Record]:
    """Those of a ledger, or of a table that tools/multipliers.py wrote. A line that a kill cut short is passed over."""
    lines = read_text(path, _MAX_BYTES).split("\n")
    is_table = lines[0].startswith(_TSV_HEADER)
    for number, line in enumerate(lines[is_table:], 1 + is_table):
        # A colleague's first line may follow a cut one directly, if the files were joined with cat.
        line = line[max(line.rfind('{"qlp_ledger"'), 0) :].strip()
        try:
            if line:
                record = (
                    _tsv_record(next(csv.DictReader([lines[0], line], delimiter="\t"))) if is_table else _record(line)
                )
                pairs = [Pair(solution) for solution in record.solutions]
                if not all(verify(pair) and pair.length == record.length for pair in pairs):
                    raise ValueError("it holds a pair that fails the check")
                yield record
        except (ValueError, TypeError, KeyError, QlpError) as error:
            if not (isinstance(error, json.JSONDecodeError) and '{"qlp_ledger"'.startswith(line[:13])):
                raise QlpError(
                    f"{path}: line {number} is not a ledger's ({error}); the file was left as it is"
                ) from None


class Ledger:
    """The weightiest record of each family, kept in a file if there is a path. Half-done searches lie beside it."""

    def __init__(self, path: Path | None) -> None:
        self.path, self.records = path, dict[tuple[int, bool, str], Record]()
        if path and not path.parent.is_dir():
            raise QlpError(f"cannot open the ledger {path}: no such directory")
        if path and path.exists():
            if read_text(path, _MAX_BYTES).startswith(_TSV_HEADER):
                raise QlpError(
                    f"{path} is a table of tools/multipliers.py; name a new --ledger, and add --merge {path}"
                )
            for record in read_records(path):
                self._take(record)

    def _take(self, record: Record) -> bool:
        known = self.records.get(record.key)
        if record == known or (known and record.weight < known.weight):
            return False
        self.records[record.key] = record
        return True

    def add(self, records: Iterable[Record]) -> None:
        """Keep those that say at least as much as is known."""
        lines = [
            json.dumps({"qlp_ledger": FORMAT, **asdict(record)}) + "\n" for record in records if self._take(record)
        ]
        if not self.path or not lines:
            return
        try:
            with self.path.open("a+b") as file:
                is_cut = file.tell() > 0 and os.pread(file.fileno(), 1, file.tell() - 1) != b"\n"
                file.write(b"\n" * is_cut + "".join(lines).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise QlpError(f"cannot write the ledger {self.path}: {error.strerror}") from None

    def merge(self, path: Path) -> None:
        """Take in another ledger, and its half-done searches where this one has none."""
        records = list(read_records(path))
        self.add(
            record
            for record in records
            if record.key not in self.records or record.weight > self.records[record.key].weight
        )
        for record in records if self.path else ():
            theirs, ours = run_path(path, record), run_path(self.path or path, record)
            if theirs.exists() and not ours.exists() and not self.records[record.key].complete:
                ours.parent.mkdir(exist_ok=True)
                shutil.copyfile(theirs, ours)


def run_path(ledger: Path, record: Record) -> Path:
    """The run file of a family that is half done."""
    name = hashlib.sha256(repr(record.key).encode()).hexdigest()[:16]
    return ledger.with_name(f"{ledger.name}.runs") / f"{record.length}-{name}.qlp"
