"""Bringing mates together: the lower rungs move and exchange them as if each were a row of its own."""

from dataclasses import dataclass

from qlp.plan.analysis import Analysis
from qlp.plan.bundles import Level
from qlp.plan.rungs import Rung
from qlp.plan.symmetry import Map, Stabiliser

Image = tuple[int, ...]  # bundle b of the image has the value of bundle |n| - 1, with the sign of n


@dataclass(frozen=True)
class Reunion:
    """What the last rung tries for each node, so that one image of every pair is among its lifts."""

    exchanges: tuple[tuple[int, ...], ...]
    images: tuple[tuple[Image, ...], ...]  # for each row
    mirrored: tuple[bool, ...]  # for each row: whether it is a first mate, and its sequence may be shifted by l/2


def _image(level: Level, m: Map, track: int) -> Image:
    """What a map that keeps the tracks does to the bundles of one."""
    length, owners = len(level.owners), level.owners
    return tuple(
        (1 if owners[b.place] > 0 else -1) * m.action[track][1] * owners[(m.multiplier * b.place + m.shift) % length]
        for b in level.bundles
    )


def _one_of_each_coset(images: list[Image], harmless: set[Image]) -> tuple[Image, ...]:
    """The images, less those that a harmless one makes of an earlier one."""
    kept, seen = [], set[Image]()
    for image in images:
        if image not in seen:
            kept.append(image)
            seen |= {image, *(tuple(image[n - 1] if n > 0 else -image[-n - 1] for n in h) for h in harmless)}
    return tuple(kept)


def reunion_of(analysis: Analysis, below: Rung) -> Reunion:
    """The reunion of the nodes of the rung at l/2. Maps of a whole sequence keep its class, so they need no undoing."""
    rows, length = analysis.rows, analysis.problem.length
    levels = [below.lifts[analysis.kinds.index(row.kind)].level for row in rows]
    own = [
        [_image(levels[k], m, 0) for m in analysis.maps[analysis.kinds.index(row.kind)]] for k, row in enumerate(rows)
    ]
    images, mirrored = [tuple(maps[:1]) for maps in own], [False] * len(rows)
    exchanges = [e for e in analysis.exchanges if all(e[k] == k or row.kind.mated for k, row in enumerate(rows))]
    for sequence in {row.sequence for row in rows if row.kind.mated}:
        r, s = sorted((k for k, row in enumerate(rows) if row.sequence == sequence), key=lambda k: rows[k].tracks)
        whole = list(Stabiliser(analysis.shapes[sequence]).maps())
        joint = [(_image(levels[r], m, 0), _image(levels[s], m, 1)) for m in whole if not m.action[0][0]]
        images[r] = _one_of_each_coset(own[r], {first for first, _ in joint})
        images[s] = _one_of_each_coset(own[s], {second for first, second in joint if first == own[r][0]})
        mirrored[r] = "row-symmetry" not in analysis.without and Map(1, length // 2, whole[0].action) in whole
        if rows[r].kind == rows[s].kind and len(joint) < len(whole) and "row-symmetry" not in analysis.without:
            exchanges = [e for e in exchanges if (e[r] < e[s]) == (r < s)]
    return Reunion(tuple(exchanges), tuple(images), tuple(mirrored))
