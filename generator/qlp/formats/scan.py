"""Find the sequences in a text that people typed or pasted."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qlp.errors import QlpError
from qlp.formats.entries import CHECK_NAME, ENTRIES, pass_over, sequence_in


@dataclass(slots=True)
class Found:
    """A sequence as it was written: a word, or the entries of a list."""

    line: int
    label: str  # "A", "B" or ""
    entries: str | list[str]
    bare: bool = False  # a line of entries with no brackets


_LATEX = (
    (r"(?m)^[ \t]*\d+[ \t]*&(?=\s*\[)", ""),  # the length before a list in a table
    (r"\\(?:mathrm|mathbf|mathit|text|rm)\s*\{\s*i\s*\}|\{\\rm\s+i\}|\\imath", "i"),
    (r"\\begin\{[pbBv]?matrix\}", "["),
    (r"\\end\{[pbBv]?matrix\}", "]"),
    (r"\\begin\{(?:array|tabular)\}\{[^{}\n]*\}|\\(?:begin|end|mbox|text|label|caption)\{[^{}\n]*\}", " "),
    (r"\\ell\b", "l"),
    (r"\\mathopen\{\}", ""),
    (r"\\\\|\\(?=\n)|\\[\[\]()]|\\[,;:! ]|\\(?![lc]?dots)[A-Za-z]+|\\(?=[{}])|[$&~]", " "),
)
# A spreadsheet's error, such as #REF!, is no comment: it stands where an entry should.
_COMMENT = re.compile(r"/\*.*?\*/|\(\*.*?\*\)|(?:#(?!N/A|NAME\?|[A-Z/0]{3,6}!)|%|//)[^\n]*", re.DOTALL)
_SUBSCRIPT = re.compile(r"\b([ABab])(?:_\{[^{}\n]*\}|_?\w?\d*|\[\d+\])(?=\s*(?::=|=|:|<-))")
_PARENTHESISED = re.compile(r"\((-?[01]\.?0?[-+][01]\.?0?j)\)")
_LIST = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_SEPARATORS = re.compile(r"""[\s,;|"'\[\]{}()=:<]+""")
_WRAPPED = re.compile(
    r"(?m)^(?: *(?:[AB] *:?= *)?(?:[-+]?[0-3iI], +)+[-+]?[0-3iI],\n)+ *[-+]?[0-3iI](?:, +[-+]?[0-3iI])*$"
)
_WORD_LINE = re.compile(r"\s*([0-3]{2,})(?:[ \t,;]+([0-3]{2,}))?\s*")
_MARK = "\x00"  # stands before the number of a list that was cut out of the text


def without_comments(text: str) -> str:
    """The text with every line in its place."""
    return _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)


def _entries(text: str) -> list[str]:
    """The entries between brackets. Where there are commas, spaces within an entry mean nothing."""
    items = "".join(text.split()).replace(";", ",").replace('"', "").replace("'", "").split(",")
    if len(items) > 1 and ENTRIES.keys() >= set(items):
        return items
    text = re.sub(r"(?<=[ -]\d)(?=-\d\d)", " ", text)  # numbers in narrow columns run together, as in -2-10
    return [item for item in _SEPARATORS.split(re.sub(r"\s*\*\s*", "*", text)) if item]


def _is_word(token: str) -> bool:
    return not token.strip("0123") or not token.strip("+-")


def _resembles_sequence(tokens: list[str]) -> bool:
    """Whether tokens that are not all readable are more likely a mistyped sequence than a title."""
    entries = sum(token in ENTRIES for token in tokens)
    if entries >= 2 and 2 * entries > len(tokens):
        return True
    prose = any(re.search(r"[^\W\d]{3}", token) for token in tokens)
    for token in tokens:
        digits, signs = (sum(map(token.count, characters)) for characters in ("0123", "+-"))
        is_date = re.fullmatch(r"\d+([-/.]\d+)+(T\d+)?Z?", token)
        if (
            not is_date
            and len(token) >= (6 if prose else 2)
            and 3 * max(digits, signs * ("+" in token)) >= 2 * len(token)
        ):
            return True
    return not prose and all(token in ENTRIES or re.fullmatch(r"[-+]?\d+", token) for token in tokens)


