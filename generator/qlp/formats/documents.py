"""Find the sequences in JSON: under the keys "A" and "B" or, if it has none, wherever they stand."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator

from qlp.errors import QlpError
from qlp.formats.scan import ENTRIES, Found, Scanner

_CHECKS = re.compile(r"(?i)paf|psd|corr")
_LEAST = 3  # entries, for something with no name to be taken for a sequence


class _Lines:
    """Gives the line of each key of a text, if it is asked in order."""

    def __init__(self, text: str) -> None:
        lines, line, counted = defaultdict[str, list[int]](list), 1, 0
        for match in re.finditer(r'"([^"\n]*)"\s*:', text):
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            lines[match[1].lower()].append(line)
        self._lines = {key: iter(own) for key, own in lines.items()}

    def __call__(self, key: str) -> int:
        return next(self._lines.get(key.lower(), iter(())), 1)


def _entries(value: str | list[object]) -> str | list[str]:
    return value.strip() if isinstance(value, str) else [str(entry).replace(" ", "") for entry in value]


def _named(item: object, lines: _Lines) -> Iterator[Found]:
    if isinstance(item, dict) and {"A", "B", "a", "b"} & item.keys():
        line = lines("A")
        for letter in "AB":
            value = item.get(letter, item.get(letter.lower()))
            if not isinstance(value, str | list) or not value:
                raise QlpError(f'line {line}: "{letter}" must be a digit word in quotes, or a list')
            entries = _entries(value)
            if str(item.get("length", len(entries))).strip().removesuffix(".0") != str(len(entries)):
                raise QlpError(f'line {line}: "length" is {item["length"]}, but {letter} has {len(entries)} entries')
            yield Found(line, letter, entries)
    elif isinstance(item, dict | list):
        for child in item.values() if isinstance(item, dict) else item:
            yield from _named(child, lines)


def _longest(found: list[Found]) -> int:
    return max((len(own.entries) for own in found), default=0)


def _unnamed(item: object, line: int, lines: _Lines) -> list[Found]:
    """What looks like sequences, even with a mistake. Of an object, the longest: the rest may be compressions."""
    if isinstance(item, dict):
        groups = [_unnamed(value, lines(key), lines) for key, value in item.items() if not _CHECKS.search(key)]
        lengths = sorted((_longest(own) for own in groups for _ in own), reverse=True)
        return [found for own in groups if _longest(own) >= lengths[1] for found in own] if len(lengths) > 1 else []
    if not isinstance(item, str | list):
        return []
    readable = sum(entry in ENTRIES for entry in _entries(item)) if len(item) >= _LEAST else 0
    if readable >= max(_LEAST, 0.75 * len(item)):
        return [Found(line, "", _entries(item))]
    return [found for child in item for found in _unnamed(child, line, lines)] if isinstance(item, list) else []


def _documents(text: str, position: int) -> Iterator[object]:
    while start := re.compile(r"\S").search(text, position):
        document, position = json.JSONDecoder().raw_decode(text, start.start())
        yield document


def _sequences(text: str, start: int) -> list[Found]:
    documents = list(_documents(text, start))
    found = list(_named(documents, _Lines(text)))
    if found or any(isinstance(own, dict) and own.get("solutions") == [] for own in documents):
        return found
    found = _unnamed(documents, 1, _Lines(text))
    if not found and (packed := re.search(r'"([^"\n]*)"\s*:[\s\[]+\d{2,}\s*,\s*\d{2,}\s*\]', text)):
        raise QlpError(
            f'no sequences were found. If the integers under "{packed[1][:40]}" are bit masks, write their bits out: '
            "a sequence is read only as a word or as a list of entries"
        )
    return found


def sequences_in_json(text: str) -> list[Found] | None:
    """The sequences of one or more JSON documents, or None if the text holds no JSON object."""
    if not (first := re.search(r'(?m)^[ \t]*(?:\[\s*)*\{\s*"', text)):
        return None
    text = re.sub(r"(?m)^[ \t]*(?:#|//).*", lambda match: " " * len(match[0]), text)
    before = list(Scanner(text[: first.start()]))  # a title, which is passed over like any other
    try:
        return before + _sequences(text, first.start())
    except QlpError:
        raise
    except json.JSONDecodeError as error:
        raise QlpError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise QlpError("the JSON is nested too deeply, or holds too long a number") from None
