"""Samples are not misled by a few nodes that hold most of the work, or by children that come in bunches."""

from itertools import product
from types import SimpleNamespace

import pytest

import qlp
from checks import analysis_of, prepared_for
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS
from qlp.tune.sampling import _Sampler


@pytest.mark.parametrize("counts", [(1,), (2,), (8,), (4, 1), (1, 8), (32, 32), (2, 4, 1, 8)])
def test_every_choice_of_parts_is_drawn_once(counts):
    plan = SimpleNamespace(analysis=analysis_of(qlp.load_config("binary", 9)))
    drawn = [tuple(choice) for choice in _Sampler(plan, [], None, 1).scattered(counts)]
    assert sorted(drawn) == list(product(*([(part, count) for part in range(count)] for count in counts)))


@pytest.mark.slow
def test_one_stream_that_dwarfs_the_others_is_counted():
    config = "[both]\nalphabet = 'binary'\n[A]\nmultipliers = [-1, 159]\n[B]\nmultipliers = [121]"
    prepared, nodes = prepared_for(qlp.parse_config(config, 185), "37,185b"), []
    with Worker(prepared.kernel, 1 << 28, StopFlag()) as worker:
        worker.lift(0, b"", [(0, 1)] * (2 * CUTS), nodes.append, 1000)
        works = sorted(sum(worker.measure(1, node, 2)[1]) for node in nodes)
    assert works[-1] > 10 * sum(works[:-1])
    assert sum(works) / 2 < prepared.schedule.operations < sum(works) * 2


@pytest.mark.slow
def test_samples_go_on_when_their_first_draws_have_no_child():
    """Whole nodes at length 65 have some 850 children each, and the search takes about 4e13 operations."""
    config = "paf_sum = 2\n[both]\nalphabet = 'binary'\nmultipliers = [61]"
    prepared = prepared_for(qlp.parse_config(config, 195), "5,65,195b")
    assert 4e13 / 6 < prepared.schedule.operations < 4e13 * 3


@pytest.mark.slow
def test_a_time_is_unsure_if_the_samples_miss_the_children_that_the_model_expects():
    """Shards of this search show that it takes about 2.4e14 operations, nearly all of them on the children."""
    prepared = prepared_for(qlp.load_config("reversible", 86), "z43,86s")
    assert prepared.is_unsure
    assert prepared.schedule.operations > 2.4e14 / 15
