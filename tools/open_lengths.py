"""Write docs/open-lengths.md below its introduction, and results/excluded-*.txt, from results/ledger.jsonl.

python tools/open_lengths.py
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from qlp.algebra.equation import COMPLEMENTARY, D_OPTIMAL, LEGENDRE
from qlp.algebra.numbers import is_prime
from qlp.analysis.sums import cause_in
from qlp.exploring.chances import with_chances
from qlp.exploring.families import with_twins
from qlp.exploring.ledger import Ledger
from qlp.exploring.names import built_in_names, sides_in_words
from qlp.exploring.ranking import worth
from qlp.exploring.record import Record
from qlp.files import KNOWN_LEDGER
from qlp.words import counted

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "open-lengths.md"


class Kind(NamedTuple):
    """A kind of pair. Its open lengths start at `shortest`, and those up to `longest` have a row each."""

    name: str
    title: str
    paf_sum: int
    binary: bool
    shortest: int
    longest: int = 0


KINDS = (
    Kind("quaternary", "Quaternary Legendre pairs", LEGENDRE, False, 70, 100),
    Kind("binary", "Binary Legendre pairs", LEGENDRE, True, 115, 200),
    Kind("periodic-golay", "Periodic Golay pairs", COMPLEMENTARY, True, 106),
    Kind("complementary", "Quaternary pairs with PAF sum 0", COMPLEMENTARY, False, 47),
    Kind("d-optimal", "D-optimal pairs", D_OPTIMAL, True, 99),
)

BEST, BEST_OF_MANY = 2, 3  # so many searches are recommended at a length with a row of its own, and at all the others
MOST_CORE_HOURS = 100_000  # four days on a thousand cores
LEAST_CHANCE = 0.001
EXCLUDED = "| Length | Ruled out | Searched and audited | Searched | Widest searched |\n|---|---|---|---|---|"
BEST_LEFT = "| Length | Best left | Chance | Core-hours |\n|---|---|---|---|"


def in_words(record: Record, quote: str = "`") -> str:
    """A family's rules as a config has them, after its name if it has one."""
    a, b = (f"{quote}{rules}{quote}" for rules in sides_in_words(record.family))
    rules = f"both {a}" if a == b else f"A {a}, B {b}"
    name = built_in_names(record.length, record.binary, record.paf_sum).get(record.family)
    return f"{name}: {rules}" if name else rules


def evidence(record: Record) -> str:
    """Why an empty family is believed to be."""
    if record.reason:
        return f"Ruled out: {cause_in(record.reason)}"
    if not record.planted:
        return "Searched, with no audit"
    version = (record.provenance or {})["version"]
    audited = "that search" if record.audited_by == version else f"the search of qlp {record.audited_by}"
    return f"Searched by qlp {version}, and an audit of {audited} recovered all {record.planted} planted pairs"


def entry_lines(record: Record) -> Iterator[str]:
    """A family, and then the twins that rest on its search."""
    yield f"    {in_words(record, quote='')}"
    if not record.reason and not (family := record.as_family()).has_seeds:
        for twin in with_twins(family):
            if twin.name != family.name:
                yield f"      and so its twin: {in_words(Record.of(twin), quote='')}"


def by_evidence(records: list[Record]) -> Iterator[tuple[str, list[Record]]]:
    """The empty ones: audited searches first, then other searches, then arguments."""
    empty = [own for own in records if own.state == "empty"]
    empty.sort(key=lambda own: (bool(own.reason), 0 if own.reason else -own.planted, evidence(own), own.order))
    for words, group in groupby(empty, evidence):
        yield words, list(group)


def counts(records: list[Record]) -> tuple[int, int, int]:
    """How many families are excluded by an argument, by an audited search, and by a search with no audit."""
    empty = [own for own in records if own.state == "empty"]
    searched = [own for own in empty if not own.reason]
    audited = sum(bool(own.planted) for own in searched)
    return len(empty) - len(searched), audited, len(searched) - audited


def tally(records: list[Record]) -> str:
    """Those in words."""
    argued, audited, unaudited = counts(records)
    return (
        f"Excluded: {counted(argued + audited + unaudited, 'family')}, {argued:,} by an argument, "
        f"{audited:,} by an audited search and {unaudited:,} by a search with no audit."
    )


def excluded_row(length: int, records: list[Record]) -> str:
    """The counts, and the widest families that were searched: those whose group has prime order."""
    searched = [own for own in records if own.state == "empty" and not own.reason and is_prime(own.order)]
    names = built_in_names(length, records[0].binary, records[0].paf_sum)
    widest = sorted(f"`{names[own.family]}`" for own in searched if own.family in names)
    widest += [f"{len(searched) - len(widest)} with no name"] * (len(searched) > len(widest))
    return "| {} | {:,} | {:,} | {:,} | {} |".format(length, *counts(records), ", ".join(widest))


def core_hours(record: Record) -> float:
    """For its whole search, since `--known` brings no half-done run."""
    return record.estimated_seconds / 3600


def hours_in_words(record: Record) -> str:
    """The core-hours, to two digits."""
    return f"{record.mark}{float(f'{core_hours(record):.2g}'):,g}"


