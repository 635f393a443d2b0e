"""Whether an output file holds more of a search than the result that is to replace it."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

from qlp.cli.outputs import beside, check_output, would_be_replaced
from qlp.config.load import parse_config
from qlp.config.problem import Problem
from qlp.errors import QlpError
from qlp.files import decode
from qlp.formats.write import COMMENT_MARK
from qlp.run.result import Result

_END_BYTES = 2 << 20  # a result says what it is before its pairs or after them, and there may be gigabytes of those
_SUMMARY = re.compile(
    rf"(?m)^{COMMENT_MARK} (?P<title>.*, length \d+[^:\n]*): (?P<state>.*), (?P<classes>[\d,]+) class(?:es)?$"
)
_CONFIG = re.compile(rf"(?m)^{COMMENT_MARK}   config:\n((?:{COMMENT_MARK}     .*\n)+)")


@dataclass(frozen=True)
class _Extent:
    """How much of a search a file holds."""

    complete: bool
    classes: int
    share: float  # of the units
    listed: float  # pairs, if the list was cut short


def _ends_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_END_BYTES)
        file.seek(max(file.tell(), os.fstat(file.fileno()).st_size - _END_BYTES))
        return decode(head + file.read())


def _states(config: str, problem: Problem) -> bool:
    return parse_config(config).is_same_as(problem)


def _extent_in_json(text: str, problem: Problem) -> _Extent | None:
    values = {}
    for key in ("length", "complete", "classes", "units", "units_done", "config", "listed"):
        if found := re.search(rf'"{key}"\s*:\s*', text):
            values[key] = json.JSONDecoder().raw_decode(text, found.end())[0]
    if not (_states(values["config"], problem) if "config" in values else values["length"] == problem.length):
        return None
    share = values["units_done"] / values["units"] if values["units"] else 0
    return _Extent(values["complete"] is True, int(values["classes"]), share, float(values.get("listed", inf)))


def _extent_in_comments(text: str, problem: Problem) -> _Extent | None:
    summary, config = _SUMMARY.search(text), _CONFIG.search(text)
    if not summary:
        return None
    stated = config and re.sub(rf"(?m)^{COMMENT_MARK}", "", config[1])
    if not (_states(stated, problem) if stated else summary["title"] == problem.title):
        return None
    percent = re.search(r"([\d.]+)% of the units", summary["state"])
    listed = re.search(rf"(?m)^{COMMENT_MARK} the list was cut short at ([\d,]+)", text)
    return _Extent(
        complete=summary["state"].startswith("complete"),
        classes=int(summary["classes"].replace(",", "")),
        share=float(percent[1]) / 100 if percent else 1,
        listed=int(listed[1].replace(",", "")) if listed else inf,
    )


def _holds_more(path: Path, result: Result, listed: float) -> bool:
    """A file that gives no config is taken for a result of the same search if its title, or length, is the same."""
    text, old = _ends_of(path), None
    with suppress(QlpError, KeyError, TypeError, ValueError):  # it is no result
        old = (_extent_in_json if text.lstrip().startswith("{") else _extent_in_comments)(text, result.problem)
    if old is None:
        return False
    is_further = old.share > result.share and result.ending != "first"  # how far that gets is a matter of timing
    if old.complete > result.complete or old.classes > result.classes or is_further:
        return True
    return (old.complete, old.classes) == (result.complete, result.classes) and old.listed > listed


def place_for(result: Result, output: Path, listed: float = inf) -> Path:
    """The output; or if that holds more of the same search, a new file beside it."""
    check_output(output)  # again: the search may have taken days
    return beside(output) if would_be_replaced(output) and _holds_more(output, result, listed) else output
