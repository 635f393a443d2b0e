"""Patterns over many lengths, and the pairs above seeds."""

import pytest

import naive
import qlp
import qlp.seeding.lifting
from naive_seeds import class_of
from qlp.analysis.sums import cases_of
from qlp.planning.ladders import possible_ladders
from qlp.seeding.assumptions import assumptions_for, in_words

PAPER = {"A": "2*legendre(j, p)", "B": "if(j == 0, 1+i, 0)"}


@pytest.fixture
def no_whole_search(monkeypatch):
    """All the lifts of a seed seem to take years."""
    assessed = qlp.seeding.lifting._assessed

    def dearer(rules, *rest):
        search = assessed(rules, *rest)
        search.seconds, search.chance = (search.seconds, search.chance) if any(rules) else (1e9, 0)
        return search

    monkeypatch.setattr("qlp.seeding.lifting._assessed", dearer)


@pytest.mark.parametrize(
    ("family", "length", "entries", "paf_sum"),
    [
        ("binary", 15, 5, -2),
        pytest.param("unrestricted", 10, 5, -2, marks=pytest.mark.medium),
        pytest.param("unrestricted", 12, 4, -2, marks=pytest.mark.slow),
        pytest.param("reversible", 24, 4, -2, marks=pytest.mark.slow),
        pytest.param("binary", 15, 3, 2, marks=pytest.mark.medium),
        pytest.param("binary", 16, 4, 0, marks=pytest.mark.medium),
        pytest.param("binary", 35, 7, -2, marks=pytest.mark.slow),
    ],
)
def test_the_lifts_add_up_to_the_classes_of_the_whole_search(family, length, entries, paf_sum):
    problem = qlp.load_config(family, length, paf_sum=paf_sum)
    survey, whole = qlp.seeds(problem, entries, lift=True, time_limit=800), qlp.search(problem, checkpoint=False)
    assert sorted(pair for seed in survey.seeds for pair in seed.solutions) == whole.solutions != []
    for seed in survey.seeds:
        assert seed.state == ("found" if seed.solutions else "empty")
        above = ([tuple(naive.compress(word, entries)) for word in pair] for pair in seed.solutions[:20])
        assert all(class_of(*own, paf_sum) == class_of(seed.a, seed.b, paf_sum) for own in above)


