"""Bundles: the unknowns of a row's compression.

Free signs that add the same vector to a compression, or its negative, matter only through their signed sum. They
form a bundle, whose value is one of -n, -n+2, ..., n. Going up the ladder splits bundles and adds new ones, whose
signs had cancelled out below.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.cells import cells_of
from qlp.analysis.normal import Shape
from qlp.analysis.rows import columns
from qlp.analysis.symmetry import Map
from qlp.config.signs import CONSTANT


@dataclass(frozen=True)
class Bundle:
    """`sign` times its value is part of the value of bundle `parent` on the rung below, if it has one (else -1)."""

    size: int
    parent: int
    sign: int
    place: int  # where one of its signs stands in the row


Flip = tuple[int, ...]  # the one or two bundles that one sign of a support negates


class Move(NamedTuple):
    """A `Move` of signs.h: it negates some bundles, where they have these values."""

    bundles: Flip
    values: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Level:
    """A row compressed to `length` entries."""

    length: int
    bundles: tuple[Bundle, ...]
    vectors: Array  # what each bundle, and last the constant, adds: indexed by bundle, component, entry
    owners: tuple[int, ...]  # at each place of the row: +-(1 + bundle), or 0 for a constant or a cancelled sign
    signs_only: bool = False  # whether the rung below has this length too, and gives the support
    patterned: bool = False  # whether the values are known modulo 4

    def moves(self) -> Array:
        """Vectors whose even multiples, added up, lead from any lift of a compression to any other."""
        moves = [self.vector_of(move) for move in self.sign_moves()] if self.signs_only else []
        for b, bundle in enumerate(() if self.signs_only else self.bundles):
            if self.patterned:
                moves.append(2 * self.vectors[b])
            elif bundle.parent < 0:
                moves.append(self.vectors[b])
            elif b and self.bundles[b - 1].parent == bundle.parent:
                moves.append(bundle.sign * self.vectors[b] - self.bundles[b - 1].sign * self.vectors[b - 1])
        return np.array(moves, dtype=np.int32).reshape(-1, *self.vectors.shape[1:])

    @property
    def is_whole(self) -> bool:
        """Whether it is the row itself, and no compression."""
        return len(self.owners) == self.length * len(self.vectors[-1])

    def flips(self) -> list[Flip] | None:
        """What each sign of a support negates; or None, if negating one could change the support.

        The support of a compression says where it is not 0. That of a whole row is its skeleton.
        """
        if not self.is_whole or self.vectors.shape[1] == 1:
            return [(b,) for b in range(len(self.bundles))]
        owners = [abs(owner) - 1 for owner in self.owners]
        entries = {tuple(sorted({r, s})) for r, s in zip(owners[: self.length], owners[self.length :], strict=True)}
        flips = sorted(entries - {(-1,)})
        return flips if sorted(b for flip in flips for b in flip) == list(range(len(self.bundles))) else None

    def is_a_choice(self, flip: Flip) -> bool:
        """Whether a support has a bit for the flip: for whether its bundle is 0, or whether its two differ."""
        return len(flip) == 2 or self.bundles[flip[0]].size == 2

    def choices(self) -> list[int]:
        """The last bundle of each such flip. Lowering it by 2 from its greatest changes the support."""
        return [flip[-1] for flip in self.flips() or () if self.is_a_choice(flip)]

    def supports_of(self, states: Array) -> Array:
        """Each state with its flips negated until their first bundles are not negative."""
        first = list(range(len(self.bundles)))
        for flip in self.flips() or ():
            first[flip[-1]] = flip[0]
        return np.asarray(states * np.sign(states[:, first]))

    def sign_moves(self) -> list[Move]:
        """Those of the solver for signs, on a rung that gives signs to a support or that doubles to the top."""
        if self.signs_only:
            flips = self.flips() or []
            moves = [Move(flip, (self.bundles[flip[0]].size,)) for flip in flips if len(flip) == 1]
            # The real entries come last, where the scan can skip by their sum.
            return moves + [Move(flip, (1, sign)) for sign in (-1, 1) for flip in flips if len(flip) == 2]
        moves = []
        for b, bundle in enumerate(self.bundles):
            if bundle.parent < 0:
                moves.append(Move((b,), (bundle.sign,)))
            elif b and self.bundles[b - 1].parent == bundle.parent:
                moves.append(Move((b - 1, b), (self.bundles[b - 1].sign, -bundle.sign)))
        return moves

    def vector_of(self, move: Move) -> Array:
        """What the bundles of an open move add to the compression."""
        return np.tensordot(move.values, self.vectors[list(move.bundles)], axes=1)

    def image(self, m: Map) -> tuple[int, ...]:
        """What a map of a binary row does: bundle b takes the value of bundle |n| - 1, with the sign of n."""
        owners = self.owners
        sources = (owners[(m.multiplier * b.place + m.shift) % len(owners)] for b in self.bundles)
        signs = ((1 if owners[b.place] > 0 else -1) * m.action[0][1] for b in self.bundles)
        return tuple(sign * source for sign, source in zip(signs, sources, strict=True))

    def chosen(self) -> list[Bundle]:
        """The bundles, less the last of each parent, which its siblings decide."""
        following = [bundle.parent for bundle in self.bundles[1:]] + [-1]
        return [b for b, parent in zip(self.bundles, following, strict=False) if b.parent in (-1, parent)]

    def norms(self) -> list[int]:
        """For each bundle, the factor of its squared value in the norm, from the entries that it alone decides."""
        alone = (self.vectors != 0).sum(axis=0) == 1
        return [int(norm) for norm in (self.vectors[:-1] ** 2 * alone).sum(axis=(1, 2))]

    def is_unmixed(self) -> bool:
        """Whether no entry mixes two bundles, or a bundle and the constant."""
        return bool((self.vectors != 0).sum(axis=0).max() <= 1)

    def example(self) -> Array:
        """One compression that the row can have."""
        return np.tensordot([bundle.size for bundle in self.bundles] + [1], self.vectors, axes=1).astype(np.int32)


def _first_of_tied(shape: Shape, length: int) -> dict[int, int]:
    """For each entry that a seed ties to others, the first of them all. The components' entries are counted in turn."""
    cells = cells_of(shape, length)
    sets = ([int(np.flatnonzero(cells.vectors[n].T)[0]) for n in numbers] for numbers in cells.tied if len(numbers) > 1)
    return {entry: min(entries) for entries in sets for entry in entries}


