"""Rebuild the catalogue behind `qlp pair` by running the search, and print the time that each pair took.

python tools/catalogue.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAPER_ONLY = ("configs/l16.toml", "configs/l22.toml")  # the paper's lengths that no construction covers


def main() -> None:
    """Search each config from an empty build directory, up to its first pair."""
    entries = []
    for config in (*PAPER_ONLY, *(str(path.relative_to(ROOT)) for path in sorted(ROOT.glob("configs/found/*.toml")))):
        arguments, started = ["search", config, "--first"], time.monotonic()
        with tempfile.TemporaryDirectory() as build:
            command = [sys.executable, "-m", "qlp", *arguments, "--json"]
            done = subprocess.run(
                command, cwd=ROOT, env=os.environ | {"QLP_BUILD_DIR": build}, capture_output=True, check=True
            )
        result = json.loads(done.stdout)
        entries.append({"length": result["length"], **result["solutions"][0], "command": " ".join(["qlp", *arguments])})
        print(f"{config:28} {time.monotonic() - started:6.1f} s", flush=True)
    lines = ",\n".join(f"  {json.dumps(entry)}" for entry in sorted(entries, key=lambda entry: entry["length"]))
    (ROOT / "generator/qlp/catalogue.json").write_text(f"[\n{lines}\n]\n")


if __name__ == "__main__":
    main()
