"""Count the states of a row by their norm, without listing them.

A *cell* is the bundles that add multiples of one vector to a compression. Cells are independent, and the norm is a sum
over them. So the count, with each state counted as exp(-tilt * norm), is a product over the cells. Its logarithm is
worked out here on a grid of tilts; the count at one norm is then its minimum, as in the saddle-point method.

A seed may tie cells to one value, up to sign. Those count as one cell.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from math import log

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.density import log_members
from qlp.analysis.normal import Constraint, Shape
from qlp.analysis.rows import columns

TILTS = np.sinh(np.linspace(-2.7, 2.7, 55))  # in units of the tilt that a Gaussian state would need
_LEAST = 1e-300


@dataclass(frozen=True)
class Cell:
    """In `ways[n]` ways its bundles add up to the value `least + n`. It adds `norm` times the square of that."""

    ways: tuple[float, ...]
    least: float
    norm: int

    @property
    def values(self) -> Array:
        """One for each of the ways."""
        return self.least + np.arange(len(self.ways))

    @property
    def once_each(self) -> "Cell":
        """The same with one way to each value."""
        return replace(self, ways=tuple(float(n > 0) for n in self.ways))


def _as_one(tied: Sequence[Cell]) -> Cell:
    if len(tied) == 1:
        return tied[0]
    ways = np.prod([cell.ways for cell in tied], axis=0)
    return Cell(tuple(ways.tolist()), tied[0].least, sum(cell.norm for cell in tied))


def _log_ways(cells: Iterable[Cell]) -> float:
    return sum(log(sum(cell.ways)) for cell in cells)


@dataclass(frozen=True, eq=False)
class Cells:
    """Those of a row's compression to one length."""

    shape: Shape  # with the equations that a compression to this length can test
    cells: tuple[Cell, ...]
    vectors: Array  # indexed by cell, component, entry
    bundles: int
    norm: float  # of the constant part that lies outside them
    mixed: int  # how many cells have more than one bundle
    applied: tuple[Constraint, ...]  # the equations in one cell alone, which have given it its value
    ties: frozenset[Constraint]  # the equations that give two cells one value
    tied: tuple[tuple[int, ...], ...]  # the numbers of the cells that have one value; most stand alone

    @cached_property
    def independent(self) -> tuple[Cell, ...]:
        """The cells, with those that are tied as one."""
        return tuple(_as_one([self.cells[n] for n in numbers]) for numbers in self.tied)

    def log_share(self, given: Iterable[Constraint] = ()) -> float:
        """That of the states which meet the other equations, among those that meet the given ones."""
        known = {*self.applied, *given}
        holding = replace(self.shape, constraints=tuple(sorted(known | self.ties)))
        share = max(log_members(self.shape), log(_LEAST)) - max(log_members(holding), log(_LEAST))
        return share if self.ties <= known else share + _log_ways(self.independent) - _log_ways(self.cells)

    @cached_property
    def once_each(self) -> "Cells":
        """The same with one way to each value, so that compressions are counted and not states."""
        return replace(self, cells=tuple(cell.once_each for cell in self.cells))


def _ways(bundles: list[tuple[int, int]]) -> Array:
    """For bundles with a factor and a size: in how many ways they make each value, from the least up."""
    ways = np.ones(1)
    for factor, size in bundles:
        ways = np.convolve(ways, np.arange(2 * factor * size + 1) % (2 * factor) == 0)
    return ways


def _directions(rows: Array) -> tuple[Array, Array]:
    """Each row as a factor times a primitive vector whose first entry is positive."""
    firsts = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)]
    factors = np.gcd.reduce(rows, axis=1) * np.sign(firsts)
    return factors, rows // np.where(factors, factors, 1)[:, None]


