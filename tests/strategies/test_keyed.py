import numpy as np
import pytest

import qlp
from checks import analysis_of, binary, check_rule, naive_pairs, plan_of, prepared_for
from counts import COUNTS
from qlp.analysis.sums import cases_of
from qlp.auditing.pairs import as_pair, planted_pair
from qlp.codegen.kernel import Climb, StopFlag, Worker
from qlp.constants import ACCOUNTS, CUTS, MATCH_CUT
from qlp.planning.ladders import parse_ladder
from qlp.planning.strategies.keyed import can_key
from qlp.run.crew import Outcome
from qlp.run.splitting import rest_of
from qlp.run.work import Piece
from qlp.tune.model import CostModel
from qlp.tune.prepare import compiled


def with_multiplier(length, multiplier, paf_sum, alphabet="quaternary"):
    return qlp.parse_config(
        f"paf_sum = {paf_sum}\n[both]\nalphabet = '{alphabet}'\nmultipliers = [{multiplier}]", length
    )


@pytest.mark.parametrize("rule", ["keyed", "orbits", "row-symmetry", "decimation"])
@pytest.mark.parametrize(
    ("family", "length", "paf_sum", "ladder"),
    [("unrestricted", 7, -2, "7k"), ("unrestricted", 8, -2, "4k,8s"), ("periodic-golay", 10, 0, "5k,10s")],
    ids=["skeletons", "a quaternary compression", "a binary compression"],
)
def test_against_naive(family, length, paf_sum, ladder, rule):
    meets, without = (
        binary if family == "periodic-golay" else bool,
        ladder.replace("k", "b") if rule == "keyed" else None,
    )
    check_rule(rule, qlp.load_config(family, length), naive_pairs(length, meets, meets, paf_sum), ladder, without)


@pytest.mark.parametrize(("length", "ladder"), [(7, "7k"), (9, "9k")])
@pytest.mark.medium
def test_rows_that_may_change_places_against_naive(length, ladder):
    check_rule("exchange", qlp.load_config("unrestricted", length), naive_pairs(length, bool, bool), ladder)


@pytest.mark.parametrize("ladder", ["12k", "6k,12s", "6k,12"])
def test_counts(ladder):
    result = qlp.search(qlp.load_config("unrestricted", 12), ladder=ladder)
    assert (result.pairs, result.classes) == COUNTS["unrestricted"][12]


@pytest.mark.parametrize(
    ("problem", "ladder"),
    [
        (with_multiplier(19, 7, 0), "19k"),
        (with_multiplier(74, 47, 0, "binary"), "37k,74s"),
        (qlp.load_config("periodic-golay", 20), "10k,20s"),
    ],
)
def test_it_finds_what_a_join_does(problem, ladder):
    joined = qlp.search(problem, ladder=ladder.replace("k", "")).found
    assert joined
    assert qlp.search(problem, ladder=ladder).found == joined


