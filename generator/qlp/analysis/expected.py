"""How many pairs to expect. A heuristic: it ranks searches, and nothing is ever pruned or called empty by it."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from math import exp, expm1, gcd, inf, log, prod

import numpy as np

from qlp.algebra.numbers import divisors
from qlp.algebra.sequences import Array
from qlp.analysis.alternation import kept_modulations
from qlp.analysis.case import Analysis
from qlp.analysis.density import Model, log_members, model_of, paf_vectors
from qlp.analysis.drawing import draw, power
from qlp.analysis.normal import Shape
from qlp.analysis.sums import Cases, cases_of
from qlp.analysis.symmetry import Embeddings

_MEMBERS = 1500  # drawn of each sequence: their couples count the solutions of short compressions
_TELLING = 8  # so many bunches of couples must be expected to fit, for their count to correct the model
_MANY_ORBITS = 20  # what a chance of 1, or all but 1, is taken to stand for


class CannotTell(Exception):
    """The model does not apply."""


@dataclass(frozen=True)
class Expectation:
    """Pairs come in orbits under the problem's symmetries, and an orbit may hold several classes."""

    pairs: float
    classes: float
    orbits: float  # of the pairs with no further symmetry, whereas the other counts allow for all

    @property
    def chance(self) -> float:
        """That of a pair with no more symmetry than the problem asks for, if their orbits come at random."""
        return -expm1(-self.orbits)

    def __str__(self) -> str:
        pairs, classes = (
            f"{float(f'{n:.2g}'):,.0f}" if 10 <= n < 1e9 else f"{n:.2g}" for n in (self.pairs, self.classes)
        )
        chance = "over 99%" if self.chance > 0.99 else f"{100 * self.chance:.2g}%"
        return f"{pairs} pairs in {classes} classes; the chance of a pair with no further symmetry is {chance}"


def orbits_at(chance: float) -> float:
    """The orbits that give this chance."""
    return -log(max(1 - chance, exp(-_MANY_ORBITS)))


@lru_cache(256)
def _psds(shape: Shape) -> Array:
    """Twice the PSDs of random members."""
    members = draw(shape, _MEMBERS, np.random.default_rng(shape.free))
    if len(members) < _MEMBERS / 10:
        raise CannotTell
    return power(members)


def _log_correction_at(model: Model, psds: list[Array], level: int) -> float | None:
    """By how much more often the compressions to `level` entries fit than the model says, if enough should to tell."""
    couples = prod(map(len, psds))
    if (log_expected := log(couples) + model.odds(level).chance) < log(_TELLING):
        return None
    first, second = (paf_vectors(own, level) for own in psds)
    have, want = (Counter(map(bytes, own)) for own in (first, paf_vectors(model.target, level) - second))
    # Couples that fit come in bunches, as large as the number of members that share a PAF.
    bunch = max(sum(count**2 for count in own.values()) / own.total() for own in (have, want))
    found = sum(count * want[paf] for paf, count in have.items())
    return log(found + bunch / 100) - log_expected if log_expected > log(_TELLING * bunch) else None


def _log_correction(model: Model, psds: list[Array]) -> float:
    """Short compressions take too few values to be Gaussian, and may have no solution. So count theirs."""
    used, total = 1, 0.0
    for level in reversed(divisors(model.length)[1:]):
        if gcd(level, used) == 1 and level < 40 and (correction := _log_correction_at(model, psds, level)) is not None:
            used, total = used * level, total + correction
    return total


@lru_cache(256)
def _images(shape: Shape) -> int:
    """How many different images a typical member has under the maps that keep the shape and the PAF."""
    j, maps = np.arange(shape.length), list(Embeddings(shape).maps())
    members = draw(shape, 8, np.random.default_rng(0))
    images = (
        np.stack([sign * members[:, t, (m.multiplier * j + m.shift) % shape.length] for t, sign in m.action], 1)
        for m in maps
    )
    return len({image.tobytes() for image in images})


def _expectation_of(case: Analysis) -> Expectation:
    problem, psds = case.problem, [_psds(shape) for shape in case.shapes]
    length, varies = problem.length, np.min([np.ptp(own, axis=0) for own in psds], axis=0) > 1e-6
    if any(varies[f] for f in case.spectra[0].targets) or problem.a.unknowns() & problem.b.unknowns() or problem.links:
        raise CannotTell
    model = model_of(problem.equation, case.shapes)
    chance = model.odds(length).chance
    chance += _log_correction(model, psds) if chance > -inf else 0
    pairs = exp(min(sum(map(log_members, case.shapes)) + min(chance, 0), 690))
    # Decimations that always keep both PSDs give nothing that the maps of each sequence do not.
    some = np.concatenate([own[:4] for own in psds])
    decimations = len(case.units) / sum(np.allclose(some, some[:, np.arange(length) * h % length]) for h in case.units)
    in_class = prod(map(_images, case.shapes)) * decimations * (2 if case.shapes[0] == case.shapes[1] else 1)
    moved = [row for row in case.rows if row.is_half and not row.kind.mated]
    whole = [shape for k, shape in enumerate(case.shapes) if all(row.sequence != k for row in moved)]
    orders = sum(all(e[k] == k or not row.kind.mated for k, row in enumerate(case.rows)) for e in case.exchanges)
    in_orbit = prod(map(_images, [*whole, *(row.kind.shape for row in moved)])) * decimations * orders
    orbits = pairs / max(in_orbit, in_class)
    # The model misses pairs with more structure than the config asks for: about the square root of its own orbits.
    pairs += orbits**0.5 * max(in_orbit, in_class)
    return Expectation(pairs, pairs / in_class, orbits)


def expectation(cases: Cases) -> Expectation | None:
    """None if the heuristic cannot tell: for PSD targets, links, unknowns in both seeds, or too long a lattice."""
    if cases.without:  # the symmetries that a search is told to ignore are there all the same
        return expectation(cases_of(cases.problem))
    try:
        each = [_expectation_of(case) for case in cases.searched]
    except (CannotTell, np.linalg.LinAlgError):
        return None
    is_once = cases.problem.equation.counts_one_choice_of_sums
    counts = [1 if is_once else cases.stands_for[case.sums] for case in cases.searched]
    modulations = len(kept_modulations(cases.problem))  # they join classes of different cases
    return Expectation(
        sum(count * own.pairs for count, own in zip(counts, each, strict=True)),
        sum(own.classes for own in each) / modulations,
        sum(own.orbits for own in each) / modulations,
    )
