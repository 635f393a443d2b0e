"""Check what the kernel reports, and sort it into classes."""

from collections.abc import Iterator

from qlp.algebra.equivalence import orbit_pairs, orbits_of_classes
from qlp.algebra.sequences import Pair, to_digits, verify_all
from qlp.config.members import Members, Summary
from qlp.config.problem import Problem

_AT_ONCE = 32  # pairs; some of them may turn out to be of one class
_MOST_SEEN = 1 << 20  # choices of two orbits: some 250 MB


class Collector:
    """Turns the kernel's words into the classes that meet the problem. To save time, it skips those seen lately."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._members = problem, Members(problem)
        self._seen: set[str] = set()  # for every class, each of its choices of two orbits

    def classes(self, words: bytes) -> Iterator[Summary | None]:
        """For each new class its least member and the count of members, or None if none meets the problem."""
        if not words:
            return
        if len(self._seen) > _MOST_SEEN:
            self._seen.clear()
        problem = self._problem
        reported = orbit_pairs(to_digits([words.decode()]).reshape(-1, problem.length))
        new = [Pair(a, b) for a, b in sorted(reported) if a + b not in self._seen]
        for pair, verdict in zip(new, verify_all(new, problem.paf_sum), strict=True):
            if not verdict:
                raise AssertionError(f"the kernel reported {pair}, which is {verdict}")
        for start in range(0, len(new), _AT_ONCE):
            unseen = [pair for pair in new[start : start + _AT_ONCE] if pair.a + pair.b not in self._seen]
            classes = []
            for pair, orbits in zip(unseen, orbits_of_classes(unseen, problem.paf_sum, problem.is_binary), strict=True):
                if pair.a + pair.b not in self._seen:
                    self._seen.update(a + b for a, b in orbits if a <= b)
                    classes.append(orbits)
            yield from self._members.summaries(classes)
