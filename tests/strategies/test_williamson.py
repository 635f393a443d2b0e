"""The four components of a reversible pair of odd length with PAF sum 0 are Williamson's four symmetric circulants.

The census is that of Holzmann, Kharaghani and Tayfeh-Rezaie, Williamson matrices up to order 59 (2008).
"""

from math import gcd

import pytest

import qlp

CENSUS = {9: 3, 15: 4, 21: 7, 27: 6, 33: 5, 35: 0, 39: 1, 45: 1, 47: 0, 51: 2}
GRAY = {"0": (1, 1), "1": (1, -1), "2": (-1, -1), "3": (-1, 1)}


def williamson_class(pair):
    """Their equivalence negates and permutes the four rows, and decimates them together."""
    length = len(pair.a)
    rows = [row for word in (pair.a, pair.b) for row in zip(*map(GRAY.get, word), strict=True)]
    return min(
        tuple(sorted(tuple(row[0] * row[h * j % length] for j in range(length)) for row in rows))
        for h in range(1, length // 2 + 1)
        if gcd(h, length) == 1
    )


def count_classes(order, ladder=None):
    result = qlp.search(qlp.load_config("reversible", order, paf_sum=0), ladder=ladder, checkpoint=False)
    assert result.complete
    return len({williamson_class(pair) for pair in result.expand()})


@pytest.fixture
def optimised(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "")


def with_marks(order):
    return pytest.param(order, marks=[pytest.mark.medium] * (order > 9))


@pytest.mark.parametrize("order", [with_marks(order) for order in CENSUS if order <= 21])
def test_small_orders(order):
    assert count_classes(order, f"z{order}") == CENSUS[order]


@pytest.mark.slow
@pytest.mark.parametrize("order", [order for order in CENSUS if 21 < order <= 47])
def test_the_census_by_skeletons(order, optimised):
    assert count_classes(order, f"z{order}") == CENSUS[order]


@pytest.mark.slow
@pytest.mark.parametrize(("order", "ladder"), [(33, "11,33"), (45, "15,45"), (51, "17,51")])
def test_the_census_by_compressions(order, ladder, optimised):
    assert count_classes(order, ladder) == CENSUS[order]
