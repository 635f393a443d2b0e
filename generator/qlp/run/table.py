"""The table of a stream, which the threads of a machine fill together and then read together."""

import mmap
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from qlp.codegen.kernel import OUT_OF_MEMORY, StopFlag, ffi
from qlp.constants import SLOT_BYTES
from qlp.errors import QlpError, Stopped

_WAIT_SECONDS = 0.1


class SharedTable:
    """Holds one table at a time. A thread that needs another waits until no thread uses this one."""

    def __init__(self, stop: StopFlag) -> None:
        self._stop, self._changed = stop, threading.Condition()
        self._key: Hashable = None
        self._users = self._chunks = self._taken = self._filled = 0
        self._memory: mmap.mmap | None = None
        self._slots: Any = None
        self._table: Any = None

    def close(self) -> None:
        """Give the memory back."""
        if self._memory:
            ffi().release(self._slots)
            self._memory.close()
        self._key = self._memory = None

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        while not self._changed.wait_for(condition, _WAIT_SECONDS):
            if self._stop:
                raise Stopped

    def _allocate(self, size: int) -> mmap.mmap:
        self.close()
        try:
            memory = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
        except OSError:
            raise QlpError(OUT_OF_MEMORY) from None
        with suppress(AttributeError, OSError):  # random access through small pages is several times slower
            memory.madvise(mmap.MADV_HUGEPAGE)
        self._slots = ffi().from_buffer("uint64_t[]", memory)
        return memory

    def _replace(self, key: Hashable, table: Any, chunks: int) -> None:
        size = table.size * SLOT_BYTES
        if self._memory and len(self._memory) >= size:  # clearing pages is far quicker than getting new ones
            np.frombuffer(self._memory, np.uint8, size).fill(0)
        else:
            self._memory = self._allocate(size)
        self._table, table.slot = table, self._slots
        self._key, self._chunks, self._taken, self._filled = key, chunks, 0, 0

    def _next_chunk(self) -> int | None:
        with self._changed:
            self._taken += 1
            return self._taken - 1 if self._taken <= self._chunks else None

    @contextmanager
    def filled(self, key: Hashable, empty: Any, chunks: int, fill: Callable[[Any, int], None]) -> Iterator[Any]:
        """The table with this key, once `fill` has been called, by any thread, for each of its chunks.

        `empty` is a `Table` of the right size, with no slots.
        """
        key = key, empty.size
        with self._changed:
            self._wait_until(lambda: self._key == key or not self._users)
            if self._key != key:
                self._replace(key, empty, chunks)
            self._users += 1
        try:
            while (chunk := self._next_chunk()) is not None:
                try:
                    fill(self._table, chunk)
                except BaseException:
                    self._stop.set()  # the table will never be whole
                    raise
                with self._changed:
                    self._filled += 1
                    self._changed.notify_all()
            with self._changed:
                self._wait_until(lambda: self._filled == self._chunks)
            yield self._table
        finally:
            with self._changed:
                self._users -= 1
                self._changed.notify_all()
