"""How computer algebra systems spell a sequence or a matrix, and how to take their notation out of a text again."""

import re
from typing import NamedTuple

from qlp.formats.entries import ENTRIES


class System(NamedTuple):
    """The notation of one system. In the templates, {0} is a name and {1} the entries or the rows."""

    unit: str
    sequence: str
    matrix: str
    real_matrix: str
    preamble: tuple[str, ...] = ()
    comment: str = "#"


SYSTEMS = {
    "maple": System("I", "{0} := [{1}]:", "{0} := Matrix([{1}]):", "{0} := Matrix([{1}]):"),
    "sage": System("I", "{0} = [{1}]", "{0} = matrix(ZZ[I], [{1}])", "{0} = matrix(ZZ, [{1}])"),
    "gap": System("E(4)", "{0} := [{1}];;", "{0} := [{1}];;", "{0} := [{1}];;"),
    "magma": System(
        "i",
        "{0} := [K | {1}];",
        "{0} := Matrix(K, [{1}]);",
        "{0} := Matrix(Integers(), [{1}]);",
        preamble=("K<i> := QuadraticField(-1);",),
        comment="//",
    ),
}

_HAS_NOTATION = re.compile(r"E\(|[Ss]qrt\(|Field\(|Gaussian|[ZQ]\[|[iI]\^|\||gap>")
_FIELD = re.compile(  # as Magma and Sage declare the field, and name i
    r"\b(?P<field>\w+)\.?<(?P<unit>\w+)> *:?= *"
    r"(?:QuadraticField\( *-1 *\)|CyclotomicField\( *4 *\)|GaussianIntegers\(\));?"
)
_UNIT = re.compile(r"\b(?:E\( *4 *\)|[Ss]qrt\( *-1 *\))")
_POWER = re.compile(r"(?P<minus>- *)?\b[iI]\^(?P<power>\d{1,3})\b")
_RING = re.compile(r"\b(?:ZZ|QQ)\[[iI]\] *,?")
_UNIVERSE = re.compile(r"\[ *(?P<name>[A-Za-z]\w*(?:\([^()\n]*\))?) *\|")  # Magma's [K | 1, i]
_OTHER_ROOT = re.compile(r"\bE\((\d+)\)")
_UNIT_NAMED = re.compile(r"(?m)^[ \t]*[iI] *:?= *[iI] *(?:;+|$)")
_PROMPT = re.compile(r"(?m)^[ \t]*gap>")


def _value_of_power(match: re.Match[str]) -> str:
    return ("1", "i", "-1", "-i")[(int(match["power"]) + 2 * bool(match["minus"])) % 4]


def without_notation(text: str) -> str:
    """The text with i for each name of the unit, and without rings and fields. Every line keeps its number."""
    if not _HAS_NOTATION.search(text):
        return text
    names = {name for own in _FIELD.finditer(text) for name in (own["unit"], f"{own['field']}.1")}
    text = _UNIT.sub("i", _PROMPT.sub("", _FIELD.sub("", text)))
    for name in names - {"A", "B"}:
        text = re.sub(rf"\b{re.escape(name)}\b", "i", text)
    text = _POWER.sub(_value_of_power, _RING.sub("", _UNIT_NAMED.sub("", text)))
    text = _OTHER_ROOT.sub(r"E_\1", text)  # so that it is one entry, and is refused as that
    return _UNIVERSE.sub(lambda match: match[0] if match["name"] in ENTRIES else "[", text)
