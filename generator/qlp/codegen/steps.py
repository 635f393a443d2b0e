"""Which of the engine's functions and files climb each rung."""

from typing import NamedTuple

from qlp.planning.plans import Plan
from qlp.planning.strategies.bitmaps import can_use_bitmaps

CORE = ("worker.c", "nodes.c", "pairs.c", "trail.c")
_LIFTS = ("sort.c", "lifts.c")
_JOIN = (*_LIFTS, "lists.c", "meet.c", "strategies/join.c")
_SIGNS, _SUPPORTS = "strategies/signs.c", "strategies/supports.c"
_STREAM = (*_LIFTS, "strategies/sieve.c", "strategies/bitmaps.c", "strategies/sizes.c", "strategies/stream.c")


class StepCode(NamedTuple):
    """The functions of a `Rung`, the files that have them, and any header with more types for its tables."""

    climb: str
    measure: str | None
    enumerate: str | None
    files: tuple[str, ...]
    header: str | None = None


def step_code(plan: Plan, r: int) -> StepCode:
    """The code for rung r."""
    rung = plan.rungs[r]
    if rung.step == "signs" and plan.mates:
        return StepCode("climb_mates", "measure_mates", None, (_SIGNS, "strategies/mates.c"), "strategies/mates.h")
    if rung.step == "signs":
        return StepCode("climb_signs", "measure_signs", None, (_SIGNS,))
    if plan.tabulates(r):
        return StepCode("climb_supports", "measure_supports", "enumerate_lifts", (*_LIFTS, _SUPPORTS))
    if rung.step == "supports":
        return StepCode("climb_join", "measure_join", "enumerate_supports", (*_JOIN, _SUPPORTS))
    if rung.step == "stream":
        way = "enumerate_bitmaps" if can_use_bitmaps(plan.analysis, rung) else "enumerate_stream"
        return StepCode("climb_stream", "measure_stream", way, _STREAM, "strategies/stream.h")
    if rung.step == "keyed":
        files = (*_STREAM, "strategies/signings.c", "strategies/keyed.c")
        return StepCode("climb_keyed", None, "enumerate_keyed", files, "strategies/keyed.h")
    if plan.aims[r]:
        return StepCode(
            "climb_join", "measure_aims", "enumerate_aims", (*_JOIN, "strategies/aims.c"), "strategies/aims.h"
        )
    return StepCode("climb_join", "measure_join", "enumerate_lifts", _JOIN)
