"""Read what a run file holds, and check it."""

import json
import sqlite3
import time
import zlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any, TypeVar, cast

from qlp.algebra.sequences import Pair, verify_all
from qlp.auditing.outcome import Audit
from qlp.config.load import parse_config
from qlp.config.problem import Problem, Sums
from qlp.errors import QlpError, expect
from qlp.files import draft_of
from qlp.run.database import Busy, connect, damaged, errors, snapshot
from qlp.run.migrations import migrated
from qlp.run.result import Provenance
from qlp.run.work import Piece
from qlp.tune.schedule import Schedule
from qlp.tune.shards import Shard

FORMAT = 2
NEWER_FORMAT = 3  # the same tables, with a private rule, or a PAF sum other than -2
APPLICATION = int.from_bytes(b"qlpR")
_PATIENCE_SECONDS = 60
_MOST_DEPTH = 1000  # splits: the budget of a deeper piece would overflow a float
T = TypeVar("T")


@dataclass
class StoredPlan:
    """A plan and what has been done of it. Units belong to one plan and mean nothing under another."""

    digest: str
    ladder: str  # empty for the direct scan
    units: int
    batch: int = 1
    provenance: Provenance | None = None  # None in a plan of format 1
    schedules: list[Schedule] = field(default_factory=list)  # empty if this release cannot read them
    begun: set[Shard] = field(default_factory=set)
    done: set[int] = field(default_factory=set)
    left: dict[int, tuple[Piece, ...]] = field(default_factory=dict)  # of the units that were split
    audit: Audit | None = None
    doubt: str | None = None  # why its units may have missed classes, if they may

    def missing_shards(self) -> tuple[str, ...]:
        """The fewest shards, of any one N that was used, that would finish the plan.

        A shard that was never begun is missing even if it has no units: a small search behaves like a large one.
        """
        choices = []
        for count in sorted({shard.count for shard in self.begun}):
            shards = [Shard(index, count) for index in range(1, count + 1)]
            left = {shard.index: shard.size(self.units, self.batch) for shard in shards}
            for unit in self.done:
                left[shards[0].owner(unit, self.units, self.batch)] -= 1
            choices.append([shard for shard in shards if shard not in self.begun or left[shard.index]])
        return tuple(str(shard) for shard in min(choices, key=len, default=[]) if shard.count > 1)

    @property
    def is_finished(self) -> bool:
        """Whether every unit is done, and no shard is missing."""
        return len(self.done) == self.units and not self.missing_shards()

    @property
    def complete(self) -> bool:
        """Whether it has covered the whole of its problem."""
        return self.is_finished and not self.doubt and "keep" not in (self.provenance or {})


@dataclass
class Stored:
    """A run: for each class, its least pair that meets the config and how many do; and the plans, the latest first."""

    problem: Problem
    format: int = FORMAT
    classes: dict[Pair, int] = field(default_factory=dict)
    plans: list[StoredPlan] = field(default_factory=list)
    assumed_sums: Sums | None = None  # those to which it was confined unasked. `problem` then states them,
    wider: Problem | None = None  # and this is what its config says


