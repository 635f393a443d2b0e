"""Hadamard matrices from Legendre pairs, as arrays of digits: k stands for i^k."""

import numpy as np

from qlp.algebra.numbers import ONE, UNITS, Gaussian
from qlp.algebra.sequences import IMAGINARY, REAL, Array, Pair, times_unit, to_digits, total, verify
from qlp.errors import NoPairError, QlpError

MAX_ORDER = 4100


def normalise(pair: Pair) -> Pair:
    """An equivalent Legendre pair whose sums are 1 and 1 (odd length) or 0 and 1+i (even length)."""

    def with_sum(word: str, wanted: Gaussian) -> str:
        return times_unit(word, [total(word) * unit for unit in UNITS].index(wanted))

    if pair.length % 2:
        return Pair(with_sum(pair.a, ONE), with_sum(pair.b, ONE))
    a, b = (pair.b, pair.a) if total(pair.a) else (pair.a, pair.b)
    return Pair(a, with_sum(b, Gaussian(1, 1)))


def is_hadamard(matrix: Array) -> bool:
    """Whether H times its conjugate transpose is n times the identity.

    The products are taken in single precision, which is exact here: every partial sum is an integer below 2^24.
    """
    re, im = REAL[matrix].astype(np.float32), IMAGINARY[matrix].astype(np.float32)
    gram = re @ re.T
    if im.any():
        gram += im @ im.T
        cross = im @ re.T
        if not np.array_equal(cross, cross.T):
            return False
    return np.array_equal(gram, len(matrix) * np.eye(len(matrix), dtype=np.float32))


def _bordered(pair: Pair) -> Array:
    """The array of Kotsireas and Winterhof's theorem 1 for a normalised pair."""
    length = pair.length
    offsets = (np.arange(length) - np.arange(length)[:, None]) % length
    a, b = (row[offsets] for row in to_digits([pair.a, pair.b]).astype(np.int8))
    corner = np.array([[2, 2], [2, 0]] if length % 2 else [[2, 1], [3, 0]], dtype=np.int8)
    border = np.repeat(np.array([[0, 0], [0, 2]], dtype=np.int8), length, axis=1)
    return np.asarray(np.block([[corner, border], [border.T, np.block([[a, b], [-b.T, 2 - a.T]])]]) % 4)


def hadamard(pair: Pair, binary: bool = False) -> Array:
    """The checked Hadamard matrix of order 2l+2; with `binary`, one of +1 and -1, of order 4l+4 if it must be."""
    order = (2 * pair.length + 2) * (2 if binary and not pair.is_binary else 1)
    if order > MAX_ORDER:
        raise QlpError(f"the matrix would have order {order}; the limit is {MAX_ORDER}")
    if not (verdict := verify(pair)):
        raise NoPairError(str(verdict))
    matrix = _bordered(normalise(pair))
    if order > len(matrix):
        x, y = REAL[matrix], IMAGINARY[matrix]
        matrix = (1 - np.block([[x + y, x - y], [y - x, x + y]])).astype(np.int8)
    if not is_hadamard(matrix):
        raise AssertionError("a verified pair gave a matrix that is not Hadamard")
    return matrix
