"""The maps that preserve a shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qlp.algebra.numbers import units_modulo
from qlp.config.signs import CONSTANT, unit_action
from qlp.plan.normal import Constraint, Shape

Action = tuple[tuple[int, int], ...]  # for each track of the image: the track that it copies, and the sign


@dataclass(frozen=True)
class Map:
    """Track t of the image holds, at j, sign * source[multiplier * j + shift], where (source, sign) = action[t]."""

    multiplier: int
    shift: int
    action: Action

    def pull(self, constraint: Constraint) -> Constraint:
        """What the source must satisfy for its image to satisfy the constraint."""
        terms = (
            (self.action[track][0], self.multiplier * entry + self.shift, factor * self.action[track][1])
            for track, entry, factor in constraint.terms
        )
        return Constraint.of(constraint.level, terms, constraint.value)


def _equivalences(tracks: int, decimation: int) -> Iterator[tuple[int, Action]]:
    """Multiplier and action of a decimation followed by each map that preserves the PAF, shifts aside."""
    for reverse in (False, True):
        for power in range(0, 4, 3 - tracks):
            action = unit_action(power, reverse) if tracks == 2 else ((0, 1 - power),)
            yield -decimation if reverse else decimation, action


class Stabiliser:
    """Finds the maps that send every sequence of a shape to another of that shape."""

    def __init__(self, shape: Shape) -> None:
        self._shape, self._constraints = shape, frozenset(shape.constraints)
        self._variables, self._signs = np.array(shape.variables), np.array(shape.signs)
        first: dict[int, int] = {}
        anchors = np.array([first.setdefault(v, place) for place, v in enumerate(shape.variables)])
        # Each place but the first of a variable is a link to that first place, and each constant is one too.
        linked = np.flatnonzero((anchors != np.arange(len(anchors))) | (self._variables == CONSTANT))
        self._blocks = [(block, anchors[block]) for block in np.split(linked, [4, 16, 64, 256]) if len(block)]
        self._level = max((constraint.level for constraint in shape.constraints), default=1)
        self._keeps_constraints: dict[Map, bool] = {}

    def _shifts_keeping_links(self, multiplier: int, action: Action) -> list[int]:
        length, variables, signs = self._shape.length, self._variables, self._signs
        sources, factors = np.array(action).T
        shifts = np.arange(length)
        for block, anchors in self._blocks:
            images = []
            for places in (block, anchors):
                track, j = np.divmod(places, length)
                copied = sources[track] * length + (multiplier * j + shifts[:, None]) % length
                images.append((variables[copied], signs[copied] * factors[track] * signs[places]))
            (variable, sign), (anchor_variable, anchor_sign) = images
            constant = (variable == CONSTANT) & (sign == 1)
            linked = (variable == anchor_variable) & (sign == anchor_sign)
            shifts = shifts[np.where(variables[block] == CONSTANT, constant, linked).all(axis=1)]
            if not len(shifts):
                break
        return [int(shift) for shift in shifts]

    def maps(self, decimation: int = 1, keep_tracks: bool = False) -> Iterator[Map]:
        """Those that decimate by the unit and otherwise preserve the PAF."""
        for multiplier, action in _equivalences(self._shape.tracks, decimation):
            if keep_tracks and action[0][0]:
                continue
            for shift in self._shifts_keeping_links(multiplier, action):
                # The level of every constraint divides the largest, so only residues modulo that matter.
                reduced = Map(multiplier % self._level, shift % self._level, action)
                if reduced not in self._keeps_constraints:
                    self._keeps_constraints[reduced] = all(
                        reduced.pull(c) in self._constraints for c in self._constraints
                    )
                if self._keeps_constraints[reduced]:
                    yield Map(multiplier, shift, action)


def decimations(shapes: Sequence[Shape], split: Sequence[bool], targets: dict[int, frozenset[int]]) -> list[int]:
    """The units by which both sequences can be decimated, up to an equivalence each, without leaving the problem."""
    length = shapes[0].length
    stabilisers = [Stabiliser(shape) for shape in shapes]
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
