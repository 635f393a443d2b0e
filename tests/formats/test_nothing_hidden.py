"""What looks like a sequence is read, or is an error that says where it stands."""

import json
import re
from pathlib import Path

import pytest

import qlp
from qlp.formats.read import parse_entries

FORMS = Path(__file__).parent / "forms"
A, B = "++-+++---+-", "+-+---+++-+"
ROWS = dict(zip("ABCD", ("++++--+++", "++-+--+-+", "++-+--+-+", "+---++---"), strict=True))  # a pair at PAF sum 0


def values(word):
    return [1 if sign == "+" else -1 for sign in word]


def read(text, **options):
    return [(entry.pair.length, bool(entry.verdict)) for entry in parse_entries(text, note=len, **options)]


@pytest.mark.parametrize(
    ("name", "paf_sum", "expected"),
    [
        ("four-rows-by-order.json", 0, [(7, True), (9, True)]),
        ("four-rows-by-order-damaged.json", 0, [(7, False), (9, True)]),
        ("four-rows-dict.py.txt", 0, [(9, True)]),
        ("four-rows-labelled.txt", 0, [(9, True)]),
        ("sds-order-header.txt", 2, [(9, True), (9, True)]),
        ("sds-two-lengths.txt", 2, [(7, True), (9, True)]),
    ],
)
def test_files_as_they_were_met(cli, name, paf_sum, expected):
    assert read((FORMS / name).read_text(), paf_sum=paf_sum) == expected
    assert cli("verify", FORMS / name, "--paf-sum", paf_sum).code == ((7, False) in expected)


def test_a_negaperiodic_pair_is_recognised(cli):
    assert "It is a negaperiodic Golay pair" in cli("verify", FORMS / "negaperiodic.json", "--paf-sum", 0).out
    assert "negaperiodic" not in cli("verify", "+++--", "+++--").out


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(ROWS),
        json.dumps({name: values(row) for name, row in ROWS.items()}),
        f"rows = { ({name.lower(): values(row) for name, row in ROWS.items()}) }",
        "".join(f"{name}_9 = {values(row)}\n" for name, row in ROWS.items()),
        "".join(f"{name}: {' '.join(map(str, values(row)))}\n" for name, row in ROWS.items()),
        "n,A,B,C,D\n9," + ",".join(ROWS.values()),
        "| A | B | C | D |\n|---|---|---|---|\n| " + " | ".join(ROWS.values()) + " |",
    ],
    ids=range(7),
)
def test_four_rows_called_a_to_d(text):
    assert read(text, paf_sum=0) == [(9, True)]


def test_four_columns_of_entries_are_refused():
    text = "A,B,C,D\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in zip(*map(values, ROWS.values()), strict=True)
    )
    with pytest.raises(qlp.QlpError, match="line 2: column 3 looks like a sequence"):
        read(text)


def test_equal_keys_and_short_pairs_beside_long_ones():
    assert read(f'{{"A": "{A}", "B": "{A}", "A": "{A}", "B": "{B}"}}') == [(11, True), (11, True)]
    assert read(json.dumps({"3": [[1, 1, 1], [1, 1, -1]], "9": [values("+++-+-+--")] * 2}))[0] == (3, False)
    assert read(json.dumps({"A": A, "B": B, "earlier": {"A": "+++--", "B": "+++--"}})) == [(11, True), (5, False)]


HOSTS = [
    f"{A} {B}",
    f"A title\nA = {values(A)}\nB = {values(B)}\nlag : sum\n1 : -2",
    f"n,A,B,note\n11,{A},{B},x",
    f"| n | A | B |\n|---|---|---|\n| 11 | `{A}` | `{B}` |",
    f"id;u;v;ms\n1;{A};{B};250",
    f"- Sequence A: `{A}`\n\n1. Sequence B: `{B}`",
    f'PAIR = {{\n "A": "{A}",\n "B": "{B}",\n}}',
    f'{{\n "A": "{A}",\n "B": "{B}"\n}}',
    f'{{"found": [\n{{"n": 11,\n "u": {values(A)},\n "v": {values(B)}}}]}}',
    "l = 5\nA = {0, 1, 2}\nB = {0, 1, 3}",
    "A,B\n1,1\n1,i\n-1,1\n-1,-1",
]


