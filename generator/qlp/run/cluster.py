"""Run work units on a Dask cluster. Each worker compiles the C for its own CPU."""

import queue
import threading
import time
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from qlp.codegen.kernel import Cuts, Kernel, StopFlag, Worker
from qlp.errors import QlpError
from qlp.run.local import Deliver
from qlp.run.machine import default_memory, memory_per_worker
from qlp.run.prepare import Prepared

_CONNECT_SECONDS = 10
_thread = threading.local()  # keeps a Dask thread's worker, and so its lists, from one unit to the next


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


def _run_unit(
    code: bytes, stem: str, memory: int | None, rung: int, nodes: tuple[bytes, ...], cuts: Cuts
) -> list[bytes]:
    """Runs on the cluster."""
    from distributed import get_worker

    if getattr(_thread, "search", None) != (code, memory):
        if hasattr(_thread, "worker"):
            _thread.worker.close()
        _thread.search, host, stop = None, get_worker(), StopFlag()
        budget = memory or (host.memory_manager.memory_limit or 2 * default_memory()) // 2
        kernel = Kernel(zlib.decompress(code).decode(), stem, stop)
        _thread.worker = Worker(kernel, memory_per_worker(budget, host.state.nthreads), stop)
        _thread.search = (code, memory)
    found: list[bytes] = []
    for node in nodes:
        _thread.worker.lift(rung, node, cuts, found.append)
    return found


def run_on_cluster(
    prepared: Prepared, units: Iterator[int], deliver: Deliver, stop: StopFlag, client: Any, memory: int | None
) -> None:
    """Keep every thread of the cluster supplied with units. Dask gives those of a lost worker to another."""
    schedule, kernel = prepared.schedule, prepared.kernel
    code = zlib.compress(kernel.source.encode())
    running: dict[Any, int] = {}
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    window, counted = 0, 0.0
    try:
        while not stop:
            if time.monotonic() > counted + 1:
                window, counted = 2 * sum(client.nthreads().values()) + 2, time.monotonic()
            for unit in islice(units, max(0, window - len(running))):
                arguments = (code, kernel.stem, memory, schedule.rung, *schedule.unit(unit))
                future = client.submit(_run_unit, *arguments, pure=False)
                running[future] = unit
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                future = done.get(timeout=0.1)
            except queue.Empty:
                continue
            for words in future.result():
                deliver(words)
            deliver(running.pop(future))
    except QlpError:
        raise
    except Exception as error:
        raise QlpError(f"the Dask cluster failed, so the search is not complete: {error!r}") from error
