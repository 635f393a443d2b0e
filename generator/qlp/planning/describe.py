"""A plan in words, for `qlp plan` and for the head of the generated C."""

from collections.abc import Iterator

from qlp.analysis.case import Analysis
from qlp.analysis.normal import Shape
from qlp.analysis.rows import Row
from qlp.config.problem import Conditions
from qlp.config.signs import CONSTANT
from qlp.planning.plans import Plan
from qlp.words import counted, listed


def _conditions(letter: str, conditions: Conditions, shape: Shape) -> Iterator[str]:
    facts = ["binary" if conditions.binary else "quaternary", f"sum {conditions.sum}", counted(shape.free, "free sign")]
    yield f"{letter}   {', '.join(facts)}"
    for seed in conditions.seeds:
        yield f"    seed [{', '.join('?' if entry is None else str(entry) for entry in seed)}]"
    yield from (f"    {rule}" for rule in conditions.rules)
    if conditions.fixed:
        yield "    " + ", ".join(f"x[{j}] = {value}" for j, value in conditions.fixed)
    by_values: dict[tuple[int, ...], list[int]] = {}
    for frequency, values in conditions.psd:
        by_values.setdefault(values, []).append(frequency)
    for values, frequencies in by_values.items():
        yield f"    PSD({letter}, s) = {' or '.join(map(str, values))} at s = {listed(frequencies)}"


def _row(row: Row, maps: int) -> str:
    shape = row.kind.shape
    if set(shape.variables) == {CONSTANT}:
        return f"{row.name:<4}fixed by the config"
    half = "half of a sequence with a real PAF" + " up to length l/2" * row.kind.mated
    kind = half if row.is_half else ("binary", "quaternary")[shape.components - 1]
    return f"{row.name:<4}{kind}, {counted(shape.free, 'free sign')}, {counted(maps, 'symmetry')} of its own"


def assumptions(analysis: Analysis) -> list[str]:
    """What the config says and implies."""
    problem = analysis.problem
    lines = [*_conditions("A", problem.a, analysis.shapes[0]), *_conditions("B", problem.b, analysis.shapes[1])]
    lines += [f"Link {text}" for text in problem.written_links]
    if analysis.left_out:
        lines.append(f"Left to the final check, which is faster: the config's {' and '.join(analysis.left_out)}")
    total = problem.equation.psd_total
    for name, f in (("l/2", problem.length / 2), ("l/4", problem.length / 4)):
        if values := analysis.spectra[0].eligible.get(int(f)) if f.is_integer() else None:
            lines.append(f"Eligible PSDs at {name}: " + ", ".join(f"({v}, {total - v})" for v in sorted(values)))
    return lines


def method(plan: Plan) -> list[str]:
    """How the plan searches."""
    analysis = plan.analysis
    if plan.ladder is None:
        return ["Method: the direct scan of every choice of the free signs"]
    lines = ["Rows"] + [
        "  " + _row(row, len(analysis.maps[analysis.kind_of(k)])) for k, row in enumerate(analysis.rows)
    ]
    lines.append(
        f"Symmetry: {counted(len(analysis.units), 'decimation')} "
        f"times {counted(len(analysis.exchanges), 'order')} of the rows"
    )
    if analysis.lean_lengths:
        lines.append("  alternation: of two pairs that differ by negating every other entry, only one is sought")
    if analysis.link:
        lines.append(f"  links: a node is dropped unless PAF(B, {analysis.link}*t) = PAF(A, t)")
    lines.append(f"Ladder {plan.ladder}")
    for r, rung in enumerate(plan.rungs):
        first, *more = rung.step.words(plan, r)
        lines += [f"  length {rung.length}: {first}", *(f"    {line}" for line in more)]
    if analysis.without:
        lines.append("Switched off: " + ", ".join(sorted(analysis.without)))
    if plan.keep:
        lines.append("Private rule: the search covers only the rows that keep_row keeps, and is never complete")
    return lines
