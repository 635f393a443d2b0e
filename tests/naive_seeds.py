"""Seeds straight from the definition. It imports nothing from qlp."""

from collections import Counter, defaultdict
from functools import cache
from itertools import product
from math import gcd

import naive
from naive import UNITS


def compressions(length, entries, meets, letters="0123"):
    """Each compression of a sequence that meets the test, with the number of such sequences."""
    words = map("".join, product(letters, repeat=length))
    return Counter(tuple(map(complex, naive.compress(word, entries))) for word in words if meets(word))


def paf(x):
    return tuple(sum(x[j] * x[(j + t) % len(x)].conjugate() for j in range(len(x))) for t in range(len(x)))


def in_order(x):
    return tuple((z.real, z.imag) for z in x)


@cache
def orbit(x):
    mirror = tuple(z.conjugate() for z in reversed(x))
    return min(in_order(u * z for z in y[s:] + y[:s]) for y in (x, mirror) for u in UNITS for s in range(len(x)))


def class_of(a, b, paf_sum=-2):
    m = len(a)
    slopes = [k for k in range(4) if k * m % 4 == 0] if paf_sum == 0 else [0]
    return min(
        tuple(sorted(orbit(tuple(x[h * j % m] * UNITS[k * j % 4] for j in range(m))) for x in (a, b)))
        for h in range(1, m + 1)
        for k in slopes
        if gcd(h, m) == 1
    )


def is_cyclotomic(x, order):
    p = len(x)
    return all(x[j * pow(n, order, p) % p] == x[j] for j in range(p) for n in range(1, p))


def classes(firsts, seconds, length, paf_sum=-2):
    """Those of the seeds among these compressions of A and of B."""
    by_paf = defaultdict(dict)
    for b in seconds:
        by_paf[paf(b)][orbit(b)] = b
    found = set()
    for a in {orbit(a): a for a in firsts}.values():
        folds = length // len(a)
        totals = [2 * length + (folds - 1) * paf_sum] + [folds * paf_sum] * (len(a) - 1)
        partners = by_paf[tuple(total - own for total, own in zip(totals, paf(a), strict=True))]
        found.update(class_of(a, b, paf_sum) for b in partners.values())
    return found
