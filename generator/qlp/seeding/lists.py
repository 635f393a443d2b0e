"""Meet at least one member of each class of seeds, by a short list or a long one; or refuse, if that is hopeless.

A list may meet more than the config allows, since each class is then tested against the config.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qlp.algebra.numbers import is_prime, primitive_root, units_modulo
from qlp.algebra.sequences import Array
from qlp.analysis.normal import Impossible
from qlp.config.problem import Conditions, Link, Problem
from qlp.errors import QlpError, Stopped
from qlp.machine import memory_for_tables
from qlp.seeding.census import Census
from qlp.seeding.resources import Resources
from qlp.seeding.short_lists import short_list
from qlp.words import counted, duration, size

_MOST_SECONDS = 86_400  # a list that would take longer is refused,
_ANNOUNCED_SECONDS = 10  # and one that takes longer than this is announced
_SEED_SECONDS, _LENGTH_SECONDS = 0.005, 0.0002  # to describe one seed on one core; and more for each entry of a lift
_SEED_BYTES, _ENTRY_BYTES = 1000, 160  # to keep one seed, and each of its entries


class _TooLong(QlpError):
    """A list would not end, or not fit in memory."""


def _tied_on_classes(conditions: Conditions, length: int, p: int, order: int) -> Conditions:
    """Conditions whose compressions to p entries include all that these have and that are constant on the classes.

    Such a compression has a lift that is constant on the orbits of a multiplier: lift one entry of each class, and copy
    it. That may break the config's other rules, so those are left out.
    """
    step, members = pow(primitive_root(p), order, p), (p - 1) // order
    h = next(h for h in units_modulo(length) if h % p == step and pow(h, members, length) == 1)
    links = tuple(sorted(Link(h * j % length, j, 0, False) for j in range(length) if j % p))
    seeds = tuple(seed for seed in conditions.seeds if p % len(seed) == 0)
    rules = (f"x[{h}*j] = x[j], where {p} does not divide j",)
    return Conditions(conditions.binary, seeds, links, sum=conditions.known_sum(), rules=rules)


def _problem_to_list(problem: Problem, entries: int, order: int | None) -> Problem:
    """One that has all the wanted seeds, and no condition that a list cannot use."""
    a, b = (
        _tied_on_classes(own, problem.length, entries, order) if order else replace(own, psd=())
        for own in (problem.a, problem.b)
    )
    return replace(problem, a=a, b=b, links=(), written_links=())


class _Listing:
    """Fills one census."""

    def __init__(self, census: Census, order: int | None, resources: Resources) -> None:
        self._census, self._order, self._resources = census, order, resources
        self._bytes_for_a_seed = _SEED_BYTES + _ENTRY_BYTES * census.entries
        self._room = memory_for_tables(resources.memory)

    def _refusal(self, extent: str) -> _TooLong:
        entries, ways = self._census.entries, ["fewer --entries", "a config with rules or seeds"]
        if self._order:
            ways = ["a lower order for --cyclotomic"]
        elif is_prime(entries):
            ways.insert(0, "--cyclotomic E")
        what = f"the list of seeds of {entries} entries at length {self._census.problem.length}"
        return _TooLong(f"{what} is too long: {extent}. Narrow it by {', or by '.join(ways)}")

    def _check_extent(self, seeds: float, seconds: float) -> None:
        seconds += seeds * (_SEED_SECONDS + _LENGTH_SECONDS * self._census.problem.length)
        needed = seeds * self._bytes_for_a_seed
        about = f"about {seeds:.2g} seeds" if seeds >= 1 else "perhaps no seed"
        if seconds > _MOST_SECONDS:
            raise self._refusal(f"{about}, and {duration(seconds)} on {counted(self._resources.jobs, 'core')}")
        if needed > self._room:
            raise self._refusal(f"{about}, which need {size(needed)} where --memory leaves {size(self._room)}")
        if seconds > _ANNOUNCED_SECONDS:
            length = self._census.problem.length
            self._resources.watcher.note(f"length {length}: expecting {about}, in about {duration(seconds)}")

    def _pulse(self) -> None:
        self._resources.control.check()
        count = counted(len(self._census.seeds), "seed")
        self._resources.watcher.doing(f"length {self._census.problem.length}: listing the seeds; {count} so far")

    def _take(self, pulse: Callable[[], object], met: Array) -> None:
        self._census.add(met, pulse)
        if (count := len(self._census.seeds)) * self._bytes_for_a_seed > self._room:
            raise self._refusal(f"its first {count:,} seeds fill the memory")

    def run(self) -> None:
        """If it is stopped, this raises Stopped."""
        control, entries = self._resources.control, self._census.entries
        problem = _problem_to_list(self._census.problem, entries, self._order)
        if problem.equation.norm_total < 0 or problem.equation.psd_total < 0:
            return
        self._pulse()
        if (met := control.wait_for(partial(short_list, problem, entries))) is not None:
            self._take(self._pulse, met)
            return
        from qlp.seeding.long_lists import LongList

        listing = control.wait_for(partial(LongList.of, problem, entries))
        self._check_extent(*control.wait_for(lambda: (listing.size(), listing.seconds(self._resources.jobs))))
        listing.run(partial(self._take, control.check), self._census.seeds, self._resources)


class Lists(NamedTuple):
    """The seeds at several lengths."""

    censuses: list[Census]
    impossible: dict[int, str]  # the lengths at which a sequence alone cannot meet the config, and why
    unlisted: dict[int, str]  # those whose seeds are not all here, and why


def list_seeds(wanted: Collection[tuple[Problem, int]], order: int | None, resources: Resources) -> Lists:
    """For problems of different lengths, each with a number of entries. If every list is refused, this raises that."""
    lists, refusals = Lists([], {}, {}), []
    for problem, entries in wanted:
        try:
            resources.control.check()
            lists.censuses.append(resources.control.wait_for(partial(Census, problem, entries, order)))
            _Listing(lists.censuses[-1], order, resources).run()
        except Impossible as reason:
            lists.impossible[problem.length] = str(reason)
        except Stopped:
            lists.unlisted[problem.length] = "the listing was stopped"
        except _TooLong as refusal:
            lists.unlisted[problem.length] = str(refusal)
            refusals.append(refusal)
    if len(refusals) == len(wanted):
        raise refusals[0]
    return lists
