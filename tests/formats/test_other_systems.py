"""Pairs and matrices go to GAP, Magma, Sage and Maple, and pairs come back. Of those four, only GAP is run."""

import ast
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import qlp
from published import PUBLISHED
from qlp.formats.read import parse_entries
from qlp.formats.write import format_lines

FORMS = Path(__file__).with_name("forms")
FOUR, SEVEN = qlp.Pair("0022", "0102"), qlp.Pair("+++-+--", "+++-+--")
EIGHT = qlp.Pair("00020222", "03113113")


def pairs(text, **options):
    return [entry.pair for entry in parse_entries(text, **options)]


@pytest.mark.parametrize("name", ["gap.g", "magma.mag", "vectors.sage"])
def test_files_of_other_systems(name):
    assert qlp.read_pairs(FORMS / name) == [FOUR]


@pytest.mark.parametrize(
    "text",
    [
        "gap> A;\n[ 1, 1, 1, -1, 1, -1, -1, -1 ]\ngap> B;\n[ 1, -E(4), E(4), E(4), -E(4), \n  E(4), E(4), -E(4) ]",
        "i := E(4);;\nA := [1, 1, 1, i^2, 1, -1, -1, -1];; B := [i^0, i^3, i, i, -i, i^5, -i^3, -i];;",
        "return [[1, 1, 1, -1, 1, -1, -1, -1], [1, E(4)^3, E(4), Sqrt(-1), -E(4), E(4), E(4), -Sqrt(-1)]];",
        "F<z> := CyclotomicField(4);\nA := [Integers() | 1,1,1,-1,1,-1,-1,-1];\nB := [F | 1,-z,z,z,z^3,F.1,z,-z];",
        "A := Vector(K, [1, 1, 1, -1, 1, -1, -1, -1]);\nB := [K |\n1,\n-i,\ni,\ni,\n-i,\ni,\ni,\n-i\n];",
        "K.<w> = QuadraticField(-1)\nM = matrix(K, [[1, 1, 1, -1, 1, -1, -1, -1], [1, -w, w, w, -w, w, w, -w]])",
        "sage: A = vector(QQ[i], [1,1,1,-1,1,-1,-1,-1])\nsage: B = vector(GaussianIntegers(), (1,-I,I,I,-I,I,I,-I))",
    ],
)
def test_as_their_users_type_them(text):
    assert pairs(text) == [EIGHT]


@pytest.mark.parametrize(
    "text",
    [
        "A := [1, 1, -1, -1];;\nB := [1, E(3), 1, -1];;",
        "A := [1, 1, -1, -1];;\nB := [1, E(8)^2, 1, -1];;",
        "K<z> := CyclotomicField(8); A := [K | 1, 1, -1, -1];\nB := [K | 1, z, 1, -1];",
    ],
)
def test_another_root_of_unity_is_refused(text):
    with pytest.raises(qlp.QlpError, match="line 2: entry 1 is"):
        pairs(text)


def test_gray_rows_are_the_components_and_read_back_even_where_they_are_pairs_themselves():
    assert list(format_lines([FOUR], "gray"))[:4] == ["++--", "++--", "+++-", "+-+-"]
    assert pairs("\n".join(format_lines([SEVEN], "gray"))) == [SEVEN]
    assert pairs("\n".join(format_lines([SEVEN], "gray")), layout="rows") == [SEVEN, SEVEN]


@pytest.mark.parametrize("length", [1, 3, 5, 7, 9, 13])
def test_a_negaperiodic_pair_reads_back(length):
    pair = qlp.known_pair(length, paf_sum=0).pair
    written = list(format_lines([pair], "negaperiodic", 0))
    for entries in (parse_entries("\n".join(written)), parse_entries(written[0], layout="negaperiodic")):
        assert [(entry.pair, bool(entry.verdict), entry.verdict.paf_sum) for entry in entries] == [(pair, True, 0)]


