import json
import signal
import time
from contextlib import suppress

import pytest

import naive
import qlp
from qlp.algebra.sequences import values_of
from qlp.algebra.structure import Rule, symmetries
from qlp.exploring import explore
from qlp.exploring.families import families_of, family_of, group_orders, multiplier_groups
from qlp.exploring.ledger import Ledger, read_records
from qlp.exploring.ranking import worth
from qlp.exploring.record import Record


def every_family(length, binary):
    listed = [family for order in multiplier_groups(length, binary) for family in families_of(length, order, binary)]
    return [own for family in listed for own in (family, *family.twins)]


@pytest.mark.parametrize(("length", "binary"), [(8, False), (10, False), (7, False), (7, True)])
def test_every_pair_whose_sequences_share_a_multiplier_is_in_a_listed_family(length, binary):
    families, met = every_family(length, binary), set()
    assert len({family.name for family in families}) == len(families)
    sums = naive.sums_in_order(length)[0]
    pairs = naive.pairs_meeting(
        length, *(lambda w, z=z: naive.total(w) == z and not (binary and w.strip("02")) for z in sums)
    )

    def cyclic_rules(word):
        """Those whose powers hold no second rule for one multiplier."""
        rules = [rule for rule in symmetries(values_of(word)) if not (binary and rule.conjugated)]
        for rule in rules:
            powers = qlp.algebra.structure.closure([rule], length)
            multipliers = {-own.h % length if own.conjugated else own.h for own in powers}
            if len(multipliers) == len(powers):
                yield (-rule.h % length if rule.conjugated else rule.h), rule

    rules = {word: list(cyclic_rules(word)) for word in {word for pair in pairs for word in pair}}
    for first, second in {(x, y) for a, b in pairs for g, x in rules[a] for h, y in rules[b] if g == h}:
        met.add(family_of(length, binary, [first], [second]))
    assert met
    assert {family for family in met if family.order > 1} <= set(families)


def test_equivalent_rules_are_one_family_and_different_realisations_are_not():
    reversible = family_of(20, False, [Rule(19, 0, 0, 0)], [Rule(19, 0, 0, 0)])
    assert family_of(20, False, [Rule(19, 6, 0, 0)], [Rule(19, 2, 0, 0)]) == reversible
    assert family_of(20, False, [Rule(19, 1, 0, 0)], [Rule(19, 0, 0, 0)]) != reversible
    assert "x[43*j] = x[j] | x[34*j] = x[j]" in {family.name for family in families_of(77, 2, binary=True)}
    assert sum(1 + len(family.twins) for family in families_of(88, 4)) == 81


@pytest.mark.slow
def test_the_list_is_ranked_and_its_configs_run(cli, tmp_path):
    listed = cli("explore", 91, "--binary", "--list", "--json", "--configs", tmp_path).json
    worths = [
        (own["chance"] or 0) / max(own["estimated_seconds"], 1) for own in listed["families"] if own["state"] != "empty"
    ]
    assert worths[:5] == sorted(worths, reverse=True)[:5]
    assert (listed["solutions"], listed["families"][0]["state"]) == ([], "not searched")
    (config,) = tmp_path.glob("1-*.toml")
    assert config.read_text() == listed["families"][0]["config"]
    assert 0.1 < cli("search", config, "--json").json["pairs"] / listed["families"][0]["expected_pairs"] < 10


@pytest.mark.medium
def test_a_first_pair_at_each_length(cli, tmp_path):
    ran = cli("explore", "28,30", "--first")
    (path := tmp_path / "out.txt").write_text(ran.out)
    pairs = qlp.read_pairs(path)
    assert (ran.code, sorted(pair.length for pair in pairs)) == (0, [28, 30])
    assert all(naive.is_pair(*pair) for pair in pairs)


def test_a_ledger_survives_a_cut_line_and_merges(cli, tmp_path):
    mine, theirs, joined = (tmp_path / name for name in ("mine", "theirs", "joined"))
    whole = qlp.explore(7, binary=True, ledger=mine)
    assert all(own.complete and own.provenance and (own.reason or own.audit["passed"]) for own in whole.families)
    mine.write_bytes(mine.read_bytes()[:-40])
    again = cli("explore", 7, "--binary", "--ledger", mine, "--json")
    assert again.err.count("\nlength 7,") == 1
    assert {own["family"]: own["pairs"] for own in again.json["families"]} == {
        own.family: own.pairs for own in whole.families
    }
    qlp.explore(5, binary=True, ledger=theirs)
    joined.write_bytes(mine.read_bytes() + b'{"qlp_ledger": 1, "len' + theirs.read_bytes())
    merged = cli("explore", "5,7", "--binary", "--ledger", mine, "--merge", theirs)
    remarks = [line for line in merged.err.splitlines() if not line.startswith("listing the families")]
    assert (merged.code, remarks) == (0, [])
    assert Ledger(mine).records == Ledger(joined).records


