import pytest

import qlp
from checks import analysis_of, binary, check_rule, cut_every_table, naive_pairs, plan_of, prepared_for
from qlp.codegen.kernel import StopFlag, Worker, ffi
from qlp.constants import CUTS, MATCH_CUT
from qlp.planning.strategies.stream import STREAM, table_cuts
from qlp.planning.traffic import RungCost
from qlp.tune.model import CostModel
from qlp.tune.times import seconds

MULTIPLIER_11 = qlp.parse_config('length = 133\n[both]\nalphabet = "binary"\nmultipliers = [11]')


@pytest.mark.parametrize("parts", [2, 32])
@pytest.mark.parametrize(
    ("family", "length", "paf_sum", "ladder"),
    [
        ("periodic-golay", 10, 0, "5,10b"),
        ("unrestricted", 6, -2, "2,6b"),
        ("unrestricted", 10, -2, "5,10b"),
    ],
)
@pytest.mark.medium
def test_against_naive(family, length, paf_sum, ladder, parts, monkeypatch):
    cut_every_table(monkeypatch, parts)
    problem, meets = qlp.load_config(family, length), binary if family == "periodic-golay" else bool
    assert prepared_for(problem, ladder).parts[0].schedule.cuts[CUTS + MATCH_CUT] == parts
    check_rule("second", problem, naive_pairs(length, meets, meets, paf_sum), ladder)


@pytest.mark.medium
def test_cases_that_share_a_kernel_keep_their_own_seconds(monkeypatch):
    problem = qlp.load_config("d-optimal", 33)
    expected = qlp.search(problem, ladder="11,33").found
    cut_every_table(monkeypatch, 4)
    first, second = prepared_for(problem, "11,33b").parts
    assert first.plan.second_cut.table(0) != second.plan.second_cut.table(0)
    assert first.kernel.program.common == second.kernel.program.common
    assert qlp.search(problem, ladder="11,33b").found == expected


def test_a_compression_that_the_rules_give_in_several_ways_is_taken_once():
    rules = "[both]\nfixed = { 2 = -1 }\n[A]\nsymmetry = ['x[1 - j] = -(-1)^j * conj(x[j]) for j in -2..0']"
    cut = plan_of(qlp.parse_config(rules, 8), "2,8b").second_cut
    assert all(len(set(cut.table(k))) == len(cut.states[k]) > 0 for k in (0, 1))


def test_the_example_in_the_method():
    own = plan_of(qlp.load_config("binary", 15), "5,15b").second_cut
    parts = {(tuple(sorted(state[0])), part) for state, part in zip(own.states[0].tolist(), own.part[0], strict=True)}
    assert parts == {((-1, 1, 1), 0), ((-1, -1, 3), 1), ((-3, 1, 3), 2)}


def listed(kernel, node, parts):
    """For each part of the matches: how many lifts of row 0 pass, and the work of finding them."""
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        for part in range(parts):
            table = ffi().new("Table *", {"slot": (slots := ffi().new("uint64_t[]", 8)), "size": len(slots)})
            cuts = [(0, 1)] * (CUTS + MATCH_CUT) + [(part, parts), (0, 1)]
            worker.share(1, table, filling=True)
            yield worker.lift(1, node, cuts, print).total, table.used


def test_parts_are_listed_alone(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    (part,) = prepared_for(MULTIPLIER_11, "19,133b").parts
    ((whole_work, whole),) = listed(part.kernel, part.schedule.nodes[0], 1)
    work, lifts = zip(*listed(part.kernel, part.schedule.nodes[0], 4), strict=True)
    assert 0 < max(lifts) < sum(lifts) <= whole
    assert sum(work) < 2 * whole_work


def test_the_model_counts_only_the_passes_that_seconds_do_not_spare():
    def time(without, memory):
        ladder = plan_of(MULTIPLIER_11, "19,133b", without).ladder
        return seconds([CostModel(analysis_of(MULTIPLIER_11, without)).effort(ladder)], 1, 2, memory)

    assert time((), 8 << 30) == time((), 50 << 20) < time(["second"], 50 << 20)


@pytest.mark.parametrize(("second_parts", "cuts"), [(1, (8, 1)), (4, (2, 4)), (16, (1, 8))])
def test_a_huge_table_is_cut_by_seconds_before_it_is_cut_by_its_row(second_parts, cuts):
    assert table_cuts(RungCost(STREAM, 1, 1, (1e10, 1e11), (1e12, 1e13), (0, 0), 0, 0, second_parts)) == cuts
