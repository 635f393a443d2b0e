"""The command line: arguments and printing only.

This file imports next to nothing, so that Ctrl-C is handled from the start. A command imports what it needs.
"""

import os
import signal
import sys
from types import FrameType

INTERRUPTED = 130
_RETRY_SECONDS = 0.01


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Wait for the end of an import: a library that is interrupted there may report anything, or nothing."""
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            signal.setitimer(signal.ITIMER_REAL, _RETRY_SECONDS)
            return
        frame = frame.f_back
    raise KeyboardInterrupt


def main() -> None:
    """The `qlp` program."""
    try:
        signal.signal(signal.SIGINT, _interrupt)
        for number in (signal.SIGTERM, signal.SIGALRM):
            signal.signal(number, lambda *_: signal.raise_signal(signal.SIGINT))
        import gc

        gc.set_threshold(50_000)  # collecting during the imports would take a tenth of a short search
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on the search's cores
        from qlp.cli.commands import open_streams, run

        open_streams()
        code = run(sys.argv[1:])
        gc.freeze()  # and so would collecting at exit
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        print("qlp: interrupted", file=sys.stderr)
        code = INTERRUPTED
    signal.setitimer(signal.ITIMER_REAL, 0)
    sys.exit(code)