@pytest.mark.slow
def test_a_killed_family_is_resumed(spawn, tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    ledger = tmp_path / "ledger"
    process = spawn("explore", 129, "--binary", "--ledger", ledger)

    def has_progress(run):
        """The quick families that come first would be over as soon as they were resumed."""
        with suppress(OSError, qlp.QlpError):  # so their files may be gone
            return run.stat().st_size and 0 < qlp.status(run).share < 0.7

    while not any(map(has_progress, tmp_path.glob("ledger.runs/129-*.qlp"))):
        assert process.poll() is None
        time.sleep(0.05)
    process.kill()
    process = spawn("explore", 129, "--binary", "--ledger", tmp_path / "other", "--merge", ledger)
    assert any("resuming" in line for line in process.stderr)
    process.terminate()
    assert "explored" in process.communicate()[0]
    assert process.returncode == 130
    assert any(own.state in ("partial", "found") for own in read_records(tmp_path / "other"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("my notes", "line 1 is not a ledger's"),
        ('{"qlp_ledger": 3}', "upgrade"),
        ('{"qlp_ledger": 2}', 'no "paf_sum"'),
        ("length\torder\tA\tB\tcomplete\n", "--merge"),
        (
            json.dumps(
                {
                    "qlp_ledger": 1,
                    "length": 2,
                    "binary": False,
                    "order": 1,
                    "family": "",
                    "config": "",
                    "state": "found",
                    "solutions": [{"A": "00", "B": "00"}],
                }
            ),
            "fails the check",
        ),
    ],
)
def test_a_file_that_is_no_ledger_is_left_alone(cli, tmp_path, text, words):
    (path := tmp_path / "file").write_text(text)
    ran = cli("explore", 6, "--ledger", path)
    assert (ran.code, words in ran.err, path.read_text()) == (2, True, text)


def test_a_search_that_fails_its_audit_is_not_called_empty(monkeypatch):
    real = qlp.search

    def with_a_lost_pair(*arguments, **options):
        result = real(*arguments, **options)
        return explore.replace(result, found=(), audit=explore.replace(result.audit, recovered=0))

    monkeypatch.setattr(explore, "search_until_interrupted", with_a_lost_pair)
    assert {own.state for own in qlp.explore(5, binary=True).families if not own.reason} == {"partial"}


def test_a_long_search_that_should_have_many_classes_is_ranked_by_the_time_to_the_first():
    def worth_of(chance, hours):
        return worth(Record(7, True, 1, "any | any", "", chance=chance, estimated_seconds=3600 * hours))

    assert worth_of(0.5, 100) == pytest.approx(0.005)
    assert worth_of(1.0, 100) == pytest.approx(0.2)
    assert worth_of(1.0, 0.1) == pytest.approx(10)
    assert worth_of(0.9, 100) < worth_of(0.99, 100) / 2 < worth_of(1.0, 100) / 4


def test_the_time_limit(cli):
    ran = cli("explore", 70, "--time-limit", 1, "--json")
    assert (ran.code, ran.json["unlisted"][0]["length"]) == (3, 70)


@pytest.mark.parametrize("binary", [False, True])
def test_the_orders_are_known_without_listing_the_groups(binary):
    for length in range(1, 70, 1 + binary):
        assert group_orders(length, binary) == sorted(multiplier_groups(length, binary))


@pytest.mark.parametrize("lengths", ["504", "2..512"])
def test_the_time_limit_ends_a_long_listing(cli, lengths):
    ran = cli("explore", lengths, "--list", "--time-limit", 1)
    assert (ran.code, "are not all listed" in ran.out) == (3, True)


@pytest.mark.parametrize(("lengths", "number"), [("504", signal.SIGINT), ("2..512", signal.SIGTERM)])
def test_a_long_listing_says_what_it_does_and_stops_on_a_signal(spawn, lengths, number):
    process = spawn("explore", lengths, "--list")
    assert any("listing the families of length" in line for line in process.stderr)
    process.send_signal(number)
    assert "are not all listed" in process.communicate()[0]
    assert process.returncode == 130
