"""Hand a planted pair to the kernel: how its target differs from the search's, and the trail that leads to it.

Only differences are handed over, and they are worked out from the definitions. So a wrong total or bound in the
search's own tables is as wrong for the planted pair.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qlp.algebra.sequences import Array, compressed, paf
from qlp.analysis.drawing import is_member, power
from qlp.analysis.symmetry import equivalences
from qlp.auditing.pairs import as_pair, row_of
from qlp.codegen.kernel import ffi
from qlp.codegen.tables import skeleton_words
from qlp.config.signs import CONSTANT
from qlp.planning.plans import Plan
from qlp.planning.skeleton import skeleton_paf
from qlp.planning.strategies.second import SecondCut, second_cut_of
from qlp.planning.strategies.stream import modular_transforms


class Image:
    """A planted pair decimated by h, and perhaps with A and B exchanged: a search keeps only some of those."""

    def __init__(self, plan: Plan, signs: Array, h: int, swapped: bool = False) -> None:
        self.plan, self.length, self.equation = plan, plan.analysis.problem.length, plan.analysis.problem.equation
        self.signs = signs[:: -1 if swapped else 1, :, np.arange(self.length) * h % self.length]
        rows = [row_of(row, signs[row.sequence]) for row in plan.analysis.rows]
        self._h, self.swapped, self._rows = h, swapped, rows[::-1] if swapped else rows

    @cached_property
    def row_images(self) -> list[Array]:
        """For each row, every shift, multiple and reversal of it that the config allows, found by trying them all."""
        images, j = [], np.arange(self.length)
        for row, signs in zip(self.plan.analysis.rows, self._rows, strict=True):
            candidates = [
                np.stack(
                    [sign * signs[source, (multiplier * j + j[:, None]) % self.length] for source, sign in action], 1
                )
                for multiplier, action in equivalences(len(signs), self._h)
            ]
            images.append((every := np.concatenate(candidates))[is_member(row.kind.shape, every)])
        return images

    def states(self, r: int, k: int) -> set[tuple[int, ...]]:
        """Those images of row k as states of rung r."""
        rung, shape = self.plan.rungs[r], self.plan.analysis.rows[k].kind.shape
        level = rung.lifts[self.plan.analysis.kind_of(k)].level
        parts = np.zeros((len(level.owners), len(level.bundles)))
        for variable, place in dict(zip(shape.variables, range(len(level.owners)), strict=True)).items():
            if variable != CONSTANT and (owner := level.owners[place]):
                parts[place, abs(owner) - 1] = np.sign(owner)
        states = self.row_images[k].reshape(-1, len(parts)) @ parts
        return set(map(tuple, (level.supports_of(states) if rung.step.signless else states).astype(int).tolist()))

    @cached_property
    def paf_excess(self) -> Array:
        """Twice the sum of the PAFs, less a true pair's: the real and the imaginary parts at each lag."""
        pair = as_pair(self.signs)
        excess = 2 * np.array([(a.re + b.re, a.im + b.im) for a, b in zip(paf(pair.a), paf(pair.b), strict=True)]).T
        excess[0] -= [4 * self.length] + [2 * self.equation.paf_sum] * (self.length - 1)
        return np.asarray(excess)

    def lag_excess(self, r: int) -> Array:
        """The same for the entries that rung r matches, and any imaginary parts that it does not."""
        rung = self.plan.rungs[r]
        return rung.lags.fold(compressed(self.paf_excess, rung.length))[:, : rung.lags.real].reshape(-1)

    @cached_property
    def psds(self) -> Array:
        """Twice the PSD of each sequence."""
        return power(self.signs)

    @cached_property
    def psd_excess(self) -> Array:
        """Twice the sum of the PSDs, less a true pair's."""
        return np.asarray(self.psds.sum(axis=0) - 2 * self.equation.psd_total)

    def bound_excess(self, k: int) -> tuple[Array, Array]:
        """For the least and the greatest PSD of row k. Where the config sets a target, the planted pair's own is it."""
        row, spectra = self.plan.analysis.rows[k], self.plan.analysis.spectra
        raised = np.zeros((2, self.length))
        for sequence, spectrum in enumerate(spectra):
            for f in spectrum.targets:
                raised[sequence, f] = self.psds[sequence, f] - 2 * spectrum.low[f]
        low = raised[row.sequence] * (not row.is_half)
        high = self.psd_excess - raised[1 - row.sequence]
        # Rows of one kind may share a list, so their bounds must admit each of them.
        alike = self.psds[[other.sequence for other in self.plan.analysis.rows if other.kind == row.kind]]
        for f, values in () if row.is_half else spectra[row.sequence].eligible.items():
            low[f], high[f] = alike[:, f].min() - 2 * min(values), alike[:, f].max() - 2 * max(values)
        return low, high

    def modular_excess(self, r: int, prime: int) -> Array:
        """For the sum of the PSDs modulo the prime."""
        rung = self.plan.rungs[r]
        transforms = modular_transforms(compressed(self.signs, rung.length), 1, rung, prime)
        return np.asarray(((transforms[:, 0] * transforms[:, 1]).sum(axis=0) - 2 * self.equation.psd_total) % prime)

    @cached_property
    def second_cut(self) -> SecondCut:
        """The second compressions that have partners, if the PAFs are to add up as this pair's do."""
        assert self.plan.second_cut
        length = self.plan.second_cut.length
        second_cut = second_cut_of(self.plan.analysis, length, compressed(self.paf_excess, length))
        assert second_cut
        return second_cut

    @cached_property
    def skeleton_total(self) -> int:
        """What the PAFs of the two skeletons add up to."""
        a, b = (sum(1 << int(j) for j in np.flatnonzero(r != s)) for r, s in self.signs)
        return skeleton_paf(self.length, a) ^ skeleton_paf(self.length, b)


