import re
from pathlib import Path

import pytest

import qlp
from qlp.planning import ladders

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text()


def test_the_manuals_new_step_needs_only_its_record_and_the_list(monkeypatch):
    monkeypatch.setattr(ladders, "STEPS", ladders.STEPS)
    problem = qlp.load_config("binary", 15)
    with pytest.raises(qlp.QlpError, match='"w" cannot stand'):
        qlp.plan(problem, ladder="5,15w")
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    result = qlp.search(problem, ladder="5,15w", audit=5)
    assert (result.pairs, result.provenance["ladder"], bool(result.audit)) == (38_700, "5,15w", True)
    with pytest.raises(qlp.QlpError, match='"w" needs two rows'):
        qlp.plan(qlp.load_config("reversible", 14), ladder="14w")
