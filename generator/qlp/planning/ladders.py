"""Ladders of compressions: how they are written, and which there are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import gcd

from qlp.algebra.numbers import factorise
from qlp.analysis.case import Analysis
from qlp.config.problem import Problem
from qlp.errors import QlpError
from qlp.planning.rungs import fits_in_words
from qlp.planning.step import Step
from qlp.planning.strategies.aims import AIM, AIM_LEAD
from qlp.planning.strategies.join import JOIN, LEAD
from qlp.planning.strategies.keyed import KEYED
from qlp.planning.strategies.signs import SIGNS
from qlp.planning.strategies.stream import STREAM
from qlp.planning.strategies.supports import SUPPORTS

STEPS = (JOIN, LEAD, AIM, AIM_LEAD, STREAM, KEYED, SUPPORTS, SIGNS)  # of ladders that cost the same, the first wins
SMALL = 21  # rows with no more free signs than this on a side of the join are listed in one rung
_SPELLING = re.compile(r"([a-z]*)((?:[ ,]*[0-9]{1,8}(?![0-9])(?:[ ,]*[a-z])?)+)[ ,]*")


@dataclass(frozen=True)
class Ladder:
    """The lengths of the compressions, each dividing the next and ending in l, and the step that reaches each."""

    rungs: tuple[tuple[int, Step], ...]

    @staticmethod
    def of(lengths: Sequence[int], opening: Step = JOIN, marked: Mapping[int, Step] | None = None) -> "Ladder":
        """The ladder that a step opens, with other steps at the marked lengths."""
        assert opening.spread
        return Ladder(tuple((length, (marked or {}).get(length, step)) for length, step in opening.spread(lengths)))

    @property
    def lengths(self) -> tuple[int, ...]:
        """The different lengths, rising."""
        return tuple(dict.fromkeys(length for length, _ in self.rungs))

    @property
    def steps(self) -> list[Step]:
        """That of each rung."""
        return [step for _, step in self.rungs]

    def below(self, r: int) -> int:
        """The length from which rung r starts: 0 for the first."""
        return self.rungs[r - 1][0] if r else 0

    def __str__(self) -> str:
        first = self.steps[0]
        lengths = (f"{length}{'' if step.spread else step.mark}" for length, step in dict(self.rungs).items())
        return (first.mark if first.spread else "") + ",".join(lengths)


def parse_ladder(text: str, analysis: Analysis) -> Ladder:
    """The ladder written as `str` writes it, such as 19,38,76s."""

    def demand(condition: object, words: str) -> None:
        if not condition:
            raise QlpError(f'ladder "{text}": {words}')

    def step_with(mark: str, opens: bool) -> Step:
        steps = [step for step in STEPS if sorted(step.mark) == sorted(mark) and bool(step.spread) == opens]
        demand(steps, f'"{mark}" cannot stand {"before the lengths" if opens else "after a length"}')
        return steps[0]

    match = _SPELLING.fullmatch(text.strip())
    opening, words = (match[1], re.findall(r"([0-9]+)[ ,]*([a-z]?)", match[2])) if match else ("", [])
    lengths = [int(word) for word, _ in words]
    ends = lengths and 0 not in lengths and lengths[-1] == analysis.problem.length
    demand(
        ends and not any(b % a or a == b for a, b in pairwise(lengths)),
        f"list lengths that each divide the next and end in {analysis.problem.length}",
    )
    demand(fits_in_words(analysis, lengths[0]), f"at this PAF sum, length {lengths[0]} is too short for a rung")
    marked = {int(word): step_with(mark, opens=False) for word, mark in words if mark}
    ladder = Ladder.of(lengths, step_with(opening, opens=True), marked)
    demand(not opening or lengths[0] not in marked, f'"{opening}" chooses the first step, so that length takes no mark')
    for r, step in enumerate(ladder.steps):
        demand(step.applies(analysis, ladder, r), f'"{step.mark}" needs {step.needs}')
    return ladder


def chains(analysis: Analysis, length: int) -> Iterator[tuple[int, ...]]:
    """Every chain of divisors that ends in the length. It may start anywhere, and each later step is a prime."""
    if fits_in_words(analysis, length):
        yield (length,)
        for prime in factorise(length).keys() - {length}:
            yield from ((*chain, length) for chain in chains(analysis, length // prime))


def is_small(analysis: Analysis) -> bool:
    """Whether even one rung would take far less time than compiling it."""
    return all(sum(analysis.rows[k].kind.shape.free for k in side) <= SMALL for side in analysis.sides)


def _ladders_through(analysis: Analysis, lengths: tuple[int, ...]) -> Iterator[Ladder]:
    """Each solves for signs at the top if it can. A stream is tried where the lists are longest: first, or last."""
    top = {lengths[-1]: SIGNS}
    if not SIGNS.applies(analysis, Ladder.of(lengths, JOIN, top), len(lengths) - 1):
        top = {}
    for step in STEPS:
        if step.spread:
            candidates = [(Ladder.of(lengths, step, top), 0)]
        else:
            places = () if step.solves else dict.fromkeys([0, len(lengths) - len(top) - 1])
            candidates = [(Ladder.of(lengths, JOIN, top | {lengths[r]: step}), r) for r in places]
        for ladder, r in candidates:
            if step.is_worth_trying(analysis, ladder) and step.applies(analysis, ladder, r):
                yield ladder


def _passes_by_a_seed(problem: Problem, lengths: Sequence[int]) -> bool:
    """Whether the config states the compressions to some length, and the chain goes above that from a shorter one.

    The stated ones are a better start, since they leave fewer lifts. The model can miss that by a factor of thousands.
    """
    a, b = ([len(seed) for seed in own.seeds if all(e and not e.terms for e in seed)] for own in (problem.a, problem.b))
    stated = {gcd(*both) for both in product(a, b)}
    return any(below < m < above and m % below and not above % m for below, above in pairwise(lengths) for m in stated)


def possible_ladders(analysis: Analysis) -> Iterator[Ladder]:
    """Those that the cost model chooses from, in no order of merit."""
    if is_small(analysis) and not analysis.has_mates:
        yield Ladder.of([analysis.problem.length])
        return
    for lengths in sorted(chains(analysis, analysis.problem.length)):
        if not _passes_by_a_seed(analysis.problem, lengths):
            yield from _ladders_through(analysis, lengths)
