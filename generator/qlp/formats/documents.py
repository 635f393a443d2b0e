"""Find the sequences in JSON: under the keys "A" and "B", and wherever else they stand."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from qlp.errors import QlpError
from qlp.formats.entries import CHECK_NAME, ENTRIES, sequence_in, word_in
from qlp.formats.scan import Found, Scanner

_LEAST = 3  # entries, for something with no name to be taken for a sequence
_OUR_OWN = ("provenance", "audit", "unknowns")  # what qlp writes under these keys is no pair of the result
_OUR_SEEDS = ({"lifts", "solutions"}, {"formula", "lengths", "config"})  # keys of a seed, and of a pattern of seeds
_DATE = re.compile(r"\d+(?:[-/.:]\d+)+(?:[T ][\d:.+-]+)?Z?")


@dataclass(frozen=True, slots=True)
class _Object:
    """A JSON object. A dict would keep only the last of two equal keys."""

    items: list[tuple[str, object]]


@dataclass(slots=True)
class _Candidate:
    """What may be a sequence. It is `sure` once it has a label, or a neighbour of its length."""

    found: Found
    is_sure: bool = False

    @property
    def length(self) -> int:
        return len(self.found.entries)

    @property
    def is_digits(self) -> bool:
        return set(self.found.entries) <= set("0123")

    @property
    def is_like_a_number(self) -> bool:
        """Such as a year, or a short list of indices."""
        entries = self.found.entries
        is_padded = isinstance(entries, str) and entries.startswith("0")
        return self.is_digits and self.length <= 4 and not is_padded

    def counts_beside(self, lengths: set[int]) -> bool:
        entries = self.found.entries
        text = entries if isinstance(entries, str) else f"[{', '.join(entries)}]"
        return bool(sequence_in(text, lengths) or sequence_in(text))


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


def _is_like_a_sequence(item: str | list[object]) -> bool:
    """Even with a mistake in it."""
    if isinstance(item, str):
        readable = 0 if _DATE.fullmatch(item) else max(sum(map(item.count, own)) for own in ("0123", "+-"))
    elif any(isinstance(entry, list | _Object) for entry in item):
        return False
    else:
        readable = sum(entry in ENTRIES for entry in _entries(item))
    return readable >= max(_LEAST, 0.75 * len(item))


def _numbers(entries: str | list[str]) -> list[complex]:
    """The values of a word of signs, or of a list; none if it holds anything else."""
    with suppress(ValueError):
        return [complex(re.sub("[iI]", "j", ENTRIES.get(entry, entry))) for entry in entries]
    return []


def _compression(whole: Found, length: int) -> list[complex]:
    values = _numbers(whole.entries)
    if any(value.real in (0, 2, 3) and not value.imag for value in values):  # they are digits
        values = [1j ** int(value.real) for value in values]
    return [sum(values[j::length]) for j in range(length)]


def _are_compressions(value: object, longer: list[Found]) -> bool:
    """Whether the value is one or more lists that compress some of these sequences, or could by their entries."""
    if isinstance(value, _Object):
        value = [own for _, own in value.items]
    if not isinstance(value, list):
        return False
    lists = value if all(isinstance(own, list) for own in value) else [value]
    rows = [_numbers(_entries(own)) for own in lists]
    wholes = [own for own in longer if all(0 < len(row) < len(own.entries) for row in rows)]
    if not rows or not wholes:
        return False
    if all(any(row == _compression(whole, len(row)) for whole in wholes) for row in rows):
        return True
    values = {entry for row in rows for entry in row}
    has_one_parity = len({(own.real + own.imag) % 2 for own in values}) == 1
    are_entries = values <= {1, -1, 1j, -1j} or values <= {0, 1, 2, 3}
    return has_one_parity and not are_entries and max(map(abs, values)) <= max(len(own.entries) for own in wholes)


def _with_neighbours(candidates: list[_Candidate]) -> list[_Candidate]:
    """Two of one length vouch for each other. So do the two longest, since one may have lost an entry."""
    lengths = sorted((own.length for own in candidates), reverse=True)
    counts = Counter(lengths)
    for own in candidates:
        own.is_sure |= counts[own.length] > 1 or (len(lengths) > 1 and own.length >= lengths[1])
    return candidates


def _labelled(key: str, value: object, line: int, length: object) -> _Candidate:
    letter = key.upper()
    if not isinstance(value, str | list) or not value:
        raise QlpError(f'line {line}: "{letter}" must be a digit word in quotes, or a list')
    entries = _entries(value)
    if length is not None and str(length).strip().removesuffix(".0") != str(len(entries)):
        raise QlpError(f'line {line}: "length" is {length}, but {letter} has {len(entries)} entries')
    return _Candidate(Found(line, letter, entries), is_sure=True)


def _in_object(item: _Object, lines: _Lines, is_in_pair: bool) -> list[_Candidate]:
    """Within a pair, the keys A and B label nothing: they may hold its sums or its seeds."""
    values = dict(item.items)
    if any(values.keys() >= keys for keys in _OUR_SEEDS):  # its own A and B are compressions
        found = {key: _candidates(value, lines(key), lines, key != "solutions") for key, value in item.items}
        return found.get("solutions", [])
    labels = () if is_in_pair else ("A", "B") if values.keys() & {"A", "B"} else ("a", "b")
    is_pair = not values.keys().isdisjoint(labels)
    groups: list[tuple[object, list[_Candidate]]] = []
    for key, value in item.items:
        line = lines(key)
        if is_pair and (key in labels or (key.upper() in ("A", "B") and key.upper() not in values)):
            groups.append((None, [_labelled(key, value, line, values.get("length"))]))
            continue
        inner = _candidates(
            value, line, lines, is_in_pair or is_pair or key in _OUR_OWN or bool(CHECK_NAME.search(key))
        )
        if CHECK_NAME.search(key):
            inner = [own for own in inner if isinstance(own.found.entries, str) and word_in(own.found.entries)]
        if key in ("C", "D", "c", "d") and is_pair:
            inner = [_Candidate(own.found, is_sure=True) for own in inner]
        if inner and key not in _OUR_OWN and not (is_pair and key == "representative"):
            groups.append((value, inner))
    every = [own.found for _, inner in groups for own in inner]
    if is_pair and (missing := {"A", "B"} - {own.label for own in every}):
        line = next(own.line for own in every if own.label)
        raise QlpError(f'line {line}: "{missing.pop()}" must be a digit word in quotes, or a list')
    kept = [own for value, inner in groups if len(groups) < 2 or not _are_compressions(value, every) for own in inner]
    return kept if is_pair or any(own.found.label for own in kept) else _with_neighbours(kept)


def _candidates(item: object, line: int, lines: _Lines, is_in_pair: bool = False) -> list[_Candidate]:
    """Every key is met in the order of the text, so that `lines` stays in step."""
    if isinstance(item, _Object):
        return _in_object(item, lines, is_in_pair)
    if isinstance(item, str | list) and _is_like_a_sequence(item):
        return [_Candidate(Found(line, "", _entries(item)))]
    if isinstance(item, str):  # perhaps a whole pair, or a list as text
        return [_Candidate(Found(line, "", item), is_sure=True)] if sequence_in(item) else []
    if not isinstance(item, list):
        return []
    inner = [own for child in item for own in _candidates(child, line, lines, is_in_pair)]
    return inner if any(own.found.label for own in inner) else _with_neighbours(inner)


def _documents(text: str, position: int) -> Iterator[object]:
    decoder = json.JSONDecoder(object_pairs_hook=_Object)
    while start := re.compile(r"\S").search(text, position):
        document, position = decoder.raw_decode(text, start.start())
        if not isinstance(document, _Object | list | str):  # such as a digit word with no quotes
            raise json.JSONDecodeError("Expecting an object or a list", text, start.start())
        yield document


def _sequences(text: str, start: int) -> list[Found]:
    candidates = _candidates(list(_documents(text, start)), 1, _Lines(text))
    if plain := {own.length for own in candidates if own.found.label or not own.is_digits}:
        candidates = [own for own in candidates if own.length in plain or not own.is_like_a_number]
    lengths = {own.length for own in candidates if own.is_sure}
    found = [own.found for own in candidates if own.is_sure or own.counts_beside(lengths)]
    is_empty_search = re.search(r'"solutions"\s*:\s*\[\s*\]', text)
    packed = None if found or is_empty_search else re.search(r'"([^"\n]*)"\s*:[\s\[]+\d{2,}\s*,\s*\d{2,}\s*\]', text)
    if packed:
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
