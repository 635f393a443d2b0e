import runpy
from pathlib import Path

import pytest

TOOLS = Path(__file__).parent.parent / "tools"


@pytest.mark.medium
def test_the_open_lengths_are_those_of_the_ledger():
    texts = runpy.run_path(str(TOOLS / "open_lengths.py"))["texts"]()
    assert [path.name for path, text in texts.items() if path.read_text() != text] == []
    page, quaternary, *_ = texts.values()
    assert "`reversible`" in page.split("| 70 |")[1].splitlines()[0]
    at_94 = quaternary.split("==== Length 94 ====")[1].split("====")[0]
    assert f"Excluded: {at_94.count(chr(10) + '    ')} families" in at_94
