"""One trial: plant a pair, and see whether the search recovers it or an image of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from qlp.algebra.equivalence import class_orbits, orbit_pairs
from qlp.algebra.sequences import Array, to_digits
from qlp.auditing.pairs import as_pair
from qlp.auditing.planting import Image, Planting
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS
from qlp.planning.cutting import Cuts
from qlp.tune.prepare import Part

AMPLE_MEMORY = 512 << 20


@dataclass
class Attempt:
    """The search for one image of a planted pair."""

    part: Part
    planting: Planting
    stop: StopFlag
    passed: int = 0  # rungs

    def reports(self, cuts: Cuts | None = None, memory: int = AMPLE_MEMORY) -> Counter[bytes]:
        """What the search reports, in the part of its space that the cuts select."""
        found, rungs = list[bytes](), len(self.part.plan.rungs)
        with Worker(self.part.kernel, memory, self.stop, self.planting.rungs) as worker:
            climb = worker.lift(0, b"", cuts or [(0, 1)] * (rungs * CUTS), found.append)
        self.passed = sum(climb[r].nodes > 0 for r in range(rungs))
        return Counter(found)


class Trial:
    """The rules of symmetry are sound if the search recovers the pair under some decimation, so each is tried."""

    def __init__(self, part: Part, signs: Array, stop: StopFlag) -> None:
        self._part, self._signs, self._stop = part, signs, stop
        self.pair = as_pair(signs)
        self.passed = 0  # the most rungs that any image got past
        self.took_bitmaps = False

    def _images(self) -> Iterator[Image]:
        plan = self._part.plan
        length = plan.analysis.problem.length
        is_real = all(kind.real_up_to == length for kind in plan.analysis.kinds)  # then -h does what h does
        swaps = (False, True) if plan.stream and len(plan.analysis.exchanges) > 1 else (False,)
        for h in plan.analysis.units:
            if not (is_real and length - h < h and length - h in plan.analysis.units):
                yield from (Image(plan, self._signs, h, swapped) for swapped in swaps)

    def _attempts(self) -> Iterator[Attempt]:
        """The caller runs each before it asks for the next."""
        plan, value_bytes = self._part.plan, self._part.kernel.program.value_bytes
        r = next((r for r, rung in enumerate(plan.rungs) if rung.step.streams), None)
        images = list(self._images())
        for image in images:
            if not all(map(len, image.row_images)):
                continue
            yield (attempt := Attempt(self._part, Planting(image, image, value_bytes), self._stop))
            if r is not None and attempt.planting.rungs[r].row[0].was_listed:
                parents = image.states(r - 1, 1) if r else None
                for second in images:
                    is_other = second is not image and second.swapped == image.swapped
                    if is_other and (parents is None or parents == second.states(r - 1, 1)):
                        yield Attempt(self._part, Planting(image, second, value_bytes), self._stop)

    def run(self) -> Attempt | None:
        """The attempt that recovered a member of the pair's class, if any did."""
        wanted = class_orbits(self.pair)
        for attempt in self._attempts():
            words = b"".join(attempt.reports())
            self.passed = max(self.passed, attempt.passed)
            if words and orbit_pairs(to_digits([words.decode()]).reshape(-1, self.pair.length)) & wanted:
                self.took_bitmaps = any(row.took_bitmaps for rung in attempt.planting.rungs for row in rung.row)
                return attempt
        return None
