"""One rung of the ladder: how the rows are lifted to a longer compression, and how they are matched there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from math import gcd, log2
from typing import NamedTuple

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.lags import Lags
from qlp.analysis.normal import Constraint
from qlp.analysis.rows import Kind
from qlp.analysis.symmetry import Embeddings, Map
from qlp.constants import KEY_LAGS, MOST_TAIL_BITS
from qlp.planning.bundles import Level, level_of
from qlp.planning.cosines import Cosines, cosines, useful_frequencies
from qlp.planning.step import Step

MAX_FREQUENCIES = 64
MAX_STREAM_TAILS = 4096  # a stream counts its lifts, and takes fewer for a state that has few
MAX_SHIFT = 7
MAX_MAPS = 2048  # any subset of a row's maps may be used to prune; but those of a half are also needed to undo it


class LinearEquation(NamedTuple):
    """The sum of factor * (value of bundle) over the terms is `value`."""

    terms: tuple[tuple[int, int], ...]
    value: int


@dataclass(frozen=True, eq=False)
class Lift:
    """How one kind of row is lifted."""

    level: Level
    parents: int  # bundles on the rung below
    equations: tuple[LinearEquation, ...]  # from the seed and the sum
    maps: tuple[Map, ...]
    cosines: Cosines
    norm: int  # a bound on the sum of the squared entries
    tail: int  # how many choices of the last bundles to tabulate
    mirrored: bool  # whether making every move at once is a symmetry or, for a support, a negation


@dataclass(frozen=True, eq=False)
class Rung:
    """A lift of every kind of row from `below` entries (0 on the first rung) to `length`."""

    below: int
    length: int
    step: Step
    lags: Lags
    totals: tuple[int, ...]  # what the rows' PAFs must add up to
    shifts: tuple[int, ...]  # all lifts of a compression agree at lag t modulo 2^shifts[t]
    fixed: tuple[int, ...]  # those bits as masks, where each row has its own: mates share their imaginary parts
    coarse: tuple[int, ...]  # coefficients of the real parts in the first field of a join's key
    frequencies: tuple[int, ...]
    lifts: tuple[Lift, ...]
    targets: tuple[tuple[int, int], ...]  # a frequency, and a value that twice the PSD of A may take there

    @property
    def levels(self) -> list[Level]:
        """The bundles of each kind of row."""
        return [lift.level for lift in self.lifts]

    @property
    def key_lags(self) -> int:
        """How many lags, from 1, give a bit to each plane of the key."""
        return min(self.lags.real - 1, KEY_LAGS)

    @property
    def decimates_keys(self) -> bool:
        """Whether a decimation permutes the bits of a plane."""
        return not self.lags.folded and self.key_lags == self.lags.real - 1


def fits_in_words(analysis: Analysis, length: int) -> bool:
    """Whether 16 bits hold the PAFs of a pair's compressions to this length. At a large PAF sum, they may not."""
    return 2 * analysis.problem.equation.paf_totals(length)[0] < 1 << 14


def _by_real_and_imaginary(constraints: Sequence[Constraint]) -> Iterator[Constraint]:
    """Where two say the same of r and of s, their sum and their difference. A skeleton gives those different signs."""
    values = {(own.level, own.terms): own.value for own in constraints}
    for own in constraints:
        swapped = Constraint.of(own.level, ((1 - t, entry, factor) for t, entry, factor in own.terms), 1)
        if swapped.terms == own.terms or (other := values.get((own.level, swapped.terms))) is None:
            yield own
            continue
        sign = 1 if own.terms < swapped.terms else -1
        terms = (*own.terms, *((t, entry, sign * factor) for t, entry, factor in swapped.terms))
        yield Constraint.of(own.level, terms, own.value + sign * other)


def _equations(kind: Kind, level: Level, below: int) -> tuple[LinearEquation, ...]:
    """The constraints that can first be tested on this rung, over its bundles."""
    equations: dict[LinearEquation, None] = {}
    constraints = kind.shape.constraints
    for constraint in _by_real_and_imaginary(constraints) if level.signs_only else constraints:
        if level.length % constraint.level == 0 and not (below and below % constraint.level == 0):
            places, factors = zip(*constraint.places(level.length), strict=True)
            *coefficients, constant = (level.vectors.reshape(len(level.vectors), -1)[:, places] @ factors).tolist()
            terms = tuple((b, w) for b, w in enumerate(coefficients) if w)
            equations[LinearEquation(terms, constraint.value - constant)] = None
    return tuple(equation for equation in equations if equation.terms)


