"""Time against memory for one search, and against length for one family.

python benchmarks/scaling.py times.jsonl                            measure what the file lacks
python benchmarks/scaling.py times.jsonl --plot docs/scaling.png    draw what it has
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

from bench import WARMING, search

MEBIBYTES = (8, 16, 32, 64, 128, 256)
BY_MEMORY = {
    "cut by the second compression": "configs/found/l133.toml --memory {}M",
    "--without second": "configs/found/l133.toml --memory {}M --without second",
}
LENGTHS = (10, 16, 20, 26, 32, 34, 40, 50, 52, 58, 72, 68, 64)  # those from 10 to 72 with pairs, the slow ones last
BY_LENGTH = "--family periodic-golay --length {}"
MOST_SECONDS = 3600


def measured(arguments: str, build: str) -> dict[str, Any]:
    """One search on one core, as a whole process."""
    run = search(f"{arguments} --no-checkpoint --time-limit {MOST_SECONDS}", build, 1)
    result = json.loads(run.output)
    fields = {name: result[name] for name in ("complete", "classes", "pairs")}
    return {"search": arguments, "seconds": round(run.cpu, 1), "MiB": run.peak >> 20, **fields}


def plot(seconds: dict[str, float], path: Path) -> None:
    """Both plots, side by side."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, 4), layout="constrained")
    by_memory, by_length = figure.subplots(1, 2)
    for (label, arguments), colour in zip(BY_MEMORY.items(), ("#0072b2", "#d55e00"), strict=True):
        by_memory.semilogx(MEBIBYTES, [seconds[arguments.format(m)] for m in MEBIBYTES], "o-", c=colour, label=label)
    by_memory.set(title="Binary 133, multiplier 11", xlabel="--memory, in MiB", ylabel="core-seconds", ylim=0)
    by_memory.set_xticks(MEBIBYTES, map(str, MEBIBYTES))
    by_memory.minorticks_off()
    by_memory.legend(frameon=False)
    lengths = [length for length in LENGTHS if BY_LENGTH.format(length) in seconds]
    by_length.semilogy(lengths, [seconds[BY_LENGTH.format(length)] for length in lengths], "o", c="#0072b2")
    by_length.set(title="All periodic Golay pairs", xlabel="length", ylabel="core-seconds")
    figure.savefig(path, dpi=90)


def main() -> None:
    """Measure, or draw."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.file.read_text().splitlines()] if options.file.exists() else []
    if options.plot:
        plot({row["search"]: row["seconds"] for row in rows if row["complete"]}, options.plot)
        return
    wanted = [own.format(m) for own in BY_MEMORY.values() for m in MEBIBYTES] + list(map(BY_LENGTH.format, LENGTHS))
    with tempfile.TemporaryDirectory() as build:
        for arguments in WARMING:
            search(arguments, build, 1)
        for arguments in wanted:
            if arguments not in [row["search"] for row in rows]:
                print(line := json.dumps(measured(arguments, build)), flush=True)
                with options.file.open("a") as file:
                    print(line, file=file)


if __name__ == "__main__":
    main()
