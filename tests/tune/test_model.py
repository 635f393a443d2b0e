"""The cost model is near what can be counted, and the machine changes the seconds alone."""

from itertools import product
from math import exp, prod

import numpy as np
import pytest

import qlp
from checks import analysis_of, prepared_for
from qlp.algebra.lattices import independent_columns, lattice_steps
from qlp.analysis.sums import cases_of
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS
from qlp.planning.counting import Counts
from qlp.planning.ladders import parse_ladder
from qlp.tune import times
from qlp.tune.model import CostModel, best_ladders


def is_near(estimate, count, factor):
    return count / factor < estimate < count * factor


@pytest.mark.parametrize("seed", range(5))
def test_the_steps_of_a_lattice_are_those_of_its_hermite_form(seed):
    from flint import fmpz_mat

    rng = np.random.default_rng(seed)
    basis = np.triu(rng.integers(-9, 9, (8, 8)), 1) + np.diag(rng.choice([1, 2, 3, 4, 12], 8))
    vectors = rng.integers(-5, 5, (40, 8)) @ basis
    hermite = fmpz_mat(vectors.tolist()).hnf()
    steps, is_inside = lattice_steps(vectors, 3 * vectors[0] - vectors[7], [2, 3])
    assert (steps.tolist(), is_inside) == ([int(hermite[n, n]) for n in range(8)], True)
    assert not lattice_steps(vectors, vectors[0] + np.eye(8, dtype=int)[steps.argmax()], [2, 3])[1]
    assert independent_columns(np.c_[vectors[:, :3], vectors[:, :3].sum(axis=1), vectors[:, 3]]).tolist() == [
        0,
        1,
        2,
        4,
    ]


def test_the_counts_of_a_compression_are_near_the_true_ones():
    """At binary length 27, each of 9 entries is the sum of three signs."""
    states = np.array([x for x in product((-3, -1, 1, 3), repeat=9) if sum(x) == 1])
    passing = states[(np.abs(np.fft.fft(states)[:, 1:]) ** 2).max(axis=1) <= 56 + 1e-9]
    pafs = np.stack([(passing * np.roll(passing, lag, axis=1)).sum(axis=1) for lag in range(5)], axis=1)
    fits = (pafs[:, None] + pafs == [50, -6, -6, -6, -6]).all(axis=2)
    lifts = 3.0 ** (np.abs(passing) == 1).sum(axis=1)
    counts = Counts(analysis_of(qlp.load_config("binary", 27)))
    assert is_near(exp(counts.log_list(0, 0, 9)[1]), len(passing), 2)
    assert is_near(exp(counts.log_solutions(9)), fits.sum(), 2)
    assert is_near(exp(counts.log_lifts(9, 27, (0,))), lifts @ fits.sum(axis=1) / fits.sum(), 2)
    assert (counts.images(0, 9), counts.decimations(9)) == (18, 3)


