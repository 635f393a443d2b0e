"""Skeletons: where a sequence is imaginary. Over GF(2), the PAFs of a pair's skeletons add up to 0 at every lag but 0.

A vector over GF(2) is an integer here, with position or lag j in bit j.
"""

from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

from qlp.analysis.normal import Shape
from qlp.config.signs import CONSTANT
from qlp.planning.bundles import level_of
from qlp.planning.gf2 import basis_of, eliminate, reduced

MAX_FREE_BITS = 16


def skeleton_paf(length: int, x: int) -> int:
    """The autocorrelation modulo 2, at the lags below l/2."""
    twice = x << length | x
    return sum(((x & twice >> lag).bit_count() & 1) << lag for lag in range(length // 2))


def _space(shape: Shape) -> tuple[int, list[int]]:
    """The skeleton when every free sign is +1, and what negating each adds to it."""
    start, changes = 0, [0] * shape.free
    for place, (variable, sign) in enumerate(zip(shape.variables, shape.signs, strict=True)):
        start ^= (sign < 0) << place % shape.length
        if variable != CONSTANT:
            changes[variable] ^= 1 << place % shape.length
    return start, changes


def _within_a_state(row: Shape, below: int) -> list[int]:
    """A basis of the differences between the skeletons of two lifts of one compression of a whole sequence."""
    if row.components == 1:
        return []
    owners, changes = level_of(row, below, None).owners, _space(row)[1]
    bundle_of = {variable: abs(owner) for variable, owner in zip(row.variables, owners, strict=True)}
    # Lifts differ in an even number of the signs of each bundle; a sign that cancels out is in none.
    first = {0: 0}
    return basis_of(change ^ first.setdefault(bundle_of[variable], change) for variable, change in enumerate(changes))


class SkeletonSpace(NamedTuple):
    """The solutions of the linear equations on a skeleton."""

    basis: list[int]
    start: int
    offset: int  # what the two skeletons' PAFs add up to at the start
    modulus: list[tuple[int, int]]
    pivots: list[tuple[int, int]]

    def origin(self, total: int) -> int:
        """One solution, if the PAFs must add up to `total`."""
        return reduced((reduced((total ^ self.offset, 0), self.modulus)[0], self.start), self.pivots)[1]


def possible_skeletons(shape: Shape, lone: Shape, lone_row: Shape, below: int) -> SkeletonSpace | None:
    """Each skeleton of the shape in a pair is as good as one in that space, if any is.

    Two skeletons are as good as each other when they have one compression to l/2 and one autocorrelation. None unless
    the first implies the second, and the lone sequence's compression to `below` entries decides its autocorrelation.
    """
    length, half = shape.length, shape.length // 2
    paf = cache(partial(skeleton_paf, length))

    def polar(x: int, y: int) -> int:
        return paf(x ^ y) ^ paf(x) ^ paf(y)

    def never_matter(start: int, changes: list[int], among: list[int]) -> bool:
        return all(paf(start ^ x) == paf(start) and not any(polar(x, y) for y in among) for x in changes)

    (start, changes), (lone_start, lone_changes) = ((x, basis_of(xs)) for x, xs in map(_space, (shape, lone)))
    pivots, unseen = eliminate((x >> half ^ x & (1 << half) - 1, x) for x in changes)
    if not never_matter(start, unseen, changes):
        return None
    if not never_matter(lone_start, _within_a_state(lone_row, below), lone_changes):
        return None

    # The equations are linear modulo the values of the polar form, and of all that the lone sequence can change.
    seen = [x for _, x in pivots]
    unknown = [polar(x, y) for xs in (seen, lone_changes) for x, y in combinations(xs, 2)]
    unknown += [paf(lone_start ^ x) ^ paf(lone_start) for x in lone_changes]
    modulus = [(value, 0) for value in basis_of(unknown)]
    pivots, free = eliminate((reduced((paf(start ^ x) ^ paf(start), 0), modulus)[0], x) for x in seen)
    return (
        SkeletonSpace(free, start, paf(lone_start) ^ paf(start), modulus, pivots)
        if len(free) <= MAX_FREE_BITS
        else None
    )
