"""The engine finds exactly the pairs that the naive enumerator does, on any ladder and with any rule switched off."""

import random

import pytest

import qlp
from checks import BITMAPS_ALWAYS, check, cut_every_table
from qlp.algebra.numbers import divisors
from qlp.analysis.case import RULES
from qlp.analysis.sums import cases_of
from qlp.planning.strategies.aims import can_aim
from qlp.planning.strategies.keyed import can_key
from qlp.planning.strategies.stream import can_stream
from qlp.planning.strategies.supports import skeletons_suffice, supports_suffice
from random_configs import random_config, random_paf_sum

FIRST_SEEDS = 40  # those that are not slow
LENGTHS = (1, 2, 3, 4, 5, 6, 6, 7, 7, 8, 8, 8, 9, 10, 10, 10, 11, 12, 12, 12)


def pytest_generate_tests(metafunc):
    first, count = metafunc.config.getoption("--first-config"), metafunc.config.getoption("--configs")
    further = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(first + count, first + 3 * count)]
    seeds = [
        pytest.param(seed, marks=[pytest.mark.medium] * (random.Random(seed).choice(LENGTHS) > 8))
        for seed in range(first, first + count)
    ]
    metafunc.parametrize("seed", [*seeds, *further])


def random_ladder(rng, length, analysis):
    lengths = [length]
    while lengths[0] > 1 and rng.random() < 0.75:
        lengths.insert(0, rng.choice(divisors(lengths[0])[-3:-1]))
    signs = "s" * (len(lengths) > 1 and lengths[-2] * 2 == length and rng.random() < 0.6)
    r = rng.randrange(len(lengths) - len(signs))
    if rng.random() < 0.7 and supports_suffice(analysis):
        return f"z{length // 2},{length}s"
    if skeletons_suffice(analysis) and rng.random() < 0.7:
        return f"z{length}"
    if rng.random() < 0.4 and (keyed := [m for m in (length // 2, length) if m and can_key(analysis, m)]):
        return f"{length}k" if rng.choice(keyed) == length else f"{length // 2}k,{length}{rng.choice(('', 's'))}"
    if rng.random() < 0.5 and can_stream(analysis, [0, *lengths][r], lengths[r]):
        return ",".join(f"{m}{'b' * (m == lengths[r])}" for m in lengths) + signs
    letters = "a" * (rng.random() < 0.7 and can_aim(analysis)) + "d" * (rng.random() < 0.3 and bool(analysis.leader))
    return letters + ",".join(map(str, lengths)) + signs


def test_random_config(seed, monkeypatch):
    rng = random.Random(seed)
    length = rng.choice(LENGTHS)
    is_quick = length <= 10  # the naive enumerator takes seconds for each sum at a greater length
    paf_sum = random_paf_sum(rng, length) if is_quick or seed >= FIRST_SEEDS else -2
    text, expected = random_config(rng, length, paf_sum)
    without = [rule for rule in RULES if rule != "signs" and rng.random() < 0.07]
    problem = qlp.parse_config(text)
    cases = cases_of(problem, without).searched
    ladder = ";".join(random_ladder(rng, length, case) for case in cases) or None
    if rng.random() < 0.5:
        monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS)
    cut_every_table(monkeypatch, rng.choice((1, 2, 16)))
    print(text, ladder, without, len(expected), sep="\n")
    check(problem, expected, ladder=ladder, without=without)
    if length <= 6 and len(cases) < 3 and rng.random() < 0.5:
        check(problem, expected, method="direct")
    audit = qlp.audit(problem, ladder=ladder, without=without, trials=4, seed=seed)
    assert audit, audit.fields()
