"""Prove again that each family which a ledger calls "ruled out" has no pair. This needs Python alone, and not qlp.

    python tools/check_exclusions.py results/ledger.jsonl

A family's rules tie the positions of a sequence into orbits, and each orbit can be filled in at most four ways.
Three arguments are then tried, with c the PAF sum:

- At one lag, the two PAFs cannot add up to c.
- At one frequency other than 0, the two PSDs cannot add up to 2l - c. Either both are 0, or the frequency is l/2 or
  l/4, where the transforms are Gaussian integers and can be listed.
- The compressions to m entries have PAFs that add up to 2l + (l/m - 1)c at lag 0, and to (l/m)c at the other lags.
  No two that the rules allow do so. With m = 1, this says which sums A and B can have.

The reason on record only says which lag, frequency or m to try. Nothing else in it is trusted.
All numbers are Gaussian integers far below 2^53, so Python's complex arithmetic is exact.
"""

import json
import re
import sys
from collections import defaultdict
from functools import cache
from itertools import product
from math import gcd
from operator import add
from typing import Any

Filling = dict[int, complex]  # an entry for each position of one orbit
Orbits = list[list[Filling]]  # the ways to fill each orbit
Vector = tuple[complex, ...]
Block = dict[Vector, float]  # the values of one part of a compression, with their norms
Sums = set[tuple[complex, complex]]  # of A and B

RULE = re.compile(r"x\[(-|\d+\*|)j(?: \+ (\d+))?\] = (|i\*|-|-i\*)(x\[j\]|conj\(x\[j\]\))")
UNITS = {"": 1, "i*": 1j, "-": -1, "-i*": -1j}
ROOTS = {2: -1, 4: 1j}  # of 1, by their order


@cache
def parsed(rule: str) -> tuple[int, int, complex, bool]:
    """The h, b and u of x[h*j + b] = u*x[j], and whether it has conj."""
    if not (match := RULE.fullmatch(rule)):
        raise ValueError(f"cannot read the rule {rule}")
    multiplier, shift, unit, entry = match.groups()
    h = -1 if multiplier == "-" else int(multiplier[:-1] or 1)
    return h, int(shift or 0), UNITS[unit], entry.startswith("conj")


def filled(start: int, value: complex, rules: list[str], length: int) -> Filling | None:
    """The entries that follow from x[start] = value, or None if they contradict each other."""
    filling, reached = {start: value}, [start]
    for j in reached:
        for h, b, unit, conjugated in map(parsed, rules):
            position = (h * j + b) % length
            entry = unit * (filling[j].conjugate() if conjugated else filling[j])
            if position not in filling:
                reached.append(position)
            if filling.setdefault(position, entry) != entry:
                return None
    return filling


def orbits_of(side: str, length: int, binary: bool) -> Orbits | None:
    """None if no sequence obeys the rules."""
    rules = [] if side == "any" else side.split("; ")
    if any(gcd(parsed(rule)[0], length) != 1 for rule in rules):
        raise ValueError(f"a multiplier is not a unit: {side}")
    alphabet = (1, -1) if binary else (1, 1j, -1, -1j)
    orbits, left = [], set(range(length))
    while left:
        ways = [way for value in alphabet if (way := filled(min(left), value, rules, length))]
        if not ways:
            return None
        orbits.append(ways)
        left -= ways[0].keys()
    return orbits


def values_at_lag(orbits: Orbits, length: int, lag: int) -> set[complex]:
    """Every value of the PAF, and perhaps more: the terms that join two orbits are taken to be free of the others."""
    orbit_of = {j: number for number, ways in enumerate(orbits) for j in ways[0]}
    terms = defaultdict(list)
    for j in range(length):
        terms[frozenset((orbit_of[j], orbit_of[(j + lag) % length]))].append(j)
    values = {0j}
    for numbers, positions in terms.items():
        parts = set()
        for ways in product(*(orbits[number] for number in numbers)):
            x = ways[0] | ways[-1]
            parts.add(sum(x[j] * x[(j + lag) % length].conjugate() for j in positions))
        values = {value + part for value in values for part in parts}
    return values


def modulo_2(z: complex) -> complex:
    """Of both parts."""
    return complex(z.real % 2, z.imag % 2)


def psds(orbits: Orbits, root: complex) -> set[tuple[complex, float]]:
    """Each sum modulo 2 that the sequence can have, with each PSD that goes with it, at a fourth root of 1."""
    powers = (1, root, root * root, root * root * root)
    values = {(0j, 0j)}
    for ways in orbits:
        parts = [(sum(way.values()), sum(way[j] * powers[j % 4] for j in way)) for way in ways]
        values = {(modulo_2(total + more), value + part) for total, value in values for more, part in parts}
    return {(total, (value * value.conjugate()).real) for total, value in values}


def paf(x: Vector, lag: int) -> complex:
    """The periodic autocorrelation."""
    return sum(a * b.conjugate() for a, b in zip(x, x[lag:] + x[:lag], strict=True))


def added(x: Vector, y: Vector) -> Vector:
    """Entry by entry."""
    return tuple(map(add, x, y))


