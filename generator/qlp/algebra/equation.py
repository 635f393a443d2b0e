"""The equation that a pair solves: PAF(A, t) + PAF(B, t) is one integer, the PAF sum, at every lag t but 0."""

from dataclasses import dataclass
from math import atan2, isqrt, tau
from numbers import Integral

from qlp.algebra.numbers import Gaussian, is_sum_of_two_squares
from qlp.errors import expect

LEGENDRE, COMPLEMENTARY, D_OPTIMAL = -2, 0, 2  # the PAF sums that have a name


def pair_name(paf_sum: int, binary: bool, plural: bool = False) -> str:
    """What the literature calls such a pair."""
    names = {LEGENDRE: "Legendre", COMPLEMENTARY: "periodic complementary"}
    names |= {COMPLEMENTARY: "periodic Golay", D_OPTIMAL: "D-optimal"} if binary else {}
    noun = "pairs" if plural else "pair"
    return f"{names[paf_sum]} {noun}" if paf_sum in names else f"{noun} with PAF sum {paf_sum}"


def paf_sum_of(given: object, paf_sum: int | None) -> int:
    """The PAF sum that a caller asks for; or else that of a result or a known pair; or else that of Legendre pairs."""
    expect(paf_sum, Integral | None, "paf_sum", "an integer")
    return int(getattr(given, "paf_sum", LEGENDRE) if paf_sum is None else paf_sum)


@dataclass(frozen=True)
class Equation:
    """A length and a PAF sum, and all that follows from those two alone."""

    length: int
    paf_sum: int = LEGENDRE

    def paf_totals(self, entries: int) -> tuple[int, int]:
        """What the PAFs of the compressions to so many entries add up to: at lag 0, and at every other lag."""
        folds = self.length // entries
        return 2 * self.length + (folds - 1) * self.paf_sum, folds * self.paf_sum

    @property
    def norm_total(self) -> int:
        """What the norms of the sums of A and B add up to."""
        return self.paf_totals(1)[0]

    @property
    def psd_total(self) -> int:
        """What the PSDs add up to at every frequency but 0. Length 1 has no other, and gets that at 0."""
        return 2 * self.length - self.paf_sum if self.length > 1 else self.norm_total

    @property
    def skeleton_total(self) -> int:
        """At even length, what the PAFs of the skeletons add up to modulo 2 at lag 0. At other lags it is 0."""
        return self.paf_sum // 2 % 2

    @property
    def modulations(self) -> tuple[int, ...]:
        """The k for which multiplying entry j of both sequences by i^(kj) is an equivalence."""
        return tuple(k for k in range(4) if k == 0 or (self.paf_sum == 0 and k * self.length % 4 == 0))

    @property
    def counts_one_choice_of_sums(self) -> bool:
        """Whether `pairs` counts each class at one choice of sums, as is the custom for Legendre pairs, or at all."""
        return self.paf_sum == LEGENDRE

    def has_doubles(self, binary: bool) -> bool:
        """Whether pairs of half the length may exist, and interleave into pairs of this one, as they do at sum 0."""
        return 2 in self.modulations and not Equation(self.length // 2, self.paf_sum).obstacle(binary)

    def sums_by_norm(self) -> dict[int, list[Gaussian]]:
        """The sums that one sequence of a pair can have: by rising norm, and then anticlockwise from the real axis."""
        total, length = self.norm_total, self.length
        reach = min(length, isqrt(max(total, 0)))
        found: dict[int, list[Gaussian]] = {}
        for re in range(-reach, reach + 1):
            for im in range(-reach + (length + re + reach) % 2, reach + 1, 2):
                if abs(re) + abs(im) <= length:
                    found.setdefault(re * re + im * im, []).append(Gaussian(re, im))
        norms = (norm for norm in sorted(found) if total - norm in found)
        return {norm: sorted(found[norm], key=lambda z: atan2(z.im, z.re) % tau) for norm in norms}

    def obstacle(self, binary: bool) -> str | None:
        """Why no pair solves it, if that shows in its numbers."""
        length, paf_sum = self.length, self.paf_sum
        if length == 1:
            return None
        if paf_sum % 2:
            return f"two autocorrelations never add up to an odd integer, such as {paf_sum}"
        if self.psd_total < 0 or self.norm_total < 0:
            return f"the PAF sum at length {length} must be from {-(2 * length // (length - 1))} to {2 * length}"
        if binary and (paf_sum - 2 * length) % 4:
            parity = "odd" if length % 2 else "even"
            return f"binary autocorrelations add up to 2l modulo 4, so never to {paf_sum} at {parity} length"
        if binary and not is_sum_of_two_squares(self.norm_total):
            return f"the squares of the two sums would add up to {self.norm_total}, which is not a sum of two squares"
        return None
