"""The index of a lattice of small integer vectors, by elimination modulo prime powers.

A Hermite form gives the same, but takes a second in 90 dimensions, and a plan needs several.
"""

from collections.abc import Iterable
from math import gcd, log

import numpy as np

from qlp.algebra.sequences import Array


def independent_columns(vectors: Array) -> Array:
    """The numbers of the columns that are no combination of earlier ones."""
    count = vectors.shape[1]
    basis, found = np.zeros((count, len(vectors))), list[int]()
    for number, column in enumerate(vectors.T.astype(float)):
        rest = column - (basis[: len(found)] @ column) @ basis[: len(found)]
        if (size := float(rest @ rest)) > 1e-9 * max(float(column @ column), 1):
            basis[len(found)] = rest / size**0.5
            found.append(number)
    return np.array(found, dtype=int)


def _steps_modulo(rows: Array, prime: int) -> tuple[list[int], bool]:
    modulus = prime ** int(log(1 << 30, prime))  # products fit in 64 bits
    rows, steps, is_inside = rows % modulus, [], True
    while rows.shape[1]:
        divisors = np.gcd(rows[:-1, 0], modulus)
        pivot = rows[int(divisors.argmin())]
        steps.append(step := gcd(int(pivot[0]), modulus))
        is_inside &= not rows[-1, 0] % step
        factors = rows[:, 0] // step * pow(int(pivot[0]) // step, -1, modulus // step) % modulus
        rows = (rows[:, 1:] - np.outer(factors, pivot[1:])) % modulus
    return steps, is_inside


def lattice_steps(vectors: Array, point: Array, primes: Iterable[int]) -> tuple[Array, bool]:
    """For the lattice that the rows span: its steps, and whether it holds the point. The columns are independent.

    Step k is the least value in column k among the vectors that are 0 before it, so the steps multiply to the index.
    Only these primes are looked at.
    """
    rows = np.concatenate([vectors, [point]]).astype(np.int64)
    steps, is_inside = np.ones(vectors.shape[1], dtype=np.int64), True
    for prime in primes:
        own, fits = _steps_modulo(rows, prime)
        steps, is_inside = steps * np.array(own, dtype=np.int64), is_inside and fits
    return steps, is_inside
