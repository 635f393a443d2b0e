"""A plan's values as the typed records that the templates print."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.symmetry import Map
from qlp.codegen.program import RowGoal
from qlp.constants import KEY_LAGS
from qlp.planning.bundles import Level
from qlp.planning.cosines import DECIMALS, margin
from qlp.planning.halves import moves_of
from qlp.planning.plans import Plan
from qlp.planning.rungs import Lift, Rung
from qlp.planning.step import Code
from qlp.planning.strategies import join
from qlp.planning.strategies.aims import Aim
from qlp.planning.strategies.keyed import Flips, KeyTable
from qlp.planning.strategies.planes import Planes
from qlp.planning.strategies.second import Second, SecondCut
from qlp.planning.strategies.signs import Prefix, count_moves, equation_lags, parts_of, prefix_of, rules_of_sums

_VECTOR = 8  # floats, or 16-bit words, that the engine's loops take at a time


class RowTable(NamedTuple):
    """A `Row` of tables.h, and its name."""

    name: str
    sequence: int
    components: int
    weight: int
    shift: int
    mate: int | None
    source: tuple[int, ...]
    sign: tuple[int, ...]
    moves: list["MapTable"]


class BundleTable(NamedTuple):
    """A `Bundle` of tables.h. Each of its terms is an equation's number and a factor."""

    size: int
    parent: int | None
    parent_size: int
    sign: int
    place: int
    norm: int
    first_term: int
    terms: tuple[tuple[int, int], ...]


class MapTable(NamedTuple):
    """A `Map` of tables.h."""

    multiplier: int
    shift: int
    swap: int
    sign: tuple[int, int]
    decimation: int


class MoveTable(NamedTuple):
    """A `Move` of signs.h. A single bundle stands in both places."""

    width: int
    bundle: tuple[int, int]
    value: tuple[int, int]
    part: int


class EquationsTable(NamedTuple):
    """`Equations` of signs.h."""

    lags: list[int]
    has_parities: bool
    has_reach: bool


class ModularTable(NamedTuple):
    """A `Modular` of stream.h."""

    prime: int
    table: list[list[int]]
    maps: list[MapTable]
    second_coefficients: list[str]


class SecondCutTable(NamedTuple):
    """For each row, its list of `Second` of stream.h, each with the compression that it stands for."""

    length: int
    rows: list[list[tuple[Second, list[int]]]]


@dataclass(frozen=True)
class Bound:
    """An entry of a table of bounds: `weight` times a PSD, moved by so many margins."""

    weight: int
    psd: float
    margins: int

    def value(self, margin: float) -> float:
        """What the C makes of it."""
        return self.weight * self.psd + self.margins * margin

    def __str__(self) -> str:
        psd = f"{self.psd:.{DECIMALS}f}f".removesuffix(f".{'0' * DECIMALS}f")
        weighted = psd if self.weight == 1 else f"{self.weight} * {psd}"
        return weighted + {-1: " - MARGIN", 0: "", 1: " + MARGIN"}[self.margins]


class LiftTable(NamedTuple):
    """A `Lift` of tables.h, for the rows of one kind on one rung."""

    label: str
    rows: str
    first_row: int
    components: int
    weight: int
    assignments: list[str]
    labels: list[str]  # of the bundles, and last of the constant
    bundles: list[BundleTable]
    terms: int
    parents: int
    totals: list[int]
    owners: tuple[int, ...]
    maps: list[MapTable]
    parts: int
    span: int
    rough: int
    psd_bytes: int
    cosines: list[list[str]]  # of each bundle
    cosine_label: str  # that of the first kind of row with the same cosines
    constant: list[str]
    low: list[Bound]
    high: list[Bound]
    norm: int
    tail: int
    moves: list[MoveTable]
    summands: list[list[int]]  # for each equation, of each move
    mirrored: bool
    modular: ModularTable | None
    flips: Flips | None


class AimTable(NamedTuple):
    """An `Aim` of aims.h."""

    by_patterns: bool
    by_norms: bool
    first: str
    second: str
    skeleton_total: int
    skeletons: list[list[str]]
    start: str
    steps: list[list[str]]


