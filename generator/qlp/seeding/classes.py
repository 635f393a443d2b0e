"""The equivalences of pairs, as they act on their compressions.

A *turn* of one sequence is a shift, a multiple or a reversal with conjugation, or any of those together: its turns make
its orbit. A *pair map* acts on both: it decimates them, and perhaps modulates or swaps them.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qlp.algebra.equation import Equation
from qlp.algebra.formulas import Entries
from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import VALUES, Array

Compressions = tuple[Entries, Entries]  # of A and B
_OFFSET = 1 << 10  # more than any entry, so that the parts of a code are positive
_BATCH = 1 << 22  # entries handled at once


class PairMap(NamedTuple):
    """Entry j of each sequence becomes i^(kj) x[hj]."""

    h: int
    k: int
    swaps: bool

    def of(self, values: Array) -> Array:
        """The image of each sequence, along the last axis."""
        j = np.arange(values.shape[-1])
        return np.asarray(values[..., self.h * j % len(j)] * VALUES[self.k * j % 4])


@cache
def pair_maps(equation: Equation, entries: int) -> list[PairMap]:
    """All, the identity first. A modulation acts on a compression only if its period divides the length of that."""
    modulations = [k for k in equation.modulations if k * entries % 4 == 0]
    return [PairMap(h, k, swaps) for swaps, k, h in product((False, True), modulations, units_modulo(entries))]


def unshifted_turns(values: Array) -> Array:
    """The eight of each sequence, on a new last axis but one."""
    mirrored = np.roll(values[..., ::-1], 1, axis=-1).conj()
    return np.concatenate([own[..., None, :] * VALUES[:, None] for own in (values, mirrored)], axis=-2)


def as_entries(rows: Array) -> list[Entries]:
    """The rows of an array."""
    return list(map(tuple, rows.tolist()))


def _codes(values: Array) -> Array:
    """Numbers whose bytes are in the order of the entries: by real parts, and then by imaginary parts."""
    return np.asarray((values.real + _OFFSET) * 2 * _OFFSET + values.imag + _OFFSET).astype(">u4")


def _words(codes: Array) -> Array:
    """Each sequence of codes as one item, which numpy can sort."""
    return np.ascontiguousarray(codes, ">u4").view(f"S{4 * codes.shape[-1]}")[..., 0]


def distinct(rows: Array) -> tuple[Array, Array]:
    """The different rows, rising; and the number of each row among them."""
    _, firsts, numbers = np.unique(_words(_codes(rows)), return_index=True, return_inverse=True)
    return rows[firsts], numbers


def _batches(rows: Array, entries_for_each: int) -> Iterator[Array]:
    step = max(_BATCH // entries_for_each, 1)
    return (rows[start : start + step] for start in range(0, len(rows), step))


def greatest_turns(rows: Array) -> Array:
    """For each row, the greatest member of its orbit."""
    length, found = rows.shape[1], [rows[:0]]
    for batch in _batches(rows, 8 * length**2):
        turns = unshifted_turns(batch)
        shifted = sliding_window_view(np.tile(_codes(turns), 2), length, axis=2)[:, :, :length]
        turn, shift = np.divmod(_words(shifted).reshape(len(batch), -1).argmax(axis=1), length)
        found.append(
            turns[np.arange(len(batch))[:, None], turn[:, None], (shift[:, None] + np.arange(length)) % length]
        )
    return np.concatenate(found)


def representatives(seeds: Array, equation: Equation) -> Iterator[Compressions]:
    """The greatest member of each one's class. The seeds are indexed by seed, sequence and entry."""
    length = seeds.shape[2]
    maps = [pair_map for pair_map in pair_maps(equation, length) if not pair_map.swaps]
    for batch in _batches(seeds, 16 * length * len(maps)):
        images, of_image = distinct(np.stack([pair_map.of(batch) for pair_map in maps], axis=1).reshape(-1, length))
        orbits, of_orbit = distinct(greatest_turns(images))
        less, greater = np.sort(of_orbit[of_image].reshape(len(batch), len(maps), 2)).transpose(2, 0, 1)
        for both in np.unique((greater * len(orbits) + less).max(axis=1)).tolist():
            a, b = as_entries(orbits[list(divmod(both, len(orbits)))])
            yield a, b
