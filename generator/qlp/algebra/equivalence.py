"""Equivalence of pairs.

Each sequence may be shifted, multiplied by i, or reversed and conjugated: that makes its *orbit*. Both may
also be decimated by one unit, or swapped: that makes the pair's *class*.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from operator import itemgetter

import numpy as np

from qlp.algebra.numbers import UNITS, Gaussian, units_modulo
from qlp.algebra.sequences import Array, Pair, as_pairs, batches, conjugate, times_unit, to_digits, to_words, total

Orbits = set[tuple[str, str]]  # a class, as `class_orbits` gives it
_WINDOW = 16  # digits in a 32-bit integer
_BATCH = 1 << 17  # entries handled at once: they stay in cache


def _least_of_orbits(digits: Array) -> Array:
    """For each row, the member of its orbit that starts with 0 and has the least differences x[j+1] - x[j].

    Differences ignore a factor i and are reversed by reversing and conjugating, so this is their least rotation
    in either direction.
    """
    count, length = digits.shape
    columns = np.ascontiguousarray(digits.T)
    forward = (np.roll(columns, -1, axis=0) - columns) & 3
    steps = np.stack([forward, forward[::-1]])  # direction, position, row
    windows: Array = steps[:, np.arange(length + _WINDOW - 1) % length]
    for width, dtype in ((1, np.uint8), (2, np.uint8), (4, np.uint16), (8, np.uint32)):
        windows = np.multiply(windows[:, :-width], 4**width, dtype=dtype) + windows[:, width:]
    least = windows == windows.min(axis=(0, 1))
    for offset in range(_WINDOW, length, _WINDOW):
        tied = np.flatnonzero(least.sum(axis=(0, 1), dtype=np.uint16 if length < 1 << 15 else np.uint32) > 1)
        if not len(tied):
            break
        later = np.where(least[:, :, tied], np.roll(windows[:, :, tied], -offset, axis=1), np.uint32(4**_WINDOW - 1))
        least[:, :, tied] &= later == later.min(axis=(0, 1))
    direction, start = np.divmod(least.reshape(2 * length, count).argmax(axis=0), length)
    doubled = np.concatenate([steps, steps], axis=1)[direction, :, np.arange(count)]
    chosen = np.lib.stride_tricks.sliding_window_view(doubled, length, axis=1)[np.arange(count), start]
    return np.asarray((np.cumsum(chosen, axis=1, dtype=np.uint8) - chosen) & 3)


def _decimated_orbits(pairs: Sequence[Pair]) -> list[list[tuple[str, str]]]:
    """For pairs of one length: the orbits of A and B under each decimation, each orbit named by a member."""
    length = pairs[0].length
    digits = to_digits([word for pair in pairs for word in (pair.a, pair.b)])
    units = np.array(units_modulo(length))
    orbits: list[list[tuple[str, str]]] = [[] for _ in pairs]
    step = max(1, _BATCH // digits.size)
    for start in range(0, len(units), step):
        positions = np.outer(units[start : start + step], np.arange(length)) % length
        words = to_words(_least_of_orbits(digits[:, positions].reshape(-1, length)))
        size = len(positions)
        for k, found in enumerate(orbits):
            at = 2 * k * size
            found += zip(words[at : at + size], words[at + size : at + 2 * size], strict=True)
    return orbits


def representatives(pairs: Sequence[Pair]) -> list[Pair]:
    """The representative of each pair's class: two pairs are equivalent exactly when theirs are equal."""
    pairs = as_pairs(pairs)
    result = list(pairs)
    for batch in batches(pairs, _BATCH // 2):
        for index, orbits in zip(batch, _decimated_orbits([pairs[k] for k in batch]), strict=True):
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


def count_classes(pairs: Sequence[Pair]) -> int:
    """The number of equivalence classes among the pairs."""
    distinct = distinct_orbits(as_pairs(pairs))
    if len({pair.length for pair in distinct}) == len(distinct):
        return len(distinct)
    return len(set(representatives(distinct)))


def orbits_of_classes(pairs: Sequence[Pair]) -> list[Orbits]:
    """`class_orbits` of many pairs of one length, which is quicker than one by one."""
    return [{*orbits, *((b, a) for a, b in orbits)} for orbits in _decimated_orbits(pairs)] if pairs else []


def class_orbits(pair: Pair) -> Orbits:
    """The pair's class as a disjoint union of products of two orbits, each orbit named by a member."""
    return orbits_of_classes([pair])[0]


@cache
def _turns(own: Gaussian, wanted: Gaussian | None) -> list[tuple[bool, int]]:
    """Each way to reverse and conjugate or not, and multiply by a power of i, that takes one sum to the other."""
    choices = product((False, True), range(4))
    return [(flip, power) for flip, power in choices if (own.conj() if flip else own) * UNITS[power] == wanted]


def turns_with_sum(word: str, wanted: Gaussian | None) -> list[str]:
    """Words whose shifts are the members of this word's orbit that add up to that. Two may be shifts of each other."""
    turns = _turns(total(word), wanted)
    return [times_unit(conjugate(word[::-1]) if flip else word, power) for flip, power in turns]


@cache
def _slices(length: int) -> Callable[[str], tuple[str, ...]]:
    return itemgetter(*(slice(k, k + length) for k in range(length + 1)))


def all_shifts(words: Iterable[str]) -> set[str]:
    """Every shift of every word."""
    return set().union(*(_slices(len(word))(2 * word) for word in words))


def orbit_with_sum(word: str, wanted: Gaussian | None) -> set[str]:
    """The members of the word's orbit whose entries add up to that."""
    return all_shifts(turns_with_sum(word, wanted))


def count_shifts(word: str) -> int:
    """The number of different shifts of a word."""
    return (2 * word).index(word, 1)


def least_shift(word: str) -> str:
    """It starts with a longest run of the least digit."""
    twice, length = 2 * word, len(word)
    run = digit = "0" if "0" in word else min(word)
    while run + digit in twice:
        run += digit
    least, start = word, twice.find(run)
    while 0 <= start < length:
        least, start = min(least, twice[start : start + length]), twice.find(run, start + 1)
    return least
