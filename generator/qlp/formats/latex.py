"""LaTeX that fits a page of the class `article`. It needs the package amsmath, and a large matrix graphicx."""

import re
from collections.abc import Iterator, Sequence

from qlp.errors import QlpError

STATEMENT_START, STATEMENT_END = "% qlp's statement, which holds no pair", "% end of qlp's statement"
_STATEMENT = re.compile(rf"(?ms)^[ \t]*{STATEMENT_START}[ \t]*$(?:(?!{STATEMENT_START}).)*?^[ \t]*{STATEMENT_END}")
_ENTRIES = {"0": "1", "1": "i", "2": "-1", "3": "-i"}
_ENTRIES_IN_A_LINE = 16
_MOST_IN_AN_ARRAY = 18  # columns; a larger matrix has one letter for each entry
_LETTERS_IN_A_LINE = 34  # beyond that, they are scaled down
_MOST_ORDER = 500  # TeX runs out of memory not far above it, and no reader could see an entry
_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escaped(text: str) -> str:
    """Text that LaTeX prints as it is. What is not ASCII is given by its name, since pdfLaTeX may stop at it."""
    return text.encode("ascii", "namereplace").decode().translate(str.maketrans(_ESCAPES))


def without_statements(text: str) -> str:
    """The text less what qlp has written about a search, whose seeds look like sequences. Each line keeps its place."""
    return _STATEMENT.sub(lambda match: "\n" * match[0].count("\n"), text) if STATEMENT_START in text else text


def _sequence(name: str, word: str) -> str:
    starts = range(0, len(word), _ENTRIES_IN_A_LINE)
    first, *rest = (", ".join(_ENTRIES[digit] for digit in word[n : n + _ENTRIES_IN_A_LINE]) for n in starts)
    lines = [f"{name} &= [{first}", *(rf"  &\qquad \mathopen{{}}{line}" for line in rest)]  # a minus is then a sign
    return ", \\\\\n".join(lines) + "]"


def pair_lines(a: str, b: str, subscript: str) -> Iterator[str]:
    """A display of two digit words. A long one is broken into lines, and may go over the end of a page."""
    is_long = len(a) > _ENTRIES_IN_A_LINE
    yield r"\begingroup\allowdisplaybreaks" * is_long + r"\begin{align*}"
    yield from (_sequence(f"A{subscript}", a) + r" \\").split("\n")
    yield from _sequence(f"B{subscript}", b).split("\n")
    yield r"\end{align*}" + r"\endgroup" * is_long


def _array_lines(rows: Sequence[str]) -> Iterator[str]:
    yield r"\[ \setlength{\arraycolsep}{2pt}"
    yield rf"H = \left[\begin{{array}}{{*{{{len(rows)}}}{{r}}}}"
    yield from (" & ".join(map(_ENTRIES.__getitem__, row)) + r" \\" for row in rows)
    yield r"\end{array}\right] \]"


def _letter_lines(rows: Sequence[str]) -> Iterator[str]:
    width, letters = min(len(rows) / _LETTERS_IN_A_LINE, 1), str.maketrans("0123", "+i-j")
    key = r"\texttt{+} is $1$ and \texttt{-} is $-1$"
    if any(row.strip("02") for row in rows):
        key = r"\texttt{+} is $1$, \texttt{-} is $-1$, \texttt{i} is $i$ and \texttt{j} is $-i$"
    yield r"% This needs \usepackage{graphicx}."
    yield r"\begin{center}"
    yield rf"\resizebox{{{width:.2f}\linewidth}}{{!}}{{\ttfamily\renewcommand{{\arraystretch}}{{0.875}}%"
    yield r"\begin{tabular}{@{}l@{}}"
    yield from (" ".join(row.translate(letters)) + r" \\" for row in rows)
    yield r"\end{tabular}}\\*[\medskipamount]"
    yield f"A matrix of order {len(rows)}, in which {key}."
    yield r"\end{center}"


def matrix_lines(rows: Sequence[str]) -> list[str]:
    """A display of a matrix whose rows are digit words."""
    if len(rows) > _MOST_ORDER:
        raise QlpError(f"a matrix of order {len(rows)} is too large for LaTeX, which takes {_MOST_ORDER}; write a .png")
    return list(_array_lines(rows) if len(rows) <= _MOST_IN_AN_ARRAY else _letter_lines(rows))
