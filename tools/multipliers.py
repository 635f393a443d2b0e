"""Search every family in which a group of multipliers preserves both PSDs, and log them as a table.

    python tools/multipliers.py 88 --orders 4,8 --seconds 60 --log build/multipliers.tsv

The families are those of `qlp explore`, which also ranks them, and takes in this table with --merge. Families that the
log already has as complete are passed over. With --seeds the group acts on the seeds of length l/2 alone.
"""

import argparse
import csv
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import qlp
from qlp.exploring.families import Family, families_of, multiplier_groups, seeded_family
from qlp.exploring.ledger import tsv_family

COLUMNS = ("length", "order", "A", "B", "complete", "classes", "share", "core_seconds", "pair")


def families(length: int, order: int, seeds: bool) -> Iterable[Family]:
    """Those with a group of that order."""
    if seeds:
        return (seeded_family(length, group) for group in multiplier_groups(length // 2).get(order, []))
    return (own for family in families_of(length, order) for own in (family, *family.twins))


def outcome(family: Family, seconds: float, jobs: int) -> tuple[object, ...]:
    """The last five columns of the log. For a search that did not finish, the time is that of the whole."""
    problem = family.problem()
    ladder = f"{family.length // 2},{family.length}s" if family.has_seeds else None
    if (prepared := qlp.plan(problem, ladder=ladder).prepared) and prepared.seconds(1) > seconds:
        return 0, 0, 0, f"{prepared.seconds(1):.2g}", ""
    result = qlp.search(
        problem, ladder=prepared.ladder if prepared else None, jobs=jobs, time_limit=3 * seconds, checkpoint=False
    )
    whole = result.seconds * jobs / max(result.share, 1e-9)
    return (
        int(result.complete),
        result.classes,
        f"{result.share:.3g}",
        f"{whole:.2g}",
        "".join(map(str, result.solutions[:1])),
    )


def main() -> None:
    """Run the survey that the arguments name."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lengths", type=int, nargs="+", help="even lengths")
    parser.add_argument("--orders", default="2", help="orders of the groups, such as 3,4,6")
    parser.add_argument("--seeds", action="store_true", help="let the groups act on the seeds alone")
    parser.add_argument("--seconds", type=float, default=60, help="pass over searches estimated at more core-seconds")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--log", type=Path, help="the table to extend; without it, the families are only listed")
    options = parser.parse_args()
    settled = set()
    if options.log and options.log.exists():
        for row in csv.DictReader(options.log.read_text().splitlines(), delimiter="\t"):
            if row["complete"] == "1" or float(row["core_seconds"]) > options.seconds:
                settled.add(tsv_family(row))
    elif options.log:
        options.log.write_text("\t".join(COLUMNS) + "\n")
    for order, length in product(map(int, options.orders.split(",")), options.lengths):
        for family in families(length, order, options.seeds):
            line: tuple[object, ...] = (length, order, "; ".join(family.a), "; ".join(family.b))
            if options.log and family not in settled:
                line += outcome(family, options.seconds, options.jobs)
                with options.log.open("a") as log:
                    print(*line, sep="\t", file=log)
            print(*line, sep="\t", flush=True)


if __name__ == "__main__":
    main()
