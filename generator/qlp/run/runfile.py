"""The run file: an SQLite database of a config, its plans, their finished units, and the classes found."""

import json
import sqlite3
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from qlp.algebra.sequences import Pair, verify_all
from qlp.config.load import parse_config
from qlp.config.problem import Problem
from qlp.errors import QlpError
from qlp.run.prepare import Prepared
from qlp.run.schedule import Schedule, Shard

FORMAT = 1
_APPLICATION = b"qlpR"
# Each UNIQUE index repeats its table, so SQLite's integrity check notices a changed value.
_SCHEMA = (
    "CREATE TABLE problem (name TEXT NOT NULL, config TEXT NOT NULL, UNIQUE (name, config))",
    """CREATE TABLE plans (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, ladder TEXT NOT NULL, units TEXT NOT NULL,
                           schedule BLOB NOT NULL, UNIQUE (digest, units))""",
    "CREATE TABLE shards (plan INTEGER NOT NULL, k INTEGER NOT NULL, n INTEGER NOT NULL, UNIQUE (plan, k, n))",
    "CREATE TABLE finished (plan INTEGER NOT NULL, unit INTEGER NOT NULL, UNIQUE (plan, unit))",
    "CREATE TABLE classes (a TEXT NOT NULL, b TEXT NOT NULL, pairs INTEGER NOT NULL, UNIQUE (a, b, pairs))",
    f"PRAGMA application_id = {int.from_bytes(_APPLICATION)}",
    f"PRAGMA user_version = {FORMAT}",
)


@dataclass(frozen=True)
class StoredPlan:
    """A plan as a run file knows it. Units belong to one plan and mean nothing under another."""

    id: int
    digest: str
    ladder: str  # empty for the direct scan
    units: int


