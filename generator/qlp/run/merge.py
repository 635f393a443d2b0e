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
class Coverage:
    """What has been done of one plan."""

    units: int
    done: set[int] = field(default_factory=set)
    begun: set[Shard] = field(default_factory=set)

    def missing_shards(self) -> tuple[str, ...]:
        """The fewest shards, of any one N that was used, that would finish the plan.

        A shard that was never begun is missing even if it has no units: a small search behaves like a large one.
        """
        choices = []
        for count in sorted({shard.count for shard in self.begun}):
            done = Counter(Shard.owner(unit, count) for unit in self.done)
            shards = (Shard(index, count) for index in range(1, count + 1))
            choices.append([s for s in shards if s not in self.begun or done[s.index] < s.size(self.units)])
        return tuple(str(shard) for shard in min(choices, key=len, default=[]) if shard.count > 1)

    @property
    def complete(self) -> bool:
        """Whether every unit is done, and no shard is missing."""
        return len(self.done) == self.units and not self.missing_shards()


def merge(paths: Sequence[str | Path]) -> Result:
    """The joint result of run files of one problem, in any order and with any repeats.

    Classes are pooled. Units are pooled only within a plan, and the result is complete when one plan is.
    """
    problem, classes = None, dict[Pair, int]()
    plans: dict[str, Coverage] = {}
    for path in paths:
        with closing(RunFile(Path(path))) as run:
            problem = problem or run.problem
            if not run.problem.is_same_as(problem):
                raise QlpError(f"{path} and {paths[0]} are runs of different problems")
            for plan in run.plans():
                coverage = plans.setdefault(plan.digest, Coverage(plan.units))
                coverage.done.update(run.newly_finished(plan))
                coverage.begun |= run.shards(plan)
            classes |= run.classes()  # after the units, so that a run in progress shows no unit without its pairs
    if problem is None:
        raise QlpError("there is no run file to merge")
    result = Result(problem, False, "unfinished", tuple(sorted(classes.items())), plans=len(plans))
    if not plans:
        reason = analyse(problem).reason
        return replace(result, complete=True, ending="finished", reason=reason) if reason else result
    best = max((plans[digest] for digest in sorted(plans)), key=lambda c: (c.complete, len(c.done) / max(c.units, 1)))
    result = replace(result, units=best.units, units_done=len(best.done), missing_shards=best.missing_shards())
    return replace(result, complete=True, ending="finished") if best.complete else result


def status(path: str | Path) -> Result:
    """The progress and results of one run file, which may be in use."""
    return merge([path])
