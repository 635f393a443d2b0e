"""What qlp writes for LaTeX says what is so, reads back, and fits a page."""

import random
import shutil
import subprocess
from dataclasses import replace

import pytest

import qlp
from published import PUBLISHED
from qlp.auditing.outcome import Audit
from qlp.cli.statement import _rules_in, statement_lines
from qlp.config.problem import Link, links_of
from qlp.formats.latex import matrix_lines
from qlp.formats.read import parse_entries
from qlp.run.result import Result

ODD_CONFIG = """
description = "50% of $x_1 & {y}"
length = 18
links = ["B[3] = -conj(A[4])"]
[A]
seed = ["?a", "i*conj(?\u03b1_b) + 2", "?", "-?a", "(1+i)*?c[1]", "-2*?c[1] - 2i"]
symmetry = ["x[5*j + 9] = i*conj(x[j])", "x[-j] = (-1)^j * x[j] for j in 1..6"]
psd = { 9 = [4, 36], 3 = 20 }
[B]
alphabet = "binary"
sum = 0
fixed = { 0 = 1, 7 = -1 }
"""


def statement(problem, complete=True, **more):
    return " ".join(statement_lines(Result(problem, complete, "finished" if complete else "time-limit", **more)))


def test_an_empty_search_states_its_assumptions_and_its_evidence(cli, tmp_path):
    cli("search", "--prime", 23, "--audit", "-o", output := tmp_path / "out.tex")
    text = " ".join(output.read_text().split())
    for part in (
        "There is no quaternary Legendre pair $(A, B)$ of length $46$ with the following properties",
        "the compression of $B$ to length $23$ is ($1+i$, $0$, $0$,",
        r"$b_{-j + 23} = -b_{j}$ for $j = 1$, $2$, \dots, $22$;",
        r"$b_{0} = 1$, $b_{23} = i$;",
        r"$\mathrm{PSD}(B, s)$ is $90$ for $s = 1$, $3$, \dots, $45$",
        "This rests on an exhaustive search by qlp",
        "passed, with 100 of 100 planted pairs recovered",
    ):
        assert part in text
    assert qlp.read_pairs(output) == []


def test_every_kind_of_assumption():
    text = statement(qlp.parse_config(ODD_CONFIG))
    for part in (
        r"($u_{1}$, $2 + i\overline{u_{2}}$, $\ast$, $-u_{1}$, $(1+i)u_{3}$, $-2i - 2u_{3}$)",
        r"$a_{5j + 9} = i \overline{a_{j}}$ for all $j$",
        "$a_{-j} = -a_{j}$ for $j = 1$, $3$, $5$",
        r"$b_{3} = -\overline{a_{4}}$",
        "is $4$ or $36$ for $s = 9$",
        r"$B$ has entries $\pm 1$; \item the entries of $B$ add up to $0$",
    ):
        assert part in text


def test_the_rules_say_just_what_the_links_say():
    chance = random.Random(1)
    for length in range(1, 13):
        ends = [range(length), range(length), range(2), (False, True)]
        links = {Link(*map(chance.choice, ends)) for _ in range(5 * length)}
        rules = _rules_in(links, length)
        assert {own for rule, places in rules for own in links_of(rule, length) if own.source in places} == links


def test_a_statement_claims_no_more_than_was_shown():
    problem = qlp.load_config("binary", 7)
    partial = statement(problem, complete=False, units=8, units_done=2)
    assert "There is no" not in partial
    assert r"It shows nothing about further pairs" in partial
    assert r"25\% of the units" in partial
    assert "The search was not audited" in statement(problem)
    assert "failed, with 9 of 10" in statement(problem, audit=Audit(7, 10, 9))
    reason = "No pair of length 7 meets this config: x_1."
    assert "This needs no search, as qlp shows: x\\_1. " in statement(problem, reason=reason)
    found = qlp.search(problem)
    assert "there is exactly 1 Legendre pair $(A, B)$ of length $7$" in " ".join(statement_lines(found))
    assert "exactly" not in " ".join(statement_lines(replace(found, complete=False)))


def test_a_statement_hides_no_pair_beside_it():
    cut_short = "% qlp's statement, which holds no pair\n"
    text = f"{cut_short}0022 0102\n" + "\n".join(statement_lines(qlp.search(qlp.load_config("legendre-seed", 22))))
    lines = [entry.line for entry in parse_entries(f"{text}\n+++-- ++-+-")]
    assert lines == [2, text.count("\n") + 2]


def test_matrices():
    assert r"1 & -i \\" in matrix_lines(["03", "12"])
    assert "+ i - j " * 5 + r"\\" in matrix_lines(["0123" * 5] * 20)
    with pytest.raises(qlp.QlpError, match="too large for LaTeX"):
        matrix_lines(["0" * 501] * 501)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_all_of_it_compiles_and_fits_the_page(size, cli, tmp_path):
    (config := tmp_path / "odd.toml").write_text(ODD_CONFIG)
    commands = [
        ("search", config),
        ("search", "--prime", 23),
        ("search", "--prime", 37),
        ("search", "reversible", "--length", 10),
        ("show", "2" * 512, "3" * 512),
        ("hadamard", *PUBLISHED[8]),
        ("hadamard", *PUBLISHED[12]),
        ("hadamard", *PUBLISHED[64]),
        ("hadamard", *qlp.known_pair(241, binary=True).pair),
        ("sweep", "--family", "legendre-seed", "--lengths", "6..46:4"),
    ]
    for number, command in enumerate(commands):
        assert cli(*command, "-o", tmp_path / f"{number}.tex").code == 0
    parts = "".join(f"\\input{{{number}}}\n\n" for number in range(len(commands)))
    preamble = rf"\documentclass[{size}]{{article}}\usepackage{{amsmath,graphicx}}"
    (tmp_path / "paper.tex").write_text(rf"{preamble}\begin{{document}}{parts}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout
    assert "Overfull" not in ran.stdout
