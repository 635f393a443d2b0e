"""Ladders of compressions, and the plan that one of them makes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from qlp.algebra.numbers import factorise
from qlp.errors import QlpError
from qlp.plan.aim import Aim, aim_of, can_aim, lone_last
from qlp.plan.analysis import MAX_SOLVED_SIGNS, Analysis, analyse, can_solve_signs
from qlp.plan.mates import Reunion, reunion_of
from qlp.plan.rungs import Rung, Step, build_rung
from qlp.plan.supports import supports_suffice

SMALL = 21  # rows with no more free signs than this on a side of the join are listed in one rung
LARGE = 44  # a lone row with so many free signs is worth aiming
LONG_FIRST_RUNG = 11  # from here on, listing the largest row on the first rung is a large part of the work


@dataclass(frozen=True)
class Ladder:
    """The lengths of the compressions, each dividing the next and ending in l, and how the last is reached."""

    lengths: tuple[int, ...]
    by_signs: bool = False
    leads: bool = False  # whether the decimations shorten one row's list on the first rung, instead of the joins
    supports: bool = False  # whether the first rung, l/2, is climbed in two steps: supports, then signs
    aims: bool = False  # whether a lone row is listed after the two halves that face it, and aimed at them

    def __str__(self) -> str:
        letters = "a" * self.aims + "d" * self.leads + "z" * self.supports
        return letters + ",".join(map(str, self.lengths)) + "s" * self.by_signs


@dataclass(frozen=True, eq=False)
class Plan:
    """How a problem is searched. With no ladder, by the paper's direct scan."""

    analysis: Analysis
    ladder: Ladder | None
    rungs: tuple[Rung, ...] = ()
    aims: tuple[Aim | None, ...] = ()  # for each rung, if the ladder aims
    reunion: Reunion | None = None  # if there are mates

    def fixed_lags(self, r: int) -> int:
        """At how many lags a lone row's plane 0 never varies on rung r: the join meets only the couples that agree."""
        aim = self.aims[r] if self.aims else None
        return len(aim.first) if aim and aim.by_norms else 0

    def most_join_parts(self, r: int) -> int:
        """Into how many parts plane 0 of the first side can usefully cut the join on rung r."""
        return 1 if self.fixed_lags(r) else 1 << self.rungs[r].key_lags


def _can_solve_signs(analysis: Analysis, lengths: tuple[int, ...]) -> bool:
    doubles = len(lengths) > 1 and lengths[-1] == 2 * lengths[-2]
    return doubles and "signs" not in analysis.without and can_solve_signs(k.shape for k in analysis.kinds)


def parse_ladder(text: str, analysis: Analysis) -> Ladder:
    """The ladder written as `str` writes it, such as 19,38,76s."""
    length = analysis.problem.length
    letters = next(start for start in ("ad", "da", "a", "d", "z", "") if text.strip().startswith(start))
    words = text.strip().removeprefix(letters).removesuffix("s").replace(",", " ").split()
    lengths = tuple(int(word) if word.isdecimal() and len(word) < 9 else 0 for word in words)
    if not lengths or 0 in lengths or lengths[-1] != length or any(b % a or a == b for a, b in pairwise(lengths)):
        raise QlpError(f'ladder "{text}": list lengths that each divide the next and end in {length}')
    ladder = Ladder(lengths, text.strip().endswith("s"), "d" in letters, "z" in letters, "a" in letters)
    if ladder.aims and not can_aim(analysis):
        raise QlpError(f'ladder "{text}": "a" needs a row that is a whole sequence, against two halves')
    if ladder.supports and not (ladder.by_signs and len(lengths) == 2 and supports_suffice(analysis)):
        raise QlpError(
            f'ladder "{text}": "z" needs the rungs l/2 and l, "s", and four halves, or a binary row and two short ones'
        )
    if ladder.leads and analysis.leader is None:
        raise QlpError(f'ladder "{text}": "d" needs a row that is a whole sequence and unlike the others')
    if ladder.by_signs and not _can_solve_signs(analysis, lengths):
        raise QlpError(
            f'ladder "{text}": "s" needs a last rung that doubles, and rows of {MAX_SOLVED_SIGNS} signs at most'
        )
    return ladder


