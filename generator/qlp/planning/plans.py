"""The plan that a ladder makes of an analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qlp.analysis.case import RULES, Analysis, with_whole_rows
from qlp.planning.ladders import Ladder
from qlp.planning.rungs import Rung, build_rung
from qlp.planning.strategies.aims import Aim, can_aim, lone_last
from qlp.planning.strategies.join import JOIN, LEAD
from qlp.planning.strategies.keyed import KeyTable
from qlp.planning.strategies.mates import Mates
from qlp.planning.strategies.planes import Planes
from qlp.planning.strategies.second import SecondCut
from qlp.planning.strategies.stream import Stream


@dataclass(frozen=True, eq=False)
class Plan:
    """How one case of a problem is searched. With no ladder, by the paper's direct scan."""

    analysis: Analysis
    ladder: Ladder | None
    rungs: tuple[Rung, ...] = ()
    aims: tuple[Aim | None, ...] = ()  # for each rung
    mates: Mates | None = None  # for the last rung
    stream: Stream | None = None  # for the rung that streams
    keep: str | None = None  # the C of a private rule
    key_table: KeyTable | None = None  # if the first rung is a keyed stream
    second_cut: SecondCut | None = None  # if a second compression cuts the stream
    planes: Planes | None = None  # if the first rung solves for supports

    def fixed_lags(self, r: int) -> int:
        """At how many lags a lone row's low plane never varies on rung r: the join meets only couples that agree."""
        aim = self.aims[r]
        return len(aim.first) if aim and aim.by_norms else 0

    def most_match_parts(self, r: int) -> int:
        """Into how many parts the matching on rung r can usefully be cut."""
        return self.rungs[r].step.match_parts(self, r)

    def cut_rows(self, r: int) -> Sequence[int]:
        """The lists that can be cut on rung r."""
        return self.rungs[r].step.cut_rows(self, r)

    def lean_lengths(self, r: int) -> tuple[int, ...]:
        """The lengths at which rung r takes the lean of its nodes: none, unless it shows more than the rungs below."""

        def shown(rung: Rung) -> tuple[int, ...]:
            return tuple(m for m in self.analysis.lean_lengths if rung.length % m == 0 and not rung.step.signless)

        return () if r and shown(self.rungs[r - 1]) == shown(self.rungs[r]) else shown(self.rungs[r])

    def acting_rules(self) -> list[str]:
        """The rules that this plan uses, by the names that `--without` takes."""
        analysis, rungs = self.analysis, self.rungs
        sieves = "psd" not in analysis.without and any(rung.frequencies for rung in rungs)
        decimates = any(h not in (1, analysis.problem.length - 1) for h in analysis.units)
        acts = {
            "halves": any(row.is_half for row in analysis.rows),
            "psd": sieves,
            "couples": sieves and len(analysis.rows) > 2,
            "targets": analysis.spectra[0].targets,
            "residues": any(any(rung.fixed) for rung in rungs),
            "row-symmetry": any(len(maps) > 1 for maps in analysis.maps),
            "decimation": decimates or len(analysis.decimations) > 1,
            "exchange": len(analysis.exchanges) > 1,
            "alternation": analysis.lean_lengths,
            "links": analysis.problem.links,
        }
        acts |= {rule: True for r, rung in enumerate(rungs) for rule in rung.step.rules(self, r)}
        return [rule for rule in RULES if acts.get(rule) and rule not in analysis.without]


def adapted(analysis: Analysis, ladder: Ladder) -> tuple[Analysis, Ladder]:
    """The rows and symmetries as the ladder uses them; and the ladder, less the letters that those rows cannot take."""
    first = ladder.steps[0]
    if analysis.has_mates and not ladder.steps[-1].solves:  # only the solver for signs brings mates together
        analysis = with_whole_rows(analysis, "mates")
    if first.aims:  # rows that are no longer split leave nothing to aim at, and the ladder says so
        if not can_aim(analysis):
            return adapted(analysis, Ladder.of(ladder.lengths, LEAD if first.leads else JOIN))
        analysis = lone_last(analysis)
    if first.leads:
        if not analysis.leader:
            return adapted(analysis, Ladder.of(ladder.lengths))
        analysis = replace(analysis, decimations=analysis.decimations[:1])
    return first.adapts(analysis, ladder)


def make_plan(analysis: Analysis, ladder: Ladder | None) -> Plan:
    """The rungs of a ladder, for a case that has not been ruled out."""
    if ladder is None:
        return Plan(analysis, None)
    analysis, ladder = adapted(analysis, ladder)
    rungs: list[Rung] = []
    for length, step in ladder.rungs:
        rungs.append(build_rung(analysis, length, rungs[-1].levels if rungs else (), step))
    plan = Plan(analysis, ladder, tuple(rungs), aims=(None,) * len(rungs))
    for r, step in enumerate(ladder.steps):
        plan = step.with_tables(plan, r)
    return plan
