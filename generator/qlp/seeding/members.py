"""Which members of a class of seeds a config allows, and which of them is the plainest.

Two members have the same classes of lifts if one of the config's own symmetries relates them. Most configs keep so many
symmetries that one member is left. Links, and unknowns that A and B share, are no conditions on one sequence: they are
left out here, and to the final check of a lift.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from qlp.algebra.formulas import Entries, Formula, cyclotomic_formula, formula_of, is_cyclotomic
from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import VALUES, Array
from qlp.analysis.alternation import kept_modulations
from qlp.analysis.normal import Shape, has_all_of_seeds
from qlp.analysis.sums import keeps_targets
from qlp.analysis.symmetry import Embeddings, Map
from qlp.config.problem import Problem
from qlp.config.signs import unit_action
from qlp.seeding.classes import Compressions, PairMap, as_entries, distinct, pair_maps, unshifted_turns
from qlp.seeding.lifts import Lifts

Block = tuple[tuple[Entries, ...], tuple[Entries, ...]]  # every A of the first with every B of the second


class Named(NamedTuple):
    """A compression, with its formula if it has one."""

    entries: Entries
    formula: Formula | None

    @property
    def text(self) -> str:
        """That of the formula, or nothing."""
        return self.formula.text() if self.formula else ""

    @property
    def is_centred(self) -> bool:
        """Whether it has a formula with no shift."""
        return self.formula is not None and not self.formula.centre


def _has_usual_sum(entries: Entries) -> bool:
    """Such as 0, 1 or 1+i: any other sum has one multiple that is usual."""
    total = sum(entries)
    return not total or (total.real > 0 and total.imag >= 0)


def _awkwardness(*both: Named) -> tuple[object, ...]:
    """Least for formulas with no shift, the smaller sum in A, and short texts. That does not depend on p."""
    texts = [own.text for own in both]
    return sum(not own.is_centred for own in both), abs(sum(both[0].entries)), len("".join(texts)), len(texts[0]), texts


class _Turns:
    """One turn from each set that the symmetries of a shape relate. With no shape, every turn."""

    def __init__(self, shape: Shape | None, entries: int) -> None:
        maps = Embeddings(shape).maps() if shape else [Map(1, 0, unit_action(0, False))]
        own = {(m.shift % entries, *m.turn) for m in maps}
        shifts, powers, conjugated = np.array(list(own)).T
        # The turns of this sequence all begin with different entries, so its first entry names a turn.
        generic = np.arange(entries) + 2 + 1j
        seen, kept = set[complex](), []
        for turn, image in enumerate(unshifted_turns(generic)):
            for shift in range(entries):
                if image[shift] not in seen:
                    firsts = image[(shift + shifts) % entries]
                    seen.update((np.where(conjugated, firsts.conj(), firsts) * VALUES[powers]).tolist())
                    kept.append((turn, shift))
        self._turns, kept_shifts = np.array(kept).T[:, :, None]
        self._places = (kept_shifts + np.arange(entries)) % entries

    def __call__(self, values: Array) -> list[Entries]:
        return as_entries(unshifted_turns(values)[self._turns, self._places])


def _kept_maps(problem: Problem, shapes: list[Shape], entries: int) -> list[PairMap]:
    """Those that, with a turn of each sequence, send the pairs that meet the config to others that do."""
    embeddings = {(k, other): Embeddings(shapes[k], shapes[other]) for k, other in product((0, 1), repeat=2)}

    def keeps(h: int, swaps: bool) -> bool:
        sides = [(k, k ^ swaps) for k in (0, 1)]
        return all(keeps_targets(problem, *own, h) and any(embeddings[own].maps(h)) for own in sides)

    kept = set()
    for h, swaps in product(units_modulo(problem.length), (False, True)):
        if (h % entries, swaps) not in kept and keeps(h, swaps):
            kept.add((h % entries, swaps))
    modulations, every = kept_modulations(problem), pair_maps(problem.equation, entries)
    return [own for own in every if (own.h % entries, own.swaps) in kept and own.k in modulations]


def _other_maps(problem: Problem, shapes: list[Shape], entries: int) -> list[PairMap]:
    """One pair map from each set that those relate."""
    kept, seen, others = _kept_maps(problem, shapes, entries), set(), []
    for other in pair_maps(problem.equation, entries):
        if (other.h % entries, other.k, other.swaps) not in seen:
            others.append(other)
            for own in kept:
                seen.add((own.h * other.h % entries, (own.k + own.h * other.k) % 4, own.swaps ^ other.swaps))
    return others


class SeedMembers:
    """Those of any class of seeds with so many entries. With an order, the plainest must be constant on its classes."""

    def __init__(self, problem: Problem, entries: int, order: int | None = None) -> None:
        sides = zip((problem.a, problem.b), "AB", strict=True)
        self.lifts = [Lifts(conditions, letter, problem.length, entries) for conditions, letter in sides]
        shapes, self._every_map = [own.shape for own in self.lifts], pair_maps(problem.equation, entries)
        # A symmetry of the shapes may break what they leave out of the seeds.
        are_exact = has_all_of_seeds(problem.a) and has_all_of_seeds(problem.b)
        self._turns = [_Turns(shape if are_exact else None, entries) for shape in shapes]
        self._maps = _other_maps(problem, shapes, entries) if are_exact else self._every_map
        self._are_alike = problem.a == problem.b
        # Classes of one member ask nothing. Unless they have characters, their formula is only the list again.
        self._order = None if order == entries - 1 and order > 4 else order

    def _allowed(self, k: int, candidates: list[Entries]) -> tuple[Entries, ...]:
        return tuple(filter(self.lifts[k].allows, dict.fromkeys(candidates)))

    def blocks(self, seed: Compressions) -> list[Block]:
        """The members that the config allows: at least one of each set that its symmetries relate."""
        blocks: dict[object, Block] = {}
        for pair_map in self._maps:
            a, b = pair_map.of(np.array(seed[::-1] if pair_map.swaps else seed))
            if (firsts := self._allowed(0, self._turns[0](a))) and (seconds := self._allowed(1, self._turns[1](b))):
                blocks.setdefault((frozenset(firsts), frozenset(seconds)), (firsts, seconds))
        return list(blocks.values())

    def _centres(self, entries: Entries) -> list[int]:
        """Those about which it has a formula."""
        if self._order:
            return [centre for centre in range(len(entries)) if is_cyclotomic(entries, self._order, centre)]
        return [formula.centre] if (formula := formula_of(entries)) else []

    def _formula(self, entries: Entries) -> Formula | None:
        return cyclotomic_formula(entries, self._order) if self._order else formula_of(entries)

    def _plainest_in_orbit(self, k: int, values: Array, centred: Array) -> Named | None:
        allowed = self._allowed(k, as_entries(unshifted_turns(centred).reshape(-1, len(values))))
        if not allowed and not self._order:
            first = np.array(self._allowed(k, self._turns[k](values))[:1]).reshape(-1, len(values))
            allowed = self._allowed(k, as_entries(unshifted_turns(first).reshape(-1, len(values))))
        usual = list(filter(_has_usual_sum, allowed)) or allowed
        named = [Named(own, self._formula(own) if len(centred) else None) for own in usual]
        return min(named, key=_awkwardness, default=None)

    def _choices(self, seed: Compressions) -> Iterator[tuple[Named, Named]]:
        """For each pair map that can matter, the plainest turn of each sequence."""
        length = len(seed[0])
        centred = [np.array([np.roll(own, -centre) for centre in self._centres(own)], complex) for own in seed]
        centred = [distinct(own.reshape(-1, length))[0] for own in centred]
        maps = self._every_map if any(map(len, centred)) else self._maps
        known: dict[tuple[int, Entries], Named | None] = {}

        def plainest(k: int, pair_map: PairMap) -> Named | None:
            values, own = pair_map.of(np.array(seed[k ^ pair_map.swaps])), pair_map.of(centred[k ^ pair_map.swaps])
            if (key := (0 if self._are_alike else k, tuple((own[0] if len(own) else values).tolist()))) not in known:
                known[key] = self._plainest_in_orbit(k, values, own)
            return known[key]

        for pair_map in maps:
            if (a := plainest(0, pair_map)) and (b := plainest(1, pair_map)):
                yield a, b

    def plainest(self, seed: Compressions) -> tuple[Named, Named] | None:
        """The member to list, if the config allows any. As is the custom, A has the smaller sum."""
        in_order = (seed[1], seed[0]) if abs(sum(seed[0])) > abs(sum(seed[1])) else seed
        return min(self._choices(in_order), key=lambda both: _awkwardness(*both), default=None)