def test_a_formula_has_the_lengths_at_which_it_is_a_seed():
    survey = qlp.seeds("unrestricted", "l/2", lengths="5..40", cyclotomic=2)
    assert [(own.formula["B"], [length // 2 for length in own.lengths()]) for own in survey.patterns] == [
        (PAPER["B"], [3, 5, 7, 11, 13, 17, 19]),
        ("if(j == 0, 1+i, (1+i)*legendre(j, p))", [3, 7, 11, 19]),
        ("if(j == 0, 1+i, (1-i)*legendre(j, p))", [5, 13, 17]),
    ]
    assert survey.patterns[0].formula == PAPER and survey.patterns[0].lengths("empty") == [22, 34]
    assert len(survey.skipped) == 36 - 7 and survey.complete
    for pattern in survey.patterns:
        assert all(seed.formula == pattern.formula for seed in pattern.seeds)
        for seed in pattern.seeds:
            assert qlp.parse_config(pattern.config, seed.length).statement == seed.problem.statement
    assert "where p is 3 modulo 4" in survey._repr_html_() and "<table>" in survey._repr_html_()


def test_a_pattern_keeps_the_rules_and_parameters_of_its_family(tmp_path):
    (config := tmp_path / "c.toml").write_text("[parameters]\np = -1\n[B]\nmultipliers = ['p']")
    (pattern, *_) = qlp.seeds(config, "l/2", lengths=[10, 14], cyclotomic=2).patterns
    problem = qlp.parse_config(pattern.config, 26)
    assert pattern.formula == PAPER and len(problem.a.seed) == 13 and problem.b.rules == ("x[-1*j] = x[j]",)
    with pytest.raises(qlp.ConfigError, match="requires"):
        qlp.parse_config(pattern.config, 18)


def test_a_sequence_whose_psd_the_seed_decides_gets_no_rule():
    seed = next(own for own in qlp.seeds(qlp.load_config("unrestricted", 14), 7).seeds if own.formula == PAPER)
    families = list(assumptions_for(seed.problem, (seed.a, seed.b)))
    assert in_words(families[0], 14) == "x[-j] = x[j] in B" and not any(a for a, _ in families)
    assert all(rule.b % 7 == 0 for _, rules in families for rule in rules)  # the centre is where the seed has 1+i


@pytest.mark.medium
def test_a_search_under_an_added_rule_finds_pairs_and_never_makes_a_seed_empty(no_whole_search):
    survey = qlp.seeds("unrestricted", "l/2", lengths=[14, 46], cyclotomic=2, lift=True)
    found, open_ = (seed for seed in survey.seeds if seed.formula == PAPER)
    assert (found.state, found.assumption, found.searched_whole) == ("found", "x[-j] = x[j] in B", False)
    assert qlp.search(qlp.parse_config(found.searches[-1].config)).classes == len(found.solutions)
    assert open_.state == "partial" and open_.searches and all(own.complete for own in open_.searches)
    assert survey.patterns[0].fields()["empty"] == []


@pytest.mark.medium
def test_a_search_that_the_model_takes_for_short_is_turned_back_by_its_samples(monkeypatch):
    monkeypatch.setattr("qlp.seeding.lifting.modelled_seconds", lambda *_: 0.5)
    monkeypatch.setattr("qlp.seeding.lifting.assumptions_for", lambda *_: ())
    monkeypatch.setattr("qlp.tune.prepare.Prepared.seconds", lambda *_: 5000.0)
    survey = qlp.seeds(qlp.load_config("unrestricted", 10), 5, cyclotomic=2, lift=True)
    assert {(seed.state, seed.estimated_seconds) for seed in survey.seeds} == {("not searched", 5000)}


def test_a_ladder_starts_from_a_stated_seed():
    seed = qlp.seeds(qlp.load_config("unrestricted", 44), 11, cyclotomic=2).seeds[0]
    lengths = {ladder.lengths for ladder in possible_ladders(cases_of(seed.problem).searched[0])}
    assert lengths == {(11, 22, 44), (22, 44), (44,)}


@pytest.mark.slow
def test_the_seed_of_the_paper_is_found_with_no_knowledge_of_it(cli, monkeypatch):
    monkeypatch.delenv("QLP_CFLAGS")
    ran = cli("seeds", "--lengths", "10..82", "--entries", "l/2", "--cyclotomic", 2, "--lift", "--json")
    pattern = ran.json["patterns"][0]
    assert ran.code == 0 and pattern["formula"] == PAPER
    assert [length // 2 for length in pattern["found"]] == [5, 7, 13, 19, 31, 37, 41]
    assert [length // 2 for length in pattern["empty"]] == [11, 17, 23, 29]
    for seed in ran.json["seeds"]:
        assert all(naive.is_pair(own["A"], own["B"]) for own in seed["solutions"])
        assert seed["formula"] != PAPER or bool(seed["reason"]) == (seed["length"] in (22, 34, 58))


def test_an_error_does_not_cost_the_searches_before_it(cli, monkeypatch):
    def failing_at(length):
        def search(problem, **options):
            if problem.length == length:
                raise qlp.QlpError("out of memory")
            return qlp.search(problem, **options)

        monkeypatch.setattr("qlp.seeding.lifting.search_until_interrupted", search)
        return cli("seeds", "binary", "--lengths", "9,15", "--entries", "l/3", "--cyclotomic", 2, "--lift", "--json")

    ran = failing_at(15)
    assert ran.code == 3 and [seed["state"] for seed in ran.json["seeds"]] == ["found", "not searched"]
    assert "given up: out of memory" in ran.err and "time limit" not in ran.err
    assert failing_at(9).code == 2


def test_a_search_that_the_model_takes_for_long_is_sampled_and_then_run(monkeypatch):
    monkeypatch.setattr("qlp.seeding.lifting.modelled_seconds", lambda *_: 100.0)
    monkeypatch.setattr("qlp.seeding.lifting.expectation", lambda _: None)
    monkeypatch.setattr("qlp.seeding.lifting.assumptions_for", lambda *_: ())
    (seed,) = qlp.seeds(qlp.load_config("binary", 15), 5, cyclotomic=2, lift=True).seeds
    assert seed.searched_whole and len(seed.solutions) == 1 and seed.estimated_seconds < 100