def test_a_negaperiodic_pair_passes_only_for_what_it_is(cli):
    assert cli("verify", FORMS / "negaperiodic.json", "--paf-sum", 0).code == 1
    assert cli("verify", FORMS / "negaperiodic.json", "--layout", "negaperiodic").code == 0
    assert cli("verify", "+++++-+-++-+++", "+++++-+-++--+-", "--layout", "negaperiodic").code == 1
    assert "twice an odd length" in cli("verify", *FOUR, "--layout", "negaperiodic").err
    with pytest.raises(qlp.QlpError, match="layouts gray and negaperiodic"):
        pairs("++ +-\n# layout = gray\n# layout = negaperiodic")


@pytest.mark.parametrize("suffix", [".g", ".mag"])
def test_results_read_back_and_are_not_replaced_by_less(suffix, cli, tmp_path):
    output, problem = tmp_path / f"out{suffix}", ["periodic-golay", "--length", 16]
    assert cli("search", *problem, "-o", output).code == 0
    assert cli("verify", output, "--json").json == {"pairs": 11, "valid": 11, "classes": 11, "paf_sum": 0}
    assert cli("search", *problem, "--first", "-o", output).code == 0
    assert len(qlp.read_pairs(output)) == 11
    assert cli("search", "--prime", 11, "-o", output).code == 0
    assert qlp.read_pairs(output) == []
    assert {line[0] for line in output.read_text().splitlines()} == ({"#"} if suffix == ".g" else {"K", "/"})


@pytest.mark.parametrize("pair", [FOUR, SEVEN])
@pytest.mark.parametrize(
    ("suffix", "unit", "frame"),
    [
        (".g", "E(4)", r"H := (.*);;"),
        (".mag", "i", r"(?:K<i> := QuadraticField\(-1\);\nH := Matrix\(K|H := Matrix\(Integers\(\)), (.*)\);"),
        (".sage", "I", r"H = matrix\(ZZ(?:\[I\])?, (.*)\)"),
        (".mpl", "I", r"H := Matrix\((.*)\):"),
    ],
)
def test_the_entries_of_a_matrix(pair, suffix, unit, frame, cli, tmp_path):
    cli("hadamard", *pair, "-o", output := tmp_path / f"h{suffix}")
    rows = re.fullmatch(frame, output.read_text().strip(), re.DOTALL)[1]
    assert np.array_equal(ast.literal_eval(rows.replace(unit, "1j")), qlp.hadamard_matrix(pair))


IN_GAP = """
Paf := {x, t} -> Sum([1..Length(x)], j -> x[j] * ComplexConjugate(x[(j - 1 + t) mod Length(x) + 1]));;
Totals := {x, y} -> Set([1..Length(x) - 1], t -> Paf(x, t) + Paf(y, t));;
IsHadamard := m -> ForAll(Flat(m), z -> z^4 = 1)
    and m * ComplexConjugate(TransposedMat(m)) = Length(m) * IdentityMat(Length(m));;
Read("pair.g");; Print(Length(A), " ", Totals(A, B), "\\n");;
PrintTo("back.g", "A := ", A, ";\\nB := ", B, ";\\n");;
Read("result.g");; Print(Totals(A, B), Totals(A2, B2), "\\n");;
Read("complex.g");; Print(Length(H), " ", IsHadamard(H), "\\n");;
Read("real.g");; Print(Length(H), " ", IsHadamard(H), " ", Set(Flat(H)), "\\n");;
H[1][1] := -H[1][1];; Print(IsHadamard(H), "\\n");;
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_in_a_real_gap(cli, tmp_path):
    pair = PUBLISHED[64]
    (config := tmp_path / "c.toml").write_text('description = "a \\\\"  # \\\nlength = 8')
    cli("show", *pair, "-o", tmp_path / "pair.g")
    cli("search", config, "-o", tmp_path / "result.g")
    cli("hadamard", *pair, "-o", tmp_path / "complex.g")
    cli("hadamard", *pair, "--binary", "-o", tmp_path / "real.g")
    command = ["gap", "--bare", "--quitonbreak", "-q"]
    ran = subprocess.run(command, input=IN_GAP, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert ran.stdout.splitlines() == ["64 [ -2 ]", "[ -2 ][ -2 ]", "130 true", "260 true [ -1, 1 ]", "false"]
    assert qlp.read_pairs(tmp_path / "back.g") == [pair]
