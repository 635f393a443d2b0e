"""The threads of one machine at work on one search."""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

from qlp.codegen.kernel import Climb, Kernel, StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT
from qlp.machine import bytes_for_a_table, memory_for_tables
from qlp.planning.cutting import UNIT, power_of_two
from qlp.run.table import SharedTable
from qlp.run.work import Piece
from qlp.tune.prepare import Prepared

_CHUNK = 2 * UNIT  # of a table: progress shows after each
_LEAST_TABLE_BYTES, _LEAST_BYTES = 1 << 19, 1 << 12  # for the table and for each thread, however small the budget

Filled = Callable[[Piece, float], object]  # is told of each share of a piece's table that has been filled


class Task(NamedTuple):
    """A piece with all that a thread needs to run it."""

    piece: Piece
    rung: int
    nodes: tuple[bytes, ...]
    shares_table: bool
    budget: float

    @staticmethod
    def of(prepared: Prepared, piece: Piece, budget: float) -> "Task":
        """The task of a piece. The direct scan counts no operations."""
        part = prepared.parts[piece.part]
        schedule, budget = part.schedule, budget if part.plan.ladder else inf
        return Task(piece, schedule.rung, schedule.nodes[piece.first : piece.last], schedule.batch > 1, budget)


@dataclass(frozen=True)
class Outcome:
    """How a task ended: done; or with its budget spent at a node; or needing passes for its table to fit in memory."""

    unfinished: tuple[int, Climb] | None = None
    passes: int = 1
    seconds: float = 0.0  # of CPU


class Crew:
    """Each thread keeps its worker, and so its lists, from one task to the next."""

    def __init__(
        self, kernels: Sequence[Kernel], memory: int | None, threads: int, stop: StopFlag, filled: Filled
    ) -> None:
        self._filled = filled
        self._kernels, self._threads, self._stop = kernels, threads, stop
        self._memory = memory_for_tables(memory)
        self._table_bytes = bytes_for_a_table(memory, threads)
        self._workers: dict[int, tuple[int, Worker]] = {}  # by thread: its part, and its worker
        self._table = SharedTable(stop)
        self._measures: dict[tuple[int, int], tuple[list[float], list[float]]] = {}  # by part and node
        self._lifts: dict[Hashable, float] = {}  # by table, where one has proved too small: how many it must hold

    def close(self) -> None:
        """Free all memory. No task may be running."""
        while self._workers:
            self._workers.popitem()[1][1].close()
        self._table.close()

    def deliver(self) -> None:
        """Report the pairs that running tasks have found so far."""
        for _, worker in list(self._workers.values()):
            worker.deliver()

    def _worker(self, task: Task) -> Worker:
        part, worker = self._workers.get(thread := threading.get_ident(), (None, None))
        if worker and part == task.piece.part:
            return worker
        if worker:
            worker.close()
        memory = (self._memory - self._table_bytes * task.shares_table) // self._threads
        worker = Worker(self._kernels[task.piece.part], max(memory, _LEAST_BYTES), self._stop)
        self._workers[thread] = task.piece.part, worker
        return worker

    def _climb(self, worker: Worker, task: Task, report: Callable[[bytes], object]) -> Outcome:
        budget = task.budget
        for number, node in enumerate(task.nodes, task.piece.first):
            climb = worker.lift(task.rung, node, task.piece.cuts, report, budget=budget)
            if not climb.finished:
                return Outcome((number, climb))
            budget -= climb.total
        return Outcome()

    def _stream(self, worker: Worker, task: Task, report: Callable[[bytes], object]) -> Outcome:
        piece, (node,), at = task.piece, task.nodes, task.rung * CUTS
        if (piece.part, piece.first) not in self._measures:  # the first stands, since threads must agree
            self._measures.setdefault((piece.part, piece.first), worker.measure(task.rung, node, 2))
        items, listing = self._measures[piece.part, piece.first]
        stored = min((0, 1), key=lambda row: (piece.cuts[at + row][1], items[row]))
        cut, passes = piece.cuts[at + stored], piece.cuts[at + MATCH_CUT]
        key = piece.part, piece.first, stored, cut, passes  # all that decides what the table holds
        lifts, work = self._lifts.get(key, items[stored] / cut[1] / passes[1]), listing[stored] / cut[1]
        empty, more_passes = worker.size_table(lifts, max(work, 1), max(self._table_bytes, _LEAST_TABLE_BYTES))
        if more_passes > 1:
            return Outcome(passes=more_passes)
        chunks = power_of_two(max(work / _CHUNK, self._threads), 1 << 16)
        pieces = piece.split(at + stored, chunks)

        def fill(table: Any, chunk: int) -> None:
            worker.share(task.rung, table, stored, filling=True)
            worker.lift(task.rung, node, pieces[chunk].cuts, report)
            self._filled(piece, 1 / chunks)

        with self._table.filled(key, empty, chunks, fill) as table:
            if table.used <= table.room:
                worker.share(task.rung, table, stored)
                return self._climb(worker, task, report)
            self._lifts[key] = table.used
        return self._stream(worker, task, report)

    def run(self, task: Task, report: Callable[[bytes], object]) -> Outcome:
        """Run a task on this thread, and report the words of its pairs."""
        started = time.thread_time()
        outcome = (self._stream if task.shares_table else self._climb)(self._worker(task), task, report)
        return replace(outcome, seconds=time.thread_time() - started)
