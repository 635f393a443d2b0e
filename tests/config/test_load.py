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
        ("jacobi(2, 15) + 10 jacobi(7, 15) + 100 jacobi(5, 15) + 1000 jacobi(0, 1)", 991),
        ("index(6, 7) + 10 index(-2, 41) + index(1, 2)", 3 + 10 * 6),
        ("index(123456789, 999999937) > 0", 1),
        ("quartic(2, 13) + quartic(8, 13) * 2 + quartic(26, 13)", -1j),
        ("gcd(-12, 18)", 6),
        ("(1 < 2) + 2(2 <= 1) + 4(i == i) + 8(i != 1) + 16(3 > 3) + 32(3 \u2265 3)", 45),
        ("1 + 1 == p - 3", 1),
        ("if(p % 5, 1/0, i) + if(i, 2, index(0, 5))", 2 + 1j),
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
        ("[A]\nseed = ['?a * ?b', 0]", "?b"),
        ("requires = ['l > 2', 'l % 8 == 0']", 'requires: "l % 8 == 0": that does not hold at length 12'),
        ("[A]\nrequires = 'is_prime(l)'", "does not hold"),
        ("[A]\nsum = 'root(12)'", "root(p) needs a prime"),
        ("[A]\nsum = 'inverse(2, l)'", "2 has no inverse modulo 12"),
        ("[A]\nsum = 'is_prime(10^20)'", "below 10^9"),
        ("[A]\nsum = '[1, 2][2]'", "no entry 2"),
        ("[A]\nsum = '[1, 2]'", 'expected "["'),
        ("[A]\nseed = ['?c[i]']", "not an integer"),
        ("[A]\nsymmetry = '?c[j] = ?c[-j]'", "a rule reads"),
        ("[A]\nseed = ['?a * ?a', 0]", "[A] seed: entry 0"),
        ("[parameters]\np = 'l/5'", "[parameters] p: 5 does not divide 12 exactly"),
        ("[parameters]\np = 'q'\nq = 'p'", "in terms of itself"),
        ("[parameters]\ni = 2", "[parameters] i"),
        ("[A]\nfixed = { q = 1 }", '[A] fixed: q: unknown name "q"'),
        ("[A]\nfixed = { 0 = 2 }", "not one of 1, i, -1, -i"),
        ("[A]\nfixed = [1]", "[A] fixed: expected a table"),
        ("[A]\nsymmetry = ['x[j] = ']", "[A] symmetry"),
        ("[A]\nsymmetry = ['x[j] = b[j]']", 'Use "links"'),
        ("links = ['B[j] = x[j]']", "not x[...]"),
        ("links = ['B[j] = 2*A[j]']", "the factor 2 is not a unit"),
        ("links = ['B[j] = A[j] + 1']", "a link reads"),
        ("links = [3]", "in quotes"),
        ("[A]\nseed = { length = 2, formula = '2*?' }", "name it"),
        ("[A]\nsum = '?'", "cannot be used where a number is needed"),
        ("[A]\nsymmetry = ['x[j] = 2*x[-j]']", "not a unit"),
        ("[A]\nsymmetry = ['x[j] = x[j] for j in 0..10^9']", "limit"),
        ("[A]\nalphabet = 'ternary'", "[A] alphabet"),
        ("[A]\npsd = { odd = 'i' }", "[A] psd: odd: i is not an integer"),
        ("[A]\nseed = [0, 'a+ib', '-(a+ib)']", 'write "?z"'),
        ("[both]\nmultipliers = [9]", "[both] multipliers: 9 is no multiplier"),
        ("[both]\nseeed = 1", '[both] has no key "seeed"'),
        ("[A]\nseeds = [0, 0]", "[A] seeds: expected a list of seeds"),
        ("[A]\nseeds = [[0], [0, 0, 0, 0, 0]]", "[A] seeds: seed 2: its length 5"),
        (f"[A]\nseeds = {[[0]] * 3000}", "[A] seeds: there are 3,000 seeds, and the limit is 512"),
        ("[A]\nsymmetry = 'seed[-j] = seed[j]'", "there is no seed"),
        ("[A]\nseed = [0, 0]\nsymmetry = 'seed[j] = x[j]'", "not one to the other"),
        ("[A]\nseed = { length = 3, formula = 'index(j, 3)' }", "entry 0: index(0, 3) has no value"),
        ("[A]\nsum = 'jacobi(1, 4)'", "odd n"),
        ("[A]\nsum = '1 < i'", "not an integer"),
        ("[A]\nsum = '1 < 2 < 3'", "cannot be chained"),
        ("[A]\nsum = 'if(1, 2)'", "if(c, a, b)"),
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


def test_an_empty_range_is_legal_with_a_warning(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text("length = 6\n[A]\nsymmetry = 'x[j] = -x[j] for j in l-1..1'")
    ran = cli("search", config, "--json")
    assert (ran.code, ran.json["pairs"]) == (0, 576)
    assert "warning" in ran.err
    assert "5..1 is empty" in ran.err


def test_both_holds_beside_a_and_b():
    problem = qlp.parse_config("[both]\nsum = 1\npsd = { 1 = [4, 8] }\n[A]\nsum = -1\npsd = { 1 = [8, 12] }", 7)
    assert (problem.a.psd, problem.b.psd) == (((1, (8,)),), ((1, (4, 8)),))
    assert "No pair" in qlp.search(problem).reason


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_config_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = (CONFIGS / "p7.toml").read_text().replace("\n", "  # caf\u00e9\r\n\r\n").replace('"l/2"', "\u201cl/2\u201d")
    (config := tmp_path / "saved.toml").write_bytes(text.encode(encoding))
    assert qlp.load_config(config).is_same_as(qlp.load_config("legendre-seed", 14))


@pytest.mark.parametrize("family", families())
def test_new_writes_a_config_of_the_same_problem(cli, tmp_path, family):
    config, length = tmp_path / "new.toml", 14 if family == "legendre-seed" else 12
    assert cli("new", "--family", family, "--length", length, "--output", config).code == 0
    assert qlp.load_config(config).is_same_as(qlp.load_config(family, length))
    assert "exists already" in cli("new", "--length", 6, "--output", config).err


def test_set_overrides_a_parameter(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text("length = '2p'\n[parameters]\np = 3")
    assert 'length = "2p"' in cli("new", config, "--set", "p=5").out
    assert qlp.load_config(config, settings={"p": "2+3"}).length == 10
    assert 'no parameter "q"' in cli("new", config, "--set", "q=5").err
