"""However the work is cut, the parts add up to the whole."""

import json
import os
import platform
from itertools import groupby, product

import numpy as np
import pytest

import qlp
from checks import prepared_for
from counts import COUNTS
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS
from qlp.machine import parse_memory
from qlp.run import splitting
from qlp.run.collect import Collector
from qlp.run.stored import read_run
from qlp.tune.shards import Shard


def classes(search, counts, memory=1 << 30):
    """`counts` gives the number of parts of some cuts, each named by its rung and its number."""
    found, rungs = [], range(len(search.parts[0].plan.rungs))
    counts = [counts.get((r, c), 1) for r in rungs for c in range(CUTS)]
    with Worker(search.parts[0].kernel, memory, StopFlag()) as worker:
        for indices in product(*map(range, counts)):
            worker.lift(0, b"", list(zip(indices, counts, strict=True)), found.append)
    return set(Collector(search.parts[0].plan.analysis.problem).classes(b"".join(found)))


@pytest.mark.parametrize(
    ("family", "length", "ladder", "counts"),
    [
        ("reversible", 34, "17,34s", {(0, 0): 2, (0, 2): 4, (0, 4): 8, (0, 5): 2, (1, 4): 4}),
        ("reversible", 34, "17,34", {(0, 4): 256, (1, 1): 2, (1, 4): 2}),
        ("binary-reversible", 30, "d15,30s", {(0, 4): 2, (1, 4): 2}),
        ("binary-reversible", 34, "z17,34s", {(0, 2): 4, (0, 5): 2, (1, 4): 4, (1, 5): 2}),
        ("skew-reversible", 34, "z17,34s", {(0, 4): 16, (0, 5): 2, (1, 4): 2}),
        ("reversible", 13, "z13", {(0, 4): 256, (0, 5): 2}),
        ("reversible", 29, "z29", {(0, 4): 2, (1, 4): 16}),
        ("binary-reversible", 36, "ad9,18,36s", {(0, 0): 2, (0, 2): 4, (1, 1): 2, (1, 2): 4}),
        ("binary", 21, "21", {(0, 1): 512}),
        ("binary", 21, "7b,21", {(0, 0): 2, (0, 1): 4, (0, 4): 2, (0, 5): 2}),
        ("binary", 21, "3,21b", {(1, 0): 2, (1, 1): 8, (1, 4): 4}),
        ("legendre-seed", 82, "41,82s", {(1, 4): 64}),
    ],
)
def test_cuts_lose_nothing(family, length, ladder, counts):
    search = prepared_for(qlp.load_config(family, length), ladder)
    whole = classes(search, {})
    assert whole
    assert classes(search, counts) == whole


