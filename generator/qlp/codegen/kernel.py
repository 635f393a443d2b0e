"""Load a compiled search through cffi's ABI mode, which needs no Python headers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import inf
from types import TracebackType
from typing import Any, Self

from qlp.codegen.build import build
from qlp.errors import QlpError, Stopped
from qlp.files import TEMPLATES

Cuts = Sequence[tuple[int, int]]  # index and count: for each rung, one for each row, the join, and the children
_FINISHED, _STOPPED, _OVER_BUDGET, _OUT_OF_MEMORY = range(4)


@dataclass(frozen=True)
class Spent:
    """The operations that a call counted, and the children that it found."""

    listing: float
    first_side: float
    second_side: float
    matching: float
    children: float
    finished: bool


@cache
def _ffi() -> Any:
    import cffi

    ffi = cffi.FFI()
    ffi.cdef((TEMPLATES / "interface.h.j2").read_text())
    return ffi


class StopFlag:
    """An integer that running C code watches."""

    def __init__(self) -> None:
        self.pointer = _ffi().new("int *")

    def __bool__(self) -> bool:
        return bool(self.pointer[0])

    def set(self) -> None:
        """Ask all workers that were given this flag to stop."""
        self.pointer[0] = 1


class Kernel:
    """A compiled search."""

    def __init__(self, source: str, stem: str, stop: StopFlag, brief: bool = False) -> None:
        self.source, self.stem = source, stem
        path = build(source, stem, stop, brief)
        try:
            self.library = _ffi().dlopen(str(path))
        except OSError as error:
            raise QlpError(f"cannot load {path}: {error}; QLP_BUILD_DIR must allow programs to run") from None


class Worker:
    """One thread's memory in a kernel. The interpreter's lock is released while it works."""

    def __init__(self, kernel: Kernel, memory: int, stop: StopFlag) -> None:
        self._library, self._stop = kernel.library, stop
        self._report: Callable[[bytes], object] = bytes
        self._failure: BaseException | None = None
        self._callback = _ffi().callback("Report", self._receive)
        self._pointer = self._library.qlp_open(memory, stop.pointer, self._callback, _ffi().NULL)
        if not self._pointer:
            self._check(_OUT_OF_MEMORY)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        """Free the worker's memory."""
        self._library.qlp_close(self._pointer)
        self._pointer = _ffi().NULL

    def _receive(self, context: object, data: object, size: int) -> None:
        try:
            self._report(_ffi().unpack(data, size))
        except BaseException as error:  # cffi would print it and carry on, and a pair would be lost
            self._failure = error
            self._stop.set()

    def _check(self, status: int) -> None:
        if self._failure:
            raise self._failure
        if status == _OUT_OF_MEMORY:
            raise QlpError(
                "out of memory: an allocation failed, so the search is not complete; lower --memory or --jobs"
            )
        if status == _STOPPED:
            raise Stopped

    def lift(
        self,
        rung: int,
        node: bytes,
        cuts: Cuts,
        report: Callable[[bytes], object],
        sample: int = 0,
        budget: float = inf,
    ) -> Spent:
        """See qlp_lift in interface.h.j2. The root is the empty node."""
        ffi = _ffi()
        spent, self._report = ffi.new("double[5]"), report
        status = self._library.qlp_lift(self._pointer, rung, node or ffi.NULL, list(cuts), sample, budget, spent)
        self._check(status)
        return Spent(spent[0], spent[1], spent[2], spent[3], spent[4], status == _FINISHED)

    def measure(self, rung: int, node: bytes, rows: int) -> tuple[list[float], list[float]]:
        """Estimates of the length of each row's list, and of the operations that it takes to make."""
        ffi = _ffi()
        items, work = ffi.new("double[]", rows), ffi.new("double[]", rows)
        self._check(self._library.qlp_measure(self._pointer, rung, node or ffi.NULL, items, work))
        return list(items), list(work)
