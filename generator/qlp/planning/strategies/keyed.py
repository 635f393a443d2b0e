"""A keyed stream: which rows have supports, the key that a support decides, and what the step costs.

It could search the families of the supports and the aims too, but was 15 to 200 times slower there.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from math import log
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.constants import KEY_BITS, MATCH_CUT, NUMBER_BITS
from qlp.planning.bundles import Flip, Level, level_of
from qlp.planning.counting import amount
from qlp.planning.cutting import MOST_WORK, Cutting, Sides, power_of_two
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import Rung
from qlp.planning.step import Code, Step
from qlp.planning.strategies import join, stream
from qlp.planning.strategies.stream import STREAM
from qlp.planning.traffic import RungCost, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

# Rules can leave a key with no bit. A long search is then one unit, split by rows, and each part lists the other again.
_ONE_UNIT, _RELISTED = 3e10, 8
_HOPELESS = 1e18  # operations: beyond that, the key is not worth working out
_SCANS = 12  # a unit has about this many times the work of its scan
_FILES = (*stream.FILES, "gf2/quadratic.c", "strategies/signings.c", "strategies/keyed.c")


class Flips(NamedTuple):
    """Those of one kind of row. The first `bits` each have a bit in a support; keyed.h has the rest."""

    flips: tuple[Flip, ...]  # -1 stands for a second bundle that is lacking
    bits: int
    constant: int
    linear: list[int]
    polar: list[list[int]]


class KeyTable(NamedTuple):
    """Bit n of a key is bit `shift` of forms[n] times the weighted PAF: of a real part, an imaginary part, or both."""

    forms: Array
    shift: int
    rests: Array  # what the two rows' lower bits leave of the totals, for each form
    sources: list[list[int]]  # for each decimation, where it takes each bit from
    flips: tuple[Flips, ...]  # for each kind of row

    def total(self, excess: Array | None = None) -> int:
        """The exclusive or of the two rows' keys, if their PAFs add up to so much more than a pair's."""
        return int(_packed((self.rests + (0 if excess is None else self.forms @ excess)) >> self.shift & 1))


def _packed(bits: Array) -> Array:
    return np.asarray(bits @ (1 << np.arange(bits.shape[-1])))


def _flips(level: Level) -> list[Flip] | None:
    """Those with a bit first; or None, if the row's supports cannot decide a key."""
    is_even = [not (vector % 2).any() for vector in level.vectors]
    halves = all(bundle.size == 2 or (bundle.size == 1 and is_even[b]) for b, bundle in enumerate(level.bundles))
    flips = level.flips() if level.is_whole or halves else None
    return flips and sorted(flips, key=lambda flip: not level.is_a_choice(flip))


def _count_bits(level: Level) -> int:
    return 0 if _flips(level) is None else len(level.choices())


def can_key(analysis: Analysis, length: int) -> bool:
    """Whether a first rung of this length can be a keyed stream."""
    whole = analysis.problem.length
    if whole not in (length, 2 * length) or "keyed" in analysis.without or not stream.can_stream(analysis, 0, length):
        return False
    levels = [level_of(kind.shape, length, None) for kind in analysis.kinds]
    return all(_flips(level) is not None for level in levels) and any(map(_count_bits, levels))


def _forms(rung: Rung, is_whole: bool) -> Array:
    """By part and lag, from 1: the sums of entries of the PAF of which a support decides a bit."""
    units = np.eye(rung.lags.count, dtype=np.int64).reshape(-1, rung.lags.real, rung.lags.count)[:, 1:]
    return units.sum(axis=0, keepdims=True) if is_whole else units


def _some_pafs(rung: Rung, level: Level, flips: list[Flip], bits: int) -> Array:
    """Those of a lift of each support that has at most two bits set, the fewest first."""
    supports = [support for size in range(3) for support in combinations(range(bits), size)]
    states = np.tile([bundle.size % 2 for bundle in level.bundles] + [1], (len(supports), 1))
    for state, support in zip(states, supports, strict=True):
        for c in support:
            state[flips[c][-1]] = 2 if len(flips[c]) == 1 else -1
    return rung.lags.of(np.tensordot(states, level.vectors, axes=1))


def _quadratic(flips: list[Flip], bits: int, keys: list[int]) -> Flips:
    """From the keys of the supports of `_some_pafs`."""
    constant, linear = keys[0], [key ^ keys[0] for key in keys[1 : bits + 1]]
    polar = [[0] * bits for _ in range(bits)]
    for (i, j), key in zip(combinations(range(bits), 2), keys[bits + 1 :], strict=True):
        polar[i][j] = polar[j][i] = key ^ constant ^ linear[i] ^ linear[j]
    return Flips(tuple((*flip, -1)[:2] for flip in flips), bits, constant, linear, polar)


