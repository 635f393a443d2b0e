"""verify, show, matrix, hadamard and pair."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qlp.cli.options import FILE, Command, json_option, paf_sum_option, together
from qlp.cli.outputs import check_output, is_file
from qlp.cli.printing import announced, print_lines, say
from qlp.errors import NoPairError, QlpError

if TYPE_CHECKING:
    from qlp.algebra.sequences import Array, Pair
    from qlp.formats.readings import Entry

_FAILURES_SHOWN = 20


def _integers(context: click.Context, parameter: click.Parameter, text: str) -> list[int]:
    try:
        return [int(word) for word in text.strip("{}[]() ").replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter("write integers, such as 16,22") from None


_reading_options = together(
    click.argument("source", nargs=-1, required=True, metavar="FILE | WORD WORD"),
    click.option(
        "--entries",
        type=click.Choice(["values", "digits", "bits", "positions"]),
        help="What the numbers are; positions are those of the +1s.",
    ),
    click.option("--length", type=int, metavar="L", help="The length, for positions."),
    click.option(
        "--multipliers", default="", metavar="H,...", callback=_integers, help="Positions stand for their orbits."
    ),
    click.option(
        "--layout",
        type=click.Choice(["rows", "columns", "gray", "negaperiodic"]),
        help="How the sequences are laid out.",
    ),
    paf_sum_option,
)
_FORMATS = ("words", "json", "csv", "latex", "maple", "sage", "gap", "magma", "gray", "positions")
_matrix_options = together(
    _reading_options,
    click.option("--binary", is_flag=True, help="Entries +1 and -1: for a quaternary pair, at twice the order."),
    click.option(
        "--output", "-o", type=FILE, help="A .txt, .csv, .json, .npy, .png, .tex, .sage, .mpl, .g or .mag file."
    ),
    json_option,
)
_SIGNS_ARE_WORDS = {"ignore_unknown_options": True}  # -++ is a sequence


def _format_option(*forms: str) -> Callable[[Command], Command]:
    return click.option(
        "--format", "form", type=click.Choice(forms, case_sensitive=False), help="Write the pairs in this form."
    )


def _read(source: tuple[str, ...], outputs: tuple[Path | None, ...] = (), **reading: Any) -> list[Entry]:
    from qlp.formats.read import parse_entries, read_entries

    for word in source:
        if word.startswith("-") and word.lstrip("-")[:2].isalpha():
            raise click.NoSuchOption(word)
    for output in filter(None, outputs):
        check_output(output)
    if len(source) == 1:
        with announced(f"reading {source[0]}") if os.path.isfile(source[0]) else nullcontext():
            return read_entries(source[0], note=say, **reading)
    if len(source) > 2 or all(os.path.isfile(word) and word.strip("0123") for word in source):
        raise QlpError("give one FILE, or two sequences")
    return parse_entries(f"A = {source[0]}\nB = {source[1]}", note=say, **reading)


def _complaint(number: int, entry: Entry) -> str:
    from qlp.algebra.negaperiodic import is_negaperiodic

    how = f"it was read as {entry.how}, at length {entry.pair.length}"
    hint = ""
    if not entry.verdict and is_negaperiodic(entry.pair):
        hint = ". It is a negaperiodic Golay pair"
        if entry.pair.length % 4 == 2:
            hint += ", which --layout negaperiodic reads"
    return f"pair {number} (line {entry.line}) is {entry.verdict}; {how}{hint}"


def _paf_sum(entries: list[Entry], asked: int | None) -> int:
    """The sum at which the pairs were checked."""
    from qlp.algebra.equation import paf_sum_of

    return entries[0].verdict.paf_sum if entries else paf_sum_of(None, asked)


def _first(entries: list[Entry]) -> Entry:
    if not entries:
        raise QlpError("the input holds no pair")
    return entries[0]


@click.command(context_settings=_SIGNS_ARE_WORDS)
@_reading_options
@json_option
def verify(as_json: bool, **reading: Any) -> int:
    """Check pairs exactly, and name the first lag that fails."""
    from qlp.algebra.equivalence import count_classes
    from qlp.words import counted

    entries = _read(**reading)
    valid = [entry.pair for entry in entries if entry.verdict]
    failed = [(number, entry) for number, entry in enumerate(entries, 1) if not entry.verdict]
    paf_sum = _paf_sum(entries, reading["paf_sum"])
    classes = count_classes(valid, paf_sum=paf_sum)
    complaints = [_complaint(number, entry) for number, entry in failed[:_FAILURES_SHOWN]]
    if len(failed) > _FAILURES_SHOWN:
        complaints.append(f"and {len(failed) - _FAILURES_SHOWN:,} more")
    if failed and not reading["entries"] and not any((e.pair.a + e.pair.b).strip("01") for e in entries):
        say("to take 0 and 1 for +1 and -1, add --entries bits")
    if as_json:
        failures = [
            {"pair": n, "line": e.line, "lag": e.verdict.lag, "sum": str(e.verdict.value), "read_as": e.how}
            | ({} if e.verdict.passes_at is None else {"passes_at": e.verdict.passes_at})
            for n, e in failed
        ]
        counts = {"pairs": len(entries), "valid": len(valid), "classes": classes, "paf_sum": paf_sum}
        print_lines([json.dumps(counts | ({"failures": failures} if failures else {}))])
        for complaint in complaints:
            say(complaint)
    else:
        print_lines(
            [*complaints, f"{counted(len(entries), 'pair')}, {len(valid):,} valid, {counted(classes, 'class')}"]
        )
    return 1 if failed else 0


@click.command(context_settings=_SIGNS_ARE_WORDS)
@_reading_options
@_format_option(*_FORMATS, "negaperiodic")
@click.option("--plot", type=FILE, help="Draw the first pair to this PNG, PDF or SVG file.")
@click.option("--output", "-o", type=FILE, help="Write to this file; its suffix picks the form.")
@json_option
def show(form: str | None, plot: Path | None, output: Path | None, as_json: bool, **reading: Any) -> None:
    """Sums, PAF, PSD, compressions, symmetries and class of pairs; or convert or draw them."""
    from qlp.algebra.equivalence import representatives
    from qlp.formats.facts import fact_lines, facts
    from qlp.formats.plot import plot_pair
    from qlp.formats.write import SUFFIXES, format_lines

    if output and not form and not as_json and output.suffix.lower() not in ("", ".txt", *SUFFIXES):
        raise QlpError(
            f"cannot tell how to write {output}: end its name in one of {', '.join(SUFFIXES)} for the pairs, "
            "or in .txt for the facts; or give --format"
        )
    entries = _read(outputs=(plot, output), **reading)
    pairs, paf_sum = [entry.pair for entry in entries], _paf_sum(entries, reading["paf_sum"])
    if plot:
        plot_pair(_first(entries).pair, plot, paf_sum)
    if form := form or (SUFFIXES.get(output.suffix.lower()) if output and not as_json else None):
        print_lines(list(format_lines(pairs, form, paf_sum)), output)  # all, or none if one pair has no such form
        return
    failed = [(number, entry) for number, entry in enumerate(entries, 1) if not entry.verdict]
    for number, entry in failed[:_FAILURES_SHOWN]:
        say(_complaint(number, entry))
    with announced("finding the representative of each class"):
        found = map(facts, pairs, (entry.verdict for entry in entries), representatives(pairs, paf_sum=paf_sum))
    if as_json:
        print_lines([json.dumps({"pairs": len(pairs), "paf_sum": paf_sum, "solutions": list(found)})], output)
    else:
        print_lines((line for k, one in enumerate(found) for line in [""] * (k > 0) + list(fact_lines(one))), output)


def _print_matrix(
    make: Callable[[Pair, bool, int], Array], binary: bool, output: Path | None, as_json: bool, **reading: Any
) -> None:
    from qlp.algebra.equation import D_OPTIMAL
    from qlp.algebra.sequences import to_words
    from qlp.formats.matrix import matrix_json, write_matrix

    entry = _first(_read(outputs=(output,), **reading))
    paf_sum = entry.verdict.paf_sum
    try:
        matrix = make(entry.pair, binary, paf_sum)
    except NoPairError:
        raise NoPairError(_complaint(1, entry)) from None
    if output and is_file(output):
        write_matrix(matrix, output, paf_sum)
        say(f"wrote a {'D-optimal' if paf_sum == D_OPTIMAL else 'Hadamard'} matrix of order {len(matrix)} to {output}")
    if as_json or not is_file(output):
        print_lines([matrix_json(matrix, paf_sum)] if as_json else to_words(matrix))


@click.command("hadamard", context_settings=_SIGNS_ARE_WORDS)
@_matrix_options
def hadamard_command(**options: Any) -> None:
    """The Hadamard matrix of the first pair, as digit words: of order 2l+2, or 2l at PAF sum 0."""
    from qlp.algebra.hadamard import hadamard

    _print_matrix(hadamard, **options)


@click.command("matrix", context_settings=_SIGNS_ARE_WORDS)
@_matrix_options
def matrix_command(**options: Any) -> None:
    """The matrix of the first pair, as digit words: a Hadamard one, or at PAF sum 2 a D-optimal one."""
    from qlp.algebra.hadamard import matrix_of

    _print_matrix(matrix_of, **options)


@click.command("pair")
@click.argument("length", type=int)
@click.option("--binary", is_flag=True, help="Only a pair with entries +1 and -1.")
@paf_sum_option
@_format_option(*_FORMATS)
@json_option
def pair_command(length: int, binary: bool, paf_sum: int | None, form: str | None, as_json: bool) -> None:
    """A pair of this length at once, from a construction or the catalogue."""
    from qlp.formats.write import format_lines
    from qlp.known import known_pair

    known = known_pair(length, binary, paf_sum=paf_sum)
    if as_json or form == "json":
        fields = {
            "length": length,
            "paf_sum": known.paf_sum,
            "A": known.pair.a,
            "B": known.pair.b,
            "source": known.source,
        }
        print_lines([json.dumps(fields | ({"command": known.command} if known.command else {}))])
    else:
        print_lines(format_lines([known.pair], form or "words", known.paf_sum))
        say(f"from {known.source}")


COMMANDS = (verify, show, matrix_command, hadamard_command, pair_command)