def compressed(filling: Filling, m: int) -> Vector:
    """What one orbit adds to the compression to m entries."""
    return tuple(sum(filling[j] for j in filling if j % m == k) for k in range(m))


def vanishes(orbits: Orbits, m: int) -> bool:
    """Whether the transform is 0 at the roots of 1 of order m, since each orbit's compression has a shorter period."""
    parts = [compressed(way, m) for ways in orbits for way in ways]
    return all(any(x == x[shift:] + x[:shift] for shift in range(1, m)) for x in parts)


def blocks_of(orbits: Orbits, m: int) -> list[Block]:
    """The compression to m entries, in independent parts. Two orbits meet the same residues, or none in common."""
    blocks: dict[frozenset[int], set[Vector]] = defaultdict(lambda: {(0j,) * m})
    for ways in orbits:
        residues = frozenset(j % m for j in ways[0])
        parts = {compressed(way, m) for way in ways}
        blocks[residues] = {added(x, part) for x in blocks[residues] for part in parts}
    return [{x: paf(x, 0).real for x in block} for block in blocks.values()]


def compressions(blocks: list[Block], m: int, slack: float) -> list[Vector]:
    """All whose norm exceeds the least that is possible by at most `slack`."""
    listed = [((0j,) * m, slack)]
    for block in blocks:
        least = min(block.values())
        choices = [(part, norm - least) for part, norm in block.items() if norm - least <= slack]
        listed = [(added(x, part), left - cost) for x, left in listed for part, cost in choices if cost <= left]
    return [x for x, _ in listed]


def sums_that_fit(a: Orbits, b: Orbits, length: int, c: int, m: int, sums: Sums) -> Sums:
    """Those of the sums at which two compressions to m entries have PAFs that add up as they must."""
    if length % m:
        raise ValueError(f"{m} does not divide {length}")
    totals = [2 * length + (length // m - 1) * c] + [length // m * c] * (m // 2)
    of_a, of_b = blocks_of(a, m), blocks_of(b, m)
    slack = totals[0] - sum(min(block.values()) for block in of_a + of_b)
    sums_of_a, sums_of_b = {s for s, _ in sums}, {t for _, t in sums}
    have = defaultdict(set)
    for x in compressions(of_a, m, slack):
        if sum(x) in sums_of_a:
            have[tuple(paf(x, lag) for lag in range(len(totals)))].add(sum(x))
    fitting = set()
    for y in compressions(of_b, m, slack):
        if sum(y) in sums_of_b:
            need = tuple(total - paf(y, lag) for lag, total in enumerate(totals))
            fitting |= {(s, sum(y)) for s in have.get(need, ())}
    return sums & fitting


def possible_sums(a: Orbits, b: Orbits, length: int, c: int) -> Sums:
    """Those whose norms add up as they must. The sums of a family of Legendre pairs are part of it."""
    (of_a,), (of_b,) = blocks_of(a, 1), blocks_of(b, 1)
    total = 2 * length + (length - 1) * c
    sums = {(s[0], t[0]) for s in of_a if of_a[s] <= total for t in of_b if of_a[s] + of_b[t] == total}
    return sums & {(1, 1) if length % 2 else (0, 1 + 1j)} if c == -2 else sums


def is_excluded(record: dict[str, Any]) -> bool:
    """Whether the family is shown to have no pair."""
    length, c, reason = record["length"], record.get("paf_sum", -2), record["reason"]
    a, b = (orbits_of(side, length, record["binary"]) for side in record["family"].split(" | "))
    if a is None or b is None:
        return True
    for lag in map(int, re.findall(r"autocorrelations at lag (\d+)", reason)):
        of_a, of_b = values_at_lag(a, length, lag), values_at_lag(b, length, lag)
        if lag % length and all(c - value not in of_b for value in of_a):
            return True
    sums = possible_sums(a, b, length, c)
    for frequency in map(int, re.findall(r"(?:PSD\(A, |PSDs at )(\d+)", reason)):
        if (m := length // gcd(length, frequency)) in ROOTS:
            both = product(psds(a, ROOTS[m]), psds(b, ROOTS[m]))
            fitting = {(s, t) for (s, first), (t, second) in both if first + second == 2 * length - c}
            sums = {(s, t) for s, t in sums if (modulo_2(s), modulo_2(t)) in fitting}
        if vanishes(a, m) and vanishes(b, m) and 2 * length - c != 0:
            return True
    for m in set(map(int, re.findall(r"compressions to length (\d+)", reason))):
        sums = sums_that_fit(a, b, length, c, m, sums)
    return not sums


def main(path: str) -> int:
    """The exit code is 0 only if there are exclusions, and all are proved."""
    with open(path, encoding="utf-8-sig") as file:
        records = [json.loads(line) for line in file if line.strip()]
    claims, proved = [record for record in records if record.get("reason")], 0
    for number, record in enumerate(claims, 1):
        if is_excluded(record):
            proved += 1
        else:
            print(f"not proved: length {record['length']}, {record['family']}", flush=True)
        if number % 500 == 0:
            print(f"checked {number:,} of {len(claims):,}", file=sys.stderr)
    print(f"{proved:,} of {len(claims):,} exclusions proved")
    return int(not claims or proved < len(claims))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
