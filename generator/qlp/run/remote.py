"""What runs on the workers of a Dask cluster. Each compiles the C for its own CPU."""

import pickle
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qlp.codegen.kernel import Kernel, StopFlag
from qlp.errors import Stopped
from qlp.machine import MIN_MEMORY, memory_of_a_task
from qlp.run.crew import Crew, Outcome, Task
from qlp.run.identity import files_on_disk, fingerprint
from qlp.run.work import Piece

IDLE_SECONDS = 60.0  # a client that has sent nothing for so long may have been killed
_HEADROOM = 0.8  # of what a worker has left below Dask's limits: the rest is for Dask's own growth
LOADED = files_on_disk()  # a process goes on running what it has imported, whatever becomes of the files
FINGERPRINT = fingerprint(LOADED)


@dataclass
class _Guest:
    """One search on this worker."""

    stop: StopFlag = field(default_factory=StopFlag)
    starting: threading.Lock = field(default_factory=threading.Lock)
    crew: Crew | None = None
    running: int = 0
    timer: threading.Timer | None = None


_lock = threading.Lock()
_guests: dict[str, _Guest] = {}
_ended: set[str] = set()


def _free_if_idle(search: str) -> None:
    with _lock:
        if (guest := _guests.get(search)) and not guest.running:
            del _guests[search]
            if guest.timer:
                guest.timer.cancel()
            if guest.crew:
                guest.crew.close()


def end(search: str) -> None:
    """Stop the search's tasks. The last of them frees its memory."""
    with _lock:
        _ended.add(search)
        if search in _guests:
            _guests[search].stop.set()
    _free_if_idle(search)


@contextmanager
def _visit(search: str) -> Iterator[_Guest]:
    with _lock:
        if search in _ended:
            raise Stopped
        guest = _guests.setdefault(search, _Guest())
        guest.running += 1
    try:
        yield guest
    finally:
        with _lock:
            guest.running -= 1
            if guest.timer:
                guest.timer.cancel()
            guest.timer = threading.Timer(0 if search in _ended else IDLE_SECONDS, _free_if_idle, [search])
            guest.timer.daemon = True
            guest.timer.start()


def worker_budget(wanted: int | None, manager: Any, in_use: int) -> int:
    """The bytes for a search on a worker that uses so many already: by default half, and never enough to pause it.

    Dask pauses a worker, and then kills it, at shares of its limit that the cluster's owner may have set.
    """
    import dask

    own = manager.memory_limit or 0
    shares = manager.memory_pause_fraction, dask.config.get("distributed.worker.memory.terminate")
    limit = min(memory_of_a_task(), own or memory_of_a_task())
    ceiling = min([limit, *(share * own for share in shares if share and own)])
    return max(int(min(wanted or limit // 2, _HEADROOM * (ceiling - in_use))), MIN_MEMORY)


def _tell_of_table(host: Any, search: str, piece: Piece, share: float) -> None:
    """A task may spend minutes on a table, so its client hears of that by Dask's events."""
    host.log_event(search, [str(piece.unit), piece.part, piece.first, piece.last, piece.cuts, share])


def _run_task(search: str, code: bytes, memory: int | None, task: Task) -> tuple[list[bytes], Outcome] | None:
    """The words of a task's pairs, and how it ended; None if it was stopped."""
    from distributed import get_worker

    found: list[bytes] = []
    try:
        with _visit(search) as guest:
            with guest.starting:
                if not guest.crew:
                    host = get_worker()
                    budget = worker_budget(memory, host.memory_manager, host.monitor.get_process_memory())
                    programs = pickle.loads(zlib.decompress(code))
                    kernels = [Kernel(program, guest.stop, whole) for program, whole in programs]
                    tell = partial(_tell_of_table, host, search)
                    guest.crew = Crew(kernels, budget, host.state.nthreads, guest.stop, tell)
            return found, guest.crew.run(task, found.append)
    except Stopped:
        return None


def run_if_alike(wanted: str, search: str, arguments: bytes) -> dict[str, Any]:
    """A task's "result", if this worker's code has the client's fingerprint; or else its "files".

    The arguments are bytes, since other code might not even read them.
    """
    if wanted != FINGERPRINT:
        return {"files": LOADED}
    if search not in _guests and (files := files_on_disk()) != LOADED:  # the engine is about to be compiled from them
        return {"files": files}
    return {"result": _run_task(search, *pickle.loads(arguments))}
