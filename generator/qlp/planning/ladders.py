"""Ladders of compressions: how they are written, and which there are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

from qlp.algebra.numbers import factorise
from qlp.analysis.case import MAX_SOLVED_SIGNS, Analysis
from qlp.errors import QlpError
from qlp.planning.rungs import Step, fits_in_words
from qlp.planning.strategies.aims import can_aim
from qlp.planning.strategies.keyed import can_key
from qlp.planning.strategies.signs import can_double
from qlp.planning.strategies.stream import MAX_NUMBER_BITS, can_stream
from qlp.planning.strategies.supports import supports_suffice

SMALL = 21  # rows with no more free signs than this on a side of the join are listed in one rung
_MARKS: dict[Step, str] = {"stream": "b", "keyed": "k"}  # after the length of such a rung
_SPELLING = re.compile(r"(ad|da|a|d|z|)((?:[ ,]*[0-9]{1,8}(?![0-9])[bk]?)+)[ ,]*(s?)")


@dataclass(frozen=True)
class Ladder:
    """The lengths of the compressions, each dividing the next and ending in l, and the step that reaches each."""

    rungs: tuple[tuple[int, Step], ...]

    @staticmethod
    def of(lengths: tuple[int, ...], letters: str = "", streamed: int = 0) -> "Ladder":
        """The ladder that is written with these letters, and with "b" after the length `streamed`."""
        rungs: list[tuple[int, Step]] = []
        for below, length in pairwise((0, *lengths)):
            # Above a doubling rung, too few decimations fix a state to repay their tables.
            leads = "d" in letters and length != 2 * below and ("a" in letters or not below)
            step: Step = ("aim-lead" if leads else "aim") if "a" in letters else "lead" if leads else "join"
            rungs.append((length, "stream" if length == streamed else step))
        if "s" in letters:
            rungs[-1] = (lengths[-1], "signs")
        if "k" in letters:
            rungs[0] = (lengths[0], "keyed")
        if "z" in letters:
            rungs[:1] = [(lengths[0], "supports"), (lengths[0], "signs")]
        return Ladder(tuple(rungs))

    @property
    def lengths(self) -> tuple[int, ...]:
        """The different lengths, rising."""
        return tuple(dict.fromkeys(length for length, _ in self.rungs))

    def has(self, *steps: Step) -> bool:
        """Whether some rung has one of the steps."""
        return any(step in steps for _, step in self.rungs)

    def __str__(self) -> str:
        letters = "a" * self.has("aim", "aim-lead") + "d" * self.has("lead", "aim-lead") + "z" * self.has("supports")
        lengths = (f"{length}{_MARKS.get(step, '')}" for length, step in dict(self.rungs).items())
        return letters + ",".join(lengths) + "s" * self.has("signs")


def parse_ladder(text: str, analysis: Analysis) -> Ladder:
    """The ladder written as `str` writes it, such as 19,38,76s."""

    def demand(condition: object, words: str) -> None:
        if not condition:
            raise QlpError(f'ladder "{text}": {words}')

    match = _SPELLING.fullmatch(text.strip())
    letters, words = (match[1] + match[3], re.findall(r"([0-9]+)([bk]?)", match[2])) if match else ("", [])
    lengths, streamed = tuple(int(word) for word, _ in words), [int(word) for word, mark in words if mark]
    ends = lengths and 0 not in lengths and lengths[-1] == analysis.problem.length
    demand(
        ends and not any(b % a or a == b for a, b in pairwise(lengths)),
        f"list lengths that each divide the next and end in {analysis.problem.length}",
    )
    demand(fits_in_words(analysis, lengths[0]), f"at this PAF sum, length {lengths[0]} is too short for a rung")
    demand("a" not in letters or can_aim(analysis), '"a" needs a row that is a whole sequence, against two halves')
    demand(
        "z" not in letters or ("s" in letters and len(lengths) == 2 and supports_suffice(analysis)),
        '"z" needs the rungs l/2 and l, "s", and four halves, or a binary row and two short ones',
    )
    demand("d" not in letters or analysis.leader, '"d" needs a row that is a whole sequence and unlike the others')
    demand(
        "s" not in letters or can_double(analysis, lengths),
        f'"s" needs a last rung that doubles, and rows of {MAX_SOLVED_SIGNS} signs at most',
    )
    if any(mark == "k" for _, mark in words):
        demand(
            streamed == [lengths[0]] and letters in ("", "s") and can_key(analysis, lengths[0]),
            '"k" needs a first rung of length l/2, or l if a row is quaternary; two rows that are whole sequences, '
            f'with at most 2^{MAX_NUMBER_BITS} states; and no other letter than "s"',
        )
        return Ladder.of(lengths, letters + "k")
    if streamed:
        is_free = letters == "" or (letters == "s" and streamed[0] != lengths[-1])
        demand(len(streamed) == 1 and is_free, '"b" marks one rung, on a ladder with no other letter than a later "s"')
        demand(
            can_stream(analysis, (0, *lengths)[lengths.index(streamed[0])], streamed[0]),
            f'"b" needs two rows that are whole sequences, with at most 2^{MAX_NUMBER_BITS} lifts of a state',
        )
    return Ladder.of(lengths, letters, *streamed)


def _chains(analysis: Analysis, length: int) -> Iterator[tuple[int, ...]]:
    """Every chain of divisors that ends in the length. It may start anywhere, and each later step is a prime."""
    if fits_in_words(analysis, length):
        yield (length,)
        for prime in factorise(length).keys() - {length}:
            yield from ((*chain, length) for chain in _chains(analysis, length // prime))


def is_small(analysis: Analysis) -> bool:
    """Whether even one rung would take far less time than compiling it."""
    return all(sum(analysis.rows[k].kind.shape.free for k in side) <= SMALL for side in analysis.sides)


def possible_ladders(analysis: Analysis) -> Iterator[Ladder]:
    """Those that the cost model chooses from, in no order of merit."""
    length = analysis.problem.length
    if is_small(analysis) and not analysis.has_mates:
        yield Ladder.of((length,))
        return
    leads = ("", "d") if analysis.leader and len(analysis.decimations) > 1 else ("",)
    for chain in sorted(_chains(analysis, length)):
        signs = "s" * can_double(analysis, chain)
        for letters in product(("", "a") if can_aim(analysis) else ("",), leads):
            yield Ladder.of(chain, "".join(letters) + signs)
        listing = list(pairwise((0, *chain[: len(chain) - len(signs)])))
        for below, streamed in dict.fromkeys([listing[0], listing[-1]]):  # the longest lists are on one of those
            if can_stream(analysis, below, streamed):
                yield Ladder.of(chain, signs, streamed)
        if can_key(analysis, chain[0]):
            yield Ladder.of(chain, signs + "k")
        if signs and len(chain) == 2 and chain[0] % 2 and supports_suffice(analysis):
            yield Ladder.of(chain, "zs")
