"""A pair's matrix as numbers, as JSON, or in a file."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from qlp.algebra.equation import paf_sum_of
from qlp.algebra.hadamard import hadamard, matrix_of
from qlp.algebra.sequences import Array, Pair, as_numbers, to_words
from qlp.errors import QlpError
from qlp.files import writing
from qlp.formats import latex, write
from qlp.formats.systems import SYSTEMS, System
from qlp.formats.write import entries_of

SUFFIXES = (".csv", ".npy", ".png", ".json", ".txt", ".tex", ".mpl", ".sage", ".g", ".mag")
_COLOURS = ((255, 255, 255), (230, 159, 0), (0, 0, 0), (0, 114, 178))  # 1, i, -1, -i; safe for colour blindness


def hadamard_matrix(pair: Any, binary: bool = False, *, paf_sum: int | None = None) -> Array:
    """The pair's checked Hadamard matrix as numbers: of order 2l+2, or 2l at PAF sum 0.

    If `binary` is asked of a quaternary pair, the order is twice that.
    """
    return as_numbers(hadamard(Pair(pair), binary, paf_sum_of(pair, paf_sum)))


def matrix(pair: Any, binary: bool = False, *, paf_sum: int | None = None) -> Array:
    """As `hadamard_matrix`; and for a binary pair with PAF sum 2, the matrix of order 2l that meets Ehlich's bound."""
    return as_numbers(matrix_of(Pair(pair), binary, paf_sum_of(pair, paf_sum)))


def matrix_json(digits: Array, paf_sum: int) -> str:
    """The order, the PAF sum of the pair, and the rows as digit words."""
    return json.dumps({"order": len(digits), "paf_sum": paf_sum, "rows": to_words(digits)}, indent=1)


def _system_lines(rows: list[str], system: System) -> list[str]:
    is_real = not any(row.strip("02") for row in rows)
    listed = ",".join(f"\n  [{entries_of(row, system.unit)}]" for row in rows) + "\n"
    if is_real:
        return [system.real_matrix.format("H", listed)]
    return [*system.preamble, system.matrix.format("H", listed)]


def _lines(digits: Array, form: str | None, paf_sum: int) -> list[str]:
    rows = to_words(digits)
    if form == "json":
        return [matrix_json(digits, paf_sum)]
    if form == "csv":
        return [entries_of(row, "i", ",") for row in rows]
    if form == "latex":
        return latex.matrix_lines(rows)
    return _system_lines(rows, SYSTEMS[form]) if form in SYSTEMS else rows


def write_matrix(digits: Array, path: Path, paf_sum: int) -> None:
    """Write in the form that the file's suffix names."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise QlpError(f"cannot tell how to write {path}: its name must end in one of {', '.join(SUFFIXES)}")
    with writing(path) as file:
        if suffix == ".npy":
            np.save(file, as_numbers(digits))
        elif suffix == ".png":
            from PIL import Image

            image = Image.fromarray(digits.astype(np.uint8))
            image.putpalette([channel for colour in _COLOURS for channel in colour])
            side = len(digits) * max(1, 800 // len(digits))
            image.resize((side, side), Image.Resampling.NEAREST).save(file, "PNG")
        else:
            file.writelines(f"{line}\n".encode() for line in _lines(digits, write.SUFFIXES.get(suffix), paf_sum))
