"""From operations to seconds. This is all that depends on the machine, and no ladder or unit depends on it."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from qlp.codegen.build import build_alone, cached_text
from qlp.codegen.compiler import identity
from qlp.codegen.program import engine_text
from qlp.constants import FULL_PERCENT, SLOT_BYTES
from qlp.files import ENGINE
from qlp.machine import bytes_for_a_table, cores, memory_for_tables
from qlp.planning.cutting import power_of_two
from qlp.planning.traffic import RungCost

# Fitted by benchmarks/estimates.py --training
_SECONDS_OF_FIXED_WORK = 0.0155  # on the machine that gave the next figures
_OPERATIONS_PER_SECOND = 2.5e9  # of one core
_START_SECONDS, _KERNEL_SECONDS, _WHOLE_SECONDS = 0.5, 0.4, 2.5  # Python; compiling a kernel, and again as a whole
_UNCACHED_PACE, _CACHED_ENTRIES = 1.2, 1 << 18  # that of any step whose lists all have more entries
_LIST_BYTES = 400  # that a thread needs for each state of a list, as in lists.c
WORTH_COMPILING_WHOLE = 8e10  # operations: from here on, the gain repays those seconds


@dataclass(frozen=True)
class Effort:
    """What a case takes."""

    operations: float  # each counted at its step's pace
    reporting: float = 0  # those of Python's sorting of the pairs, which has one core
    entries: float = 0  # in the largest table of a stream, once a second compression has cut it
    listing: float = 0  # the operations that each further pass takes, if memory does not hold that

    def times(self, count: float) -> "Effort":
        """What so many such cases take."""
        return Effort(count * self.operations, count * self.reporting, self.entries, count * self.listing)


def pace(rung: RungCost) -> float:
    """How long an operation takes there, in proportion."""
    return _UNCACHED_PACE if min(rung.items) > _CACHED_ENTRIES else rung.step.pace


@cache
def speed() -> float:
    """That of this machine and compiler, by CPU time: measured once, and kept with the compiled files."""
    source = engine_text(ENGINE / "speed.c")

    def measured() -> str:
        import ctypes

        work, times = ctypes.CDLL(str(build_alone(source, "speed"))).qlp_fixed_work, []
        for _ in range(7):
            started = time.thread_time()
            work()
            times.append(time.thread_time() - started)
        return str(max(sorted(times)[3], 1e-4))

    return _SECONDS_OF_FIXED_WORK / float(cached_text("speed", identity() + source, measured))


def overflows(states: float, memory: int | None) -> bool:
    """Whether a join's list is too long for a thread's memory. It is then made again and again, at a cost unknown."""
    return states * _LIST_BYTES > memory_for_tables(memory) / cores()


def seconds(efforts: Sequence[Effort], kernels: int, jobs: int, memory: int | None = None) -> float:
    """The time of these cases on so many cores, compiling included."""
    room = FULL_PERCENT / 100 * bytes_for_a_table(memory, jobs) / SLOT_BYTES
    work = sum(own.operations + own.reporting + (power_of_two(own.entries / room) - 1) * own.listing for own in efforts)
    compiling = kernels * (_KERNEL_SECONDS + _WHOLE_SECONDS * (work > kernels * WORTH_COMPILING_WHOLE))
    running = max(work / jobs, sum(own.reporting for own in efforts)) / _OPERATIONS_PER_SECOND
    # A short search does not wait for the speed to be measured.
    return (_START_SECONDS + compiling / min(jobs, kernels) + running) / (speed() if running > 1 else 1)
