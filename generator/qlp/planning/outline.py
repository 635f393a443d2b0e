"""A plan's search as a few nested loops in words, for the head of the generated C."""

from collections.abc import Iterator

from qlp.analysis.rows import Kind
from qlp.planning.plans import Plan
from qlp.planning.rungs import Lift, Rung
from qlp.words import counted, listed

_STEP = "    "


def _choices(kind: Kind, lift: Lift, rung: Rung, name: str) -> str:
    if rung.step.signless:
        return f"each choice of where the compression of {name} to length {rung.length} is 0"
    if rung.below:
        return f"each way to uncompress {name} to length {rung.length}"
    if rung.length < kind.shape.length:
        return f"each compression of {name} to length {rung.length}"
    return f"each of the 2^{len(lift.level.bundles)} choices of {name}"


def _listing(plan: Plan, rung: Rung) -> Iterator[str]:
    """The loop over the lifts of each kind of row, and its PSD test."""
    for kind, lift in zip(plan.analysis.kinds, rung.lifts, strict=True):
        first, *others = (row for row in plan.analysis.rows if row.kind == kind)
        if not kind.shape.free:
            yield f"take the one {first.name} that the config allows"
        else:
            yield f"for {_choices(kind, lift, rung, first.name)}{', up to symmetry' * bool(lift.maps)}:"
            if rung.step.sieves and rung.frequencies and "psd" not in plan.analysis.without:
                bounds = sorted({round(high / (1 if first.is_half else 2), 2) for high in lift.cosines.high.tolist()})
                bound = f"{bounds[0]:g}" if len(bounds) == 1 else f"its bound, which is at most {bounds[-1]:g},"
                yield f"{_STEP}keep it if PSD({first.name}, s) <= {bound} at s = {listed(rung.frequencies)}"
            else:
                yield f"{_STEP}keep it"
        yield from (f"the same for {row.name}" for row in others)


def _climb(plan: Plan, r: int) -> Iterator[str]:
    """The loops of rung r, with those of the rungs above inside the last."""
    rung, equation = plan.rungs[r], plan.analysis.problem.equation
    first, others = equation.paf_totals(rung.length)
    goal = f"PAF(A) + PAF(B) is {first} at lag 0 and {others} at the other lags"
    if rung.step.solves and rung.step.signless:
        where = "imaginary" if rung.length == equation.length else f"0 at length {rung.length}"
        yield f"solve for where the rows are {where}, up to symmetry"
        yield f"for each solution in which {goal} modulo powers of 2, whatever the signs:"
    elif rung.step.solves:
        yield f"solve for the signs that the rows have open at length {rung.length}, modulo 2 and then 4"
        yield f"for each solution in which {goal}:"
    else:
        yield from _listing(plan, rung)
        how = " modulo powers of 2, whatever the signs" * (rung.step.signless)
        yield f"for each choice of kept rows in which {goal}{how}:"
    report = f"report the {'seed' if plan.analysis.seed_entries else 'pair'}"
    above = _climb(plan, r + 1) if r + 1 < len(plan.rungs) else [report]
    yield from (_STEP + line for line in above)


def loops(plan: Plan) -> list[str]:
    """What the search does. How it does that quickly is left out."""
    lines = list(_climb(plan, 0))
    if table := plan.key_table:
        opening = (
            f"for each key of {counted(len(table.forms), 'bit')}, up to decimation, with only the rows that have it:"
        )
        lines = [opening, *(_STEP + line for line in lines)]
    total = plan.analysis.problem.equation.psd_total
    lines.append(f"The bounds follow from PSD(A, s) + PSD(B, s) = {total}.")
    halved = sorted({row.name[0] for row in plan.analysis.rows if row.is_half})
    return lines + [f"PSD({x}.r, s) + PSD({x}.s, s) = PSD({x}, s) + PSD({x}, -s)." for x in halved]
