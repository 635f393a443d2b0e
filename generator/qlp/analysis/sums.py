"""The sums that a problem leaves open, as the fewest cases that reach every class."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, islice, product

from qlp.algebra.numbers import Gaussian, units_modulo
from qlp.analysis.alternation import lean_lengths
from qlp.analysis.case import Analysis, analyse, checked_rules
from qlp.analysis.links import inherited
from qlp.analysis.normal import Impossible, Shape, normal_form
from qlp.analysis.symmetry import Action, Embeddings
from qlp.config.problem import Conditions, Problem, Sums, SumsByNorm
from qlp.config.signs import components_of
from qlp.errors import QlpError

MAX_CHOICES = 5000  # of sums: each is analysed, and most become a search of their own


@dataclass(frozen=True)
class Cases:
    """Every pair that meets the problem is equivalent to one in a case that is left to search."""

    problem: Problem
    without: frozenset[str]
    examined: tuple[Analysis, ...]  # one for each choice of sums that no earlier one stands for
    obstacle: str | None = None  # why there is none
    keep: str | None = None  # the C of a private rule, which narrows every case
    stands_for: Mapping[Sums, int] = field(default_factory=dict)  # for each case: how many choices of sums

    @property
    def searched(self) -> list[Analysis]:
        """The cases that are not ruled out."""
        return [case for case in self.examined if not case.reason]

    @property
    def sums(self) -> list[Sums]:
        """The sums that are searched or, if none are, those that were ruled out."""
        return [case.sums for case in self.searched or self.examined]

    @property
    def leaves_out_sums(self) -> bool:
        """Whether some choices of sums are ruled out, or give the same classes as those that are searched."""
        choices = self.problem.sums_among(self.problem.equation.sums_by_norm())
        return next(islice(choices, len(self.searched), None), None) is not None

    @property
    def why_empty(self) -> str | None:
        """Why the problem has no solution, if that shows without a search."""
        if self.searched:
            return None
        reasons = {case.reason: case.sums for case in reversed(self.examined)}
        if len(reasons) > 1:
            return "; ".join(f"at the sums {a} and {b}, {reason}" for reason, (a, b) in reversed(reasons.items()))
        return next(iter(reasons), None) or str(self.obstacle)

    @property
    def reason(self) -> str | None:
        """That, as a sentence."""
        return self.why_empty and f"No pair of length {self.problem.length} meets this config: {self.why_empty}."

    @property
    def eligible_psd(self) -> list[tuple[int, int]]:
        """The values that (PSD(A, l/2), PSD(B, l/2)) can take in the cases that are searched."""
        return sorted({values for case in self.searched for values in case.eligible_psd})


def cause_in(reason: str) -> str:
    """The `why_empty` within a `reason`. Results and ledgers keep only the whole sentence."""
    return reason.split("meets this config: ", 1)[-1].removesuffix(".")


def keeps_targets(problem: Problem, source: int, target: int, h: int) -> bool:
    """Whether decimating a sequence that meets one side's PSD targets gives one that meets the other's."""
    own, wanted = (dict((problem.a, problem.b)[k].psd) for k in (source, target))
    inverse = pow(h, -1, problem.length)
    frequencies = {f: f * inverse % problem.length for f in wanted}
    return all(g in own and set(own[g]) <= set(wanted[f]) for f, g in frequencies.items())


def _turned(total: Gaussian, action: Action) -> Gaussian:
    """The sum of a sequence's image."""
    r, s = (sign * components_of(total)[source] for source, sign in action)
    return Gaussian((r + s) // 2, (r - s) // 2)


def _different_sums(conditions: Conditions, every: SumsByNorm, length: int) -> dict[Gaussian, int]:
    """Of the sums that a sequence can have and its own maps relate, the first; with how many it stands for."""
    if (known := conditions.known_sum()) is not None:
        return {known: 1}
    signs, shape = normal_form(conditions, "x", length)
    actions = {m.action for m in Embeddings(shape).maps()}
    left, firsts = signs.transforms(0, max(every, default=0)), {}
    for total in chain(*every.values()):
        if total in left:
            images = {_turned(total, action) for action in actions}
            firsts[total] = len(images)
            left -= images
    return firsts


def _candidates(problem: Problem) -> dict[Sums, int]:
    """Choices of sums, in order, each with how many it stands for. Comparing them all with each other would be slow."""
    every = problem.equation.sums_by_norm()
    try:
        a, b = (_different_sums(conditions, every, problem.length) for conditions in (problem.a, problem.b))
    except Impossible:
        return {}
    tables = [{norm: [z for z in sums if z in own] for norm, sums in every.items()} for own in (a, b)]
    choices = list(islice(problem.sums_among(*tables), MAX_CHOICES + 1))
    if len(choices) > MAX_CHOICES:
        raise QlpError(f'the config leaves over {MAX_CHOICES:,} different choices of sums; state a "sum" for A or B')
    if not problem.equation.counts_one_choice_of_sums:  # with the more symmetric sum first, more cases share a kernel
        choices.sort(key=lambda sums: a[sums[0]] > b[sums[1]])
    return {(x, y): a[x] * b[y] for x, y in choices}


def _sizes(total: Gaussian) -> tuple[int, ...]:
    """What no equivalence changes of a sum."""
    return tuple(sorted((abs(total.re), abs(total.im))))


def cases_of(
    problem: Problem,
    without: Collection[str] = (),
    keep: str | None = None,
    pulse: Callable[[int], object] = lambda _: None,
    entries: int | None = None,
) -> Cases:
    """The cases of a problem, with the named rules switched off, and with the C of any private rule.

    `pulse` is told their number before each is analysed, and may raise to give up. With `entries`, what is sought is
    not the pairs but their compressions to that length, whether or not they can be lifted.
    """
    rules = checked_rules(without)
    try:
        implied = problem if "links" in rules else inherited(problem)
    except Impossible as reason:
        return Cases(problem, rules, (), str(reason), keep)
    return replace(_cases_of(implied, rules, keep, pulse, entries), problem=problem)


def _cases_of(
    problem: Problem, rules: frozenset[str], keep: str | None, pulse: Callable[[int], object], entries: int | None
) -> Cases:
    @cache
    def shape(k: int, total: Gaussian) -> Shape | None:
        both = problem.at_sums((total, total))
        try:
            return normal_form((both.a, both.b)[k], "AB"[k], problem.length)[1]
        except Impossible:
            return None

    @cache
    def embeddings(source: Shape, target: Shape) -> Embeddings:
        return Embeddings(source, target)

    @cache
    def embeds(k: int, total: Gaussian, other: int, wanted: Gaussian, h: int) -> bool:
        source, target = shape(k, total), shape(other, wanted)
        if not source or not target or not keeps_targets(problem, k, other, h):
            return False
        return any(embeddings(source, target).maps(h))

    def first_like(sums: Sums) -> Sums:
        """The earlier case that holds an image of every pair with these sums; if there is none, these sums."""
        alike = by_sizes.setdefault(frozenset(map(_sizes, sums)), [])
        for earlier, swap in product(alike, (0, 1)):
            if all(_sizes(sums[k]) == _sizes(earlier[k ^ swap]) for k in (0, 1)):
                for h in units_modulo(problem.length):
                    if all(embeds(k, sums[k], k ^ swap, earlier[k ^ swap], h) for k in (0, 1)):
                        return earlier
        alike.append(sums)
        return sums

    by_sizes: dict[frozenset[tuple[int, ...]], list[Sums]] = {}
    stands_for: Counter[Sums] = Counter()
    is_hopeless = not entries and problem.equation.obstacle(problem.is_binary)
    for sums, count in ({} if is_hopeless else _candidates(problem)).items():
        if shape(0, sums[0]) and shape(1, sums[1]):
            stands_for[first_like(sums)] += count
    may_alternate = not keep and not entries and "alternation" not in rules  # a private rule may tell the images apart
    leans = lean_lengths(problem) if may_alternate else ()
    examined = []
    for sums in stands_for:
        pulse(len(stands_for))
        examined.append(replace(analyse(problem.at_sums(sums), rules, entries), lean_lengths=leans))
    return Cases(problem, rules, tuple(examined), None if examined else _obstacle(problem), keep, stands_for)


def _contradiction_in(problem: Problem) -> str | None:
    """Why A alone, or B alone, cannot meet its conditions, if it cannot."""
    try:
        for letter, conditions in (("A", problem.a), ("B", problem.b)):
            normal_form(conditions, letter, problem.length)
    except Impossible as reason:
        return str(reason)
    return None


def _obstacle(problem: Problem) -> str:
    """Why no sums are possible: in the equation, the config alone, the sums that it gives, or each that it allows."""
    equation = problem.equation
    if reason := equation.obstacle(problem.is_binary) or _contradiction_in(problem):
        return reason
    choices = list(islice(problem.sums_among(equation.sums_by_norm()), 2))
    if len(choices) > 1:
        return f"of the sums that it allows A and B, no two have norms that add up to {equation.norm_total}"
    if choices:
        a, b = choices[0]
        return _contradiction_in(problem.at_sums((a, b))) or f"its rules do not allow the sums {a} and {b}"
    sums = " and ".join("any" if (total := c.known_sum()) is None else str(total) for c in (problem.a, problem.b))
    return f"the sums of A and B would be {sums}, whose norms do not add up to {equation.norm_total} at this length"
