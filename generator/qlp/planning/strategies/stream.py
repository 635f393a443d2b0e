"""Streaming one long list past another: exact transforms modulo a prime, for a fingerprint that decimation keeps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import lcm, log2, prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qlp.algebra.numbers import is_prime, primitive_root
from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.symmetry import Embeddings, Map
from qlp.constants import MATCH_CUT, MAX_CUT, NUMBER_BITS
from qlp.planning.bundles import level_of
from qlp.planning.cutting import MOST_WORK, SPLIT_PARTS, UNIT, Cuts, Cutting, Sides, power_of_two
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import MAX_STREAM_TAILS, Rung
from qlp.planning.step import Code, Step
from qlp.planning.strategies.join import JOIN, LISTING_FILES, listing_words
from qlp.planning.strategies.second import second_cut_for
from qlp.planning.traffic import Listing, RungCost, Spent, Traffic

if TYPE_CHECKING:
    from qlp.planning.ladders import Ladder
    from qlp.planning.plans import Plan

_PRIMES = range(1 << 11, 1 << 14)  # large enough that PSDs seldom collide, and small enough for products in 32 bits
_SMALL_TABLE = 1 << 17  # entries: it fits in any memory, so the model need not look for a second compression
_UNIT = 4 * UNIT  # each part of a stream's side makes its bitmaps again
_TABLE_ITEMS, _TABLE_WORK = 2e9, 4e12  # a longer table is cut, or a dearer one: 20 GiB, and about half a core-hour
FILES = (*LISTING_FILES, "strategies/sieve.c", "strategies/bitmaps.c", "strategies/sizes.c", "strategies/stream.c")


class Stream(NamedTuple):
    """For each kind of row: a table indexed by bundle, conjugation and frequency; and one map for each decimation."""

    prime: int
    tables: tuple[Array, ...]
    maps: tuple[tuple[Map, ...], ...]


def prime_for(length: int) -> int | None:
    """A prime modulo which there are l-th and fourth roots of unity."""
    order = lcm(4, length)
    return next((p for p in _PRIMES[(1 - _PRIMES.start) % order :: order] if is_prime(p)), None)


def can_stream(analysis: Analysis, below: int, length: int) -> bool:
    """Whether the rung from `below` entries (0 for none) to `length` has two rows whose lifts can be numbered."""
    if len(analysis.rows) != 2 or "stream" in analysis.without or length < 3 or not prime_for(length):
        return False
    shapes = (kind.shape for kind in analysis.kinds)
    levels = [level_of(shape, length, level_of(shape, below, None) if below else None) for shape in shapes]
    return all(sum(log2(bundle.size + 1) for bundle in level.chosen()) <= NUMBER_BITS for level in levels)


def can_use_bitmaps(analysis: Analysis, rung: Rung) -> bool:
    """Whether the rung streams, and each row's transform has two parts for a grid to cover.

    The engine then makes bitmaps for each state that has lifts enough to repay that.
    """
    planar = all(lift.cosines.table.shape[1] == 2 for lift in rung.lifts)
    return rung.step.shares_table and planar and not analysis.without & {"bitmaps", "psd"}


def modular_transforms(vectors: Array, weight: int, rung: Rung, prime: int) -> Array:
    """For each vector, its transform times the weight, and the conjugate transform. Their product is the PSD."""
    generator, length = primitive_root(prime), rung.length
    root, i = (pow(generator, (prime - 1) // order, prime) for order in (length, 4))
    powers = np.array([pow(root, k, prime) for k in range(length)], dtype=np.int64)
    exponents = np.outer(np.arange(length), np.array(rung.frequencies, dtype=np.int64))
    real, imaginary = vectors[:, 0].astype(np.int64), i * vectors[:, 1].astype(np.int64) if vectors.shape[1] > 1 else 0
    both = weight * (real - imaginary) @ powers[exponents % length], (real + imaginary) @ powers[-exponents % length]
    return np.asarray(np.stack(both, axis=1) % prime)


def stream_of(analysis: Analysis, rung: Rung) -> Stream:
    """The tables of a rung for which `can_stream` holds."""
    prime = prime_for(rung.length)
    assert prime
    tables, maps = [], []
    for kind, lift in zip(analysis.kinds, rung.lifts, strict=True):
        embeddings, decimations = Embeddings(kind.shape), analysis.decimations
        tables.append(modular_transforms(lift.level.vectors, kind.weight, rung, prime))
        maps.append(tuple(next(embeddings.maps(h)) for h in decimations[: 1 if "orbits" in analysis.without else None]))
    return Stream(prime, tuple(tables), tuple(maps))


def _listing_work(own: Listing, by_bitmaps: bool) -> float:
    """Each state tabulates its necks and tails. One with many lifts makes bitmaps too, which make each lift cheap."""
    lifts = own.lifts / own.states
    tables = FITTED.stream_state * own.bundles + FITTED.table * min(lifts, 4 * lifts**0.5, 8192) * (30 + 3 * own.width)
    walked = lifts * (1 + FITTED.stream_rival * (own.maps - 1) ** FITTED.stream_rivals)
    sieving = FITTED.streamed * walked
    if by_bitmaps:
        bitmaps = 2**11 * own.width * max(min(lifts**0.5, MAX_STREAM_TAILS) / 32, 16)
        sieving = min(sieving, bitmaps + FITTED.sieved * walked)
    sieving += FITTED.neck * walked / own.share / min(1 + lifts**0.5, MAX_STREAM_TAILS)
    kept = FITTED.stored * (150 + own.width) + FITTED.threat * (own.maps - 1) ** FITTED.threats
    return float(own.states * (tables + sieving) + own.passed * kept)


def matching_work(traffic: Traffic, decimations: float) -> float:
    """The operations to check the matches of a node, if each must try so many decimations."""
    tries = traffic.matches * prod(traffic.homometric) * (decimations + 3)
    return FITTED.stream_match * tries * (100 + 15 * traffic.lists[1].bundles)


def cost(traffic: Traffic) -> RungCost:
    """Nearly all of it is listing."""
    counts, below, length = traffic.counts, traffic.below.length, traffic.above.length
    is_planar = all(own.width > len(counts.new_frequencies(k, below, length)) for k, own in enumerate(traffic.lists))
    by_bitmaps = is_planar and not counts.analysis.without & {"bitmaps", "psd"}
    items, listing = [own.passed for own in traffic.lists], [_listing_work(own, by_bitmaps) for own in traffic.lists]
    own = traffic.cost(items, listing, (4096 + 3 * min(items), 0), matching_work(traffic, traffic.new_decimations))
    second_cut = second_cut_for(counts.analysis, below, length) if min(items) > _SMALL_TABLE else None
    return replace(own, second_parts=second_cut.parts) if second_cut else own


def shorter_row(items: Sequence[float]) -> int:
    """Of a stream's two rows, the one with the shorter list."""
    return int(items[1] < items[0])


