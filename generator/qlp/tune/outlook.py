"""What `qlp plan` says: what a problem implies, how it will be searched, how long that takes, and what to expect."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qlp.analysis.expected import Expectation, expectation
from qlp.analysis.sums import Cases, cases_of
from qlp.codegen.keep import private_rule
from qlp.codegen.kernel import StopFlag
from qlp.config.problem import Problem, expect_problem
from qlp.machine import checked_jobs, parse_memory
from qlp.planning import describe
from qlp.tune.prepare import Prepared, prepare, to_search
from qlp.words import counted, rounded


@dataclass(frozen=True, repr=False)
class Outlook:
    """It prints as `qlp plan` does, and `fields()` is that command's JSON."""

    cases: Cases
    prepared: Prepared | None  # with its nodes unranked; None if the problem is ruled out
    expected: Expectation | None  # None if the heuristic cannot tell
    jobs: int

    @property
    def feasible(self) -> bool:
        """False if the problem is ruled out without a search."""
        return not self.reason

    @property
    def reason(self) -> str | None:
        """Why it is."""
        return self.cases.reason

    @property
    def ladder(self) -> str | None:
        """The ladder that a search would choose."""
        return self.prepared.ladder if self.prepared else None

    @property
    def estimate_is_lower_bound(self) -> bool:
        """Whether the estimate is unsure."""
        return bool(self.prepared and self.prepared.is_unsure)

    @property
    def estimated_seconds(self) -> float:
        """About how long the search takes or, if that is unsure, a lower bound."""
        if not self.prepared:
            return 0
        return rounded((self.prepared.least_seconds if self.prepared.is_unsure else self.prepared.seconds)(self.jobs))

    @property
    def expected_pairs(self) -> float | None:
        """A heuristic, like the next two."""
        return rounded(self.expected.pairs) if self.expected else None

    @property
    def expected_classes(self) -> float | None:
        """The equivalence classes among them."""
        return rounded(self.expected.classes) if self.expected else None

    @property
    def chance(self) -> float | None:
        """That of a pair with no more symmetry than the problem asks for."""
        return rounded(self.expected.chance) if self.expected else None

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        fields = {
            "length": self.cases.problem.length,
            "paf_sum": self.cases.problem.paf_sum,
            "feasible": self.feasible,
            "eligible_psd": self.cases.eligible_psd,
        }
        for name in ("estimated_seconds", "expected_pairs", "expected_classes", "chance"):
            fields[name] = getattr(self, name)
        if not self.prepared:
            return fields | {"reason": self.reason}
        if self.cases.keep:
            fields["keep"] = self.cases.keep
        return fields | {
            "estimate_is_lower_bound": self.estimate_is_lower_bound,
            "likely_seconds": rounded(self.prepared.seconds(self.jobs)),
            "jobs": self.jobs,
            "free_signs": max(sum(shape.free for shape in case.shapes) for case in self.cases.searched),
            "sums": [[str(a), str(b)] for a, b in self.cases.sums],
            "ladder": self.ladder,
            "units": self.prepared.units,
        }

    def _lines(self) -> Iterator[str]:
        problem = self.cases.problem
        yield problem.title + f": {problem.description}" * bool(problem.description)
        if not self.prepared:
            yield from ("", str(self.reason))
            return
        parts, units = self.prepared.parts, self.prepared.units
        for number, part in enumerate(parts, 1):
            analysis = part.plan.analysis
            yield from ["", f"Case {number} of {len(parts)}, by the sums"] if len(parts) > 1 else []
            yield from ("", *describe.assumptions(analysis))
            yield f"Space: 2^{sum(shape.free for shape in analysis.shapes)} choices of the free signs"
            yield from ("", *describe.method(part.plan))
        if self.cases.leaves_out_sums:
            yield "Other sums are ruled out, or give the same classes"
        many = counted(units, "unit") if units < 1e15 else f"2^{units.bit_length()} units"
        yield from ("", f"Time: {self.prepared.time_in_words(self.jobs)} on {counted(self.jobs, 'core')}, in {many}")
        scope = " without the private rule" * bool(self.cases.keep)
        yield f"Expected{scope}, by a heuristic that proves nothing: {self.expected or 'it cannot tell'}"

    def __repr__(self) -> str:
        return "\n".join(self._lines())


def plan(
    problem: Problem,
    *,
    method: str = "auto",
    ladder: str | None = None,
    without: Collection[str] = (),
    jobs: int | None = None,
    keep: str | Path | None = None,
    memory: int | str | None = None,
) -> Outlook:
    """Analyse the problem, and compile and sample its search. The options are those of `qlp plan`."""
    expect_problem(problem)
    cases, jobs = cases_of(problem, without, private_rule(keep, method)), checked_jobs(jobs)
    searched, ladders = to_search(cases, method, ladder)
    budget = None if memory is None else parse_memory(memory)
    prepared = None if cases.reason else prepare(searched, ladders, StopFlag(), budget, ranks=False)
    return Outlook(cases, prepared, expectation(cases), jobs)
