"""List seeds by generated C: the ladder of a search, which ends at their length and does not look ahead."""

import threading
from collections.abc import Callable, Sized
from concurrent.futures import wait
from dataclasses import dataclass
from functools import partial

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.sums import Cases, cases_of
from qlp.config.problem import Problem
from qlp.errors import QlpError, Stopped
from qlp.planning.counting import Counts, amount
from qlp.planning.ladders import Ladder, chains
from qlp.planning.strategies.join import JOIN, LEAD
from qlp.run.control import POLL_SECONDS, in_background
from qlp.run.local import run_locally
from qlp.run.work import Work
from qlp.seeding.resources import Resources
from qlp.seeding.short_lists import as_values
from qlp.tune.model import cost_model_of
from qlp.tune.prepare import prepare, with_fastest_code
from qlp.tune.times import seconds

_AT_ONCE = 256  # seeds that are handed on together


def _cheapest_ladder(case: Analysis, entries: int) -> Ladder:
    joins = [Ladder.of(lengths, step) for lengths in sorted(chains(case, entries)) for step in (JOIN, LEAD)]
    ladders = [own for own in joins if own.steps[0].is_worth_trying(case, own) and own.steps[0].applies(case, own, 0)]
    if not ladders:
        raise QlpError(f"at this PAF sum, the autocorrelations of {entries} entries are too large to list in 16 bits")
    return cost_model_of(case).cheapest(ladders)


@dataclass(frozen=True)
class LongList:
    """How the seeds are to be listed: a ladder for each choice of sums."""

    cases: Cases
    ladders: list[Ladder]
    entries: int

    @staticmethod
    def of(problem: Problem, entries: int) -> "LongList":
        """That of a problem with no links and no PSD targets."""
        cases = cases_of(problem, entries=entries)
        return LongList(cases, [_cheapest_ladder(case, entries) for case in cases.searched], entries)

    def size(self) -> float:
        """About how many seeds it will meet."""
        return sum(amount(Counts(case).log_seeds(self.entries)) for case in self.cases.searched)

    def seconds(self, jobs: int) -> float:
        """About how long that takes, by the cost model."""
        chosen = zip(self.cases.searched, self.ladders, strict=True)
        return seconds([cost_model_of(case).effort(ladder) for case, ladder in chosen], 1, jobs)

    def run(self, take: Callable[[Array], object], classes: Sized, resources: Resources) -> None:
        """Give all the seeds to `take`, which adds to the classes. If it is stopped, this raises Stopped."""
        control, watcher, jobs, memory = resources
        if not self.ladders:
            return
        control.go_on()  # an earlier list may have been given up
        prepared = control.wait_for(partial(prepare, self.cases, self.ladders, control.flag, memory))
        prepared = control.wait_for(partial(with_fastest_code, prepared, control.flag))
        waiting, lock = list[bytes](), threading.Lock()

        def hand_on() -> None:
            components = np.frombuffer(b"".join(waiting), np.int16).reshape(-1, 2, 2, self.entries)
            waiting.clear()
            take(as_values(components))

        def deliver(message: object) -> None:
            if isinstance(message, bytes) and not control.flag:
                with lock:  # so the workers wait, if the seeds come faster than they are taken
                    waiting.append(message)
                    if len(waiting) >= _AT_ONCE:
                        hand_on()

        work = Work(prepared, range(prepared.units), {}, deliver)
        watcher.started(prepared, jobs)
        running = in_background(partial(run_locally, prepared, work, deliver, control.flag, jobs, memory))
        while not wait([running], POLL_SECONDS).done:
            control.stopped_for()  # the time limit raises the flag
            watcher.advanced(work.covered() / max(prepared.units, 1))
            watcher.progress(int(work.covered()), prepared.units, len(classes))
        running.result()
        if control.flag or not work.is_done:
            raise Stopped
        hand_on()
