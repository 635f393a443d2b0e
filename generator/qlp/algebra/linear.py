"""Exact linear algebra on sparse vectors of integers."""

from collections.abc import Hashable, Iterable, Sequence
from math import gcd
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
Vector = dict[Key, int]  # the entries that are not 0
Pivots = Sequence[tuple[Key, dict[Key, int]]]  # each vector is 0 at the keys of those before it


def _combination(a: int, first: Vector[Key], b: int, second: Vector[Key]) -> Vector[Key]:
    entries = ((key, a * first.get(key, 0) + b * second.get(key, 0)) for key in first | second)
    return {key: value for key, value in entries if value}


def eliminated(vector: Vector[Key], pivots: Pivots[Key]) -> Vector[Key]:
    """A multiple of the vector, less multiples of the pivots, that is 0 at their keys."""
    for key, pivot in pivots:
        if key in vector:
            vector = _combination(pivot[key], vector, -vector[key], pivot)
            common = gcd(*vector.values())
            vector = {key: value // common for key, value in vector.items()}
    return vector


def echelon(vectors: Iterable[Vector[Key]], keys: Iterable[Key]) -> tuple[Pivots[Key], list[Vector[Key]]]:
    """Other vectors that span the same lattice: pivots at some of the keys, and the rest, which are 0 at them all."""
    pivots, rest = [], list(vectors)
    for key in keys:
        having = [vector for vector in rest if key in vector]
        rest = [vector for vector in rest if key not in vector]
        while len(having) > 1:  # Euclid's algorithm
            having.sort(key=lambda vector: abs(vector[key]))
            smaller = [remainder(vector, [(key, having[0])]) for vector in having[1:]]
            rest += [vector for vector in smaller if key not in vector]
            having[1:] = [vector for vector in smaller if key in vector]
        pivots += [(key, vector) for vector in having]
    return pivots, rest


def remainder(vector: Vector[Key], pivots: Pivots[Key]) -> Vector[Key]:
    """The vector modulo the lattice of the pivots. Two vectors have the same one just if they differ by a member."""
    for key, pivot in pivots:
        if quotient := vector.get(key, 0) // pivot[key]:
            vector = _combination(1, vector, -quotient, pivot)
    return vector
