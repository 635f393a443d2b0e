"""A user's program, written against release 0.2. It must run as it is on every later release."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import qlp


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "qlp", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout


problem = qlp.load_config("binary", length=15)
outlook = qlp.plan(problem, method="auto", ladder="5,15b", without=["orbits"], jobs=1)
assert (outlook.feasible, outlook.reason, outlook.ladder, outlook.jobs) == (True, None, "5,15b", 1)
assert outlook.estimated_seconds >= 0 and outlook.expected_pairs > outlook.expected_classes > 0 < outlook.chance <= 1
assert outlook.fields().keys() >= {"likely_seconds", "estimate_is_lower_bound", "sums", "units", "free_signs", "chance"}

audit = qlp.audit(problem, trials=3, seed=1, ladder="5,15", without=[], jobs=1)
assert audit and (audit.length, audit.planted, audit.recovered, audit.seed, audit.lost) == (15, 3, 3, 1, ())
assert audit.fields()["passed"] and 0 < audit.detectable_loss < 1

result = qlp.search(problem, audit=2, checkpoint=False)
assert (result.complete, result.pairs, result.classes, result.audit.planted) == (True, 38700, 8, 2)
assert result.provenance.keys() >= {"version", "config", "sums", "ladder", "plan", "compiler", "without"}
assert (
    qlp.search(qlp.parse_config(result.provenance["config"])).solutions == result.solutions
    and result.assumed_sums is None
)
assert str(result) == "binary, length 15: complete, 38,700 pairs, 8 classes"

pair = result.solutions[0]
assert qlp.paf(pair).sum(axis=0).tolist() == [30] + [-2] * 14 and qlp.psd(pair.a).shape == (15,)
assert qlp.compress(pair.a, 1).tolist() == [1] and pair.values.shape == (2, 15)
assert qlp.verify([1, 1, -1], "+-+") and str(qlp.verify(pair)) == "a Legendre pair"
assert qlp.verify(qlp.known_pair(169, binary=True)) and qlp.hadamard_matrix(qlp.known_pair(6)).shape == (14, 14)

with tempfile.TemporaryDirectory() as folder:
    ledger, sets = Path(folder, "ledger.jsonl"), Path(folder, "sets.txt")
    explored = qlp.explore([5, 7], binary=True, first=False, time_limit=600, jobs=1, memory="1G", ledger=ledger)
    assert (explored.ending, explored.unlisted, len(explored.families)) == ("finished", {}, 6)
    assert all(own.complete and own.state in ("found", "empty") and own.config for own in explored.families)
    assert all(map(qlp.verify, explored.solutions))
    assert all(json.loads(line)["qlp_ledger"] == 1 for line in ledger.read_text().splitlines())
    code, out = command("explore", "5..7:2", "--binary", "--list", "--merge", ledger, "--json")
    keys = {"length", "binary", "order", "family", "config", "state", "complete", "share", "pairs", "classes"}
    keys |= {"expected_pairs", "chance", "estimated_seconds", "estimate", "reason", "provenance", "audit"}
    assert code == 0 and all(own.keys() >= keys for own in json.loads(out)["families"])
    sets.write_text("{0, 1}\n{0, 2}\n")
    assert qlp.read_pairs(sets, entries="positions", length=3) == [qlp.Pair("002", "020")]

code, out = command("audit", "--prime", 7, "--trials", 2, "--seed", 5, "--json")
assert (code, json.loads(out)["recovered"]) == (0, 2)
assert json.loads(command("hadamard", "0022", "0102", "--json")[1])["order"] == 10
print("ran to the end")
