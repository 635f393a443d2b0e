"""Run work units on this machine's cores."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from qlp.codegen.kernel import StopFlag, Worker
from qlp.errors import Stopped
from qlp.run.machine import memory_per_worker
from qlp.run.prepare import Prepared

# Gets the words of pairs as they are found, and then the number of the unit that they came from.
Deliver = Callable[[bytes | int], object]


def run_locally(
    prepared: Prepared, units: Iterator[int], deliver: Deliver, stop: StopFlag, jobs: int, memory: int | None
) -> None:
    """Run the units on threads, until there are none left or the flag is raised."""
    schedule, lock = prepared.schedule, threading.Lock()
    jobs = max(1, min(jobs, schedule.units))

    def take() -> int | None:
        with lock:
            return None if stop else next(units, None)

    def work() -> None:
        try:
            with Worker(prepared.kernel, memory_per_worker(memory, jobs), stop) as worker:
                while (unit := take()) is not None:
                    nodes, cuts = schedule.unit(unit)
                    for node in nodes:
                        worker.lift(schedule.rung, node, cuts, deliver)
                    deliver(unit)
        except Stopped:
            pass
        except BaseException:
            stop.set()
            raise

    with ThreadPoolExecutor(jobs) as pool:
        for future in [pool.submit(work) for _ in range(jobs)]:
            future.result()
