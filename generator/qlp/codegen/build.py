"""Compile C into a cache that is keyed by source, compiler, flags and CPU."""

import hashlib
import os
import platform
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from qlp.errors import QlpError, Stopped
from qlp.files import build_dir, replacing, write_text

FAST_CODE, FAST_COMPILE = ("-O2", "-ftree-vectorize"), ("-Og",)
# Without contraction, floating point gives the same result on every CPU, and so does sampling.
FLAGS = ("-ffp-contract=off", "-fPIC", "-shared")
_INSTALL = (
    "install gcc or clang (Debian and Ubuntu: apt install build-essential; Fedora: dnf install gcc; "
    "macOS: xcode-select --install), or name a compiler in CC"
)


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


def _library_path(source: str, stem: str, command: list[str], flags: list[str]) -> Path:
    program = Path(shutil.which(command[0]) or "").resolve()
    identity = (
        source,
        command,
        str(program),
        program.stat().st_mtime_ns,
        flags,
        _cpu(),
        sys.platform,
    )
    return build_dir() / f"{stem}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}.so"


def _is_intact(library: Path) -> bool:
    """A library ends with the hash of what comes before: loading a truncated one would crash the process."""
    try:
        data = library.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(data[:-32]).digest() == data[-32:]


def save_source(source: str, stem: str) -> Path:
    """Write the C to the build directory, for people to read."""
    path = build_dir() / f"{stem}.c"
    write_text(path, source)
    return path


def _run(arguments: list[str], stop: object) -> tuple[int, str]:
    """The compiler's exit code and messages. It has its own process group, which is ended when `stop` turns true."""
    try:
        process = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, process_group=0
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


def build(source: str, stem: str, stop: object = False, brief: bool = False) -> Path:
    """The shared library of a C source, compiled unless the cache has it. A `brief` search is compiled in haste.

    There is no lock: each compile writes to a name of its own and renames the result, so a killed one leaves
    nothing that is mistaken for a library, and two at once both succeed.
    """
    command = compiler()
    flags = [*(FAST_COMPILE if brief else FAST_CODE), *FLAGS, *_words("QLP_CFLAGS")]
    library = _library_path(source, stem, command, flags)
    if _is_intact(library):
        return library
    with replacing(library) as temporary, replacing(library.with_suffix(".c")) as text:
        text.write_text(source, encoding="utf-8")
        for native in (["-march=native"], ["-mcpu=native"], []):
            arguments = [*command, *native, *flags, str(text), "-o", str(temporary), "-lm"]
            code, said = _run(arguments, stop)
            if code == 0 or "native" not in said:
                break
        if code or not temporary.exists():
            said = "\n".join(said.strip().splitlines()[:12])
            raise QlpError(
                f'the C compiler "{shlex.join(command)}" failed; if it is broken, {_INSTALL}\n{said}'.strip()
            )
        with temporary.open("r+b") as file:
            file.write(hashlib.sha256(file.read()).digest())
    return library
