"""Lay out a plan's values as the tables that the templates print."""

import hashlib
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from qlp.algebra.sequences import Array
from qlp.config.signs import tracks_of
from qlp.plan.aim import TABLE_LAGS, Aim, Skeletons
from qlp.plan.analysis import Analysis
from qlp.plan.cosines import DECIMALS, ROUGH, margin
from qlp.plan.direct import direct_scan
from qlp.plan.ladders import Plan
from qlp.plan.rows import Row
from qlp.plan.rungs import KEY_LAGS, Rung

Context = dict[str, Any]


def _rounded_up(n: int, step: int) -> int:
    return max(1, -(-n // step)) * step


def _floats(values: Iterable[float], span: int, padding: float = 0.0) -> list[str]:
    listed = list(values)
    return [f"{value:{DECIMALS + 3}.{DECIMALS}f}f" for value in listed + [padding] * (span - len(listed))]


def _linear(factors: Array) -> str:
    """C for the sum of factor * v[b], the last factor being a constant."""
    terms = [(int(factors[b]), f"v[{b}]") for b in factors[:-1].nonzero()[0]]
    parts = [f"{'-' if f < 0 else '+'} {name if abs(f) == 1 else f'{abs(f)} * {name}'}" for f, name in terms]
    if factors[-1] or not parts:
        parts.append(f"{'-' if factors[-1] < 0 else '+'} {abs(factors[-1])}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _kind_name(analysis: Analysis, row: Row) -> str:
    return next(other.name for other in analysis.rows if other.kind == row.kind).replace(".", "")


def _row(analysis: Analysis, row: Row) -> Context:
    mates = [k for k, other in enumerate(analysis.rows) if other.kind.mated and other.sequence == row.sequence]
    placed = {track: (source, sign) for track, source, sign in row.tracks}
    sources, signs = zip(*(placed.get(track, (0, 0)) for track in (0, 1)), strict=True)
    return {
        "name": row.name,
        "kind": _kind_name(analysis, row),
        "sequence": row.sequence,
        "tracks": row.kind.shape.tracks,
        "weight": row.kind.weight,
        "shift": row.shift,
        "mate": next((k for k in mates if analysis.rows[k] != row), -1),
        "source": sources,
        "sign": signs,
    }


def _aim(aim: Aim) -> tuple[object, ...]:
    masks = (hex(sum(1 << KEY_LAGS - t for t in lags)) for lags in (aim.first, aim.second))
    return int(aim.by_patterns), int(aim.by_norms), int(aim.skeletons is not None), *masks


def _skeletons(skeletons: Skeletons, half: int) -> Context:
    return {
        "space": [[f"{part:#x}u" for part in divmod(x, 1 << half)[::-1]] for x in (skeletons.origin, *skeletons.basis)],
        "start": f"{skeletons.start:#x}u",
        "steps": [[f"{step:#x}u" for step in steps] or [0] for steps in skeletons.steps],
    }


def _lift(analysis: Analysis, rung: Rung, k: int, aim: Aim | None) -> Context:
    kind, lift, length = analysis.kinds[k], rung.lifts[k], analysis.problem.length
    rows = [row for row in analysis.rows if row.kind == kind]
    level, table = lift.level, lift.cosines.table
    by_bundle = [[(bundle.parent, bundle.sign)] if bundle.parent >= 0 else [] for bundle in level.bundles]
    for e, equation in enumerate(lift.equations, lift.parents):
        for b, factor in equation.terms:
            by_bundle[b].append((e, factor))
    if rung.step == "double":  # the final check applies the equations
        by_bundle = [[] for _ in by_bundle]
    bundles: list[tuple[int, ...]] = []
    terms: list[tuple[int, int]] = []
    for bundle, norm, own in zip(level.bundles, level.norms(), by_bundle, strict=True):
        together = sum(other.size for other in level.bundles if other.parent == bundle.parent >= 0)
        bundles.append((bundle.size, bundle.parent, together, bundle.sign, bundle.place, norm, len(terms)))
        terms += own
    span = _rounded_up(len(rung.frequencies), 8)
    labels = [f"v[{b}]" for b in range(len(level.bundles))] + ["fixed"]
    return {
        "name": _kind_name(analysis, rows[0]),
        "rows": ", ".join(row.name for row in rows),
        "tracks": kind.shape.tracks,
        "weight": kind.weight,
        "assignments": [f"x[{j}] = {_linear(f)};" for j, f in enumerate(level.vectors.reshape(len(labels), -1).T)],
        "bundles": [*bundles, (0, -1, 0, 0, 0, 0, len(terms))],
        "parents": lift.parents,
        "owners": level.owners,
        "maps": [
            (m.multiplier % length, m.shift, m.action[0][0], (m.action[0][1], m.action[-1][1])) for m in lift.maps
        ],
        "terms": terms,
        "totals": [equation.value for equation in lift.equations],
        "parts": table.shape[1],
        "span": span,
        "frequencies": ", ".join(map(str, rung.frequencies)) or "(none)",
        "cosines": [
            (f"{label:>5}", [text for part in line for text in _floats(part, span)])
            for label, line in zip(labels, table.tolist(), strict=True)
        ],
        "low": _floats(lift.cosines.low, span, -1.0) if (lift.cosines.low > 0).any() else [],
        "high": _floats(lift.cosines.high, span, 1.0),
        "scale": _floats(lift.cosines.scale, ROUGH),
        "norm": lift.norm,
        "tail": aim.tail if aim and kind == analysis.rows[-1].kind else lift.tail,
        "mirrored": lift.mirrored,
    }


def ladder_context(plan: Plan) -> Context:
    """What search.c.j2 prints."""
    analysis, rungs = plan.analysis, plan.rungs
    length = analysis.problem.length
    lifts = [lift for rung in rungs for lift in rung.lifts]
    tables = [
        [_lift(analysis, rung, k, aim) for k in range(len(analysis.kinds))]
        for rung, aim in zip_longest(rungs, plan.aims)
    ]
    lanes = max(rung.lanes.count for rung in rungs)
    tested = max(len(rung.frequencies) for rung in rungs)
    moves = max(
        (
            sum(len(rung.lifts[analysis.kinds.index(row.kind)].level.moves()) for row in analysis.rows)
            for rung in rungs
            if rung.by_signs
        ),
        default=0,
    )
    largest = max((bundle.size for lift in lifts for bundle in lift.level.bundles), default=0)
    return {
        "rows": [_row(analysis, row) for row in analysis.rows],
        "slots": [k for side in analysis.sides for k in (-1, *side)[-2:]],
        "labels": [f"{rung.length}{'_supports' * (rung.step == 'supports')}" for rung in rungs],
        "lifts": tables,
        "supports": rungs[0].step == "supports" and ("lone" if len(analysis.rows) == 3 else "four"),
        "lone": len(analysis.rows) - 1 if plan.aims else analysis.sides[0][0],
        "aims": [aim and _aim(aim) for aim in plan.aims],
        "skeletons": next((_skeletons(aim.skeletons, length // 2) for aim in plan.aims if aim and aim.skeletons), None),
        "table_lags": TABLE_LAGS,
        "margin": margin(length),
        "quanta": "0" if analysis.without & {"psd", "couples"} else f"127.0f / {4 * length + 4}",
        "key_lags": KEY_LAGS,
        "rough": ROUGH,
        "hash_factors": [f"0x{hashlib.sha256(str(t).encode()).hexdigest()[:15]}1u" for t in range(lanes)],
        "sizes": {
            "bundles": _rounded_up(max(len(lift.level.bundles) for lift in lifts), 16),
            "equations": max(1, *(lift.parents + len(lift.equations) for lift in lifts)),
            "width": max(table["parts"] * table["span"] for rung in tables for table in rung),
            "lanes": _rounded_up(lanes, 8) + (8 if rungs[-1].lanes.imaginary else 0),
            "psd_bytes": 32 if tested > 20 and len(analysis.rows) > 2 else 16,
            "moves": _rounded_up(moves + 1, 16),
            "value": "int8_t" if largest < 128 else "int16_t",
        },
    }


def direct_context(plan: Plan) -> Context:
    """What direct.c.j2 prints."""
    scan, problem = direct_scan(plan.analysis), plan.analysis.problem

    def parts(z: complex) -> list[str]:
        return [f"{round(part, 11) + 0.0:.11f}" for part in (z.real, z.imag)]

    return {
        "scan": {
            "frequency": scan.frequency,
            "total": scan.total,
            "starts": [parts(z) for z in scan.starts],
            "steps": [[parts(z) for z in step] for step in scan.steps],
            "choices": [len(step) for step in scan.steps],
            "steps_of_a": scan.steps_of_a,
            "sources": [(places[: problem.length], places[problem.length :]) for places in scan.sources],
            "sums": [tracks_of(total) for total in (problem.a.sum, problem.b.sum) if total is not None],
        }
    }