def _norm(analysis: Analysis, kind: Kind, level: int) -> int:
    """The rows' weighted norms add up to a constant, and each entry that sums an odd number of signs adds to it."""
    length = analysis.problem.length
    if "psd" in analysis.without:
        return 2 * length**2
    others = (4 - kind.weight * kind.shape.components) * level * (length // level % 2)
    return (2 * analysis.problem.equation.paf_totals(level)[0] - others) // kind.weight


def _maps(analysis: Analysis, k: int, step: Step) -> Iterator[Map]:
    """The maps of a kind of row: its own, or on some steps the decimations too."""
    kind = analysis.kinds[k]
    if (step.leads and kind == analysis.leader) or (step.streams and "orbits" not in analysis.without):
        embeddings = Embeddings(kind.shape)
        for h in analysis.units:
            yield from islice(embeddings.maps(h), 1 if "row-symmetry" in analysis.without else None)
    else:
        yield from analysis.maps[k]


def tail_size(bits: float, most_bits: int) -> int:
    """How many tails to tabulate for 2^bits lifts: a little over the square root, while they fit in cache."""
    return int(2 ** min(max(bits / 2 + 1, 4), most_bits))


def _lift(
    analysis: Analysis,
    k: int,
    level: Level,
    below: Level | None,
    frequencies: Sequence[int],
    step: Step,
    is_outline: bool,
) -> Lift:
    kind, length = analysis.kinds[k], analysis.problem.length
    distinct: dict[Map, Map] = {}
    for m in analysis.maps[k] if is_outline else _maps(analysis, k, step):
        distinct.setdefault(Map(m.multiplier % level.length, m.shift % level.length, m.action), m)
    maps = list(distinct.values())[1:]  # the first is the identity
    if step.solves and (step.signless or level.signs_only):  # neither solver takes any
        maps = []
    elif step.signless:  # a map and its negative act alike
        maps = list({(m.multiplier, m.shift % level.length): m for m in maps}.values())
    table = cosines(kind, level, frequencies, prune="psd" not in analysis.without)
    bits = sum(log2(b.size + 1) for b in level.bundles)
    bits -= sum(log2(b.size + 1) for b in below.bundles) if below else 0
    tested = below.length if below and not level.signs_only else 0  # the constraints up to this length hold already
    doubles = step.solves and not level.signs_only  # the final check applies the equations
    equations = () if step.signless or doubles else _equations(kind, level, tested)
    shifted = Map(1, length // 2, analysis.maps[k][0].action) in analysis.maps[k]
    return Lift(
        level,
        len(below.bundles) if below else 0,
        equations,
        tuple(maps if any(row.is_half and row.kind == kind for row in analysis.rows) else maps[:MAX_MAPS]),
        table,
        _norm(analysis, kind, level.length),
        MAX_STREAM_TAILS if step.shares_table else tail_size(bits, MOST_TAIL_BITS),
        not level.vectors[-1].any() if level.signs_only else shifted,
    )


def _valuations(bits: Array) -> list[int]:
    return [min((b & -b).bit_length() - 1, MAX_SHIFT) if b else MAX_SHIFT for b in bits.tolist()]


@lru_cache(1024)
def _varying_bits(level: Level, lags: Lags, by_signs: bool) -> Array:
    """For each entry, a number whose lowest bit is the lowest in which two lifts of one compression can differ."""
    moves, example = lags.fold(level.moves()), lags.fold(level.example()[None])
    if not len(moves):
        return np.zeros(lags.count, dtype=np.int64)
    # One move from the example; then how much that changes when any bundle changes.
    bits = np.bitwise_or.reduce(lags.of(example + 2 * moves) - lags.of(example), axis=0)
    bits = bits | 4 * lags.polar_bits(lags.fold(level.vectors[:-1]), moves)
    if by_signs:  # the next bit must be linear in the moves
        bits |= 2 * lags.polar_bits(moves, moves, distinct=True)
    return np.asarray(bits)


def shared_bits(analysis: Analysis, levels: Sequence[tuple[int, Level]], lags: Lags, by_signs: bool) -> tuple[int, ...]:
    """For each entry, a power of 2 that divides the difference between any two lifts of one compression.

    Each level comes with the weight of its row.
    """
    if "residues" in analysis.without:
        return (0,) * lags.count
    bits = np.zeros(lags.count, dtype=np.int64)
    for weight, level in levels:
        bits |= weight * _varying_bits(level, lags, by_signs)
    shifts = _valuations(bits)
    if not lags.folded:  # lags that a decimation exchanges must be treated alike
        order = [gcd(t, lags.period) for t in range(lags.real)]
        least = {d: min(shift for shift, other in zip(shifts, order, strict=False) if other == d) for d in set(order)}
        shifts[: lags.real] = [least[d] for d in order]
    return tuple(shifts)


def _coarse(lags: Lags, shifts: Sequence[int]) -> tuple[int, ...]:
    """Coefficients that give the norm of the shortest new compression: few of its values have partners in a join."""
    step = lags.period & -lags.period
    coefficients = [0] * lags.real
    if lags.folded and step < lags.period:
        used = range(0, (lags.period + 1) // 2, step)
        for t in used:
            coefficients[t] = (2 if t else 1) * (-1) ** (t // step) << shifts[t] - min(shifts[u] for u in used)
    return tuple(coefficients)


def _targets(analysis: Analysis, length: int, frequencies: Sequence[int]) -> tuple[tuple[int, int], ...]:
    """The PSD targets of A that the bounds on single rows do not enforce. Those of B follow from them."""
    allowed, scale = analysis.spectra[0].targets, analysis.problem.length // length
    halves_only = all(row.is_half for row in analysis.rows)
    return tuple(
        (f, 2 * value)
        for f in frequencies
        if f * scale in allowed and (halves_only or len(allowed[f * scale]) > 1)
        for value in sorted(allowed[f * scale])
    )


def mated_levels(analysis: Analysis, below: int, length: int) -> list[Level]:
    """Those of the whole sequences whose halves are mates."""
    shapes = [analysis.shapes[k] for k in {row.sequence for row in analysis.rows if row.kind.mated}]
    return [level_of(shape, length, level_of(shape, below, None)) for shape in shapes]


def build_rung(analysis: Analysis, length: int, below: Sequence[Level], step: Step, is_outline: bool = False) -> Rung:
    """The rung that lifts these levels, one for each kind of row or none, to `length` entries.

    An outline has no cosines, and no decimations among its maps.
    """
    by_signs = step.solves
    equation, lower = analysis.problem.equation, below[0].length if below else 0
    parents: Sequence[Level | None] = below or [None] * len(analysis.kinds)
    levels = [level_of(kind.shape, length, parent) for kind, parent in zip(analysis.kinds, parents, strict=True)]
    folded = length == 2 * lower
    lags = Lags(lower if folded else length, folded, any(kind.real_up_to % length for kind in analysis.kinds))
    first, others = (equation.psd_total, 0) if folded else equation.paf_totals(length)
    totals = [2 * first] + [2 * others] * (lags.real - 1) + [0] * (lags.count - lags.real)
    weighted = [(kind.weight, level) for kind, level in zip(analysis.kinds, levels, strict=True)]
    mated = mated_levels(analysis, lower, length) if by_signs else []
    weighted += [(1, level) for level in mated]
    shifts = shared_bits(analysis, weighted, lags, by_signs)
    fixed = tuple((1 << shift) - 1 if t < lags.real or not mated else 0 for t, shift in enumerate(shifts))
    frequencies = useful_frequencies(analysis.kinds, levels, lower) if step.sieves and not is_outline else []
    frequencies = frequencies if step.streams else frequencies[:MAX_FREQUENCIES]  # a fingerprint needs them all
    lifts = tuple(_lift(analysis, k, levels[k], parents[k], frequencies, step, is_outline) for k in range(len(levels)))
    coarse, targets = _coarse(lags, shifts), _targets(analysis, length, frequencies)
    return Rung(lower, length, step, lags, tuple(totals), shifts, fixed, coarse, tuple(frequencies), lifts, targets)
