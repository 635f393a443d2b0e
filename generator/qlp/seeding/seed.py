"""One class of seeds, and what is known of its lifts."""

from dataclasses import dataclass, field
from typing import Any

from qlp.algebra.formulas import Entries, Formula, entry_texts
from qlp.algebra.sequences import Pair
from qlp.config.load import parse_config
from qlp.config.problem import Problem
from qlp.formats.write import solution_fields
from qlp.run.result import State
from qlp.seeding.configs import SeedConfigs


@dataclass(frozen=True)
class Attempt:
    """A search among the lifts of a seed."""

    assumption: str | None  # the rules that it added, in words
    config: str
    complete: bool
    classes: int


@dataclass(frozen=True, repr=False)
class Seed:
    """`a` and `b` are the compressions of its plainest member, and `lifts` is the base-2 logarithm of their lifts."""

    length: int
    a: Entries
    b: Entries
    formulas: tuple[Formula | None, Formula | None]
    lifts: float
    lifts_are_exact: bool
    members: int  # how many of the class must be lifted, since the config tells them apart
    reason: str | None  # why none of them has a pair, if that shows without a search
    writer: SeedConfigs = field(compare=False)
    covering: tuple[str, ...] = ()  # with several members: configs that, between them, have the classes above them all
    searches: tuple[Attempt, ...] = ()
    solutions: tuple[Pair, ...] = ()  # one pair of each class that was found
    searched_whole: bool = False
    ruled_out: int = 0  # how many assumptions failed without a search
    estimated_seconds: float | None = None  # to search all its lifts on one core, once that has been weighed

    @property
    def state(self) -> State:
        """A search under an added rule never makes it empty."""
        if self.solutions:
            return "found"
        if self.reason or self.searched_whole:
            return "empty"
        return "partial" if self.searches or self.ruled_out else "not searched"

    @property
    def rank(self) -> tuple[int, float, tuple[str, ...]]:
        """Its place in a list."""
        return self.formulas.count(None), round(self.lifts, 6), self.texts

    @property
    def formula(self) -> dict[str, str] | None:
        """In j and p, if A and B both have one."""
        a, b = self.formulas
        return {"A": a.text(), "B": b.text()} if a and b else None

    @property
    def assumption(self) -> str | None:
        """The rules that gave a pair, if any were added."""
        return next((own.assumption for own in self.searches if own.classes), None)

    @property
    def config(self) -> str:
        """TOML for the lifts of this member, which `qlp search` runs as it is."""
        return self.writer.of_seed((self.a, self.b), self.formulas)

    @property
    def configs(self) -> list[str]:
        """Those that must all be searched, to cover the class."""
        return list(self.covering) or [self.config]

    @property
    def problem(self) -> Problem:
        """What `config` states."""
        return parse_config(self.config, name="seed")

    @property
    def texts(self) -> tuple[str, ...]:
        """A and B, each as its formula or else as a list."""
        both = zip(self.formulas, (self.a, self.b), strict=True)
        return tuple(own.text() if own else f"[{', '.join(entry_texts(entries))}]" for own, entries in both)

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        return {
            "length": self.length,
            "A": entry_texts(self.a),
            "B": entry_texts(self.b),
            "formula": self.formula,
            "lifts": round(self.lifts, 6),
            "lifts_are_exact": self.lifts_are_exact,
            "members": self.members,
            "state": self.state,
            "reason": self.reason,
            "searched_whole": self.searched_whole,
            "estimated_seconds": self.estimated_seconds,
            "assumption": self.assumption,
            "searches": [vars(own) for own in self.searches],
            "ruled_out": self.ruled_out,
            "config": self.config,
            **({"configs": self.configs} if self.covering else {}),
            "solutions": list(map(solution_fields, self.solutions)),
        }

    def __repr__(self) -> str:
        return "<Seed at length {}, {}: A = {}, B = {}>".format(self.length, self.state, *self.texts)
