"""The ledger of an exploration whose user names none. It lies in the build directory."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from qlp.exploring.ledger import runs_folder
from qlp.run.checkpoint import Checkpoints, name_for


def unnamed_ledger(checkpoints: Checkpoints, lengths: list[int], *options: object) -> Path:
    """That which an unfinished exploration with these options has left, or else a new one."""
    return checkpoints.claim(name_for("exploring", lengths[0], (lengths, options)), ".jsonl")


def put_away(ledger: Path) -> Path:
    """Give the ledger of a finished exploration a name that none looks for: it is read only if the user names it."""
    stem = ledger.stem.replace("exploring", "explored")
    place = next(path for n in count(1) if not (path := ledger.with_stem(f"{stem}.{n}")).exists())
    with suppress(FileNotFoundError):
        runs_folder(ledger).rename(runs_folder(place))
    return ledger.rename(place)
