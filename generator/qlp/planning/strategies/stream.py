"""Streaming one long list past another: exact transforms modulo a prime, for a fingerprint that decimation keeps."""

from dataclasses import dataclass, replace
from math import lcm, log2, prod

import numpy as np

from qlp.algebra.numbers import is_prime, primitive_root
from qlp.algebra.sequences import Array
from qlp.analysis.case import Analysis
from qlp.analysis.symmetry import Embeddings, Map
from qlp.planning.bundles import level_of
from qlp.planning.fitted import FITTED
from qlp.planning.rungs import MAX_STREAM_TAILS, Rung
from qlp.planning.strategies.second import seconds_for
from qlp.planning.traffic import Listing, RungCost, Traffic

MAX_NUMBER_BITS = 56  # a lift's number shares a word with its state's, and with some of its fingerprint
_PRIMES = range(1 << 11, 1 << 14)  # large enough that PSDs seldom collide, and small enough for products in 32 bits
_SMALL_TABLE = 1 << 17  # entries: it fits in any memory, so the model need not look for a second compression


@dataclass(frozen=True, eq=False)
class Stream:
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
    return all(sum(log2(bundle.size + 1) for bundle in level.chosen()) <= MAX_NUMBER_BITS for level in levels)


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
    tries = traffic.matches * prod(traffic.twins) * (decimations + 3)
    return FITTED.stream_match * tries * (100 + 15 * traffic.lists[1].bundles)


def cost(traffic: Traffic) -> RungCost:
    """Nearly all of it is listing."""
    counts, below, length = traffic.counts, traffic.below.length, traffic.above.length
    is_planar = all(own.width > len(counts.new_frequencies(k, below, length)) for k, own in enumerate(traffic.lists))
    by_bitmaps = is_planar and not counts.analysis.without & {"bitmaps", "psd"}
    items, listing = [own.passed for own in traffic.lists], [_listing_work(own, by_bitmaps) for own in traffic.lists]
    own = traffic.cost(items, listing, (4096 + 3 * min(items), 0), matching_work(traffic, traffic.new_decimations))
    seconds = seconds_for(counts.analysis, below, length) if min(items) > _SMALL_TABLE else None
    return replace(own, second_parts=seconds.parts) if seconds else own
