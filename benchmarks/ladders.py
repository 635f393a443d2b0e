"""Hold the ladder that qlp chooses against others, on searches that the cost model was not fitted to.

    python benchmarks/ladders.py

The rivals are the model's next choices, and the chosen lengths with other steps or with a rung left out. Each is
sampled as by `qlp plan`, and the one that looks best is run, on one core.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from searches import searches

import qlp
from qlp.analysis.case import Analysis
from qlp.analysis.sums import cases_of
from qlp.exploring.ranking import modelled_seconds
from qlp.planning.ladders import Ladder, possible_ladders
from qlp.planning.strategies.join import JOIN
from qlp.planning.strategies.signs import SIGNS
from qlp.planning.strategies.stream import STREAM
from qlp.tune.model import CostModel, best_ladders
from qlp.tune.widening import widened

SEARCHES, NEXT_CHOICES, FACTOR = 20, 5, 2
LEAST_SECONDS, MOST_SECONDS = 4, 45  # by the model


def rivals(case: Analysis, chosen: Ladder) -> Iterator[str]:
    """Some may not be ladders of this case at all."""
    model, left = CostModel(case), [own for own in possible_ladders(case) if own != chosen]
    for _ in range(min(NEXT_CHOICES, len(left))):
        left.remove(best := model.cheapest(left))
        yield str(best)
    lengths = chosen.lengths
    top = {lengths[-1]: SIGNS} if chosen.steps[-1].solves else {}
    yield str(Ladder.of(lengths))
    for length in lengths[:-1]:
        yield str(Ladder.of(lengths, JOIN, top | {length: STREAM}))
    for skipped in lengths[: -1 - len(top)]:
        yield str(Ladder.of([own for own in lengths if own != skipped], JOIN, top))


def core_seconds(problem: qlp.Problem, ladder: str, limit: float) -> float:
    """A search that reaches the limit is scaled up from its progress."""
    result = qlp.search(problem, ladder=ladder, jobs=1, time_limit=limit, checkpoint=False)
    return result.core_seconds / result.gained if result.gained else float("inf")


def loss(problem: qlp.Problem) -> float:
    """Print a search's row, and return how many times as long the chosen ladder takes as the best rival."""
    case = widened(cases_of(problem)).searched[0]
    chosen, planned = best_ladders([case])[0], {}
    for rival in set(rivals(case, chosen)) - {str(chosen)}:
        with suppress(qlp.QlpError):
            planned[rival] = qlp.plan(problem, ladder=rival, jobs=1).fields()["likely_seconds"]
    taken = core_seconds(problem, str(chosen), MOST_SECONDS)
    hopeful = [rival for rival in sorted(planned, key=lambda own: planned[own])[:1] if planned[rival] < 3 * taken + 3]
    best, name = min(
        ((core_seconds(problem, own, min(taken + 3, MOST_SECONDS)), own) for own in hopeful),
        default=(float("inf"), "none"),
    )
    print(f"{problem.title}: {chosen} {taken:.1f} s; of {len(planned)} rivals, {name} {best:.1f} s", flush=True)
    return taken / best


def main() -> int:
    """The exit code is 1 if some rival is over twice as fast."""

    def suits(problem: qlp.Problem) -> bool:
        cases = widened(cases_of(problem))
        return len(cases.searched) == 1 and LEAST_SECONDS < modelled_seconds(cases) < MOST_SECONDS

    losses = [loss(problem) for problem in islice(filter(suits, searches(held_out=True)), SEARCHES)]
    print(f"{len(losses)} searches: at worst, the chosen ladder takes {max(losses):.2f} times as long as a rival")
    return int(max(losses) > FACTOR)


if __name__ == "__main__":
    raise SystemExit(main())
