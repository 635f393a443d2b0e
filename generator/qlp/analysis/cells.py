"""Count the states of a row by their norm, without listing them.

A *cell* is the bundles that add multiples of one vector to a compression. Cells are independent, and the norm is a sum
over them. So the count, with each state weighted by exp(-tilt * norm), is a product over the cells. Its logarithm is
worked out here on a grid of tilts; the count at one norm is then its minimum, as in the saddle-point method.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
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

    def log_share(self, given: Iterable[Constraint] = ()) -> float:
        """That of the states which meet the other equations, among those that meet the given ones."""
        holding = replace(self.shape, constraints=tuple(sorted({*self.applied, *given})))
        return max(log_members(self.shape), log(_LEAST)) - max(log_members(holding), log(_LEAST))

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
    every, alone = [c for c in shape.constraints if length % c.level == 0], []
    for constraint in every:
        places, factors = zip(*constraint.places(length), strict=True)
        if len(used := np.flatnonzero(weights := vectors[:, places] @ factors)) == 1:
            n, value = used[0], constraint.value - table[-1, places] @ factors
            own = ways[n] * (weights[n] * (np.arange(len(ways[n])) - len(ways[n]) // 2) == value)
            ways[n] = own if own.any() else ways[n]
            alone.append(constraint)
    return Cells(
        replace(shape, constraints=tuple(every)),
        tuple(
            Cell(tuple(own.tolist()), offset - len(own) // 2, norm)
            for own, offset, norm in zip(ways, offsets.tolist(), norms.tolist(), strict=True)
        ),
        vectors.reshape(len(vectors), shape.components, length),
        sum(map(len, groups.values())),
        max(float(table[-1] @ table[-1] - norms @ offsets**2), 0),
        sum(len(sizes) > 1 for sizes in groups.values()),
        tuple(alone),
    )


def _weighted(ways: Array, exponents: Array) -> tuple[Array, Array]:
    """ways * exp(exponents), scaled so that each row's greatest is 1; and the logarithms of the scales."""
    with np.errstate(divide="ignore"):
        logs = np.log(ways) + exponents
    scales = np.maximum(logs.max(axis=-1), log(_LEAST))
    return np.exp(logs - scales[..., None]), scales


@lru_cache(4096)
def _tilted(cell: Cell, unit: float) -> tuple[Array, Array]:
    """The weights of a cell's values at each tilt, as `_weighted` gives them."""
    return _weighted(np.array(cell.ways), -np.outer(unit * TILTS, cell.norm * cell.values**2))


@lru_cache(4096)
def log_states(cells: Cells, unit: float) -> Array:
    """For each tilt of the norm, times `unit`: the weighted count of the states."""
    total = cells.log_share() - unit * TILTS * cells.norm
    for cell, count in Counter(cells.cells).items():
        weights, scales = _tilted(cell, unit)
        total = total + count * (np.log(weights.sum(axis=1)) + scales)
    return np.asarray(total)


Children = tuple[tuple[Cell, int], ...]  # the cells that compress to one, each with its factor in that


@lru_cache(1024)
def _log_family(parent: Cell, children: Children, unit: float, above: float, beneath: float) -> Array:
    ways, scale = np.ones((len(TILTS), 1)), np.zeros(len(TILTS))
    for child, factor in children:
        weights, own = _tilted(child, above)
        step, width = abs(factor), ways.shape[1]
        wider = np.zeros((len(TILTS), width + step * (len(child.ways) - 1)))
        for n in np.flatnonzero(child.ways):
            at = step * (n if factor > 0 else len(child.ways) - 1 - n)
            wider[:, at : at + width] += ways * weights[:, n, None]
        ways, scale = wider, scale + own
    if ways.shape[1] != len(parent.ways):  # partial rules can make cells overlap: take the children as free
        return np.asarray(np.log(ways.sum(axis=1)) + scale + np.zeros((len(TILTS), 1)))
    norms = parent.norm * parent.values**2
    lifts, own = _weighted(ways * (np.array(parent.ways) > 0), np.outer(beneath * TILTS, norms))
    weights, scales = _tilted(parent.once_each, unit)
    return np.asarray(np.log(weights @ lifts.T + _LEAST) + scales[:, None] + own + scale)


@lru_cache(1024)
def log_lifts(parents: Cells, cells: Cells, unit: float, new_unit: float) -> Array:
    """The weighted count of the states of `cells`, by two tilts.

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
    orphans = replace(cells, cells=tuple(cell for cell, _ in families.pop(-1, ())))
    total = log_states(orphans, above) + (beneath * TILTS - unit * TILTS[:, None]) * parents.norm
    total += parents.log_share() + cells.log_share(parents.shape.constraints) - cells.log_share()
    for (parent, children), times in Counter((parents.cells[n], tuple(own)) for n, own in families.items()).items():
        total = total + times * _log_family(parent, children, unit, above, beneath)
    return np.asarray(total)
