"""Take away what surrounds sequences in Markdown, in tables and in programs. Every line keeps its number."""

import csv
import re
from itertools import zip_longest

from qlp.formats.entries import CHECK_NAME, ENTRIES, pass_over, sequence_in
from qlp.formats.scan import without_comments
from qlp.formats.systems import without_notation
from qlp.formats.write import SWEEP_COLUMNS

_MARKDOWN = (
    (
        r"(?m)^[ \t]*(?:[-*+]|\d{1,6}[.)])[ \t]+(?=[`*\[(]|[A-HJ-Za-hk-z]|[iIj][A-Za-z_]|[0-3]{4}|[-+]{3})",
        "",
    ),  # a bullet
    (r"`+|\*\*(?=[^*\n]+\*\*)([^*\n]+)\*\*", r"\1"),
    (r"(?m)^(.*[A-Za-z].*\n)[ \t]*\|?(?: *:?-+:? *\|)+(?: *:?-+:? *)?[ \t]*$", r"\1"),  # the rule under a header
)
_NAMED = re.compile(r"(?mi)^[ \t]*(?:(?:first|second|the|seq|sequence|row|vector|word)[ _]+)+([AB])\b(?= *[:=])")
_KEYED = re.compile(r"""["']([^"'\n]*)["']\s*:\s*(?:["']([^"'\n]*)["']|([\[(][^\[\]()]*[\])]))""")
_COLUMN = re.compile(r"(?i)(?:(?:seq|sequence|word|vector)[ _]*)?([AB])(?:[ _]*(?:seq|sequence|word))?")
_HEADER = re.compile(
    r"(?mi)^.*(?<![a-z])a(?![a-z]).*(?<![a-z])b(?![a-z]).*$|^.*(?<![a-z])b(?![a-z]).*(?<![a-z])a(?![a-z]).*$"
)
_SWEEP_HEADER = re.compile(r"(?mi)^(?![#%])(?=.*\bclasses\b).*\bsolutions\b.*$")
_DELIMITERS = ("|", "\t", ";", ",", " ")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    line = line.strip().removeprefix("|").removesuffix("|") if delimiter == "|" else line
    try:
        return [
            cell.strip().strip("'") for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return []


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _as_sequence(cell: str) -> str:
    entries = re.split(r"[ ,;]+", cell)
    return f"[{cell}]" if len(entries) > 1 and ENTRIES.keys() >= set(entries) else cell


def _length(sequence: str) -> int:
    """That of a word, or of a list."""
    entries = re.findall(r"[^\s,;\[\]()]+", sequence)
    return len(entries) if ENTRIES.keys() >= set(entries) else len("".join(entries))


def _is_further_sequence(name: str, value: str, lengths: set[int]) -> bool:
    """Whether a column or a key beside A and B holds one. C and D are its likeliest names."""
    if name.upper() in ("C", "D") and _length(value) in lengths and min(lengths) > 1:
        return True
    is_list_of_checks = CHECK_NAME.search(name) and re.search(r"\d[\s,;]", value)
    return not is_list_of_checks and sequence_in(value, lengths) is not None


def _keep_columns(lines: list[str], start: int, delimiter: str, a: int, b: int, names: list[str]) -> None:
    """Rewrite the rows from `start` on as their sequences, those in columns a and b first, unless they are entries."""
    for n, line in enumerate(lines[start:], start):
        cells = [] if _is_comment(line) else _cells(line, delimiter)
        if len(cells) > max(a, b) and all(len(cells[k]) > 1 and cells[k] not in ENTRIES for k in (a, b)):
            if all(cells[k].replace("_", "").replace(" ", "").isalpha() for k in (a, b)):  # a header
                continue
            lengths, further, rest = {_length(cells[a]), _length(cells[b])}, [], []
            for k, (name, cell) in enumerate(zip_longest(names, cells, fillvalue="")):
                if k not in (a, b) and _is_further_sequence(name, _as_sequence(cell), lengths):
                    further.append(_as_sequence(cell))
                elif k not in (a, b) and not name:  # a list may have been taken for many cells
                    rest.append(cell)
            pass_over(" ".join(rest), n + 1)
            lines[n] = " ".join([f"A = {_as_sequence(cells[a])} B = {_as_sequence(cells[b])}", *further])


def _named_columns(text: str) -> str:
    """Of a table whose header names A and B, those columns alone."""
    for match in _HEADER.finditer(text[:100_000]):
        for delimiter in () if _is_comment(match[0]) or re.search(r"[=:\[]", match[0]) else _DELIMITERS:
            names = [(own := _COLUMN.fullmatch(cell)) and own[1].upper() for cell in _cells(match[0], delimiter)]
            if names.count("A") == names.count("B") == 1 and not re.search(r"[0-3]{2}|[-+]{2}", match[0]):
                lines, start = text.split("\n"), text.count("\n", 0, match.start())
                _keep_columns(
                    lines, start + 1, delimiter, names.index("A"), names.index("B"), _cells(match[0], delimiter)
                )
                return "\n".join(lines)
    return text


def _pairs_of_a_sweep(text: str) -> str:
    """Of the table that `sweep` writes, the column of solutions alone."""
    if not (header := _SWEEP_HEADER.search(text[:100_000])):
        return text
    delimiter = max(",;\t", key=header[0].count)
    names = [name.lower() for name in _cells(header[0], delimiter)]
    if not {"classes", "solutions"} <= set(names) or {"a", "b"} <= set(names):
        return text
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one cell has all the pairs of a length
    lines, start = text.split("\n"), text.count("\n", 0, header.start())
    lines[start] = ""
    for n, line in enumerate(lines[start:], start):
        if not _is_comment(line):
            cells = list(zip_longest(names, _cells(line, delimiter), fillvalue=""))
            lines[n] = " ".join(cell for name, cell in cells if name == "solutions")
            others = " ".join(cell for name, cell in cells if name not in SWEEP_COLUMNS)
            pass_over(others, n + 1, set(map(len, lines[n].split())))
    return "\n".join(lines)


def longest_columns(text: str) -> str:
    """Of a table with any header or none, the two columns that hold the most of a sequence."""
    lines = without_markup(text).split("\n")
    rows = [line for line in lines if line.strip() and not _is_comment(line)][-1000:]
    for delimiter in _DELIMITERS:
        cells = [_cells(row, delimiter) for row in rows]
        table = [row for row in cells if len(row) == len(cells[-1]) > 2]
        sizes = [
            sum(len(cell) for cell in column if re.fullmatch(r"[-+0-3iI\[\], ]{3,}", cell))
            for column in zip(*table, strict=True)
        ]
        if sizes and sorted(sizes)[-2] > sorted(sizes)[-3] and "=" not in cells[-1]:
            a, b = sorted(sorted(range(len(sizes)), key=lambda k: -sizes[k])[:2])
            first = next(n for n, line in enumerate(lines) if len(_cells(line, delimiter)) == len(sizes))
            names = []
            if re.search("[A-HJ-Za-hk-z]", _cells(lines[first], delimiter)[a]) and not sequence_in(lines[first]):
                names, lines[first] = _cells(lines[first], delimiter), ""
            _keep_columns(lines, first, delimiter, a, b, names)
            return "\n".join(lines)
    return text


def _keyed_values(text: str) -> str:
    """Of a program with entries such as "A": "0022" in a dictionary, the sequences under any keys alone."""
    code = "\n".join(" " * len(line) if _is_comment(line) else line for line in text.split("\n"))
    items = [(match, match[1], match[3] or match[2]) for match in _KEYED.finditer(code)]
    lengths = {_length(value) for _, key, value in items if key.upper() in ("A", "B")}
    if not lengths:
        return text
    pieces, end, line = [], 0, 1
    for match, key, value in items:
        between = code[end : match.start()]
        pass_over(without_comments(between), line, lengths)
        pieces.append("\n" * between.count("\n"))
        if key.upper() in ("A", "B"):
            pieces.append(f" {key} = {value} ")
        elif _is_further_sequence(key, value, lengths):
            pieces.append(f" {value} ")
        else:
            pieces.append("\n" * value.count("\n"))
        pieces.append("\n" * (match[0].count("\n") - value.count("\n")))
        line, end = line + code.count("\n", end, match.end()), match.end()
    pass_over(without_comments(code[end:]), line, lengths)
    return "".join(pieces)


def without_markup(text: str) -> str:
    """The text less what can only be markup."""
    text = without_notation(text)
    for pattern, replacement in _MARKDOWN if re.search(r"[`|]|\*\*|(?m:^\s*(?:[-*+]|\d+[.)]) )", text) else ():
        text = re.sub(pattern, replacement, text)
    return _named_columns(_keyed_values(_NAMED.sub(r"\1", _pairs_of_a_sweep(text))))
