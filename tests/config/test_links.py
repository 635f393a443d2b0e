"""Links between A and B."""

import re

import pytest

import naive
import qlp
from checks import analysis_of, binary, check, check_rule, prepared_for
from qlp.analysis.sums import cases_of
from qlp.tune.widening import widened
from random_configs import related


def linked(length, link, rest="", paf_sum=-2):
    return qlp.parse_config(f"links = ['{link}']\n{rest}", length, paf_sum=paf_sum)


def naive_linked(length, h, conj, paf_sum, meets=lambda _: True):
    def together(a, b):
        return related(a, b, h, 0, 0, 0, conj, range(length))

    return naive.counted(naive.pairs_meeting(length, meets, meets, together, paf_sum), paf_sum)


@pytest.mark.parametrize(
    ("length", "h", "conj", "paf_sum", "ladder"),
    [
        (5, 2, False, -2, "5"),
        (7, 1, True, -2, "7b"),
        (8, 5, True, 0, "4,8s"),
        pytest.param(10, 3, False, 0, "5b,10", marks=pytest.mark.medium),
    ],
)
def test_the_test_of_nodes_loses_no_pair(length, h, conj, paf_sum, ladder):
    problem = linked(length, f"B[j] = conj(A[{h}*j])" if conj else f"B[j] = A[{h}*j]", paf_sum=paf_sum)
    check_rule("links", problem, naive_linked(length, h, conj, paf_sum), ladder)


@pytest.mark.parametrize(("length", "paf_sum"), [(4, 0), (6, -2), (6, 2), (7, -2), (8, 0), (8, 8)])
def test_members_that_are_counted_together_are_those_that_are_listed(length, paf_sum):
    problem = linked(length, "B[j] = i*conj(A[2*j]) for j in 1..2", "[B]\nfixed = { 0 = -1 }", paf_sum)
    expected = naive.pairs_meeting(
        length, bool, lambda b: b[0] == "2", lambda a, b: related(a, b, 2, 0, 1, 0, True, (1, 2)), paf_sum
    )
    assert expected
    check(problem, naive.counted(expected, paf_sum))


@pytest.mark.medium
def test_it_drops_nodes_on_the_low_rungs(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    rest = "[both]\nalphabet = 'binary'\nmultipliers = [22]"
    alone, together = (
        prepared_for(problem, "13,169b").parts[0].schedule
        for problem in (qlp.parse_config(rest, 169), linked(169, "B[j] = A[150*j]", rest))
    )
    assert alone.rung == together.rung == 1
    assert set() < set(together.nodes) < set(alone.nodes)


def test_each_sequence_inherits_the_others_rules():
    problem = linked(11, "B[j] = -A[2*j + 1]", "[A]\nalphabet = 'binary'\n[B]\nmultipliers = [3]")
    assert [shape.free for shape in analysis_of(problem).shapes] == [3, 3]
    assert [shape.free for shape in analysis_of(problem, ["links"]).shapes] == [11, 6]
    expected = naive.pairs_meeting(
        11,
        binary,
        lambda b: related(b, b, 3, 0, 0, 0, False, range(11)),
        lambda a, b: related(a, b, 2, 1, 2, 0, False, range(11)),
    )
    assert expected
    check(problem, naive.counted(expected))


def test_what_would_spoil_a_symmetry_is_not_inherited():
    problem = linked(47, "B[j] = A[j] for j in 0..1", "[both]\nalphabet = 'binary'\n[A]\nsymmetry = ['x[1] = x[0]']")
    assert all(
        case.share == analysis_of(qlp.load_config("binary", 47)).share for case in widened(cases_of(problem)).searched
    )


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (linked(26, "B[j] = A[5*j]"), "sums would have the same norm"),
        (linked(7, "B[j] = i*A[j]", "[both]\nalphabet = 'binary'"), r"links.*contradict each other at [AB]\[0\]"),
    ],
)
def test_a_link_can_rule_a_search_out(problem, reason):
    assert re.search(reason, qlp.search(problem).reason)


def test_a_link_may_be_written_either_way_and_at_the_end_of_the_file():
    problem = linked(7, "B[j] = i*conj(A[3*j])", "[B]\nfixed = { 0 = 1 }")
    for text in ("[B]\nfixed = { 0 = 1 }\nlinks = ['a[j] = i*conj(b[5*j])']", problem.config):
        assert qlp.parse_config(text, 7).is_same_as(problem)
    assert not problem.is_same_as(qlp.parse_config("[B]\nfixed = { 0 = 1 }", 7))
    assert linked(7, "A[-j] = A[j]").is_same_as(qlp.parse_config("[A]\nmultipliers = [-1]", 7))


def test_a_run_file_belongs_to_its_links(tmp_path):
    qlp.search(linked(7, "B[j] = A[3*j]"), run=tmp_path / "run.qlp")
    with pytest.raises(qlp.QlpError):
        qlp.search(linked(7, "B[j] = A[2*j]"), run=tmp_path / "run.qlp")


@pytest.mark.parametrize(
    "pair",
    [qlp.Pair("00022", "11313"), qlp.Pair("00132", "13200"), qlp.known_pair(205, binary=True).pair],
    ids=lambda pair: pair.length,
)
def test_show_and_new_report_the_links_of_a_pair(cli, pair):
    links = cli("show", *pair, "--json").json["solutions"][0]["links"]
    assert links and links[0] in cli("show", *pair).out
    for link in qlp.parse_config(f"links = {links}", pair.length).links:
        source = int(pair.a[link.source]) * (-1 if link.conjugated else 1)
        assert int(pair.b[link.target]) == (source + link.power) % 4


def test_new_states_a_link_and_finds_the_pair_again(cli, tmp_path):
    (path := tmp_path / "pair.txt").write_text("00022 11313")
    problem = qlp.parse_config(cli("new", "--from", path).out)
    assert problem.links
    assert qlp.Pair("00022", "11313") in qlp.search(problem).expand()
    assert cli("show", "00020222", "03113113", "--json").json["solutions"][0]["links"] == []


def test_a_formula_may_leave_entries_free():
    problem = qlp.parse_config('[A]\nseed = { length = "l", formula = "if(gcd(j, l) == 1, jacobi(j, l), ?)" }', 15)
    assert [j for j, entry in enumerate(problem.a.seed) if entry is None] == [0, 3, 5, 6, 9, 10, 12]
    assert qlp.search(problem).classes
