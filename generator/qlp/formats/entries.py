"""How entries are spelt, and what looks like a sequence.

No part of the reader passes over text before `sequence_in` has found nothing there.
"""

import re
from collections.abc import Collection
from itertools import groupby

from qlp.errors import QlpError


def _spellings() -> dict[str, str]:
    table: dict[str, str] = {}
    imaginary = [f"{factor}{unit}" for unit in "iIj" for factor in ("", "1", "1*", "1.0", "1.0*", "1.*")] + [
        "1im",
        "im",
    ]
    for sign, minus in (("", ""), ("+", ""), ("-", "-")):
        table |= {sign + one: minus + "1" for one in ("1", "1.", "1.0", "1.00", "1E+00", "1.00E+00", f"{1:.18e}")}
        table |= {sign + name: minus + "i" for name in imaginary}
        for zero in ("0", "-0", "0.", "-0.", "0.0", "-0.0"):  # as Python, numpy and MATLAB print complex numbers
            for one, unit in ((one, unit) for one in ("1", "1.", "1.0") for unit in "ij"):
                table[f"{zero}{sign or '+'}{one}{unit}"] = minus + "i"
                table[f"{sign}{one}{zero if zero[0] == '-' else '+' + zero}{unit}"] = minus + "1"
    return table | {"+": "1", "-": "-1"} | {digit + point: digit for digit in "023" for point in ("", ".0", ".00")}


ENTRIES = _spellings()  # each way to write an entry -> "1", "-1", "i", "-i", "0", "2" or "3"
CHECK_NAME = re.compile(r"(?i)paf|psd|corr(?!ect)|compress")  # what follows may be a list of 1 and -1, and no sequence
_VALUES = {spelling for spelling, entry in ENTRIES.items() if entry not in "023" and spelling not in "+-"}
_SIGN_WORD = re.compile(r"(?<![\w+-])[-+]{4,}(?![\w+-])")
_DIGIT_WORD = re.compile(r"(?<![\w./:+-])[0-3]{4,}(?!\w|[./:-]\d)")
_DIGIT_LIST = re.compile(r"[\[{(](?:\s*[0-3]\s*,?){5,}\s*[\]})]")
_ROUND_NUMBER = re.compile(r"[1-3]{0,2}0+|(\d)\1+")
_TOKENS = re.compile(r"""[^\s,;|&$"'`\[\]{}()=:]+""")
_LEAST_LIST = 5  # entries
_SHORT_NUMBER, _LONG_NUMBER = 6, 9  # digits: up to here, a number may well have none above 3 by chance


def _digit_word_in(text: str, lengths: Collection[int]) -> str | None:
    """Dates, counts and serial numbers are digit words too. So a short one needs a partner, or a known length."""
    words = [word for word in _DIGIT_WORD.findall(text) if not _ROUND_NUMBER.fullmatch(word)]
    sizes = [len(word) for word in words]
    for word in words:
        has_company = len(word) in lengths or sizes.count(len(word)) > 1
        if len(word) > _LONG_NUMBER or (has_company and (len(word) > _SHORT_NUMBER or word[0] == "0")):
            return str(word)
    return None


def _list_in(text: str, lengths: Collection[int]) -> str | None:
    """A list whose length divides a known one is taken for a compression."""
    for are_entries, tokens in groupby(_TOKENS.findall(text), lambda token: token in _VALUES or token in ("+", "-")):
        run = list(tokens)
        is_compression = len(run) not in lengths and any(length % len(run) == 0 for length in lengths)
        if are_entries and len(run) >= _LEAST_LIST and len({ENTRIES[own] for own in run}) > 1 and not is_compression:
            return " ".join(run)
    lists = _DIGIT_LIST.findall(text)
    return next((own for own in lists if len(re.findall("[0-3]", own)) in lengths), None)


def word_in(text: str, lengths: Collection[int] = ()) -> str | None:
    """What looks like a word of signs or digits. `lengths` are those of the sequences beside it."""
    signs = next((word for word in _SIGN_WORD.findall(text) if "+" in word and "-" in word), None)
    return signs or _digit_word_in(text, lengths)


def sequence_in(text: str, lengths: Collection[int] = ()) -> str | None:
    """What looks like a sequence in the text, as a word or as a list, if anything does."""
    return (word_in(text, lengths) or _list_in(text, lengths)) if len(text) > 3 else None


def pass_over(text: str, line: int, lengths: Collection[int] = ()) -> None:
    """Refuse to, if the text holds a sequence. It starts on this line."""
    if stray := sequence_in(text, lengths):
        line += text.count("\n", 0, max(text.find(stray.split()[0] if stray not in text else stray), 0))
        raise QlpError(f'line {line}: "{stray[:40]}" looks like a sequence, but belongs to no pair')
