"""What an exploration has found, and how that is shown."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.sequences import Pair
from qlp.exploring.names import title
from qlp.exploring.record import Record
from qlp.files import printable
from qlp.run.result import Ending, counted_states
from qlp.tables import as_html
from qlp.words import counted, duration

COLUMNS = ("", "length", "state", "pairs", "chance", "on one core", "family (A | B)")
LEGEND = "Chances, and pairs with ~, are a heuristic. A time with ~ is the cost model's alone; one with ? is unsure."
BEST_SHOWN, _UNLISTED_SHOWN = 10, 10


def title_of(record: Record) -> str:
    """What the family is called."""
    return title(record.family, record.length, record.binary, record.paf_sum)


def _state(record: Record) -> str:
    return "ruled out" if record.reason else record.state


def _row(number: int, own: Record) -> tuple[str, ...]:
    expected = "?" if own.expected_pairs is None else f"~{own.expected_pairs:.2g}"
    found = "?" if own.pairs is None else f"{own.pairs:,}{'' if own.complete else '+'}"
    chance = "" if own.complete or own.solutions else "?" if own.chance is None else f"{own.chance:.2g}"
    time = "" if own.reason else own.mark + duration(own.estimated_seconds)
    pairs = found if own.complete or own.solutions else expected
    return str(number), str(own.length), _state(own), pairs, chance, time, title_of(own)


@dataclass(frozen=True, repr=False)
class Exploration:
    """The families, best first, and what is known of each."""

    families: tuple[Record, ...]
    ending: Ending
    unlisted: dict[int, int]  # for each length whose families are not all here: the least order of a missing group
    paf_sum: int = LEGENDRE
    ledger: Path | None = None  # where all this is kept

    @property
    def solutions(self) -> list[Pair]:
        """One pair of each class in each family."""
        return list(dict.fromkeys(Pair(solution) for family in self.families for solution in family.solutions))

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        families = [asdict(own) | {"doubt": own.doubt, "name": title_of(own)} for own in self.families]
        for family in families:
            del family["solutions"]
        unlisted = [{"length": length, "from_order": order} for length, order in self.unlisted.items()]
        return {"paf_sum": self.paf_sum, "families": families, "unlisted": unlisted}

    def rows(self, every: bool = False) -> list[tuple[str, ...]]:
        """Under `COLUMNS`: every family; or, of many, those with pairs or in trouble, and the best few left."""
        every = every or len(self.families) <= BEST_SHOWN
        best = [own.key for own in self.families if not own.complete and not own.solutions][:BEST_SHOWN]
        return [
            _row(number, own)
            for number, own in enumerate(self.families, 1)
            if every or own.solutions or own.failed_audit or own.contradiction or own.key in best
        ]

    def remarks(self, every: bool = False) -> Iterator[str]:
        """What those rows do not show, and what they leave out."""
        shown = {int(row[0]) for row in self.rows(every)}
        if rest := Counter(_state(own) for number, own in enumerate(self.families, 1) if number not in shown):
            yield f"Not shown: {', '.join(f'{count:,} {state}' for state, count in rest.items())}. --all lists them."
        yield LEGEND
        for number, own in enumerate(self.families, 1):
            if own.failed_audit:
                yield f"Family {number} failed its audit, and is not settled until a later one passes."
            if own.complete and own.lacks_classes:
                listed = f"{len(own.solutions):,} of its {own.classes:,} classes"
                yield f"Family {number} has only {listed} on record; --recheck finds the rest."
            if own.contradiction:
                yield f"Family {number} has a contradiction: {printable(own.contradiction)}."
        if doubted := [own for own in self.families if own.doubt]:
            yield f"In doubt until searched again: {counted(len(doubted), 'family')}, since {doubted[0].doubt}."
        unlisted = sorted(self.unlisted.items())
        for length, order in unlisted[:_UNLISTED_SHOWN]:
            yield f"At length {length}, groups of order {order} and more are not all listed."
        if len(unlisted) > _UNLISTED_SHOWN:
            yield f"Nor are all at {counted(len(unlisted) - _UNLISTED_SHOWN, 'more length')}."

    @property
    def summary(self) -> str:
        """The families by their states, and the pairs and classes as `search` counts them in each."""
        found = [own for own in self.families if own.solutions]
        pairs = counted(sum(own.pairs or 0 for own in found), "pair")
        pairs = f"at least {pairs}" if any(own.pairs is None for own in found) else pairs
        overlap = ", added up over families that may overlap" * (len({own.length for own in found}) < len(found))
        return f"{self!r}; {pairs}, {counted(sum(own.classes for own in found), 'class')}{overlap}"

    def __repr__(self) -> str:
        counts = counted_states(family.state for family in self.families)
        return ", ".join([counted(len(self.families), "family"), *counts])

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        notes = [self.summary, *(remark.replace("--all lists", ".families has") for remark in self.remarks())]
        return as_html(COLUMNS, self.rows(), notes)
