"""A sequence as 2l signs, and the links that a config puts between them.

Write x = ((r + s) + i(r - s))/2 with r, s = +1 or -1. Multiplying by i sends (r, s) to (s, -r), and conjugating
swaps them, so every rule, alphabet and fixed entry says that one sign equals another, or its negative, or 1.
These are the Gray-map *components* 0 and 1. Sign j of component t is at *place* t * l + j.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from math import isqrt

from qlp.algebra.numbers import Gaussian
from qlp.config.problem import Conditions

CONSTANT = -1  # the variable whose value is 1


def components_of(value: Gaussian) -> tuple[int, int]:
    """The sums of r and of s over entries that add up to the value."""
    return value.re + value.im, value.re - value.im


@cache
def unit_action(power: int, conjugated: bool) -> tuple[tuple[int, int], ...]:
    """For each component of i^power * x or i^power * conj(x): the one of x that it copies, and with which sign."""
    r, s = ((1, 1), (0, 1)) if conjugated else ((0, 1), (1, 1))
    for _ in range(power):
        r, s = s, (r[0], -r[1])
    return r, s


class Signs:
    """Union-find with signs: each place holds plus or minus a variable, which is named by its first place."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.conflict: int | None = None  # a place that was made equal to its own negative
        self._parent: dict[int, tuple[int, int]] = {}

    def find(self, place: int) -> tuple[int, int]:
        """The variable and the sign at a place."""
        root, sign = place, 1
        while root in self._parent:
            root, step = self._parent[root]
            sign *= step
        if root != place:
            self._parent[place] = (root, sign)
        return root, sign

    def link(self, place: int, other: int, sign: int) -> None:
        """Record that the place holds sign times what the other holds."""
        (u, u_sign), (v, v_sign) = self.find(place), self.find(other)
        if u != v:
            self._parent[max(u, v)] = (min(u, v), sign * u_sign * v_sign)
        elif u_sign != sign * v_sign and self.conflict is None:
            self.conflict = place

    def form(self, terms: Iterable[tuple[int, int]]) -> tuple[int, dict[int, int]]:
        """A sum of factor * place as a constant and the nonzero factors of the variables."""
        factors: Counter[int] = Counter()
        for place, factor in terms:
            variable, sign = self.find(place)
            factors[variable] += factor * sign
        constant = factors.pop(CONSTANT, 0)
        return constant, {variable: factor for variable, factor in factors.items() if factor}

    def transforms(self, step: int, bound: int) -> set[Gaussian]:
        """The values of norm at most `bound` that the sum of x[j] * i^(step * j) can take."""
        forms = []
        for component in (0, 1):
            copies = [unit_action(power, False)[component] for power in range(4)]
            terms = ((j, *copies[step * j % 4]) for j in range(self.length))
            forms.append(self.form((source * self.length + j, sign) for j, source, sign in terms))
        (r, r_factors), (s, s_factors) = forms
        moves = ((r_factors.get(v, 0), s_factors.get(v, 0)) for v in r_factors.keys() | s_factors.keys())
        return set(_reachable((r, s), tuple(sorted(max(m, (-m[0], -m[1])) for m in moves)), self.length, bound))


@lru_cache(1024)
def _reachable(
    start: tuple[int, int], moves: tuple[tuple[int, int], ...], length: int, bound: int
) -> frozenset[Gaussian]:
    """The values of norm at most `bound` whose components are the start, plus or minus each move."""
    width, most = 4 * length + 1, min(length, isqrt(max(bound, 0)))
    # Bit (R + 2l) * width + (S + 2l) is set when the components can be R and S.
    reach = 1 << (start[0] + 2 * length) * width + start[1] + 2 * length
    for r, s in moves:
        reach = reach << r * width + s | reach >> r * width + s
    bits, side = reach.to_bytes(width**2 // 8 + 1, "little"), range(-most, most + 1)
    values = ((re, im, (re + im + 2 * length) * width + re - im + 2 * length) for re in side for im in side)
    return frozenset(Gaussian(re, im) for re, im, n in values if bits[n // 8] >> n % 8 & 1 and re**2 + im**2 <= bound)


def linked_signs(conditions: Conditions, length: int) -> Signs:
    """The signs of a sequence under its alphabet, rules and fixed entries."""
    signs = Signs(length)
    for j in range(length if conditions.binary else 0):
        signs.link(length + j, j, 1)
    for link in conditions.links:
        for component, (source, sign) in enumerate(unit_action(link.power, link.conjugated)):
            signs.link(component * length + link.target, source * length + link.source, sign)
    for j, value in conditions.fixed:
        for component, sign in enumerate(components_of(value)):
            signs.link(component * length + j, CONSTANT, sign)
    return signs
