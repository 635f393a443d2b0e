"""Keep two processes from using one file. A lock dies with its process."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from qlp.errors import QlpError


def _locked(lock: Path) -> BinaryIO | None:
    """The open lock file, or None if another process has it."""
    while True:
        with suppress(FileExistsError):
            lock.parent.mkdir()
        with suppress(FileNotFoundError):  # its last holder has just removed it, or its folder
            file = lock.open("wb")
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.close()
                return None
            except OSError:  # a file system without locks
                return file
            if lock.exists() and os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                return file
            file.close()


@contextmanager
def held(path: Path) -> Iterator[bool]:
    """Says whether this process has the path to itself, by a lock file beside it. It never waits."""
    lock = path.with_suffix(".lock")
    try:
        file = _locked(lock)
    except OSError as error:
        raise QlpError(f"cannot write in {lock.parent}: {error.strerror}") from None
    try:
        yield file is not None
    finally:
        if file:
            with file, suppress(OSError):
                lock.unlink()
