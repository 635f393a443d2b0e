"""The table of multipliers, which is no longer written. Each of its rows is read as a record of a ledger."""

import csv
import re
from dataclasses import asdict, replace
from typing import Any

from qlp.algebra.structure import Rule, closure, generators
from qlp.exploring.families import Family, family_of, rules_of
from qlp.exploring.record import Record

TABLE_HEADER = "length\torder\tA\tB\t"


def _family(row: dict[str, str]) -> Family:
    length = int(row["length"])
    if row["A"].startswith("seed"):  # the seeds of l/2 entries are constant on the orbits of some units
        units = [Rule(int(h), 0, 0, 0) for h in re.findall(r"(\d+)\*j", row["A"])]
        group = sorted(closure(units, length // 2), reverse=True)
        rules = tuple(f"seed[{rule.h}*j] = seed[j]" for rule in generators(group, length // 2))
        return Family(length, False, len(group), rules, rules)
    texts_a, texts_b = (tuple(text for text in row[letter].split("; ") if text) for letter in "AB")
    family = Family(length, False, int(row["order"]), texts_a, texts_b)
    a, b = rules_of(family)
    if not replace(family, rules=(a, b)).problem().is_same_as(family.problem()):
        raise ValueError("it has a rule that is not of the form x[h*j + b] = ...")
    return family_of(length, False, a, b)


def fields_of_row(header: str, line: str) -> dict[str, Any]:
    """Those of the record that a row stands for."""
    row = next(csv.DictReader([header, line], delimiter="\t"))
    words, complete, share = (row["pair"] or "").split(), row["complete"] == "1", float(row["share"])
    record = Record.of(
        _family(row),
        state="found" if words else "empty" if complete else "partial" if share else "not searched",
        complete=complete,
        share=share,
        pairs=None if words else 0,
        classes=int(row["classes"]),
        solutions=[dict(zip("AB", words, strict=True))] if words else [],
        estimated_seconds=float(row["core_seconds"]),
        estimate="measured" if complete else "unsure",
        provenance={"source": "a table of multipliers"},
    )
    return asdict(record)
