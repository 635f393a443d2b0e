"""Sequences over {1, i, -1, -i} as digit words, with their exact autocorrelations."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd, lcm
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qlp.algebra.numbers import Gaussian, factorise
from qlp.errors import QlpError

MAX_LENGTH = 20_000  # of a pair that is read or constructed: checking one takes l^2 steps
Array = NDArray[Any]
REAL = np.array([1, 0, -1, 0], dtype=np.int32)
IMAGINARY = np.array([0, 1, 0, -1], dtype=np.int32)
_ROTATIONS = [str.maketrans("0123", "0123"[k:] + "0123"[:k]) for k in range(4)]
_LEGENDRE = Gaussian(-2)
_CONJUGATION = str.maketrans("13", "31")


@dataclass(frozen=True, order=True, slots=True)
class Pair:
    """Two digit words of one length, digit k standing for i^k. `verify` says whether they are a Legendre pair."""

    a: str
    b: str

    def __post_init__(self) -> None:
        for word in (self.a, self.b):
            if not word or word.strip("0123"):
                raise QlpError(f"{word[:40]!r} is not a word in the digits 0, 1, 2, 3")
        if len(self.a) != len(self.b):
            raise QlpError(f"A has length {len(self.a)} but B has length {len(self.b)}")

    @property
    def length(self) -> int:
        """The length of each sequence."""
        return len(self.a)

    @property
    def is_binary(self) -> bool:
        """Whether every entry is 1 or -1."""
        return not (self.a + self.b).strip("02")


@dataclass(frozen=True)
class Verdict:
    """True for a Legendre pair; otherwise it holds the first lag that fails and the PAF sum there."""

    lag: int | None = None
    value: Gaussian = _LEGENDRE

    def __bool__(self) -> bool:
        return self.lag is None

    def __str__(self) -> str:
        if self:
            return "a Legendre pair"
        return f"not a Legendre pair: at lag {self.lag} the autocorrelations add up to {self.value}, not -2"


def to_digits(words: Sequence[str]) -> Array:
    """Words of one length as the rows of an array."""
    return (np.frombuffer("".join(words).encode(), dtype=np.uint8) - ord("0")).reshape(len(words), -1)


def to_words(digits: Array) -> list[str]:
    """The rows of an array as words."""
    text, length = (digits.astype(np.uint8) + ord("0")).tobytes().decode(), digits.shape[-1]
    return [text[start : start + length] for start in range(0, len(text), length)]


def times_unit(word: str, power: int) -> str:
    """The word multiplied by i^power."""
    return word.translate(_ROTATIONS[power % 4])


def conjugate(word: str) -> str:
    """The word with every entry conjugated."""
    return word.translate(_CONJUGATION)


def total(word: str) -> Gaussian:
    """The sum of the entries."""
    return Gaussian(word.count("0") - word.count("2"), word.count("1") - word.count("3"))


def compression(word: str, length: int) -> list[Gaussian]:
    """The compression with `length` entries: entry j is x[j] + x[j+length] + ..."""
    return [total(word[j::length]) for j in range(length)]


def autocorrelations(digits: Array, lags: int) -> tuple[Array, Array]:
    """Real and imaginary parts of PAF(x, t) = sum of x[j] conj(x[j+t]) for t < lags, for each row x."""
    re, im = REAL[digits], IMAGINARY[digits]

    def correlate(x: Array, y: Array) -> Array:
        shifted = sliding_window_view(np.concatenate([y, y], axis=1), y.shape[1], axis=1)[:, :lags]
        return np.asarray(np.einsum("nj,ntj->nt", x, shifted))

    return correlate(re, re) + correlate(im, im), correlate(im, re) - correlate(re, im)


def paf(word: str) -> list[Gaussian]:
    """The periodic autocorrelation at every lag."""
    re, im = autocorrelations(to_digits([word]), len(word))
    return [Gaussian(a, b) for a, b in zip(re[0].tolist(), im[0].tolist(), strict=True)]


def psd(word: str) -> list[float]:
    """The power spectral density at every frequency, in floating point: for display only."""
    digits = to_digits([word])[0]
    return [float(v) for v in np.abs(np.fft.ifft(REAL[digits] + 1j * IMAGINARY[digits]) * len(word)) ** 2]


def integer_psds(word: str, frequencies: Sequence[int]) -> list[int | None]:
    """PSD(x, s) for each frequency s, exactly, or None where it is no integer.

    The PSD is a polynomial in a primitive n-th root of unity z. Such a polynomial vanishes at z exactly
    when its product with 1 - z^(n/p), for every prime p of n, vanishes modulo z^n - 1.
    """
    length = len(word)
    (re,), (im,) = autocorrelations(to_digits([word]), length)
    values: list[int | None] = []
    for s in frequencies:
        n = lcm(4, length // gcd(s, length))
        exponents = -np.arange(length) * (s * n // length)
        both = np.zeros((2, n), dtype=np.int64)  # the PSD, and the number 1
        np.add.at(both[0], exponents % n, re)
        np.add.at(both[0], (exponents + n // 4) % n, im)
        both[1, 0] = 1
        for prime in factorise(n):
            both -= np.roll(both, n // prime, axis=1)
        value = int(both[0, 0] // both[1, 0])
        values.append(value if np.array_equal(both[0], value * both[1]) else None)
    return values


def batches(pairs: Sequence[Pair], entries: int) -> list[list[int]]:
    """Indices of the pairs, in groups of one length with about `entries` entries each."""
    by_length: dict[int, list[int]] = {}
    for index, pair in enumerate(pairs):
        by_length.setdefault(pair.length, []).append(index)
    sizes = {length: max(1, entries // length) for length in by_length}
    return [
        indices[start : start + sizes[length]]
        for length, indices in by_length.items()
        for start in range(0, len(indices), sizes[length])
    ]


def verify_all(pairs: Sequence[Pair]) -> list[Verdict]:
    """Check each pair against the definition, in integer arithmetic."""
    verdicts = [Verdict()] * len(pairs)
    for batch in batches(pairs, 1 << 16):
        digits = to_digits([word for k in batch for word in (pairs[k].a, pairs[k].b)])
        # PAF(x, -t) is the conjugate of PAF(x, t), so half the lags decide.
        re, im = (part[0::2] + part[1::2] for part in autocorrelations(digits, digits.shape[1] // 2 + 1))
        wrong = (re != -2) | (im != 0)
        wrong[:, 0] = False
        for row in np.flatnonzero(wrong.any(axis=1)):
            lag = int(wrong[row].argmax())
            verdicts[batch[row]] = Verdict(lag, Gaussian(int(re[row, lag]), int(im[row, lag])))
    return verdicts


def verify(pair: Pair) -> Verdict:
    """Check one pair against the definition, in integer arithmetic."""
    return verify_all([pair])[0]