def test_the_entries_that_a_seed_ties_are_counted_as_one():
    """At binary length 65, a seed of 13 entries that is constant on the orbits of 3 has only five values."""
    orbit_of = [0, 1, 2, 1, 3, 2, 2, 4, 4, 1, 3, 4, 3]
    states = np.array([x for x in np.array(list(product(range(-5, 6, 2), repeat=5)))[:, orbit_of] if sum(x) == 1])
    norms = (states**2).sum(axis=1)
    fits = norms[:, None] + norms == 122
    lifts = np.prod(np.array([10, 5, 1])[np.abs(states) // 2].astype(float), axis=1)
    config = "[both]\nalphabet = 'binary'\nseed = { length = 13 }\nsymmetry = ['seed[3*j] = seed[j]']"
    counts = Counts(analysis_of(qlp.parse_config(config, 65)))
    assert is_near(exp(counts.log_sphere(13)), fits.sum(), 4)
    assert is_near(exp(counts.log_lifts(13, 65, (0,))), lifts @ fits.sum(axis=1) / fits.sum(), 4)


@pytest.mark.parametrize(
    ("family", "length", "ladder"),
    [
        ("binary", 33, "11,33b"),
        ("reversible", 46, "23,46s"),
        ("binary-reversible", 54, "z27,54s"),
        ("binary-reversible", 60, "ad15,30,60s"),
        ("legendre-seed", 122, "61,122s"),
        ("reversible", 62, "z31,62s"),
        ("reversible", 41, "z41"),
        ("turned-conjugate", 68, "17,34,68s"),
        ("plain", 60, "15,30,60s"),
    ],
)
@pytest.mark.medium
def test_the_work_of_each_step_is_near_what_the_kernel_counts(family, length, ladder, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.load_config(family, length)
    case, prepared = analysis_of(problem), prepared_for(problem, ladder)
    with Worker(prepared.parts[0].kernel, 1 << 28, StopFlag()) as worker:
        rungs = prepared.parts[0].plan.rungs
        climb = worker.lift(0, b"", [(0, 1)] * (CUTS * len(rungs)), len)
    counted = sum(rung.step.pace * climb[r].total for r, rung in enumerate(rungs))  # as an effort counts them
    assert is_near(CostModel(case).effort(parse_ladder(ladder, case)).operations, counted, 6)
    assert is_near(prepared.parts[0].schedule.operations, counted, 3)


@pytest.mark.medium
def test_a_walk_does_not_choose_the_tied_entries_of_a_seed_apart(monkeypatch):
    """In the order of the entries, this rung would count 2.6e10 operations."""
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.parse_config("[both]\nseed = { length = 21 }\nsymmetry = ['seed[4*j] = seed[j]']", 42)
    with Worker(prepared_for(problem, "d21,42s").parts[0].kernel, 1 << 28, StopFlag()) as worker:
        first = worker.lift(0, b"", [(0, 1)] * (CUTS * 2), len)[0]
    assert first.nodes == 8
    assert first.total < 2e9


@pytest.mark.parametrize(
    ("problem", "ladder"),
    [
        (qlp.load_config("binary", 51), "17,51b"),
        (qlp.load_config("legendre-seed", 146), "73,146s"),
        (qlp.load_config("binary-reversible", 70), "z35,70s"),
        (qlp.load_config(qlp.files.CONFIGS / "found/l92.toml"), "ad23,46,92s"),
        (qlp.load_config(qlp.files.CONFIGS / "found/l169.toml"), "13,169b"),
        (qlp.load_config("periodic-golay", 58), "29k,58s"),
        (qlp.parse_config("paf_sum = 0\n[both]\nmultipliers = [13]", 61), "61k"),
        # The compression to 13 has all the freedom of the sequence, so listing it first would take hours.
        (qlp.parse_config("paf_sum = 0\n[both]\nmultipliers = [14]", 39), "3,39b"),
        # These rules leave a key with no bit, so "89k" would be one unit.
        (qlp.parse_config("paf_sum = 0\n[both]\nsymmetry = ['x[-j] = x[j]', 'x[55*j] = conj(x[j])']", 89), "z89"),
        # A shorter compression cannot test the ties of the seed, and has far more solutions without them.
        (qlp.parse_config("[both]\nseed = { length = 25 }\nsymmetry = ['seed[2*j] = seed[j]']", 50), "25,50s"),
        # The multiplier leaves a key of supports only 15 different lags, and "z" would take 25 times as long.
        (qlp.parse_config("[both]\nmultipliers = [-1, 83]", 130), "13,65,130s"),
        # At length 5 the list of B is cut, and each part would stream the same lifts of A again.
        (qlp.parse_config("[A]\nsymmetry = ['x[29*j] = conj(x[j])']\n[B]\nmultipliers = [41]", 70), "7,35b,70s"),
        # As fast as "73b,146s", whose table has seven million entries.
        (qlp.load_config(qlp.files.CONFIGS / "found/periodic-golay-146.toml"), "73k,146s"),
        (qlp.load_config("reversible", 47, paf_sum=0), "z47"),
        (qlp.load_config("reversible", 74), "z37,74s"),
    ],
    ids=str,
)
def test_the_ladder_is_the_fastest_that_is_known(problem, ladder):
    assert str(best_ladders(cases_of(problem).searched)[0]) == ladder


def test_the_nodes_that_the_cut_of_a_list_makes_are_counted():
    """Length 5 has one state of A and four of B. The search cuts the list of B, and so meets four nodes for one."""
    config = "[A]\nsymmetry = ['x[41*j + 5] = -x[j]']\nsum = '0'\n[B]\nmultipliers = [41]\nsum = '1+i'"
    (case,) = cases_of(qlp.parse_config(config, 70)).searched
    first, *_ = CostModel(case).rungs(best_ladders([case])[0])
    assert is_near(first.children, 4, 2)


@pytest.mark.medium
def test_a_time_is_unsure_if_memory_does_not_hold_the_lists_of_a_join():
    problem = qlp.load_config("binary", 33)
    usual, cramped = (qlp.plan(problem, ladder="33", memory=memory) for memory in ("100G", "1M"))
    assert (usual.estimate_is_lower_bound, cramped.estimate_is_lower_bound) == (False, True)
    assert usual.prepared.digest == cramped.prepared.digest


def test_speed_and_memory_change_the_time_and_nothing_else(monkeypatch):
    problem = qlp.load_config(qlp.files.CONFIGS / "found/l133.toml")
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    assert 0.01 < times.speed() < 100
    monkeypatch.setattr(times, "speed", lambda: 1.0)
    usual, cramped = (qlp.plan(problem, jobs=1, memory=memory) for memory in ("8G", "2M"))
    seconds = usual.estimated_seconds
    assert cramped.estimated_seconds > 3 * seconds
    monkeypatch.setattr(times, "speed", lambda: 0.25)
    slow = qlp.plan(problem, jobs=1, memory="8G")
    assert slow.estimated_seconds == pytest.approx(4 * seconds, rel=0.02)
    assert usual.prepared.digest == cramped.prepared.digest == slow.prepared.digest


@pytest.mark.parametrize("length", [256, 509, 510])
@pytest.mark.medium
def test_a_hopeless_search_has_a_finite_time(length):
    (case,) = cases_of(qlp.load_config("unrestricted", length)).searched
    effort = CostModel(case).effort(best_ladders([case])[0])
    assert 1e30 < effort.operations <= 1e300
    assert prod(map(np.isfinite, vars(effort).values()))
