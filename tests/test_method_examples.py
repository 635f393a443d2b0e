"""The examples of docs/method.md, worked out from the definitions with none of qlp's code."""

import cmath
from itertools import product
from pathlib import Path

PAGE = " ".join((Path(__file__).parents[1] / "docs" / "method.md").read_text().split())
SIGNS, UNITS = (1, -1), (1, 1j, -1, -1j)


def paf(x, t):
    return sum(x[j] * x[(j + t) % len(x)].conjugate() for j in range(len(x)))


def total(rows, lags):
    return [sum(paf(x, t) for x in rows) for t in lags]


def psd(x, s):
    return abs(sum(entry * cmath.exp(2j * cmath.pi * j * s / len(x)) for j, entry in enumerate(x))) ** 2


def compressed(x, m):
    return tuple(sum(x[j::m]) for j in range(m))


def fixed_by(multiplier, length, values):
    """For a multiplier of order 2."""
    firsts = [min(j, multiplier * j % length) for j in range(length)]
    free = sorted(set(firsts))
    return [tuple(choice[free.index(j)] for j in firsts) for choice in product(values, repeat=len(free))]


def lifts(z):
    """The binary sequences of twice the length that compress to z."""
    halves = product(*([entry // 2] if entry else SIGNS for entry in z))
    return [(*half, *(entry - first for entry, first in zip(z, half, strict=True))) for half in halves]


def test_the_psd_test():
    states = [z for z in product((3, 1, -1, -3), repeat=5) if sum(z) == 1]
    passing = [z for z in states if max(psd(z, 1), psd(z, 2)) <= 32]
    assert f"There are {len(states)} such compressions with sum 1, and {len(passing)} pass" in PAGE
    assert f"has the PSD {psd((3, 3, -1, -3, -1), 1):.1f}" in PAGE


def test_short_compressions():
    states = [z for z in fixed_by(-1, 5, range(-13, 14, 2)) if sum(z) == 1]
    assert states
    assert [106, -26, -26] not in [total(two, range(3)) for two in product(states, repeat=2)]


def test_residues():
    found = [x for x in lifts((0, 0, 2, 2, 0)) if x in fixed_by(-1, 10, SIGNS)]
    assert {tuple(paf(x, t) for t in range(1, 6)) for x in found} == {(-2, 2, -2, 6, -2), (6, 2, -2, -2, -2)}
    assert "(-2, 2, -2, 6, -2) or (6, 2, -2, -2, -2)" in PAGE


def test_fingerprints():
    def modular(x):
        return [sum(paf(x, t) * 3 ** (s * t) for t in range(5)) % 11 for s in (1, 2)]

    assert (modular((1, 1, 1, -1, -1)), modular((1, 1, -1, 1, -1))) == ([3, 9], [9, 3])


def test_signs():
    every = list(product(lifts((2, 2, 0, 0, 0)), lifts((2, 0, 2, 0, -2))))
    pairs = [two for two in every if not any(total(two, range(1, 10)))]
    assert pairs == [(a, b) for a, b in every if a[2] == -a[4] and b[1] == b[3]]
    assert f"They leave {len(pairs)} of the {len(every)} lifts" in PAGE


def test_supports():
    fours = [four for four in product(fixed_by(-1, 5, (0, 1)), repeat=4) if total(four, [0]) == [9]]
    fitting = [four for four in fours if [value % 4 for value in total(four, (1, 2))] == [2, 2]]
    assert f"{len(fours)} have the right norm, and {len(fitting)} of those" in PAGE


def test_planes():
    fours = [total(four, (1, 2)) for four in product(fixed_by(-1, 5, (0, 1)), repeat=4)]
    assert all([paf(x, t) % 2 for t in (1, 2)] == [x[2], x[1]] for x in fixed_by(-1, 5, (0, 1)))
    assert f"add up in {sum(not (first % 2 or second % 2) for first, second in fours):,} of the supports" in PAGE
    assert f"equations leave {sum(first % 4 == second % 4 == 2 for first, second in fours)} supports" in PAGE


def test_skeletons_as_supports():
    residues = {}
    for x in fixed_by(-1, 5, UNITS):
        own = [paf(x, t).real % 4 for t in (1, 2)]
        assert residues.setdefault(tuple(entry.imag != 0 for entry in x), own) == own
    twos = product(residues.values(), repeat=2)
    fitting = sum((a[0] + b[0]) % 4 == (a[1] + b[1]) % 4 == 2 for a, b in twos)
    assert f"choices of skeletons, {fitting} give" in PAGE


def test_known_sums():
    assert f"leaves {sum(sum(x) == 1 for x in fixed_by(-1, 5, SIGNS))} of the 8 choices" in PAGE
    assert f"for {sum(abs(sum(five)) <= 1 for five in product(SIGNS, repeat=5))} of the 32 choices" in PAGE


def test_skeletons():
    for x in product(UNITS, repeat=5):
        differing = sum((x[j].imag == 0) != (x[j - 1].imag == 0) for j in range(5))
        assert (paf(x, 1).real + paf(x, 1).imag - 5 - differing) % 4 == 0
    assert [paf((1, 1j, -1j, -1j, 1j), t) for t in (1, 2)] == [-1, -1]
    keys = [[(sum(k) - paf(k, t)) % 2 for t in (1, 2)] for k in product((0, 1), repeat=5)]
    assert f"Of the 32 skeletons, {keys.count([1, 1])} have that key" in PAGE


def test_mates():
    x = (1, 1, 1, 1, 1, 1, 1j, 1, 1, -1, 1, 1)
    assert all(x[5 * j % 12] == x[j] for j in range(12))
    assert (paf(x, 3), compressed(x, 6)) == (8 - 2j, (1 + 1j, 2, 2, 0, 2, 2))


def test_norms():
    halves = product(fixed_by(-1, 5, range(-4, 5, 2)), repeat=2)
    couples = [
        (r, s) for r, s in halves if (sum(r), sum(s)) == (2, 0) and all(psd(r, f) + psd(s, f) < 85 for f in (1, 2))
    ]
    lone = product((2, -2), (2, -2), *[(4, 0, -4)] * 3)
    passing = [z for z in lone if sum(z) == 0 and all(2 * psd(z, f) < 85 for f in (1, 2))]
    assert [[2 * paf(z, t) % 16 for t in (1, 2)] for z in passing] == [[8, 0]] * 6
    residues = [[value % 16 for value in total(two, (1, 2))] for two in couples]
    assert [8, 8] in residues and [8, 0] not in residues
    assert "Six compressions of A with the pattern (2, 2, 0, 0, 0) pass" in PAGE


def test_the_matches_at_length_15():
    by_compression = {}
    for x in product(SIGNS, repeat=15):
        by_compression.setdefault(compressed(x, 5), []).append(x)

    def matches(a, b):
        firsts = [[-2 - paf(x, t) for t in range(1, 8)] for x in by_compression[a]]
        return sum(firsts.count([paf(x, t) for t in range(1, 8)]) for x in by_compression[b])

    nodes = [(3, -1, 1, -1, -1), (3, 1, -1, -1, -1)], [(1, 1, 1, 1, -3)] * 2, [(1, 1, 1, -1, -1), (3, 1, -3, 1, -1)]
    assert "have {}, {} and {} matches".format(*(matches(*node) for node in nodes)) in PAGE


def test_the_transforms_at_a_half_and_a_quarter():
    for x in product(UNITS, repeat=4):
        assert len({round(psd(x, s)) % 8 == 2 for s in range(4)}) == 1


def test_keys():
    parities = {}
    for k in fixed_by(9, 20, (0, 1)):
        folded = tuple(entry % 2 for entry in compressed(k, 10))
        parities.setdefault(folded, set()).add(tuple(paf(k, t) % 2 for t in range(1, 20)))
    assert all(len(own) == 1 for own in parities.values())
    assert f"Of those {len(parities)}, {sum(own == {(0,) * 19} for own in parities.values())} make" in PAGE


def test_the_lean():
    def lean(x):
        y = [1 - entry % 4 for entry in compressed(x, 5)]
        return sum(y) * sum(paf(y, t) ** 2 for t in range(5))

    for x in lifts((2, 2, 0, 0, 0)):
        assert (lean(x), lean([(-1) ** j * entry for j, entry in enumerate(x)])) == (45, -45)


def test_prefixes():
    def stay(bits):
        return sum(all(own[n:] >= own[:-n] for n in range(1, bits)) for own in product((0, 1), repeat=bits))

    assert f"Of the 8 prefixes, {stay(3)} stay. Of those with 16 bits, {stay(16):,} of 65,536 stay." in PAGE