def table_cuts(cost: RungCost) -> tuple[int, int]:
    """Into how many parts a stream's table is cut, so that shards can share it: by the stored row, and by labels."""
    stored = shorter_row(cost.items)
    parts = power_of_two(max(cost.listing[stored] / _TABLE_WORK, cost.items[stored] / _TABLE_ITEMS))
    labels = min(parts, cost.second_parts)
    return parts // labels, labels


def _cut(sides: Sides, cost: RungCost, above: float, unit: float) -> Cutting:
    """Each part of the stored row, which is the one with the coarser cut, streams the other again."""
    stored, (tables, labels) = shorter_row(cost.items), table_cuts(cost)
    streaming, beyond = cost.listing[1 - stored] * tables, min(cost.matching + cost.children * above, MOST_WORK)
    unit = max(unit, min(_UNIT, cost.nodes * streaming / 16))
    streams = power_of_two(max((streaming + beyond) / tables / labels / unit, 2 * tables - 1))
    subtree = min(cost.listing[stored] + sum(cost.sides) + streaming + beyond, MOST_WORK)
    return Cutting({1 - stored: streams, MATCH_CUT: labels, stored: tables}, subtree)


def unshared(cost: RungCost, cuts: dict[int, int]) -> dict[int, int]:
    """A stream above the units' first rung shares no table. Each part fills its own, so there must be few."""
    if not cost.step.shares_table:
        return cuts
    stored = shorter_row(cost.items)
    most = max(power_of_two(cost.listing[1 - stored] / (cost.listing[stored] + 1)), 2 * cuts[stored] - 1)
    return cuts | {1 - stored: min(cuts[1 - stored], most)}


def _split(plan: Plan, r: int, cuts: Cuts, spent: Spent) -> tuple[int, int]:
    """The row with more to list, whether it was stored or streamed.

    Each part lists the other row again. So there are only as many as keep that below the work which they share out.
    """
    fewer, more = sorted(spent.lifts)
    is_listing = 2 * sum(spent.listing) > spent.total
    parts = power_of_two(more / max(fewer, 1) / 2, SPLIT_PARTS) if is_listing and fewer else SPLIT_PARTS
    return spent.lifts.index(more), parts


def _applies(analysis: Analysis, ladder: Ladder, r: int) -> bool:
    is_alone = all(step is JOIN or step.solves for other, step in enumerate(ladder.steps) if other != r)
    return is_alone and can_stream(analysis, ladder.below(r), ladder.rungs[r][0])


def _with_tables(plan: Plan, r: int) -> Plan:
    analysis, rung = plan.analysis, plan.rungs[r]
    return replace(plan, stream=stream_of(analysis, rung), second_cut=second_cut_for(analysis, rung.below, rung.length))


def _refinements(plan: Plan, r: int) -> dict[str, str]:
    """The further rules that act, each in words."""
    rules = {}
    if plan.second_cut:
        rules["second"] = f"a table that is too large is cut by the compression to length {plan.second_cut.length}"
    if len(plan.analysis.decimations) > 1 and "orbits" not in plan.analysis.without:
        rules["orbits"] = "both rows are listed up to the decimations that fix the node"
    if can_use_bitmaps(plan.analysis, plan.rungs[r]):
        rules["bitmaps"] = "a long list takes the PSD test by bitmaps"
    return rules


def _words(plan: Plan, r: int) -> list[str]:
    first = f"stream: {listing_words(plan.rungs[r])}, store one list and stream the other past it"
    return [first, *(f"{rule}: {words}" for rule, words in _refinements(plan, r).items())]


def _code(plan: Plan, r: int) -> Code:
    way = "enumerate_bitmaps" if can_use_bitmaps(plan.analysis, plan.rungs[r]) else "enumerate_stream"
    return Code("climb_stream", "measure_stream", way, FILES, "strategies/stream.h")


STREAM = Step(
    name="stream",
    matches_by="fingerprints",
    shares_table=True,
    mark="b",
    applies=_applies,
    needs=f"two rows that are whole sequences, with at most 2^{NUMBER_BITS} lifts of a state; "
    'and no other letter than a later "s"',
    with_tables=_with_tables,
    rules=lambda plan, r: ["stream", *_refinements(plan, r)],
    words=_words,
    code=_code,
    cost=cost,
    pace=0.85,
    compiling=4e8,
    match_parts=lambda plan, r: MAX_CUT,
    cut=_cut,
    split=_split,
)
