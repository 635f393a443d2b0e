"""Load a compiled search through cffi's ABI mode, which needs no Python headers."""

import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import inf
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import _cffi_backend

import qlp.constants as constants
from qlp.codegen.build import build, build_alone, cached_text
from qlp.codegen.program import Program, engine_text
from qlp.constants import ACCOUNTS, MAX_RUNGS
from qlp.errors import QlpError, Stopped
from qlp.files import ENGINE
from qlp.planning.cutting import Cuts
from qlp.planning.traffic import Spent

_loading = threading.Lock()
_GOAL_TYPES = ("int32_t", "float", "float", "uint64_t")
OUT_OF_MEMORY = "out of memory: an allocation failed, so the search is not complete; lower --memory or --jobs"


@dataclass(frozen=True)
class Climb:
    """What a call spent on each rung, and whether it got to the end within its budget."""

    accounts: list[float]
    finished: bool
    total: float  # operations

    def __getitem__(self, rung: int) -> Spent:
        return Spent.of(self.accounts[rung * ACCOUNTS : (rung + 1) * ACCOUNTS])


def ffi() -> Any:
    """The declarations of interface.h and outbox.h. All threads get the same object: the types of two would not mix."""
    with _loading:
        return _declarations()


@cache
def _declarations() -> Any:
    """Parsing them takes longer than a short search, so the result is kept on disk too."""
    header = (engine_text(ENGINE / "interface.h") + engine_text(ENGINE / "outbox.h")).replace("#pragma once", "")

    def parsed() -> str:
        import cffi
        from cffi.recompiler import make_py_source

        builder = cffi.FFI()
        builder.cdef(header)
        with tempfile.TemporaryDirectory() as folder:  # cffi 1.16 writes only to a path
            make_py_source(builder, "interface", f"{folder}/interface.py")
            return Path(folder, "interface.py").read_text(encoding="utf-8")

    module: dict[str, Any] = {}
    exec(cached_text("interface", header + _cffi_backend.__version__, parsed), module)
    return module["ffi"]


def _load(path: Path) -> Any:
    try:
        return ffi().dlopen(str(path))
    except OSError as error:
        raise QlpError(f"cannot load {path}: {error}; QLP_BUILD_DIR must allow programs to run") from None


@cache
def _outbox_library() -> Any:
    source = engine_text(ENGINE / "outbox.c").replace('#include "outbox.h"', engine_text(ENGINE / "outbox.h"))
    return _load(build_alone(source, "outbox"))


class StopFlag:
    """An integer that running C code watches."""

    def __init__(self) -> None:
        self.pointer = _cffi_backend.FFI().new("int *")

    def __bool__(self) -> bool:
        return bool(self.pointer[0])

    def set(self) -> None:
        """Ask all workers that were given this flag to stop."""
        self.pointer[0] = 1


class Kernel:
    """A compiled search."""

    def __init__(self, program: Program, stop: StopFlag, whole: bool = False) -> None:
        self.program, self.whole = program, whole
        path, goals = build(program.common, stop, whole), program.goals
        self._arrays = [
            [ffi().new(f"{kind}[]", own) for kind, own in zip(_GOAL_TYPES, goal, strict=True)] for goal in goals
        ]
        self.goals = ffi().new("RowGoal[]", self._arrays) if goals else ffi().NULL
        self.library, self.outbox_library = _load(path), _outbox_library()


class Worker:
    """One thread's memory in a kernel. The interpreter's lock is released while it works."""

    def __init__(self, kernel: Kernel, memory: int, stop: StopFlag, planted: Any = None) -> None:
        self._kernel, self._library, self._stop = kernel, kernel.library, stop  # the C reads the kernel's goals
        self._report: Callable[[bytes], object] = bytes
        self._failure: BaseException | None = None
        self._outbox, self._delivering = ffi().new("Outbox *"), threading.Lock()
        self._pointer = self._library.qlp_open(
            memory, stop.pointer, kernel.outbox_library.outbox_put, self._outbox, kernel.goals, planted or ffi().NULL
        )
        if not self._pointer:
            self._check(constants.OUT_OF_MEMORY)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        """Free the worker's memory."""
        self._library.qlp_close(self._pointer)
        self._pointer = ffi().NULL

    def _take_reports(self) -> list[bytes]:
        """Those in the outbox, in the order in which they were made."""
        reports, unpack = [], ffi().unpack
        letter = latest = self._kernel.outbox_library.outbox_take(self._outbox)
        while letter:
            reports.append(unpack(letter.data, letter.size))
            letter = letter.earlier
        self._kernel.outbox_library.outbox_free(latest)
        return reports[::-1]

    def deliver(self) -> None:
        """Pass on what has been reported so far. `lift` does that at its end; another thread may do it meanwhile."""
        with self._delivering:
            try:
                if self._outbox.latest:
                    for report in self._take_reports():
                        self._report(report)
            except BaseException as error:  # a report may be lost, so `lift` must fail too
                self._failure = error
                self._stop.set()

    def _check(self, status: int) -> None:
        if self._failure:
            raise self._failure
        if status == constants.OUT_OF_MEMORY or self._outbox.lost:
            raise QlpError(OUT_OF_MEMORY)
        if status == constants.STOPPED:
            raise Stopped

    def lift(
        self,
        rung: int,
        node: bytes,
        cuts: Cuts,
        report: Callable[[bytes], object],
        sample: int = 0,
        budget: float = inf,
    ) -> Climb:
        """See qlp_lift in interface.h. The root is the empty node."""
        spent, self._report = ffi().new("double[]", MAX_RUNGS * ACCOUNTS), report
        status = self._library.qlp_lift(self._pointer, rung, node or ffi().NULL, list(cuts), sample, budget, spent)
        self.deliver()
        self._check(status)
        accounts = ffi().unpack(spent, len(spent))
        total = sum(sum(accounts[work::ACCOUNTS]) for work in range(constants.NODES))
        return Climb(accounts, status == constants.FINISHED, total)

    def measure(self, rung: int, node: bytes, rows: int) -> tuple[list[float], list[float]]:
        """Estimates of the length of each row's list, and of the operations that it takes to make."""
        items, work = ffi().new("double[]", rows), ffi().new("double[]", rows)
        self._check(self._library.qlp_measure(self._pointer, rung, node or ffi().NULL, items, work))
        return list(items), list(work)

    def size_table(self, lifts: float, work: float, memory: int) -> tuple[Any, int]:
        """See qlp_size_table in interface.h: a `Table` with no slots yet, and the passes."""
        table = ffi().new("Table *")
        return table, self._library.qlp_size_table(table, lifts, work, memory)

    def share(self, rung: int, table: Any, stored: int = 0, filling: bool = False) -> None:
        """See qlp_share in interface.h."""
        self._library.qlp_share(self._pointer, rung, table or ffi().NULL, stored, filling)
