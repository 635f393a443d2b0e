"""Drive a prepared search: hand out its units, and check and store what comes back."""

import logging
import queue
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf

from qlp.algebra.sequences import Pair
from qlp.run.collect import Collector
from qlp.run.control import POLL_SECONDS, Control, in_background
from qlp.run.runfile import RunFile
from qlp.run.stored import StoredPlan
from qlp.run.work import Deliver, Progress, Work
from qlp.tune.prepare import Prepared
from qlp.tune.shards import Shard

Runner = Callable[[Work, Deliver], None]
Message = bytes | Progress | str | None  # a text is a warning, and None says that the runner has ended
_COMMIT_SECONDS, _CLASS_SECONDS = 0.5, 0.2
_WIND_DOWN_SECONDS = 0.7
_PATIENCE_PAST_HALF = 4  # to stop a search that is nearly done would waste its table
_BATCH_BYTES = 1 << 15
_MOST = 10**300  # units: a float holds no more


class Watcher:
    """Is told how a search goes, on the thread that called it. Override what is of interest."""

    def note(self, message: str) -> None:
        """Something that the user should know."""

    def warn(self, message: str) -> None:
        """Something that the user may have to act on. Unless this is overridden, it is logged as a warning."""
        logging.getLogger("qlp").warning(message)

    def doing(self, message: str) -> None:
        """What is going on now. It may be told many times a second."""

    def started(self, prepared: Prepared, jobs: int) -> None:
        """The search is planned and compiled."""

    def progress(self, done: int, units: int, classes: int) -> None:
        """So many of this shard's units are done."""

    def advanced(self, share: float) -> None:
        """So much of this shard's work is done, with tables and units under way. It comes before each `progress`."""

    def found(self, pair: Pair) -> None:
        """A pair of a new class has been verified and stored."""


class Driver:
    """One process's work on one shard of a run."""

    def __init__(
        self, prepared: Prepared, run: RunFile, plan: StoredPlan, shard: Shard, control: Control, watcher: Watcher
    ) -> None:
        self._prepared, self._run, self._plan, self._shard = prepared, run, plan, shard
        self._control, self._watcher = control, watcher
        self._collector = Collector(run.stored.problem)
        self._inbox: queue.Queue[Message] = queue.Queue(256)  # a full one makes the workers wait
        self._closed = False
        self._progress: list[Progress] = []  # not yet stored
        self._classes: dict[Pair, int] = {}
        self._committed = time.monotonic()
        self._size = shard.size(plan.units, plan.batch)
        self._counted: set[int] = set()
        self._own_done = 0
        self._work: Work | None = None
        self.gained = self.core_seconds = 0.0  # by this process: a share of the shard's work, and the CPU time for it
        self._done_before = self.units_done()
        self._started = time.process_time()

    def units_done(self) -> int:
        """How many of the shard's units are done."""
        plan, shard = self._plan, self._shard
        if shard.count == 1:
            return len(plan.done)
        for unit in plan.done - self._counted:
            self._counted.add(unit)
            self._own_done += shard.owner(unit, plan.units, plan.batch) == shard.index
        return self._own_done

    @property
    def shard_is_done(self) -> bool:
        """Whether every unit of the shard is."""
        return self.units_done() == self._size

    def _commit(self) -> None:
        self._run.add_classes(self._classes)
        self._run.add_progress(self._plan, self._progress)
        self._run.commit()
        for pair in self._classes:
            self._watcher.found(pair)
        self._progress, self._classes, self._committed = [], {}, time.monotonic()
        self._run.catch_up(self._plan)
        size = max(self._size, 1)
        self.gained = max(self.gained, self._work.covered() / min(size, _MOST) if self._work else 0)
        self._watcher.advanced(min(max(self._done_before / size + self.gained, self.units_done() / size), 1))
        self._watcher.progress(self.units_done(), self._size, len(self._run.stored.classes))

    def _count_time(self, work: Work) -> None:
        self.core_seconds = time.process_time() - self._started + work.remote_seconds

    def _has_patience(self, patience: float) -> bool:
        is_past_half = self.gained > (1 - self._done_before / max(self._size, 1)) / 2
        return self.core_seconds <= patience * (_PATIENCE_PAST_HALF if is_past_half else 1)

    def _deliver(self, message: Message) -> None:
        while not self._closed:
            with suppress(queue.Full):
                return self._inbox.put(message, timeout=POLL_SECONDS)
        return None

    def _run_and_say_so(self, runner: Runner, work: Work) -> None:
        """The last message too must come from the runner's thread: only the driver's can empty a full inbox."""
        try:
            runner(work, self._deliver)
        finally:
            self._deliver(None)

    def _receive(self) -> list[Message]:
        messages, size = list[Message](), 0
        with suppress(queue.Empty):
            while size < _BATCH_BYTES:
                messages.append(message := self._inbox.get(block=not messages, timeout=POLL_SECONDS))
                size += len(message) if isinstance(message, bytes) else 32
        return messages

    def _handle(self, messages: list[Message], first: bool) -> bool:
        """Classify the pairs, and only then count the units. Says whether there was time for that."""
        for message in messages:
            if isinstance(message, str):
                self._watcher.warn(message)
        for summary in self._collector.classes(b"".join(m for m in messages if isinstance(m, bytes))):
            if summary and summary[0] not in self._run.stored.classes:
                self._classes[summary[0]] = summary[1]
                if first:
                    self._control.stop("first")
                    return False
            if self._control.stopped_for() > _WIND_DOWN_SECONDS:
                return False
        self._progress += [message for message in messages if isinstance(message, Progress)]
        return self._control.stopped_for() < _WIND_DOWN_SECONDS

    def drive(self, runner: Runner, first: bool, patience: float = inf) -> None:
        """Run the shard's remaining units, or with `first` as many as it takes to have a pair.

        The patience is in core-seconds, so that a busy machine does not use it up.
        """
        plan = self._plan
        self._commit()
        if first and self._run.stored.classes:
            self._control.stop("first")
            return
        pending = (unit for unit in self._shard.units(plan.units, plan.batch) if unit not in plan.done)
        work = self._work = Work(self._prepared, pending, dict(plan.left), self._deliver)
        running = in_background(lambda: self._run_and_say_so(runner, work))
        try:
            while self._handle(messages := self._receive(), first) and None not in messages:
                if time.monotonic() - self._committed > (_CLASS_SECONDS if self._classes else _COMMIT_SECONDS):
                    self._commit()
                    self._count_time(work)
                    if not self._has_patience(patience):
                        self._control.stop("unfinished")
            self._commit()
        finally:
            self._closed = True
            self._count_time(work)
            self._control.flag.set()
        with suppress(TimeoutError):
            running.result(_WIND_DOWN_SECONDS)
