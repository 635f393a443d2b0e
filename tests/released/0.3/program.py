"""A user's program, written against the manual of release 0.3. It must run as it is on every later release."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import qlp


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "qlp", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout


class Counting(qlp.Watcher):
    shares = ()

    def advanced(self, share):
        self.shares += (share,)


watcher = Counting()
result = qlp.search(qlp.load_config("binary", length=10, paf_sum=0), patience=600, watcher=watcher)
assert (result.complete, result.pairs, result.classes, result.keep, result.doubt) == (True, 6400, 1, None, None)
assert watcher.shares[-1] == 1

pair = result.solutions[0]
assert qlp.verify(pair, paf_sum=0) and not qlp.verify(pair) and qlp.count_classes(result.solutions, paf_sum=0) == 1
assert qlp.matrix(pair, paf_sum=0).shape == (20, 20) and qlp.matrix(qlp.known_pair(13, True, paf_sum=2)).shape == (
    26,
    26,
)
assert len(qlp.negaperiodic(qlp.known_pair(5, paf_sum=0)).a) == 10

with tempfile.TemporaryDirectory() as folder:
    rule, ledger, output = Path(folder, "rule.c"), Path(folder, "ledger.jsonl"), Path(folder, "golay.txt")
    rule.write_text("return 1;\n")
    kept = qlp.search(qlp.load_config("binary", length=7), keep=rule)
    assert (kept.complete, kept.classes, kept.keep) == (False, 1, "return 1;\n")

    explored = qlp.explore(7, binary=True, paf_sum=2, family="d-optimal", under=600, recheck=True, ledger=ledger)
    assert [(own["name"], own["state"]) for own in explored.fields()["families"]] == [("d-optimal", "found")]
    assert all(json.loads(line)["qlp_ledger"] == 2 for line in ledger.read_text().splitlines())
    assert qlp.explore(7, binary=True, known=True, sample=True, above=0.01).families

    assert command("search", "periodic-golay", "--length", 10, "--output", output)[0] == 0
    assert json.loads(command("verify", output, "--json")[1]) == {"pairs": 1, "valid": 1, "classes": 1, "paf_sum": 0}
    assert json.loads(command("matrix", output, "--json")[1])["order"] == 20
print("ran to the end")
