"""What `seeds` has found, and how that is shown."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qlp.algebra.equation import pair_name
from qlp.algebra.sequences import Pair
from qlp.config.load import bare_config
from qlp.config.problem import Problem
from qlp.files import printable
from qlp.run.checkpoint import name_for
from qlp.run.result import Ending, counted_states
from qlp.seeding.patterns import Pattern
from qlp.seeding.seed import Seed
from qlp.tables import as_html
from qlp.version import VERSION
from qlp.words import counted, duration

COLUMNS = ("", "length", "lifts", "state", "seed")
_ROWS_IN_A_NOTEBOOK = 50
_MODULI, _EVIDENCE = (4, 3, 8, 12), 3  # a pattern at so many lengths may be seen to keep to one residue class


def outcome_of(seed: Seed) -> str:
    """What is known of its lifts, in words that hold of other seeds too."""
    if seed.reason:
        return f"ruled out: {seed.reason}"
    if seed.searched_whole:
        return f"{'pairs' if seed.solutions else 'no pair'}, by a whole search"
    if seed.solutions:
        return f"pairs, with {seed.assumption}" if seed.assumption else "pairs, by part of a whole search"
    if seed.state == "partial":
        return "open: no pair in the part that was covered"
    return "not searched" if seed.estimated_seconds is None else "open: no search of it was short enough"


def _remark(seed: Seed) -> str:
    """The same, with the counts of this one."""
    if seed.solutions:
        return outcome_of(seed).replace("pairs", counted(len(seed.solutions), "class"), 1)
    if seed.estimated_seconds and seed.state != "empty":
        tried = seed.ruled_out + sum(own.complete for own in seed.searches)
        whole = f"all its lifts would take roughly {duration(seed.estimated_seconds)} on one core"
        return f"no pair under {counted(tried, 'assumption')}; {whole}" if tried else whole
    return "" if seed.state == "not searched" else outcome_of(seed)


def row_of(number: int, seed: Seed) -> tuple[str, ...]:
    """Under `COLUMNS`."""
    lifts = f"{'' if seed.lifts_are_exact else '~'}2^{seed.lifts:.1f}"
    members = f"one of {seed.members:,} members that the config tells apart" * (seed.members > 1)
    words = filter(None, ["A = {}   B = {}".format(*seed.texts), _remark(seed), members])
    return str(number), str(seed.length), lifts, seed.state, "   ".join(words)


def _states(seeds: Iterable[Seed]) -> list[str]:
    return counted_states(seed.state for seed in seeds)


@dataclass(frozen=True, repr=False)
class Survey:
    """One seed of each class, by length. Those with formulas come first, and then those with the fewest lifts."""

    problem: Problem  # at the first length
    entries: str  # as it was asked for
    cyclotomic: int | None
    lengths: dict[int, int]  # with the number of entries at each
    seeds: tuple[Seed, ...]
    formulas: tuple[Pattern, ...] | None  # of a family: every formula that names a seed, the most widely held first
    skipped: dict[int, str]  # the lengths that do not fit, and why
    impossible: dict[int, str]  # those at which a sequence alone cannot meet the config, and why
    unlisted: dict[int, str]  # those whose seeds are not all here, and why
    ending: Ending

    @property
    def paf_sum(self) -> int:
        """What the PAFs of the pairs add up to."""
        return self.problem.paf_sum

    @property
    def complete(self) -> bool:
        """Whether the list of seeds is whole. It says nothing of their lifts."""
        return not self.unlisted

    @property
    def patterns(self) -> list[Pattern]:
        """The formulas that hold at two lengths or more."""
        return [own for own in self.formulas or () if len(own.seeds) > 1]

    @property
    def solutions(self) -> list[Pair]:
        """One pair of each class that was found."""
        return list(dict.fromkeys(pair for seed in self.seeds for pair in seed.solutions))

    @property
    def untested(self) -> list[str]:
        """The conditions that only a lift is checked against, so that a listed seed may not meet them."""
        problem, entries = self.problem, self.lengths[self.problem.length]
        frequencies = [frequency for frequency, _ in problem.a.psd + problem.b.psd]
        conditions = {
            "links": problem.links,
            "unknowns that A and B share": problem.a.unknowns() & problem.b.unknowns(),
            "PSD targets at other frequencies": any(f * entries % problem.length for f in frequencies),
            "seeds of other lengths": not all(seed.lifts_are_exact for seed in self.seeds),
        }
        return [words for words, is_there in conditions.items() if is_there]

    @property
    def digest(self) -> str:
        """Equal when the same list was asked for."""
        return name_for("seeds", self.problem.length, (self.problem.statement, self.lengths, self.cyclotomic))

    def facts(self) -> dict[str, Any]:
        """Its JSON, but for the seeds."""
        facts: dict[str, Any] = {
            "paf_sum": self.paf_sum,
            "entries": self.entries,
            "cyclotomic": self.cyclotomic,
            "complete": self.complete,
            "untested": self.untested,
            "provenance": {"version": VERSION, "config": bare_config(self.problem), "list": self.digest},
        }
        for key, reasons in (("skipped", self.skipped), ("impossible", self.impossible), ("unlisted", self.unlisted)):
            facts[key] = [{"length": length, "reason": reason} for length, reason in reasons.items()]
        return facts if self.formulas is None else facts | {"patterns": [own.fields() for own in self.patterns]}

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        return self.facts() | {"seeds": [seed.fields() for seed in self.seeds]}

    @property
    def title(self) -> str:
        """What was listed."""
        classes = {None: "", 2: ", constant on the squares and on the rest"}.get(
            self.cyclotomic, f", constant on the cyclotomic classes of order {self.cyclotomic}"
        )
        where = f"length {self.problem.length}" if self.formulas is None else counted(len(self.lengths), "length")
        pairs = pair_name(self.paf_sum, self.problem.is_binary, plural=True)
        entries, name = printable(self.entries), printable(self.problem.name)
        noun = "entry" if entries == "1" else "entries"
        return f"Seeds of {entries} {noun}{classes}, for {pairs}: {name}, at {where}"

    def _where_it_holds(self, pattern: Pattern) -> str:
        listed = {length: p for length, p in self.lengths.items() if length not in self.unlisted}
        holding = set(pattern.lengths())
        if holding >= listed.keys():
            return "at every length"
        for modulus in _MODULI if len(holding) >= _EVIDENCE else ():
            residue = self.lengths[min(holding)] % modulus
            if holding == {length for length, p in listed.items() if p % modulus == residue}:
                return f"at every length where p is {residue} modulo {modulus}"
        return f"at {len(holding)} of the lengths"

    def _at(self, seeds: Sequence[Seed]) -> str:
        if len(set(self.lengths.values())) < len(self.lengths):
            return "l = " + ", ".join(str(seed.length) for seed in seeds)
        return "p = " + ", ".join(str(len(seed.a)) for seed in seeds)

    def pattern_lines(self) -> Iterator[str]:
        """Each pattern, with what is known of its lifts."""
        for number, pattern in enumerate(self.patterns, 1):
            yield "{}. A = {A}   B = {B}   {}".format(number, self._where_it_holds(pattern), **pattern.formula)
            alike = defaultdict(list)
            for seed in sorted(pattern.seeds, key=lambda seed: (not seed.solutions, seed.state != "empty")):
                alike[re.sub(r"\d+", "", seed.reason) if seed.reason else outcome_of(seed)].append(seed)
            for first, *others in alike.values():
                outcome = outcome_of(first)
                if first.reason and others:
                    outcome = f"ruled out, as at {self._at([first])}, where {first.reason}"
                yield f"     {self._at([first, *others])}: {outcome}"

    def rows(self, every: bool = False) -> list[tuple[str, ...]]:
        """Under `COLUMNS`. Where there are patterns, only the other seeds that have pairs, unless all are asked for."""
        in_patterns = {seed for pattern in self.patterns for seed in pattern.seeds}
        return [
            row_of(number, seed)
            for number, seed in enumerate(self.seeds, 1)
            if every or not in_patterns or (seed.solutions and seed not in in_patterns)
        ]

    def remarks(self, every: bool = False) -> Iterator[str]:
        """What the patterns and those rows leave out."""
        in_patterns = {seed for pattern in self.patterns for seed in pattern.seeds}
        if in_patterns and not every and (rest := [s for s in self.seeds if not s.solutions and s not in in_patterns]):
            yield f"In no pattern, and not shown: {', '.join(_states(rest))}. --all lists them."
        if self.untested:
            yield f"Tested in each pair, but not by the list: the config's {'; its '.join(self.untested)}."
        for reason, lengths in _by_reason(self.impossible).items():
            yield f"No seed at length {', '.join(map(str, lengths))}: {reason}."
        for reason, lengths in _by_reason(self.unlisted).items():
            yield f"Not all seeds are listed at length {', '.join(map(str, lengths))}: {reason}."
        if self.skipped:
            length, reason = next(iter(self.skipped.items()))
            yield f"Skipped {counted(len(self.skipped), 'length')} that did not fit. At {length}: {printable(reason)}."

    def __repr__(self) -> str:
        patterns = [] if self.formulas is None else [counted(len(self.patterns), "pattern")]
        state = "the list is complete" if self.complete else "the list is not complete"
        seeds = ", ".join([counted(len(self.seeds), "seed"), *patterns])
        return f"{seeds}; {state}" + f"; {', '.join(_states(self.seeds))}" * bool(self.seeds)

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        rows = [row_of(number, seed) for number, seed in enumerate(self.seeds[:_ROWS_IN_A_NOTEBOOK], 1)]
        more = [f"and {len(self.seeds) - len(rows):,} more in .seeds"] * (len(self.seeds) > len(rows))
        notes = [*more, *self.pattern_lines(), *self.remarks(every=True), f"{self.title}: {self!r}"]
        return as_html(COLUMNS, rows, notes)


def _by_reason(reasons: dict[int, str]) -> dict[str, list[int]]:
    lengths = defaultdict(list)
    for length, reason in reasons.items():
        lengths[reason].append(length)
    return lengths
