"""What a problem implies, whichever ladder is used to search it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import permutations

from qlp.config.problem import Problem
from qlp.config.values import suggestion
from qlp.errors import QlpError
from qlp.plan.normal import Impossible, Shape, normal_form
from qlp.plan.rows import Kind, Row, paf_ranges, rows_of
from qlp.plan.spectrum import Spectrum, spectra
from qlp.plan.symmetry import Map, Stabiliser, decimations

# The rules that `without` can switch off. docs/method.md argues for each under the same name.
RULES = ("halves", "psd", "couples", "targets", "residues", "signs", "row-symmetry", "decimation", "exchange")


@dataclass(frozen=True)
class Analysis:
    """The rows of a problem and its symmetries, or the reason why it has no solution."""

    problem: Problem
    without: frozenset[str]
    reason: str | None = None
    shapes: tuple[Shape, ...] = ()
    spectra: tuple[Spectrum, ...] = ()
    rows: tuple[Row, ...] = ()
    kinds: tuple[Kind, ...] = ()
    maps: tuple[tuple[Map, ...], ...] = ()  # for each kind, the maps that preserve it and its PAF
    units: tuple[int, ...] = ()  # the decimations that preserve the problem
    decimations: tuple[int, ...] = ()  # those of them that the joins use
    exchanges: tuple[tuple[int, ...], ...] = ()  # permutations of the rows

    @property
    def eligible_psd(self) -> list[tuple[int, int]]:
        """The values that (PSD(A, l/2), PSD(B, l/2)) can take."""
        length = self.problem.length
        values = self.spectra[0].eligible[length // 2] if self.spectra and length % 2 == 0 else ()
        return [(value, 2 * length + 2 - value) for value in sorted(values)]

    @property
    def imaginary(self) -> bool:
        """Whether some row can have a PAF that is not real."""
        return not all(kind.real for kind in self.kinds)

    @property
    def leader(self) -> Kind | None:
        """The largest row that is a whole sequence and like no other: it can take the decimations as its own maps."""
        kinds = [row.kind for row in self.rows]
        lone = [row.kind for row in self.rows if not row.is_half and kinds.count(row.kind) == 1]
        return max(lone, key=lambda kind: kind.shape.free, default=None)

    @property
    def sides(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The rows on each side of a join, as equal in size as they can be."""
        count, sizes = len(self.rows), [row.kind.shape.free for row in self.rows]
        splits = [(order[: count // 2], order[count // 2 :]) for order in permutations(range(count))]
        splits = [split for split in splits if all(list(side) == sorted(side) for side in split)]
        if count == 4 and self.rows[0].kind == self.rows[2].kind != self.rows[3].kind:
            return (0, 2), (1, 3)  # exchanges put three like rows in order of norm: this joins least with greatest
        return min(splits, key=lambda split: max(sum(sizes[k] for k in side) for side in split))


def _analyse(problem: Problem, without: frozenset[str]) -> Analysis:
    length, sums = problem.length, (problem.a.sum, problem.b.sum)
    if sum(total.norm for total in sums if total is not None) != 2:
        raise Impossible(f"the sums of A and B would be {sums[0]} and {sums[1]}, whose norms do not add up to 2")
    signs, shapes = zip(normal_form(problem.a, "A", length), normal_form(problem.b, "B", length), strict=True)
    fixed, free = zip(*map(paf_ranges, shapes), strict=True)  # indexed by sequence, real or imaginary, and lag
    real = [not (fixed[k][1].any() or free[k][1].any()) for k in (0, 1)]
    if "targets" in without:
        known = spectra(
            replace(problem, a=replace(problem.a, psd=()), b=replace(problem.b, psd=())), signs, shapes, real
        )
    else:
        known = spectra(problem, signs, shapes, real)
    for lag in range(1, length // 2 + 1):
        if any(abs(sum(fixed)[part, lag] - wanted) > sum(free)[part, lag] for part, wanted in enumerate((-4, 0))):
            raise Impossible(f"its rules and fixed entries keep the autocorrelations at lag {lag} from adding up to -2")
    targets = known[0].targets
    parts = [rows_of(k, shapes[k], real[k], known[k], bool(targets), "halves" not in without) for k in (0, 1)]
    found = [row.kind for part in parts for row in part]
    rows = sorted(parts[0] + parts[1], key=lambda row: (-found.count(row.kind), found.index(row.kind)))
    kinds = tuple(dict.fromkeys(row.kind for row in rows))
    maps = tuple(tuple(Stabiliser(kind.shape).maps()) for kind in kinds)
    units = decimations(shapes, [len(part) == 2 for part in parts], targets)
    units = units[:1] if "decimation" in without else units
    orders = [p for p in permutations(range(len(rows))) if all(rows[k].kind == rows[p[k]].kind for k in p)]
    return Analysis(
        problem,
        without,
        None,
        shapes,
        tuple(known),
        tuple(rows),
        kinds,
        tuple(group[:1] for group in maps) if "row-symmetry" in without else maps,
        tuple(units),
        tuple(sorted({min(h, length - h) for h in units}) if all(real) else units),  # -1 leaves a real PAF as it is
        tuple(orders[:1] if "exchange" in without else orders),
    )


def analyse(problem: Problem, without: Collection[str] = ()) -> Analysis:
    """The analysis of a problem, with the named rules switched off."""
    for rule in without:
        if rule not in RULES:
            raise QlpError(f'there is no rule "{rule}"' + suggestion(rule, RULES))
    try:
        return _analyse(problem, frozenset(without))
    except Impossible as reason:
        return Analysis(problem, frozenset(without), f"No pair of length {problem.length} meets this config: {reason}.")
