"""Where work is kept, in the build directory, when the user names no file for it."""

import hashlib
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path

from qlp.files import build_dir
from qlp.run.locks import held


def name_for(kind: str, length: int, key: object) -> str:
    """A file name, without a suffix, that is the same whenever the key is."""
    return f"{kind}-{length}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"


class Checkpoints:
    """Those of one command. No other process uses them until `close`, and none is removed before its result is safe."""

    def __init__(self) -> None:
        self._locks = ExitStack()
        self.finished: list[Path] = []

    def claim(self, name: str, suffix: str) -> Path:
        """One of this name that was left unfinished, or else a new one. Copies of a command get one each."""
        folder = build_dir()
        left = sorted(folder.glob(f"{name}*{suffix}"))
        new = (folder / f"{name}{f'-{copy}' if copy > 1 else ''}{suffix}" for copy in count(1))
        return next(path for path in chain(left, new) if self._locks.enter_context(held(path)))

    def remove_finished(self) -> None:
        """Their results are safe."""
        while self.finished:
            self.finished.pop().unlink(missing_ok=True)

    def close(self) -> None:
        """Let other processes have what is left."""
        self._locks.close()
