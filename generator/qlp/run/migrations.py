"""What run files of earlier releases mean today. `migrated` is applied once, as a file is read.

CHANGELOG.md tells users what to do about each.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qlp.algebra.numbers import ONE, ZERO, Gaussian
from qlp.analysis.sums import cases_of
from qlp.config.load import bare_config, parse_config, with_stated_sums
from qlp.config.problem import Problem, Sums
from qlp.config.signs import linked_signs
from qlp.run.result import Provenance

if TYPE_CHECKING:
    from qlp.run.stored import Stored, StoredPlan

# ---- Format 1 has no provenance, and its searches assumed one choice of sums where the config gave none ----


def _assumed_sums(problem: Problem) -> Sums:
    """1 and 1 for odd l; else 0 and 1+i, exchanged if A's sum could not be 0 or B's had to be."""
    known, defaults = [problem.a.known_sum(), problem.b.known_sum()], [ONE, ONE]
    if problem.length % 2 == 0:
        norms = [
            {z.norm for z in linked_signs(conditions, problem.length).transforms(0, 2)}
            if total is None
            else {total.norm}
            for conditions, total in zip((problem.a, problem.b), known, strict=True)
        ]
        defaults = [Gaussian(1, 1), ZERO] if 0 not in norms[0] or norms[1] == {0} else [ZERO, Gaussian(1, 1)]
    first, second = (default if total is None else total for total, default in zip(known, defaults, strict=True))
    return first, second


def _narrower_sums(problem: Problem) -> Sums | None:
    """The sums that format 1 assumed, if a search at them covers less than the problem."""
    sums = _assumed_sums(problem)
    return None if all(case.sums == sums for case in cases_of(problem).searched) else sums


def asks_for_what_was_assumed(problem: Problem, stored: Stored) -> bool:
    """Whether the problem asks for just what a run of format 1 searched."""
    if stored.format > 1:
        return False
    own, theirs = (each.at_sums(_assumed_sums(each)) for each in (problem, stored.problem))
    return own.is_same_as(theirs) and not _narrower_sums(problem)


def _as_searched(stored: Stored) -> Stored:
    """The run as a search of what it really covered.

    Once a later release has gone on with the file, it is the whole problem's, and narrower plans do not count.
    """
    old = [plan for plan in stored.plans if not plan.provenance]
    narrower = _narrower_sums(stored.problem) if old or stored.format == 1 else None
    if narrower and stored.format > 1:
        return replace(stored, plans=[plan for plan in stored.plans if plan.provenance])
    if narrower:
        stored = replace(stored, problem=with_stated_sums(stored.problem, narrower), wider=stored.problem)
    for plan in old:
        plan.provenance = Provenance(
            version="0.1.0",
            config=bare_config(stored.problem),
            sums=[[str(total) for total in _assumed_sums(stored.problem)]],
            ladder=plan.ladder or None,
            plan=plan.digest,
            compiler=None,
            without=None,
        )
    return replace(stored, assumed_sums=narrower)


# ---- Two faults could lose classes ----


def doubt_of_stream(provenance: Mapping[str, Any] | None, first_rungs: Sequence[int] = ()) -> str | None:
    """If the search streamed above the rung from which its units start, in some case. Unknown rungs count as 0.

    In release 0.2.0 the cuts of a stream went by role, and the states of a node chose the roles. Nodes that a unit
    finds for itself hold other states when a lower list overflows, so sibling units could cut different rows. A unit
    that was split cuts rows that its schedule does not, and leaves no trace. So the cuts cannot clear a search.
    """
    if not provenance or provenance.get("version") != "0.2.0":
        return None
    ladders = str(provenance.get("ladder") or "").split(";")
    starts = first_rungs or [0] * len(ladders)
    if len(ladders) == 1:  # one ladder stands for all cases
        ladders *= len(starts)
    above = (ladder.split(",")[start + 1 :] for ladder, start in zip(ladders, starts, strict=False))
    is_hit = any("b" in rung for rungs in above for rung in rungs)
    return "release 0.2.0 could lose classes on this ladder when memory ran short" if is_hit else None


def _doubt_of_mates(provenance: Provenance | None) -> str | None:
    """If the search solved for the signs of two mates with another row between them, which spoilt its equations."""
    if not provenance or provenance["version"] not in ("0.1.0", "0.2.0") or "s" not in (provenance["ladder"] or ""):
        return None
    for case in cases_of(parse_config(provenance["config"]), provenance["without"] or ()).searched:
        if all(row.kind.mated for row in case.rows) and case.rows[0].sequence != case.rows[1].sequence:
            return f"release {provenance['version']} could lose classes of this config on its last rung"
    return None


def _doubt(plan: StoredPlan) -> str | None:
    first_rungs = [schedule.rung for schedule in plan.schedules]
    return doubt_of_stream(plan.provenance, first_rungs) or _doubt_of_mates(plan.provenance)


def migrated(stored: Stored) -> Stored:
    """The run as today's release would have stored it."""
    stored = _as_searched(stored)
    return replace(stored, plans=[replace(plan, doubt=_doubt(plan)) for plan in stored.plans])
