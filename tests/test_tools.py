import csv
import subprocess
import sys
from pathlib import Path

import naive

TOOL = Path(__file__).parent.parent / "tools/multipliers.py"


def test_the_survey_of_multipliers_logs_each_family_once(tmp_path):
    log = tmp_path / "log.tsv"
    for _ in range(2):
        subprocess.run([sys.executable, TOOL, "10", "--log", log], check=True, capture_output=True)
    rows = {(row["A"], row["B"]): row for row in csv.DictReader(log.read_text().splitlines(), delimiter="\t")}
    assert len(rows) == len(log.read_text().splitlines()) - 1 == 8
    assert rows["x[-j] = x[j]", "x[-j] = x[j]"]["classes"] == "4"
    assert all(naive.is_pair(*row["pair"].split()) for row in rows.values() if row["classes"] != "0")