@pytest.mark.parametrize(
    ("family", "length", "ladder"),
    [
        ("reversible", 38, "19,38s"),
        ("unrestricted", 14, "14"),
        ("binary-reversible", 60, "ad15,30,60s"),
        ("binary", 29, "29b"),
    ],
)
def test_lists_that_do_not_fit_in_memory_are_split(family, length, ladder, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    search = prepared_for(qlp.load_config(family, length), ladder)
    assert classes(search, {}, memory=1024) == classes(search, {}) != set()


@pytest.mark.medium
def test_each_part_of_a_list_that_all_nodes_share_is_made_once(monkeypatch):
    """The half A.s is 0 on the rung 15, so its list on the rung 30 is the same in every node."""
    problem, ladder = qlp.load_config("turned-conjugate", 60), "15,30,60s"
    monkeypatch.setattr("qlp.planning.strategies.join._LIST_ITEMS", 2000)
    search = prepared_for(problem, ladder)
    schedule, of_list = search.parts[0].schedule, CUTS + 1
    parts = [part for part, _ in groupby(schedule.unit(n)[1][of_list] for n in range(schedule.units))]
    assert len(schedule.nodes) > schedule.block
    assert len(parts) == len(set(parts)) == schedule.cuts[of_list] > 1
    result = qlp.search(problem, ladder=ladder, audit=10)
    assert (result.units, result.pairs, result.classes) == (schedule.units, 952_320, 124)
    assert result.audit


@pytest.mark.medium
def test_units_do_not_depend_on_the_compiler_or_the_cpu_or_the_library(monkeypatch):
    first = prepared_for(problem := qlp.load_config("reversible", 50))
    monkeypatch.setenv("QLP_CFLAGS", "-O1 -march=x86-64" if "x86" in platform.machine() else "-O1")
    monkeypatch.setattr("qlp.codegen.program.Program.fits_library", False)
    assert first.units > 1
    assert prepared_for(problem).digest == first.digest


@pytest.mark.parametrize(
    ("family", "length", "ladder", "budget"),
    [
        ("reversible", 46, "23,46s", 3e6),
        ("binary", 27, "3,27", 1e6),
        ("binary", 27, "9,27b", 1e6),
        ("binary-reversible", 36, "ad9,18,36s", 1e6),
        ("legendre-seed", 122, "61,122s", 1e6),
    ],
)
@pytest.mark.medium
def test_a_unit_that_proves_too_long_is_split_and_resumed(family, length, ladder, budget, monkeypatch, tmp_path):
    class Impatient(qlp.Watcher):
        def progress(self, done, units, classes):
            if any(plan.left for plan in read_run(run).plans):
                raise InterruptedError

    monkeypatch.setattr(splitting, "TOO_LONG", budget)
    monkeypatch.setattr("qlp.run.driver._COMMIT_SECONDS", 0)
    monkeypatch.setattr("qlp.run.driver._CLASS_SECONDS", 0)
    monkeypatch.setattr("qlp.run.driver._BATCH_BYTES", 1)
    problem, run = qlp.load_config(family, length), tmp_path / "run.qlp"
    with pytest.raises(InterruptedError):
        qlp.search(problem, ladder=ladder, run=run, watcher=Impatient())
    assert not qlp.status(run).complete
    monkeypatch.setattr("qlp.run.driver._COMMIT_SECONDS", 0.5)
    result = qlp.search(problem, ladder=ladder, run=run)
    assert (result.complete, result.classes) == (True, COUNTS[family][length][1])
    assert not read_run(run).plans[0].left


@pytest.mark.parametrize(
    ("units", "count", "batch"),
    [(0, 3, 1), (1, 4, 1), (100, 7, 1), (1024, 8, 1), (5, 5, 1), (1600, 7, 64), (128, 9, 64)],
)
def test_shards_share_out_the_units_evenly(units, count, batch):
    shards = [Shard(k, count) for k in range(1, count + 1)]
    shares = [list(shard.units(units, batch)) for shard in shards]
    assert sorted(unit for share in shares for unit in share) == list(range(units))
    assert max(map(len, shares)) - min(map(len, shares)) <= batch
    assert all(shards[0].owner(unit, units, batch) == k for k, share in enumerate(shares, 1) for unit in share)
    if units >= count * batch:  # no two shards build the same table
        assert sum(len({unit // batch for unit in share}) for share in shares) == units // batch
    assert all(shares) or units < count


@pytest.mark.parametrize(("text", "size"), [("4G", 4 << 30), ("500mb", 500 << 20), ("1.5 GiB", 3 << 29)])
def test_memory_sizes(text, size):
    assert parse_memory(text) == size


@pytest.mark.slow
def test_samples_that_meet_nothing_are_not_read_as_no_work():
    """The first samples of this ladder match no supports. The search takes some five core-minutes."""
    search = prepared_for(qlp.load_config("skew-reversible", 66), "z33,66s")
    assert 1.5e11 < search.parts[0].schedule.operations < 3.75e12
    assert search.units >= 128


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        ("--family", "turned-conjugate", "--length", 84),
        ("--family", "skew-reversible", "--length", 62),
        (qlp.files.CONFIGS / "examples/perera-kotsireas-63.toml",),
        (qlp.files.CONFIGS / "found/complementary-67.toml",),
    ],
    ids=str,
)
def test_units_do_not_depend_on_how_numpy_rounds(problem, spawn):
    """The cost model works in floating point, and numpy and its BLAS have other code for each kind of CPU."""
    vectors = np._core._multiarray_umath.__cpu_dispatch__ if hasattr(np, "_core") else []
    plain = {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": " ".join(vectors), "PYTHONHASHSEED": "1"}
    options = "--json", "--no-checkpoint", "--shard", "999999/1000000", "--time-limit", 60
    runs = [spawn("search", *problem, *options, env=os.environ | own) for own in ({"PYTHONHASHSEED": "2"}, plain)]
    first, second = (json.loads(run.communicate()[0])["provenance"]["plan"] for run in runs)
    assert first == second is not None


@pytest.mark.slow
@pytest.mark.parametrize(("length", "operations"), [(74, 2.8e11), (82, 5e12)])
def test_samples_of_a_few_slices_give_the_work_of_all(length, operations):
    """The operations are from runs of a part in 32, and of one in 512."""
    (part,) = prepared_for(qlp.load_config("reversible", length)).parts
    assert operations / 2 < part.schedule.effort.operations / part.plan.rungs[1].step.pace < operations * 2


@pytest.mark.medium
def test_a_join_that_each_unit_would_repeat_is_done_once():
    """Its lists have half a million states. With little memory, each unit would make them dozens of times."""
    (part,) = prepared_for(qlp.load_config(qlp.files.CONFIGS / "found/l129.toml"), "43,129b").parts
    assert (part.schedule.rung, part.schedule.longest_list) == (1, 0)


@pytest.mark.slow
def test_a_part_with_many_children_outweighs_the_model():
    """The samples of the first rung afford only a part or two. The whole search has about 4.4e12 operations."""
    problem = qlp.parse_config("[both]\nmultipliers = [21]", 88)
    assert 2.2e12 < prepared_for(problem, "11,22,44b,88s").parts[0].schedule.operations < 8.8e12
