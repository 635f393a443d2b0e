"""Compare the expected counts with complete searches of small families, and draw docs/calibration.png.

    python tools/calibrate.py build/calibration.jsonl

It searches every family of `qlp explore`, at the lengths below, that is not ruled out and takes about a second. The
ledger that it is given keeps the counts, so a second run only works out the expectations again.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import qlp
from qlp.algebra.sequences import values_of
from qlp.algebra.structure import symmetries
from qlp.exploring.explore import outcome
from qlp.exploring.families import families_of, multiplier_groups
from qlp.exploring.ledger import Ledger
from qlp.exploring.ranking import assessed, problem_of
from qlp.exploring.record import Record

LENGTHS = {False: (*range(9, 40), 42, 44, 46, 50, 52), True: tuple(range(9, 100, 2))}  # by whether they are binary
MOST_ORDER, MOST_SECONDS, LEAST_CHANCE = 6, 1.3, 0.003
SMALL_CHANCE = 0.3
EDGES = (0, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0001)


def searched(ledger: Ledger) -> Iterator[Record]:
    """Each family with today's expectation, and its count."""
    for binary, length in ((kind, own) for kind in LENGTHS for own in LENGTHS[kind]):
        for order in (order for order in multiplier_groups(length, binary) if order <= MOST_ORDER):
            for family in families_of(length, order, binary):
                record = assessed(Record.of(family))
                if record.reason or (record.chance or 0) < LEAST_CHANCE or record.estimated_seconds > MOST_SECONDS:
                    continue
                if record.key not in ledger.records:
                    result = qlp.search(problem_of(record), checkpoint=False, time_limit=20)
                    ledger.add([outcome(record, result)])
                if (known := ledger.records[record.key]).complete:
                    yield replace(record, pairs=known.pairs, solutions=known.solutions)


def multipliers_of(word: str) -> set[int]:
    """Those under which the word's rules keep its PSD."""
    found = {1} | {-rule.h if rule.conjugated else rule.h for rule in symmetries(values_of(word))}
    is_binary = len({int(digit) % 2 for digit in word}) == 1  # or i times a binary word
    return {sign * h % len(word) for h in found for sign in ((1, -1) if is_binary else (1,))}


def has_narrower_pair(record: Record) -> bool:
    """Whether one of its pairs is also in a family with a larger group."""
    size = record.order * (2 if record.binary else 1)
    return any(len(multipliers_of(pair["A"]) & multipliers_of(pair["B"])) > size for pair in record.solutions)


def main() -> None:
    """Print the figures, and draw them."""
    records = list(searched(Ledger(Path(sys.argv[1]))))
    expected, found, chance = np.array([(own.expected_pairs, own.pairs, own.chance) for own in records], dtype=float).T
    some, bins = found > 0, np.digitize(chance, EDGES)
    near = np.abs(np.log10(expected[some] / found[some])) <= 1
    print(f"{len(records)} families; of the {some.sum()} with pairs, {near.sum()} are within a factor of 10")
    groups = [bins == number for number in np.unique(bins)]
    for group in groups:
        print(f"chance about {chance[group].mean():.2f}: {some[group].sum()} of {group.sum()} have pairs")
    remaining = ~np.array([has_narrower_pair(record) for record in records])
    for words, band in ((f"under {SMALL_CHANCE}", chance < SMALL_CHANCE), ("above that", chance >= SMALL_CHANCE)):
        group = remaining & band
        print(
            f"with no pair in a narrower family, and a chance {words}: {some[group].sum()} of {group.sum()} have pairs,"
            f" and the chances add up to {chance[group].sum():.0f}"
        )
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    counts, chances = figure.subplots(1, 2)
    line = np.array([1, 1e10])
    counts.fill_between(line, line / 10, line * 10, color="0.9", label="within a factor of 10")
    counts.loglog(expected[some], found[some], ".", color="#0072b2", markersize=4, label="a family with pairs")
    counts.set(xlabel="expected pairs", ylabel="pairs found", xlim=line, ylim=line)
    shares, sizes = np.array([(some[group].mean(), group.sum()) for group in groups]).T
    errors = np.sqrt(shares * (1 - shares) / sizes)
    chances.plot([0, 1], [0, 1], color="0.7", label="honest")
    means = [chance[group].mean() for group in groups]
    chances.errorbar(means, shares, errors, fmt="o", color="#e69f00", label="families, with a standard error")
    chances.set(xlabel="chance given", ylabel="share that has pairs")
    for axes in (counts, chances):
        axes.legend(frameon=False, loc="upper left")
    figure.savefig(Path(__file__).parent.parent / "docs/calibration.png", dpi=90)


if __name__ == "__main__":
    main()
