"""Share out work that is all Python among processes, where that is safe."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from qlp.errors import QlpError
from qlp.run.control import POLL_SECONDS

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def may_fork() -> bool:
    """A fork is safe only where no other thread runs. A fresh interpreter will not do: it runs the user's script.

    A daemon, such as a worker of a `multiprocessing.Pool`, may have no children.
    """
    return sys.platform == "linux" and threading.active_count() == 1 and not multiprocessing.current_process().daemon


def _serve(work: Callable[[Item], Answer], items: Sequence[Item], pipe: Connection, unused: list[Connection]) -> None:
    """With the parent's ends closed here, a parent that is killed ends this too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for end in unused:
        end.close()
    with suppress(BrokenPipeError):
        try:
            for item in items:
                pipe.send(work(item))
        except Exception as error:
            pipe.send(error)


def in_processes(
    work: Callable[[Item], Answer], items: Sequence[Item], count: int, pulse: Callable[[], object]
) -> Iterator[Answer]:
    """The answers, in order. `pulse` is called often, and may raise to give up."""
    context, pipes, processes = multiprocessing.get_context("fork"), list[Connection](), []
    try:
        for number in range(count):
            ours, theirs = context.Pipe(duplex=False)
            pipes.append(ours)
            process = context.Process(target=_serve, args=(work, items[number::count], theirs, pipes))
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # until the child has come to ignore it
            try:
                process.start()
                processes.append(process)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)
            theirs.close()
        for number in range(len(items)):
            pulse()
            while not pipes[number % count].poll(POLL_SECONDS):
                pulse()
            try:
                answer = pipes[number % count].recv()
            except EOFError:
                raise QlpError("a process that was listing families has been killed; try --jobs 1") from None
            if isinstance(answer, Exception):
                raise answer
            yield answer
    finally:
        for process in processes:
            process.kill()
            process.join()
        for pipe in pipes:
            pipe.close()
