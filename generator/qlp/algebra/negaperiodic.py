"""Negaperiodic Golay pairs of length 2t, for odd t. They are the quaternary pairs of length t with PAF sum 0."""

from typing import Any

import numpy as np

from qlp.algebra.equation import COMPLEMENTARY
from qlp.algebra.sequences import Pair, to_digits, to_words, verify
from qlp.errors import NoPairError, QlpError


def is_negaperiodic(pair: Pair) -> bool:
    """Whether it is binary, and its negaperiodic autocorrelations add up to 0 at every lag but 0."""
    sums = sum(np.correlate(np.concatenate([z, -z]), z)[1 : len(z)] for z in pair.values)
    return pair.is_binary and not np.any(sums)


def negaperiodic(pair: Any) -> Pair:
    """The checked negaperiodic Golay pair z[j] = Re((1+i) i^j x[j]), of a pair of odd length with PAF sum 0."""
    pair = Pair(pair)
    if pair.length % 2 == 0:
        raise QlpError(f"only a pair of odd length is a negaperiodic Golay pair, and this one has length {pair.length}")
    if not (verdict := verify(pair, paf_sum=COMPLEMENTARY)):
        raise NoPairError(f"a negaperiodic Golay pair needs the PAF sum 0, and this is {verdict}")
    powers = (np.tile(to_digits(list(pair)), 2) + np.arange(2 * pair.length)) % 4
    image = Pair(*to_words(np.array([0, 2, 2, 0])[powers]))
    if not is_negaperiodic(image):
        raise AssertionError("a verified pair gave no negaperiodic Golay pair")
    return image


def from_negaperiodic(pair: Pair) -> Pair:
    """The reverse, with no check."""
    half, signs = pair.length // 2, pair.values
    j = np.arange(half)
    # z[j] is the real part of (1+i) i^j x[j], and z[j+t] that of i^t times the same number.
    turned = signs[:, :half] + 1j * signs[:, half:] * (1 if half % 4 == 3 else -1)
    return Pair(*(turned / (1 + 1j) * np.array([1, -1j, -1, 1j])[j % 4]))