def key_table_of(analysis: Analysis, rung: Rung) -> KeyTable:
    """The tables of a rung for which `can_key` holds."""
    length, levels = analysis.problem.length, rung.levels
    shift = 3 if all(kind.shape.components == 1 for kind in analysis.kinds) else 2
    flips, bits = [_flips(level) or [] for level in levels], list(map(_count_bits, levels))
    forms = _forms(rung, rung.length == length)
    values = [
        np.tensordot(kind.weight * _some_pafs(rung, levels[k], flips[k], bits[k]), forms, axes=(1, 2))
        for k, kind in enumerate(analysis.kinds)
    ]
    every = np.concatenate(values) >> shift & 1  # indexed by support, part and lag

    def standing_for(part: int, lag: int) -> tuple[int, int]:
        """The first part and lag that have the same bit as these in every support."""
        own = every[:, part, min(lag % rung.length, -lag % rung.length) - 1]
        first_part, first_lag = np.argwhere((every == own[:, None, None]).all(axis=0))[0].tolist()
        return first_part, first_lag + 1

    # A key takes whole orbits of those bits, so that each decimation permutes it.
    chosen: list[tuple[int, int]] = []
    for part, lag in dict.fromkeys(standing_for(part, t + 1) for part, t in np.ndindex(*forms.shape[:2])):
        if (part, lag) not in chosen and np.ptp(every[:, part, lag - 1]):
            orbit = sorted({standing_for(part, h * lag) for h in analysis.decimations})
            chosen += orbit if len(chosen) + len(orbit) <= KEY_BITS else []
    sources = [[chosen.index(standing_for(part, h * lag)) for part, lag in chosen] for h in analysis.decimations]
    at = tuple(np.array([(part, lag - 1) for part, lag in chosen], dtype=np.int64).reshape(-1, 2).T)
    lower = sum(values[analysis.kind_of(k)][0][at] % (1 << shift) for k in (0, 1))
    keys = [_packed(own[:, at[0], at[1]] >> shift & 1).tolist() for own in values]
    rests = forms[at] @ np.array(rung.totals) - lower
    return KeyTable(forms[at], shift, rests, sources, tuple(map(_quadratic, flips, bits, keys)))


def cost(traffic: Traffic) -> RungCost:
    """Each support is tabulated, and each lift tested. The first side is the scan, which each part repeats."""
    analysis, length = traffic.counts.analysis, traffic.above.length
    listing, scan = [], 0.0
    for row, own in zip(analysis.rows, traffic.lists, strict=True):
        every = amount(_count_bits(level_of(row.kind.shape, length, None)) * log(2))
        supports = min(every / own.maps, own.lifts + 1)
        tables = supports * (30 + (own.lifts / supports / own.share) ** 0.5) * (8 + own.width)
        listing.append(
            every * (20 + 80 / traffic.new_decimations)
            + FITTED.keyed_table * tables
            + FITTED.keyed_lift * own.lifts * (4 + own.width)
            + FITTED.keyed_stored * own.passed * (150 + own.width)
        )
        scan += every / 12
    if _ONE_UNIT < sum(listing) < _HOPELESS and not len(key_table_of(analysis, traffic.rung).forms):
        listing = [_RELISTED * work for work in listing]
    matching = stream.matching_work(traffic, decimations=1)  # few keys are fixed by any other
    return traffic.cost([0.0, 0.0], listing, (scan, 0), matching)


def _cut(sides: Sides, cost: RungCost, above: float, unit: float) -> Cutting:
    """Each part of the keys scans all the supports again, and repeats nothing else."""
    scan = cost.sides[0]
    rest = min(cost.each - scan + cost.children * above, MOST_WORK)
    parts = power_of_two(rest / max(unit, _SCANS * scan), cost.match_parts)
    return Cutting({MATCH_CUT: parts}, rest + parts * scan)


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    return r == 0 and can_key(analysis, ladder.lengths[0]) and STREAM.applies(analysis, ladder, r)


def _words(plan: Plan, r: int) -> list[str]:
    first, *others = STREAM.words(plan, r)
    support = "imaginary" if plan.rungs[r].length == plan.analysis.problem.length else "not 0"
    return [first, f"keyed: first choose which entries are {support}, and stream each key of those on its own", *others]


KEYED: Step = replace(
    STREAM,
    name="keyed",
    shares_table=False,
    mark="k",
    applies=_applies,
    needs="a first rung of length l/2, or l if a row is quaternary; two rows that are whole sequences, "
    f'with at most 2^{NUMBER_BITS} states; and no other letter than "s"',
    with_tables=lambda plan, r: replace(
        STREAM.with_tables(plan, r), key_table=key_table_of(plan.analysis, plan.rungs[r])
    ),
    rules=lambda plan, r: ["keyed", *STREAM.rules(plan, r)],
    words=_words,
    code=lambda plan, r: Code("climb_keyed", None, "enumerate_keyed", _FILES, "strategies/keyed.h"),
    cost=cost,
    is_sampled=False,  # a fair sample needs many whole keys, and the model counts it well
    pace=1.0,
    match_parts=lambda plan, r: 1 << len(plan.key_table.forms) if plan.key_table else 1,
    cut=_cut,
    split=join.split,
    is_split_first=True,
)
