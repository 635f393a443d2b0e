import json
import runpy
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

import qlp
from qlp.algebra.numbers import divisors
from qlp.exploring.ledger import read_records
from qlp.files import KNOWN_LEDGER

TOOLS = Path(__file__).parent.parent / "tools"


@pytest.mark.medium
def test_the_open_lengths_are_those_of_the_ledger():
    texts = runpy.run_path(str(TOOLS / "open_lengths.py"))["texts"]()
    assert [path.name for path, text in texts.items() if path.read_text() != text] == []
    page, quaternary, *_ = texts.values()
    assert "`reversible`" in page.split("| 70 |")[1].splitlines()[0]
    at_94 = quaternary.split("==== Length 94 ====")[1].split("====")[0]
    assert f"Excluded: {at_94.count(chr(10) + '    ')} families" in at_94
    at_70 = quaternary.split("==== Length 70 ====")[1].split("====")[0]
    (searched,) = (own for own in at_70.split("\n\n") if "twin: A x[j + 35] = conj(x[j]), B x[-j] = x[j]\n" in own)
    assert searched.startswith("Searched by qlp 0.1.0, and an audit of the search of qlp 0.2.0")


def check_exclusions(ledger):
    """With no packages within reach, qlp least of all."""
    command = [sys.executable, "-I", "-S", TOOLS / "check_exclusions.py", ledger]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_every_exclusion_in_the_ledger_is_proved_without_qlp():
    count = sum(bool(own.reason) for own in read_records(KNOWN_LEDGER))
    ran = check_exclusions(KNOWN_LEDGER)
    assert (ran.returncode, ran.stdout) == (0, f"{count:,} of {count:,} exclusions proved\n")


def every_argument(length):
    lags = [f"autocorrelations at lag {lag}" for lag in range(length + 1)]
    frequencies = [f"PSD(A, {s})" for s in range(length + 1)]
    return "; ".join([*lags, *frequencies, *(f"compressions to length {m}" for m in divisors(length))])


@pytest.mark.medium
@pytest.mark.parametrize(
    ("length", "binary", "paf_sum"),
    [(5, False, -2), (6, False, -2), (4, False, 0), (5, False, 0), (9, True, -2), (10, True, 0), (9, True, 2)],
)
def test_the_checker_excludes_just_the_families_with_no_pair(length, binary, paf_sum):
    """The compression to l entries is the pair itself, so with every argument it must decide each family."""
    is_excluded = runpy.run_path(str(TOOLS / "check_exclusions.py"))["is_excluded"]
    records = qlp.explore(length, binary=binary, paf_sum=paf_sum).families
    verdicts = [is_excluded(asdict(own) | {"reason": every_argument(length)}) for own in records]
    assert verdicts == [own.state == "empty" for own in records]
    assert False in verdicts


def test_the_checker_refuses_a_false_exclusion(tmp_path):
    true = {"length": 65, "binary": True, "family": "x[14*j] = x[j] | x[14*j] = x[j]"}
    true["reason"] = "the compressions to length 5"
    false = true | {"family": "x[16*j] = x[j] | x[16*j] = x[j]"}
    (ledger := tmp_path / "ledger").write_text(f"{json.dumps(true)}\n{json.dumps(false)}\n")
    ran = check_exclusions(ledger)
    assert (ran.returncode, ran.stdout) == (1, f"not proved: length 65, {false['family']}\n1 of 2 exclusions proved\n")