class Scanner:
    """Reads a text line by line, once its comments and markup are gone and its lists have been cut out."""

    def __init__(self, text: str) -> None:
        self._lists: list[list[str]] = []
        self._label = self._section = ""
        self._after_title = False
        self.header: list[str] = []  # the names of the columns, if a line gives both A and B
        self._other_columns: dict[int, list[tuple[int, str]]] = {}  # of that table: each cell, with its line
        text = without_comments(text)
        text = re.sub(r"\n[ \t]*(?:sage:|>>>|\.\.\.\.?:|>|sep=.(?=\n))", "\n", "\n" + text)[1:]  # prompts
        for pattern, replacement in _LATEX if any(sign in text for sign in "\\$&") else ():
            text = re.sub(pattern, replacement, text)
        text = _PARENTHESISED.sub(r"\1", _SUBSCRIPT.sub(r"\1", text)) if re.search("[ABabj]", text) else text
        text = (
            _WRAPPED.sub(lambda match: match[0].replace("\n", " ") + "\n" * match[0].count("\n"), text)
            if ",\n" in text
            else text
        )
        self._text = _LIST.sub(self._cut_out, text)

    def _cut_out(self, match: re.Match[str]) -> str:
        entries = _entries(match[1])
        readable = bool(entries) and ENTRIES.keys() >= set(entries)
        if not readable and (len(entries) < 2 or all(map(_is_word, entries)) or not _resembles_sequence(entries)):
            return " " + match[1] + " "
        self._lists.append(entries)
        return f" {_MARK}{len(self._lists) - 1} " + "\n" * match[0].count("\n")

    def _found(self, line: int, entries: str | list[str], bare: bool = False) -> Found:
        label, self._label = self._label or self._section, ""
        return Found(line, label, entries, bare)

    def _line_of_lists(self, number: int, tokens: list[str]) -> Iterator[Found]:
        lists = [self._lists[int(token[1:])] for token in tokens if token[0] == _MARK]
        rest = [token for token in tokens if token[0] != _MARK and token.upper() not in ("A", "B", ".")]
        if len(lists) == 1 and len(rest) == 1 and _is_word(rest[0]) and len(lists[0]) == len(rest[0]) // 2:
            yield self._found(number, rest[0])  # a word and its autocorrelations, as Pender's program writes them
            return
        if len(lists) == 1 and len(lists[0]) == 1 and any(token.isalpha() for token in rest):
            pass_over(" ".join(rest), number)
            return  # "Table (1)" or "see [2]"
        if (len(rest) > 2 or any(len(token) > 5 for token in rest)) and _resembles_sequence(rest):
            raise QlpError(f'line {number}: cannot read "{" ".join(rest)[:40]}" beside a list')
        pass_over(" ".join(rest), number, {len(own) for own in lists})
        for token in tokens:
            if token[0] == _MARK:
                yield self._found(number, self._lists[int(token[1:])])
            elif token.upper() in ("A", "B"):
                self._label = token.upper()

    def _line_of_table(self, number: int, line: str) -> Iterator[Found] | None:
        """The entries in the columns that the header calls A and B, if the line is a row of such a table."""
        delimiter = next((d for d in "\t;,|" if d in line), None)
        cells = [cell.strip().strip("\"'") for cell in line.strip("| ").split(delimiter)]
        if not max(self.header.index("A"), self.header.index("B")) < len(cells) <= len(self.header):
            return None
        a, b = (cells[self.header.index(letter)] for letter in "AB")
        if a not in ENTRIES or b not in ENTRIES:
            return None
        for column, cell in enumerate(cells):
            if self.header[column] not in ("A", "B"):
                pass_over(cell, number)
                self._other_columns.setdefault(column, []).append((number, cell))
        return iter([Found(number, "", [a, b], bare=True)])

    def _check_other_columns(self) -> None:
        for column, cells in self._other_columns.items():
            texts = [cell for _, cell in cells]
            is_all_entries = ENTRIES.keys() >= set(texts) and not CHECK_NAME.search(self.header[column])
            if is_all_entries and sequence_in(f"[{', '.join(texts)}]", [len(texts)]):
                raise QlpError(
                    f"line {cells[0][0]}: column {column + 1} looks like a sequence, but only A and B are read"
                )

    def _line(self, number: int, line: str) -> Iterator[Found]:
        tokens = [token for token in _SEPARATORS.split(line) if token]
        if _MARK in line:
            self._after_title = False
            yield from self._line_of_lists(number, tokens)
            return
        labels = [token.upper() for token in tokens if token.upper() in ("A", "B")]
        rest = [token.removesuffix(".") for token in tokens if token.upper() not in ("A", "B", ".")]
        is_underline = self._after_title and all(not token.strip("-") and len(token) > 2 for token in tokens)
        self._after_title = (
            any(len(token) > 1 and token.isalpha() for token in tokens) or len(labels) == len(tokens) == 2
        )
        if is_underline:
            return
        if re.search(r"#\S", line):
            raise QlpError(f"line {number}: a cell holds a spreadsheet error")
        if self.header and (row := self._line_of_table(number, line)):
            yield from row
        elif rest and ENTRIES.keys() >= set(rest) and len(labels) < 2 and (len(rest) > 1 or labels):
            if re.search(r"[^,;\s]\s*([,;] *[,;]|\t\t)[\s,;]*[^,;\s]", line.lstrip("AB\"',;\t ")):
                raise QlpError(f"line {number}: an entry is empty")
            self._label = labels[0] if labels else self._label
            yield self._found(number, rest, bare=True)
        elif words := self._words(rest):
            for token in tokens:
                if token.upper() in ("A", "B"):
                    self._label = token.upper()
                elif token.removesuffix(".") in words:
                    yield self._found(number, token.removesuffix("."))
        elif rest and _resembles_sequence(rest):
            bad = next((token for token in rest if token not in ENTRIES and not _is_word(token)), " ".join(rest))
            raise QlpError(f'line {number} looks like a sequence, but "{bad[:40]}" cannot be read as part of one')
        else:
            pass_over(line, number)
            self._title(tokens, labels, rest)

    def _title(self, tokens: list[str], labels: list[str], rest: list[str]) -> None:
        if sorted(labels) == ["A", "B"]:
            self.header = [token.upper() for token in tokens]
        elif len(labels) == 1 and rest in ([], ["l"]):  # a heading over one sequence, or over a table of them
            self._section, self._label = (labels[0], "") if rest else ("", labels[0])

    @staticmethod
    def _words(tokens: list[str]) -> list[str]:
        """The tokens if they are words, less a number before two of them: their length, or the row's."""
        if len(tokens) == 3 and tokens[0].isdigit() and len(tokens[0]) < len(tokens[1]) == len(tokens[2]):
            tokens = tokens[1:]
        return tokens if all(map(_is_word, tokens)) else []

    def __iter__(self) -> Iterator[Found]:
        for number, line in enumerate(self._text.split("\n"), 1):
            if not self.header and (match := _WORD_LINE.fullmatch(line)):
                yield from (self._found(number, word) for word in match.groups() if word)
            elif line.strip():
                if line.count("[") + line.count("{") > line.count("]") + line.count("}") and _MARK not in line:
                    opened = _entries(re.split(r"[\[{]", line)[-1])
                    if opened and opened[0] in ENTRIES:
                        raise QlpError(f"line {number}: a list starts here and is never closed")
                yield from self._line(number, line)
        self._check_other_columns()
