"""Drive a prepared search: hand out its units, and check and store what comes back."""

import queue
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from qlp.algebra.sequences import Pair
from qlp.run.collect import Collector
from qlp.run.control import POLL_SECONDS, Control, in_background
from qlp.run.local import Deliver
from qlp.run.merge import Coverage
from qlp.run.prepare import Prepared
from qlp.run.runfile import RunFile
from qlp.run.schedule import Shard

Runner = Callable[[Iterator[int], Deliver], None]
_COMMIT_SECONDS = 0.5
_WIND_DOWN_SECONDS = 0.7
_BATCH_BYTES = 1 << 15


class Watcher:
    """Is told how a search goes, on the thread that called it. Override what is of interest."""

    def note(self, message: str) -> None:
        """Something that the user should know."""

    def started(self, prepared: Prepared, jobs: int) -> None:
        """The search is planned and compiled."""

    def progress(self, done: int, units: int, classes: int) -> None:
        """So many of this shard's units are done."""

    def found(self, pair: Pair) -> None:
        """A pair of a new class has been verified and stored."""


class Driver:
    """One process's work on one shard of a run."""

    def __init__(self, prepared: Prepared, run: RunFile, shard: Shard, control: Control, watcher: Watcher) -> None:
        self._run, self._shard, self._control, self._watcher = run, shard, control, watcher
        self._plan = run.start(prepared, shard)
        self._collector = Collector(prepared.plan.analysis.problem)
        self._inbox: queue.Queue[bytes | int | None] = queue.Queue(256)  # a full one makes the workers wait
        self._closed = False
        self._units: list[int] = []  # finished, and not yet stored
        self._classes: dict[Pair, int] = {}
        self._committed = time.monotonic()
        self._own_done = 0
        self.finished: set[int] = set()
        self._read_finished()
        self._known = set(run.classes())

    @property
    def shard_is_done(self) -> bool:
        """Whether the run file has every unit of the shard."""
        return self._own_done == self._shard.size(self._plan.units)

    def coverage(self) -> Coverage:
        """What the run file has of the whole plan."""
        return Coverage(self._plan.units, self.finished, self._run.shards(self._plan))

    def _read_finished(self) -> None:
        units = self._run.newly_finished(self._plan)
        self.finished.update(units)
        self._own_done += sum(Shard.owner(unit, self._shard.count) == self._shard.index for unit in units)

    def _commit(self) -> None:
        if self._units or self._classes:
            self._run.commit(self._plan, self._units, self._classes)
        for pair in self._classes:
            self._watcher.found(pair)
        self._units, self._classes, self._committed = [], {}, time.monotonic()
        self._read_finished()
        self._watcher.progress(self._own_done, self._shard.size(self._plan.units), len(self._known))

    def _deliver(self, message: bytes | int | None) -> None:
        while not self._closed:
            with suppress(queue.Full):
                return self._inbox.put(message, timeout=POLL_SECONDS)
        return None

    def _receive(self) -> list[bytes | int | None]:
        messages, size = list[bytes | int | None](), 0
        with suppress(queue.Empty):
            while size < _BATCH_BYTES:
                messages.append(message := self._inbox.get(block=not messages, timeout=POLL_SECONDS))
                size += len(message) if isinstance(message, bytes) else 32
        return messages

    def _handle(self, messages: list[bytes | int | None], first: bool) -> bool:
        """Classify the pairs, and only then count the units. Says whether there was time for that."""
        for summary in self._collector.classes(b"".join(m for m in messages if isinstance(m, bytes))):
            if summary and summary[0] not in self._known:
                self._known.add(summary[0])
                self._classes[summary[0]] = summary[1]
                if first:
                    self._control.stop("first")
                    return False
            if self._control.stopped_for() > _WIND_DOWN_SECONDS:
                return False
        self._units += [message for message in messages if isinstance(message, int)]
        return self._control.stopped_for() < _WIND_DOWN_SECONDS

    def drive(self, runner: Runner, first: bool) -> None:
        """Run the shard's remaining units, or with `first` as many as it takes to have a pair."""
        if first and self._known:
            self._control.stop("first")
            return
        pending = (unit for unit in self._shard.units(self._plan.units) if unit not in self.finished)
        self._commit()
        running = in_background(lambda: runner(pending, self._deliver))
        running.add_done_callback(lambda _: self._deliver(None))
        try:
            while self._handle(messages := self._receive(), first) and None not in messages:
                if time.monotonic() - self._committed > (POLL_SECONDS if self._classes else _COMMIT_SECONDS):
                    self._commit()
            self._commit()
        finally:
            self._closed = True
            self._control.flag.set()
        with suppress(TimeoutError):
            running.result(_WIND_DOWN_SECONDS)
