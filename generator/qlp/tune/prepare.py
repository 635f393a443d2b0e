"""For each case of a problem: choose a ladder by the cost model, compile it, sample it, and schedule it."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from qlp.analysis.case import Analysis
from qlp.analysis.sums import Cases
from qlp.codegen.build import build_together
from qlp.codegen.compiler import CompilerFailed
from qlp.codegen.kernel import Kernel, StopFlag
from qlp.codegen.program import Program
from qlp.codegen.render import render
from qlp.errors import QlpError, expect
from qlp.machine import cores
from qlp.planning.ladders import Ladder, parse_ladder
from qlp.planning.plans import Plan, make_plan
from qlp.tune import times
from qlp.tune.model import best_ladders, cost_model_of
from qlp.tune.sampling import HOPELESS, refined
from qlp.tune.schedule import Schedule, direct_schedule, ladder_schedule
from qlp.tune.widening import widened
from qlp.words import duration

_SAFETY = 5  # a lower bound allows for samples that are this much too high
_SAMPLES = 2e9  # operations, for all the cases together

Ladders = Sequence[Ladder | None]  # for each case that is searched; None is the direct scan


@dataclass(frozen=True)
class Part:
    """One case of a search, ready to run."""

    plan: Plan
    kernel: Kernel
    schedule: Schedule

    @property
    def code(self) -> str:
        """Equal for the parts that share a compiled kernel."""
        return self.kernel.program.common.text


@dataclass(frozen=True)
class Prepared:
    """A search that is ready to run. Its units are those of its parts, one part after the other."""

    parts: tuple[Part, ...]
    memory: int | None = None  # what its times allow for; by default, what a search takes

    @property
    def units(self) -> int:
        """The number of work units."""
        return sum(part.schedule.units for part in self.parts)

    @property
    def batch(self) -> int:
        """How many consecutive units a shard should keep together."""
        return min(part.schedule.batch for part in self.parts)

    @property
    def ladder(self) -> str | None:
        """As `--ladder` takes it; None for the direct scan."""
        ladders = [str(part.plan.ladder) for part in self.parts if part.plan.ladder]
        return ";".join(ladders[: 1 if len(set(ladders)) == 1 else None]) or None

    @cached_property
    def digest(self) -> str:
        """Names the units: equal only when the code, comments and layout aside, and the schedules are."""
        texts = (
            re.sub(r"/\*.*?\*/", "", part.kernel.program.source, flags=re.DOTALL) + part.schedule.digest()
            for part in self.parts
        )
        code = "".join("".join(texts).split())
        private_rule = self.parts[0].plan.keep or ""  # it counts in full
        return hashlib.sha256((code + private_rule).encode()).hexdigest()

    @property
    def is_unsure(self) -> bool:
        """Whether the search may take many times as long as `seconds` says."""
        return any(
            part.schedule.at_least or times.overflows(part.schedule.longest_list, self.memory) for part in self.parts
        )

    def seconds(self, jobs: int) -> float:
        """About how long it takes on so many cores."""
        efforts, kernels = [part.schedule.effort for part in self.parts], len({part.code for part in self.parts})
        return times.seconds(efforts, kernels, max(1, min(jobs, self.units)), self.memory)

    def seconds_to_first_unit(self, jobs: int) -> float:
        """Nearly all of it is for the first table, if there is one."""
        first = self.parts[0].schedule
        return self.seconds(jobs) * first.filling / max(self.units // first.batch, 1)

    def least_seconds(self, jobs: int) -> float:
        """A time that it will not beat: it leaves out all that the samples missed."""
        schedules = [part.schedule for part in self.parts]
        work = sum(s.operations if s.least_operations is None else s.least_operations for s in schedules)
        return times.seconds([times.Effort(work)], 1, jobs) / _SAFETY

    def time_in_words(self, jobs: int) -> str:
        """The estimate, or that it is unsure."""
        if self.is_unsure:
            return f"at least {duration(self.least_seconds(jobs))} (unsure: perhaps {duration(self.seconds(jobs))})"
        return f"about {duration(self.seconds(jobs))}"


def _named_ladders(cases: Sequence[Analysis], text: str) -> list[Ladder]:
    """One ladder for each case, or one for all. A later case that cannot take its letters gets the lengths alone."""
    if ";" in text:
        if len(texts := text.split(";")) != len(cases):
            raise QlpError(f'ladder "{text}": give one ladder, or one for each of the {len(cases)} choices of sums')
        return list(map(parse_ladder, texts, cases))
    ladders = [parse_ladder(text, cases[0])]
    for case in cases[1:]:
        try:
            ladders.append(parse_ladder(text, case))
        except QlpError:
            ladders.append(Ladder.of(ladders[0].lengths))
    return ladders


def ladders_for(cases: Cases, method: str = "auto", ladder: str | None = None) -> Ladders | None:
    """The ladders that these options name; or None, if the cost model is to choose."""
    expect(ladder, str | None, "ladder", 'a text such as "19,38,76s"')
    if method not in ("auto", "direct"):
        raise QlpError(f'there is no method "{method}"; the choices are auto, direct')
    if method == "direct" and ladder:
        raise QlpError("the direct method has no ladder")
    if method == "direct" or cases.reason:
        return [None] * len(cases.searched)
    return _named_ladders(cases.searched, ladder) if ladder else None


def to_search(cases: Cases, method: str = "auto", ladder: str | None = None) -> tuple[Cases, Ladders | None]:
    """The cases to search, and their ladders if those are named. A ladder that suits no wider problem keeps these."""
    if method == "auto" and (wider := widened(cases)) is not cases:
        with suppress(QlpError):
            return wider, ladders_for(wider, method, ladder)
    return cases, ladders_for(cases, method, ladder)


def rendered(cases: Cases, number: int, ladder: Ladder | None, file_name: str | None = "") -> tuple[Plan, Program]:
    """The plan of one case on a ladder, and its C."""
    plan = replace(make_plan(cases.searched[number], ladder), keep=cases.keep)
    return plan, render(plan, number, len(cases.searched), file_name)


def _loaded(plan: Plan, program: Program, stop: StopFlag, whole: bool = False) -> Kernel:
    try:
        return Kernel(program, stop, whole)
    except CompilerFailed as error:
        if not plan.keep or "error" not in error.said:
            raise
        hint = "the private rule does not compile with the rest of the search, which may use one of its names"
        raise QlpError(f"{hint}\n{error.said}") from None


def compiled(cases: Cases, number: int, ladder: Ladder | None, stop: StopFlag) -> tuple[Plan, Kernel]:
    """The plan of one case on a ladder, and its C compiled and loaded."""
    plan, program = rendered(cases, number, ladder)
    return plan, _loaded(plan, program, stop)


def prepare(
    cases: Cases, ladders: Ladders | None, stop: StopFlag, memory: int | None = None, ranks: bool = True
) -> Prepared:
    """The search of a problem that is not ruled out.

    To rank its nodes can take minutes. Without `ranks` it has the same time, but may not have a search's digest.
    """
    chosen = ladders or best_ladders(cases.searched)
    programs = [rendered(cases, number, ladder) for number, ladder in enumerate(chosen)]
    build_together((program for _, program in programs), stop)

    def part(number: int) -> Part:
        plan, program = programs[number]
        kernel = _loaded(plan, program, stop)
        if (ladder := chosen[number]) is None:
            return Part(plan, kernel, direct_schedule(plan))
        model = cost_model_of(cases.searched[number]).rungs(ladder)
        estimate = refined(plan, kernel, model, _SAMPLES / len(chosen), stop)
        return Part(plan, kernel, ladder_schedule(plan, kernel, estimate, stop, ranks))

    with ThreadPoolExecutor(cores()) as pool:
        try:
            return Prepared(tuple(pool.map(part, range(len(chosen)))), memory)
        except KeyboardInterrupt:
            stop.set()
            raise


def with_fastest_code(prepared: Prepared, stop: StopFlag) -> Prepared:
    """The same search, with each kernel that has much to do compiled as a whole."""
    work: defaultdict[str, float] = defaultdict(float)
    for part in prepared.parts:
        work[part.code] += part.schedule.operations

    def pays(part: Part) -> bool:
        return times.WORTH_COMPILING_WHOLE < work[part.code] < HOPELESS

    def fastest(part: Part) -> Part:
        return replace(part, kernel=_loaded(part.plan, part.kernel.program, stop, whole=True)) if pays(part) else part

    build_together((part.kernel.program for part in filter(pays, prepared.parts)), stop, whole=True)
    return replace(prepared, parts=tuple(map(fastest, prepared.parts)))
