"""PAF, PSD and compressions as numpy arrays, for any way of writing a sequence of Gaussian integers."""

from numbers import Integral
from typing import Any

import numpy as np

from qlp.algebra import sequences
from qlp.algebra.sequences import VALUES, Array, Pair, as_word, compressed, numbers_in, to_digits, values_of
from qlp.errors import QlpError, expect

_MOST_NORM = 2**53  # a float holds every integer up to this, and no PAF exceeds the norm


def _gaussian_integers(sequence: Any) -> Array:
    given = np.array(numbers_in(sequence, "the sequence", "Gaussian integers", takes_text=True))
    if not (np.abs(given) ** 2).sum() < _MOST_NORM:
        raise QlpError("the squares of the entries must add up to less than 2^53, for the result to be exact")
    is_fraction = np.abs(given - given.round()) > 1e-9
    if is_fraction.any():
        j = is_fraction.argmax()
        raise QlpError(f"entry {j} of the sequence is {given[j]:g}, which is not a Gaussian integer")
    return np.asarray(given.round())


def _values(given: Any) -> Array:
    """One row for a sequence, and two for a Pair: integers if all are real, else complex."""
    pair = getattr(given, "pair", given)
    if isinstance(pair, Pair):
        values = VALUES[to_digits(list(pair))]
    else:
        values = values_of(as_word(given)) if isinstance(given, str) else _gaussian_integers(given)
    return np.asarray(values if values.imag.any() else values.real.astype(np.int64))


def paf(sequence: Any) -> Array:
    """PAF(x, t), the sum of x[j] conj(x[j+t]), at every lag t from 0: exact, and integers if the entries are."""
    values = _values(sequence)
    re, im = sequences.autocorrelations(*sequences.parts_of(np.atleast_2d(values)), values.shape[-1])
    return np.asarray(re + 1j * im if np.iscomplexobj(values) else re).reshape(values.shape)


def psd(sequence: Any) -> Array:
    """PSD(x, s), the squared modulus of the sum of x[j] exp(2 pi i j s / l), at every s from 0: in floating point."""
    values = _values(sequence)
    return np.asarray(np.abs(np.fft.ifft(values) * values.shape[-1]) ** 2)


def compress(sequence: Any, length: int) -> Array:
    """The compression with `length` entries, as a seed states it: entry j is x[j] + x[j+length] + ..."""
    expect(length, Integral, "length", "an integer")
    values = _values(sequence)
    if length < 1 or values.shape[-1] % length:
        raise QlpError(f"the length {length} of a compression must divide the sequence's, {values.shape[-1]}")
    return compressed(values, length)
