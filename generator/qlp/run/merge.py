"""The result that one or more run files hold."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from qlp.algebra.sequences import Pair
from qlp.analysis.sums import cases_of
from qlp.errors import QlpError, expect
from qlp.run.provenance import provenance_of
from qlp.run.result import Result
from qlp.run.stored import Stored, StoredPlan, read_run


def _pool(plan: StoredPlan, other: StoredPlan) -> None:
    plan.done |= other.done
    plan.begun |= other.begun
    plan.audit = other.audit.after(plan.audit) if other.audit else plan.audit


def _standing(plan: StoredPlan) -> tuple[bool, bool, float]:
    """The plan that stands highest speaks for the runs."""
    return plan.complete, not plan.doubt, len(plan.done) / max(plan.units, 1)


def _pooled_classes(runs: Mapping[Path, Stored]) -> dict[Pair, int]:
    classes: dict[Pair, int] = {}
    for path, run in runs.items():
        for pair, count in run.classes.items():
            if classes.setdefault(pair, count) != count:
                other = next(own for own in runs if pair in runs[own].classes)
                raise QlpError(
                    f"{other} counts {classes[pair]:,} pairs in the class of {pair}, and {path} counts {count:,}: "
                    "one of them is wrong"
                )
    return classes


def _pooled_plans(runs: Mapping[Path, Stored], classes: int) -> tuple[dict[str, StoredPlan], str | None]:
    """Units that cover the problem and lack one of its classes count for nothing. The text says which those are."""
    plans, doubt = dict[str, StoredPlan](), None
    found: dict[str, set[Pair]] = defaultdict(set)  # by the runs that have each plan
    for path, run in runs.items():
        for plan in run.plans:
            if plan.complete and len(run.classes) < classes:
                plan.done, doubt = set(), f"{path} has all its units done, but lacks a class that another run found"
            _pool(plans.setdefault(plan.digest, plan), plan)
            found[plan.digest].update(run.classes)
    for digest, plan in plans.items():
        if plan.complete and len(found[digest]) < classes:
            plan.done, doubt = set(), "the shards of one plan are all done, but lack a class that another run found"
    return plans, doubt


def merge(paths: Sequence[str | Path]) -> Result:
    """The joint result of run files of one problem, in any order and with any repeats.

    Classes are pooled. Units are pooled only within a plan, and the result is complete when one plan is.
    """
    expect(paths, Iterable | PathLike, "runs", "a list of paths")
    paths = [paths] if isinstance(paths, str | PathLike) else list(paths)
    problem, assumed, runs = None, None, dict[Path, Stored]()
    for path in paths:
        expect(path, str | PathLike, "a run", "a path")
        if not (run := read_run(Path(path))):
            raise QlpError(f"{path} is not a qlp run file: it is empty")
        problem, assumed = problem or run.problem, assumed or run.assumed_sums
        if not run.problem.is_same_as(problem):
            why = f": one was a search at the sums {assumed[0]} and {assumed[1]} alone" if assumed else ""
            raise QlpError(f"{path} and {paths[0]} are runs of different problems{why}")
        runs[Path(path)] = run
    if problem is None:
        raise QlpError("there is no run file to merge")
    classes = _pooled_classes(runs)
    plans, loss = _pooled_plans(runs, len(classes))
    result = Result(
        problem, False, "unfinished", tuple(sorted(classes.items())), plans=len(plans), assumed_sums=assumed
    )
    if not plans:
        cases = cases_of(problem)
        result = replace(result, provenance=provenance_of(cases), reason=cases.reason)
        return replace(result, complete=True, ending="finished") if cases.reason else result
    best = max((plans[digest] for digest in sorted(plans)), key=_standing)
    doubt = None if best.complete else best.doubt or loss
    result = replace(result, units=best.units, units_done=len(best.done), missing_shards=best.missing_shards())
    result = replace(result, complete=best.complete, provenance=best.provenance, audit=best.audit, doubt=doubt)
    return replace(result, ending="finished") if best.is_finished and not doubt else result


def status(path: str | Path) -> Result:
    """The progress and results of one run file, which may be in use."""
    return merge([path])
