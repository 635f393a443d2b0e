"""Write the tables of docs/open-lengths.md from results/ledger.jsonl.

python tools/open_lengths.py
"""

import re
from collections.abc import Iterator
from pathlib import Path

from qlp.algebra.equation import LEGENDRE
from qlp.exploring.ledger import Ledger
from qlp.exploring.names import built_in_names
from qlp.exploring.ranking import worth
from qlp.exploring.record import Record
from qlp.files import KNOWN_LEDGER

DOCS = Path(__file__).resolve().parent.parent / "docs"
HEADER = ("Length", "Ruled out", "Empty, audited", "Empty, not audited", "Best left", "Chance", "Core-hours")
SHORTEST = {False: 70, True: 115}  # the least open lengths, by whether the pairs are binary
LONGEST = {False: 100, True: 200}  # longer ones share a row
BEST, LEAST_SECONDS = 2, 60  # quicker searches need no advice


def searched(audited: list[Record], names: dict[str, str]) -> str:
    """How many families, and those that have a name."""
    named = [f"`{names[own.family]}`" for own in audited if own.family in names]
    if not named:
        return str(len(audited))
    return f"{len(audited)}: {', '.join(named)}{', ...' if len(named) < len(audited) else ''}"


def in_words(family: str) -> str:
    """A family's rules, for a table."""
    a, b = family.replace("*j", "j").replace("*", " ").split(" | ")
    return f"both {a}" if a == b else f"A {a}, B {b}"


def best_left(records: list[Record], names: dict[str, str]) -> list[str]:
    """The rules, chances and core-hours of the best searches that are not complete."""
    left = [own for own in records if own.assessed_by and not own.complete]  # a twin that stands aside is not assessed
    left = [own for own in left if own.chance and own.estimated_seconds > LEAST_SECONDS]
    left = sorted(left, key=worth, reverse=True)[:BEST]
    rules = [f"`{names[own.family]}`" if own.family in names else in_words(own.family) for own in left]
    if len({own.length for own in records}) > 1:
        rules = [f"{own.length}: {text}" for own, text in zip(left, rules, strict=True)]
    chances = [f"{own.chance:.1g}" for own in left]
    hours = [f"{own.mark}{own.estimated_seconds * (1 - own.share) / 3600:.2g}" for own in left]
    return ["<br>".join(column) for column in (rules, chances, hours)]


def row(label: str, records: list[Record], names: dict[str, str]) -> list[str]:
    """What is known at one length, or at several."""
    empty = [own for own in records if own.state == "empty"]
    ruled_out = [own for own in empty if own.reason]
    audited = [own for own in empty if own.audit and own.audit["planted"] and not own.reason]
    others = len(empty) - len(ruled_out) - len(audited)
    return [label, str(len(ruled_out)), searched(audited, names), str(others), *best_left(records, names)]


def rows(records: list[Record], binary: bool) -> Iterator[list[str]]:
    """One for each length without a pair."""
    settled = {own.length for own in records if own.solutions and own.binary == binary}
    own_kind = [
        own for own in records if own.binary == binary and own.length not in settled and own.length >= SHORTEST[binary]
    ]
    lengths = sorted({own.length for own in own_kind})
    for length in (length for length in lengths if length <= LONGEST[binary]):
        yield row(
            str(length), [own for own in own_kind if own.length == length], built_in_names(length, binary, LEGENDRE)
        )
    if longer := [length for length in lengths if length > LONGEST[binary]]:
        yield row(
            f"{len(longer)} from {longer[0]} to {longer[-1]}", [own for own in own_kind if own.length in longer], {}
        )


def page() -> str:
    """The page, with its two tables made afresh."""
    records = [own for own in Ledger(KNOWN_LEDGER).records.values() if own.paf_sum == LEGENDRE]
    kinds = iter((False, True))

    def table(_: re.Match[str]) -> str:
        return "".join(
            f"| {' | '.join(cells)} |\n" for cells in (HEADER, ["---"] * len(HEADER), *rows(records, next(kinds)))
        )

    return re.sub(r"(?m)(?:^\|.*\n)+", table, (DOCS / "open-lengths.md").read_text())


if __name__ == "__main__":
    (DOCS / "open-lengths.md").write_text(page())
