"""Compile C into a cache that is keyed by source, compiler, flags and CPU."""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from qlp.codegen.compiler import compile_to, identity
from qlp.codegen.program import Program, engine_text
from qlp.errors import QlpError
from qlp.files import ENGINE, build_dir, draft_of, write_text
from qlp.machine import cores

if TYPE_CHECKING:
    from qlp.codegen.kernel import StopFlag

_compiling: dict[str, threading.Lock] = {}  # for each of the engine's files: threads would only repeat the work


def _is_intact(path: Path) -> bool:
    """A cached file ends with the hash of what comes before: loading a truncated one would crash the process."""
    data = path.read_bytes()
    return hashlib.sha256(data[:-32]).digest() == data[-32:]


def _lookup(stem: str, key: str, suffix: str) -> tuple[Path, bool]:
    """Where a file is cached or should be, and whether it is. A damaged one is passed over."""
    name = f"{stem}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
    paths = (build_dir() / f"{name}{f'-{n}' if n else ''}{suffix}" for n in count())
    path = next(path for path in paths if not path.exists() or _is_intact(path))
    return path, path.exists()


def _cached(stem: str, key: str, suffix: str, make: Callable[[Path], None]) -> Path:
    """The file with this key, made unless the cache has it.

    There is no lock. Each process makes the file under a name of its own, and then links it to the shared name if
    that is still free. So a file is never replaced, which on NFS would kill the processes that have loaded it.
    """
    try:
        path, found = _lookup(stem, key, suffix)
        if found:
            return path
        with draft_of(path) as draft:
            make(draft)
            with draft.open("r+b") as file:
                file.write(hashlib.sha256(file.read()).digest())
            try:
                os.link(draft, path)
            except OSError:  # another process was first, or the file system has no hard links
                if not path.exists():
                    draft.rename(path)
        return path
    except OSError as error:
        raise QlpError(f"cannot write in the build directory {build_dir()}: {error.strerror}") from None


@cache
def engine_digest() -> str:
    """Differs whenever any of the engine's files does."""
    return hashlib.sha256("".join(map(engine_text, sorted(ENGINE.rglob("*.[ch]")))).encode()).hexdigest()


def _compile_text(source: str, output: Path, arguments: list[str], stop: object) -> None:
    output.with_suffix(".c").write_text(source, encoding="utf-8")
    compile_to(output, [str(output.with_suffix(".c")), *arguments], stop)


def _engine_object(name: str, stop: object) -> Path:
    def make(output: Path) -> None:
        compile_to(output, ["-c", str(ENGINE / name)], stop)

    with _compiling.setdefault(name, threading.Lock()):
        return _cached(f"engine-{Path(name).stem}", identity() + engine_digest(), ".o", make)


def build_alone(source: str, stem: str, stop: object = False) -> Path:
    """The shared library of one C file."""
    return _cached(stem, identity() + source, ".so", lambda out: _compile_text(source, out, ["-shared", "-lm"], stop))


def build(program: Program, stop: object = False, whole: bool = False) -> Path:
    """The shared library of a search.

    Its own part is linked with the engine, which is compiled once. Compiling the `whole` together takes some seconds,
    and gives faster code that counts the same operations.
    """
    if whole or not program.fits_library:
        return build_alone(program.source, program.stem, stop)
    source, flags = program.library_client, ["-c", "-Og"] if program.is_brief else ["-c"]

    def make(output: Path) -> None:
        own = output.with_suffix(".o")
        largest_first = sorted(program.files, key=lambda name: -len(engine_text(ENGINE / name)))
        with ThreadPoolExecutor(cores()) as pool:
            compiling = pool.submit(_compile_text, source, own, flags, stop)
            objects = list(pool.map(lambda name: str(_engine_object(name, stop)), largest_first))
            compiling.result()
        compile_to(output, ["-shared", str(own), *objects, "-lm"], stop)

    return _cached(program.stem, identity() + engine_digest() + repr(flags) + source, ".so", make)


def build_together(programs: Iterable[Program], stop: "StopFlag", whole: bool = False) -> None:
    """Put the kernels of several cases in the cache, side by side. What fails here fails again when it is loaded."""
    distinct = {program.common.text: program.common for program in programs}
    if len(distinct) > 1:
        with ThreadPoolExecutor(cores()) as pool:
            try:
                wait([pool.submit(build, program, stop, whole) for program in distinct.values()])
            except KeyboardInterrupt:
                stop.set()
                raise


def cached_text(stem: str, key: str, make: Callable[[], str]) -> str:
    """A text that takes a while to make."""

    def write(output: Path) -> None:
        output.write_text(make(), encoding="utf-8")

    return _cached(stem, key, ".cache", write).read_bytes()[:-32].decode()


def save_source(program: Program) -> Path:
    """Write the C to the build directory, for people to read."""
    path = build_dir() / f"{program.stem}.c"
    write_text(path, program.source)
    return path
