"""From a text to its sequences as they are written, from those to digit words, and from words to pairs."""

from collections.abc import Iterator
from itertools import zip_longest

from qlp.algebra.negaperiodic import from_negaperiodic
from qlp.algebra.sequences import MAX_LENGTH, Pair
from qlp.errors import QlpError
from qlp.formats.documents import sequences_in_json
from qlp.formats.entries import ENTRIES
from qlp.formats.markup import without_markup
from qlp.formats.scan import Found, Scanner

READINGS = {
    "values": {"1": "0", "i": "1", "-1": "2", "-i": "3"},
    "digits": {digit: digit for digit in "0123"},
    "bits": {"0": "0", "1": "2"},
}
_CHOOSE = "choose --entries digits (k is i^k), --entries bits (0 is +1, 1 is -1) or --entries values"
_SIGNS, _BITS = str.maketrans("+-", "02"), str.maketrans("+-1", "022")
_GRAY = {("0", "0"): "0", ("0", "2"): "1", ("2", "2"): "2", ("2", "0"): "3"}  # ((r + s) + i(r - s))/2
_MEANINGS = {"values": "the values 1, i, -1, -i", "digits": "digits (k is i^k)", "bits": "bits (0 is +1, 1 is -1)"}


def _from_text(text: str, layout: str | None) -> list[Found]:
    scanner = Scanner(text)
    found = list(scanner)
    if len(found) == 1 and found[0].bare and len(found[0].entries) == 2 and set(found[0].entries) <= set("0123"):
        return [Found(found[0].line, "", word) for word in found[0].entries]  # two words of length 1
    two_columns = len(found) > 1 and all(f.bare and not f.label and len(f.entries) == 2 for f in found)
    if layout == "columns" and not two_columns:
        raise QlpError("--layout columns needs two entries on every line, one of A and one of B")
    if layout not in (None, "columns") or not two_columns or not (layout or scanner.header or len(found) > 2):
        return found
    if not layout and not scanner.header:
        raise QlpError(
            f"line {found[0].line}: the lines could be sequences of length 2, or A and B could be the two columns; "
            "choose --layout rows or --layout columns"
        )
    return [Found(found[0].line, letter, [f.entries[k] for f in found]) for k, letter in enumerate("AB")]


def sequences_in(text: str, layout: str | None) -> list[Found]:
    """The sequences of a JSON text, or of any other."""
    found = sequences_in_json(text)
    return _from_text(without_markup(text), layout) if found is None else found


def _readings(found: Found) -> list[str]:
    """The readings under which every entry of a list means something."""
    if not ENTRIES.keys() >= set(found.entries):
        position, entry = next((n, own) for n, own in enumerate(found.entries) if own not in ENTRIES)
        raise QlpError(
            f'line {found.line}: entry {position} is "{entry[:20]}", which is not one of 1, i, -1, -i or a digit 0 to 3'
        )
    entries = {ENTRIES[entry] for entry in set(found.entries)}
    if not (readings := [name for name, table in READINGS.items() if entries <= table.keys()]):
        odd = min(entries - READINGS["values"].keys())
        raise QlpError(f'line {found.line}: the list mixes values such as -1 or i with the digit "{odd}"')
    return readings


def as_words(sequences: list[Found], chosen: str | None) -> list[tuple[str, str]]:
    """Each sequence as a digit word, and what its entries were taken for.

    A list that can be read in several ways is read like the others in its file.
    """
    readings = [[] if isinstance(found.entries, str) else _readings(found) for found in sequences]
    certain = {own[0] for own in readings if len(own) == 1}
    words = []
    for found, own in zip(sequences, readings, strict=True):
        if len(found.entries) > MAX_LENGTH:
            raise QlpError(f"line {found.line}: the length is {len(found.entries):,}; the limit is {MAX_LENGTH:,}")
        if isinstance(found.entries, str):
            is_bits = chosen == "bits" and not found.entries.strip("01")
            meaning = "signs" if found.entries[:1] in "+-" else _MEANINGS["bits" if is_bits else "digits"]
            words.append((found.entries.translate(_BITS if is_bits else _SIGNS), meaning))
            continue
        usable = [name for name in own if name == chosen or (not chosen and name in certain)]
        usable = usable or (["values"] if not chosen and not certain and len(own) == 3 else own)
        if len(usable) > 1 or (len(own) > 1 and own[0] != "values" and not chosen and not certain & set(own)):
            raise QlpError(f"line {found.line}: a list of only 0 and 1 is ambiguous; {_CHOOSE}")
        if chosen and usable[0] != chosen:
            raise QlpError(f"line {found.line}: the list cannot be read as {chosen}")
        table = {entry: READINGS[usable[0]][ENTRIES[entry]] for entry in set(found.entries)}
        words.append(("".join(map(table.__getitem__, found.entries)), _MEANINGS[usable[0]]))
    return words


def from_components(sequences: list[Found], words: list[tuple[str, str]]) -> Iterator[tuple[Pair, int, str]]:
    """Each four binary rows as the Gray-map components r and s of A and then of B: pair, line and meaning."""
    for start in range(0, len(words), 4):
        line, rows = sequences[start].line, [word for word, _ in words[start : start + 4]]
        if len(rows) < 4 or len(set(map(len, rows))) > 1 or any(row.strip("02") for row in rows):
            raise QlpError(f"line {line}: Gray-map components come as four binary rows of one length")
        a, b = ("".join(_GRAY[entry] for entry in zip(*two, strict=True)) for two in (rows[:2], rows[2:]))
        yield Pair(a, b), line, f"Gray-map components r, s of A and then of B, in {words[start][1]}"


def _couples(sequences: list[Found]) -> list[tuple[int | None, int | None]]:
    """The n-th A with the n-th B, if all are labelled or each B follows its A. Any other goes with the next."""
    first, second, others = ([k for k, own in enumerate(sequences) if own.label == label] for label in ("A", "B", ""))
    if others and [k + 1 for k in first] != second:
        first, second, others = [], [], list(range(len(sequences)))
    couples = [*zip_longest(first, second), *zip_longest(others[0::2], others[1::2])]
    return sorted(couples, key=lambda couple: couple[1] if couple[0] is None else couple[0])


def paired(sequences: list[Found], words: list[tuple[str, str]]) -> Iterator[tuple[Pair, int, str]]:
    """Each two sequences that go together: pair, line and meaning."""
    for a, b in _couples(sequences):
        line = sequences[a if a is not None else b or 0].line
        if a is None or b is None:
            raise QlpError(f"line {line}: this sequence has no partner")
        try:
            yield Pair(words[a][0], words[b][0]), line, words[a][1]
        except QlpError as error:
            other = "" if sequences[b].line == line else f" and line {sequences[b].line}"
            raise QlpError(f"line {line}{other}: {error}") from None


def from_negaperiodic_pairs(sequences: list[Found], words: list[tuple[str, str]]) -> Iterator[tuple[Pair, int, str]]:
    """Each two binary sequences of length 2t as the quaternary pair of length t: pair, line and meaning."""
    for pair, line, meaning in paired(sequences, words):
        if not pair.is_binary or pair.length % 4 != 2:
            raise QlpError(f"line {line}: qlp reads a negaperiodic pair only if it is binary, of twice an odd length")
        yield from_negaperiodic(pair), line, f"a negaperiodic pair of length {pair.length}, in {meaning}"


# The layouts whose rows are not the sequences of the pairs.
JOINED_LAYOUTS = {"gray": from_components, "negaperiodic": from_negaperiodic_pairs}
