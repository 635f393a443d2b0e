"""A search's own C, and the ways to put it together with the engine."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from qlp.constants import LIBRARY_CAPACITIES
from qlp.files import ENGINE

_SECONDS = re.compile(r"(?<=SECOND_\d\[\] = )\{.*?\};", re.DOTALL)
_COMMENT = re.compile(r"/\*.*?\*/")
_INCLUDE = re.compile(r'(?m)^#include "([^"]+)"\n|^#pragma once\n')
_ENGINE_TITLE = """
/* ======== The engine ========
 *
 * The rest is the same in every search that uses it. */
"""


@cache
def engine_text(path: Path) -> str:
    """One of the engine's files."""
    return path.read_text(encoding="utf-8")


class _Joiner:
    """Puts each of the engine's files in place of the first line that includes it."""

    def __init__(self, capacities: str | None) -> None:
        self._seen: set[Path] = set()
        self._capacities = capacities

    def file(self, path: Path) -> str:
        if path in self._seen:
            return ""
        self._seen.add(path)
        text = self._capacities if self._capacities and path.name == "capacities.h" else engine_text(path)
        return "\n" + self.text(text, path.parent)

    def text(self, text: str, folder: Path) -> str:
        return _INCLUDE.sub(lambda match: self.file((folder / match[1]).resolve()) if match[1] else "", text)


def _bound(text: str, margin: float) -> float:
    """The value of an entry of a table of bounds, such as 2 * 186 + MARGIN."""
    words = text.split()
    factor, psd = (2, words[2]) if "*" in words else (1, words[0])
    return factor * float(psd.removesuffix("f")) + margin * (("+" in words) - ("-" in words))


class RowGoal(NamedTuple):
    """A `RowGoal` of interface.h: the numbers in one row's tables, on one rung, that depend on the sums."""

    total: list[int]
    low: list[float]
    high: list[float]
    second: list[int]


@dataclass(frozen=True)
class Program:
    """What the templates rendered, the engine's files that it needs, and the sizes of arrays that are just enough."""

    stem: str
    text: str
    files: tuple[str, ...]
    capacities: dict[str, int]
    value_bytes: int = 1
    lifts: tuple[str, ...] = ()  # if the problem has other cases: the label of each row's tables, rung after rung

    @cached_property
    def shared(self) -> tuple["Program", list[RowGoal]]:
        """The program to compile, and the goals that its workers must be given.

        Among several cases, the header and the numbers that depend on the sums are taken out of the text. Cases that
        differ in nothing else then have one program, which is compiled once.
        """
        if not self.lifts:
            return self, []
        tables: dict[str, list[str]] = {}

        def taken_out(match: re.Match[str]) -> str:
            tables[match[1]] = match[2].split(",")
            return f"{match[1]}[] = {{0}}"

        names = f"(?:TOTAL|LOW|HIGH)_(?:{'|'.join(set(self.lifts))})"
        text = re.sub(rf"\b({names})\[\] = \{{([^}}]*)\}}", taken_out, self.text.partition("*/")[2])
        seconds = [re.findall(r"\b(0x\w+(?=u)|\d+)", _COMMENT.sub("", own)) for own in _SECONDS.findall(text)] or [[]]
        text = _SECONDS.sub("{{0}};", text)
        margin = float(re.findall(r"#define MARGIN (.*)f", text)[-1])
        goals = [
            RowGoal(
                list(map(int, tables.get(f"TOTAL_{label}", ()))),
                [_bound(own, margin) for own in tables.get(f"LOW_{label}", ())],
                [_bound(own, margin) for own in tables.get(f"HIGH_{label}", ())],
                [int(word, 0) for word in seconds[n % len(seconds)]],
            )
            for n, label in enumerate(self.lifts)
        ]
        return replace(self, stem=re.sub(r"-case-\d+$", "", self.stem), text=text, lifts=()), goals

    @property
    def fits_library(self) -> bool:
        """Whether the engine as it is compiled once for all searches can run this one."""
        fits = all(size <= LIBRARY_CAPACITIES[name] for name, size in self.capacities.items())
        return fits and self.value_bytes == 1 and self.capacities.keys() == LIBRARY_CAPACITIES.keys()

    @cached_property
    def _parts(self) -> tuple[str, str]:
        sizes = ", ".join(f"{name} = {size}" for name, size in self.capacities.items())
        joiner = _Joiner(f"enum {{ {sizes} }};\ntypedef int{8 * self.value_bytes}_t Value;\n")
        own = joiner.text(self.text, ENGINE)
        rest = "".join(joiner.file(ENGINE / name) for name in (*self.files, "main.c")) if self.files else ""
        return own, rest and _ENGINE_TITLE + rest

    @property
    def own_part(self) -> str:
        """The config, the plan, and this search's tables and code."""
        return self._parts[0]

    @property
    def source(self) -> str:
        """One file that compiles alone."""
        return "".join(self._parts)

    @property
    def library_client(self) -> str:
        """The own part with the innermost loops, to be linked with the engine's compiled files."""
        joiner = _Joiner(None)
        loops = "strategies/stream_kernels.h" if "strategies/stream.c" in self.files else "kernels.h"
        return joiner.text(self.text, ENGINE) + joiner.file(ENGINE / loops)
