"""Write pairs in forms that other programs, and qlp's own reader, take."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.negaperiodic import negaperiodic
from qlp.algebra.sequences import Pair
from qlp.errors import QlpError
from qlp.formats import latex
from qlp.formats.systems import SYSTEMS

FORMATS = ("words", "json", "csv", "latex", "maple", "sage", "gap", "magma", "gray", "positions", "negaperiodic")
COMMENT_MARK = "(?:[#%]|//)"  # a pattern for what `comment` puts first
SWEEP_COLUMNS = ["length", "complete", "classes", "pairs", "seconds", "reason", "solutions"]  # of its CSV
SUFFIXES = {
    ".json": "json",
    ".csv": "csv",
    ".tex": "latex",
    ".mpl": "maple",
    ".sage": "sage",
    ".g": "gap",
    ".mag": "magma",
}
_COMPONENTS = str.maketrans("0123", "++--"), str.maketrans("0123", "+--+")  # r and s of x = ((r + s) + i(r - s))/2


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
    mark = SYSTEMS[form].comment if form in SYSTEMS else "%" if form == "latex" else "#"
    return f"{mark} {text}"


def format_lines(pairs: Iterable[Pair], form: str, paf_sum: int = LEGENDRE) -> Iterator[str]:
    """The lines of the pairs in one of FORMATS, and then whatever else a reader must know: their layout and PAF sum."""
    if form == "json":
        yield from json_lines({"paf_sum": paf_sum}, map(solution_text, pairs))
        return
    if form == "latex":
        yield from _latex_lines(iter(pairs))
    else:
        yield from SYSTEMS[form].preamble if form in SYSTEMS else ()
        for number, pair in enumerate(pairs, 1):
            yield from _pair_lines(pair, number, form)
    if form in ("gray", "negaperiodic"):
        yield comment(f"layout = {form}", form)
    if paf_sum != LEGENDRE and form != "negaperiodic":
        yield comment(f"paf_sum = {paf_sum}", form)


def _latex_lines(pairs: Iterator[Pair]) -> Iterator[str]:
    first_two = list(islice(pairs, 2))
    for number, pair in enumerate(chain(first_two, pairs), 1):
        yield from latex.pair_lines(pair.a, pair.b, f"_{{{number}}}" if len(first_two) > 1 else "")


def _pair_lines(pair: Pair, number: int, form: str) -> list[str]:
    if form == "words":
        return [f"{pair.a} {pair.b}"]
    if form == "negaperiodic":
        return [str(negaperiodic(pair))]
    if form == "csv":  # entries, because a spreadsheet would strip the leading zeros of a word
        return [f"A,{entries_of(pair.a, 'i', ',')}", f"B,{entries_of(pair.b, 'i', ',')}"]
    if form == "gray":
        return [word.translate(component) for word in pair for component in _COMPONENTS]
    named = {f"{letter}{number}" if number > 1 else letter: word for letter, word in zip("AB", pair, strict=True)}
    if form in SYSTEMS:
        system = SYSTEMS[form]
        return [system.sequence.format(name, entries_of(word, system.unit)) for name, word in named.items()]
    if not pair.is_binary:
        raise QlpError(f"pair {number} has entries i or -i, so the positions of its +1s do not describe it")
    sets = {name: [str(j) for j, digit in enumerate(word) if digit == "0"] for name, word in named.items()}
    return [f"l = {pair.length}", *(f"{name} = {{{', '.join(places)}}}" for name, places in sets.items())]
