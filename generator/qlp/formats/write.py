"""Write pairs in forms that other programs, and qlp's own reader, take."""

import json
from collections.abc import Iterable, Iterator, Mapping

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.sequences import Pair
from qlp.errors import QlpError

FORMATS = ("words", "json", "csv", "latex", "maple", "sage", "positions")
SWEEP_COLUMNS = ["length", "complete", "classes", "pairs", "seconds", "reason", "solutions"]  # of its CSV
SUFFIXES = {".json": "json", ".csv": "csv", ".tex": "latex", ".mpl": "maple", ".sage": "sage"}


def entries_of(word: str, unit: str = "i", separator: str = ", ") -> str:
    """The word's entries as 1, i, -1, -i."""
    names = {"0": "1", "1": unit, "2": "-1", "3": f"-{unit}"}
    return separator.join(map(names.__getitem__, word))


def solution_fields(pair: Pair) -> dict[str, object]:
    """A pair as JSON."""
    return {"A": pair.a, "B": pair.b}


def solution_text(pair: Pair) -> str:
    """The text of `solution_fields`. With `json.dumps`, a list of every pair takes twice as long."""
    return f'{{"A": "{pair.a}", "B": "{pair.b}"}}'


def json_lines(fields: Mapping[str, object], items: Iterable[str], key: str = "solutions") -> Iterator[str]:
    """A JSON object of the fields and last a list of JSON texts, a line at a time: there may be millions."""
    yield json.dumps({**fields, key: []})[:-2]
    previous = None
    for item in items:
        if previous:
            yield previous + ","
        previous = f"  {item}"
    yield (previous or "") + "]}"


def comment(text: str, form: str) -> str:
    """A line that readers of the form pass over."""
    return f"{'%' if form == 'latex' else '#'} {text}"


def format_lines(pairs: Iterable[Pair], form: str, paf_sum: int = LEGENDRE) -> Iterator[str]:
    """The lines of the pairs in one of FORMATS, with their PAF sum for the reader unless that goes without saying."""
    if form == "json":
        yield from json_lines({"paf_sum": paf_sum}, map(solution_text, pairs))
        return
    yield from _pair_lines(pairs, form)
    if paf_sum != LEGENDRE:
        yield comment(f"paf_sum = {paf_sum}", form)


def _pair_lines(pairs: Iterable[Pair], form: str) -> Iterator[str]:
    for number, pair in enumerate(pairs, 1):
        a, b = (f"{letter}{number}" if number > 1 else letter for letter in "AB")
        if form == "words":
            yield f"{pair.a} {pair.b}"
        elif form == "csv":  # entries, because a spreadsheet would strip the leading zeros of a word
            yield from (f"A,{entries_of(pair.a, 'i', ',')}", f"B,{entries_of(pair.b, 'i', ',')}")
        elif form == "positions":
            if not pair.is_binary:
                raise QlpError(f"pair {number} has entries i or -i, so the positions of its +1s do not describe it")
            sets = (", ".join(str(j) for j, digit in enumerate(word) if digit == "0") for word in pair)
            yield f"l = {pair.length}"
            yield from (f"{name} = {{{places}}}" for name, places in zip((a, b), sets, strict=True))
        elif form == "latex":
            yield from (
                r"\begin{align*}",
                rf"A &= [{entries_of(pair.a)}] \\",
                f"B &= [{entries_of(pair.b)}]",
                r"\end{align*}",
            )
        else:
            sign, end = (":=", ":") if form == "maple" else ("=", "")
            yield from (f"{a} {sign} [{entries_of(pair.a, 'I')}]{end}", f"{b} {sign} [{entries_of(pair.b, 'I')}]{end}")
