"""The one reader of pairs: it makes the candidate readings of a text, and chooses one."""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from os import PathLike
from pathlib import Path

from qlp.algebra.equation import COMPLEMENTARY, LEGENDRE, paf_sum_of
from qlp.algebra.sequences import Pair
from qlp.errors import QlpError, expect
from qlp.files import plain, read_text
from qlp.formats.latex import without_statements
from qlp.formats.positions import plain_lengths, states_length_and_sets
from qlp.formats.readings import Entry, Reading, other_readings, plain_reading, positions_reading
from qlp.formats.sequences import JOINED_LAYOUTS, READINGS
from qlp.formats.write import COMMENT_MARK

MAX_BYTES = 64 << 20
MEANINGS, LAYOUTS = (*READINGS, "positions"), ("rows", "columns", *JOINED_LAYOUTS)
_EMPTY_SEARCH = re.compile(rf'"solutions"\s*:\s*\[\s*\]|{COMMENT_MARK} .*: .*, 0 pairs')
_SETS = "if these are sets of positions, add --entries positions --length L, and for orbits --multipliers H"
# In JSON; or on a line of its own, perhaps as a comment, and perhaps with the empty cells that a spreadsheet adds.
_OWN_LINE = r"""(?m)^[ \t]*"?(?:{mark} ?)?{key} *= *({value})["\s,;]*?$"""
_PAF_SUM = re.compile(
    _OWN_LINE.format(mark=COMMENT_MARK, key="paf_sum", value=r"-?\d{1,40}") + r'|"paf_sum"\s*:\s*"?(-?\d{1,40})\b'
)
_LAYOUT = re.compile(_OWN_LINE.format(mark=COMMENT_MARK, key="layout", value="|".join(JOINED_LAYOUTS)), re.IGNORECASE)
_NO_ACCIDENT = 7  # a valid pair of this length shows that the plain reading is the right one

Note = Callable[[str], object]


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _choose(first: Reading | QlpError, others: Iterable[Reading], note: Note) -> Reading:
    """The one reading that makes every pair valid. If none does, the likeliest, so that the mistake gets its line."""
    distinct: dict[tuple[Pair, ...], Reading] = {}
    for reading in others:
        distinct.setdefault(tuple(entry.pair for entry in reading.entries), reading)
    valid = [reading for reading in distinct.values() if reading.is_valid]
    if len(valid) > 1:
        ways = "; or as ".join(reading.entries[0].how for reading in valid)
        raise QlpError(f"line {valid[0].entries[0].line}: the text has valid pairs as {ways}; choose with --entries")
    if valid:
        note(f"read as {valid[0].entries[0].how}: that alone makes every pair valid")
        return valid[0]
    likely = [own for own in distinct.values() if own.valid_entries or (own.is_labelled and own.liberties)]
    if isinstance(first, Reading):
        likely.insert(0, first)
    elif not likely:
        raise first
    return max(likely, key=lambda reading: (reading.valid_entries, reading.is_labelled))


def _attempt(read: Callable[[], Reading]) -> Reading | QlpError:
    try:
        return read()
    except QlpError as error:
        return error


def _stated_layout(text: str) -> str | None:
    """The layout that the text gives, as qlp does where the rows are not the sequences themselves."""
    stated = {own.lower() for own in _LAYOUT.findall(text)}
    if len(stated) > 1:
        raise QlpError(f"it gives the layouts {' and '.join(sorted(stated))}; keep each in a file of its own")
    return stated.pop() if stated else None


def _stated_paf_sum(text: str, layout: str | None) -> int:
    """The PAF sum that the text gives, as qlp's results do; or else the usual one."""
    stated = sorted({int(on_a_line or in_json) for on_a_line, in_json in _PAF_SUM.findall(text)})
    if len(stated) > 1:
        raise QlpError(f"it gives the PAF sums {stated[0]} and {stated[1]}; choose one with --paf-sum")
    return stated[0] if stated else COMPLEMENTARY if layout == "negaperiodic" else LEGENDRE