def with_a_stray(text, stray):
    """Each way to put it in."""
    lines, quoted = text.split("\n"), stray if stray.startswith("[") else f'"{stray}"'
    for n in range(len(lines) + 1):
        for line in (stray, f"x = {stray}", f"and here is one more of them, which is {stray}", f"check: {stray}"):
            yield "\n".join([*lines[:n], line, *lines[n:]])
    for n, line in enumerate(lines):
        for between in (" ", ",", ";", " | "):
            yield "\n".join([*lines[:n], line + between + stray, *lines[n + 1 :]])
            yield "\n".join([*lines[:n], stray + between + line, *lines[n + 1 :]])
    for brace in re.finditer(r'\{\s*(?=")', text):
        for item in (f'"x": {quoted}', f'"x": {{"y": [{quoted}]}}', f'"A": {quoted}', f'"corrected": "see {stray}"'):
            yield f"{text[: brace.end()]}{item}, {text[brace.end() :]}"


@pytest.mark.parametrize("stray", ["+-++-+-", "01023310221", "[1, -1, -1, 1, 1, 1, -1]", "1 -1 -1 1 i 1 -1"])
@pytest.mark.parametrize("host", HOSTS, ids=range(len(HOSTS)))
def test_a_sequence_cannot_hide_anywhere(host, stray):
    (clean,) = read(host)
    assert clean[1]
    for text in with_a_stray(host, stray):
        try:
            assert read(text) != [clean], text
        except qlp.QlpError as error:
            assert re.match(r"line \d+", str(error)), text


def test_the_error_gives_the_line_of_the_stray():
    for text in (
        f'P = {{"A": "{A}",\n"B": "{B}"}}\nQ = "+-++-"',
        f"{A}\n{B}\nthe other is +-++- as well",
        f'{{"A": "{A}",\n"B": "{B}",\n"x": "+-++-"}}',
        f'{{\n\n"x": "+-++-",\n"A": "{A}", "B": "{B}"}}',
    ):
        with pytest.raises(qlp.QlpError, match=r"^line 3"):
            read(text)


@pytest.mark.parametrize(
    "other",
    [
        {"date": "2021-12-30", "stamp": "20231201", "time": "2021-01-01T10:20:30Z", "years": ["2021", "2022"]},
        {"version": "0.3.0", "sha": "0312a33f", "url": "https://example.org/abs/2212.10023", "nodes": 10**10},
        {"multipliers": [1, 2, 3], "sums": {"A": 1, "B": "1+i"}, "totals": ["1+i", "1+i"], "ok": [True] * 5},
        {"paf": {"A": [11, -1, -1, 1, 1, -1, 1], "B": [1, -1, 1, -1, 1]}, "residues": [-2] * 10},
    ],
)
def test_what_is_no_sequence_is_passed_over(other):
    assert read(json.dumps({"A": A, "B": B} | other)) == [(11, True)]
    flat = {key: str(value) for key, value in other.items() if not isinstance(value, dict)}
    assert read(f"P = { ({'A': A, 'B': B} | {k: v for k, v in flat.items() if '[' not in v}) }") == [(11, True)]
    assert read("\t".join(["A", "B", *flat]) + "\n" + "\t".join([A, B, *flat.values()])) == [(11, True)]


@pytest.mark.parametrize("length", [15, 28, 45])
def test_compressions_are_no_further_pairs(cli, length):
    pair = qlp.known_pair(length).pair
    assert read(cli("show", *pair, "--json").out) == [(length, True)]
    for entries in (n for n in range(3, length) if length % n == 0 and length % 2):
        folded = qlp.compress(pair, entries).real.astype(int).tolist()
        assert not pair.is_binary or read(json.dumps({"folded": folded, "rows": list(pair)})) == [(length, True)]


def test_a_stated_length_wins(cli, tmp_path):
    for heading in ("m=9, n=18; 2-{9;3,2;1}", "n = 18", "l = 18", "v = 3"):
        (path := tmp_path / "sets.txt").write_text(f"{heading}\nA = {{5, 6, 8}}\nB = {{4, 8}}")
        ran = cli("verify", path, "--length", 9, "--paf-sum", 2)
        assert (ran.code, "though the text says" in ran.err) == (0, heading[0] in "lv")


@pytest.mark.parametrize("heading", ["m = 9", "n = 9, m = 18", "v = 9, n = 4", "(9; 3, 2; 1)", "l = 9\nm = 3"])
def test_the_length_among_other_numbers(heading):
    assert read(f"{heading}\nA = {{5, 6, 8}}\nB = {{4, 8}}", paf_sum=2) == [(9, True)]


def test_a_length_in_doubt_is_refused():
    with pytest.raises(qlp.QlpError, match=r"line 2: the length may be m = 9 or 18.*--length"):
        read("m=9, n=18\nA = {5, 6, 7}\nB = {4, 8}", paf_sum=2)
