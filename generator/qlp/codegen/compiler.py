"""Find and run the C compiler."""

import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from qlp.errors import QlpError, Stopped
from qlp.files import ENGINE

# Without contraction, floating point gives the same result on every CPU, and so does sampling.
FLAGS = ("-O2", "-ftree-vectorize", "-ffp-contract=off", "-fno-math-errno", "-fPIC", "-pipe")
_INSTALL = (
    "install gcc or clang (Debian and Ubuntu: apt install build-essential; Fedora: dnf install gcc; "
    "macOS: xcode-select --install), or name a compiler in CC"
)


class CompilerFailed(QlpError):
    """The compiler ran, and made nothing. `said` is the start of its messages."""

    def __init__(self, message: str, said: str = "") -> None:
        super().__init__(f"{message}\n{said}".strip())
        self.said = said


def _words(variable: str) -> list[str]:
    value = os.environ.get(variable, "")
    try:
        return [value] if shutil.which(value) else shlex.split(value)
    except ValueError as error:
        raise QlpError(f"cannot read {variable}={value}: {error}") from None


def compiler() -> list[str]:
    """The command in CC, or else the first of gcc, cc and clang that is installed."""
    command = _words("CC") or [next((name for name in ("gcc", "cc", "clang") if shutil.which(name)), "gcc")]
    if not shutil.which(command[0]):
        raise QlpError(f'the C compiler "{command[0]}" was not found: {_INSTALL}')
    return command


@cache
def _cpu() -> str:
    try:
        with open("/proc/cpuinfo") as file:
            lines = file.read(1 << 14).split("\n\n")[0].splitlines()
    except OSError:
        return platform.machine() + platform.node()
    return "\n".join(
        line for line in lines if line.startswith(("model", "flags", "Features", "CPU part", "isa", "cpu\t"))
    )


def identity() -> str:
    """All that decides what the compiler makes of a source."""
    command = compiler()
    program = Path(shutil.which(command[0]) or "").resolve()
    return repr((command, str(program), program.stat().st_mtime_ns, FLAGS, _words("QLP_CFLAGS"), _cpu(), sys.platform))


def _run(arguments: list[str], stop: object) -> tuple[int, str]:
    """The compiler's exit code and messages. It has its own process group, which is ended when `stop` turns true."""
    try:
        process = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"LC_ALL": "C"},  # its messages are read, so they must not be translated
            process_group=0,
        )
    except OSError as error:
        raise QlpError(f'cannot run the C compiler "{arguments[0]}": {error.strerror}; {_INSTALL}') from None
    with process:
        try:
            while not stop:
                with suppress(subprocess.TimeoutExpired):
                    said = process.communicate(timeout=0.05)[0]
                    return process.returncode, said.decode(errors="replace")
            raise Stopped
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)


def version() -> str:
    """The compiler's name and version, such as "gcc 12.2.0"."""
    command = compiler()
    said = _run([*command, "--version"], False)[1]
    name = "clang" if "clang" in said else "gcc" if "Free Software" in said else Path(command[0]).name
    number = re.search(r"(?:version|\)) +([0-9]+(?:\.[0-9]+)+)", said)
    return f"{name} {number[1]}" if number else name


def compile_to(output: Path, arguments: list[str], stop: object) -> None:
    """Compile for this CPU. The user's flags come after those among the arguments."""
    command = compiler()
    for native in (["-march=native"], ["-mcpu=native"], []):
        code, said = _run([*command, *native, *FLAGS, *arguments, *_words("QLP_CFLAGS"), "-o", str(output)], stop)
        if code == 0 or "native" not in said:
            break
    if code or not output.exists():
        said = "\n".join(said.strip().splitlines()[:12])
        raise CompilerFailed(f'the C compiler "{shlex.join(command)}" failed; if it is broken, {_INSTALL}', said)


def complaints_about(source: str) -> str:
    """What the compiler says against some C that may include the engine's headers; nothing if there is no compiler."""
    with tempfile.TemporaryDirectory() as folder, suppress(QlpError):
        Path(folder, "own.c").write_text(source, encoding="utf-8")
        strict = ["-Werror=implicit-function-declaration", "-Werror=return-type", "-fdiagnostics-color=never"]
        files = ["-I", str(ENGINE), "-c", f"{folder}/own.c", "-o", f"{folder}/own.o"]
        return _run([*compiler(), *_words("QLP_CFLAGS"), *strict, *files], False)[1]
    return ""
