"""Reading, showing and constructing pairs of other sums, and their matrices. Checks are from the definitions."""

import numpy as np
import pytest
from flint import fmpz_mat

import naive
import qlp
from qlp.algebra.complementary import GOLAY
from qlp.known import catalogue

GOLAY_10, D_OPTIMAL_7, QUATERNARY_3 = ("++-+-+--++", "++-+++++--"), ("++++++-", "+++-+--"), ("002", "010")


def negaperiodic_sums(a, b):
    x, y = ([1 - int(digit) for digit in word] for word in (a, b))
    n = len(x)
    return [
        sum(z[j] * z[(j + t) % n] * (1 if j + t < n else -1) for z in (x, y) for j in range(n)) for t in range(1, n)
    ]


def as_numbers(rows):
    return np.array([naive.values(row) for row in rows])


@pytest.mark.parametrize(("length", "binary"), [(130, True), (146, True), (65, False), (67, False), (73, False)])
def test_the_lengths_that_were_listed_as_open(cli, length, binary):
    known = qlp.known_pair(length, binary, paf_sum=0)
    assert known.command == f"qlp explore {length}{' --binary' * binary} --paf-sum 0 --first"
    assert (known.pair.length, known.pair.is_binary, naive.is_pair(*known.pair, 0)) == (length, binary, True)
    config = f"{'periodic-golay' if binary else 'complementary'}-{length}.toml"
    links = qlp.load_config(qlp.files.CONFIGS / "found" / config).a.links
    assert links and all(word[link.target] == word[link.source] for link in links for word in known.pair)
    if not binary:
        a, b = cli("show", *known.pair, "--paf-sum", 0, "--format", "negaperiodic").out.splitlines()[0].split()
        assert (set(a + b), negaperiodic_sums(a, b)) == ({"0", "2"}, [0] * (2 * length - 1))


def test_the_one_class_at_194():
    known = qlp.known_pair(194, True, paf_sum=0)
    assert naive.is_pair(*known.pair, 0)
    assert all(word[35 * j % 194] == word[j] for word in known.pair for j in range(194))
    assert qlp.read_pairs(qlp.files.CONFIGS.parent / "results" / "periodic-golay-194.txt") == [known.pair]


@pytest.mark.parametrize("paf_sum", [0, 2])
def test_the_catalogue(paf_sum):
    assert catalogue(paf_sum)
    assert all(naive.is_pair(*known.pair, paf_sum) for known in catalogue(paf_sum))


def test_golays_pairs_are_complementary_without_wrapping_round():
    for length, pair in GOLAY.items():
        assert sum(np.correlate(x, x, "full") for x in pair.values)[length:].tolist() == [0] * (length - 1)


def answer(length, binary, paf_sum):
    try:
        pair = qlp.known_pair(length, binary, paf_sum=paf_sum).pair
    except qlp.NoPairError as error:
        return next(words for words in ("impossible", "open", "was found by", "not covered") if words in str(error))
    assert (pair.length, pair.is_binary or not binary) == (length, True)
    assert np.allclose((np.abs(np.fft.fft(pair.values)) ** 2).sum(axis=0)[1:], 2 * length - paf_sum)
    return "pair"


def test_every_periodic_golay_length_up_to_300_is_accounted_for():
    answers = {length: answer(length, True, 0) for length in range(1, 301)}
    assert [n for n in answers if answers[n] == "open"] == [106, 170, 178, 212, 218, 234, 250, 274, 290, 298]
    assert "not covered" not in answers.values()
    assert [n for n in range(1, 65) if answers[n] == "pair"] == [1, 2, 4, 8, 10, 16, 20, 26, 32, 34, 40, 50, 52, 58, 64]
    assert answers[292] == answers[260] == "pair"


@pytest.mark.parametrize("length", [18, 36])
def test_a_search_agrees_with_arasu_and_xiang(length):
    result = qlp.search(qlp.load_config("periodic-golay", length))
    assert (answer(length, True, 0), result.complete, result.pairs) == ("impossible", True, 0)