class RunFile:
    """An open run file, or with no path one that lives in memory. Given a problem, it is created if need be."""

    def __init__(self, path: Path | None, problem: Problem | None = None) -> None:
        self.path = path
        self._seen: dict[int, int] = {}
        if path:
            self._check_header(path, may_create=problem is not None)
        with self._errors():
            address = path.resolve().as_uri() + ("?mode=rwc" if problem else "?mode=rw") if path else ":memory:"
            self._db = sqlite3.connect(address, uri=True, timeout=60, isolation_level=None, check_same_thread=False)
        try:
            self.problem = self._open(problem)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Close the database."""
        self._db.close()

    @staticmethod
    def _check_header(path: Path, may_create: bool) -> None:
        """Refuse a foreign file before SQLite has the chance to touch it."""
        try:
            with path.open("rb") as file:
                header = file.read(100)
        except OSError as error:
            if may_create and isinstance(error, FileNotFoundError) and path.parent.is_dir():
                return
            raise QlpError(f"cannot open the run file {path}: {error.strerror}") from None
        if (header or not may_create) and not (header.startswith(b"SQLite format 3") and header[68:72] == _APPLICATION):
            raise QlpError(f"{path} is not a qlp run file, or is damaged; it was left as it is")

    def _damaged(self, why: object) -> QlpError:
        return QlpError(f"the run file {self.path} is damaged ({why}); it was left as it is")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise QlpError(f"cannot write the run file {self.path}: {error}; is the disk full?") from None
            if name.startswith(("SQLITE_BUSY", "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_NOMEM")):
                raise QlpError(f"cannot use the run file {self.path}: {error}") from None
            raise self._damaged(error) from None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._errors(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def _rows(self, query: str, *values: object) -> list[tuple]:  # type: ignore[type-arg]
        with self._errors():
            return self._db.execute(query, values).fetchall()

    def _open(self, problem: Problem | None) -> Problem:
        if problem and not self._rows("SELECT 1 FROM sqlite_master"):
            with self._transaction():
                if not self._rows("SELECT 1 FROM sqlite_master"):  # another process may have come first
                    for statement in _SCHEMA:
                        self._db.execute(statement)
                    name = problem.name.encode(errors="replace").decode()
                    self._db.execute("INSERT INTO problem VALUES (?, ?)", (name, problem.config))
                    return problem
        if (version := self._rows("PRAGMA user_version")[0][0]) > FORMAT:
            raise QlpError(f"the run file {self.path} has format {version}, and this qlp reads up to {FORMAT}: upgrade")
        if (report := self._rows("PRAGMA integrity_check(1)")[0][0]) != "ok":
            raise self._damaged(" ".join(report.split()))
        try:
            ((name, config),) = self._rows("SELECT name, config FROM problem")
            stored = parse_config(config, name=name)
            pairs = list(self.classes())
        except (ValueError, TypeError, QlpError) as error:
            raise self._damaged(error) from None
        if any(pair.length != stored.length for pair in pairs) or not all(verify_all(pairs)):
            raise self._damaged("it holds a pair that fails the check")
        if problem and not problem.is_same_as(stored):
            raise QlpError(
                f"the run file {self.path} belongs to another problem ({stored.name}, length {stored.length}); "
                "it was left as it is"
            )
        return stored

    def plans(self) -> list[StoredPlan]:
        """Every plan that has been started, the latest first."""
        rows = self._rows("SELECT id, digest, ladder, units FROM plans ORDER BY id DESC")
        return [StoredPlan(number, digest, ladder, int(units)) for number, digest, ladder, units in rows]

    def schedule(self, plan: StoredPlan) -> Schedule | None:
        """The plan's schedule, or None if this release cannot read it."""
        try:
            fields = json.loads(zlib.decompress(self._rows("SELECT schedule FROM plans WHERE id = ?", plan.id)[0][0]))
            listed = {"nodes": map(bytes.fromhex, fields["nodes"]), "cuts": fields["cuts"], "order": fields["order"]}
            return Schedule(**fields | {name: tuple(values) for name, values in listed.items()})
        except (zlib.error, ValueError, TypeError, KeyError):
            return None

    def start(self, prepared: Prepared, shard: Shard) -> StoredPlan:
        """Record that a shard of the plan is being run."""
        schedule = zlib.compress(json.dumps(asdict(prepared.schedule), default=bytes.hex).encode())
        with self._transaction():
            self._db.execute(
                "INSERT OR IGNORE INTO plans (digest, ladder, units, schedule) VALUES (?, ?, ?, ?)",
                (prepared.digest, str(prepared.plan.ladder or ""), str(prepared.schedule.units), schedule),
            )
            plan = next(plan for plan in self.plans() if plan.digest == prepared.digest)
            self._db.execute("INSERT OR IGNORE INTO shards VALUES (?, ?, ?)", (plan.id, shard.index, shard.count))
        return plan

    def commit(self, plan: StoredPlan, units: Collection[int], classes: Mapping[Pair, int]) -> None:
        """Record classes and finished units, all or none. A unit must not come before any of its classes."""
        with self._transaction():
            self._db.executemany(
                "INSERT OR IGNORE INTO classes VALUES (?, ?, ?)", [(p.a, p.b, n) for p, n in classes.items()]
            )
            self._db.executemany("INSERT OR IGNORE INTO finished VALUES (?, ?)", [(plan.id, unit) for unit in units])

    def newly_finished(self, plan: StoredPlan) -> list[int]:
        """The plan's finished units, by any process, that no earlier call returned."""
        rows = self._rows(
            "SELECT rowid, unit FROM finished WHERE rowid > ? AND +plan = ? ORDER BY rowid",
            self._seen.get(plan.id, 0),
            plan.id,
        )
        if not all(isinstance(unit, int) and 0 <= unit < plan.units for _, unit in rows):
            raise self._damaged("it lists a unit that its plan does not have")
        if rows:
            self._seen[plan.id] = rows[-1][0]
        return [unit for _, unit in rows]

    def shards(self, plan: StoredPlan) -> set[Shard]:
        """The shards of the plan that were begun."""
        return {Shard(k, n) for k, n in self._rows("SELECT k, n FROM shards WHERE plan = ?", plan.id)}

    def classes(self) -> dict[Pair, int]:
        """For each class: its least pair that meets the config, and how many do."""
        return {Pair(a, b): pairs for a, b, pairs in self._rows("SELECT a, b, pairs FROM classes")}