def test_signs_beyond_the_neck_and_the_tail_make_heads(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O0 -DMOST_SIGNS=3")
    result = qlp.search(qlp.load_config("unrestricted", 10), ladder="10k")
    assert (result.pairs, result.classes) == COUNTS["unrestricted"][10]


def test_the_key_of_a_skeleton_is_the_one_in_the_method():
    """Bit t is the parity of the imaginary entries, plus that of the j with entries j and j + t both imaginary."""
    plan = plan_of(qlp.load_config("unrestricted", 13), "13k")
    flips, level = plan.key_table.flips[0], plan.rungs[0].lifts[0].level
    keys = set()
    for seed in range(20):
        signs = planted_pair(plan, seed)
        skeleton = np.array([int(digit) % 2 for digit in as_pair(signs).a])
        values = [signs[0].reshape(-1)[bundle.place] * np.sign(level.owners[bundle.place]) for bundle in level.bundles]
        support = [c for c, (first, second) in enumerate(flips.flips) if values[first] != values[second]]
        key = flips.constant
        for i in support:
            key ^= np.bitwise_xor.reduce([flips.linear[i], *(flips.polar[i][j] for j in support if j < i)])
        lags = [int(form.argmax()) for form in plan.key_table.forms]
        assert key == sum((skeleton.sum() + skeleton @ np.roll(skeleton, t)) % 2 << n for n, t in enumerate(lags))
        keys.add(key)
    assert (sorted(lags), len(keys) > 5) == ([1, 2, 3, 4, 5, 6], True)


@pytest.mark.parametrize(
    ("config", "length", "ladder"),
    [
        ("[both]\nalphabet = 'binary'", 11, "11k"),  # no supports
        ("", 12, "4k,12"),
        ("", 12, "6,12k"),
        ("", 12, "6k,12b"),
        ("[A]\nfixed = { 0 = 1 }", 10, "5k,10s"),  # a sign would decide whether entry 0 is 0
    ],
)
def test_a_rung_without_supports_is_refused(config, length, ladder):
    with pytest.raises(qlp.QlpError, match='"k" needs'):
        plan_of(qlp.parse_config(config, length), ladder)


def test_it_is_not_offered_when_switched_off():
    problem = qlp.load_config("unrestricted", 10)
    assert [can_key(analysis_of(problem, without), 5) for without in ((), ["keyed"], ["stream"])] == [
        True,
        False,
        False,
    ]


def test_a_symmetric_support_is_listed_up_to_its_symmetries():
    """Every map fixes the empty skeleton, which the binary pairs have."""

    def reports(ladder):
        found = []
        with Worker(
            prepared_for(qlp.load_config("unrestricted", 11), ladder).parts[0].kernel, 1 << 28, StopFlag()
        ) as worker:
            worker.lift(0, b"", [(0, 1)] * CUTS, found.append)
        return len(found)

    assert 0 < reports("11k") < 2 * reports("11b")


@pytest.mark.parametrize(
    ("problem", "ladder"), [(with_multiplier(43, 6, 0), "43k"), (with_multiplier(122, 13, 0, "binary"), "61k,122s")]
)
def test_the_model_is_near_what_the_kernel_counts(problem, ladder, monkeypatch):
    """No sample corrects it."""
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    case = analysis_of(problem)
    plan, kernel = compiled(cases_of(problem), 0, parse_ladder(ladder, case), StopFlag())
    with Worker(kernel, 1 << 28, StopFlag()) as worker:
        counted = worker.lift(0, b"", [(0, 1)] * CUTS * len(plan.rungs), len)[0]
    modelled = next(CostModel(case).rungs(plan.ladder))
    assert 0.5 < sum(modelled.listing) / sum(counted.listing) < 2


@pytest.mark.medium
def test_the_work_hardly_depends_on_memory(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")

    def work(ladder, memory):
        with Worker(
            prepared_for(qlp.load_config("unrestricted", 17), ladder).parts[0].kernel, memory, StopFlag()
        ) as worker:
            return sum(worker.lift(0, b"", [(0, 1)] * CUTS, len)[0].listing)

    assert work("17k", 1 << 17) < 1.1 * work("17k", 1 << 30)
    assert work("17b", 1 << 17) > 2 * work("17b", 1 << 30)


def test_a_long_unit_is_split_by_its_keys_for_as_long_as_it_has_several():
    prepared, accounts = prepared_for(qlp.load_config("unrestricted", 11), "11k"), [9e10] + [0.0] * (ACCOUNTS - 1)
    piece, counts = Piece(0, 0, 0, 1, ((0, 1),) * CUTS), []
    for _ in range(3):
        piece = rest_of(prepared, piece, Outcome((0, Climb(accounts, False, 9e10))))[0]
        counts.append((piece.cuts[MATCH_CUT][1], piece.cuts[0][1]))
    assert counts == [(8, 1), (32, 1), (32, 8)]
