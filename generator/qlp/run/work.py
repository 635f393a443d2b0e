"""Hand out the work of a shard, and keep track of units that had to be split."""

import heapq
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import prod
from typing import NamedTuple

from qlp.constants import CUTS, MATCH_CUT
from qlp.tune.prepare import Prepared


@dataclass(frozen=True, order=True)
class Piece:
    """A unit, or what splitting one has made: nodes first..last - 1 of a part's schedule, and a part of each cut."""

    unit: int
    part: int
    first: int
    last: int
    cuts: tuple[tuple[int, int], ...]
    depth: int = 0  # how many times it was split for being too long

    def split(self, cut: int, parts: int) -> list["Piece"]:
        """The same work in so many pieces, a power of 2."""
        index, count = self.cuts[cut]
        finer = ((index + count * k, count * parts) for k in range(parts))
        return [replace(self, cuts=(*self.cuts[:cut], own, *self.cuts[cut + 1 :])) for own in finer]

    def table(self, rung: int) -> tuple[int, int, tuple[int, int], tuple[int, int]]:
        """Keeps together the pieces that stream past one table. It holds the row with the coarser cut."""
        coarser = min(self.cuts[rung * CUTS : rung * CUTS + 2], key=lambda cut: cut[1])
        return self.part, self.first, coarser, self.cuts[rung * CUTS + MATCH_CUT]


class Progress(NamedTuple):
    """What is left of a unit. It comes after all the pairs of what is not."""

    unit: int
    left: tuple[Piece, ...]


# It gets the words of pairs as they are found, progress, and warnings.
Deliver = Callable[[bytes | Progress | str], object]


@dataclass
class _Batch:
    machine: Hashable
    fresh: Iterator[int]
    pieces: list[tuple[object, Piece]] = field(default_factory=list)  # a heap that keeps each table's pieces together


@dataclass
class _Tally:
    """How far a batch has come."""

    units: int
    done: int = 0
    streamed: float = 0.0  # units' worth of its pieces
    filled: float = 0.0  # of its tables


class Work:
    """The pieces that are left. A machine finishes a batch before it begins the next, since that replaces its table."""

    def __init__(
        self, prepared: Prepared, units: Iterable[int], begun: Mapping[int, tuple[Piece, ...]], deliver: Deliver
    ) -> None:
        self._prepared, self._begun, self._deliver = prepared, begun, deliver
        self._lock = threading.Lock()
        self._later = groupby(units, self._batch_of)
        self._open: dict[tuple[int, int], _Batch] = {}
        self._left: dict[int, set[Piece]] = {}  # of each unit that has been started
        self._is_exhausted = False
        self._tallies: dict[tuple[int, int], _Tally] = {}  # of the batches that are under way
        self._done = 0  # units, in the batches that are over
        self.remote_seconds = 0.0  # of CPU, on other machines

    def _locate(self, unit: int) -> tuple[int, int]:
        for number, part in enumerate(self._prepared.parts):
            if unit < part.schedule.units:
                return number, unit
            unit -= part.schedule.units
        raise IndexError(unit)

    def _batch_of(self, unit: int) -> tuple[int, int]:
        part, own = self._locate(unit)
        return part, own // self._prepared.parts[part].schedule.batch

    def whole(self, unit: int) -> Piece:
        """A unit as one piece."""
        part, own = self._locate(unit)
        nodes, cuts = self._prepared.parts[part].schedule.unit(own)
        return Piece(unit, part, nodes.start, nodes.stop, tuple(cuts))

    def _queue(self, pieces: Iterable[Piece], machine: Hashable) -> None:
        for piece in pieces:
            batch = self._open.setdefault(self._batch_of(piece.unit), _Batch(machine, iter(())))
            heapq.heappush(batch.pieces, (piece.table(self._prepared.parts[piece.part].schedule.rung), piece))

    def _take_from(self, key: tuple[int, int]) -> Piece | None:
        batch = self._open[key]
        for unit in batch.fresh:
            self._left[unit] = set(self._begun.get(unit) or [self.whole(unit)])
            if unit not in self._begun:
                return next(iter(self._left[unit]))
            self._queue(self._left[unit], batch.machine)
        if batch.pieces:
            return heapq.heappop(batch.pieces)[1]
        del self._open[key]
        return None

    def take(self, machine: Hashable = None) -> Piece | None:
        """The next piece, or None if there is none for now."""
        with self._lock:
            while True:
                key = next((key for key in sorted(self._open) if self._open[key].machine == machine), None)
                if key is None and not self._is_exhausted:
                    key, units = next(self._later, (None, iter(())))
                    self._is_exhausted = key is None
                    if key is not None:
                        self._tallies[key] = _Tally(len(listed := list(units)))
                        self._open[key] = _Batch(machine, iter(listed))
                key = min(self._open, default=None) if key is None else key
                if key is None:
                    return None
                if piece := self._take_from(key):
                    return piece

    def finish(self, piece: Piece, rest: list[Piece], machine: Hashable = None) -> None:
        """The piece is done, but for the rest."""
        with self._lock:
            left = self._left[piece.unit]
            left.remove(piece)
            left.update(rest)
            tally = self._tallies[key := self._batch_of(piece.unit)]
            tally.streamed += self._share_of_unit(piece) - sum(map(self._share_of_unit, rest))
            self._queue(rest, machine)
            self._deliver(Progress(piece.unit, tuple(sorted(left))))
            if not left:
                del self._left[piece.unit]
                tally.done += 1
                if tally.done == tally.units:
                    self._done += self._tallies.pop(key).units

    def _share_of_unit(self, piece: Piece) -> float:
        """The share of its unit that the piece has."""
        whole = self.whole(piece.unit)
        cuts = prod(own[1] / finer[1] for own, finer in zip(whole.cuts, piece.cuts, strict=True))
        return cuts * (piece.last - piece.first) / (whole.last - whole.first)

    def filled(self, piece: Piece, share: float) -> None:
        """So much more of the table that the piece needs has been filled. With little memory, a batch needs several."""
        at = self._prepared.parts[piece.part].schedule.rung * CUTS + MATCH_CUT
        with self._lock:
            if tally := self._tallies.get(self._batch_of(piece.unit)):
                tally.filled = min(tally.filled + share * self.whole(piece.unit).cuts[at][1] / piece.cuts[at][1], 1)

    def covered(self) -> float:
        """How many units' worth of work is done. A table counts for its share of its batch, as it is filled.

        It takes no lock: the thread that holds that may be waiting for the caller to take a message.
        """
        total = float(self._done)
        for (part, _), tally in self._tallies.copy().items():
            schedule = self._prepared.parts[part].schedule
            table, streaming = schedule.filling * schedule.batch, (1 - schedule.filling) * tally.units
            own = table * tally.filled + streaming * max(tally.streamed, tally.done) / tally.units
            total += tally.units * own / (table + streaming)
        return total

    @property
    def is_done(self) -> bool:
        """Whether every piece has been taken and finished."""
        with self._lock:
            return self._is_exhausted and not self._open and not self._left
