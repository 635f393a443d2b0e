"""Write a config as TOML, with a comment on every key that it could have."""

import json
import re
from collections.abc import Mapping
from typing import Any

_HELP = {
    "alphabet": ('"quaternary" (1, i, -1, -i) or "binary" (1, -1)', '"binary"'),
    "seed": ('k entries, k dividing l; entry j is x[j] + x[j+k] + ...; "?" is any value, "?z" an unknown', '["?", 0]'),
    "symmetry": ("x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST", '["x[-j] = x[j]"]'),
    "fixed": ("index = value", '{ 0 = 1, "l-1" = "i" }'),
    "psd": ("frequency (or odd, even, all) = an integer, or a list of allowed integers", '{ "l/2" = [0, 4, 16] }'),
    "sum": ("the sum of the entries; by default 1 and 1 for odd l, 0 and 1+i for even l", '"1+i"'),
}


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)


def _value(item: object) -> str:
    if isinstance(item, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(value)}" for key, value in item.items()) + " }"
    if isinstance(item, list):
        return "[" + ", ".join(map(_value, item)) + "]"
    return json.dumps(item, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def config_text(document: Mapping[str, Any]) -> str:
    """A TOML text that reads back as the checked document."""
    lines = [
        "# A search for quaternary Legendre pairs (A, B). All the keys that are given must hold together.",
        "# Numbers may be expressions in quotes, using l, i, parameters, + - * / % ^, legendre(a, p) and conj(z).",
        f"description = {_value(document.get('description', ''))}",
        f"length = {_value(document['length'])}  # remove this line to make a family for --length and sweep",
        "",
        "[parameters]  # --set NAME=VALUE overrides one",
        *(f"{_key(name)} = {_value(value)}" for name, value in document["parameters"].items()),
    ]
    for letter in "AB":
        table = document.get(letter, {})
        lines += ["", f"[{letter}]"]
        for key, (meaning, example) in _HELP.items():
            lines += [
                f"# {key}: {meaning}",
                f"{key} = {_value(table[key])}" if key in table else f"# {key} = {example}",
            ]
    return "\n".join(lines) + "\n"
