"""The result that one or more run files hold."""

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from qlp.algebra.sequences import Pair
from qlp.errors import QlpError
from qlp.plan.analysis import analyse
from qlp.run.result import Result
from qlp.run.runfile import RunFile
from qlp.run.schedule import Shard


@dataclass
class _Coverage:
    """What has been done of one plan."""

    units: int
    done: set[int] = field(default_factory=set)
    shard_counts: set[int] = field(default_factory=set)

    def missing_shards(self) -> tuple[str, ...]:
        """The fewest shards, of any one N that was used, that would finish the plan."""
        choices = []
        for count in sorted(self.shard_counts - {1}):
            done = Counter(Shard.owner(unit, count) for unit in self.done)
            shards = (Shard(index, count) for index in range(1, count + 1))
            choices.append(tuple(str(shard) for shard in shards if done[shard.index] < shard.size(self.units)))
        return min(choices, key=len, default=())


def merge(paths: Sequence[str | Path]) -> Result:
    """The joint result of run files of one problem, in any order and with any repeats.

    Classes are pooled. Units are pooled only within a plan, and the result is complete when one plan is.
    """
    problem, classes = None, dict[Pair, int]()
    plans: dict[str, _Coverage] = {}
    for path in paths:
        with closing(RunFile(Path(path))) as run:
            problem = problem or run.problem
            if not run.problem.is_same_as(problem):
                raise QlpError(f"{path} and {paths[0]} are runs of different problems")
            for plan in run.plans():
                coverage = plans.setdefault(plan.digest, _Coverage(plan.units))
                coverage.done.update(run.newly_finished(plan))
                coverage.shard_counts |= run.shard_counts(plan)
            classes |= run.classes()  # after the units, so that a run in progress shows no unit without its pairs
    if problem is None:
        raise QlpError("there is no run file to merge")
    result = Result(problem, False, "unfinished", tuple(sorted(classes.items())), plans=len(plans))
    if not plans:
        reason = analyse(problem).reason
        return replace(result, complete=True, ending="finished", reason=reason) if reason else result
    best = max(
        (plans[digest] for digest in sorted(plans)),
        key=lambda c: (len(c.done) == c.units, len(c.done) / max(c.units, 1)),
    )
    result = replace(result, units=best.units, units_done=len(best.done), missing_shards=best.missing_shards())
    return replace(result, complete=True, ending="finished") if len(best.done) == best.units else result


def status(path: str | Path) -> Result:
    """The progress and results of one run file, which may be in use."""
    return merge([path])
