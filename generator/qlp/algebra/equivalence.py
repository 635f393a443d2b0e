"""Equivalence of pairs.

Each sequence may be shifted, multiplied by i, or reversed and conjugated: that makes its *orbit*. Both may
also be decimated by one unit, or swapped: that makes the pair's *class*. At PAF sum 0, both may also be *modulated*:
entry j is multiplied by i^(kj), where 4 divides kl.
"""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qlp.algebra.equation import LEGENDRE, Equation, paf_sum_of
from qlp.algebra.numbers import Gaussian, units_modulo
from qlp.algebra.sequences import (
    IMAGINARY,
    REAL,
    VALUES,
    Array,
    Pair,
    as_pairs,
    batches,
    to_digits,
    to_words,
)

Orbits = set[tuple[str, str]]  # a class, as `class_orbits` gives it
_WINDOW = 16  # digits in a 32-bit integer
_BATCH = 1 << 17  # entries handled at once: they stay in cache


def _least_rotations(words: Array) -> Array:
    """For each column, the least rotation of any of its words, as a row. The axes are word, position and column."""
    choices, length, count = words.shape
    windows: Array = words[:, np.arange(length + _WINDOW - 1) % length]
    for width, dtype in ((1, np.uint8), (2, np.uint8), (4, np.uint16), (8, np.uint32)):
        windows = np.multiply(windows[:, :-width], 4**width, dtype=dtype) + windows[:, width:]
    least = windows == windows.min(axis=(0, 1))
    for offset in range(_WINDOW, length, _WINDOW):
        tied = np.flatnonzero(least.sum(axis=(0, 1), dtype=np.uint16 if length < 1 << 15 else np.uint32) > 1)
        if not len(tied):
            break
        later = np.where(least[:, :, tied], np.roll(windows[:, :, tied], -offset, axis=1), np.uint32(4**_WINDOW - 1))
        least[:, :, tied] &= later == later.min(axis=(0, 1))
    choice, start = np.divmod(least.reshape(choices * length, count).argmax(axis=0), length)
    doubled = np.concatenate([words, words], axis=1)[choice, :, np.arange(count)]
    return np.asarray(sliding_window_view(doubled, length, axis=1)[np.arange(count), start])


def _least_of_orbits(digits: Array) -> Array:
    """For each row, the member of its orbit that starts with 0 and has the least differences x[j+1] - x[j].

    Differences ignore a factor i and are reversed by reversing and conjugating, so this is their least rotation
    in either direction.
    """
    columns = np.ascontiguousarray(digits.T)
    forward = (np.roll(columns, -1, axis=0) - columns) & 3
    steps = _least_rotations(np.stack([forward, forward[::-1]]))
    return np.asarray((np.cumsum(steps, axis=1, dtype=np.uint8) - steps) & 3)


