"""Fit the constants of generator/qlp/planning/fitted.py, and write them there.

    python benchmarks/fit_costs.py                  all of them
    python benchmarks/fit_costs.py solve solution   only these, as when the work of one step has changed

Each search that searches.py gives for fitting is sampled on the ladders that the model likes best. The constants are
then moved until the operations that the model gives are nearest to those sampled, rung by rung. It takes ten minutes.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from searches import searches

from qlp.algebra.sequences import Array
from qlp.analysis.sums import cases_of
from qlp.codegen.kernel import StopFlag
from qlp.planning.fitted import FITTED, Constants
from qlp.planning.ladders import Ladder, possible_ladders
from qlp.planning.traffic import RungCost
from qlp.tune.model import CostModel
from qlp.tune.prepare import compiled
from qlp.tune.sampling import refined

NAMES = sys.argv[1:] or list(asdict(FITTED))
LADDERS, SAMPLES, ROUNDS = 5, 2e9, 4
LEAST_WORK, MOST_WORK = 3e8, 1e14
SMALL_PART = 20  # an account that has under one part in so many of a search's work matters little


@dataclass(frozen=True)
class Sample:
    """A ladder, and the costs that were sampled on it."""

    model: CostModel
    ladder: Ladder
    rungs: tuple[RungCost, ...]


def samples() -> Iterator[Sample]:
    """Those that are not unsure, and neither trivial nor hopeless."""
    for problem in searches(held_out=False):
        cases, stop = cases_of(problem), StopFlag()
        for case in cases.searched[:1]:
            model, left = CostModel(case), [ladder for ladder in possible_ladders(case) if ladder.steps[0].is_sampled]
            for _ in range(min(LADDERS, len(left))):
                left.remove(ladder := model.cheapest(left))
                if LEAST_WORK < model.effort(ladder).operations < MOST_WORK:
                    estimate = refined(*compiled(cases, 0, ladder, stop), model.rungs(ladder), SAMPLES, stop)
                    print(problem.title, ladder, f"{sum(rung.total for rung in estimate.rungs):.2g}", flush=True)
                    if estimate.least is None:
                        yield Sample(model, ladder, estimate.rungs)


def _accounts(rungs: tuple[RungCost, ...]) -> Array:
    return np.array([rung.nodes * work for rung in rungs for work in (*rung.listing, sum(rung.sides), rung.matching)])


def errors(every: list[Sample], logarithms: Array) -> Array:
    """With these constants: the logarithm of the model's error in the work of each search, and in each account."""
    vars(FITTED).update(zip(NAMES, np.exp(logarithms).tolist(), strict=True))
    for sample in every:
        sample.model.climb.cache_clear()
    found: list[float] = []
    for sample in every:
        modelled, sampled = _accounts(tuple(sample.model.rungs(sample.ladder))), _accounts(sample.rungs)
        small = sampled.sum() / SMALL_PART
        found += [2 * np.log(modelled.sum() / sampled.sum()), *np.log((modelled + small) / (sampled + small))]
    return np.array(found)


def main() -> None:
    """Gauss and Newton's method, with less weight for large errors, and a pull back to the present constants."""
    start, every = np.log([getattr(FITTED, name) for name in NAMES]), list(samples())
    logarithms, directions = start, np.eye(len(start))
    for _ in range(ROUNDS):
        now = errors(every, logarithms)
        print(f"{len(every)} samples: the loss is {np.sqrt(1 + now**2).sum() - len(now):.1f}", flush=True)
        weights = (1 + now**2) ** -0.25
        slopes = np.array([weights * (errors(every, logarithms + 0.02 * own) - now) / 0.02 for own in directions])
        step = np.linalg.solve(slopes @ slopes.T + directions, slopes @ (weights * now) + logarithms - start)
        logarithms = logarithms - np.clip(step, -0.7, 0.7)
    path = Path(inspect.getfile(Constants))
    text = path.read_text()
    for name, value in zip(NAMES, np.exp(logarithms), strict=True):
        text = re.sub(rf"(?<= {name}: float = )\S+", f"{float(f'{value:.2g}'):g}", text)
    path.write_text(text)


if __name__ == "__main__":
    main()
