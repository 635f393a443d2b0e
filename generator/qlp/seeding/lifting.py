"""Seek pairs above seeds: among all their lifts where that is cheap, and else under added rules, best first."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from typing import Any

from qlp.algebra.equivalence import orbits_of_classes
from qlp.algebra.sequences import Pair
from qlp.algebra.structure import Rule, closure
from qlp.analysis.expected import expectation
from qlp.analysis.sums import cases_of
from qlp.config.load import parse_config
from qlp.config.members import Members
from qlp.exploring.ranking import modelled_seconds, seconds_to_a_pair, worth_of
from qlp.run.driver import Watcher
from qlp.run.result import Result
from qlp.run.search import search_until_interrupted
from qlp.seeding.assumptions import assumptions_for, in_words
from qlp.seeding.census import Census
from qlp.seeding.classes import Compressions
from qlp.seeding.configs import NO_RULES, Rules
from qlp.seeding.resources import Resources
from qlp.seeding.seed import Attempt, Seed
from qlp.tune.prepare import Prepared, prepare
from qlp.words import duration, rounded

USUAL_SECONDS = 10.0  # on one core: what a seed gets if there is no time limit
_LEAST_SECONDS = 2.0  # however many seeds share a time limit
_GROWTH = 3  # each round under a time limit gives a seed so many times as long as the last
_LONG_SECONDS = 20.0  # a longer search keeps a checkpoint, so that a later round or command goes on with it
_MODEL_ERROR = 30  # a search that the model puts at so many times the time left is still worth sampling
_DOUBTFUL_CHANCE = 0.5  # the most for a search that has had time to find a pair, and has none
_PAIRS_AT_ONCE = 1024


@dataclass
class _Search:
    """One that is left to do. It may take a config for each of several members."""

    rules: Rules
    configs: list[str]
    chance: float | None
    seconds: float  # on one core
    reason: str | None = None  # why it has no config: they are all ruled out
    is_sampled: bool = False  # else its time is the cost model's alone

    @property
    def seconds_needed(self) -> float:
        """To find a pair, or else to end."""
        return seconds_to_a_pair(self.chance or 0, self.seconds)


class _TooLong(Exception):
    """The samples of a search show that it would take so many core-seconds."""


class _Gate(Watcher):
    """Turns a search back before it begins, if the model was far too hopeful of it. Else it passes on the progress."""

    def __init__(self, most: float, watcher: Watcher) -> None:
        self._most, self._watcher = most, watcher

    def started(self, prepared: Prepared, jobs: int) -> None:
        if (seconds := prepared.seconds(1)) > self._most and not prepared.is_unsure:
            raise _TooLong(seconds)
        self._watcher.started(prepared, jobs)

    def advanced(self, share: float) -> None:
        self._watcher.advanced(share)

    def progress(self, done: int, units: int, classes: int) -> None:
        self._watcher.progress(done, units, classes)


@lru_cache(1024)
def _group(rules: tuple[Rule, ...], length: int) -> frozenset[Rule]:
    return closure(rules, length)


def _core_seconds() -> float:
    """Those of this process, and of the compilers that it has run."""
    return sum(os.times()[:4])


def _assessed(rules: Rules, configs: list[str], memory: int | None) -> _Search:
    """By the first config that is not ruled out. If all are, it has none."""
    reasons = []
    for number, config in enumerate(configs):
        cases = cases_of(parse_config(config))
        reasons.append(cases.why_empty)
        if cases.searched:
            expected, left = expectation(cases), configs[number:]
            seconds = len(left) * modelled_seconds(cases, memory)
            return _Search(rules, left, expected.chance if expected else None, seconds)
    return _Search(rules, [], 0, 0, reasons[0])


class _Lifter:
    """The searches above one seed. It keeps their outcomes in the census."""

    def __init__(self, census: Census, name: Compressions, resources: Resources) -> None:
        self._census, self._name, self._resources = census, name, resources
        self._whole: _Search | None = None
        self._left: list[_Search] = []  # under added rules
        self._unranked: Iterator[Rules] | None = self._assumptions()
        self._empty: list[Rules] = []  # those under which there is no pair

    @property
    def seed(self) -> Seed:
        return self._census.seeds[self._name]

    @property
    def is_open(self) -> bool:
        return self.seed.state in ("not searched", "partial")

    def _update(self, **changes: Any) -> None:
        self._census.seeds[self._name] = replace(self.seed, **changes)

    def _assumptions(self) -> Iterator[Rules]:
        yield from assumptions_for(self.seed.problem, (self.seed.a, self.seed.b))

    def _search_of_all(self) -> _Search:
        """That of each member, or of the class without the config's conditions: whichever is quicker."""
        ways = [self.seed.configs]
        if self.seed.members > 1:
            ways.append(list(self._census.wider.configs_of(self._name)))
        searches = (_assessed(NO_RULES, configs, self._resources.memory) for configs in ways)
        return min(searches, key=lambda own: own.seconds)

    def _implies(self, rules: Rules, wider: Rules) -> bool:
        """Whether a pair that obeys the first obeys the second."""
        return all(_group(own, self.seed.length).issuperset(other) for own, other in zip(rules, wider, strict=True))

    def _is_known_to_be_empty(self, rules: Rules) -> bool:
        return any(self._implies(rules, wider) for wider in self._empty)

    def _rank_next(self) -> None:
        seed = self.seed
        if not self._unranked or not (rules := next(self._unranked, None)):
            self._unranked = None
        elif not self._is_known_to_be_empty(rules):
            config = seed.writer.of_seed((seed.a, seed.b), seed.formulas, rules)
            if (search := _assessed(rules, [config], self._resources.memory)).configs:
                self._left.append(search)
            else:
                self._empty.append(rules)
                self._update(ruled_out=seed.ruled_out + 1)

    def _meeting_the_config(self, pairs: list[Pair]) -> Iterator[Pair]:
        """Of each class that has any, the least pair that meets the problem. A seed's config may allow more."""
        problem = self._census.problem
        members = Members(problem)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            classes = orbits_of_classes(pairs[start : start + _PAIRS_AT_ONCE], problem.paf_sum, problem.is_binary)
            yield from (summary[0] for summary in members.summaries(classes) if summary)

    def _keep(self, search: _Search, result: Result) -> None:
        config, pairs = search.configs[0], list(self._meeting_the_config(result.solutions))
        if pairs and not self.seed.solutions:
            self._resources.watcher.note(f"length {self.seed.length}: found {pairs[0].a} {pairs[0].b}")
        earlier = (own for own in self.seed.searches if own.config != config)
        attempt = Attempt(in_words(search.rules, self.seed.length), config, result.complete, len(pairs))
        self._update(searches=(*earlier, attempt), solutions=tuple(sorted({*self.seed.solutions, *pairs})))
        if result.complete:
            del search.configs[0]
        if not search.configs and search is self._whole:
            self._update(searched_whole=True)
        elif not search.configs:
            self._empty.append(search.rules)

    def _run(self, search: _Search, seconds: float) -> None:
        """Run its next config: to the end if there is time for that, and else until it has a pair."""
        control, watcher, jobs, memory = self._resources
        if search.seconds > _LONG_SECONDS:
            assumption = in_words(search.rules, self.seed.length) or "all its lifts"
            watcher.note(f"length {self.seed.length}: trying {assumption}")
        try:
            result = search_until_interrupted(
                parse_config(search.configs[0], name="seed"),
                first=search.seconds > seconds,
                patience=seconds,
                checkpoint=search.seconds > _LONG_SECONDS,
                time_limit=control.seconds_left(),
                jobs=jobs,
                memory=memory,
                watcher=_Gate(_GROWTH * seconds * search.seconds / search.seconds_needed, watcher),
            )
        except _TooLong as error:
            search.seconds = len(search.configs) * error.args[0]
            return
        finally:
            search.is_sampled = True
        self._keep(search, result)
        if not result.complete:  # the time was too low, or the chance too high
            measured = result.core_seconds / result.gained if result.gained else 0
            search.seconds = max(measured, search.seconds, _GROWTH * seconds)
            search.chance = min(search.chance or 0, _DOUBTFUL_CHANCE)
        if result.ending == "interrupted":
            control.stop("interrupted")
        control.check()

    def _sample(self, search: _Search) -> None:
        control, memory = self._resources.control, self._resources.memory
        cases = cases_of(parse_config(search.configs[0]))
        prepared = control.wait_for(lambda: prepare(cases, None, control.flag, memory, ranks=False))
        search.seconds, search.is_sampled = len(search.configs) * prepared.seconds(1), True
        if search is self._whole:
            self._update(estimated_seconds=rounded(search.seconds))

    def _symmetries(self, search: _Search) -> int:
        return sum(len(_group(own, self.seed.length)) for own in search.rules)

    def _best_within(self, searches: Sequence[_Search], seconds: float) -> _Search | None:
        """That with the most chance for its time; or one that assumes less, and takes hardly longer."""
        affordable = [own for own in searches if own.configs and own.seconds_needed <= seconds]
        if not (best := max(affordable, key=lambda own: worth_of(own.chance, own.seconds), default=None)):
            return None
        quick = (own for own in affordable if own.seconds <= min(_GROWTH * best.seconds, seconds))
        wider = [own for own in quick if self._implies(best.rules, own.rules)]
        return min(wider, key=self._symmetries, default=best)

    def promise(self, seconds: float) -> float:
        """The chance for each core-hour of its best search within so many seconds, of those that are ranked."""
        best = self._best_within([*filter(None, [self._whole]), *self._left], seconds)
        return worth_of(best.chance, best.seconds) if best else 0

    def work(self, seconds: float) -> None:
        """Spend about so many core-seconds. Ranking the assumptions gets at most half."""
        control = self._resources.control
        whole = self._whole = self._whole or control.wait_for(self._search_of_all)
        while whole.configs and whole.seconds <= seconds:
            self._run(whole, seconds)
        self._update(reason=whole.reason, estimated_seconds=rounded(whole.seconds))
        end = _core_seconds() + seconds
        while self.is_open and self._unranked and _core_seconds() < end - seconds / 2:
            control.check()
            control.wait_for(self._rank_next)
        while self.is_open and (left := end - _core_seconds()) > 0:
            searches = [own for own in (whole, *self._left) if not self._is_known_to_be_empty(own.rules)]
            if best := self._best_within(searches, left):
                self._run(best, left)
            elif best := self._best_within([own for own in searches if not own.is_sampled], _MODEL_ERROR * left):
                self._sample(best)
            else:
                return


def lift_seeds(censuses: Sequence[Census], resources: Resources) -> None:
    """Those with the fewest lifts come first.

    Under a time limit, those that stay open then get ever longer rounds, the most promising first.
    """
    control, watcher, jobs, _ = resources
    lifters = [_Lifter(census, name, resources) for census in censuses for name in census.seeds]
    lifters = sorted((own for own in lifters if own.is_open), key=lambda own: own.seed.lifts)
    seconds = min(max(control.seconds_left() * jobs / max(len(lifters), 1), _LEAST_SECONDS), USUAL_SECONDS)
    while lifters:
        for number, lifter in enumerate(lifters, 1):
            control.check()
            which = f"seed {number:,} of {len(lifters):,}, at length {lifter.seed.length}"
            watcher.doing(f"lifting {which}; each gets about {duration(seconds)} of one core")
            lifter.work(min(seconds, control.seconds_left() * jobs))
        if control.seconds_left() == inf or seconds >= control.seconds_left() * jobs:
            return
        seconds *= _GROWTH
        lifters = sorted((own for own in lifters if own.is_open), key=lambda own: -own.promise(seconds))
