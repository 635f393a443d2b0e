"""A step is one way to climb a rung. Its record holds all that the rest of qlp knows of it.

Each record stands in its own file in `strategies`, and in the list `STEPS` of ladders.py.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from qlp.analysis.case import Analysis
    from qlp.planning.counting import Counts
    from qlp.planning.cutting import Cuts, Cutting, Sides
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan
    from qlp.planning.traffic import RungCost, Spent, Stage, Traffic

Rungs = list[tuple[int, "Step"]]  # of a ladder: each length, and the step that reaches it


class Code(NamedTuple):
    """The engine's functions that a `Rung` of tables.h names, their files, and any header with types for its tables."""

    climb: str
    measure: str | None
    enumerate: str | None
    files: tuple[str, ...]
    header: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Step:
    """A function that takes a plan also takes the number of the step's rung in it."""

    # What it is. The other stages ask for these traits, and never for a name.
    name: str
    matches_by: Literal["keys", "fingerprints", "equations"]  # a join of lists, a stream, or a solver over GF(2)
    signless: bool = False  # it chooses only supports
    leads: bool = False  # one row takes the decimations as its own maps
    aims: bool = False  # a lone row is listed last, aimed at the other two
    shares_table: bool = False  # the threads of a machine fill one table, and units stream past it

    # When it applies. With `spread`, its mark stands before a ladder's lengths; and otherwise after its own.
    mark: str
    spread: Callable[[Sequence[int]], Rungs] | None = None  # the rungs of a ladder that it opens
    applies: Callable[[Analysis, Ladder, int], bool] = lambda analysis, ladder, r: True
    needs: str = ""  # that test, in words
    is_worth_trying: Callable[[Analysis, Ladder], bool] = lambda analysis, ladder: True  # when no ladder is named
    # On the first rung, it may ask for other rows, or hand over to another form of itself.
    adapts: Callable[[Analysis, Ladder], tuple[Analysis, Ladder]] = lambda analysis, ladder: (analysis, ladder)

    # Its plan and its C.
    with_tables: Callable[[Plan, int], Plan] = lambda plan, r: plan  # the plan with the further tables that it needs
    rules: Callable[[Plan, int], Iterable[str]] = lambda plan, r: ()  # those that act, as `--without` names them
    words: Callable[[Plan, int], list[str]]  # each line starts with the name of its section in the method
    code: Callable[[Plan, int], Code]

    # What it costs.
    cost: Callable[[Traffic], RungCost]
    found: Callable[[Counts, int], Stage] | None = None  # its nodes at a length, if they are not the solutions there
    is_sampled: bool = True  # whether short samples can correct that cost
    pace: float = 1.2  # the time of an operation, in proportion. Fitted by benchmarks/estimates.py --training
    compiling: float = 0  # the operations that compiling it adds

    # How its work is cut: into units beforehand, and again if a unit proves too long.
    match_parts: Callable[[Plan, int], int]  # into how many its matching can usefully be cut
    cut_rows: Callable[[Plan, int], Sequence[int]] = lambda plan, r: range(len(plan.analysis.rows))
    cut: Callable[[Sides, RungCost, float, float], Cutting]  # given the work above a child, and that of a unit
    split: Callable[[Plan, int, Cuts, Spent], tuple[int, int]]  # which of the rung's cuts, and into how many parts
    is_split_first: bool = False  # its matching is split before any other cut, wherever the work went

    def __repr__(self) -> str:
        return f"<Step: {self.name}>"

    @property
    def joins(self) -> bool:
        """Whether it lists every row, and matches the lists."""
        return self.matches_by == "keys"

    @property
    def streams(self) -> bool:
        """Whether it stores one list and streams the other past it."""
        return self.matches_by == "fingerprints"

    @property
    def solves(self) -> bool:
        """Whether it solves for signs, or for supports."""
        return self.matches_by == "equations"

    @property
    def sieves(self) -> bool:
        """Whether it lists lifts and tests their PSDs."""
        return not self.signless and not self.solves

    @property
    def lists_rows_apart(self) -> bool:
        """Whether it joins lists that each depend on their own row's states alone."""
        return self.joins and self.sieves and not self.aims

    @property
    def cuts_freely(self) -> bool:
        """Whether its matching can be cut into any number of parts, and not only by the bits of a key."""
        return self.solves or self.shares_table
