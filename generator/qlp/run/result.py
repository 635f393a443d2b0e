"""What a search found, and how much of its space it covered."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from qlp.algebra.sequences import Pair
from qlp.config.members import Members
from qlp.config.problem import Problem

Ending = Literal["finished", "first", "time-limit", "interrupted", "unfinished"]


@dataclass(frozen=True)
class Result:
    """`complete` is true only when the whole space was covered. One shard can be finished without that."""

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