def _moved_orbits(pairs: Sequence[Pair], paf_sum: int, binary: bool = False) -> list[list[tuple[str, str]]]:
    """For pairs of one length: the orbits of A and B under each decimation and modulation, each named by a member.

    With `binary`, only under those that keep a binary pair binary.
    """
    length = pairs[0].length
    digits = to_digits([word for pair in pairs for word in (pair.a, pair.b)])
    modulations = [k for k in Equation(length, paf_sum).modulations if not (binary and k % 2)]
    # A binary sequence has the orbit of its reversal, so there -h does what h does.
    units = [h for h in units_modulo(length) if not (binary and length > 2 and 2 * h > length)]
    moves = np.array(list(product(units, modulations)))
    orbits: list[list[tuple[str, str]]] = [[] for _ in pairs]
    step, j = max(1, _BATCH // digits.size), np.arange(length)
    for start in range(0, len(moves), step):
        h, k = moves[start : start + step].T
        moved = (digits[:, np.outer(h, j) % length] + (np.outer(k, j) % 4).astype(np.uint8)) & 3
        words, size = to_words(_least_of_orbits(moved.reshape(-1, length))), len(h)
        for n, found in enumerate(orbits):
            at = 2 * n * size
            found += zip(words[at : at + size], words[at + size : at + 2 * size], strict=True)
    return orbits


def representatives(pairs: Sequence[Pair], *, paf_sum: int | None = None) -> list[Pair]:
    """The representative of each pair's class: two pairs are equivalent exactly when theirs are equal."""
    paf_sum, pairs = paf_sum_of(pairs, paf_sum), as_pairs(pairs)
    result = list(pairs)
    for batch in batches(pairs, _BATCH // 2):
        for index, orbits in zip(batch, _moved_orbits([pairs[k] for k in batch], paf_sum), strict=True):
            result[index] = Pair(*min((a, b) if a < b else (b, a) for a, b in orbits))
    return result


def orbit_pairs(digits: Array) -> set[tuple[str, str]]:
    """For rows that are A, B, A, B, ...: each choice of two orbits among them, named by members, the less first."""
    step = max(2, _BATCH // digits.shape[1] // 2 * 2)
    words = [word for at in range(0, len(digits), step) for word in to_words(_least_of_orbits(digits[at : at + step]))]
    return {(a, b) if a < b else (b, a) for a, b in zip(words[0::2], words[1::2], strict=True)}


def distinct_orbits(pairs: Sequence[Pair]) -> list[Pair]:
    """One pair for each choice of two orbits among the pairs: a quick way to thin out equivalent ones."""
    found: set[tuple[str, str]] = set()
    for batch in batches(pairs, _BATCH // 2):
        found |= orbit_pairs(to_digits([word for k in batch for word in (pairs[k].a, pairs[k].b)]))
    return [Pair(*two) for two in sorted(found)]


def count_classes(pairs: Sequence[Pair], *, paf_sum: int | None = None) -> int:
    """The number of equivalence classes among the pairs."""
    paf_sum, distinct = paf_sum_of(pairs, paf_sum), distinct_orbits(as_pairs(pairs))
    if len({pair.length for pair in distinct}) == len(distinct):
        return len(distinct)
    return len(set(representatives(distinct, paf_sum=paf_sum)))


def orbits_of_classes(pairs: Sequence[Pair], paf_sum: int = LEGENDRE, binary: bool = False) -> list[Orbits]:
    """`class_orbits` of many pairs of one length, which is quicker than one by one.

    With `binary`, the pairs must be binary, and orbits with no binary member are left out.
    """
    moved = _moved_orbits(pairs, paf_sum, binary) if pairs else []
    return [{*orbits, *((b, a) for a, b in orbits)} for orbits in moved]


def class_orbits(pair: Pair, paf_sum: int = LEGENDRE) -> Orbits:
    """The pair's class as a disjoint union of products of two orbits, each orbit named by a member."""
    return orbits_of_classes([pair], paf_sum)[0]


def turns(digits: Array, wanted: Gaussian | None, binary: bool) -> tuple[Array, Array]:
    """The multiples and conjugate reversals of the rows that have that sum, or any; and the row of each.

    Their shifts are the members of the rows' orbits with that sum. With `binary`, only the binary ones are given.
    """
    fits = np.ones((len(digits), 2, 4), dtype=bool)  # for each row, reversed or not, and each power of i
    if wanted is not None:
        sums = REAL[digits].sum(axis=1) + 1j * IMAGINARY[digits].sum(axis=1)
        fits &= np.stack([sums, sums.conj()], axis=1)[:, :, None] * VALUES == complex(wanted)
    if binary:  # a real row takes the powers 0 and 2, and an imaginary row the others
        odd = (digits & 1).sum(axis=1)
        fits &= odd[:, None, None] == np.arange(4) % 2 * digits.shape[1]
    rows, reversals, powers = np.nonzero(fits)
    both = np.stack([digits, 4 - digits[:, ::-1]])
    return (both[reversals, rows] + powers[:, None].astype(np.uint8)) & 3, rows


def all_shifts(words: Iterable[str]) -> set[str]:
    """Every shift of every word."""
    return {word[k:] + word[:k] for word in words for k in range(len(word))}


def count_shifts(word: str) -> int:
    """The number of different shifts of a word."""
    return (2 * word).index(word, 1)


def least_shifts(digits: Array) -> Array:
    """The least shift of each row."""
    return _least_rotations(np.ascontiguousarray(digits.T)[None])
