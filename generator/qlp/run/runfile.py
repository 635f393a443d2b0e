"""Write a run file: an SQLite database of a config, its plans, their finished units, and the classes found."""

import json
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.equivalence import class_orbits
from qlp.algebra.sequences import Pair
from qlp.auditing.outcome import Audit
from qlp.config.load import parse_config
from qlp.config.members import Members
from qlp.config.problem import Problem
from qlp.errors import QlpError
from qlp.run.database import Busy, connect, damaged, errors, has_locks
from qlp.run.migrations import asks_for_what_was_assumed
from qlp.run.result import Provenance
from qlp.run.stored import APPLICATION, FORMAT, NEWER_FORMAT, Stored, StoredPlan, read_run
from qlp.run.work import Progress
from qlp.tune.prepare import Prepared
from qlp.tune.shards import Shard

# Each UNIQUE index repeats its table, so SQLite's integrity check notices a changed value. Format 1 has five.
_TABLES = (
    "problem (name TEXT NOT NULL, config TEXT NOT NULL, UNIQUE (name, config))",
    """plans (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, ladder TEXT NOT NULL, units TEXT NOT NULL,
              schedule BLOB NOT NULL, UNIQUE (digest, units))""",
    "shards (plan INTEGER NOT NULL, k INTEGER NOT NULL, n INTEGER NOT NULL, UNIQUE (plan, k, n))",
    "finished (plan INTEGER NOT NULL, unit INTEGER NOT NULL, UNIQUE (plan, unit))",
    "classes (a TEXT NOT NULL, b TEXT NOT NULL, pairs INTEGER NOT NULL, UNIQUE (a, b, pairs))",
    "origins (plan INTEGER PRIMARY KEY, batch INTEGER NOT NULL, provenance TEXT NOT NULL, UNIQUE (batch, provenance))",
    """split (plan INTEGER NOT NULL, unit INTEGER NOT NULL, pieces TEXT NOT NULL,
              UNIQUE (plan, unit), UNIQUE (pieces, plan))""",
    "audits (plan INTEGER NOT NULL, outcome TEXT NOT NULL, UNIQUE (plan, outcome))",
)
_PLAN = "(SELECT id FROM plans WHERE digest = ?)"


