"""Render a plan as C."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

import jinja2

from qlp.codegen.layout import direct_context, ladder_context
from qlp.files import TEMPLATES, printable
from qlp.plan.describe import assumptions, method
from qlp.plan.ladders import Plan

_WIDTH = 116


def _comment(text: str) -> str:
    """Users' text for a C comment: nothing in it can end the comment, open one, or join lines."""
    text = text if text.isprintable() else printable(text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text).replace("\\", "|")


def _filled(items: Iterable[str], indent: int) -> str:
    lines = [""]
    for item in items:
        if lines[-1] and indent + len(lines[-1]) + len(item) >= _WIDTH:
            lines.append("")
        lines[-1] += f" {item}" if lines[-1] else item
    return "\n".join(" " * indent + line for line in lines)


def _braces(values: Sequence[object], indent: int = 4) -> str:
    """A C initialiser for nested sequences, on several lines if it is long."""
    items = [_braces(v, indent + 4) if isinstance(v, list | tuple) else str(v) for v in values]
    line = "{" + ", ".join(items) + "}"
    if len(line) <= (96 if indent > 4 else 64):
        return line
    return "{\n" + _filled((f"{item}," for item in items), indent) + "\n" + " " * (indent - 4) + "}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        braces=_braces,
        comment=_comment,
        statements=lambda items: _filled(items, 4),
    )
    return environment


def file_stem(plan: Plan) -> str:
    """A name for the plan's files that is safe in any shell and file system."""
    problem = plan.analysis.problem
    name = re.sub(r"[^A-Za-z0-9]+", "-", problem.name)[:40].strip("-") or "problem"
    return f"{name}-{problem.length}" + ("-direct" if plan.ladder is None and not plan.analysis.reason else "")


def render(plan: Plan) -> str:
    """The C program of a plan."""
    analysis = plan.analysis
    if analysis.reason:
        return _environment().get_template("nothing.c.j2").render(problem=analysis.problem, reason=analysis.reason)
    name, context = ("search.c.j2", ladder_context(plan)) if plan.ladder else ("direct.c.j2", direct_context(plan))
    summary = [*assumptions(analysis), "", *method(plan)]
    common = {"plan": plan, "analysis": analysis, "problem": analysis.problem, "summary": summary}
    return _environment().get_template(name).render(**common, **context, stem=file_stem(plan))
