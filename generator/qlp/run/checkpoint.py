"""The run file that a search keeps in the build directory when the user names none."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qlp.config.problem import Problem
from qlp.errors import QlpError
from qlp.files import build_dir


@contextmanager
def checkpoint(problem: Problem, *options: object) -> Iterator[Path | None]:
    """The checkpoint of this problem and these options, or None while another process is using it.

    Its user removes it on finishing, so it cannot be shared. The lock dies with its process.
    """
    name = hashlib.sha256(repr((problem.length, problem.a, problem.b, options)).encode()).hexdigest()[:16]
    path = build_dir() / f"checkpoint-{problem.length}-{name}.qlp"
    lock = path.with_suffix(".lock")
    try:
        file = lock.open("w")
    except OSError as error:
        raise QlpError(f"cannot write in the build directory {lock.parent}: {error.strerror}") from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            owned = os.path.samestat(os.fstat(file.fileno()), lock.stat())
        except (BlockingIOError, FileNotFoundError):
            owned = False
        except OSError:  # a file system without locks
            owned = True
        try:
            yield path if owned else None
        finally:
            if owned:
                with suppress(OSError):
                    lock.unlink()
