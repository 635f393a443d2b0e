import pytest

import qlp
from published import PUBLISHED
from qlp.formats.read import parse_entries
from qlp.formats.write import FORMATS, format_lines

FOUR = qlp.Pair("0022", "0102")
FORMS = [
    "0022 0102",
    "0022\n\n0102\n",
    "A = 0022\nB = 0102",
    "B: 0102\nA: 0022",
    "Pairs of length 4 (2026-12-18)\n-----\n0022,0102 # from the paper",
    "[1, 1, -1, -1]\n[1, i, 1, -1]",
    "[[1,1,-1,-1],[1,I,1,-1]]",
    "A := [1, 1, \u22121, \u22121]: B := [1, 1*I, 1, -1];",
    "> A[1] := [1,\n  1, -1,\n -1];\n> B[1] := [1, I,\n 1, - 1];",
    "sage: A = vector([1, 1, -1, -1])\nsage: B = vector([1, I, 1, -1])",
    "A = {1, 1, -1, -1}; B = {1, 1j, 1, -1}",
    "[(1+0j), (1+0j), (-1+0j), (-1-0j)]\n[ 1.+0.j  0.+1.j  1.+0.j -1.+0.j]",
    r"$$A=[1,1,-1,-1]\quad \mbox{and} \quad B=\left[1,\mathrm{i},1,-1\right],$$",
    "++--\n1 i 1 -1",
    "1,1,-1,-1\n1,i,1,-1",
    'sep=;\n"A";1;1;-1;-1;;\n"B";1;i;1;-1;;\n;;;;',
    "1\t1\t-1\t-1\n1\ti\t1\t-1",
    "1, 1,\n-1, -1\n1, i,\n1, -1",
    "A,B\n1,1\n1,i\n-1,1\n-1,-1",
    'length,A,B,source\n4,0022,0102,"Kotsireas, Winterhof"',
    "1E+00,\uff11,-1.00E+00,-1\n1,i,1,-1",
    "[0, 0, 2, 2]\n[0, 1, 0, 2]",
    "0022\t[ 0 -4 ]\n0102\t[ -2 2 ]",
    'My pairs\n{"length": 4, "solutions": [{"A": "0022", "B": "0102"}]}',
    '[{"A": [1, 1, -1, -1], "B": [1, "i", 1, -1]}]',
]


def pairs(text, **options):
    return [entry.pair for entry in parse_entries(text, **options)]


@pytest.mark.parametrize("text", FORMS)
def test_forms(text):
    assert pairs(text) == [FOUR]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_encodings(tmp_path, encoding):
    for text in FORMS:
        (path := tmp_path / "pairs").write_bytes(f"```text\n{text}\n```".replace("\n", "\r\n").encode(encoding))
        assert qlp.read_pairs(path) == [FOUR]


def test_the_papers_tables_list_all_a_and_then_all_b():
    text = r"""$$\begin{array}{c|c}
\ell & A\\\hline
2 & [1,-1]\\
4 &
 [1,1,-1,-1]
\end{array}$$
$$\begin{array}{c|c}
\ell &  B\\\hline
2 & [1,i]\\
4 & [1,i,1,-1]\\
\end{array}$$"""
    assert pairs(text) == [PUBLISHED[2], FOUR]


def test_signs():
    assert pairs("+--\n-++\n+ + -\n- - +") == [qlp.Pair("022", "200"), qlp.Pair("002", "220")]
    assert pairs("++-\n---") == [qlp.Pair("002", "222")]


@pytest.mark.parametrize("form", [form for form in FORMATS if form not in ("positions", "negaperiodic")])
def test_every_format_reads_back(form):
    written = [*PUBLISHED.values(), qlp.Pair("011", "000")]
    for some in (written, [qlp.Pair("0", "0")]):
        assert pairs("\n".join(format_lines(some, form))) == some


def test_two_readings_need_a_choice():
    with pytest.raises(qlp.QlpError, match=r"line 1.*--entries"):
        pairs("[0, 0, 1, 1]\n[0, 1, 0, 0]")
    text = "[0, 0, 1]\n[0, 1, 0]"
    assert pairs(text, entries="bits") == [qlp.Pair("002", "020")]
    assert pairs(text, entries="digits") == [qlp.Pair("001", "010")]
    with pytest.raises(qlp.QlpError, match="--layout"):
        pairs("1,1\n1,i\n-1,1\n-1,-1")
    assert pairs("1,1\n1,i\n-1,1\n-1,-1", layout="columns") == [FOUR]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0022 0102\n0042 0102", "line 2"),
        ("0022 0102\n00O2 0102", "line 2"),
        ("0022 0102\n00x22022 oops", "line 2"),
        ("[1, 1, -1, -1]\n\n[1, k, 1, -1]", 'line 3: entry 1 is "k"'),
        ("[1, 1, ..., -1]\n[1, i, 1, -1]", "line 1"),
        ("[1, 1, -1, 2]\n[1, i, 1, -1]", "mixes"),
        ("1,1,-1,-1\n1,x,1,-1", "line 2"),
        ("1,1,,-1,-1\n1,i,,1,-1", "line 1"),
        ("0022 0102\n0022", "line 2: this sequence has no partner"),
        ("0022\n010", "line 1 and line 2: A has length 4 but B has length 3"),
        ("[1, 1, -1, -1]\n[1, i, 1", "line 2"),
        ('[\n{"A": "0022", "B": "0102"},\n{"A": "0022"}]', "line 3"),
        ('{"A": "0022",\n"B": ', "line 2"),
        ("length,A,B\n#N/A,0022,0102\n2,02,01", "line 2: a cell holds a spreadsheet error"),
        ("just words", "no sequences"),
        ("0" * 20_001 + " " + "0" * 20_001, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_give_the_line(text, words):
    with pytest.raises(qlp.QlpError) as error:
        pairs(text)
    assert words in str(error.value)


@pytest.mark.parametrize(("length", "count", "classes"), [(10, 32, 5), (16, 256, 8), (28, 60, 5)])
def test_penders_files(cli, reference_data, length, count, classes):
    ran = cli("verify", reference_data / f"even_len_ql/restricted.len{length}.txt", "--json")
    assert ran.json == {"pairs": count, "valid": count, "classes": classes, "paf_sum": -2}


def test_the_published_list(reference_data):
    assert qlp.read_pairs(reference_data / "published.json") == list(PUBLISHED.values())