class RunFile:
    """A run of a problem, in a file or with no path in memory alone.

    `stored` is the truth. Changes wait in order until `commit` gets the file, so no reader can hold up the search.
    """

    def __init__(self, path: Path | None, problem: Problem, between: Callable[[], object] = lambda: None) -> None:
        self.path, self.notes = path, list[str]()
        self._waiting: list[tuple[str, tuple[Any, ...]]] = []
        self._rows_seen = dict.fromkeys(("finished", "classes"), 0)
        if path and not path.exists() and not path.parent.is_dir():
            raise QlpError(f"cannot open the run file {path}: no such directory")
        found = read_run(path, between) if path and path.exists() else None
        self.stored = self._continued(found, problem) if found else Stored(problem)
        self.has_locks = not path or has_locks(path.resolve().parent)
        with errors(path):
            self._db = connect(path, locking=self.has_locks)
        if not found or found.format < FORMAT:
            self._waiting[:0] = [(f"CREATE TABLE IF NOT EXISTS {table}", ()) for table in _TABLES]
            name = problem.name.encode(errors="replace").decode()
            self._later(
                "INSERT INTO problem SELECT ?, ? WHERE NOT EXISTS (SELECT 1 FROM problem)", name, problem.config
            )
            self._later(f"PRAGMA application_id = {APPLICATION}")
            self._later(f"PRAGMA user_version = {FORMAT if problem.paf_sum == LEGENDRE else NEWER_FORMAT}")
        self._is_confirmed = bool(found)

    def _continued(self, found: Stored, problem: Problem) -> Stored:
        if found.wider and found.assumed_sums and problem.is_same_as(found.wider):
            self.notes.append(
                "{} was a search at the sums {} and {} alone, and the config allows others: its pairs are kept, and "
                "the search now covers all sums".format(self.path, *found.assumed_sums)
            )
            self._later("DELETE FROM classes")
            self.stored = Stored(problem)
            summaries = Members(problem).summaries([class_orbits(pair) for pair in found.classes])
            self.add_classes(dict(filter(None, summaries)))
            return self.stored
        if not problem.is_same_as(found.wider or found.problem):
            if not asks_for_what_was_assumed(problem, found):
                raise QlpError(
                    f"the run file {self.path} belongs to another problem ({found.problem.title}); it was left as it is"
                )
            self._later("UPDATE problem SET config = ?", problem.config)
        return found

    def close(self) -> None:
        """Close the database."""
        self._db.close()

    def _later(self, statement: str, *values: object) -> None:
        self._waiting.append((statement, values))

    def start(self, prepared: Prepared, shard: Shard, provenance: Provenance) -> StoredPlan:
        """Record that a shard of the plan is being run."""
        digest, ladder = prepared.digest, prepared.ladder or ""
        plan = next((plan for plan in self.stored.plans if plan.digest == digest), None)
        if not plan:
            self.stored.plans.insert(0, plan := StoredPlan(digest, ladder, prepared.units, prepared.batch, provenance))
        if plan.units != prepared.units:
            raise damaged(self.path, f"its plan has {prepared.units:,} units, and it says {plan.units:,}")
        plan.begun.add(shard)
        if "keep" in provenance:
            self._later(f"PRAGMA user_version = {NEWER_FORMAT}")
        schedules = json.dumps([asdict(part.schedule) for part in prepared.parts], default=bytes.hex)
        values = digest, ladder, str(prepared.units), zlib.compress(schedules.encode(), 1)
        self._later("INSERT OR IGNORE INTO plans (digest, ladder, units, schedule) VALUES (?, ?, ?, ?)", *values)
        self._later(f"INSERT OR IGNORE INTO origins VALUES ({_PLAN}, ?, ?)", digest, plan.batch, json.dumps(provenance))
        self._later(f"INSERT OR IGNORE INTO shards VALUES ({_PLAN}, ?, ?)", digest, shard.index, shard.count)
        return plan

    def add_classes(self, classes: Mapping[Pair, int]) -> None:
        """Record classes. They must come before any progress that covers them."""
        self.stored.classes.update(classes)
        for pair, count in classes.items():
            self._later("INSERT OR IGNORE INTO classes VALUES (?, ?, ?)", pair.a, pair.b, count)

    def add_progress(self, plan: StoredPlan, progress: Iterable[Progress]) -> None:
        """Record finished units, and what is left of split ones."""
        for unit, left in dict(progress).items():
            if left:
                plan.left[unit], pieces = left, json.dumps([asdict(piece) for piece in left])
                self._later(f"INSERT OR REPLACE INTO split VALUES ({_PLAN}, ?, ?)", plan.digest, unit, pieces)
                continue
            plan.done.add(unit)
            self._later(f"INSERT OR IGNORE INTO finished VALUES ({_PLAN}, ?)", plan.digest, unit)
            if plan.left.pop(unit, None):
                self._later(f"DELETE FROM split WHERE plan = {_PLAN} AND unit = ?", plan.digest, unit)

    def add_audit(self, plan: StoredPlan, audit: Audit) -> None:
        """Record the outcome of an audit of the plan."""
        plan.audit = audit.after(plan.audit)
        self._later(f"INSERT OR IGNORE INTO audits VALUES ({_PLAN}, ?)", plan.digest, json.dumps(audit.fields()))

    def _confirm(self) -> None:
        """Another process may have created the file first."""
        ((config,),) = self._db.execute("SELECT config FROM problem")
        if config != self.stored.problem.config and not parse_config(config).is_same_as(self.stored.problem):
            raise QlpError(f"the run file {self.path} belongs to another problem; it was left as it is")

    def commit(self) -> bool:
        """Write all that waits, or none of it. Says whether the file could be had."""
        with suppress(Busy):
            if self._waiting:
                with errors(self.path), self._db:
                    self._db.execute("BEGIN EXCLUSIVE")
                    for statement, values in self._waiting:
                        self._db.execute(statement, values)
                    if not self._is_confirmed:
                        self._confirm()
            self._waiting, self._is_confirmed = [], True
        return not self._waiting

    def catch_up(self, plan: StoredPlan) -> None:
        """Take in what other processes that share the file have done, unless one holds it now."""
        if self._waiting:
            return
        with suppress(Busy), errors(self.path), self._db:
            self._db.execute("BEGIN")
            for row, a, b, pairs in self._newer("classes", "a, b, pairs"):
                self.stored.classes[Pair(a, b)], self._rows_seen["classes"] = pairs, row
            for row, unit in self._newer("finished", "unit", f"AND +plan = {_PLAN}", plan.digest):
                plan.done.add(unit)
                self._rows_seen["finished"] = row
            rows = self._db.execute(f"SELECT k, n FROM shards WHERE plan = {_PLAN}", (plan.digest,))
            plan.begun.update(Shard(k, n) for k, n in rows)

    def _newer(self, table: str, columns: str, condition: str = "", *values: object) -> list[Any]:
        query = f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? {condition} ORDER BY rowid"
        return self._db.execute(query, (self._rows_seen[table], *values)).fetchall()