def _tied(count: int, couples: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    """The sets of cells that these couples join."""
    sets: list[tuple[int, ...]] = [(n,) for n in range(count)]
    for first, second in couples:
        both = tuple(sorted({*sets[first], *sets[second]}))
        for n in both:
            sets[n] = both
    return tuple(dict.fromkeys(sets))


@lru_cache(1024)
def cells_of(shape: Shape, length: int) -> Cells:
    """The cells of a shape compressed to `length` entries."""
    table = columns(shape, length).reshape(shape.free + 1, -1)
    groups: dict[bytes, Counter[int]] = {}
    for factor, direction in zip(*_directions(table[:-1]), strict=True):
        if factor:
            groups.setdefault(direction.astype(np.int32).tobytes(), Counter())[abs(int(factor))] += 1
    vectors = np.frombuffer(b"".join(groups), np.int32).reshape(len(groups), table.shape[1])
    norms = (vectors**2).sum(axis=1)
    offsets = vectors @ table[-1] / np.maximum(norms, 1)
    ways = [_ways(list(sizes.items())) for sizes in groups.values()]
    testable, alone, couples = shape.testable_at(length), [], {}
    for constraint in testable.constraints:
        places, factors = zip(*constraint.places(length), strict=True)
        coefficients, value = vectors[:, places] @ factors, constraint.value - table[-1, places] @ factors
        used = np.flatnonzero(coefficients).tolist()
        if len(used) == 2 and not value and abs(coefficients[used[0]]) == abs(coefficients[used[1]]):
            couples[constraint] = used
        elif len(used) == 1:
            n = used[0]
            own = ways[n] * (coefficients[n] * (np.arange(len(ways[n])) - len(ways[n]) // 2) == value)
            ways[n] = own if own.any() else ways[n]
            alone.append(constraint)
    ties = {tie: (a, b) for tie, (a, b) in couples.items() if np.array_equal(ways[a], ways[b])}
    return Cells(
        testable,
        tuple(
            Cell(tuple(own.tolist()), offset - len(own) // 2, norm)
            for own, offset, norm in zip(ways, offsets.tolist(), norms.tolist(), strict=True)
        ),
        vectors.reshape(len(vectors), shape.components, length),
        sum(map(len, groups.values())),
        max(float(table[-1] @ table[-1] - norms @ offsets**2), 0),
        sum(len(sizes) > 1 for sizes in groups.values()),
        tuple(alone),
        frozenset(ties),
        _tied(len(ways), ties.values()),
    )


def _scaled(ways: Array, exponents: Array) -> tuple[Array, Array]:
    """ways * exp(exponents), scaled so that each row's greatest is 1; and the logarithms of the scales."""
    with np.errstate(divide="ignore"):
        logs = np.log(ways) + exponents
    scales = np.maximum(logs.max(axis=-1), log(_LEAST))
    return np.exp(logs - scales[..., None]), scales


@lru_cache(4096)
def _tilted(cell: Cell, unit: float) -> tuple[Array, Array]:
    """The tilted counts of a cell's values at each tilt, as `_scaled` gives them."""
    return _scaled(np.array(cell.ways), -np.outer(unit * TILTS, cell.norm * cell.values**2))


def _log_choices(cells: Iterable[Cell], norm: float, unit: float) -> Array:
    """For each tilt: the tilted count of the choices in independent cells, beside a constant part with this norm."""
    total = -unit * TILTS * norm
    for cell, count in Counter(cells).items():
        counts, scales = _tilted(cell, unit)
        total = total + count * (np.log(counts.sum(axis=1)) + scales)
    return np.asarray(total)


@lru_cache(4096)
def log_states(cells: Cells, unit: float) -> Array:
    """For each tilt of the norm, times `unit`: the tilted count of the states."""
    return cells.log_share(cells.ties) + _log_choices(cells.independent, cells.norm, unit)


Children = tuple[tuple[Cell, int], ...]  # the cells that compress to one, each with its factor in that


def _lifts(parent: Cell, children: Children, above: float, beneath: float) -> tuple[Array, Array]:
    """For each tilt of the new power, the tilted lifts of each of the parent's values, as `_scaled` gives them."""
    ways, scale = np.ones((len(TILTS), 1)), np.zeros(len(TILTS))
    for child, factor in children:
        counts, own = _tilted(child, above)
        step, width = abs(factor), ways.shape[1]
        wider = np.zeros((len(TILTS), width + step * (len(child.ways) - 1)))
        for n in np.flatnonzero(child.ways):
            at = step * (n if factor > 0 else len(child.ways) - 1 - n)
            wider[:, at : at + width] += ways * counts[:, n, None]
        ways, scale = wider, scale + own
    if ways.shape[1] != len(parent.ways):  # partial rules can make cells overlap: take the children as free
        return ways.sum(axis=1, keepdims=True), scale
    norms = parent.norm * parent.values**2
    lifts, own = _scaled(ways * (np.array(parent.ways) > 0), np.outer(beneath * TILTS, norms))
    return lifts, own + scale


@lru_cache(1024)
def _log_family(tied: tuple[tuple[Cell, Children], ...], unit: float, above: float, beneath: float) -> Array:
    each, scales = zip(*(_lifts(parent, children, above, beneath) for parent, children in tied), strict=True)
    lifts = reduce(np.multiply, each)
    if lifts.shape[1] == 1:
        return np.asarray(np.log(lifts.T + _LEAST) + sum(scales) + np.zeros((len(TILTS), 1)))
    counts, own = _tilted(_as_one([parent for parent, _ in tied]).once_each, unit)
    return np.asarray(np.log(counts @ lifts.T + _LEAST) + own[:, None] + sum(scales))


@lru_cache(1024)
def log_lifts(parents: Cells, cells: Cells, unit: float, new_unit: float) -> Array:
    """The tilted count of the states of `cells`, by two tilts.

    The first is of the norm of their compression, which has the cells `parents`. The second is of the power that the
    longer state adds: the sum of its PSDs at the new frequencies.
    """
    count, components, length = cells.vectors.shape
    below = parents.vectors.shape[2]
    above, beneath = new_unit * length, new_unit * below
    compressed = cells.vectors.reshape(count, components, length // below, below).sum(axis=2)
    factors, directions = _directions(compressed.reshape(count, components * below))
    numbers = {vector.tobytes(): n for n, vector in enumerate(parents.vectors)}
    families: dict[int, list[tuple[Cell, int]]] = {}
    for cell, factor, direction in zip(cells.cells, factors, directions, strict=True):
        families.setdefault(numbers.get(direction.astype(np.int32).tobytes(), -1), []).append((cell, int(factor)))
    orphans = (cell for cell, _ in families.pop(-1, ()))
    total = _log_choices(orphans, cells.norm, above) + (beneath * TILTS - unit * TILTS[:, None]) * parents.norm
    total += parents.log_share(parents.ties) + cells.log_share(parents.shape.constraints)
    sets = (tuple((parents.cells[n], tuple(families[n])) for n in own if n in families) for own in parents.tied)
    for tied, times in Counter(filter(None, sets)).items():
        total = total + times * _log_family(tied, unit, above, beneath)
    return np.asarray(total)
