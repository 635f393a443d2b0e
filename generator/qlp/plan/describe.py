"""A plan in words, for `qlp plan` and for the head of the generated C."""

from collections.abc import Iterator
from itertools import zip_longest

from qlp.config.problem import Conditions
from qlp.config.signs import CONSTANT
from qlp.plan.analysis import Analysis
from qlp.plan.ladders import Plan
from qlp.plan.normal import Shape
from qlp.plan.rows import Row


def counted(count: int, noun: str) -> str:
    """The count with its noun in the right number."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def _listed(items: list[str], limit: int = 8) -> str:
    return ", ".join(items[:limit]) + (f", ... ({len(items)} in all)" if len(items) > limit else "")


def _conditions(letter: str, conditions: Conditions, shape: Shape) -> Iterator[str]:
    facts = ["binary" if conditions.binary else "quaternary", f"sum {conditions.sum}", counted(shape.free, "free sign")]
    yield f"{letter}   {', '.join(facts)}"
    if conditions.seed:
        entries = ["?" if entry is None else str(entry) for entry in conditions.seed]
        yield f"    seed [{_listed(entries, 12)}]"
    yield from (f"    {rule}" for rule in conditions.rules)
    if conditions.fixed:
        yield "    " + _listed([f"x[{j}] = {value}" for j, value in conditions.fixed])
    by_values: dict[tuple[int, ...], list[str]] = {}
    for frequency, values in conditions.psd:
        by_values.setdefault(values, []).append(str(frequency))
    for values, frequencies in by_values.items():
        yield f"    PSD({letter}, s) = {' or '.join(map(str, values))} at s = {_listed(frequencies)}"


def _row(row: Row, maps: int) -> str:
    shape = row.kind.shape
    if set(shape.variables) == {CONSTANT}:
        return f"{row.name:<4}fixed by the config"
    half = "half of a sequence with a real PAF" + " up to length l/2" * row.kind.mated
    kind = half if row.is_half else ("binary", "quaternary")[shape.tracks - 1]
    return f"{row.name:<4}{kind}, {counted(shape.free, 'free sign')}, {counted(maps, 'map')} of its own"


def assumptions(analysis: Analysis) -> list[str]:
    """What the config says and implies."""
    problem = analysis.problem
    lines = [*_conditions("A", problem.a, analysis.shapes[0]), *_conditions("B", problem.b, analysis.shapes[1])]
    total = 2 * problem.length + 2
    for name, f in (("l/2", problem.length / 2), ("l/4", problem.length / 4)):
        if values := analysis.spectra[0].eligible.get(int(f)) if f.is_integer() else None:
            lines.append(f"Eligible PSDs at {name}: " + ", ".join(f"({v}, {total - v})" for v in sorted(values)))
    return lines


def method(plan: Plan) -> list[str]:
    """How the plan searches."""
    analysis = plan.analysis
    if plan.ladder is None:
        return ["Method: the direct scan of every choice of the free signs"]
    lines = ["Rows"] + ["  " + _row(row, len(analysis.maps[analysis.kinds.index(row.kind)])) for row in analysis.rows]
    lines.append(
        f"Symmetry: {counted(len(analysis.decimations), 'decimation')} "
        f"times {counted(len(analysis.exchanges), 'order')} of the rows"
    )
    lines.append(f"Ladder {plan.ladder}")
    for rung, aim in zip_longest(plan.rungs, plan.aims):
        how = f"list the lifts, test the PSD at {len(rung.frequencies)} frequencies, join"
        how = "choose which entries are 0, and match modulo powers of 2" if rung.step == "supports" else how
        lines.append(f"  length {rung.length}: {'solve for the free signs modulo 2 and 4' if rung.by_signs else how}")
        if aim:
            ways = ["by patterns modulo 4"] * aim.by_patterns + ["within the norm that the halves leave"] * aim.by_norms
            ways += ["by solving for the keys that the halves leave"] * bool(aim.skeletons)
            lines.append(f"    {analysis.rows[-1].name} is listed {', '.join(ways)}")
    if analysis.without:
        lines.append("Switched off: " + ", ".join(sorted(analysis.without)))
    return lines
