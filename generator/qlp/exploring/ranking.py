"""What a family is worth: its chance of a pair for each core-hour."""

from dataclasses import replace

from qlp.analysis.expected import expectation, orbits_at
from qlp.analysis.sums import Cases, cases_of
from qlp.codegen.kernel import StopFlag
from qlp.config.load import parse_config
from qlp.config.problem import Problem
from qlp.exploring.record import Record
from qlp.planning.ladders import is_small
from qlp.run.provenance import provenance_of
from qlp.tune.model import rough_efforts
from qlp.tune.prepare import Prepared, prepare
from qlp.tune.times import seconds
from qlp.version import VERSION
from qlp.words import rounded

LEAST_SECONDS = 1.0  # to compile, search and audit the smallest family
_LEAST_PART = 600.0  # seconds: a shorter part of a search may be all table, and find nothing
_UNKNOWN_CHANCE = 1e-6
_UNSURE = 3  # an unsure estimate is taken to be low by this factor
_WORTH_A_SEARCH = 1e-24  # a chance of 0 is still a guess: such families come last, the cheapest first


def problem_of(record: Record) -> Problem:
    """The family's search."""
    return parse_config(record.config, name="family", paf_sum=record.paf_sum)


def modelled_seconds(cases: Cases, memory: int | None = None) -> float:
    """The time on one core by the cost model alone, which compiles nothing."""
    efforts = rough_efforts([case for case in cases.searched if not is_small(case)])
    return rounded(seconds(efforts, max(len(efforts), 1), 1, memory))


def _ruled_out(record: Record, cases: Cases) -> Record:
    known = replace(record, state="empty", complete=True, share=1.0, estimate="measured", estimated_seconds=0.0)
    return replace(known, reason=cases.reason, provenance=dict(provenance_of(cases)))


def assessed(record: Record, memory: int | None = None, problem: Problem | None = None) -> Record:
    """The record with what to expect and the model's time; or as empty, if the family is ruled out."""
    cases, record = cases_of(problem or problem_of(record)), replace(record, assessed_by=VERSION)
    if expected := expectation(cases):
        chance = rounded(expected.chance)
        record = replace(record, expected_pairs=rounded(expected.pairs), own_chance=chance, chance=chance)
    if cases.reason:
        return _ruled_out(record, cases)
    return replace(record, estimated_seconds=modelled_seconds(cases, memory), estimate="rough")


def sampled(record: Record, stop: StopFlag, memory: int | None = None) -> tuple[Record, Prepared]:
    """The record with the time that `qlp plan` gives, unless it has a measured one; and the prepared search."""
    prepared = prepare(cases_of(problem_of(record)), None, stop, memory, ranks=False)
    if record.estimate != "measured":
        record = replace(record, estimated_seconds=rounded(prepared.seconds(1)))
        record = replace(record, estimate="unsure" if prepared.is_unsure else "sampled")
    return record, prepared


def seconds_to_a_pair(chance: float, time: float) -> float:
    """A search that should have many orbits of pairs is needed only up to the first of them."""
    return time / max(orbits_at(chance), 1)


def worth_of(chance: float | None, time: float) -> float:
    """The chance for each core-hour. Part of a search has as much of the chance as of the time."""
    chance = _UNKNOWN_CHANCE if chance is None else max(chance, _WORTH_A_SEARCH)
    time = min(time, max(seconds_to_a_pair(chance, time), _LEAST_PART))
    return chance * 3600 / max(time, LEAST_SECONDS)


def worth(record: Record) -> float:
    """That of a family's search."""
    return worth_of(record.chance, record.estimated_seconds * (_UNSURE if record.estimate == "unsure" else 1))