def _chains(length: int) -> Iterator[tuple[int, ...]]:
    """Every ladder whose steps are primes."""
    if length == 1:
        yield ()
    for prime in factorise(length):
        yield from ((*chain, length) for chain in _chains(length // prime))


def is_small(analysis: Analysis) -> bool:
    """Whether even one rung would take far less time than compiling it."""
    return all(sum(analysis.rows[k].kind.shape.free for k in side) <= SMALL for side in analysis.sides)


def candidate_ladders(analysis: Analysis) -> list[Ladder]:
    """Ladders worth sampling, the most promising first."""
    length = analysis.problem.length
    if is_small(analysis) and not analysis.has_mates:
        return [Ladder((length,))]
    seeded = {c.level for kind in analysis.kinds for c in kind.shape.constraints} - {1, length}

    def promise(chain: tuple[int, ...]) -> tuple[int, int, tuple[int, ...]]:
        """A seed is a rung given for free; then steps of 2 belong at the top, and large steps low down."""
        even = sum(m % 2 == 0 for m in chain)
        return (max(seeded) not in chain if seeded else 0), even, tuple(-m for m in chain)

    chains = sorted(_chains(length), key=promise)
    shortened = [chain[1:] for chain in chains[:2] if len(chain) > 1]
    ordered = list(dict.fromkeys(chains[:2] + shortened + chains[2:]))
    ladders = [Ladder(chain, _can_solve_signs(analysis, chain)) for chain in ordered]
    if ladders[0].by_signs and not analysis.has_mates:
        ladders.insert(2, Ladder(ladders[0].lengths))
    if analysis.leader and len(analysis.decimations) > 2 and ladders[0].lengths[0] >= LONG_FIRST_RUNG:
        ladders.insert(0, replace(ladders[0], leads=True))
    if can_aim(analysis) and length % 4 == 0 and not seeded and lone_last(analysis).rows[-1].kind.shape.free >= LARGE:
        ladders.insert(0, replace(ladders[0], aims=True, leads=True))
    # With l/2 even, another doubling does better; otherwise a lone row has about 3^(l/2) compressions to list.
    # Four halves may do better through a short compression, which uses their sums.
    if length % 4 == 2 and _can_solve_signs(analysis, (length // 2, length)) and supports_suffice(analysis):
        ladders.insert(len(analysis.rows) - 3, Ladder((length // 2, length), by_signs=True, supports=True))
    return ladders


def make_plan(analysis: Analysis, ladder: Ladder) -> Plan:
    """The rungs of a ladder, for a problem that has not been ruled out."""
    rungs: list[Rung] = []
    if analysis.has_mates and not ladder.by_signs:  # only the solver for signs brings mates together
        analysis = replace(analyse(analysis.problem, analysis.without | {"mates"}), without=analysis.without)
    if ladder.leads and analysis.leader:
        analysis = replace(analysis, decimations=analysis.decimations[:1])
    aims = ladder.aims and can_aim(analysis)
    analysis = lone_last(analysis) if aims else analysis
    steps: list[tuple[int, Step]] = [(length, "join") for length in ladder.lengths]
    if ladder.by_signs:
        steps[-1] = (ladder.lengths[-1], "double")
    if ladder.leads:  # above a doubling rung, too few decimations fix a state to repay their tables
        for r, (below, length) in enumerate(pairwise((0, *ladder.lengths))):
            steps[r] = (length, "lead") if length != 2 * below and (aims or not r) else steps[r]
    if ladder.supports:
        steps[:1] = [(ladder.lengths[0], "supports"), (ladder.lengths[0], "sign")]
    for length, step in steps:
        rungs.append(build_rung(analysis, length, rungs[-1] if rungs else None, step))
    aimed = tuple(aim_of(analysis, rung) for rung in rungs if aims)
    return Plan(analysis, ladder, tuple(rungs), aimed, reunion_of(analysis, rungs[-2]) if analysis.has_mates else None)
