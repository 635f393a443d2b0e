"""The cores and memory that this process may use."""

import os
import re
import resource
from contextlib import suppress
from pathlib import Path

from qlp.errors import QlpError

MIN_MEMORY = 1 << 20
_INTERPRETER = 64 << 20


def cores() -> int:
    """The number of cores that the scheduler or the operating system has granted."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_memory() -> int:
    """Half of the least of the machine's memory, its control group's limit, and the limit on address space."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            group = Path(line.partition(":/")[2])
            for folder in (group, *group.parents):
                for file in (folder / "memory.max", "memory" / folder / "memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):
                        limits.append(int(("/sys/fs/cgroup" / file).read_text()))
    return min(limit for limit in limits if limit > 0) // 2


def parse_memory(size: str | int) -> int:
    """Bytes, from a number of bytes or a text such as 4G, 500MB or 1.5 GiB."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]*)?|\.[0-9]+) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    if not match:
        raise QlpError(f'cannot read the memory size "{size}"; write it like 4G or 500M')
    if (amount := int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))) < MIN_MEMORY:
        raise QlpError(f'the memory size "{size}" is below the least, 1M; write it like 4G or 500M')
    return min(amount, 1 << 60)


def memory_per_worker(memory: int | None, workers: int) -> int:
    """What is left for each worker's tables once the interpreter has had its share."""
    memory = memory or default_memory()
    return max(memory - _INTERPRETER, memory // 4) // workers
