"""Hand out work to a Dask cluster."""

import pickle
import queue
import time
import uuid
import zlib
from collections import Counter
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from typing import Any

from qlp.codegen.kernel import StopFlag
from qlp.errors import QlpError, expect
from qlp.run import remote
from qlp.run.crew import Task
from qlp.run.identity import guarded_task, refusal
from qlp.run.splitting import budget_of, rest_of
from qlp.run.work import Deliver, Piece, Work
from qlp.tune.prepare import Prepared

_CONNECT_SECONDS = 10
_SILENT_SECONDS = 1.0  # without a worker
_MOST_LOSSES = 25  # times that Dask may give up on one piece while no other gets done: then it is no mere pre-emption


def expect_scheduler(scheduler: object) -> None:
    """Refuse all but an address, a client, or a cluster."""
    if not hasattr(scheduler, "submit") and not hasattr(scheduler, "scheduler_address"):
        expect(scheduler, str, "scheduler", "a Dask cluster, a client, or an address")


def connect(scheduler: Any) -> AbstractContextManager[Any]:
    """A client of the scheduler. The user's own is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise QlpError('--scheduler needs Dask: install qlp with its extra, as in pip install ".[dask]"') from None
    if isinstance(scheduler, Client):
        return nullcontext(scheduler)
    address = getattr(scheduler, "scheduler_address", scheduler)
    try:
        return closing(Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError, RuntimeError) as error:
        raise QlpError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    except TypeError as error:  # that is how Dask says that it has no certificates
        if "TLS" not in str(error):
            raise
        raise QlpError(
            f"the Dask scheduler at {address} is secured, and an address holds no keys: in Python, pass the cluster or "
            "a client as `scheduler`; or name the certificates under distributed.comm.tls in Dask's configuration"
        ) from None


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
        self._had_workers_at, self._is_waiting = time.monotonic(), False
        self._run_task = guarded_task()
        self._losses: Counter[Piece] = Counter()
        if prepared.batch > 1:
            client.subscribe_topic(self._search, self._hear_of_table)

    def _hear_of_table(self, event: tuple[float, Any]) -> None:
        unit, part, first, last, cuts, share = event[1]
        self._work.filled(Piece(int(unit), part, first, last, tuple(map(tuple, cuts))), share)

    def _submit(self, piece: Piece, worker: str | None) -> None:
        task = Task.of(self._prepared, piece, budget_of(piece))
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        arguments = pickle.dumps((self._code, self._memory, task))
        future = self._client.submit(self._run_task, remote.FINGERPRINT, self._search, arguments, pure=False, **place)
        self._running[future] = piece, worker
        future.add_done_callback(self._done.put)

    def _count_workers(self) -> None:
        """With no worker, tasks are submitted all the same: an adaptive cluster starts workers when it sees some."""
        threads, self._counted = self._client.nthreads(), time.monotonic()
        if threads and self._prepared.batch > 1:
            self._windows = {worker: count + 1 for worker, count in threads.items()}
        else:
            self._windows = {None: 2 * sum(threads.values()) + 2}
        address = self._client.scheduler.address
        if threads:
            if self._is_waiting:
                self._deliver(f"the Dask scheduler at {address} has workers now, and the search goes on")
            self._had_workers_at, self._is_waiting = self._counted, False
        elif not self._is_waiting and self._counted > self._had_workers_at + _SILENT_SECONDS:
            self._deliver(f"the Dask scheduler at {address} has no workers; the search waits until it gets some")
            self._is_waiting = True

    def supply(self) -> None:
        if time.monotonic() > self._counted + 1:
            self._count_workers()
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
                answer = future.result()
            except KilledWorker:
                answer = {"result": None}
            if "result" not in answer:
                raise QlpError(refusal(answer, remote.LOADED))
            if (result := answer["result"]) is None:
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
        with suppress(Exception):
            self._client.cancel(list(self._running))
            if self._prepared.batch > 1:
                self._client.unsubscribe_topic(self._search)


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
