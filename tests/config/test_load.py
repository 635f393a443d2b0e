import pytest

import qlp
from qlp.algebra.numbers import Gaussian
from qlp.config.load import families
from qlp.config.values import Scope
from qlp.files import CONFIGS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4p-2", 18),
        ("2**3^2", 512),
        ("-2^2", -4),
        ("(1+I)^2", 2j),
        ("\u22121 \u2212 2i", -1 - 2j),
        ("2/(1+i)", 1 - 1j),
        ("-7 % p", 3),
        ("i^-1", -1j),
        ("conj(3+i) * legendre(2, p)", -3 + 1j),
        ("2(p+1)", 12),
        ("(-1)^(10^20 + 1)", -1),
    ],
)
def test_expressions(text, value):
    assert Scope({"l": 10, "p": "l/2"}).value(text).number() == Gaussian(int(value.real), int(value.imag))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[B]\nsymetry = []", '[B] has no key "symetry"; did you mean "symmetry"?'),
        ("lenght = 3", 'did you mean "length"'),
        ("[A]\nseed = [0, 0, 0, 0, 0]", "[A] seed: its length 5 does not divide l = 12"),
        ("[A]\nseed = { length = 10000000000 }", "does not divide"),
        ("[A]\nseed = { length = 2, formula = 0, rest = 0 }", "keep one"),
        ("[A]\nseed = ['?a + ?b', 0]", "?a"),
        ("[A]\nseed = ['?a * ?a', 0]", "[A] seed: entry 0"),
        ("[parameters]\np = 'l/5'", "[parameters] p: 5 does not divide 12 exactly"),
        ("[parameters]\np = 'q'\nq = 'p'", "in terms of itself"),
        ("[parameters]\ni = 2", "[parameters] i"),
        ("[A]\nfixed = { q = 1 }", '[A] fixed: q: unknown name "q"'),
        ("[A]\nfixed = { 0 = 2 }", "not one of 1, i, -1, -i"),
        ("[A]\nfixed = [1]", "[A] fixed: expected a table"),
        ("[A]\nsymmetry = ['x[j] = ']", "[A] symmetry"),
        ("[A]\nsymmetry = ['x[j] = b[j]']", "cannot link A to B"),
        ("[A]\nsymmetry = ['x[j] = 2*x[-j]']", "not a unit"),
        ("[A]\nsymmetry = ['x[j] = x[j] for j in 0..10^9']", "limit"),
        ("[A]\nalphabet = 'ternary'", "[A] alphabet"),
        ("[A]\npsd = { odd = 'i' }", "[A] psd: odd: i is not an integer"),
        ("[A]\nsum = 1.5", "[A] sum"),
        ("[A]\nsum = true", "[A] sum"),
        ("[A]\nsum = '9^9^9^9'", "too large"),
        ("[A]\nsum = '1/0'", "division by zero"),
        ("[A]\nsum = 'legendre(1, 9)'", "odd prime"),
        ("[A]\nsum = '__import__(\"os\")'", "[A] sum"),
        (f"[A]\nsum = '{'(' * 300}1{')' * 300}'", "nested too deeply"),
        (f"[A]\nsum = {'[' * 5000}", "mine.toml"),
        ("[A]\nsum = 1+i", "need quotes"),
        ("# " + "x" * 300_000, "limit"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_names_file_key_and_cause(cli, tmp_path, text, words):
    (config := tmp_path / "mine.toml").write_text("length = 12\n" + text)
    ran = cli("plan", config)
    assert ran.code == 2
    assert str(config) in ran.err
    assert words in ran.err


@pytest.mark.parametrize(
    ("text", "sums"),
    [
        ("length = 7", ("1", "1")),
        ("length = 8", ("0", "1+i")),
        ("length = 8\n[A]\nsum = '1-i'", ("1-i", "0")),
        ("length = 8\n[B]\nseed = [2, -2]", ("1+i", "0")),
        ("length = 6\n[B]\nseed = [0, '?z', '-?z']", ("1+i", "0")),
        ("length = 8\n[B]\nalphabet = 'binary'", ("1+i", "0")),
        ("length = 8\n[B]\nsymmetry = 'x[-1-j] = -x[j]'", ("1+i", "0")),
        ("length = 8\n[B]\nseed = ['?', 0]", ("0", "1+i")),
    ],
)
def test_default_sums(text, sums):
    problem = qlp.parse_config(text)
    assert (str(problem.a.sum), str(problem.b.sum)) == sums


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_config_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = (CONFIGS / "p7.toml").read_text().replace("\n", "  # caf\u00e9\r\n\r\n").replace('"l/2"', "\u201cl/2\u201d")
    (config := tmp_path / "saved.toml").write_bytes(text.encode(encoding))
    assert qlp.load_config(config).is_same_as(qlp.load_config("legendre-seed", 14))


@pytest.mark.parametrize("family", families())
def test_new_writes_a_config_of_the_same_problem(cli, tmp_path, family):
    config = tmp_path / "new.toml"
    assert cli("new", "--family", family, "--length", 14, "--output", config).code == 0
    assert qlp.load_config(config).is_same_as(qlp.load_config(family, 14))
    assert "exists already" in cli("new", "--length", 6, "--output", config).err


def test_set_overrides_a_parameter(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text("length = '2p'\n[parameters]\np = 3")
    assert 'length = "2p"' in cli("new", config, "--set", "p=5").out
    assert qlp.load_config(config, settings={"p": "2+3"}).length == 10
    assert 'no parameter "q"' in cli("new", config, "--set", "q=5").err
