"""The cores and memory that this process may use."""

import os
import re
import resource
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from numbers import Integral
from pathlib import Path

from qlp.errors import QlpError, expect

MAX_JOBS = 4096
MIN_MEMORY = 1 << 20
_INTERPRETER = 64 << 20
_TABLE_SHARE = 0.95  # of the memory, where a table is shared; the threads need little else,
_THREAD_BYTES = 96 << 20  # but this much each for their bitmaps and upper rungs, if it can be spared
_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _group_values(*names: tuple[str, str]) -> Iterator[list[str]]:
    """For this process's control groups and those above them: the words in the files, each a controller and a name."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            group = Path(line.partition(":/")[2])
            for folder in (group, *group.parents):
                with suppress(OSError):
                    yield [word for top, name in names for word in (_GROUPS / top / folder / name).read_text().split()]


def _slurm(name: str) -> int:
    """The number in one of Slurm's variables, or 0."""
    value = os.environ.get(f"SLURM_{name}", "").strip()
    return int(value) if value.isdecimal() else 0


def cores() -> int:
    """The least of the cores that this process may run on, that Slurm granted, and that its CPU quota pays for."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    limits.append(_slurm("CPUS_PER_TASK"))
    older = _group_values(("cpu", "cpu.cfs_quota_us"), ("cpu", "cpu.cfs_period_us"))
    for words in (*_group_values(("", "cpu.max")), *older):
        with suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, words)
            limits.append(-(-quota // period))
    return min(limit for limit in limits if limit > 0)


def checked_jobs(jobs: int | None) -> int:
    """The number of threads to use: by default, one for each core."""
    expect(jobs, Integral | None, "jobs", "an integer")
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise QlpError(f"jobs must be between 1 and {MAX_JOBS}, not {jobs}")
    return int(jobs or cores())


def _tasks_on_this_node() -> int:
    """How many tasks Slurm runs here. It lists them for all nodes, as in "2(x3),1"."""
    listed = os.environ.get("SLURM_STEP_TASKS_PER_NODE") or os.environ.get("SLURM_TASKS_PER_NODE", "")
    counts = []
    for tasks, nodes in re.findall(r"([0-9]{1,6})(?:\(x([0-9]{1,6})\))?", listed):
        counts += [int(tasks)] * int(nodes or 1)
    if not counts:
        return _slurm("NTASKS_PER_NODE") or ceil(_slurm("NTASKS") / (_slurm("NNODES") or 1)) or 1
    node = _slurm("NODEID")
    tasks = counts[node] if node < len(counts) else max(counts)
    were_asked_for = _slurm("NTASKS") or _slurm("NTASKS_PER_NODE")
    if not were_asked_for and tasks == _slurm("CPUS_ON_NODE"):  # a script with a whole node: Slurm counts its CPUs
        return 1
    return max(tasks, 1)


def memory_limit(tasks: int = 1) -> int:
    """The least of the machine's memory, and of the limits from Slurm, its control groups and its address space.

    So many tasks share those limits that hold for the whole node.
    """
    per_cpu = _slurm("MEM_PER_CPU") << 20  # Slurm counts in MiB
    shared = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    shared += [_slurm("MEM_PER_NODE") << 20, per_cpu * _slurm("CPUS_ON_NODE")]
    for file in (("", "memory.max"), ("", "memory.high"), ("memory", "memory.limit_in_bytes")):
        shared += [int(word) for words in _group_values(file) for word in words if word.isdecimal()]
    cpus = _slurm("CPUS_PER_TASK") or min(_slurm("CPUS_ON_NODE") or 1, cores())
    own = [resource.getrlimit(resource.RLIMIT_AS)[0], per_cpu * cpus]
    return min(limit for limit in (*own, *(limit // tasks for limit in shared)) if limit > 0)


def memory_of_a_task() -> int:
    """What this process may use if Slurm's other tasks on the node use as much."""
    return memory_limit(_tasks_on_this_node())


def default_memory() -> int:
    """Half of that."""
    return memory_of_a_task() // 2


def parse_memory(size: str | int) -> int:
    """Bytes, from a number of bytes or a text such as 4G, 500MB or 1.5 GiB."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]*)?|\.[0-9]+) *(?:([KMGT])I?)?B?", str(size).strip().upper())
    if not match:
        raise QlpError(f'cannot read the memory size "{size}"; write it like 4G or 500M')
    if (amount := int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))) < MIN_MEMORY:
        raise QlpError(f'the memory size "{size}" is below the least, 1M; write it like 4G or 500M')
    return min(amount, 1 << 60)


def memory_for_tables(memory: int | None) -> int:
    """What is left of the budget once the interpreter has had its share."""
    memory = memory or default_memory()
    return max(memory - _INTERPRETER, memory // 4)


def bytes_for_a_table(memory: int | None, threads: int) -> int:
    """How much of the budget goes to a table that so many threads share."""
    memory = memory_for_tables(memory)
    return min(int(_TABLE_SHARE * memory), memory - min(threads * _THREAD_BYTES, memory // 2))
