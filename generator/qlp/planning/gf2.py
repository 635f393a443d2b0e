"""Linear algebra over GF(2), on integers as vectors of bits."""

from collections.abc import Iterable


def eliminate(columns: Iterable[tuple[int, int]]) -> tuple[list[tuple[int, int]], list[int]]:
    """Gaussian elimination on the first of each pair, the second following: the pivots, and what follows each 0."""
    pivots: list[tuple[int, int]] = []
    idle = []
    for column in columns:
        value, follower = reduced(column, pivots)
        if value:
            pivots.append((value, follower))
        elif follower:
            idle.append(follower)
    return pivots, idle


def reduced(column: tuple[int, int], pivots: list[tuple[int, int]]) -> tuple[int, int]:
    """What the pivots leave of a column."""
    value, follower = column
    for pivot, other in pivots:
        if value ^ pivot < value:
            value, follower = value ^ pivot, follower ^ other
    return value, follower


def basis_of(vectors: Iterable[int]) -> list[int]:
    """A basis of their span."""
    return [value for value, _ in eliminate((vector, 0) for vector in vectors)[0]]
