"""Bringing mates together: the lower rungs move and exchange them as if each were a row of its own."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qlp.analysis.case import Analysis
from qlp.analysis.symmetry import Embeddings, Map
from qlp.planning.bundles import Level


class Mates(NamedTuple):
    """What the last rung tries for each node, so that one image of every pair is among its lifts."""

    orders: tuple[tuple[int, ...], ...]
    maps: tuple[tuple[Map, ...], ...]  # for each row
    mirrored: tuple[bool, ...]  # for each row: whether it is a first mate, and its sequence may be shifted by l/2


def _one_of_each_coset(level: Level, maps: Iterable[Map], harmless: Iterable[Map]) -> tuple[Map, ...]:
    """The maps, less those whose image a harmless one makes of an earlier one's."""
    kept, seen, further = [], set[tuple[int, ...]](), {level.image(m) for m in harmless}
    for m in maps:
        if (image := level.image(m)) not in seen:
            kept.append(m)
            seen |= {image, *(tuple(image[n - 1] if n > 0 else -image[-n - 1] for n in h) for h in further)}
    return tuple(kept)


def mates_of(analysis: Analysis, below: Sequence[Level]) -> Mates:
    """What to try for the nodes at l/2. Maps of a whole sequence keep its class, and need no undoing."""
    rows, length = analysis.rows, analysis.problem.length
    levels = [below[analysis.kind_of(k)] for k in range(len(rows))]
    own = [analysis.maps[analysis.kind_of(k)] for k in range(len(rows))]
    maps, mirrored = [some[:1] for some in own], [False] * len(rows)
    orders = [e for e in analysis.exchanges if all(e[k] == k or row.kind.mated for k, row in enumerate(rows))]
    for sequence in {row.sequence for row in rows if row.kind.mated}:
        r, s = sorted((k for k, row in enumerate(rows) if row.sequence == sequence), key=lambda k: rows[k].components)
        whole = list(Embeddings(analysis.shapes[sequence]).maps())
        joint = [
            [Map(m.multiplier, m.shift, ((0, sign),)) for _, sign in m.action] for m in whole if not m.action[0][0]
        ]
        unmoved = levels[r].image(own[r][0])
        maps[r] = _one_of_each_coset(levels[r], own[r], (first for first, _ in joint))
        maps[s] = _one_of_each_coset(levels[s], own[s], (b for a, b in joint if levels[r].image(a) == unmoved))
        mirrored[r] = "row-symmetry" not in analysis.without and Map(1, length // 2, whole[0].action) in whole
        if rows[r].kind == rows[s].kind and len(joint) < len(whole) and "row-symmetry" not in analysis.without:
            orders = [e for e in orders if (e[r] < e[s]) == (r < s)]
    return Mates(tuple(orders), tuple(maps), tuple(mirrored))
