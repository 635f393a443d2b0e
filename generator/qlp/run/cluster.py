"""Hand out work to a Dask cluster."""

import pickle
import queue
import time
import uuid
import zlib
from collections import Counter
from contextlib import suppress
from typing import Any

from qlp.codegen.kernel import StopFlag
from qlp.errors import QlpError
from qlp.run import remote
from qlp.run.crew import Task
from qlp.run.splitting import budget_of, rest_of
from qlp.run.work import Deliver, Piece, Work
from qlp.tune.prepare import Prepared

_CONNECT_SECONDS = 10
_MOST_LOSSES = 25  # times that Dask may give up on one piece while no other gets done: then it is no mere pre-emption


def connect(address: str) -> Any:
    """A client of the scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise QlpError('--scheduler needs Dask: install qlp with its extra, as in pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise QlpError(f"cannot reach a Dask scheduler at {address}: {error}") from None


class _Dispatcher:
    """Keeps every thread of the cluster supplied. Where units share a table, each worker gets batches of its own."""

    def __init__(self, prepared: Prepared, work: Work, deliver: Deliver, client: Any, memory: int | None) -> None:
        self._prepared, self._work, self._deliver, self._client, self._memory = prepared, work, deliver, client, memory
        self._search = uuid.uuid4().hex
        self._code = zlib.compress(pickle.dumps([(part.kernel.program, part.kernel.whole) for part in prepared.parts]))
        self._running: dict[Any, tuple[Piece, str | None]] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._windows: dict[str | None, int] = {}
        self._counted = -1.0
        self._losses: Counter[Piece] = Counter()
        if prepared.batch > 1:
            client.subscribe_topic(self._search, self._hear_of_table)

    def _hear_of_table(self, event: tuple[float, Any]) -> None:
        unit, part, first, last, cuts, share = event[1]
        self._work.filled(Piece(int(unit), part, first, last, tuple(map(tuple, cuts))), share)

    def _submit(self, piece: Piece, worker: str | None) -> None:
        task = Task.of(self._prepared, piece, budget_of(piece))
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        future = self._client.submit(remote.run_task, self._search, self._code, self._memory, task, pure=False, **place)
        self._running[future] = piece, worker
        future.add_done_callback(self._done.put)

    def supply(self) -> None:
        if time.monotonic() > self._counted + 1:
            threads, self._counted = self._client.nthreads(), time.monotonic()
            by_worker = {worker: count + 1 for worker, count in threads.items()}
            self._windows = by_worker if self._prepared.batch > 1 else {None: 2 * sum(threads.values()) + 2}
        busy = Counter(worker for _, worker in self._running.values())
        for worker, window in self._windows.items():
            while busy[worker] < window and (piece := self._work.take(worker)):
                self._submit(piece, worker)
                busy[worker] += 1

    def collect(self) -> None:
        from distributed import KilledWorker

        with suppress(queue.Empty):
            future = self._done.get(timeout=0.1)
            piece, worker = self._running.pop(future)
            try:
                result = future.result()
            except KilledWorker:
                result = None
            if result is None:
                self._losses[piece] += 1
                if self._losses[piece] > _MOST_LOSSES:
                    raise QlpError(f"workers keep dying on unit {piece.unit} and finish no other; lower --memory")
                self._submit(piece, worker)
                return
            self._losses.clear()
            self._work.remote_seconds += result[1].seconds
            for words in result[0]:
                self._deliver(words)
            self._work.finish(piece, rest_of(self._prepared, piece, result[1]), worker)

    def end(self) -> None:
        with suppress(Exception):  # a worker that cannot be reached frees its memory when it has been idle for a while
            self._client.run(remote.end, self._search, on_error="ignore")
            self._client.cancel(list(self._running))


def run_on_cluster(
    prepared: Prepared, work: Work, deliver: Deliver, stop: StopFlag, client: Any, memory: int | None
) -> None:
    """Run the pieces until there are none left or the flag is raised. Those of a lost worker go to another."""
    dispatcher = _Dispatcher(prepared, work, deliver, client, memory)
    try:
        while not stop:
            dispatcher.supply()
            if work.is_done:
                return
            dispatcher.collect()
    except QlpError:
        raise
    except Exception as error:
        raise QlpError(f"the Dask cluster failed, so the search is not complete: {error!r}") from error
    finally:
        dispatcher.end()
