"""What a problem implies at one choice of sums, whichever ladder is used to search it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice, permutations
from math import prod
from typing import NamedTuple

import numpy as np

from qlp.algebra.numbers import divisors
from qlp.analysis.cells import cells_of
from qlp.analysis.compressions import check_compressions
from qlp.analysis.links import link_decimation
from qlp.analysis.normal import Impossible, Shape, normal_form
from qlp.analysis.rows import Kind, Row, paf_ranges, real_up_to, rows_of
from qlp.analysis.spectrum import Spectrum, spectra
from qlp.analysis.symmetry import Embeddings, Map, decimations
from qlp.config.problem import Problem, Sums
from qlp.config.values import suggestion
from qlp.errors import QlpError, expect

MAX_SOLVED_SIGNS = 256
_QUICK_LENGTH = 6  # longer compressions take several times as long as all the other tests, and seldom tell
# The rules that `without` can switch off. docs/method.md argues for each under the same name.
RULES = (
    "halves",
    "mates",
    "psd",
    "couples",
    "targets",
    "residues",
    "supports",
    "planes",
    "skeletons",
    "patterns",
    "norms",
    "keys",
    "signs",
    "parities",
    "reach",
    "row-symmetry",
    "decimation",
    "exchange",
    "stream",
    "orbits",
    "bitmaps",
    "keyed",
    "second",
    "alternation",
    "compressions",
    "widening",
    "links",
)


@dataclass(frozen=True, eq=False)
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
    lean_lengths: tuple[int, ...] = ()  # those at which it drops the pairs whose alternated images some case has
    left_out: tuple[str, ...] = ()  # the kinds of condition that the config has and `problem` lacks
    solved: tuple[int, ...] = ()  # the lengths at which its compressions are known to have a solution
    seed_entries: int | None = None  # if it lists the seeds of that length, and not the pairs

    @property
    def share(self) -> float:
        """One over the number of its symmetries: about the share of its space that a search goes through."""
        maps = prod(len(self.maps[self.kind_of(k)]) for k in range(len(self.rows)))
        return 1 / (len(self.units) * len(self.exchanges) * maps)

    @property
    def sums(self) -> Sums:
        """The sums of A and B."""
        assert self.problem.a.sum is not None and self.problem.b.sum is not None
        return self.problem.a.sum, self.problem.b.sum

    def kind_of(self, row: int) -> int:
        """The number of a row's kind."""
        return self.kinds.index(self.rows[row].kind)

    @property
    def eligible_psd(self) -> list[tuple[int, int]]:
        """The values that (PSD(A, l/2), PSD(B, l/2)) can take."""
        length = self.problem.length
        values = self.spectra[0].eligible[length // 2] if self.spectra and length % 2 == 0 else ()
        return [(value, self.problem.equation.psd_total - value) for value in sorted(values)]

    @property
    def link(self) -> int | None:
        """The unit g, if nodes must have PAF(B, g*t) = PAF(A, t). Not with halves, which may change sequences."""
        return link_decimation(self.problem) if len(self.rows) == 2 and "links" not in self.without else None

    @property
    def has_mates(self) -> bool:
        """Whether two halves must come together on the last rung."""
        return any(kind.mated for kind in self.kinds)

    @property
    def leader(self) -> Kind | None:
        """The largest row that is a whole sequence and like no other: it can take the decimations as its own maps."""
        kinds = [row.kind for row in self.rows]
        lone = [row.kind for row in self.rows if not row.is_half and kinds.count(row.kind) == 1]
        return max(lone, key=lambda kind: kind.shape.free, default=None)

    def _choices_by_rung(self) -> list[list[int]]:
        """How many more bundles each row has on each rung, from the odd part of the length up by doublings."""
        length = self.problem.length
        lengths = [length >> n for n in reversed(range((length & -length).bit_length()))]
        bundles = np.array([[cells_of(row.kind.shape, m).bundles for row in self.rows] for m in lengths])
        return list(np.diff(bundles, axis=0, prepend=0).tolist())

    @cached_property
    def sides(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The rows on each side of a join, as equal in size as they can be.

        Four rows are weighed rung by rung: two halves of one size may have all their choices on different rungs.
        """
        count = len(self.rows)
        splits = [(order[: count // 2], order[count // 2 :]) for order in permutations(range(count))]
        splits = [split for split in splits if all(list(side) == sorted(side) for side in split)]
        if count == 4 and self.rows[0].kind == self.rows[2].kind != self.rows[3].kind:
            return (0, 2), (1, 3)  # exchanges put three like rows in order of norm: this joins least with greatest
        rungs = self._choices_by_rung() if count == 4 else [[row.kind.shape.free for row in self.rows]]
        return min(splits, key=lambda split: sum(max(sum(own[k] for k in side) for side in split) for own in rungs))


def _check_lags(problem: Problem, shapes: Sequence[Shape]) -> None:
    length, paf_sum = problem.length, problem.paf_sum
    fixed, free = np.sum([paf_ranges(shape, length) for shape in shapes], axis=0)
    for lag in range(1, length // 2 + 1):
        if abs(fixed[0, lag] - 2 * paf_sum) > free[0, lag] or abs(fixed[1, lag]) > free[1, lag]:
            raise Impossible(
                f"its rules and fixed entries keep the autocorrelations at lag {lag} from adding up to {paf_sum}"
            )


def _check_linked_sums(problem: Problem) -> None:
    assert problem.a.sum is not None and problem.b.sum is not None
    if link_decimation(problem) and problem.a.sum.norm != problem.b.sum.norm:
        raise Impossible("the link makes B a decimation of A, so their sums would have the same norm")


def _rows(
    shapes: Sequence[Shape], real: Sequence[int], known: Sequence[Spectrum], without: frozenset[str]
) -> list[Row]:
    """The rows, like ones together and the most numerous kind first."""
    length, rows = shapes[0].length, list[Row]()
    may_mate = length > 2 and can_solve_signs(shapes) and not without & {"mates", "signs"}
    for k, shape in enumerate(shapes):
        may_split = "halves" not in without and (real[k] == length or (may_mate and 2 * real[k] == length))
        rows += rows_of(k, shape, real[k], known[k], bool(known[k].targets), may_split)
    kinds = [row.kind for row in rows]
    return sorted(rows, key=lambda row: (-kinds.count(row.kind), kinds.index(row.kind)))


def _maps(kind: Kind, without: frozenset[str]) -> tuple[Map, ...]:
    """The maps of a row, the identity first."""
    return tuple(islice(Embeddings(kind.shape).maps(), 1 if "row-symmetry" in without else None))


def can_solve_signs(shapes: Iterable[Shape]) -> bool:
    """Whether the solver for signs can hold rows of these shapes."""
    return all(shape.free <= MAX_SOLVED_SIGNS for shape in shapes)


class _Facts(NamedTuple):
    """What is known of A and B."""

    shapes: tuple[Shape, ...]
    real: list[int]  # the PAF is real in the compressions whose length divides this
    spectra: list[Spectrum]
    solved: tuple[int, ...] = ()


def _facts(problem: Problem, without: frozenset[str]) -> _Facts:
    """If a test shows that there is no pair, this raises Impossible."""
    length = problem.length
    if "links" not in without:
        _check_linked_sums(problem)
    a, b = normal_form(problem.a, "A", length), normal_form(problem.b, "B", length)
    signs, shapes = (a[0], b[0]), (a[1], b[1])
    real = [real_up_to(shape) for shape in shapes]
    untargeted = replace(problem, a=replace(problem.a, psd=()), b=replace(problem.b, psd=()))
    known = spectra(untargeted if "targets" in without else problem, signs, shapes, [m == length for m in real])
    _check_lags(problem, shapes)
    lengths = [] if "compressions" in without else divisors(length)[1:-1]
    return _Facts(shapes, real, known, check_compressions(problem.equation, shapes, lengths))


def _bare_facts(problem: Problem) -> _Facts:
    """Those that hold of compressions even if they lift to no pair."""
    length = problem.length
    shapes = normal_form(problem.a, "A", length)[1], normal_form(problem.b, "B", length)[1]
    spectrum = Spectrum({}, (0.0,) * length, (float(problem.equation.psd_total),) * length, {})
    return _Facts(shapes, [real_up_to(shape) for shape in shapes], [spectrum, spectrum])


def obstacle_in(problem: Problem, entries: int) -> str | None:
    """Why a problem that states its sums, and a seed of so many entries, has no pair: if the quicker tests show it."""
    try:
        a, b = normal_form(problem.a, "A", problem.length), normal_form(problem.b, "B", problem.length)
        signs, shapes = (a[0], b[0]), (a[1], b[1])
        spectra(problem, signs, shapes, real=(False, False))
        lengths = (own for own in divisors(problem.length)[:-1] if own <= _QUICK_LENGTH and entries % own)
        check_compressions(problem.equation, shapes, lengths)
    except Impossible as reason:
        return str(reason)
    return None


def _analyse(problem: Problem, without: frozenset[str], entries: int | None) -> Analysis:
    length = problem.length
    shapes, real, known, solved = _bare_facts(problem) if entries else _facts(problem, without)
    rows = _rows(shapes, real, known, without | {"halves"} if entries else without)
    kinds = tuple(dict.fromkeys(row.kind for row in rows))
    halved = [any(row.is_half for row in rows if row.sequence == k) for k in (0, 1)]
    units = decimations(shapes, halved, known[0].targets)[: 1 if "decimation" in without else None]
    orders = [p for p in permutations(range(len(rows))) if all(rows[k].kind == rows[p[k]].kind for k in p)]
    return Analysis(
        problem,
        without,
        None,
        shapes,
        tuple(known),
        tuple(rows),
        kinds,
        tuple(_maps(kind, without) for kind in kinds),
        tuple(units),
        tuple(sorted({min(h, length - h) for h in units}) if min(real) == length else units),  # -1 fixes a real PAF
        tuple(orders[:1] if "exchange" in without else orders),
        solved=solved,
        seed_entries=entries,
    )


def checked_rules(without: Collection[str]) -> frozenset[str]:
    """The names of rules, or one name alone, as a set."""
    expect(without, Iterable, "without", "a rule's name or a list of them")
    rules = [without] if isinstance(without, str) else list(without)
    for rule in rules:
        if rule not in RULES:
            raise QlpError(f'there is no rule "{rule}"' + suggestion(str(rule), RULES))
    return frozenset(rules)


def analyse(problem: Problem, without: frozenset[str], entries: int | None = None) -> Analysis:
    """The analysis of a problem whose sums are given, with the named rules switched off."""
    try:
        return _analyse(problem, without, entries)
    except Impossible as reason:
        return Analysis(problem, without, str(reason))


@lru_cache(64)
def with_whole_rows(analysis: Analysis, rule: str) -> Analysis:
    """The same case, less the halves that a rule makes."""
    whole = analyse(analysis.problem, analysis.without | {rule})
    return replace(whole, without=analysis.without, lean_lengths=analysis.lean_lengths, left_out=analysis.left_out)
