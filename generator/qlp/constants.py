"""The numbers that Python and C both rely on. Each is defined once, in the engine's headers."""

import re

from qlp.files import ENGINE

_HEADERS = (
    "interface.h",
    "capacities.h",
    "tables.h",
    "kernels.h",
    "strategies/aims.h",
    "strategies/keyed.h",
    "strategies/planes.h",
    "strategies/signs.h",
)
_ENUMS = re.findall(r"(?m)^enum \{[^}]*\}", "".join((ENGINE / name).read_text() for name in _HEADERS))
_VALUES = {name: int(value) for name, value in re.findall(r"(\w+) = (-?\d+)", "".join(_ENUMS))}

FINISHED, STOPPED, OUT_OF_MEMORY = _VALUES["FINISHED"], _VALUES["STOPPED"], _VALUES["OUT_OF_MEMORY"]
MATCH_CUT, NODE_CUT, CUTS = _VALUES["MATCH_CUT"], _VALUES["NODE_CUT"], _VALUES["CUTS"]
LISTING, FIRST_SIDE, SECOND_SIDE = _VALUES["LISTING"], _VALUES["FIRST_SIDE"], _VALUES["SECOND_SIDE"]
MATCHING, NODES, LIFTS, ACCOUNTS = _VALUES["MATCHING"], _VALUES["NODES"], _VALUES["LIFTS"], _VALUES["ACCOUNTS"]
MAX_ROWS, MAX_RUNGS = _VALUES["MAX_ROWS"], _VALUES["MAX_RUNGS"]
KEY_LAGS, TABLE_LAGS = _VALUES["KEY_LAGS"], _VALUES["TABLE_LAGS"]
KEY_BITS, NUMBER_BITS = _VALUES["KEY_BITS"], _VALUES["NUMBER_BITS"]
MOST_TAIL_BITS = _VALUES["MOST_TAIL_BITS"]
MOST_SUPPORT_BUNDLES, MOST_PLANE_LAGS = _VALUES["MOST_SUPPORT_BUNDLES"], _VALUES["MOST_PLANE_LAGS"]
MOST_PREFIX_BITS, SECOND_SCAN_FROM = _VALUES["MOST_PREFIX_BITS"], _VALUES["SECOND_SCAN_FROM"]
SLOT_BYTES, FULL_PERCENT = _VALUES["SLOT_BYTES"], _VALUES["FULL_PERCENT"]
NORM_BITS = _VALUES["COARSE_AT"] - _VALUES["NORM_AT"]
MAX_CUT = 1 << 48  # parts of one cut
MAX_PSD_BYTES = _VALUES["MAX_PSD_BYTES"]
LIBRARY_CAPACITIES = {
    name: _VALUES[name] for name in ("MAX_LENGTH", "MAX_BUNDLES", "MAX_EQUATIONS", "MAX_WIDTH", "MAX_LAGS", "MAX_MOVES")
}
