"""What a config implies about the power spectral densities, which have one total at every frequency but 0."""

from collections.abc import Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.numbers import is_sum_of_two_squares, units_modulo
from qlp.algebra.sequences import Array
from qlp.analysis.normal import Impossible, Shape
from qlp.config.problem import Conditions, Problem
from qlp.config.signs import CONSTANT, Signs

Allowed = dict[int, frozenset[int]]  # frequency -> the values that the PSD may take
_TOLERANCE = 1e-5  # far above the rounding error of a PSD in double precision at any length up to 512


class Spectrum(NamedTuple):
    """What is known of one sequence's PSD."""

    targets: Allowed  # from the config's targets for either sequence
    low: tuple[float, ...]  # bounds at each frequency, from the targets and from what the config fixes
    high: tuple[float, ...]
    eligible: Allowed  # at l/2 and l/4


@lru_cache(256)
def _known_psd(conditions: Conditions, shape: Shape) -> Array:
    """The PSD at the frequencies where the links or the seed leave it no freedom; elsewhere NaN."""
    length = shape.length
    columns = np.zeros((shape.free + 1, length), dtype=complex)
    for component, unit in enumerate(((1 + 1j) / 2, (1 - 1j) / 2)):
        for j, (variable, sign) in enumerate(shape.component(component)):
            columns[variable, j] += sign * unit
    transforms = np.abs(np.fft.ifft(columns) * length)
    known = np.where(transforms[:CONSTANT].sum(axis=0) < 1e-9, transforms[CONSTANT] ** 2, np.nan)
    for seed in conditions.seeds:
        entries = [complex(e.constant.re, e.constant.im) for e in seed if e is not None and not e.terms]
        if len(entries) == len(seed):
            known[:: length // len(entries)] = np.abs(np.fft.ifft(entries) * len(entries)) ** 2
    return known


def _restrict(allowed: Allowed, frequency: int, values: frozenset[int], letter: str, why: str) -> None:
    allowed[frequency] = allowed.get(frequency, values) & values
    if not allowed[frequency]:
        raise Impossible(f"no target for PSD({letter}, {frequency}) {why}")


def _quarters(length: int) -> list[int]:
    """The nonzero frequencies at which a transform is a Gaussian integer, l/2 first."""
    return [k * length // 4 for k in (2, 1, 3) if k * length % 4 == 0]


def _targets(problem: Problem, real: Sequence[bool]) -> list[Allowed]:
    """The targets of both sequences, closed under Galois conjugation and under taking them from the total."""
    length, total = problem.length, problem.equation.psd_total
    allowed: list[Allowed] = [{}, {}]
    for k, (letter, conditions) in enumerate(zip("AB", (problem.a, problem.b), strict=True)):
        for frequency, listed in conditions.psd:
            if frequency == 0:
                if conditions.sum is not None and conditions.sum.norm not in listed:
                    raise Impossible(
                        f"{letter} adds up to {conditions.sum}, which misses its target for PSD({letter}, 0)"
                    )
                continue
            if not (values := frozenset(v for v in listed if 0 <= v <= total)):
                raise Impossible(
                    f"PSD({letter}, {frequency}) has no target between 0 and {_total_in_words(problem.equation)}"
                )
            if frequency in _quarters(length) and not any(map(is_sum_of_two_squares, values)):
                raise _not_two_squares(letter, frequency, values)
            order, complement = length // gcd(frequency, length), frozenset(total - v for v in values)
            # An automorphism that fixes i permutes the PSDs and fixes the integers. Real PAFs need no i.
            for image in {frequency * u % length for u in units_modulo(length) if any(real) or order % 4 or u % 4 == 1}:
                why = f"agrees with the one for PSD({letter}, {frequency})"
                _restrict(allowed[k], image, values, letter, why)
                _restrict(allowed[1 - k], image, complement, "BA"[k], why)
    return allowed


def _not_two_squares(letter: str, frequency: int, values: frozenset[int]) -> Impossible:
    listed = " or ".join(map(str, sorted(values)))
    return Impossible(f"PSD({letter}, {frequency}) would be {listed}, which is not a sum of two squares")


def _total_in_words(equation: Equation) -> str:
    return f"2l{-equation.paf_sum:+} = {equation.psd_total}" if equation.paf_sum else f"2l = {equation.psd_total}"


def _bounds(problem: Problem, targets: list[Allowed], known: list[Array]) -> tuple[Array, Array]:
    """The least and the greatest PSD of each sequence at each frequency."""
    length, total, in_words = problem.length, problem.equation.psd_total, _total_in_words(problem.equation)
    for f in range(1, length):
        for letter, allowed, value in zip("AB", targets, (known[0][f], known[1][f]), strict=True):
            if value > total + _TOLERANCE:
                raise Impossible(f"PSD({letter}, {f}) would be {value:.6g}, which is more than {in_words}")
            if f in allowed and all(abs(value - v) > _TOLERANCE for v in allowed[f]):
                raise Impossible(f"PSD({letter}, {f}) would be {round(value, 4):g}, which the PSD targets do not allow")
        if abs(known[0][f] + known[1][f] - total) > _TOLERANCE:
            raise Impossible(f"the PSDs at {f} would add up to {known[0][f] + known[1][f]:.6g}, not {in_words}")
    low = np.array([[min(allowed.get(f, [0])) for f in range(length)] for allowed in targets], dtype=float)
    low = np.fmax(low, np.round(known, 6))
    for letter, conditions, least, most in zip("AB", (problem.a, problem.b), low, total - low[::-1], strict=True):
        assert conditions.sum is not None
        if not least[1:].sum() - 0.01 <= length**2 - conditions.sum.norm <= most[1:].sum() + 0.01:
            raise Impossible(
                f"the PSDs of {letter} could not add up to l^2 = {length**2}, as Parseval's identity demands"
            )
    return low, total - low[::-1]


def _eligible(problem: Problem, signs: Sequence[Signs], targets: list[Allowed], low: Array, f: int) -> frozenset[int]:
    """The values of PSD(A, f), for f = l/2, l/4 or 3l/4, that the config and theorem 3 of the paper allow."""
    total = problem.equation.psd_total
    values = frozenset(v for v in targets[0].get(f, range(total + 1)) if low[0, f] - 0.5 < v < total - low[1, f] + 0.5)
    sides = []
    for k, conditions in enumerate((problem.a, problem.b)):
        mine = frozenset(total - v for v in values) if k else values
        if mine and not any(map(is_sum_of_two_squares, mine)):
            raise _not_two_squares("AB"[k], f, mine)
        # The transform is congruent to the sum modulo 2, so its norm is 2 modulo 8 exactly when the sum's is.
        assert conditions.sum is not None
        norms = {z.norm for z in signs[k].transforms(4 * f // problem.length, total)}
        sides.append({v for v in mine & norms if (v % 8 == 2) == (conditions.sum.norm % 8 == 2)})
    if not (eligible := frozenset(v for v in sides[0] if total - v in sides[1])):
        for own, other in zip(sides, "BA", strict=True):
            if len(own) == 1 and not is_sum_of_two_squares(rest := total - min(own)):
                raise _not_two_squares(other, f, frozenset([rest]))
        raise Impossible(
            f"PSD(A, {f}) and PSD(B, {f}) must be sums of two squares that add up to {total}, "
            "and the config allows no such values"
        )
    return eligible


def spectra(problem: Problem, signs: Sequence[Signs], shapes: Sequence[Shape], real: Sequence[bool]) -> list[Spectrum]:
    """What is known of the PSDs of A and B. `real` says whether each has a real PAF whatever its free signs."""
    length = problem.length
    targets = _targets(problem, real)
    low, high = _bounds(problem, targets, [_known_psd(problem.a, shapes[0]), _known_psd(problem.b, shapes[1])])
    first = {f: _eligible(problem, signs, targets, low, f) for f in _quarters(length)}
    second = {f: frozenset(problem.equation.psd_total - v for v in values) for f, values in first.items()}
    return [
        Spectrum(targets[k], tuple(low[k].tolist()), tuple(high[k].tolist()), eligible)
        for k, eligible in enumerate((first, second))
    ]
