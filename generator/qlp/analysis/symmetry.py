"""The maps that preserve a shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import lcm

import numpy as np

from qlp.algebra.linear import eliminated
from qlp.algebra.numbers import units_modulo
from qlp.analysis.normal import Constraint, Shape
from qlp.config.signs import CONSTANT, unit_action

Action = tuple[tuple[int, int], ...]  # for each component of the image: the component that it copies, and the sign


@dataclass(frozen=True)
class Map:
    """Component t of the image holds, at j, sign * source[multiplier * j + shift], where (source, sign) = action[t]."""

    multiplier: int
    shift: int
    action: Action
    decimation: int = field(default=1, compare=False)  # what it does to the PAF

    @property
    def turn(self) -> tuple[int, bool]:
        """For a whole sequence: the power of i by which it multiplies, and whether it conjugates before that."""
        return next(turn for turn in product(range(4), (False, True)) if unit_action(*turn) == self.action)

    def pull(self, constraint: Constraint) -> Constraint:
        """What the source must satisfy for its image to satisfy the constraint."""
        terms = (
            (self.action[component][0], self.multiplier * entry + self.shift, factor * self.action[component][1])
            for component, entry, factor in constraint.terms
        )
        return Constraint.of(constraint.level, terms, constraint.value)


def equivalences(components: int, decimation: int) -> Iterator[tuple[int, Action]]:
    """Multiplier and action of a decimation followed by each map that preserves the PAF, shifts aside."""
    for reverse in (False, True):
        for power in range(0, 4, 3 - components):
            action = unit_action(power, reverse) if components == 2 else ((0, 1 - power),)
            yield -decimation if reverse else decimation, action


class Embeddings:
    """Finds the maps that send every sequence of a shape to one of the target shape: by default, of the same."""

    def __init__(self, shape: Shape, target: Shape | None = None) -> None:
        self._shape, self._target, self._constraints = shape, target or shape, frozenset(shape.constraints)
        self._variables, self._signs = np.array(shape.variables), np.array(shape.signs)
        self._is_constant, self._wanted = np.array(self._target.variables) == CONSTANT, np.array(self._target.signs)
        first: dict[int, int] = {}
        anchors = np.array([first.setdefault(v, place) for place, v in enumerate(self._target.variables)])
        # Each place but the first of a variable is a link to that first place, and each constant is one too.
        linked = np.flatnonzero((anchors != np.arange(len(anchors))) | self._is_constant)
        self._blocks = [(block, anchors[block]) for block in np.split(linked, [4, 16, 64, 256]) if len(block)]
        self._level = lcm(*(constraint.level for constraint in self._target.constraints))
        self._keeps_constraints: dict[Map, bool] = {}

    @cached_property
    def _pivots(self) -> list[tuple[int, dict[int, int]]]:
        pivots: list[tuple[int, dict[int, int]]] = []
        for constraint in self._shape.constraints:
            if form := eliminated(self._shape.form(constraint), pivots):
                pivots.append((max(form), form))
        return pivots

    def _implies(self, constraint: Constraint) -> bool:
        return constraint in self._constraints or not eliminated(self._shape.form(constraint), self._pivots)

    def _shifts_keeping_links(self, multiplier: int, action: Action) -> list[int]:
        length, variables, signs = self._shape.length, self._variables, self._signs
        sources, factors = np.array(action).T
        shifts = np.arange(length)
        for block, anchors in self._blocks:
            images = []
            for places in (block, anchors):
                component, j = np.divmod(places, length)
                copied = sources[component] * length + (multiplier * j + shifts[:, None]) % length
                images.append((variables[copied], signs[copied] * factors[component] * self._wanted[places]))
            (variable, sign), (anchor_variable, anchor_sign) = images
            constant = (variable == CONSTANT) & (sign == 1)
            linked = (variable == anchor_variable) & (sign == anchor_sign)
            shifts = shifts[np.where(self._is_constant[block], constant, linked).all(axis=1)]
            if not len(shifts):
                break
        return [int(shift) for shift in shifts]

    def _keeps(self, multiplier: int, shift: int, action: Action) -> bool:
        # The level of every constraint divides self._level, so only residues modulo that matter.
        reduced = Map(multiplier % self._level, shift % self._level, action)
        if reduced not in self._keeps_constraints:
            self._keeps_constraints[reduced] = all(self._implies(reduced.pull(c)) for c in self._target.constraints)
        return self._keeps_constraints[reduced]

    def maps(self, decimation: int = 1, keep_components: bool = False) -> Iterator[Map]:
        """Those that decimate by the unit and otherwise preserve the PAF."""
        for multiplier, action in equivalences(self._shape.components, decimation):
            if (keep_components and action[0][0]) or (self._level == 1 and not self._keeps(multiplier, 0, action)):
                continue
            for shift in self._shifts_keeping_links(multiplier, action):
                if self._keeps(multiplier, shift, action):
                    yield Map(multiplier, shift, action, decimation)


def decimations(shapes: Sequence[Shape], split: Sequence[bool], targets: dict[int, frozenset[int]]) -> list[int]:
    """The units by which both sequences can be decimated, up to an equivalence each, without leaving the problem."""
    length = shapes[0].length
    stabilisers = [Embeddings(shape) for shape in shapes]
    group, refused = {1 % length}, set[int]()
    for h in units_modulo(length):
        if h % length in group or h in refused:
            continue
        if all(targets.get(f * h % length) == values for f, values in targets.items()) and all(
            next(stabiliser.maps(h, keep), None) for stabiliser, keep in zip(stabilisers, split, strict=True)
        ):
            while (larger := group | {g * h % length for g in group}) != group:
                group = larger
        else:
            refused |= {g * h % length for g in group}
    return sorted(group)
