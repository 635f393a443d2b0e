"""Write a config as TOML, with a comment on every key that it could have."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.numbers import Gaussian
from qlp.config.functions import SIGNATURES

_INTRODUCTION = (
    "# A search for pairs (A, B). All the keys that are given must hold together.",
    "# Numbers may be expressions in quotes, using l, i, parameters, + - * / % ^, == != < <= > >=,",
    *textwrap.wrap(f"{SIGNATURES}.", 110, initial_indent="# ", subsequent_indent="# "),
)
_TOP_HELP = {
    "length": ("without it, a family for --length and sweep", "18"),
    "requires": ("the config is refused at a length where one of these is 0", '["is_prime(l/2)"]'),
    "paf_sum": ("of PAF(A) and PAF(B): -2 for Legendre pairs, 0 for periodic Golay, 2 for D-optimal", "-2"),
    "links": ("rules as under symmetry, that relate B to A", '["B[j] = A[-j]"]'),
}
_HELP = {
    "alphabet": ('"quaternary" (1, i, -1, -i) or "binary" (1, -1)', '"binary"'),
    "multipliers": ("each h stands for the rule x[h*j] = x[j]", "[-1]"),
    "seed": ('k entries, k dividing l; entry j is x[j] + x[j+k] + ...; "?" is any value, "?z" an unknown', '["?", 0]'),
    "seeds": ("several seeds at once; a rule may relate the entries seed[...] of the longest", "[[0], { length = 2 }]"),
    "symmetry": ("x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST", '["x[-j] = x[j]"]'),
    "fixed": ("index = value", '{ 0 = 1, "l-1" = "i" }'),
    "psd": ("frequency (or odd, even, all) = an integer, or a list of allowed integers", '{ "l/2" = [0, 4, 16] }'),
    "sum": ("the sum of the entries; if it is left out, every sum is searched", '"1+i"'),
}


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)


def _value(item: object) -> str:
    if isinstance(item, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(value)}" for key, value in item.items()) + " }"
    if isinstance(item, list):
        return "[" + ", ".join(map(_value, item)) + "]"
    return json.dumps(item, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _table_lines(name: str, table: Mapping[str, Any], commented: bool) -> Iterator[str]:
    if name == "both" and commented:
        yield from ("", "[both]  # holds for A and for B, and takes the same keys")
    elif table or commented:
        yield from ("", f"[{name}]")
    for key, (meaning, example) in _HELP.items():
        if commented and name != "both":
            yield f"# {key}: {meaning}"
        if key in table:
            yield f"{key} = {_value(table[key])}"
        elif commented and name != "both":
            yield f"# {key} = {example}"


def seed_list(entries: Iterable[Gaussian]) -> list[int | str]:
    """A seed as a config lists it: the real entries need no quotes."""
    return [str(entry) if entry.im else entry.re for entry in entries]


def paf_sum_key(paf_sum: int) -> dict[str, int]:
    """The part of a document that states the PAF sum. That of Legendre pairs goes without saying."""
    return {} if paf_sum == LEGENDRE else {"paf_sum": paf_sum}


def config_text(document: Mapping[str, Any], commented: bool = True) -> str:
    """A TOML text that reads back as the checked document."""

    def comment(text: str) -> str:
        return f"  # {text}" if commented else ""

    lines = list(_INTRODUCTION) if commented else []
    if commented or document.get("description"):
        lines.append(f"description = {_value(document.get('description', ''))}")
    for key, (meaning, example) in _TOP_HELP.items():
        if key in document:
            lines.append(f"{key} = {_value(document[key])}{comment(meaning)}")
        elif commented:
            lines.append(f"# {key} = {example}{comment(meaning)}")
    if commented or document.get("parameters"):
        lines += ["", "[parameters]" + comment("--set NAME=VALUE overrides one")]
        lines += [f"{_key(name)} = {_value(value)}" for name, value in document.get("parameters", {}).items()]
    for name in ("both", "A", "B"):
        lines += _table_lines(name, document.get(name, {}), commented)
    return "\n".join(lines) + "\n"
