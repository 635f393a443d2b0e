"""Write docs/open-lengths.md below its introduction, and results/excluded-*.txt, from results/ledger.jsonl.

python tools/open_lengths.py
"""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.numbers import is_prime
from qlp.exploring.ledger import Ledger
from qlp.exploring.names import built_in_names, sides_in_words
from qlp.exploring.ranking import worth
from qlp.exploring.record import Record
from qlp.files import KNOWN_LEDGER
from qlp.words import counted

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "open-lengths.md"
# All by whether the pairs are binary.
KINDS = {False: "quaternary", True: "binary"}
SHORTEST = {False: 70, True: 115}  # the least open lengths
LONGEST = {False: 100, True: 200}  # longer ones share a section

BEST = 3  # so many searches are recommended at each length
LEAST_SECONDS = 60  # quicker ones need no advice
MOST_CORE_HOURS = 100_000  # four days on a thousand cores
LEAST_CHANCE = 0.001


def in_words(record: Record, quote: str = "`") -> str:
    """A family's rules as a config has them, after its name if it has one."""
    a, b = (f"{quote}{rules}{quote}" for rules in sides_in_words(record.family))
    rules = f"both {a}" if a == b else f"A {a}, B {b}"
    name = built_in_names(record.length, record.binary, LEGENDRE).get(record.family)
    return f"{name}: {rules}" if name else rules


def evidence(record: Record) -> str:
    """Why an empty family is believed to be."""
    if record.reason:
        return f"Ruled out: {record.reason.split('meets this config: ')[-1].removesuffix('.')}"
    if not record.planted:
        return "Searched, with no audit"
    audited = "a later release's search of it" if (record.provenance or {})["version"] == "0.1.0" else "that search"
    return f"Searched, and an audit of {audited} recovered all {record.planted} planted pairs"


def by_evidence(records: list[Record]) -> Iterator[tuple[str, list[Record]]]:
    """The empty ones: audited searches first, then other searches, then arguments."""
    empty = [own for own in records if own.state == "empty"]
    empty.sort(key=lambda own: (bool(own.reason), 0 if own.reason else -own.planted, evidence(own), own.order))
    for words, group in groupby(empty, evidence):
        yield words, list(group)


def tally(records: list[Record]) -> str:
    """How many families are excluded, and how."""
    empty = [own for own in records if own.state == "empty"]
    searched = [own for own in empty if not own.reason]
    audited = sum(bool(own.planted) for own in searched)
    return (
        f"Excluded: {counted(len(empty), 'family')}, {len(empty) - len(searched):,} by an argument, "
        f"{audited:,} by an audited search and {len(searched) - audited:,} by a search with no audit."
    )


def widest(records: list[Record]) -> Iterator[str]:
    """The excluded families whose group has no subgroup but the trivial one."""
    wide = [own for own in records if own.order == 1 or is_prime(own.order)]
    for words, group in by_evidence(wide):
        yield "\n".join([f"- {words}:", *(f"  - {in_words(own)}" for own in group)])


def core_hours(record: Record) -> float:
    """For what is left of its search."""
    return record.seconds_left / 3600


def best_left(records: list[Record]) -> str:
    """A table of the best searches that are not complete, and that a cluster could finish."""
    left = [own for own in records if own.assessed_by and not own.complete]  # a twin that stands aside is not assessed
    left = [own for own in left if own.estimated_seconds > LEAST_SECONDS and core_hours(own) <= MOST_CORE_HOURS]
    left = sorted((own for own in left if (own.chance or 0) >= LEAST_CHANCE), key=worth, reverse=True)[:BEST]
    if not left:
        return "The ledger has no search left within those limits."
    lines = ["| Length | Best left | Chance | Core-hours |", "|---|---|---|---|"]
    for own in left:
        hours = float(f"{core_hours(own):.2g}")
        lines.append(f"| {own.length} | {in_words(own)} | {own.chance:.1g} | {own.mark}{hours:,g} |")
    return "\n".join(lines)


def open_lengths(records: list[Record], binary: bool) -> dict[int, list[Record]]:
    """The Legendre families of each length at which the ledger has no pair."""
    own_kind = [own for own in records if own.binary == binary and own.paf_sum == LEGENDRE]
    lengths = {own.length for own in own_kind} - {own.length for own in own_kind if own.solutions}
    return {n: [own for own in own_kind if own.length == n] for n in sorted(lengths) if n >= SHORTEST[binary]}


def sections(lengths: dict[int, list[Record]], binary: bool) -> Iterator[str]:
    """The paragraphs of the page for one kind of pair."""
    yield f"## {KINDS[binary].capitalize()}"
    for length, records in lengths.items():
        if length <= LONGEST[binary]:
            yield from filter(None, (f"### Length {length}", tally(records), "\n".join(widest(records))))
            yield best_left(records)
    if longer := [length for length in lengths if length > LONGEST[binary]]:
        records = [own for length in longer for own in lengths[length]]
        yield f"### Longer {KINDS[binary]} lengths"
        yield f"qlp has no pair at these, though others may: {', '.join(map(str, longer))}."
        yield from (tally(records), best_left(records))


def listing(lengths: dict[int, list[Record]], binary: bool) -> Iterator[str]:
    """The paragraphs of the file with every excluded family of one kind."""
    yield f"Families with no {KINDS[binary]} Legendre pair. docs/open-lengths.md explains the evidence."
    for length, records in lengths.items():
        yield f"==== Length {length} ====\n{tally(records)}"
        for words, group in by_evidence(records):
            yield "\n".join([f"{words}:", *(f"    {in_words(own, quote='')}" for own in group)])


def texts() -> dict[Path, str]:
    """What each file should hold."""
    records = list(Ledger(KNOWN_LEDGER).records.values())
    paragraphs = {PAGE: [PAGE.read_text().split("\n\n## Quaternary")[0]]}
    for binary, kind in KINDS.items():
        lengths = open_lengths(records, binary)
        paragraphs[PAGE] += sections(lengths, binary)
        paragraphs[ROOT / "results" / f"excluded-{kind}.txt"] = list(listing(lengths, binary))
    return {path: "\n\n".join(own) + "\n" for path, own in paragraphs.items()}


if __name__ == "__main__":
    for path, text in texts().items():
        path.write_text(text)