@lru_cache(1024)
def level_of(shape: Shape, length: int, below: Level | None) -> Level:
    """The bundles of a shape compressed to `length` entries, in the order in which they are enumerated."""
    table = columns(shape, length)
    flat = table[:CONSTANT].transpose(0, 2, 1).reshape(shape.free, length * shape.components)
    places = {variable: place for place, variable in reversed(list(enumerate(shape.variables)))}
    groups: dict[bytes, list[tuple[int, int]]] = {}
    for variable in map(int, np.flatnonzero(flat.any(axis=1))):
        sign = int(np.sign(flat[variable][flat[variable] != 0][0]))
        groups.setdefault((sign * flat[variable]).tobytes(), []).append((variable, sign))

    def bundle(members: list[tuple[int, int]]) -> Bundle:
        variable, sign = members[0]
        owner = below.owners[places[variable]] if below else 0  # a variable is positive at its first place
        return Bundle(len(members), abs(owner) - 1, sign * (-1 if owner < 0 else 1), places[variable])

    first_of_tied = _first_of_tied(shape, length) if shape.constraints else {}

    def order(members: list[tuple[int, int]]) -> tuple[bool, int, int, int]:
        """Tied bundles follow one another, so that a walk tests each tie at once."""
        parent, entry = bundle(members).parent, int(np.flatnonzero(flat[members[0][0]])[0])
        return parent < 0, parent, first_of_tied.get(entry, entry), entry

    ordered = sorted(groups.values(), key=order)
    owner = {variable: sign * (b + 1) for b, members in enumerate(ordered) for variable, sign in members}
    return Level(
        length,
        tuple(map(bundle, ordered)),
        np.array([members[0][1] * table[members[0][0]] for members in ordered] + [table[CONSTANT]]),
        tuple(owner.get(variable, 0) * sign for variable, sign in zip(shape.variables, shape.signs, strict=True)),
        below is not None and below.length == length,
    )
