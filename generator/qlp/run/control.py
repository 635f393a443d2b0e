"""Stopping a search: by a signal, by the clock, or at the first pair."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from math import inf
from numbers import Real
from typing import TypeVar

from qlp.codegen.kernel import StopFlag
from qlp.errors import QlpError, Stopped, expect
from qlp.run.result import Ending

T = TypeVar("T")
POLL_SECONDS = 0.05


def checked_seconds(limit: float | None, name: str) -> float:
    """A limit on time, which is endless if there is none."""
    expect(limit, Real | None, name, "a number of seconds")
    if limit is not None and not limit >= 0:
        raise QlpError(f"the {name.replace('_', ' ')} must be a number of seconds, not {limit}")
    return inf if limit is None else limit


class Control:
    """Holds the flag that stops the workers, and the reason why it was raised."""

    def __init__(self, time_limit: float | None) -> None:
        self.flag = StopFlag()
        self.started = time.monotonic()
        self.ending: Ending | None = None
        self._deadline = self.started + checked_seconds(time_limit, "time_limit")
        self._stopped = inf

    def stop(self, ending: Ending) -> None:
        """Raise the flag. The first reason stands."""
        self.ending, self._stopped = self.ending or ending, min(self._stopped, time.monotonic())
        self.flag.set()

    def go_on(self) -> None:
        """Begin more work after the workers have been stopped, unless it was by a signal or by the clock."""
        if self.ending not in ("interrupted", "time-limit"):
            self.flag, self.ending, self._stopped = StopFlag(), None, inf

    def seconds_left(self) -> float:
        """Until the time limit."""
        return max(self._deadline - time.monotonic(), 0)

    def check(self) -> None:
        """Raise Stopped if the search has been."""
        if self.stopped_for() >= 0:
            raise Stopped

    def stopped_for(self, grace: float = 0.0) -> float:
        """Seconds since the search was stopped, or -inf. The time limit counts `grace` seconds late."""
        if time.monotonic() > self._deadline + grace:
            self.stop("time-limit")
        return time.monotonic() - self._stopped

    def _interrupt(self, *_: object) -> None:
        self.stop("interrupted")

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into an orderly stop, and leave no worker running whatever happens."""
        in_main = threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGINT, self._interrupt) if in_main else None
        # This may be one step of a longer work, which has caught a Ctrl-C since it last looked.
        if isinstance(outer := getattr(before, "__self__", None), Control) and outer.ending == "interrupted":
            self._interrupt()
        try:
            yield
        finally:
            self.flag.set()
            if in_main:
                signal.signal(signal.SIGINT, signal.default_int_handler if before is None else before)

    def wait_for(self, work: Callable[[], T]) -> T:
        """The result of work that is too busy to see signals. A grace lets a short time limit get past compiling."""
        future = in_background(work)
        while self.stopped_for(grace=1.2) < 0.3:
            try:
                if future.exception(POLL_SECONDS) is None or not self.ending:
                    return future.result()
                break
            except TimeoutError:
                continue
        raise Stopped


def in_background(work: Callable[[], T]) -> Future[T]:
    """Start the work on a thread that does not keep the process alive."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