def left_of(records: list[Record]) -> list[Record]:
    """The searches that are not complete and have some chance, best first. A twin that stands aside is not assessed."""
    left = (own for own in records if own.assessed_by and not own.complete and (own.chance or 0) >= LEAST_CHANCE)
    return sorted(left, key=worth, reverse=True)


def best_rows(records: list[Record], count: int) -> list[str]:
    """The best of those that a cluster could finish."""
    left = [own for own in left_of(records) if core_hours(own) <= MOST_CORE_HOURS][:count]
    return [f"| {own.length} | {in_words(own)} | {own.chance:.1g} | {hours_in_words(own)} |" for own in left]


def of_kind(records: list[Record], kind: Kind) -> list[Record]:
    """Those of that kind, from its least open length up."""
    wanted = kind.paf_sum, kind.binary
    return [own for own in records if (own.paf_sum, own.binary) == wanted and own.length >= kind.shortest]


def open_lengths(records: list[Record]) -> dict[int, list[Record]]:
    """The families of each length at which the ledger has no pair."""
    lengths = {own.length for own in records} - {own.length for own in records if own.solutions}
    return {n: [own for own in records if own.length == n] for n in sorted(lengths)}


def sections(lengths: dict[int, list[Record]], kind: Kind) -> Iterator[str]:
    """The paragraphs of the page for one kind of pair."""
    yield f"## {kind.title}"
    short = {length: records for length, records in lengths.items() if length <= kind.longest}
    longer = [length for length in lengths if length not in short]
    others = [own for length in longer for own in lengths[length]]
    if short:
        yield "\n".join([EXCLUDED, *(excluded_row(length, records) for length, records in short.items())])
    yield (
        f"qlp has no pair at these {'longer ' * bool(short)}lengths, though others may: {', '.join(map(str, longer))}. "
        f"{tally(others)} [The list](../results/excluded-{kind.name}.txt) names every family."
    )
    rows = [row for records in short.values() for row in best_rows(records, BEST)]
    yield "\n".join([BEST_LEFT, *rows, *best_rows(others, BEST_OF_MANY)])
    if hopeless := [str(length) for length, records in short.items() if not best_rows(records, BEST)]:
        yield f"No search is left within those limits at {', '.join(hopeless)}."


def ended_searches(records: list[Record]) -> Iterator[Record]:
    """Each with the chance that it had, if the narrower families of its length were searched first."""
    for length in sorted({own.length for own in records}):
        of_length = [own for own in records if own.length == length]
        ended = [own for own in of_length if (own.complete or own.solutions) and not own.reason]
        known = {own.key: own for own in of_length}
        known |= {own.key: replace(own, state="not searched", complete=False, solutions=[]) for own in ended}
        for record in sorted(ended, key=lambda own: -own.order):
            chances = {own.key: own.chance for own in with_chances(known.values())}
            yield replace(record, chance=chances[record.key])
            known[record.key] = record


def time_row(title: str, records: list[Record], ended: list[Record]) -> str:
    """The time of all the records, and what came of the searches that ended."""
    hours = sum(own.earlier_seconds + (own.core_seconds or 0) for own in records) / 3600
    chances, found = sum(own.chance or 0 for own in ended), sum(bool(own.solutions) for own in ended)
    return f"| {title} | {hours:.1f} | {len(ended):,} | {chances:.1f} | {found} |"


def time_spent(records: list[Record]) -> Iterator[str]:
    """What the searches took, and how they compare with what was expected of them."""
    yield "## Time spent"
    yield (
        "The time is that of the searches which recorded it, without listing, compiling and audits. "
        "Each chance is as if the narrower families were searched first."
    )
    rows = ["| Kind | Core-hours | Searches ended | Sum of their chances | With a pair |", "|---|---|---|---|---|"]
    all_ended = []
    for kind in KINDS:
        ended = list(ended_searches(of_kind(records, kind)))
        rows.append(time_row(kind.title, of_kind(records, kind), ended))
        all_ended += ended
    yield "\n".join([*rows, time_row("All", records, all_ended)])


def listing(lengths: dict[int, list[Record]], kind: Kind) -> Iterator[str]:
    """The paragraphs of the file with every excluded family of one kind."""
    yield f"{kind.title}: the families that have none. docs/open-lengths.md explains the evidence."
    for length, records in lengths.items():
        yield f"==== Length {length} ====\n{tally(records)}"
        for words, group in by_evidence(records):
            yield "\n".join([f"{words}:", *(line for own in group for line in entry_lines(own))])


def texts() -> dict[Path, str]:
    """What each file should hold."""
    records = with_chances(Ledger(KNOWN_LEDGER).records.values())
    paragraphs = {PAGE: [PAGE.read_text().split("\n\n## Quaternary")[0]]}
    for kind in KINDS:
        lengths = open_lengths(of_kind(records, kind))
        paragraphs[PAGE] += sections(lengths, kind)
        paragraphs[ROOT / "results" / f"excluded-{kind.name}.txt"] = list(listing(lengths, kind))
    paragraphs[PAGE] += time_spent(records)
    return {path: "\n\n".join(own) + "\n" for path, own in paragraphs.items()}


if __name__ == "__main__":
    for path, text in texts().items():
        path.write_text(text)
