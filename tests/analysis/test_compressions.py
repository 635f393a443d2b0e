"""A short compression with no solution rules a problem out, and nothing else does by that rule."""

from itertools import product

import pytest

import naive
import qlp
from checks import naive_pairs, obeying
from qlp.analysis.sums import cases_of
from qlp.exploring.families import families_of, group_orders


@pytest.mark.parametrize(("length", "paf_sum"), [(8, -2), (10, -2), (9, 0), (10, 2)])
def test_the_naive_enumerator_finds_nothing_in_a_case_that_is_ruled_out(length, paf_sum):
    families = [own for order in group_orders(length) for own in families_of(length, order, paf_sum=paf_sum)]
    ruled_out = [
        (family, case)
        for family in families
        for case in cases_of(family.problem()).examined
        if "PAFs of the compressions" in (case.reason or "")
    ]
    assert ruled_out

    def meets(rules, total):
        tests = [obeying((h, b, power, 0, conjugated)) for h, b, power, conjugated in rules]
        return lambda word: naive.total(word) == complex(total) and all(test(word) for test in tests)

    for family, case in ruled_out[:4]:
        assert not naive_pairs(length, *map(meets, family.rules, case.sums), paf_sum)


def test_symmetric_compressions_to_length_5_are_solved_as_by_brute_force():
    """A symmetric compression is [a, b, c, c, b], and its sum is 1."""
    verdicts = set()
    for length in (15, 35, 55, 65, 85, 95, 145):
        folds, multiplier = length // 5, next(h for h in range(1, length, length // 5) if h % 5 == 4)
        odd = range(-folds, folds + 1, 2)
        rows = [(a, b, c, c, b) for b, c in product(odd, odd) if (a := 1 - 2 * b - 2 * c) in odd]
        pafs = {tuple(sum(x[j] * x[j - t] for j in range(5)) for t in range(3)) for x in rows}
        wanted = (2 * length - 2 * (folds - 1), -2 * folds, -2 * folds)
        is_solvable = any(tuple(w - p for w, p in zip(wanted, paf, strict=True)) in pafs for paf in pafs)
        problem = qlp.parse_config(f"[both]\nalphabet = 'binary'\nmultipliers = [{multiplier}]", length)
        assert ("compressions to length 5 " in (cases_of(problem).reason or "")) != is_solvable
        assert not cases_of(problem, "compressions").reason
        verdicts.add(is_solvable)
    assert verdicts == {False, True}
