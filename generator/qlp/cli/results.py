"""Print the result of a search, and write it to a file."""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from itertools import groupby
from math import inf
from pathlib import Path

from qlp.algebra.sequences import Pair
from qlp.cli.outputs import is_file
from qlp.cli.printing import announced, encoded, print_lines, say
from qlp.config.members import Members
from qlp.files import printable, writing
from qlp.formats.write import SUFFIXES, comment, format_lines, json_lines, solution_text
from qlp.run.result import Provenance, Result
from qlp.words import counted, size

_LONG_LIST = 10**6  # pairs
_GRACE_SECONDS = 1.0  # a list gets so long, even when the time is up


def _provenance_lines(provenance: Provenance) -> Iterator[str]:
    yield "provenance:"
    for key, value in provenance.items():
        if key == "sums":
            yield "  sums: " + ("; ".join(" and ".join(sums) for sums in provenance["sums"]) or "none is possible")
        elif key not in ("config", "keep") and value:
            yield f"  {key}: {', '.join(value) if isinstance(value, list) else value}"
    for key, text in (("keep", provenance.get("keep")), ("config", provenance["config"])):
        if text:
            yield f"  {key}:"
            yield from (f"    {printable(line)}" for line in text.split("\n") if line)


class Report:
    """A result as it is printed: one pair of each class, or with `expand` every pair until the time is up."""

    def __init__(self, result: Result, expand: bool, as_json: bool, seconds_left: float = inf) -> None:
        self._result, self._expand, self._form = result, expand, "json" if as_json else "words"
        self._deadline = time.monotonic() + max(seconds_left, _GRACE_SECONDS)
        self.cut_at: int | None = None  # how many pairs were listed, if the time did not suffice for all
        self.is_delivered = False  # whether all of it has reached the output file, or else standard output

    def _every_pair(self) -> Iterator[Pair]:
        """Once the time is up, each class that is left still gets its one pair."""
        members, listed = Members(self._result.problem), 0
        for least in self._result.solutions:
            for pair in members.expand(least) if time.monotonic() < self._deadline else [least]:
                yield pair
                listed += 1
                if time.monotonic() > self._deadline:
                    break
        self.cut_at = listed if listed < self._result.pairs else None

    def _by_unknowns(self, pairs: Iterable[Pair], expand: bool) -> Iterator[str]:
        """The pairs under the values of their unknowns. The list of every pair keeps its order, class by class."""

        def heading(pair: Pair) -> str:
            return ", ".join(f"?{name} = {value}" for name, value in self._result.unknowns(pair).items())

        for values, group in groupby(pairs if expand else sorted(pairs, key=heading), heading):
            yield f"# {values}"
            yield from format_lines(group, "words")

    def _lines(self, form: str, expand: bool, cited: bool) -> Iterator[str]:
        result = self._result
        pairs = self._every_pair() if expand else result.solutions
        if form == "json":
            texts = map(json.dumps, map(result.fields_of, pairs)) if result.has_unknowns else map(solution_text, pairs)
            for line in json_lines(result.facts(), texts):
                is_end_of_a_cut_list = expand and self.cut_at and line.endswith("]}")
                yield f'{line.removesuffix("}")}, "listed": {self.cut_at}}}' if is_end_of_a_cut_list else line
            return
        if form == "latex":
            from qlp.cli.statement import statement_lines

            yield from statement_lines(result)
        if form == "words" and result.has_unknowns:
            yield from self._by_unknowns(pairs, expand)
            pairs = []
        yield from format_lines(pairs, form, result.paf_sum)
        notes = list(_provenance_lines(result.provenance)) if cited and result.provenance else []
        if result.audit is not None:
            notes.append(f"audit: {result.audit}")
        if expand and self.cut_at:
            notes.append(f"the list was cut short at {self.cut_at:,} pairs, with at least one of each class")
        yield from (comment(line, form) for line in (*notes, str(result), result.reason, result.doubt) if line)

    def _write(self, output: Path) -> None:
        from qlp.cli.earlier import place_for

        place = output

        def chosen_place() -> Path:
            nonlocal place
            place = place_for(self._result, output, self.cut_at or inf)
            return place

        with suppress(BrokenPipeError):
            with writing(output, chosen_place) as file:
                form = SUFFIXES.get(output.suffix.lower(), self._form)
                file.writelines(encoded(self._lines(form, self._expand, cited=True)))
            self.is_delivered = not self.cut_at
        if place != output:
            say(f"{output} holds more of this search, and was left as it is; this result is in {place}")

    def deliver(self, output: Path | None) -> None:
        """With an output file, its suffix picks the form, and the terminal gets one pair per class.

        The file comes first, and a failure of either does not cost the other.
        """
        pairs, length = self._result.pairs if self._expand else 0, self._result.problem.length
        listing = f"listing {counted(pairs, 'pair')}: at least {size(pairs * (2 * length + 2))}"
        if pairs >= _LONG_LIST:
            say(listing)
        with announced(listing) if 0 < pairs < _LONG_LIST else nullcontext():
            if output and is_file(output):
                try:
                    self._write(output)
                finally:
                    print_lines(self._lines(self._form, expand=False, cited=False))
            else:
                was_read = print_lines(self._lines(self._form, self._expand, cited=False))
                self.is_delivered = was_read and not self.cut_at
        if self.cut_at:
            say(f"there was time to list only {self.cut_at:,} of the {pairs:,} pairs")
