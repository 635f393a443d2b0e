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
from qlp.algebra.constructions import constructed_pairs
from qlp.algebra.equivalence import representatives
from qlp.algebra.sequences import Pair
from qlp.exploring.chances import with_chances
from qlp.exploring.explore import outcome
from qlp.exploring.families import families_of, group_orders
from qlp.exploring.ledger import Ledger
from qlp.exploring.ranking import assessed, problem_of
from qlp.exploring.record import Record

LENGTHS = {False: (*range(9, 40), 42, 44, 46, 50, 52), True: tuple(range(9, 100, 2))}  # by whether they are binary
MOST_ORDER, MOST_SECONDS, LEAST_OWN_CHANCE = 6, 1.3, 3.5e-6
EDGES = (0, 0.01, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0001)


def listed(length: int, binary: bool) -> list[Record]:
    """Every family, with the chance that it has before any is searched."""
    families = (own for order in group_orders(length, binary) for own in families_of(length, order, binary))
    return with_chances([assessed(Record.of(own), problem=own.problem()) for own in families])


def is_in_the_set(record: Record) -> bool:
    """Whether it is one of those that are searched."""
    is_small = record.order <= MOST_ORDER and record.estimated_seconds <= MOST_SECONDS
    return is_small and not record.reason and (record.own_chance or 0) >= LEAST_OWN_CHANCE


def searched(ledger: Ledger) -> Iterator[Record]:
    """Each family with today's expectation, and its count."""
    for binary, length in ((kind, own) for kind in LENGTHS for own in LENGTHS[kind]):
        print(f"searching at {'binary ' * binary}length {length}", file=sys.stderr)
        for record in filter(is_in_the_set, listed(length, binary)):
            if record.key not in ledger.records:
                result = qlp.search(problem_of(record), checkpoint=False, time_limit=20)
                ledger.add([outcome(record, result)])
            if (known := ledger.records[record.key]).complete:
                yield replace(record, pairs=known.pairs, solutions=known.solutions)


def has_constructed_pair(record: Record) -> bool:
    """Whether one of its classes is that of a known construction."""
    constructed = [pair for pair, _ in constructed_pairs(record.length)]
    found = [Pair(solution) for solution in record.solutions]
    return not set(representatives(constructed)).isdisjoint(representatives(found))


def main() -> None:
    """Print the figures, and draw them."""
    records = list(searched(Ledger(Path(sys.argv[1]))))
    expected, found, chance = np.array([(own.expected_pairs, own.pairs, own.chance) for own in records], dtype=float).T
    some, bins = found > 0, np.digitize(chance, EDGES)
    near = np.abs(np.log10(expected[some] / found[some])) <= 1
    print(f"{len(records)} families; of the {some.sum()} with pairs, {near.sum()} are within a factor of 10")
    groups = [bins == number for number in np.unique(bins)]
    constructed = np.array([has_constructed_pair(own) for own in records])
    for group in groups:
        print(
            f"{some[group].sum()} of {group.sum()} have pairs, {constructed[group].sum()} by a construction, "
            f"and their chances add up to {chance[group].sum():.1f}"
        )
    print(f"all the chances add up to {chance.sum():.0f}")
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
        axes.legend(frameon=False, loc="lower right")
    figure.savefig(Path(__file__).parent.parent / "docs/calibration.png", dpi=90)


if __name__ == "__main__":
    main()
