"""Check what the kernel reports, and sort it into classes."""

from collections.abc import Iterator

from qlp.algebra.equivalence import distinct_orbits, representatives
from qlp.algebra.sequences import Pair, verify_all
from qlp.config.members import Members
from qlp.config.problem import Problem


class Collector:
    """Turns the kernel's words into the classes that meet the problem and have not been seen before."""

    def __init__(self, problem: Problem) -> None:
        self._length, self._members = problem.length, Members(problem)
        self._seen: set[Pair] = set()

    def classes(self, words: bytes) -> Iterator[tuple[Pair, int] | None]:
        """For each new class its least member and the count of members, or None if none meets the problem."""
        text, n = words.decode(), self._length
        pairs = [Pair(text[at : at + n], text[at + n : at + 2 * n]) for at in range(0, len(text), 2 * n)]
        distinct = distinct_orbits(pairs)
        for pair, verdict in zip(distinct, verify_all(distinct), strict=True):
            if not verdict:
                raise AssertionError(f"the kernel reported {pair}, which is {verdict}")
        for representative in representatives(distinct):
            if representative not in self._seen:
                self._seen.add(representative)
                yield self._members.summary(representative)
