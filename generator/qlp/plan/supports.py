"""When a search can choose the supports of the compression to l/2 before their signs."""

import numpy as np

from qlp.algebra.sequences import Array
from qlp.plan.analysis import Analysis
from qlp.plan.bundles import Level
from qlp.plan.rungs import Rung, build_rung, shared_bits

MAX_TABLE_BITS = 20  # the supports of each half, and the couples of them, are tabulated


def _rank(vectors: Array) -> int:
    """The rank over GF(2)."""
    basis: list[int] = []
    for vector in vectors.tolist():
        number = sum(bit % 2 << k for k, bit in enumerate(vector))
        for known in basis:
            number = min(number, number ^ known)
        basis += [number] if number else []
    return len(basis)


def _toggles(rung: Rung, level: Level) -> Array:
    """What setting each bundle of two signs to 0 does to plane 0 of the key."""
    example = level.example()[None]
    others = example - 2 * level.vectors[[b for b, bundle in enumerate(level.bundles) if bundle.size == 2]]
    changes = (rung.lanes.of(others) - rung.lanes.of(example))[:, : rung.key_lags + 1]
    return np.asarray(changes >> np.array(rung.shifts[: rung.key_lags + 1]))[:, 1:]


def supports_suffice(analysis: Analysis) -> bool:
    """Whether a lone row faces two halves, the supports decide all keys, and the halves' table is small."""
    length, rows = analysis.problem.length, analysis.rows
    if length % 2 or length < 6 or len(rows) != 3 or analysis.has_mates or analysis.without & {"supports", "residues"}:
        return False
    (lone,), halves = analysis.sides
    if rows[lone].kind.shape.tracks > 1 or any(rows[k].kind.shape.free > 2 * MAX_TABLE_BITS + 2 for k in halves):
        return False
    supports = build_rung(analysis, length // 2, None, "supports")
    signs = build_rung(analysis, length // 2, supports, "sign")
    levels = [supports.lifts[analysis.kinds.index(row.kind)].level for row in rows]
    own = shared_bits(analysis, [(rows[lone].kind.weight, levels[lone])], supports.lanes, by_signs=False)
    lags = range(1, supports.key_lags + 1)
    toggles = [_toggles(supports, levels[k]) for k in halves]
    return (
        # No entry mixes bundles, so that the norm ignores signs.
        all((level.vectors != 0).sum(axis=0).max() <= 1 for level in levels)
        and all(bundle.size <= 2 for level in levels for bundle in level.bundles)
        # Both planes ignore signs, and the lone row leaves the first to the halves.
        and all(signs.shifts[t] >= supports.shifts[t] + 2 and own[t] > supports.shifts[t] for t in lags)
        and max(*map(len, toggles), sum(map(len, toggles)) - _rank(np.concatenate(toggles))) <= MAX_TABLE_BITS
    )
