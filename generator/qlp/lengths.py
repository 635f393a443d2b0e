"""Lists of lengths as people write them."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

from qlp.errors import QlpError, expect
from qlp.files import plain

MAX_LENGTH = 512  # of a search


def parse_lengths(text: str) -> list[int]:
    """The lengths in a text such as 6..52, 12..60:8 or 10,14,22."""
    lengths: list[int] = []
    for part in plain(text).replace(" ", "").split(","):
        match = re.fullmatch(r"([0-9]{1,9})(?:(?:\.\.\.?|-)([0-9]{1,9})(?::([1-9][0-9]{0,8}))?)?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= MAX_LENGTH:
            raise QlpError(f"write lengths like 6..52, 12..60:8 or 10,14,22, rising, from 1 to {MAX_LENGTH}")
        lengths += range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
    return lengths


def checked_lengths(lengths: Any) -> list[int]:
    """Those that a caller gives as such a text, an integer, or a list."""
    expect(lengths, str | Integral | Iterable, "lengths", 'an integer, a list of them, or a text such as "28..68:2"')
    return parse_lengths(str(lengths) if isinstance(lengths, str | Integral) else ",".join(map(str, lengths)))