def _detect(text: str, entries: str | None, layout: str | None, paf_sum: int, note: Note) -> Reading:
    first = _attempt(lambda: plain_reading(text, entries, layout, paf_sum))
    if not entries and states_length_and_sets(text):
        sets = _attempt(lambda: positions_reading(text, None, (), paf_sum))
        lengths = [{e.pair.length for e in own.entries} if isinstance(own, Reading) else None for own in (first, sets)]
        if isinstance(sets, Reading) and sets.entries and lengths[0] != lengths[1]:  # the stated length decides
            note(f"read as {sets.entries[0].how}")
            return sets
        if isinstance(sets, QlpError) and isinstance(first, QlpError) and "-1" not in text:
            raise sets
    if isinstance(first, Reading):
        if first.is_valid or any(entry.verdict and entry.pair.length >= _NO_ACCIDENT for entry in first.entries):
            return first
        if not first.entries and _EMPTY_SEARCH.search(text):
            return first
        if not entries and all(e.pair.length == 1 for e in first.entries) and re.search(r"\{\s*[023]\s*\\?\}", text):
            first = QlpError(f"line {first.entries[0].line if first.entries else 1}: a sequence has one entry")
    if isinstance(first, QlpError) and re.search(r"\{[\d\s,]+\\?\}", text):
        first = QlpError(f"{first}; {_SETS}")
    return _choose(first, other_readings(text, entries, layout, paf_sum), note)


def parse_entries(
    text: str,
    entries: str | None = None,
    layout: str | None = None,
    length: int | None = None,
    multipliers: Sequence[int] = (),
    note: Note = _tell,
    paf_sum: int | None = None,
) -> list[Entry]:
    """The pairs in a text. The options settle how it is read; `note` is told when that was not the plain way."""
    if entries not in (None, *MEANINGS) or layout not in (None, *LAYOUTS):
        raise QlpError(f"entries must be one of {', '.join(MEANINGS)}, and layout one of {', '.join(LAYOUTS)}")
    expect(length, Integral | None, "length", "an integer")
    if not isinstance(multipliers, Iterable) or not all(isinstance(h, Integral) for h in multipliers):
        raise TypeError(f"multipliers must be a list of integers, not {multipliers!r}")
    text, has_sets = without_statements(plain(text)), length is not None or len(multipliers) > 0
    layout = layout or _stated_layout(text)
    paf_sum = _stated_paf_sum(text, layout) if paf_sum is None else paf_sum_of(None, paf_sum)
    if has_sets and entries not in (None, "positions"):
        raise QlpError("--length and --multipliers go with --entries positions")
    if has_sets or entries == "positions":
        reading = positions_reading(text, length, list(multipliers), paf_sum)
        if length is not None and (others := plain_lengths(text) - {length}):
            note(f"read at length {length}, as was asked, though the text says {min(others)}")
    else:
        reading = _detect(text, entries, layout, paf_sum, note)
    if not reading.entries and not _EMPTY_SEARCH.search(text):
        raise QlpError("no sequences were found")
    return reading.entries


def read_entries(
    path: str | Path,
    entries: str | None = None,
    layout: str | None = None,
    length: int | None = None,
    multipliers: Sequence[int] = (),
    note: Note = _tell,
    paf_sum: int | None = None,
) -> list[Entry]:
    """The pairs in a file, each with its line; `-` is standard input."""
    expect(path, str | PathLike, "path", "that of a file of pairs")
    text, name = read_text(path, MAX_BYTES), "standard input" if str(path) == "-" else path
    try:
        return parse_entries(
            text, entries, layout, length, multipliers, lambda message: note(f"{name}: {message}"), paf_sum
        )
    except QlpError as error:
        raise QlpError(f"{name}: {error}") from None


def read_pairs(
    path: str | Path,
    entries: str | None = None,
    layout: str | None = None,
    length: int | None = None,
    multipliers: Sequence[int] = (),
    *,
    paf_sum: int | None = None,
) -> list[Pair]:
    """The pairs in a file, in any of the forms that docs/pairs.md lists. `paf_sum` helps to choose between readings."""
    return [entry.pair for entry in read_entries(path, entries, layout, length, multipliers, paf_sum=paf_sum)]