def test_quaternary_pairs_of_sum_0_are_at_hand_at_every_odd_length_that_is_not_open():
    answers = {length: answer(length, False, 0) for length in range(1, 120, 2)}
    assert {n: own for n, own in answers.items() if own != "pair"} == dict.fromkeys(
        (47, 59, 81, 89, 93, 101, 103, 107, 109, 113, 119), "open"
    )
    assert {answer(length, False, 0) for length in range(2, 93, 2)} == {"pair"}


def test_what_pair_says(cli):
    assert [answer(n, True, 2) for n in (1, 13, 11, 14, 99, 111)] == [
        "pair",
        "pair",
        "impossible",
        "impossible",
        "open",
        "not covered",
    ]
    assert (answer(9, False, 3), answer(9, False, 6)) == ("impossible", "not covered")
    ran = cli("pair", 106, "--binary", "--paf-sum", 0)
    assert (ran.code, "arXiv:1409.5969" in ran.err) == (1, True)
    assert "Turyn's product of Golay's pair of length 2 and a pair of length 34" in cli("pair", 68, "--paf-sum", 0).err
    assert cli("pair", 5, "--paf-sum", 2, "--json").json["paf_sum"] == 2


@pytest.mark.parametrize("suffix", ["txt", "json", "csv", "tex", "mpl", "sage"])
def test_a_result_carries_its_sum(cli, tmp_path, suffix):
    cli(
        "search",
        "periodic-golay",
        "--length",
        16,
        "--output",
        output := tmp_path / f"out.{suffix}",
    )
    checked = cli("verify", output, "--json").json
    assert (checked["paf_sum"], checked["valid"], checked["classes"]) == (0, 11, 11)
    assert cli("matrix", output, "--json").json["order"] == 32
    assert cli("verify", output, "--paf-sum", -2).code == 1


@pytest.mark.parametrize("form", ["words", "json", "csv", "latex", "maple", "sage", "positions"])
def test_so_does_whatever_pair_and_show_write(cli, tmp_path, form):
    (first := tmp_path / "first").write_text(cli("pair", 13, "--paf-sum", 2, "--format", form).out)
    (second := tmp_path / "second").write_text(cli("show", first, "--format", form).out)
    assert cli("show", second).out.startswith("Length 13: a D-optimal pair")


@pytest.mark.parametrize(
    "text",
    [
        '{"paf_sum": "2", "A": "00002", "B": "00002"}',
        "paf_sum = 2\r\n++++-\r\n++++-",
        '"# paf_sum = 2",,\n00002,00002,',
    ],
)
def test_ways_for_a_file_to_give_its_sum(cli, tmp_path, text):
    (path := tmp_path / "pairs").write_text(text)
    assert cli("verify", path, "--json").json == {"pairs": 1, "valid": 1, "classes": 1, "paf_sum": 2}


def test_two_sums_in_one_file_need_a_choice(cli, tmp_path):
    (both := tmp_path / "both").write_text(cli("pair", 10, "--paf-sum", 0).out + cli("pair", 5, "--paf-sum", 2).out)
    assert "choose one with --paf-sum" in cli("verify", both).err
    assert cli("verify", both, "--paf-sum", 2, "--json").json["valid"] == 1


@pytest.mark.parametrize(
    ("pair", "paf_sum", "name"),
    [
        (GOLAY_10, 0, "periodic Golay pair"),
        (D_OPTIMAL_7, 2, "D-optimal pair"),
        (QUATERNARY_3, 0, "periodic complementary pair"),
        (("00000", "00002"), 6, "pair with PAF sum 6"),
    ],
)
def test_a_pair_that_would_pass_at_another_sum_gets_a_hint(cli, pair, paf_sum, name):
    ran = cli("verify", *pair)
    assert (ran.code, f"so it is a {name}: use --paf-sum {paf_sum}" in ran.out) == (1, True)
    assert cli("verify", *pair, "--json").json["failures"][0]["passes_at"] == paf_sum
    assert f"--paf-sum {paf_sum}" in cli("matrix", *pair).err
    assert str(qlp.verify(*pair, paf_sum=paf_sum)) == f"a {name}"
    assert "--paf-sum" not in str(qlp.verify("0000022", "0000000"))


