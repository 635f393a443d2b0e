"""Run work on this machine's cores."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

from qlp.codegen.kernel import StopFlag
from qlp.errors import Stopped
from qlp.run.crew import Crew, Task
from qlp.run.splitting import budget_of, rest_of
from qlp.run.work import Deliver, Work
from qlp.tune.prepare import Prepared

_IDLE_SECONDS = 0.005  # a thread with nothing to do stays, since another's piece may yet be split
_DELIVERY_SECONDS = 0.02  # a pair does not wait for the end of its unit


def run_locally(
    prepared: Prepared, work: Work, deliver: Deliver, stop: StopFlag, jobs: int, memory: int | None
) -> None:
    """Run the pieces on threads, until there are none left or the flag is raised."""
    jobs = jobs if prepared.is_unsure else max(1, min(jobs, prepared.units))

    def serve(crew: Crew) -> None:
        try:
            while not stop and not work.is_done:
                if piece := work.take():
                    outcome = crew.run(Task.of(prepared, piece, budget_of(piece)), deliver)
                    work.finish(piece, rest_of(prepared, piece, outcome))
                elif not work.is_done:
                    time.sleep(_IDLE_SECONDS)
        except Stopped:
            pass
        except BaseException:
            stop.set()
            raise

    kernels = [part.kernel for part in prepared.parts]
    with closing(Crew(kernels, memory, jobs, stop, work.filled)) as crew, ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(serve, crew) for _ in range(jobs)]
        while wait(futures, _DELIVERY_SECONDS).not_done:
            crew.deliver()
        for future in futures:
            future.result()
