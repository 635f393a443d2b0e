"""Rows of text as a table, for a terminal or a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

Row = Sequence[str]


def aligned(rows: Sequence[Row]) -> Iterator[str]:
    """Every column is set to the right, but for the last."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *cells, last in rows:
        yield "  ".join([*map(str.rjust, cells, widths), last]).rstrip()


def as_html(columns: Row, rows: Iterable[Row], notes: Iterable[str]) -> str:
    """The table, with a line beneath it for each note."""
    tagged = [("th", columns), *(("td", row) for row in rows)]
    cells = ("".join(f"<{tag}>{escape(text)}</{tag}>" for text in row) for tag, row in tagged)
    table = "".join(f"<tr>{row}</tr>" for row in cells)
    return f"<table>{table}</table><p>{'<br>'.join(map(escape, notes))}</p>"
