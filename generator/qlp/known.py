"""A pair of a given length at once. No search ever imports this module."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from numbers import Integral
from pathlib import Path

from qlp.algebra.complementary import GOLAY, ONE_ENTRY, construct_quaternary, golay_factors, product
from qlp.algebra.constructions import construct
from qlp.algebra.equation import COMPLEMENTARY, D_OPTIMAL, LEGENDRE, Equation, paf_sum_of, pair_name
from qlp.algebra.numbers import factorise
from qlp.algebra.sequences import MAX_LENGTH, Pair, verify
from qlp.errors import NoPairError, QlpError, expect

_CATALOGUE = Path(__file__).with_name("catalogue.json")
# By PAF sum and by whether pairs are binary: the lengths with none, published or in the catalogue, and who says so.
_OPEN = {
    (LEGENDRE, False): ((70, 76, 88, 94, 100), "the paper and its successors, up to arXiv:2609.25573"),
    (LEGENDRE, True): ((115, 145, 159, 161, 175, 177, 185, 187), "arXiv:2111.02105"),
    (COMPLEMENTARY, False): ((47, 59, 81, 89, 93, 101, 103, 107, 109, 113, 119), "arXiv:1508.00640"),
    (COMPLEMENTARY, True): ((106, 170, 178, 212, 218, 234, 250, 274, 290, 298), "arXiv:1409.5969 and 2408.15611"),
    (D_OPTIMAL, True): ((99,), "arXiv:1408.6116 and 2210.03931"),
}
# By PAF sum and length: binary pairs that qlp's search has not found.
_SETTLED_ELSEWHERE = {
    (LEGENDRE, 87): "Kotsireas and others, arXiv:2111.02105",
    (COMPLEMENTARY, 90): "Lumsden, Kotsireas and Bright, arXiv:2408.15611",
}


@dataclass(frozen=True)
class KnownPair:
    """A verified pair, where it is from, and for one from the catalogue the command that finds it."""

    pair: Pair
    source: str
    command: str | None = None
    paf_sum: int = LEGENDRE

    def _repr_latex_(self) -> str:
        return self.pair._repr_latex_()


def catalogue(paf_sum: int = LEGENDRE) -> list[KnownPair]:
    """The pairs with this PAF sum that qlp's own search has found."""
    return [
        KnownPair(Pair(entry), f"the catalogue; found by {entry['command']}", entry["command"], paf_sum)
        for entry in json.loads(_CATALOGUE.read_text())
        if entry.get("paf_sum", LEGENDRE) == paf_sum
    ]


def _times_golay(known: KnownPair, factors: tuple[int, ...]) -> KnownPair:
    if not factors:
        return known
    source = f"Golay's {'pairs of lengths' if len(factors) > 1 else 'pair of length'} {', '.join(map(str, factors))}"
    if known.pair.length > 1:
        source += f" and a pair of length {known.pair.length} from {known.source}"
    is_product = known.pair.length > 1 or len(factors) > 1
    pair = reduce(product, map(GOLAY.__getitem__, factors), known.pair)
    return KnownPair(pair, "Turyn's product of " * is_product + source, None, COMPLEMENTARY)


def _complementary(length: int) -> Iterator[KnownPair]:
    """Those from Golay's pairs alone come first, then the other binary ones."""
    ways = list(golay_factors(length))
    bases = [KnownPair(ONE_ENTRY, "the definition", None, COMPLEMENTARY), *catalogue(COMPLEMENTARY)]
    for base in sorted(bases, key=lambda own: (own.pair.length not in (1, length), not own.pair.is_binary)):
        yield from (_times_golay(base, factors) for rest, factors in ways if rest == base.pair.length)
    for rest, factors in ways:
        if built := construct_quaternary(rest):
            yield _times_golay(KnownPair(*built, None, COMPLEMENTARY), factors)


def _candidates(length: int, paf_sum: int) -> Iterator[KnownPair]:
    if paf_sum == COMPLEMENTARY:
        yield from _complementary(length)
        return
    if paf_sum == LEGENDRE and (built := construct(length)):
        yield KnownPair(*built)
    if length == 1:  # it has no lag but 0
        yield KnownPair(ONE_ENTRY, "the definition", None, paf_sum)
    yield from (known for known in catalogue(paf_sum) if known.pair.length == length)


def _impossibility(equation: Equation, binary: bool) -> str | None:
    length = equation.length
    if reason := equation.obstacle(binary):
        return reason
    for p, t in factorise(length).items() if binary and equation.paf_sum == COMPLEMENTARY else ():
        if p % 4 == 3 and (u := length // p**t) ** 2 < 4 * p**t:
            theorem = "by Arasu and Xiang's theorem, a length p^t u with p = 3 modulo 4 needs u >= 2p^(t/2)"
            return f"{theorem}, and {length} = {p}^{t} * {u}"
    return None


def _why_none(equation: Equation, binary: bool) -> str:
    length, paf_sum = equation.length, equation.paf_sum
    if reason := _impossibility(equation, binary):
        pairs = "binary " * binary + pair_name(paf_sum, binary, plural=True)
        return f"length {length} is impossible for {pairs}: {reason}"
    # What is open for all pairs is open for binary ones, and the literature on D-optimal pairs knows only those.
    for is_binary in (False, True) if binary or paf_sum == D_OPTIMAL else (False,):
        lengths, source = _OPEN.get((paf_sum, is_binary), ((), ""))
        if length in lengths:
            alphabet = "binary" if is_binary else "quaternary"
            name = pair_name(paf_sum, is_binary)
            return f"length {length} is open: no {alphabet} {name} was known to us in November 2026 (see {source})"
    for rest, _ in golay_factors(length) if paf_sum == COMPLEMENTARY else [(length, ())]:
        if finders := _SETTLED_ELSEWHERE.get((paf_sum, rest)):
            one = "a binary one" + f" follows from length {rest}, which" * (rest < length)
            return f"length {length} is not covered here, but {one} was found by {finders}"
    return f"length {length} is not covered here: qlp has no construction for it and no pair in its catalogue"


def known_pair(length: int, binary: bool = False, *, paf_sum: int | None = None) -> KnownPair:
    """A pair from a construction or the catalogue. Raises NoPairError, which says why, if there is none."""
    expect(length, Integral, "length", "an integer")
    equation = Equation(int(length), paf_sum_of(None, paf_sum))
    if not 1 <= length <= MAX_LENGTH:
        raise QlpError(f"length {length} is out of range: it must be from 1 to the limit of {MAX_LENGTH:,}")
    for known in () if equation.obstacle(binary) else _candidates(equation.length, equation.paf_sum):
        if known.pair.is_binary or not binary:
            if not (verdict := verify(known)):
                raise AssertionError(f"the pair from {known.source} is {verdict}")
            return known
    raise NoPairError(_why_none(equation, binary))
