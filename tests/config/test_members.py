import pytest

import qlp
from qlp.algebra.equivalence import class_orbits
from qlp.config.members import Members


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[A]\nseed = [1, -1]",
        "[A]\nfixed = { 0 = 1, 3 = 'i' }",
        "[B]\nsymmetry = 'x[-j] = x[j]'",
        "[A]\npsd = { 5 = 4 }",
    ],
)
def test_a_summary_is_that_of_the_members_however_many_are_taken_at_once(text, monkeypatch):
    pairs = qlp.search(qlp.load_config("unrestricted", 10)).solutions
    members, classes = Members(qlp.parse_config(text, 10)), [class_orbits(pair) for pair in pairs]
    listed = [list(members.expand(pair)) for pair in pairs]
    expected = [(min(own), len(own)) if own else None for own in listed]
    assert any(expected)
    assert list(members.summaries(classes)) == expected
    monkeypatch.setattr("qlp.config.members._WORK_AT_ONCE", 300)
    monkeypatch.setattr("qlp.config.picking._ENTRIES_AT_ONCE", 2400)
    assert list(members.summaries(classes)) == expected
