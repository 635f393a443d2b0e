"""Results reach their files whatever becomes of the streams, and say where they are from."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import tomli

import qlp


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return writer


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize("how", ["a closed pipe", "closed"])
def test_a_stream_that_no_one_reads_loses_nothing(spawn, tmp_path, stream, how):
    output, pipe = tmp_path / "out.json", closed_pipe()
    options = {stream: pipe} if how != "closed" else {"preexec_fn": lambda: os.close(1 if stream == "stdout" else 2)}
    process = spawn("search", "--length", 16, "-o", output, **options)
    process.communicate()
    os.close(pipe)
    assert (process.returncode, json.loads(output.read_text())["classes"]) == (0, 76)


@pytest.mark.parametrize(
    ("arguments", "code"), [("verify 0022 0102 --json", 0), ("verify 0022 0103", 1), ("pair 4 --json", 0)]
)
def test_a_closed_pipe_changes_no_answer(spawn, arguments, code):
    process = spawn(*arguments.split(), stdout=(pipe := closed_pipe()))
    os.close(pipe)
    assert (process.stderr.read(), process.wait()) == ("", code)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_a_failure_of_one_output_does_not_cost_the_other(spawn, tmp_path):
    with open("/dev/full", "w") as full:
        assert spawn("search", "--prime", 7, "-o", tmp_path / "out.txt", stdout=full).wait() == 2
    assert len(qlp.read_pairs(tmp_path / "out.txt")) == 1
    process = spawn("search", "--prime", 7, "-o", "/dev/full")
    assert ("complete, 6 pairs" in process.communicate()[0], process.returncode) == (True, 2)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "log.txt"])
@pytest.mark.parametrize("command", ["search --prime 7", "generate --prime 7", "show 0022 0102", "new"])
def test_writing_to_standard_output_by_name_appends(tmp_path, name, command):
    (log := tmp_path / "log.txt").write_text("earlier\n")
    with log.open("a") as file:
        subprocess.run(
            [sys.executable, "-m", "qlp", *command.split(), "-o", name], stdout=file, cwd=tmp_path, check=True
        )
    assert log.read_text().startswith("earlier\n")
    assert len(log.read_text()) > 100


@pytest.mark.parametrize("suffix", ["txt", "csv", "tex", "mpl", "sage"])
@pytest.mark.parametrize("length", [14, 16])
def test_every_result_file_can_be_cited_and_repeated(cli, tmp_path, suffix, length):
    output = tmp_path / f"out.{suffix}"
    options = "--length", length, "--without", "compressions"  # that rule alone would show that 16 has no pair
    cli("search", "--family", "reversible", *options, "-o", output)
    cited = cli("search", "--family", "reversible", *options, "--json").json
    text, provenance = output.read_text(), cited["provenance"]
    assert all(provenance[key] in text for key in ("version", "ladder", "plan", "compiler"))
    assert provenance["sums"] == [["0", "1+i"]]
    assert len(qlp.read_pairs(output)) == cited["classes"]
    (config := tmp_path / "again.toml").write_text(
        "\n".join(line[5:] for line in text.split("config:\n")[1].splitlines()[:-1])
    )
    again = cli("search", config, "--ladder", provenance["ladder"], *options, "--json").json
    assert (again["provenance"], again["solutions"]) == (provenance, cited["solutions"])


def test_a_run_file_keeps_its_provenance_and_a_proof_has_one(cli, tmp_path):
    for prime in (7, 11):
        searched = cli(
            "search", "--prime", prime, "--without", "couples", "--run", tmp_path / f"{prime}.qlp", "--json"
        ).json
        stored = cli("status", tmp_path / f"{prime}.qlp", "--json").json
        assert tomli.loads(searched["provenance"]["config"])["length"] == 2 * prime
        assert (searched["provenance"]["without"], searched["provenance"]["plan"] is None) == (["couples"], prime == 11)
        assert stored["provenance"] | {"without": ["couples"]} == searched["provenance"]


def test_the_citation_is_of_this_release(cli):
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text()
    assert f"version: {qlp.__version__}\n" in citation
    assert qlp.__version__ in cli("--version").out
