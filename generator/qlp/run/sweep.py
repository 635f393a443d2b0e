"""Search one family at many lengths."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qlp.algebra.sequences import Pair
from qlp.config.load import Settings, load_at_lengths
from qlp.config.problem import Problem
from qlp.lengths import checked_lengths
from qlp.run.result import Ending, Result
from qlp.run.search import search_until_interrupted
from qlp.tables import as_html
from qlp.words import counted, duration, listed

COLUMNS = ("length", "classes", "pairs", "time", "")


def row_of(result: Result) -> tuple[str, ...]:
    """Under `COLUMNS`."""
    note = result.reason or ("" if result.complete else "not complete" + ": a private rule" * bool(result.keep))
    return str(result.problem.length), str(result.classes), str(result.pairs), duration(result.seconds), note


@dataclass(frozen=True, repr=False)
class Sweep:
    """The result at each length that was searched, and the reason for each that was skipped."""

    family: str
    problems: tuple[Problem, ...]
    skipped: dict[int, str]
    rows: tuple[Result, ...] = ()

    @staticmethod
    def of(family: str | Path, lengths: list[int], settings: Settings | None, paf_sum: int | None) -> "Sweep":
        """One that is not begun."""
        problems, skipped = load_at_lengths(family, lengths, settings, paf_sum)
        return Sweep(str(family), tuple(problems), skipped)

    @property
    def paf_sum(self) -> int:
        """What the PAFs of its pairs add up to."""
        return self.problems[0].paf_sum

    @property
    def ending(self) -> Ending:
        """That of the last length which was cut short, if any was."""
        endings = [result.ending for result in self.rows if result.ending not in ("finished", "first")]
        return endings[-1] if endings else "finished"

    @property
    def solutions(self) -> list[Pair]:
        """One pair of each class, at all lengths."""
        return [pair for result in self.rows for pair in result.solutions]

    def stages(self, **options: Any) -> Iterator["Sweep"]:
        """Search one length after another, until Ctrl-C, and give the sweep as it stands after each."""
        swept = self
        for problem in self.problems:
            result = search_until_interrupted(problem, **options)
            yield (swept := replace(swept, rows=(*swept.rows, result)))
            if result.ending == "interrupted":
                return

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        rows = [result.fields() | {"seconds": round(result.seconds, 3)} for result in self.rows]
        skipped = [{"length": length, "reason": reason} for length, reason in self.skipped.items()]
        return {"family": self.family, "paf_sum": self.paf_sum, "rows": rows, "skipped": skipped}

    def __repr__(self) -> str:
        found = [result.problem.length for result in self.rows if result.classes]
        pairs = f"pairs at {listed(found)}" if found else "no pair"
        return f"{self.family}: {len(self.rows)} of {counted(len(self.problems), 'length')} searched, {pairs}"

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        notes = [repr(self)] + [f"Skipped lengths: {listed(list(self.skipped))}"] * bool(self.skipped)
        return as_html(COLUMNS, map(row_of, self.rows), notes)


def sweep(
    family: str | Path,
    lengths: int | str | Iterable[int],
    *,
    settings: Settings | None = None,
    paf_sum: int | None = None,
    **options: Any,
) -> Sweep:
    """Search a built-in family, or a config with no length, at each length where it can be read.

    The other options are those of `search`, and hold for each length. Ctrl-C ends it early, with the `ending`
    "interrupted".
    """
    *_, swept = Sweep.of(family, checked_lengths(lengths), settings, paf_sum).stages(**options)
    return swept