def patiently(attempt: Callable[[], T], between: Callable[[], object] = lambda: None) -> T:
    """Try again while another process holds the file. `between` may raise to give up."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except Busy:
            if time.monotonic() > deadline:
                raise
            between()
            time.sleep(0.01)


def _schedule(stored: dict[str, Any]) -> Schedule:
    fields: dict[str, Any] = {name: tuple(own) if isinstance(own, list) else own for name, own in stored.items()}
    fields["nodes"] = tuple(map(bytes.fromhex, stored["nodes"]))
    return Schedule(**fields)


def _schedules(blob: bytes) -> list[Schedule]:
    try:
        return [_schedule(own) for own in json.loads(zlib.decompress(blob))]
    except (zlib.error, ValueError, TypeError, KeyError, AttributeError):
        return []


def _number(value: object, what: str, least: int = 1, most: float = inf) -> int:
    """SQLite and JSON hold a value of any type anywhere."""
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{what} is {value!r:.40}")
    return value


def _pieces(text: str, unit: int, schedules: list[Schedule]) -> tuple[Piece, ...]:
    """What is left of a unit. Without their schedules the pieces are never run, and cannot be checked."""
    pieces = tuple(Piece(**own | {"cuts": tuple(map(tuple, own["cuts"]))}) for own in json.loads(text))
    for piece in pieces if schedules else ():
        schedule = schedules[_number(piece.part, "the case of a piece", 0, len(schedules) - 1)]
        _number(piece.unit, "the unit of a piece", unit, unit)
        _number(piece.last, "the last node of a piece", _number(piece.first, "a node", 0) + 1, len(schedule.nodes))
        _number(piece.depth, "the depth of a piece", 0, _MOST_DEPTH)
        _number(len(piece.cuts), "the number of a piece's cuts", len(schedule.cuts), len(schedule.cuts))
        for index, count in piece.cuts:
            _number(index, "a part of a cut", 0, _number(count, "a cut", 1, 2**64 - 1) - 1)
    return pieces


def _provenance(text: str) -> Provenance:
    given = json.loads(text)
    texts = [given["version"], given["config"], given.get("keep", ""), *(given["without"] or ())]
    texts += [given[key] or "" for key in ("ladder", "plan", "compiler")]
    texts += [total for sums in given["sums"] for total in sums]
    if not all(isinstance(own, str) for own in texts):
        raise ValueError("its provenance holds a value that is no text")
    return cast(Provenance, given)


def _audit(text: str) -> Audit:
    given = json.loads(text)
    _number(given["recovered"], "the count of recovered pairs", 0, _number(given["planted"], "that of planted ones", 0))
    return Audit.of(given)


def _plans(db: sqlite3.Connection, version: int) -> list[StoredPlan]:
    plans = {}
    query = "SELECT id, digest, ladder, units, schedule FROM plans ORDER BY id DESC"
    for number, digest, ladder, units, schedule in db.execute(query):
        if not isinstance(digest, str) or not isinstance(ladder, str):
            raise ValueError("the digest or the ladder of a plan is no text")
        units = _number(int(units), "the number of units", 0)
        plans[number] = StoredPlan(digest, ladder, units, schedules=_schedules(schedule))
    for number, k, n in db.execute("SELECT plan, k, n FROM shards"):
        plans[number].begun.add(Shard(_number(k, "a shard"), _number(n, "the number of shards")))
    for number, unit in db.execute("SELECT plan, unit FROM finished"):
        plans[number].done.add(_number(unit, "a finished unit", 0, plans[number].units - 1))
    if version > 1:
        for number, batch, text in db.execute("SELECT plan, batch, provenance FROM origins"):
            plans[number].batch, plans[number].provenance = _number(batch, "a batch"), _provenance(text)
        for number, unit, text in db.execute("SELECT plan, unit, pieces FROM split"):
            plans[number].left[unit] = _pieces(text, unit, plans[number].schedules)
        for number, text in db.execute("SELECT plan, outcome FROM audits ORDER BY rowid"):
            plans[number].audit = _audit(text).after(plans[number].audit)
    return list(plans.values())


def read_run(path: Path, between: Callable[[], object] = lambda: None) -> Stored | None:
    """What the file holds; None if it is empty. A foreign or damaged file is refused, and left as it is."""
    with closing(patiently(lambda: snapshot(path), between)) as db, errors(path):
        (application,), (version,) = (
            db.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
        )
        if not application and not db.execute("SELECT 1 FROM sqlite_master").fetchall() and not path.stat().st_size:
            return None
        if application != APPLICATION:
            raise QlpError(f"{path} is not a qlp run file, or is damaged; it was left as it is")
        if version > NEWER_FORMAT:
            raise QlpError(
                f"the run file {path} has format {version}, and this qlp reads up to {NEWER_FORMAT}: upgrade"
            )
        if (report := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise damaged(path, " ".join(report.split()))
        try:
            ((name, config),) = db.execute("SELECT name, config FROM problem")
            rows = db.execute("SELECT a, b, pairs FROM classes")
            classes = {Pair(a, b): _number(pairs, "the count of a class") for a, b, pairs in rows}
            expect(name, str, "its name", "a text")
            stored = migrated(Stored(parse_config(config, name=name), version, classes, _plans(db, version)))
        except (ValueError, TypeError, KeyError, AttributeError, QlpError) as error:
            raise damaged(path, error) from None
    length, paf_sum = stored.problem.length, stored.problem.paf_sum
    if any(pair.length != length for pair in classes) or not all(verify_all(list(classes), paf_sum)):
        raise damaged(path, "it holds a pair that fails the check")
    return stored


def copy_run(source: Path, target: Path) -> None:
    """Copy a run file as of its last commit, even if it is in use or a kill left it half written."""
    if not read_run(source):
        return
    with draft_of(target) as draft:
        with closing(patiently(lambda: snapshot(source))) as db, errors(target), closing(connect(draft)) as copy:
            db.backup(copy)
        target.with_name(f"{target.name}-journal").unlink(missing_ok=True)  # it would be rolled back into the copy
        draft.replace(target)
