"""The pairs of length 92, straight from the definition: nothing here uses qlp's arithmetic."""

import re
from pathlib import Path

import pytest

import naive
import qlp

ROOT = Path(__file__).parent.parent
LISTED = [tuple(line.split()) for line in (ROOT / "docs/length-92.txt").read_text().splitlines() if line[0] != "#"]


def autocorrelation_sums(a, b):
    """At each nonzero lag, the real and the imaginary part. i^u times the conjugate of i^v is i^(u - v)."""
    sums = []
    for lag in range(1, len(a)):
        powers = [(int(x[j]) - int(x[(j + lag) % len(x)])) % 4 for x in (a, b) for j in range(len(x))]
        sums.append((powers.count(0) - powers.count(2), powers.count(1) - powers.count(3)))
    return sums


@pytest.mark.parametrize(("a", "b"), LISTED, ids=range(len(LISTED)))
def test_each_is_a_legendre_pair_of_the_family(a, b):
    assert len(a) == len(b) == 92
    assert autocorrelation_sums(a, b) == [(-2, 0)] * 91
    assert all((int(a[47 * j % 92]) + int(a[j])) % 4 == 0 and b[45 * j % 92] == b[j] for j in range(92))


def test_they_are_four_classes():
    assert len({naive.class_of(a, b) for a, b in LISTED}) == 4


def test_the_readme_shows_the_one_in_the_catalogue():
    shown = tuple(re.findall(r"^[AB] = ([0-3]{92})$", (ROOT / "README.md").read_text(), re.MULTILINE))
    pair = qlp.known_pair(92).pair
    assert shown == (pair.a, pair.b)
    assert shown in LISTED
