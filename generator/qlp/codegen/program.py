"""A search's own C, and the ways to put it together with the engine."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from qlp.constants import LIBRARY_CAPACITIES
from qlp.files import ENGINE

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
    is_brief: bool = False  # whether optimising it would take longer than running it
    common_text: str | None = None  # among several cases: the text with no header, and none of the goals
    goals: tuple[RowGoal, ...] = ()  # which its workers must then be given

    @property
    def common(self) -> "Program":
        """The program to compile. Cases that differ only in their goals have the same, which is compiled once."""
        if self.common_text is None:
            return self
        return replace(self, stem=self.stem.partition("-case-")[0], text=self.common_text, common_text=None, goals=())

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
