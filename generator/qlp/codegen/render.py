"""Render a plan as C."""

import re
import shlex
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import jinja2

from qlp.algebra.equation import pair_name
from qlp.analysis.sums import Cases
from qlp.codegen.keep import definition
from qlp.codegen.program import Program
from qlp.codegen.tables import capacities, search_table
from qlp.config.load import bare_config
from qlp.config.problem import Problem
from qlp.config.signs import components_of
from qlp.errors import QlpError
from qlp.files import TEMPLATES, build_dir, printable
from qlp.planning.describe import assumptions, method
from qlp.planning.ladders import is_small
from qlp.planning.outline import loops
from qlp.planning.plans import Plan
from qlp.planning.strategies.direct import direct_scan

_WIDTH = 118
_CORE = ("worker.c", "nodes.c", "pairs.c", "trail.c")  # the engine's files that every ladder needs
_CORE_FOR_SEEDS = tuple(name.replace("pairs.c", "seeds.c") for name in _CORE)


def _comment(text: str) -> str:
    """Users' text for a C comment: nothing in it can end the comment, open one, or join lines."""
    text = text if text.isprintable() else printable(text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text).replace("\\", "|")


def _filled(items: Iterable[str], indent: int, column: int) -> str:
    """The items with spaces between, in lines of which the first starts at this column."""
    lines = [""]
    for item in items:
        if lines[-1] and (column if len(lines) == 1 else indent) + len(lines[-1]) + len(item) >= _WIDTH:
            lines.append("")
        lines[-1] += f" {item}" if lines[-1] else item
    return ("\n" + " " * indent).join(lines)


def _scalar(value: object) -> str:
    return "NO_ROW" if value is None else str(int(value) if isinstance(value, bool) else value)


def _braces(values: Sequence[object], column: int = 48) -> str:
    """A C initialiser for nested sequences, that starts about at this column and goes on in indented lines."""
    items = [_braces(v, -_WIDTH) if isinstance(v, list | tuple) else _scalar(v) for v in values] or ["0"]
    words = [f"{item}," for item in items[:-1]] + [items[-1] + "}"]
    return "{" + _filled(words, 8, column + 1)


class _TemplateCache(jinja2.FileSystemBytecodeCache):
    """Parsing the templates takes longer than a short search. A cache that cannot be used is done without."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError, QlpError, EOFError, ValueError):
            self.directory = str(build_dir())
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        bytecode_cache=_TemplateCache("", "template-%s.cache"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(braces=_braces, statements=lambda items: _filled(items, 4, 4))
    return environment


class Header(NamedTuple):
    """What the comment at the head of a file says, in lines that are safe in a comment."""

    pairs: str  # what they are called
    length: int
    file_name: str | None  # as a shell takes it; None if the file does not compile alone
    config: list[str]
    plan: list[str]
    loops: list[str]
    seed_entries: int | None = None  # if the program lists seeds
    alternates: bool = False  # then a class may be found at other sums instead


class ScanTable(NamedTuple):
    """Everything that direct.c.j2 prints."""

    frequency: int
    total: int
    paf_sum: int
    starts: list[list[str]]
    steps: list[list[list[str]]]
    steps_of_a: int
    sources: list[tuple[int, int, int]]
    sums: list[tuple[int, int]]


def _wrapped(line: str) -> list[str]:
    indent = " " * (len(line) - len(line.lstrip()) + 8)
    return textwrap.wrap(line, _WIDTH - 4, subsequent_indent=indent, break_long_words=False) or [""]


def _header(problem: Problem, file_name: str | None, words: list[str], outline: Sequence[str] = ()) -> Header:
    def safe(lines: Iterable[str]) -> list[str]:
        return [_comment(part) for line in lines for part in _wrapped(line)]

    pairs = pair_name(problem.paf_sum, problem.is_binary, plural=True)
    quoted = file_name and _comment(shlex.quote("./" * file_name.startswith("-") + file_name))
    return Header(
        pairs, problem.length, quoted, safe(bare_config(problem).split("\n")[:-1]), safe(words), safe(outline)
    )


def _scan_table(plan: Plan) -> ScanTable:
    def parts(z: complex) -> list[str]:
        return [f"{round(part, 11) + 0.0:.11f}" for part in (z.real, z.imag)]

    scan = direct_scan(plan.analysis)
    starts, steps = [parts(z) for z in scan.starts], [[parts(z) for z in step] for step in scan.steps]
    sources, sums = [*scan.sources[0], *scan.sources[1]], [components_of(total) for total in plan.analysis.sums]
    paf_sum = plan.analysis.problem.paf_sum if plan.analysis.problem.length > 1 else 0  # any would do, and may be huge
    return ScanTable(scan.frequency, scan.total, paf_sum, starts, steps, scan.steps_of_a, sources, sums)


def stem_of(problem: Problem, is_direct: bool = False, case: int = 0) -> str:
    """A name for the files of a search that is safe in any shell and file system."""
    name = re.sub(r"[^A-Za-z0-9]+", "-", problem.name)[:40].strip("-") or "problem"
    return f"{name}-{problem.length}" + "-direct" * is_direct + f"-case-{case + 1}" * (case > 0)


def render(plan: Plan, case: int = 0, cases: int = 1, file_name: str | None = "") -> Program:
    """The C program of a plan, which is number `case` of the cases that its problem has.

    Its header says how to compile the file of that name: by default, the stem's. None is for a file without the engine.
    """
    problem, words = plan.analysis.problem, [*assumptions(plan.analysis), "", *method(plan)]
    stem = stem_of(problem, plan.ladder is None, case)
    if cases > 1:
        words[:0] = [
            f"Case {case + 1} of {cases}: the config leaves the sums open, and each case has its own file.",
            "",
        ]
    header = _header(problem, f"{stem}.c" if file_name == "" else file_name, words, loops(plan) if plan.ladder else ())
    if plan.ladder is None:
        text = _environment().get_template("direct.c.j2").render(header=header, scan=_scan_table(plan))
        return Program(stem, text, ("strategies/direct.c",), {"MAX_LENGTH": problem.length})
    table, alternates = search_table(plan), cases > 1 and bool(plan.analysis.lean_lengths)
    header = header._replace(seed_entries=plan.analysis.seed_entries, alternates=alternates)
    headers = [name for name in dict.fromkeys(rung.code.header for rung in table.rungs) if name]
    template, keep = _environment().get_template("search.c.j2"), plan.keep and definition(plan.keep)
    text_under = partial(template.render, headers=headers, search=table, keep=keep)
    core = _CORE_FOR_SEEDS if plan.analysis.seed_entries else _CORE
    files = tuple(dict.fromkeys((*core, *(name for rung in table.rungs for name in rung.code.files))))
    files += ("strategies/alternation.c",) * bool(plan.analysis.lean_lengths)
    largest = max((bundle.size for rung in table.rungs for lift in rung.lifts for bundle in lift.bundles), default=0)
    sizes, value_bytes = capacities(plan, table.rungs), 1 if largest < 128 else 2
    is_brief = len(plan.rungs) == 1 and is_small(plan.analysis)
    program = Program(stem, text_under(header=header), files, sizes, value_bytes, is_brief)
    return replace(program, common_text=text_under(header=None), goals=tuple(table.goals)) if cases > 1 else program


def render_nothing(cases: Cases, file_name: str | None) -> Program:
    """The program of a problem that is ruled out."""
    header = _header(cases.problem, file_name, [str(cases.reason)])
    return Program(stem_of(cases.problem), _environment().get_template("nothing.c.j2").render(header=header), (), {})
