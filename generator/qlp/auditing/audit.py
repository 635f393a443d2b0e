"""Audit a search."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from qlp.analysis.case import RULES
from qlp.analysis.sums import Cases, cases_of
from qlp.auditing.cover import MOST_UNITS, cut_faults, frontier_faults, numbering_faults, second_faults
from qlp.auditing.outcome import TRIALS, Audit
from qlp.auditing.pairs import planted_pair
from qlp.auditing.trial import Trial
from qlp.codegen.keep import private_rule
from qlp.codegen.kernel import StopFlag
from qlp.config.problem import Problem, expect_problem
from qlp.errors import QlpError, expect
from qlp.machine import checked_jobs
from qlp.tune.prepare import Prepared, prepare, to_search, with_fastest_code
from qlp.words import counted

_FOLLOWED = 4  # so many pairs in each case are followed through the cuts


@dataclass
class _Outcome:
    part: int
    planted: bool = False
    lost: dict[str, Any] | None = None
    took_bitmaps: bool = False
    followed: bool = False
    faults: list[str] = field(default_factory=list)


def _run_trial(prepared: Prepared, stop: StopFlag, first_seed: int, seed: int) -> _Outcome:
    """All of a trial follows from its seed, so `--seed S --trials 1` repeats it."""
    outcome = _Outcome(seed % len(prepared.parts))
    part = prepared.parts[outcome.part]
    if (signs := planted_pair(part.plan, seed)) is None:
        return outcome
    trial, outcome.planted = Trial(part, signs, stop), True
    if not (attempt := trial.run()):
        r = min(trial.passed, len(part.plan.rungs) - 1)
        place = {"rung": r, "length": part.plan.rungs[r].length, "step": part.plan.rungs[r].step.name}
        outcome.lost = {"seed": seed, **place, "A": trial.pair.a, "B": trial.pair.b}
    elif seed - first_seed < _FOLLOWED * len(prepared.parts):
        outcome.followed, outcome.faults = True, cut_faults(attempt)
    if attempt:
        outcome.faults += second_faults(attempt)
    outcome.took_bitmaps = trial.took_bitmaps
    return outcome


def _unreached(cases: Cases, prepared: Prepared, outcomes: list[_Outcome]) -> list[str]:
    unreached = []
    if missing := sum(not outcome.planted for outcome in outcomes):
        unreached.append(f"{counted(missing, 'trial')} for which no member of the config's space could be drawn")
    if untried := len(cases.searched) - len({outcome.part for outcome in outcomes if outcome.planted}):
        unreached.append(f"{untried} of the {len(cases.searched)} choices of sums that are searched")
    if cases.leaves_out_sums:
        unreached.append("the sums that are ruled out, or that give the same classes as those searched")
    if any(case.spectra[0].targets for case in cases.searched):
        unreached.append("the values of the PSD targets: a planted pair brings its own")
    if any(part.plan.second_cut for part in prepared.parts):
        unreached.append("the list of second compressions: a planted pair brings its own, made in the same way")
    if left_out := cases.searched[0].left_out:
        unreached.append(f"the config's {' and '.join(left_out)}, which are left to the final check")
    if cases.problem.links:
        unreached.append("the links, and the test of nodes that follows from them: a planted pair has none")
    if any(case.spectra[0].eligible for case in cases.searched):
        unreached.append("the eligible PSDs at l/2 and l/4")
    if any(case.lean_lengths for case in cases.searched):
        unreached.append("that a pair which leans back has an alternated image which does not")
    return [*unreached, "the reading of the config, and the sorting of pairs into classes"]


def nothing_to_audit(cases: Cases) -> Audit:
    """The audit of a problem that is ruled out."""
    unreached = f"all of it, since there is no search. {cases.reason}"
    return Audit(cases.problem.length, unreached=(unreached,), paf_sum=cases.problem.paf_sum)


def audit_prepared(
    cases: Cases, prepared: Prepared, jobs: int, stop: StopFlag, trials: int = TRIALS, seed: int = 0
) -> Audit:
    """Plant pairs in the very kernels of a search, and check its units."""
    with ThreadPoolExecutor(jobs) as pool:
        try:
            frontiers = [pool.submit(list, frontier_faults(part, stop)) for part in prepared.parts]
            outcomes = list(pool.map(partial(_run_trial, prepared, stop, seed), range(seed, seed + trials)))
            faults = [fault for frontier in frontiers for fault in frontier.result()]
        except BaseException:
            stop.set()
            pool.shutdown(cancel_futures=True)
            raise
    faults += [fault for part in prepared.parts for fault in numbering_faults(part.schedule)]
    faults += [fault for outcome in outcomes for fault in outcome.faults]
    planted = [outcome for outcome in outcomes if outcome.planted]
    acted = {rule for n in {outcome.part for outcome in planted} for rule in prepared.parts[n].plan.acting_rules()}
    acted -= set() if any(outcome.took_bitmaps for outcome in planted) else {"bitmaps"}
    acted -= {"links"}
    lost = tuple(outcome.lost for outcome in planted if outcome.lost)
    every = all(part.schedule.units <= MOST_UNITS for part in prepared.parts)
    cover = (
        f"the numbering of {counted(prepared.units, 'unit') if every else 'a sample of the units'}, their first nodes, "
        f"and {counted(sum(outcome.followed for outcome in planted), 'pair')} followed through every cut and under "
        "other memory"
    )
    return Audit(
        length=cases.problem.length,
        planted=len(planted),
        recovered=len(planted) - len(lost),
        seed=seed,
        ladder=prepared.ladder,
        plan=prepared.digest,
        exercised=tuple(rule for rule in RULES if rule in acted),
        unreached=tuple(_unreached(cases, prepared, outcomes)),
        lost=lost,
        cover=cover,
        cover_faults=tuple(dict.fromkeys(faults)),
        keep=cases.keep,
        paf_sum=cases.problem.paf_sum,
    )


def audit_cases(cases: Cases, ladder: str | None, jobs: int, stop: StopFlag, trials: int, seed: int = 0) -> Audit:
    """Prepare the search as `search` would, and audit it."""
    cases, ladders = to_search(cases, "auto", ladder)
    if cases.reason:
        return nothing_to_audit(cases)
    prepared = with_fastest_code(prepare(cases, ladders, stop), stop)
    return audit_prepared(cases, prepared, jobs, stop, trials, seed)


def audit(
    problem: Problem,
    *,
    trials: int = TRIALS,
    seed: int = 0,
    ladder: str | None = None,
    without: Collection[str] = (),
    jobs: int | None = None,
    keep: str | Path | None = None,
) -> Audit:
    """Plant pairs in the search of a problem, and see how many it recovers. The options are those of `qlp audit`."""
    expect_problem(problem)
    expect(trials, Integral, "trials", "an integer")
    expect(seed, Integral, "seed", "an integer")
    if trials < 1 or seed < 0:
        raise QlpError(f"an audit needs at least one trial, and a seed that is not negative; not {trials} and {seed}")
    cases = cases_of(problem, without, private_rule(keep))
    return audit_cases(cases, ladder, checked_jobs(jobs), StopFlag(), int(trials), int(seed))
