"""The proof that a Dask worker runs the client's code. Only a search's own C is sent: the engine is the worker's."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qlp.files import ENGINE
from qlp.version import VERSION

Files = dict[str, str]  # a hash for each name


def files_on_disk() -> Files:
    """The Python of this qlp, and its engine. The names are the same in a checkout and in an installed copy."""
    files = {}
    for top, folder, pattern in (("qlp", Path(__file__).parent.parent, "*.py"), ("engine", ENGINE, "*.[ch]")):
        for path in sorted(folder.rglob(pattern)):
            name = f"{top}/{path.relative_to(folder).as_posix()}"
            if "/." not in name:  # editors keep their copies in hidden files
                files[name] = hashlib.sha256(path.read_bytes()).hexdigest()
    return files


def fingerprint(files: Files) -> str:
    """One hash of them all."""
    return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()


def guarded_task() -> Callable[..., dict[str, Any]]:
    """What the client submits. Dask sends an inner function whole, so a worker with any qlp or none can answer."""

    def run_task(*arguments: Any) -> dict[str, Any]:
        from distributed import get_worker

        answer: dict[str, Any] = {"worker": get_worker().address}
        try:
            import qlp

            answer["version"] = qlp.__version__
            from qlp.run.remote import run_if_alike
        except Exception as error:
            return answer | {"error": repr(error)}
        return answer | run_if_alike(*arguments)

    return run_task


def refusal(answer: dict[str, Any], ours: Files) -> str:
    """Why the worker that gave this answer may not take part."""
    version, theirs = answer.get("version"), answer.get("files")
    if version is None:
        why = f"cannot import qlp: {answer['error']}"
    elif version != VERSION:
        why = f"has qlp {version}, and this is {VERSION}"
    elif theirs is None:
        why = f"has qlp {version} with other code than this one ({answer['error']})"
    else:
        name = min(name for name in ours | theirs if ours.get(name) != theirs.get(name))
        why = f"has qlp {version} with a different {name}"
    return f"the worker at {answer['worker']} {why}. Install the same qlp on every machine, and start the workers again"
