"""List the seeds of a problem, or of a family at many lengths, and perhaps lift them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from pathlib import Path

from qlp.algebra.numbers import is_prime
from qlp.algebra.sequences import Array
from qlp.analysis.normal import Impossible
from qlp.config.load import Settings, load_at_lengths, scope_of
from qlp.config.problem import Problem, expect_problem
from qlp.config.toml import at
from qlp.errors import ConfigError, QlpError, Stopped, expect
from qlp.lengths import checked_lengths
from qlp.machine import checked_jobs, memory_for_tables, parse_memory
from qlp.run.control import Control
from qlp.run.driver import Watcher
from qlp.seeding.census import Census
from qlp.seeding.listing import problem_to_list, short_list
from qlp.seeding.patterns import group_by_formula, pattern_of
from qlp.seeding.survey import Survey
from qlp.words import counted, duration, size

_MOST_SECONDS = 86_400  # a list that would take longer is refused
_SEED_SECONDS = 3e-3  # to describe one seed, on one core
_SEED_BYTES, _ENTRY_BYTES = 1000, 160  # to keep one, and each of its entries


class _TooLong(QlpError):
    """A list would not end, or not fit in memory."""


def entries_in(problem: Problem, entries: int | str, order: int | None) -> int:
    """The number of entries that an expression gives. It must suit the length, and the order of the classes."""
    with at("--entries"):
        count = scope_of(problem).value(entries).integer()
        if count < 1 or problem.length % count:
            raise ConfigError(f"{count} does not divide the length {problem.length}")
    if order and not (is_prime(count) and (count - 1) % order == 0):
        raise ConfigError(f"--cyclotomic {order} needs a prime that is 1 modulo {order} for --entries, not {count}")
    return count


@dataclass
class _Lister:
    """Lists the seeds of one problem after another."""

    order: int | None
    control: Control
    watcher: Watcher
    jobs: int
    memory: int | None

    def _refusal(self, census: Census, extent: str) -> _TooLong:
        ways = ["fewer --entries", "a config with rules or seeds"]
        if self.order:
            ways = ["a lower order for --cyclotomic"]
        elif is_prime(census.entries):
            ways.insert(0, "--cyclotomic E")
        what = f"the list of seeds of {census.entries} entries at length {census.problem.length}"
        return _TooLong(f"{what} is too long: {extent}. Narrow it by {', or by '.join(ways)}")

    def _bytes_for(self, census: Census, seeds: float) -> float:
        return seeds * (_SEED_BYTES + _ENTRY_BYTES * census.entries)

    def _pulse(self, census: Census) -> None:
        self.control.check()
        self.watcher.doing(f"length {census.problem.length}: {counted(len(census.seeds), 'seed')} so far")

    def _take(self, census: Census, pulse: Callable[[], object], met: Array) -> int:
        census.add(met, pulse)
        if self._bytes_for(census, len(census.seeds)) > memory_for_tables(self.memory):
            raise self._refusal(census, f"it has over {len(census.seeds):,} seeds, which fill the memory")
        return len(census.seeds)

    def _check_extent(self, census: Census, seeds: float, seconds: float) -> None:
        seconds, needed = seconds + seeds * _SEED_SECONDS, self._bytes_for(census, seeds)
        about = f"about {seeds:.2g} seeds" if seeds >= 1 else "perhaps no seed"
        if seconds > _MOST_SECONDS:
            raise self._refusal(census, f"{about}, and {duration(seconds)} on {counted(self.jobs, 'core')}")
        if needed > (room := memory_for_tables(self.memory)):
            raise self._refusal(census, f"{about}, which need {size(needed)} where --memory leaves {size(room)}")
        if seconds > 10:
            self.watcher.note(f"length {census.problem.length}: expecting {about}, in about {duration(seconds)}")

    def fill(self, census: Census) -> None:
        """If it is stopped, this raises Stopped."""
        problem, entries = problem_to_list(census.problem, census.entries, self.order), census.entries
        if problem.equation.norm_total < 0 or problem.equation.psd_total < 0:
            return
        self.watcher.doing(f"length {problem.length}: listing the seeds of {entries} entries")
        if (met := self.control.wait_for(partial(short_list, problem, entries))) is not None:
            self._take(census, partial(self._pulse, census), met)
            return
        from qlp.seeding.long_lists import LongList

        listing = self.control.wait_for(partial(LongList.of, problem, entries))
        self._check_extent(census, *self.control.wait_for(lambda: (listing.size(), listing.seconds(self.jobs))))
        listing.run(partial(self._take, census, self.control.check), self.control, self.watcher, self.jobs, self.memory)


def _problems(
    problem: Problem | str | Path, lengths: object, settings: Settings | None, paf_sum: int | None
) -> tuple[list[Problem], dict[int, str]]:
    if lengths is not None and not isinstance(problem, Problem):
        return load_at_lengths(problem, checked_lengths(lengths), settings, paf_sum)
    expect_problem(problem)
    if lengths is not None or settings or paf_sum is not None:
        raise TypeError("lengths, settings and paf_sum go with a family's name or path: a Problem has its own")
    assert isinstance(problem, Problem)
    return [problem], {}


def seeds(
    problem: Problem | str | Path,
    entries: int | str,
    *,
    cyclotomic: int | None = None,
    lift: bool = False,
    lengths: int | str | Iterable[int] | None = None,
    settings: Settings | None = None,
    paf_sum: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    memory: int | str | None = None,
    watcher: Watcher | None = None,
) -> Survey:
    """One seed of each class: two compressions to so many entries whose PAFs add up as those of a pair must.

    problem     A Problem. With `lengths`, a family's name or a config's path, which takes `settings` and `paf_sum`.
    entries     A divisor of the length, or an expression in l and the parameters.
    cyclotomic  Only the seeds that are constant on each cyclotomic class of this order.
    lift        Seek pairs above each seed. Without a time limit, a seed gets about ten core-seconds.
    time_limit  For all of it together.

    The other options are those of `search`. Ctrl-C ends it early, with the `ending` "interrupted".
    """
    expect(entries, Integral | str, "entries", 'an integer, or an expression such as "l/2"')
    expect(cyclotomic, Integral | None, "cyclotomic", "an integer")
    if cyclotomic is not None and cyclotomic < 1:
        raise QlpError(f"--cyclotomic must be a positive order, not {cyclotomic}")
    written, order = str(entries).strip(), cyclotomic and int(cyclotomic)
    problems, skipped = _problems(problem, lengths, settings, paf_sum)
    wanted = {}
    for own in problems:
        try:
            wanted[own.length] = own, entries_in(own, written, order)
        except ConfigError as error:
            skipped[own.length] = str(error)
    if not wanted:
        raise ConfigError(f"at length {problems[0].length}: " * (lengths is not None) + skipped[problems[0].length])
    control, watcher = Control(time_limit), watcher or Watcher()
    lister = _Lister(order, control, watcher, checked_jobs(jobs), None if memory is None else parse_memory(memory))
    censuses, groups, unlisted = list[Census](), {}, dict.fromkeys(wanted, "it was stopped")
    with control.catching_interrupts(), suppress(Stopped):
        for length, (own, count) in wanted.items():
            for warning in own.warnings if lengths is not None else ():
                watcher.warn(f"warning: {warning}")
            try:
                censuses.append(control.wait_for(partial(Census, own, count, order)))
                lister.fill(censuses[-1])
            except Impossible as reason:
                watcher.note(f"length {length} has no seed: {reason}")
            except _TooLong as refusal:
                if len(wanted) == 1:
                    raise
                unlisted[length] = str(refusal)
                continue
            del unlisted[length]
        if lengths is not None:
            groups = group_by_formula(censuses, control.check)
        if lift:
            from qlp.seeding.lifting import Session, lift_seeds

            lift_seeds(censuses, Session(control, watcher, lister.jobs, lister.memory))
    return Survey(
        problems[0],
        written,
        order,
        {length: count for length, (_, count) in wanted.items()},
        tuple(seed for census in censuses for seed in sorted(census.seeds.values(), key=lambda seed: seed.rank)),
        None if lengths is None else tuple(pattern_of(*group, written) for group in groups.items()),
        dict(sorted(skipped.items())),
        unlisted,
        control.ending or "finished",
    )
