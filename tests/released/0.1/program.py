"""A user's program, written against release 0.1. It must run on every later release, or CHANGELOG.md says why not."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import qlp


class Log(qlp.Watcher):
    def __init__(self):
        self.events = []

    def progress(self, done, units, classes):
        assert 0 <= done <= units

    def found(self, pair):
        self.events.append(pair)


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "qlp", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout


with tempfile.TemporaryDirectory() as folder:
    run, log = Path(folder, "run.qlp"), Log()
    problem = qlp.load_config("reversible", length=26)
    options = {"jobs": 2, "memory": "1G", "time_limit": 600, "shard": (1, 1), "without": ["couples"]}
    result = qlp.search(problem, run=run, ladder="13,26s", watcher=log, **options)
    assert (result.complete, result.ending, result.pairs, result.classes) == (True, "finished", 20544, 73)
    assert (result.share, result.reason, result.run_file, result.missing_shards) == (1, None, run, ())
    assert sorted(log.events) == result.solutions
    assert qlp.status(run).found == qlp.merge([run, run]).found == result.found

pair = qlp.Pair(a="0022", b="0102")
assert qlp.verify(pair=pair) and qlp.verify(qlp.Pair("0022", "0103")).lag == 1
assert repr(pair) == "Pair(a='0022', b='0102')" and (pair.length, pair.is_binary) == (4, False)
assert qlp.hadamard_matrix(pair, binary=True).shape == (20, 20)
assert qlp.count_classes([pair, *qlp.representatives([pair])]) == 1
assert qlp.known_pair(92).command == "qlp search configs/found/l92.toml --first"
assert len(list(qlp.search(qlp.parse_config("length = '2p'\n[parameters]\np = 1", settings={"p": 2})).expand())) == 64

code, out = command("search", "--prime", 7)
assert (code, out.splitlines()[1:]) == (0, ["# legendre-seed, length 14: complete, 6 pairs, 1 class"])
keys = {"length", "complete", "pairs", "classes", "units", "units_done", "solutions"}
assert json.loads(command("search", "--prime", 7, "--json")[1]).keys() >= keys
keys = {"length", "feasible", "eligible_psd", "estimated_seconds", "estimate_is_lower_bound", "jobs", "free_signs"}
assert json.loads(command("plan", "--prime", 7, "--json", "--memory", "1G")[1]).keys() >= keys | {"ladder", "units"}
assert Path(json.loads(command("generate", "--prime", 7, "--json")[1])["path"]).name == "legendre-seed-14.c"
assert (
    json.loads(command("verify", "0022", "0102", "--json")[1]).items() >= {"pairs": 1, "valid": 1, "classes": 1}.items()
)
assert command("pair", 70)[0] == 1
print("ran to the end")
