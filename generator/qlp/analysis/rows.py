"""Cut a pair into two, three or four rows whose weighted PAFs add up to a constant."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.lags import Lags
from qlp.analysis.normal import Constraint, Shape
from qlp.analysis.spectrum import Spectrum
from qlp.analysis.symmetry import Map
from qlp.config.signs import CONSTANT


@dataclass(frozen=True)
class Kind:
    """All that the search knows of a row. Rows of one kind may change places."""

    shape: Shape
    weight: int  # a binary sequence is one component that counts twice
    real_up_to: int  # the PAF is real in the compressions whose length divides this
    low: tuple[float, ...]  # bounds on the row's share of twice the PSD total, at each frequency
    high: tuple[float, ...]
    owner: str  # the sequence, when PSD targets tie the row to it
    mated: bool = False  # a half whose sequence has a real PAF only up to l/2


@dataclass(frozen=True)
class Row:
    """A row and its place in the pair: component t of the sequence holds sign * row[source][j - shift]."""

    name: str
    kind: Kind
    sequence: int
    components: tuple[tuple[int, int, int], ...]  # t, source, sign
    shift: int = 0

    @property
    def is_half(self) -> bool:
        """Whether the row is one of two that make up a sequence."""
        return len(self.components) == 1


def columns(shape: Shape, level: int) -> Array:
    """What each variable, and last the constant, adds to the compression: indexed by variable, component, entry."""
    table = np.zeros((shape.free + 1, shape.components, level), dtype=np.int32)
    component, j = np.divmod(np.arange(len(shape.variables)), shape.length)
    np.add.at(table, (np.array(shape.variables), component, j % level), shape.signs)
    return table


def paf_ranges(shape: Shape, level: int) -> tuple[Array, Array]:
    """For each entry of a compression: the part that no free sign affects, and a bound on the rest."""
    return _paf_ranges(replace(shape, constraints=()), level)


@lru_cache(256)  # the cases of a problem differ only in their constraints
def _paf_ranges(shape: Shape, level: int) -> tuple[Array, Array]:
    lags, table = Lags(level, folded=False, imaginary=True), columns(shape, level)
    u, v, entry, value = lags.polar(table, table)
    # A sign squared is 1. The polar form counts each square twice, and each product once in either order.
    fixed, free = np.zeros((2, lags.count), dtype=np.int64)
    np.add.at(fixed, entry[u == v], value[u == v] // 2)
    np.add.at(free, entry[u < v], np.abs(value[u < v]))
    return fixed.reshape(2, -1), free.reshape(2, -1)


def real_up_to(shape: Shape) -> int:
    """l if the PAF is real whatever the free signs; else l/2 if that of the compression by 2 is; else 1."""
    levels = (shape.length, shape.length // 2) if shape.length % 2 == 0 else (shape.length,)
    return next((m for m in levels if not any(part[1].any() for part in paf_ranges(shape, m))), 1)


def _standard_position(component: list[tuple[int, int]], constraints: list[Constraint]) -> tuple[Shape, int, int]:
    """The least shape among the shifts and negations of a component, with its shift and sign.

    A half may be shifted or negated on its own, so halves that differ only in that become one kind.
    """
    length = len(component)
    frames = {shift: Shape.of(length, component[shift:] + component[:shift], ()) for shift in range(length)}
    least = max(frame.variables for frame in frames.values())
    choices = []
    for shift in (shift for shift, frame in frames.items() if frame.variables == least):
        for sign in (1, -1):
            places = [(variable, sign * s) for variable, s in component[shift:] + component[:shift]]
            moved = map(Map(1, -shift, ((0, sign),)).pull, constraints)
            choices.append((Shape.of(length, places, moved), shift, sign))
    return max(choices, key=lambda choice: (choice[0].signs, choice[0].constraints))


def rows_of(sequence: int, shape: Shape, real: int, spectrum: Spectrum, tied: bool, may_split: bool) -> list[Row]:
    """One row for the whole sequence, or two binary halves when its components are independent and it may split."""
    letter, length = "AB"[sequence], shape.length
    owner = letter if tied else ""
    r, s = shape.component(0), shape.component(1)
    low, high = [2 * v for v in spectrum.low], [2 * v for v in spectrum.high]
    shared = {v for v, _ in r} & {v for v, _ in s} - {CONSTANT}
    if may_split and shape.free and not shared:
        rows = []
        for t, component in enumerate((r, s)):
            own = [c for c in shape.constraints if all(term[0] == t for term in c.terms)]
            renamed = [Constraint.of(c.level, ((0, *term[1:]) for term in c.terms), c.value) for c in own]
            name, mated = f"{letter}.{'rs'[t]}", real < length
            half, shift, sign = (
                (Shape.of(length, component, renamed), 0, 1) if mated else _standard_position(component, renamed)
            )
            kind = Kind(half, 1, real, (0.0,) * length, tuple(high), owner, mated)
            rows.append(Row(name, kind, sequence, ((t, 0, sign),), shift))
        return rows
    for f, values in spectrum.eligible.items():
        low[f], high[f] = 2 * min(values), 2 * max(values)
    for sign in (1, -1):
        if s == [(variable, sign * own) for variable, own in r]:
            merged = (
                Constraint.of(
                    c.level, ((0, entry, factor * sign**component) for component, entry, factor in c.terms), c.value
                )
                for c in shape.constraints
            )
            kind = Kind(Shape.of(length, r, merged), 2, length, tuple(low), tuple(high), owner)
            return [Row(letter, kind, sequence, ((0, 0, 1), (1, 0, sign)))]
    return [Row(letter, Kind(shape, 1, real, tuple(low), tuple(high), owner), sequence, ((0, 0, 1), (1, 1, 1)))]
