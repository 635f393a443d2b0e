"""What a search found, and how much of its space it covered."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NotRequired, TypedDict

from qlp.algebra.sequences import Pair
from qlp.auditing.outcome import Audit
from qlp.config.members import Members
from qlp.config.problem import Problem, Sums
from qlp.config.unknowns import NamedUnknowns
from qlp.formats.write import solution_fields
from qlp.words import counted, percent

Ending = Literal["finished", "first", "time-limit", "interrupted", "unfinished"]
State = Literal["not searched", "partial", "empty", "found"]  # of a family, or of a seed
_SHOWN = 5  # pairs, where a result is displayed


def counted_states(states: Iterable[State]) -> list[str]:
    """Such as "2 found", for each that occurs."""
    counts = Counter(states)
    return [f"{counts[own]:,} {own}" for own in ("found", "empty", "partial", "not searched") if counts[own]]


class Provenance(TypedDict):
    """`qlp search CONFIG --ladder LADDER` with this version repeats the search. None is unknown, or does not apply."""

    version: str
    config: str
    sums: list[list[str]]
    ladder: str | None
    plan: str | None
    compiler: str | None
    without: list[str] | None
    keep: NotRequired[str]  # the text of a private rule, for `--keep`


@dataclass(frozen=True, repr=False)
class Result:
    """`complete` is true only when the whole space was covered.

    One shard, or a search with a private rule, can be finished without that.
    """

    problem: Problem
    complete: bool
    ending: Ending
    found: tuple[tuple[Pair, int], ...] = ()  # for each class: its least pair that meets the config, and how many do
    reason: str | None = None  # why nothing can exist, when that is known without a search
    units: int = 0
    units_done: int = 0
    missing_shards: tuple[str, ...] = ()
    plans: int = 1  # how many different plans the run files hold
    seconds: float = 0.0
    run_file: Path | None = None
    provenance: Provenance | None = field(default=None, compare=False)
    audit: Audit | None = field(default=None, compare=False)
    assumed_sums: Sums | None = None  # those to which a run of format 1 was confined; `problem` then states them
    doubt: str | None = None  # why the units that are done may have missed classes
    core_seconds: float = field(default=0.0, compare=False)  # the CPU time of this call's work on the units and tables,
    gained: float = field(default=0.0, compare=False)  # and the share of its shard's work that it did

    @property
    def paf_sum(self) -> int:
        """What the PAFs of its pairs add up to."""
        return self.problem.paf_sum

    @property
    def keep(self) -> str | None:
        """The text of the search's private rule, if it had one."""
        return self.provenance.get("keep") if self.provenance else None

    @property
    def state(self) -> str:
        """How much was covered, in words."""
        if self.complete:
            return "complete"
        if self.doubt:
            return f"not known to be complete ({percent(self.share)} of the units done)"
        if self.keep and self.ending == "finished" and self.share == 1:
            return "covered only what the private rule keeps"
        state = {"first": "stopped at the first pair", "finished": "shard finished"}.get(self.ending, "unfinished")
        return f"{state} ({percent(self.share)} of the units done)" + " under a private rule" * bool(self.keep)

    def __str__(self) -> str:
        sums = " at the sums {} and {} alone".format(*self.assumed_sums) if self.assumed_sums else ""
        counts = f"{counted(self.pairs, 'pair')}, {counted(self.classes, 'class')}"
        return f"{self.problem.title}{sums}: {self.state}, {counts}"

    def __repr__(self) -> str:
        lines = [str(self), *filter(None, [self.reason, self.doubt])]
        lines += [f"audit: {self.audit}"] * (self.audit is not None)
        lines += [f"{pair.a} {pair.b}" for pair in self.solutions[:_SHOWN]]
        lines += [f"and {self.classes - _SHOWN:,} more in .solutions"] * (self.classes > _SHOWN)
        return "<Result: " + "\n  ".join(lines) + ">"

    @property
    def solutions(self) -> list[Pair]:
        """One pair for each class."""
        return [pair for pair, _ in self.found]

    @property
    def classes(self) -> int:
        """The number of equivalence classes found."""
        return len(self.found)

    @property
    def pairs(self) -> int:
        """The number of pairs in those classes that meet the config."""
        return sum(count for _, count in self.found)

    @property
    def share(self) -> float:
        """The share of the work units that is done."""
        return self.units_done / self.units if self.units else float(self.complete)

    @cached_property
    def _unknowns(self) -> NamedUnknowns:
        return NamedUnknowns(self.problem)

    @property
    def has_unknowns(self) -> bool:
        """Whether the config names any."""
        return bool(self._unknowns.symbols)

    def unknowns(self, pair: Pair) -> dict[str, str]:
        """The values that one of its pairs gives them, such as {"z": "1-i", "c[0]": "2"}."""
        return self._unknowns(pair)

    def fields_of(self, pair: Pair) -> dict[str, object]:
        """One of its pairs as JSON."""
        return solution_fields(pair) | ({"unknowns": self.unknowns(pair)} if self.has_unknowns else {})

    def facts(self) -> dict[str, object]:
        """Its JSON, but for the solutions."""
        facts: dict[str, object] = {
            "length": self.problem.length,
            "paf_sum": self.paf_sum,
            "complete": self.complete,
            "pairs": self.pairs,
            "classes": self.classes,
            "units": self.units,
            "units_done": self.units_done,
        }
        if self.reason:
            facts["reason"] = self.reason
        if self.doubt:
            facts["doubt"] = self.doubt
        if self.missing_shards:
            facts["missing_shards"] = self.missing_shards
        if self.assumed_sums:
            facts["assumed_sums"] = [str(total) for total in self.assumed_sums]
        if self.audit is not None:
            facts["audit"] = self.audit.fields()
        return facts | {"provenance": self.provenance}

    def fields(self) -> dict[str, object]:
        """As JSON."""
        return self.facts() | {"solutions": list(map(self.fields_of, self.solutions))}

    def expand(self) -> Iterator[Pair]:
        """Every pair, class by class."""
        members = Members(self.problem)
        for pair in self.solutions:
            yield from members.expand(pair)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. What it had found is in `result`."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
