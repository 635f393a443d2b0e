"""Draw a pair to plant. It is an array of signs, indexed by sequence, component and position."""

import numpy as np

from qlp.algebra.sequences import Array, Pair, compressed, to_words
from qlp.analysis.alternation import leans_back
from qlp.analysis.drawing import draw, power
from qlp.analysis.rows import Row
from qlp.constants import NORM_BITS
from qlp.planning.plans import Plan

_POOL = 128  # sequences to choose from, when a pair should touch a bound
_ATTEMPTS = 50


def as_pair(signs: Array) -> Pair:
    """The pair as digit words."""
    return Pair(*to_words(np.array([0, 1, 3, 2])[2 * (signs[:, 0] < 0) + (signs[:, 1] < 0)]))


def row_of(row: Row, sequences: Array) -> Array:
    """The row's components, from those of its sequence. Leading axes are kept."""
    sources = {source: sign * sequences[..., t, :] for t, source, sign in reversed(row.components)}
    return np.roll(np.stack([sources[source] for source in sorted(sources)], axis=-2), -row.shift, axis=-1)


def _touching(plan: Plan, pools: list[Array], rng: np.random.Generator) -> list[int]:
    """From each pool, the member that leaves one row, or one side of the join, nearly all of a PSD or of a norm."""
    analysis = plan.analysis
    rung = plan.rungs[rng.choice([r for r, rung in enumerate(plan.rungs) if rung.step.sieves] or [0])]
    sides = [*analysis.sides, *((k,) for k in range(len(analysis.rows)))]
    carrying, by_norm = sides[rng.integers(len(sides))], not rung.frequencies or rng.random() < 0.2
    frequency = 0 if by_norm else rng.choice(rung.frequencies)
    shares = [np.ones((2, len(pool))) for pool in pools]  # of the other rows, and of those that carry
    for k, row in enumerate(analysis.rows):
        short = compressed(row_of(row, pools[row.sequence]), rung.length)
        share = (short**2).sum(axis=(1, 2)) if by_norm else power(short)[:, frequency]
        shares[row.sequence][int(k in carrying)] += row.kind.weight * share
    # A sequence with no other row need not carry the most, only much: real pairs have no spikes.
    most = 2 * analysis.problem.equation.psd_total + 1  # never 0, since it divides
    return [int(np.argmin(others / np.minimum(own, most))) for others, own in shares]


def _keys_can_hold(plan: Plan, signs: Array) -> bool:
    """Aims need the rows' total norm to fit in a key, which the planner has checked for that of a true pair."""
    for rung, aim in zip(plan.rungs, plan.aims, strict=True):
        norm = int((rung.lags.fold(compressed(signs, rung.length)) ** 2).sum())
        if aim and norm >> rung.shifts[0] >> NORM_BITS:
            return False
    return True


def planted_pair(plan: Plan, seed: int) -> Array | None:
    """A pair from the plan's space, or None if none could be drawn. Two in three are chosen to touch a bound."""
    rng = np.random.default_rng(seed)
    touches = rng.random() < 2 / 3
    for _ in range(_ATTEMPTS):
        pools = [draw(shape, _POOL if touches else 4, rng) for shape in plan.analysis.shapes]
        if not all(map(len, pools)):
            if touches:
                return None
            touches = True  # a larger pool may have members
            continue
        choices = _touching(plan, pools, rng) if touches else [0, 0]
        signs = np.array([pool[n] for pool, n in zip(pools, choices, strict=True)])
        if _keys_can_hold(plan, signs) and not leans_back(signs, plan.analysis.lean_lengths):
            return signs
    return None
