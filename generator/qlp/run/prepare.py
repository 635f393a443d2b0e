"""Choose a ladder by sampling, compile it, and schedule it."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property

from qlp.codegen.kernel import Kernel, StopFlag
from qlp.codegen.render import file_stem, render
from qlp.errors import QlpError
from qlp.plan.analysis import Analysis
from qlp.plan.ladders import Ladder, Plan, candidate_ladders, is_small, make_plan, parse_ladder
from qlp.run.sampling import HOPELESS, Estimate, estimate, rule_of_thumb
from qlp.run.schedule import Schedule, direct_schedule, ladder_schedule, operations

OPERATIONS_PER_SECOND = 2e9  # of one core, within a factor of 2 on current machines
_START_SECONDS = 1.3  # between starting with the C compiled and without
_TRIAL = 4e10  # each further ladder is tried only if the best so far costs this many operations more
_TRIAL_SAMPLES, _FINAL_SAMPLES = 3e8, 1.5e9
_MAX_TRIALS = 4


@dataclass(frozen=True)
class Prepared:
    """A search that is ready to run."""

    plan: Plan
    kernel: Kernel
    schedule: Schedule

    @cached_property
    def digest(self) -> str:
        """Names the units: equal only when the code, comments and layout aside, and the schedule are."""
        code = re.sub(r"/\*.*?\*/|\s+", "", self.kernel.source, flags=re.DOTALL)
        return hashlib.sha256((code + self.schedule.digest()).encode()).hexdigest()

    def seconds(self, jobs: int) -> float:
        """About how long it takes on so many cores."""
        cores = max(1, min(jobs, self.schedule.units))
        return _START_SECONDS + self.schedule.operations / OPERATIONS_PER_SECOND / cores


def ladders_for(analysis: Analysis, method: str, ladder: str | None) -> list[Ladder | None]:
    """The ladders to choose from; None is the direct scan."""
    if method not in ("auto", "direct"):
        raise QlpError(f'there is no method "{method}"; the choices are auto, direct')
    if method == "direct" and ladder:
        raise QlpError("the direct method has no ladder")
    if method == "direct" or analysis.reason:
        return [None]
    return [parse_ladder(ladder, analysis)] if ladder else [*candidate_ladders(analysis)]


def plan_with(analysis: Analysis, ladder: Ladder | None) -> Plan:
    """The plan of a ladder, or of the direct scan."""
    return make_plan(analysis, ladder) if ladder else Plan(analysis, None)


def compiled(plan: Plan, stop: StopFlag) -> Kernel:
    """The plan's C, compiled and loaded. Optimising pays neither for a search of milliseconds nor for one of aeons."""
    return Kernel(
        render(plan),
        file_stem(plan),
        stop,
        brief=plan.ladder is not None and (is_small(plan.analysis) or rule_of_thumb(plan.analysis) > HOPELESS**2),
    )


def missed_work(plan: Plan, costs: Estimate, others: list[tuple[Plan, Estimate]]) -> float:
    """The work on the rungs that a plan's samples did not reach, as far as those of other ladders reached the same."""
    seen = {
        (rung.below, rung.length, rung.step): cost.total
        for other, estimated in others
        for rung, cost in zip(other.rungs, estimated.rungs, strict=False)
    }
    return sum(seen.get((rung.below, rung.length, rung.step), 0) for rung in plan.rungs[len(costs.rungs) :])


def prepare(analysis: Analysis, ladders: list[Ladder | None], stop: StopFlag) -> Prepared:
    """The cheapest of the ladders, trying more of them the longer the search."""
    trials: list[tuple[float, Plan, Kernel, Estimate]] = []
    for ladder in ladders[: 1 if rule_of_thumb(analysis) > HOPELESS else _MAX_TRIALS]:
        plan = plan_with(analysis, ladder)
        kernel = compiled(plan, stop)
        if ladder is None:
            return Prepared(plan, kernel, direct_schedule(plan))
        costs = estimate(plan, kernel, stop, _TRIAL_SAMPLES)
        # Estimates are rough, and one that misses the upper rungs flatters its ladder. Missing only a last
        # rung that solves for signs matters less: it has few nodes, or the samples would have met one.
        unseen = plan.rungs[len(costs.rungs) :] if costs.at_least else ()
        handicap = (1.5 if trials else 1) * (1 if not unseen else 2 if len(unseen) == 1 and ladder.by_signs else 16)
        trials.append((operations(plan, costs) * handicap, plan, kernel, costs))
        least = min(trial[0] for trial in trials)
        # Other ladders differ by some powers of 10; choosing supports first can rescue even a hopeless search.
        may_rescue = any(other and other.supports for other in ladders[len(trials) :])
        if least <= _TRIAL * len(trials) ** 2 or (least >= HOPELESS and not may_rescue):
            break
    sampled = [(plan, costs) for _, plan, _, costs in trials]
    _, plan, kernel, costs = min(trials, key=lambda trial: trial[0] + 2 * missed_work(trial[1], trial[3], sampled))
    costs = estimate(plan, kernel, stop, _FINAL_SAMPLES, costs)
    return Prepared(plan, kernel, ladder_schedule(plan, kernel, costs, stop))
