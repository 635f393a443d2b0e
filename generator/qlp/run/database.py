"""SQLite on the file systems of clusters: with or without locks, and with readers that may stay."""

import fcntl
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from qlp.errors import QlpError

_BUSY_SECONDS = 0.1  # SQLite sees no signal while it waits, so the waiting is done in Python


class Busy(QlpError):
    """Another process holds the file for now."""


def has_locks(folder: Path) -> bool:
    """Whether the folder's file system has the locks that SQLite uses.

    They are tried on a file of no account: closing any descriptor of a database drops the process's locks on it.
    """
    with suppress(OSError), tempfile.TemporaryFile(dir=folder) as file:  # where none can be made, SQLite will say
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def damaged(path: Path | None, why: object) -> QlpError:
    """The error for a run file that cannot be trusted."""
    return QlpError(f"the run file {path} is damaged ({why}); it was left as it is")


@contextmanager
def errors(path: Path | None) -> Iterator[None]:
    """Say what SQLite's errors mean for a run file."""
    try:
        yield
    except UnicodeDecodeError:  # SQLite's message quotes the damaged bytes
        raise damaged(path, "its schema cannot be read") from None
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith("SQLITE_BUSY"):
            raise Busy(f"the run file {path} is held by another process") from None
        if name.startswith("SQLITE_IOERR") and "LOCK" in name:
            raise QlpError(f"cannot lock the run file {path}; keep it on a file system whose locks work") from None
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise QlpError(f"cannot write the run file {path}: {error}; is the disk full?") from None
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_NOMEM")):
            raise QlpError(f"cannot use the run file {path}: {error}") from None
        if name == "SQLITE_NOTADB":
            raise QlpError(f"{path} is not a qlp run file, or is damaged; it was left as it is") from None
        raise damaged(path, error) from None


def connect(path: Path | None, mode: str = "rwc", locking: bool = True) -> sqlite3.Connection:
    """A connection to the file, or with no path to a database in memory."""
    address = f"{path.resolve().as_uri()}?mode={mode}{'' if locking else '&nolock=1'}" if path else ":memory:"
    return sqlite3.connect(address, uri=True, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)


def _copy_into(memory: sqlite3.Connection, path: Path, mode: str, locking: bool) -> None:
    with closing(connect(path, mode, locking)) as source:
        source.execute("BEGIN")
        source.execute("SELECT 1 FROM sqlite_master").fetchall()  # takes the lock, or says that it cannot
        source.backup(memory)


def _copy_by_hand(memory: sqlite3.Connection, path: Path) -> None:
    """Work on a copy of the file and its journal, which SQLite may then roll back without touching the original.

    That is needed after a kill, and without locks, where a writer's journal looks like one that a kill has left.
    """

    def state() -> tuple[int, int, bool]:
        return path.stat().st_mtime_ns, path.stat().st_size, journal.exists()

    journal = path.with_name(f"{path.name}-journal")
    with tempfile.TemporaryDirectory() as folder:
        before, copy = state(), Path(folder, "run")
        shutil.copyfile(path, copy)
        with suppress(FileNotFoundError):
            shutil.copyfile(journal, f"{copy}-journal")
        if state() != before:
            raise Busy(f"the run file {path} keeps changing")
        _copy_into(memory, copy, "rw", False)


def snapshot(path: Path) -> sqlite3.Connection:
    """A copy in memory, so that reading and checking it holds up no search."""
    try:
        if path.stat() and path.is_dir():
            raise QlpError(f"cannot open the run file {path}: it is a directory")
        memory = connect(None)
        with errors(path):
            if not has_locks(path.resolve().parent):
                _copy_by_hand(memory, path)
                return memory
            try:
                _copy_into(memory, path, "ro", True)
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_READONLY"):
                    raise
                _copy_by_hand(memory, path)
        return memory
    except OSError as error:
        raise QlpError(f"cannot open the run file {path}: {error.strerror}") from None