class Copies(NamedTuple):
    """So many copies of each state of a row on a rung. They stand for the other states that a real node holds."""

    rung: int
    row: int
    times: int


class Planting:
    """The `Planted` structures of interface.h, and the memory that they point to.

    A stream lists its two rows up to decimations of their own, so on its rung row 1 may be that of another image.
    With `copies`, the lists hold nothing but the trail and those.
    """

    def __init__(self, image: Image, second: Image, value_bytes: int, copies: Copies | None = None) -> None:
        self._image, self._second, self._value = image, second, np.dtype(f"int{8 * value_bytes}")
        self._copies = copies
        self._memory: list[Any] = []
        self.rungs = ffi().new("Planted[]", [self._rung(r) for r in range(len(image.plan.rungs))])

    def with_copies(self, copies: Copies) -> "Planting":
        """The same pair, with those copies."""
        return Planting(self._image, self._second, self._value.itemsize, copies)

    def _array(self, kind: str, values: Array) -> Any:
        self._memory.append(ffi().new(f"{kind}[]", [*values.tolist(), 0]))
        return self._memory[-1]

    def _trail(self, r: int, k: int) -> dict[str, Any]:
        rows = self._image.plan.analysis.rows
        if self._image.plan.rungs[r].step.streams:
            states = [self._image.states(r, k), *[self._second.states(r, k)] * k]
        else:
            states = [self._image.states(r, n) for n, row in enumerate(rows) if row.kind == rows[k].kind]
        trail, copies = list(set().union(*states)), self._copies
        if copies and copies.rung == r and rows[copies.row].kind == rows[k].kind:
            trail += list(self._image.states(r, copies.row)) * (copies.times - 1)
        ordered = sorted(state.tobytes() for state in np.array(trail, dtype=self._value))
        self._memory.append(ffi().new("char[]", b"".join(ordered)))
        return {"trail": self._memory[-1], "states": len(ordered), "trail_alone": copies is not None}

    def _row(self, r: int, k: int, frequencies: list[int]) -> dict[str, Any]:
        plan, rung = self._image.plan, self._image.plan.rungs[r]
        image = self._second if k and rung.step.streams else self._image
        low, high = (self._array("float", excess[frequencies]) for excess in image.bound_excess(k))
        norm = int(compressed(image.paf_excess, rung.length)[0, 0]) // plan.analysis.rows[k].kind.weight
        fields = {"norm": norm, "low": low, "high": high} | self._trail(r, k)
        if plan.stream and rung.step.streams:
            fields["modular"] = self._array("uint32_t", image.modular_excess(r, plan.stream.prime))
        if plan.second_cut and rung.step.streams:
            fields["second"] = self._array(
                "uint64_t", np.array([*image.second_cut.table(k), (0, 0, 0)], np.uint64).ravel()
            )
        if plan.key_table and rung.step.streams:
            fields["key"] = plan.key_table.total(image.lag_excess(r)[: rung.lags.count]) ^ plan.key_table.total()
        return fields

    def _rung(self, r: int) -> dict[str, Any]:
        image = self._image
        rung, aim = image.plan.rungs[r], image.plan.aims[r]
        scale = image.length // rung.length
        frequencies = [f * scale for f in rung.frequencies]
        firsts = dict(reversed(rung.targets))
        fields = {
            "lags": self._array("int16_t", image.lag_excess(r)),
            "psd": self._array("float", image.psd_excess[frequencies]),
            "targets": self._array("double", np.array([image.psds[0, f * scale] - firsts[f] for f, _ in rung.targets])),
            "row": [self._row(r, k, frequencies) for k in range(len(image.plan.analysis.rows))],
        }
        if aim and aim.skeletons:
            usual = image.equation.skeleton_total
            moved = aim.skeletons.space.origin(image.skeleton_total) ^ aim.skeletons.space.origin(usual)
            fields |= {"skeleton": skeleton_words(moved, image.length), "skeleton_paf": image.skeleton_total ^ usual}
        return fields
