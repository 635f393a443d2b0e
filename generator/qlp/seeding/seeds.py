"""List the seeds of a problem, or of a family at many lengths, and perhaps lift them."""

from collections.abc import Iterable
from numbers import Integral
from pathlib import Path

from qlp.algebra.numbers import is_prime
from qlp.config.load import Settings, load_at_lengths, scope_of
from qlp.config.problem import Problem, expect_problem
from qlp.config.toml import at
from qlp.errors import ConfigError, QlpError, Stopped, expect
from qlp.files import printable
from qlp.lengths import checked_lengths
from qlp.machine import checked_jobs, parse_memory
from qlp.run.control import Control
from qlp.run.driver import Watcher
from qlp.seeding.census import Census
from qlp.seeding.lists import list_seeds
from qlp.seeding.patterns import group_by_formula, pattern_of
from qlp.seeding.resources import Resources
from qlp.seeding.survey import Survey


def _entries_in(problem: Problem, entries: int | str, order: int | None) -> int:
    """The number of entries that an expression gives. It must suit the length, and the order of the classes."""
    with at("--entries"):
        count = scope_of(problem).value(entries).integer()
        if count < 1 or problem.length % count:
            raise ConfigError(f"{count} does not divide the length {problem.length}")
    if order and not (is_prime(count) and (count - 1) % order == 0):
        prime = {1: "a prime", 2: "an odd prime"}.get(order, f"a prime that is 1 modulo {order}")
        raise ConfigError(f"--cyclotomic {order} needs {prime} for --entries, and {count} is not one")
    return count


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


def _lift(censuses: list[Census], resources: Resources) -> None:
    """An error, such as a lack of memory, does not cost the searches that came before it."""
    from qlp.seeding.lifting import lift_seeds

    try:
        lift_seeds(censuses, resources)
    except Stopped:
        return
    except QlpError as error:
        if not any(seed.searches for census in censuses for seed in census.seeds.values()):
            raise
        resources.watcher.warn(f"the lifting was given up: {error}")
        resources.control.stop("unfinished")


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
            wanted[own.length] = own, _entries_in(own, written, order)
        except ConfigError as error:
            skipped[own.length] = str(error)
    if not wanted:
        raise ConfigError(f"at length {problems[0].length}: " * (lengths is not None) + skipped[problems[0].length])
    control, watcher = Control(time_limit), watcher or Watcher()
    resources = Resources(control, watcher, checked_jobs(jobs), None if memory is None else parse_memory(memory))
    for own, _ in wanted.values() if lengths is not None else ():
        for warning in own.warnings:
            watcher.warn(f"warning: {printable(own.name)}: {warning}")
    with control.catching_interrupts():
        censuses, impossible, unlisted = list_seeds(wanted.values(), order, resources)
        groups = {} if lengths is None else group_by_formula(censuses, control, watcher)
        if lift and not control.ending:
            _lift(censuses, resources)
    return Survey(
        next(iter(wanted.values()))[0],
        written,
        order,
        {length: count for length, (_, count) in wanted.items()},
        tuple(seed for census in censuses for seed in sorted(census.seeds.values(), key=lambda seed: seed.rank)),
        None if lengths is None else tuple(pattern_of(*group, written) for group in groups.items()),
        dict(sorted(skipped.items())),
        impossible,
        unlisted,
        control.ending or "finished",
    )
