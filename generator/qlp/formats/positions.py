"""Binary pairs as sets: where the +1s are, or one representative of each orbit of those places."""

import re
from collections.abc import Iterator, Sequence
from math import gcd

from qlp.algebra.sequences import MAX_LENGTH
from qlp.errors import QlpError
from qlp.formats.entries import pass_over
from qlp.formats.markup import without_markup
from qlp.formats.scan import Found, without_comments

_NAMED_LENGTH = r"(?<![\w^])(?P<letter>(?i:l|m|n|v|ell|length))[\s\"']*[=:]\s*(?P<length>\d{1,9})\b"
_PARAMETERS = r"(?:2-)?[{(]\s*(?P<v>\d{1,9})\s*;\s*\d+\s*,\s*\d+\s*;\s*\d+\s*[})]"  # (v; r, s; lambda), of two sets
_LENGTH = f"{_NAMED_LENGTH}|{_PARAMETERS}"
_NAME = r"(?:(?P<name>[A-Za-z]\w*)(?:\^\w+)?[ \t\"']*:?[=:]\s*)?"
_SET = r"[\[{(](?P<set>[^\[\]{}()=:]*)[\]})]|(?P<bare>(?<![\w.-])\d+(?:[ \t,;]+\d+)*)[ \t,;.]*$"
_ITEM = re.compile(rf"(?m){_NAMED_LENGTH}|{_NAME}(?:{_PARAMETERS}|{_SET})")
_GROUP = re.compile(r"(?i)H\w?|multipliers?|subgroup|group")


def states_length_and_sets(text: str) -> bool:
    """Whether the text gives a length, and has numbers in braces."""
    return bool(re.search(r"\{[\d\s,]*\\?\}", text) and re.search(_LENGTH, text.replace("\\ell", "l")))


def _word(line: int, places: list[int], length: int | None, multipliers: Sequence[int]) -> str:
    if length is None:
        raise QlpError(f'line {line}: positions need the length; give --length L, or a line "l = L" before them')
    if not 1 <= length <= MAX_LENGTH:
        raise QlpError(f"the length {length:,} is out of range: it must be from 1 to the limit of {MAX_LENGTH:,}")
    if any(gcd(h, length) != 1 for h in multipliers):
        raise QlpError(f"each multiplier must be coprime to the length {length}")
    for n, place in enumerate(places):  # counting from 1 ends in l, which is 0 again
        if place > length or (place == length and 0 in places) or place in places[:n]:
            why = "is there twice" if place < length else f"is not below the length {length}"
            raise QlpError(f"line {line}: position {place} {why}")
    ones, new = set[int](), {place % length for place in places}
    while new:
        ones |= new
        new = {h * place % length for place in new for h in multipliers} - ones
    return "".join("+" if j in ones else "-" for j in range(length))


def _stated(match: re.Match[str]) -> tuple[str, int]:
    """A length, under the letter m or n, or under l for any name that can mean nothing else."""
    letter = (match["letter"] or "").lower()
    return letter if letter in ("m", "n") else "l", int(match["length"] or match["v"])


def plain_lengths(text: str) -> set[int]:
    """Those that the text gives beyond doubt."""
    stated = map(_stated, re.finditer(_LENGTH, without_comments(text).replace("\\ell", "l")))
    return {length for letter, length in stated if letter == "l"}


def _is_in_a_title(match: re.Match[str], name: str, is_labelled: bool) -> bool:
    """Whether these are numbers without brackets that are no set."""
    starts_line = not match.string[match.string.rfind("\n", 0, match.start()) + 1 : match.start()].strip()
    is_row = starts_line and (not name or len(re.findall(r"\d+", match["bare"] or "")) > 2)
    return bool(match["bare"]) and not (is_labelled or _GROUP.fullmatch(name) or is_row)


def sets_in(text: str, length: int | None, multipliers: Sequence[int], letters: str) -> Iterator[Found]:
    """The sets of a text as words of signs. The text may give the length, and a group H, before them.

    A `length` overrules the text's. Where a heading has no plain name for that, the first of the `letters` gives it.
    """
    text = re.sub(r"_\{(\w+)\}", r"_\1", without_markup(without_comments(text)).replace("\\ell", "l"))
    text = re.sub(r"\\(?=[{}])|\\[A-Za-z]+|\\[\\,;! ]|[$&]", " ", text)
    stated, group, heading = None, list[int](), dict[str, int]()
    line, counted, read_to = 1, 0, 0
    for match in _ITEM.finditer(text):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        if match["length"] or match["v"]:
            heading.update([_stated(match)])
            continue
        name, listed = match["name"] or "", match["bare"] if match["set"] is None else match["set"]
        label = re.fullmatch(r"(?i)(?:\w+_)?([AB])(?:_?\d*)", name)
        if _is_in_a_title(match, name, bool(label)):
            continue
        entries = [entry for entry in re.split(r"[\s,;]+", listed) if entry]
        if bad := [entry for entry in entries if not (entry.isdecimal() and len(entry) < 10)]:
            if label or 2 * len(bad) <= len(entries):
                raise QlpError(f'line {line}: "{bad[0][:20]}" is not a position')
            continue
        pass_over(text[read_to:counted], line - text.count("\n", read_to, counted))
        read_to = match.end()
        if _GROUP.fullmatch(name):
            group = list(map(int, entries))
            continue
        stated = next((heading[letter] for letter in ("l", *letters) if letter in heading), stated)
        heading.clear()
        word = _word(line, list(map(int, entries)), stated if length is None else length, multipliers or group)
        yield Found(line, label[1].upper() if label else "", word)
    pass_over(text[read_to:], text.count("\n", 0, read_to) + 1)
