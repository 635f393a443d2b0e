"""The candidate readings of a text: the plain one, and those that take a liberty with it."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from qlp.algebra.sequences import Pair, Verdict, verify_all
from qlp.errors import QlpError
from qlp.formats.entries import CHECK_NAME, sequence_in, word_in
from qlp.formats.markup import longest_columns
from qlp.formats.positions import sets_in
from qlp.formats.scan import Found
from qlp.formats.sequences import JOINED_LAYOUTS, as_words, paired, sequences_in

_CHECK = re.compile(
    r"(?i)\W*(?:\w+\W+)?(?:paf|psd|dft|(?:auto)?corr\w*|lags?|shifts?|sums?|check\w*|spectr\w+)(?![a-z])"
)
_NUMBERS = re.compile(r"(?i)(?:[\s\[\](){}|:;,=*.+\d-]|\b[a-z]\b|ok|true|pass)+")
_ENDS_IN_TOTAL = r"(?i)(?:[:=|]|\s|^)\s*{}(?:\.0*)?\W*(?:ok|true|pass)?\W*$"
_NAME = re.compile(
    r"""(?m)^[ \t]*(?![ABab]_?\d* *:?[:=])[A-Za-z][\w ]*:?[:=]"""
    r"""(?=[ "']*(?:[-+]{3}|[0-3]{5}|[0-3]+ [0-3]|[-+]?1,? +[-+]?[1i]))"""
)
_PAGE = re.compile(r"\s*(?:- )?[1-9]\d{0,3}(?: -)?\s*")
_GAP = re.compile(r"""(?<=[0-3]{2})(?: |["'] ["']|[_.])(?=[0-3])|(?<=[-+]{2})(?: |["'] ["'])(?=[-+])""")
_WRAPPED = re.compile(r"""(?m)([=:][ \t"'(]*[-+0-3]{2,})((?:["' \t]*\n[ \t"']*[-+0-3]+(?=["',) \t]*$))+)""")


@dataclass(frozen=True, slots=True)
class Entry:
    """A pair, the line on which it starts, how it was read, and whether its PAFs add up as they should."""

    pair: Pair
    line: int
    how: str
    verdict: Verdict


@dataclass(frozen=True)
class Reading:
    """The pairs of a text, if it is read with these liberties."""

    entries: list[Entry]
    is_labelled: bool  # whether every sequence is called A or B
    liberties: tuple[str, ...] = ()

    @property
    def valid_entries(self) -> int:
        """How much of the text is in valid pairs. Any two sequences of length 1 are one, which shows nothing."""
        return sum(entry.pair.length for entry in self.entries if entry.verdict and entry.pair.length > 1)

    @property
    def is_valid(self) -> bool:
        """Whether it has pairs, and all are valid and longer than 1."""
        return bool(self.entries) and all(entry.verdict and entry.pair.length > 1 for entry in self.entries)


def _reading(
    sequences: list[Found],
    entries: str | None,
    paf_sum: int,
    liberties: tuple[str, ...] = (),
    how: str = "",
    layout: str | None = None,
) -> Reading:
    found = list(JOINED_LAYOUTS.get(layout or "", paired)(sequences, as_words(sequences, entries)))
    verdicts = verify_all([pair for pair, _, _ in found], paf_sum)
    notes = "".join(f", {liberty}" for liberty in liberties)
    made = [Entry(pair, line, (how or own) + notes, v) for (pair, line, own), v in zip(found, verdicts, strict=True)]
    return Reading(made, bool(sequences) and all(one.label for one in sequences), liberties)


def plain_reading(text: str, entries: str | None, layout: str | None, paf_sum: int) -> Reading:
    """Every line as it stands."""
    return _reading(sequences_in(text, layout), entries, paf_sum, layout=layout)


def positions_reading(text: str, length: int | None, multipliers: Sequence[int], paf_sum: int) -> Reading:
    """Sets of positions. Some authors call the length m, and the order of the matrix n; others call the length n."""
    how = "the positions of the +1s" + " and their orbits" * bool(multipliers)
    readings, errors = list[Reading](), []
    for letters in ("n", "mn"):
        try:
            reading = _reading(list(sets_in(text, length, multipliers, letters)), None, paf_sum, how=how)
            readings += [reading] * (reading not in readings)
        except QlpError as error:
            errors.append(error)
    if not readings:
        raise errors[-1]
    if len(readings) > 1 and readings[0].valid_entries == readings[1].valid_entries:
        by_n, by_m = next(two for two in zip(*(own.entries for own in readings), strict=True) if two[0] != two[1])
        raise QlpError(
            f"line {by_m.line}: the length may be m = {by_m.pair.length} or {by_n.pair.length}, and neither gives a "
            "valid pair; choose with --length"
        )
    return max(readings, key=lambda reading: reading.valid_entries)


def _hides_a_sequence(line: str) -> bool:
    """Whether a line that passes for a check holds one. A stretch of 1 and -1 among other PAFs is none."""
    lengths = range(7, len(line))
    if not CHECK_NAME.search(line):
        return bool(sequence_in(line, lengths))
    lists = (part for part in re.split(r"[\[\](){}=:]", line) if not re.search(r"[2-9]|\d\d", part))
    return bool(word_in(line, lengths)) or any(sequence_in(part, lengths) for part in lists)


def _without_checks(paf_sum: int, text: str) -> str:
    """Less the lines about PAFs, PSDs or sums, the numbers under them, and those that come to the PAF sum."""
    lines, is_under_check = text.split("\n"), False
    for n, line in enumerate(lines):
        is_numbers = bool(_NUMBERS.fullmatch(line)) and not re.match(r"\W*[ABab]\d*\W", line)
        is_no_sequence = is_numbers and re.search(r"[:|=4-9]|-[23]|\.\d", line) and not re.search(r"[-+0-3]{5}", line)
        is_under_check = bool(_CHECK.match(line) or (is_under_check and is_no_sequence))
        is_check = is_under_check or (is_no_sequence and re.search(_ENDS_IN_TOTAL.format(paf_sum), line))
        if is_check and not _hides_a_sequence(line):
            lines[n] = ""
    return "\n".join(lines)


def _without_names(text: str) -> str:
    return _NAME.sub(lambda name: name[0] if sequence_in(name[0]) else "", text)


def _joined_groups(text: str) -> str:
    """With the groups of a word closed up, also where a word after a label goes on over further lines."""

    def unwrapped(match: re.Match[str]) -> str:
        return match[1] + re.sub(r"[^-+0-3]", "", match[2]) + "\n" * match[2].count("\n")

    return _WRAPPED.sub(unwrapped, _GAP.sub("", text))


def _without_page_numbers(text: str) -> str:
    """Less each line that holds one small number, unless the next or the last does too: those may be a short pair."""
    lines = text.split("\n")
    is_number = [False, *(bool(_PAGE.fullmatch(line)) for line in lines), False]
    return "\n".join("" if is_number[n : n + 3] == [False, True, False] else line for n, line in enumerate(lines))


def _halved(sequences: list[Found]) -> list[Found]:
    if any(found.label or len(found.entries) % 2 or len(found.entries) < 6 for found in sequences):
        return []
    middles = ((found, len(found.entries) // 2) for found in sequences)
    return [replace(found, entries=half) for found, at in middles for half in (found.entries[:at], found.entries[at:])]


def _text_liberties(paf_sum: int) -> Iterator[tuple[str, Callable[[str], str]]]:
    yield "without the lines of checks", partial(_without_checks, paf_sum)
    yield "without page numbers", _without_page_numbers
    yield "without the names before sequences", _without_names
    yield "from the two longest columns", longest_columns
    yield "with groups joined into one word", _joined_groups


def other_readings(text: str, entries: str | None, layout: str | None, paf_sum: int) -> Iterator[Reading]:
    """Every combination of liberties under which the text can be read, those with fewer first."""
    texts: dict[str, tuple[str, ...]] = {text: ()}
    for liberty, change in _text_liberties(paf_sum):
        for earlier, taken in list(texts.items()):
            with suppress(QlpError):
                texts.setdefault(change(earlier), (*taken, liberty))
    for changed, taken in sorted(texts.items(), key=lambda item: len(item[1])):
        try:
            whole = sequences_in(changed, layout)
        except QlpError:
            continue
        may_be_bits = not entries and all(set(found.entries) <= {"0", "1"} for found in whole)
        for sequences, liberties in ((whole, taken), (_halved(whole), (*taken, "with A and B on one line"))):
            ways = [layout] if layout else [None, "gray"]
            for meaning, way in product(("digits", "bits") if may_be_bits else (entries,), ways):
                with suppress(QlpError):
                    if sequences and (liberties or may_be_bits or way in JOINED_LAYOUTS):
                        yield _reading(sequences, meaning, paf_sum, liberties, layout=way)