class RungTable(NamedTuple):
    """A `Rung` of tables.h."""

    label: str
    title: str
    words: list[str]
    code: Code
    length: int
    period: int
    folded: bool
    imaginary: bool
    signless: bool
    real_lags: int
    lags: int
    hashed_lags: int
    key_lags: int
    decimates_keys: bool
    frequencies: tuple[int, ...]
    totals: tuple[int, ...]
    fixed: tuple[int, ...]
    shifts: tuple[int, ...]
    coarse: tuple[int, ...] | None  # None if the rung has no keys
    targets: tuple[tuple[int, int], ...]
    lifts: list[LiftTable]
    lift_of_row: list[str]
    key_table: KeyTable | None
    second_cut: SecondCutTable | None
    equations: EquationsTable | None
    prefix: Prefix | None
    planes: Planes | None
    aim: AimTable | None
    lean_lengths: tuple[int, ...]


class MatesTable(NamedTuple):
    """`Mates` of mates.h."""

    orders: tuple[tuple[int, ...], ...]
    maps: list[list[MapTable]]
    mirrored: tuple[bool, ...]


class SearchTable(NamedTuple):
    """Everything that search.c.j2 prints."""

    length: int
    rows: list[RowTable]
    slots: list[int | None]
    lone: int
    decimations: tuple[int, ...]
    exchanges: tuple[tuple[int, ...], ...]
    all_decimations: int
    leader: str | None  # the row that takes the decimations as its own symmetries
    link: int
    psd_bytes: int
    psd_total: int  # of the rows: twice that of the sequences
    tests_couples: bool
    margin: float
    rungs: list[RungTable]
    mates: MatesTable | None

    @property
    def functions(self) -> dict[str, list[str]]:
        """The engine's functions that the rungs name, by their type."""
        codes = [rung.code for rung in self.rungs]
        named = zip(("Climb", "Measure", "Enumerate"), zip(*(code[:3] for code in codes), strict=True), strict=True)
        visits = ["descend_unless_leaning_back"] * any(rung.lean_lengths for rung in self.rungs)
        return {kind: [name for name in dict.fromkeys(names) if name] for kind, names in named} | {"Visit": visits}

    @property
    def goals(self) -> list[RowGoal]:
        """The numbers that depend on the sums: for each rung, those of each row."""
        goals = []
        for rung in self.rungs:
            lifts = {lift.label: lift for lift in rung.lifts}
            for k, lift in enumerate(lifts[label] for label in rung.lift_of_row):
                low, high = ([bound.value(self.margin) for bound in own] for own in (lift.low, lift.high))
                partnered = (
                    [*(second for second, _ in rung.second_cut.rows[k]), Second(0, 0, 0)] if rung.second_cut else []
                )
                goals.append(RowGoal(lift.totals, low, high, [word for second in partnered for word in second]))
        return goals