def test_the_sum_decides_between_readings(cli):
    bits = [word.replace("+", "0").replace("-", "1") for word in GOLAY_10]
    ran = cli("show", *bits, "--paf-sum", 0, "--json")
    assert (ran.json["solutions"][0]["valid"], "read as bits" in ran.err) == (True, True)


@pytest.mark.parametrize("command", ["matrix", "hadamard"])
@pytest.mark.parametrize(
    ("pair", "options", "order"),
    [(GOLAY_10, ["--binary"], 20), (QUATERNARY_3, [], 6), (QUATERNARY_3, ["--binary"], 12)],
)
def test_hadamard_matrices(cli, command, pair, options, order):
    h = as_numbers(cli(command, *pair, "--paf-sum", 0, *options).out.split())
    assert np.array_equal(h @ h.conj().T, order * np.eye(order))
    assert np.iscomplex(h).any() == (not options)
    assert np.array_equal(h, qlp.hadamard_matrix(pair, bool(options), paf_sum=0))


def test_a_d_optimal_matrix_has_ehlichs_determinant(cli):
    matrix = qlp.matrix(D_OPTIMAL_7, paf_sum=2)
    assert abs(fmpz_mat(matrix.tolist()).det()) == 2 * (14 - 1) * (14 - 2) ** 6
    assert np.array_equal(as_numbers(cli("matrix", *D_OPTIMAL_7, "--paf-sum", 2, "--json").json["rows"]), matrix)
    assert cli("matrix", "0022", "0102").out == cli("hadamard", "0022", "0102").out


def test_sums_that_give_no_such_matrix(cli):
    assert cli("hadamard", *D_OPTIMAL_7, "--paf-sum", 2).code == 2
    assert cli("matrix", "00000", "00002", "--paf-sum", 6).code == 2
    assert (bool(qlp.verify("00", "01", paf_sum=2)), cli("matrix", "00", "01", "--paf-sum", 2).code) == (True, 2)


@pytest.mark.parametrize(("pair", "paf_sum"), [(GOLAY_10, 0), (D_OPTIMAL_7, 2)])
def test_a_wrong_matrix_is_never_written(monkeypatch, pair, paf_sum):
    monkeypatch.setattr("qlp.algebra.hadamard._two_circulants", lambda pair: np.zeros((2 * pair.length,) * 2, np.int8))
    with pytest.raises(AssertionError):
        qlp.matrix(pair, paf_sum=paf_sum)


def test_only_an_odd_pair_of_sum_0_is_negaperiodic(cli):
    assert cli("show", *GOLAY_10, "--paf-sum", 0, "--format", "negaperiodic").code == 2
    ran = cli("show", *D_OPTIMAL_7, "--paf-sum", 2, "--format", "negaperiodic")
    assert (ran.code, ran.out) == (1, "")
    x = naive.values(QUATERNARY_3[0])
    assert qlp.negaperiodic(QUATERNARY_3).values[0].tolist() == [((1 + 1j) * 1j**j * x[j % 3]).real for j in range(6)]


@pytest.mark.medium
def test_new_from_a_pair_and_its_plot(cli, tmp_path):
    (path := tmp_path / "pair").write_text(cli("pair", 20, "--paf-sum", 0).out)
    assert qlp.read_pairs(path)[0] in qlp.search(qlp.parse_config(cli("new", "--from", path).out)).expand()
    pytest.importorskip("matplotlib")
    assert cli("show", path, "--plot", tmp_path / "pair.svg").code == 0
    assert "= 40" in (tmp_path / "pair.svg").read_text()
