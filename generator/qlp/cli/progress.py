"""Show how a search is going: a bar on a terminal, and occasional plain lines elsewhere."""

import sys
import threading
import time
from contextlib import suppress
from typing import Any

from qlp.algebra.sequences import Pair
from qlp.cli.printing import say
from qlp.run.driver import Watcher
from qlp.tune.prepare import Prepared
from qlp.words import counted, duration, percent

_QUIET_SECONDS = 1.0  # a search that is over by then shows nothing but its result
_FIRST_LINE_SECONDS, _LINE_SECONDS = 5.0, 60.0
_FIRST_DOING_SECONDS, _DOING_SECONDS = 1.5, 10.0
_WAIT_SECONDS = 4.5  # a line waits so long for there to be some progress
_PLAN_SECONDS, _PLAN_SHARE = 30.0, 0.1  # the plan weighs as much as so much of the search, whichever is less
_NEAR = 1.25  # it moves the time left at most this factor from what the rate says


def seconds_left(planned: float, elapsed: float, gained: float, share: float) -> float:
    """What the share gained in the time elapsed says, steadied a little by the plan. Until there is one, the plan."""
    trust = min(_PLAN_SECONDS / planned, _PLAN_SHARE)
    whole = (planned * trust + elapsed) / (trust + gained)
    if gained:
        whole = min(max(whole, elapsed / gained / _NEAR), elapsed / gained * _NEAR)
    return (1 - share) * whole


class Progress(Watcher):
    """Reports on standard error."""

    def __init__(self, shows_pairs: bool = True) -> None:
        self._shows_pairs = shows_pairs
        self._bar: Any = None
        self._started = self._next_line = self._planned = self._share = 0.0
        self._share_before: float | None = None
        self._units = 1
        self._doing = ""
        self._timer: threading.Timer | None = None

    def close(self) -> None:
        """Take the bar off the screen, and say no more of what is going on."""
        if self._timer:
            self._timer.cancel()
        if self._bar:
            with suppress(OSError):
                self._bar.stop()
        self._bar = None

    def note(self, message: str) -> None:
        if self._bar:
            with suppress(OSError):
                self._bar.console.print(message, markup=False, highlight=False, soft_wrap=True)
        else:
            say(message)

    def warn(self, message: str) -> None:
        self.note(message)

    def doing(self, message: str) -> None:
        self._doing = message
        if not self._timer or self._timer.finished.is_set():
            wait = _DOING_SECONDS if self._timer else _FIRST_DOING_SECONDS
            self._timer = threading.Timer(wait, lambda: self.note(self._doing))
            self._timer.start()

    def started(self, prepared: Prepared, jobs: int) -> None:
        self._planned, self._units = prepared.seconds(jobs), prepared.units
        self._started, self._share_before = time.monotonic(), None
        self._next_line = self._started + _FIRST_LINE_SECONDS
        if self._planned > 3:
            how = f"ladder {prepared.ladder}" if prepared.ladder else "direct scan"
            self.note(f"{how}: the whole search would take {prepared.time_in_words(jobs)} on {counted(jobs, 'core')}")

    def found(self, pair: Pair) -> None:
        if self._shows_pairs:
            self.note(f"found {pair.a} {pair.b}")

    def advanced(self, share: float) -> None:
        self._share, self._share_before = share, share if self._share_before is None else self._share_before

    def progress(self, done: int, units: int, classes: int) -> None:
        now, share = time.monotonic(), self._share
        if now - self._started < _QUIET_SECONDS or not units:
            return
        planned = self._planned * (units / self._units)  # for this shard
        left = seconds_left(planned, now - self._started, share - (self._share_before or 0), share)
        amount = f"{100 * share:.2g}%" if share < 0.01 else percent(share)
        text = f"{amount} done, {duration(left)} left, {counted(classes, 'class')}"
        if sys.stderr.isatty():
            with suppress(OSError):  # the terminal may be gone
                self._bar = self._bar or self._start_bar()
                self._bar.update(self._bar.task_ids[0], completed=share, description=text)
                self._bar.refresh()
        elif now >= self._next_line + (0 if share else _WAIT_SECONDS):
            self._next_line = now + min(now - self._started, _LINE_SECONDS)
            say(text)

    @staticmethod
    def _start_bar() -> Any:
        from rich import progress
        from rich.console import Console

        columns = (progress.BarColumn(20), progress.TextColumn("{task.description}"))
        bar = progress.Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            auto_refresh=False,
        )
        bar.add_task("", total=1)
        bar.start()
        return bar