def _rounded_up(n: int, step: int) -> int:
    return max(1, -(-n // step)) * step


def _padded(values: Iterable[float], span: int) -> list[str]:
    listed = list(values)
    return [f"{value:{DECIMALS + 3}.{DECIMALS}f}f" for value in listed + [0.0] * (span - len(listed))]


def _bounds(shares: Array, is_half: bool, side: int, span: int) -> list[Bound]:
    """The lower (-1) or upper (1) bounds, widened by the margin. The padding lets every lift pass."""
    weight = 1 if is_half else 2
    bounds = [Bound(weight, round(share / weight, DECIMALS), side) for share in shares.tolist()]
    return bounds + [Bound(1, side, 0)] * (span - len(bounds))


def _transform_row(parts: list[list[float]], span: int) -> list[str]:
    """The cosines, then any sines. C pads the last with zeros."""
    return [text for part in parts[:-1] for text in _padded(part, span)] + _padded(parts[-1], 0)


def _linear(factors: Array) -> str:
    """C for the sum of factor * v[b], the last factor being a constant."""
    terms = [(int(factors[b]), f"v[{b}]") for b in factors[:-1].nonzero()[0]]
    parts = [f"{'-' if f < 0 else '+'} {name if abs(f) == 1 else f'{abs(f)} * {name}'}" for f, name in terms]
    if factors[-1] or not parts:
        parts.append(f"{'-' if factors[-1] < 0 else '+'} {abs(factors[-1])}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _row(analysis: Analysis, k: int) -> RowTable:
    row = analysis.rows[k]
    mates = (n for n, other in enumerate(analysis.rows) if other.kind.mated and other.sequence == row.sequence)
    placed = {component: (source, sign) for component, source, sign in row.components}
    sources, signs = zip(*(placed.get(component, (0, 0)) for component in (0, 1)), strict=True)
    mate = next((n for n in mates if n != k), None)
    components, moves = row.kind.shape.components, _maps(analysis, moves_of(analysis, k))
    return RowTable(row.name, row.sequence, components, row.kind.weight, row.shift, mate, sources, signs, moves)


def _maps(analysis: Analysis, maps: Iterable[Map]) -> list[MapTable]:
    length = analysis.problem.length
    numbers = {length - h: n for n, h in enumerate(analysis.decimations)}  # with real PAFs, h stands for -h too
    numbers |= {h: n for n, h in enumerate(analysis.decimations)}
    return [
        MapTable(
            m.multiplier % length,
            m.shift,
            m.action[0][0],
            (m.action[0][1], m.action[-1][1]),
            numbers.get(m.decimation, 0),
        )
        for m in maps
    ]


def _bundles(rung: Rung, lift: Lift) -> list[BundleTable]:
    bundles = lift.level.bundles
    terms = [[(bundle.parent, bundle.sign)] if bundle.parent >= 0 else [] for bundle in bundles]
    for e, equation in enumerate(lift.equations, lift.parents):
        for b, factor in equation.terms:
            terms[b].append((e, factor))
    tables, first = [], 0
    for bundle, norm, own in zip(bundles, lift.level.norms(), terms, strict=True):
        own = [] if rung.step.solves else own  # the solver has its moves instead
        together = sum(other.size for other in bundles if other.parent == bundle.parent >= 0)
        parent = bundle.parent if bundle.parent >= 0 else None
        tables.append(BundleTable(bundle.size, parent, together, bundle.sign, bundle.place, norm, first, tuple(own)))
        first += len(own)
    return tables


def _moves(level: Level) -> list[MoveTable]:
    return [
        MoveTable(len(bundles), (bundles[0], bundles[-1]), (values[0], values[-1]), part)
        for (bundles, values), part in zip(level.sign_moves(), parts_of(level), strict=True)
    ]


def _summands(lift: Lift) -> list[list[int]]:
    moves = [list(zip(*move, strict=True)) for move in lift.level.sign_moves()]
    factors = [dict(equation.terms) for equation in lift.equations]
    return [[sum(own.get(b, 0) * value for b, value in move) for move in moves] for own in factors]


def _equations(plan: Plan, r: int) -> EquationsTable:
    """The supports take their parities from the rung that gives them signs."""
    analysis, rung = plan.analysis, plan.rungs[r]
    if plan.planes and rung.step.signless:
        return EquationsTable(plan.planes.lags, "parities" in rules_of_sums(analysis, plan.rungs[r + 1]), False)
    rules = rules_of_sums(analysis, rung)
    return EquationsTable(equation_lags(analysis, rung), "parities" in rules, "reach" in rules)


def _label(rung: Rung) -> str:
    return f"{rung.length}{'_supports' * rung.step.signless}"


def _lift_label(analysis: Analysis, rung: Rung, k: int) -> str:
    name = next(row.name for row in analysis.rows if row.kind == analysis.kinds[k])
    return f"{name.replace('.', '')}_{_label(rung)}"


def _have_same_cosines(first: Lift, second: Lift) -> bool:
    """Their constants aside."""
    return np.array_equal(first.cosines.table[:-1].round(DECIMALS), second.cosines.table[:-1].round(DECIMALS))


def _lift(plan: Plan, r: int, k: int) -> LiftTable:
    analysis, rung, aim = plan.analysis, plan.rungs[r], plan.aims[r]
    kind, lift = analysis.kinds[k], rung.lifts[k]
    rows = [row for row in analysis.rows if row.kind == kind]
    table, low, bundles = lift.cosines.table, lift.cosines.low, _bundles(rung, lift)
    span, streams = _rounded_up(len(rung.frequencies), _VECTOR), rung.step.streams
    has_moves, modular = rung.step.solves and not rung.step.signless, None
    if plan.stream and streams:
        padding = [0] * (span - len(rung.frequencies))
        values = [[*own, *padding, *conjugate, *padding] for own, conjugate in plan.stream.tables[k].tolist()]
        hashes = [f"{own:#x}u" for own in plan.second_cut.hashes_of(lift.level.vectors)] if plan.second_cut else []
        modular = ModularTable(plan.stream.prime, values, _maps(analysis, plan.stream.maps[k]), hashes)
    alike = next(n for n, other in enumerate(rung.lifts) if _have_same_cosines(other, lift))
    letters = "x" if kind.shape.components == 1 else "rs"
    places = (divmod(bundle.place, kind.shape.length) for bundle in bundles)
    vectors = lift.level.vectors.reshape(len(bundles) + 1, -1)
    return LiftTable(
        label=_lift_label(analysis, rung, k),
        rows=" and ".join(row.name for row in rows),
        first_row=analysis.rows.index(rows[0]),
        components=kind.shape.components,
        weight=kind.weight,
        assignments=[f"x[{j}] = {_linear(factors)};" for j, factors in enumerate(vectors.T)],
        labels=[f"v[{b}] at {letters[t]}[{j % rung.length}]" for b, (t, j) in enumerate(places)] + ["fixed entries"],
        bundles=bundles,
        terms=sum(len(bundle.terms) for bundle in bundles),
        parents=lift.parents,
        totals=[equation.value for equation in lift.equations],
        owners=lift.level.owners,
        maps=_maps(analysis, lift.maps),
        parts=table.shape[1],
        span=span if rung.step.sieves else 0,
        rough=0 if streams else join.ROUGH,
        psd_bytes=join.psd_bytes(analysis, plan.rungs),
        cosines=[_transform_row(line, span) for line in table[:-1].tolist()],
        cosine_label=_lift_label(analysis, rung, alike),
        constant=_transform_row(table[-1].tolist(), span),
        low=_bounds(low, rows[0].is_half, -1, span) if (low > margin(analysis.problem.equation)).any() else [],
        high=_bounds(lift.cosines.high, rows[0].is_half, 1, span) if rung.step.sieves else [],
        norm=lift.norm,
        tail=aim.tail if aim and kind == analysis.rows[-1].kind else lift.tail,
        moves=_moves(lift.level) if has_moves else [],
        summands=_summands(lift) if has_moves else [],
        mirrored=lift.mirrored,
        modular=modular,
        flips=plan.key_table.flips[k] if plan.key_table and streams else None,
    )


def skeleton_words(skeleton: int, length: int) -> tuple[int, int]:
    """A `Skeleton` of aims.h."""
    second, first = divmod(skeleton, 1 << length // 2)
    return first, second


def _aim(aim: Aim, equation: Equation) -> AimTable:
    total = equation.skeleton_total
    first, second = (hex(sum(1 << KEY_LAGS - t for t in lags)) for lags in (aim.first, aim.second))
    if not (skeletons := aim.skeletons):
        return AimTable(aim.by_patterns, aim.by_norms, first, second, total, [], "0", [])
    space = [
        [f"{word:#x}u" for word in skeleton_words(x, equation.length)]
        for x in (skeletons.space.origin(total), *skeletons.space.basis)
    ]
    steps = [[f"{step:#x}u" for step in own] or ["0"] for own in skeletons.steps]
    return AimTable(aim.by_patterns, aim.by_norms, first, second, total, space, f"{skeletons.start:#x}u", steps)


def _second_cut(cut: SecondCut) -> SecondCutTable:
    entries = [[state.reshape(-1).tolist() for state in own] for own in cut.states]
    return SecondCutTable(cut.length, [list(zip(cut.table(k), entries[k], strict=True)) for k in (0, 1)])


def _rung(plan: Plan, r: int) -> RungTable:
    analysis, rung, aim = plan.analysis, plan.rungs[r], plan.aims[r]
    lifts = [_lift(plan, r, k) for k in range(len(analysis.kinds))]
    return RungTable(
        label=_label(rung),
        title=f"Rung {r}: " + (f"from length {rung.below} to {rung.length}" if rung.below else f"length {rung.length}"),
        words=rung.step.words(plan, r),
        code=rung.step.code(plan, r),
        length=rung.length,
        period=rung.lags.period,
        folded=rung.lags.folded,
        imaginary=rung.lags.imaginary,
        signless=rung.step.signless,
        real_lags=rung.lags.real,
        lags=rung.lags.count,
        hashed_lags=0 if rung.step.signless else rung.lags.count,
        key_lags=rung.key_lags,
        decimates_keys=rung.decimates_keys,
        frequencies=rung.frequencies,
        totals=rung.totals,
        fixed=rung.fixed,
        shifts=rung.shifts,
        coarse=rung.coarse if rung.step.joins else None,
        targets=rung.targets,
        lifts=lifts,
        lift_of_row=[lifts[analysis.kind_of(k)].label for k in range(len(analysis.rows))],
        key_table=plan.key_table if rung.step.streams else None,
        second_cut=_second_cut(plan.second_cut) if plan.second_cut and rung.step.streams else None,
        equations=_equations(plan, r) if rung.step.solves else None,
        prefix=prefix_of(analysis, rung) if rung.step.solves else None,
        planes=plan.planes if rung.step.signless else None,
        aim=_aim(aim, analysis.problem.equation) if aim else None,
        lean_lengths=plan.lean_lengths(r),
    )


def search_table(plan: Plan) -> SearchTable:
    """The tables of a plan with a ladder."""
    analysis, mates = plan.analysis, plan.mates
    equation = analysis.problem.equation
    return SearchTable(
        length=equation.length,
        rows=[_row(analysis, k) for k in range(len(analysis.rows))],
        slots=join.slots(analysis),
        lone=len(analysis.rows) - 1 if plan.rungs[0].step.aims else analysis.sides[0][0],
        decimations=analysis.decimations,
        exchanges=analysis.exchanges,
        all_decimations=len(analysis.units),
        leader=next(
            (row.name for row in analysis.rows if row.kind == analysis.leader and plan.rungs[0].step.leads), None
        ),
        link=analysis.link or 0,
        psd_bytes=join.psd_bytes(analysis, plan.rungs),
        psd_total=2 * equation.psd_total,
        tests_couples=not analysis.without & {"psd", "couples"},
        margin=margin(equation),
        rungs=[_rung(plan, r) for r in range(len(plan.rungs))],
        mates=MatesTable(mates.orders, [_maps(analysis, own) for own in mates.maps], mates.mirrored) if mates else None,
    )


def capacities(plan: Plan, rungs: Sequence[RungTable]) -> dict[str, int]:
    """The sizes of capacities.h that are just enough for the plan."""
    lifts = [lift for rung in rungs for lift in rung.lifts]
    solved = (rung for rung in plan.rungs if rung.step.solves and not rung.step.signless)
    moves = max((count_moves(plan.analysis, rung) for rung in solved), default=0)
    return {
        "MAX_LENGTH": plan.analysis.problem.length,
        "MAX_BUNDLES": _rounded_up(max(len(lift.bundles) for lift in lifts), 16),
        "MAX_EQUATIONS": max(1, *(lift.parents + len(lift.totals) for lift in lifts)),
        "MAX_WIDTH": max(_VECTOR, *((2 if lift.modular else lift.parts) * lift.span for lift in lifts)),
        "MAX_LAGS": _rounded_up(max(rung.lags for rung in rungs), _VECTOR) + _VECTOR * rungs[-1].imaginary,
        "MAX_MOVES": _rounded_up(moves + 1, 16),
    }
