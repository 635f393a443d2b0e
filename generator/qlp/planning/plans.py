"""The plan that a ladder makes of an analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from qlp.analysis.case import RULES, Analysis, analyse
from qlp.constants import MAX_CUT
from qlp.planning.ladders import Ladder
from qlp.planning.rungs import Rung, build_rung
from qlp.planning.strategies.aims import Aim, aim_of, can_aim, lone_last
from qlp.planning.strategies.bitmaps import can_use_bitmaps
from qlp.planning.strategies.keyed import Keys, keys_of
from qlp.planning.strategies.mates import Mates, mates_of
from qlp.planning.strategies.second import Seconds, seconds_for
from qlp.planning.strategies.stream import Stream, stream_of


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
    keys: Keys | None = None  # if the first rung is a keyed stream
    seconds: Seconds | None = None  # if a second compression cuts the stream

    def fixed_lags(self, r: int) -> int:
        """At how many lags a lone row's low plane never varies on rung r: the join meets only couples that agree."""
        aim = self.aims[r]
        return len(aim.first) if aim and aim.by_norms else 0

    def most_match_parts(self, r: int) -> int:
        """Into how many parts the matching on rung r can usefully be cut. A join is cut by its low plane."""
        rung = self.rungs[r]
        if self.keys and rung.streams:
            return 1 << len(self.keys.forms)
        if rung.step in ("signs", "stream"):
            return MAX_CUT
        return 1 if self.tabulates(r) or self.fixed_lags(r) else 1 << rung.key_lags

    def tabulates(self, r: int) -> bool:
        """Whether rung r looks up the supports of a lone row in a table of the other two."""
        return self.rungs[r].step == "supports" and len(self.analysis.rows) == 3

    def cut_rows(self, r: int) -> Sequence[int]:
        """The lists that can be cut on rung r."""
        if self.rungs[r].by_signs:
            return ()
        return self.analysis.sides[0] if self.tabulates(r) else range(len(self.analysis.rows))

    def lean_lengths(self, r: int) -> tuple[int, ...]:
        """The lengths at which rung r takes the lean of its nodes: none, unless it shows more than the rungs below."""

        def shown(rung: Rung) -> tuple[int, ...]:
            return tuple(m for m in self.analysis.lean_lengths if rung.length % m == 0 and rung.step != "supports")

        return () if r and shown(self.rungs[r - 1]) == shown(self.rungs[r]) else shown(self.rungs[r])

    def acting_rules(self) -> list[str]:
        """The rules that this plan uses, by the names that `--without` takes."""
        analysis, rungs, aims = self.analysis, self.rungs, [aim for aim in self.aims if aim]
        sieves = "psd" not in analysis.without and any(rung.frequencies for rung in rungs)
        decimates = any(h not in (1, analysis.problem.length - 1) for h in analysis.units)
        acts = {
            "halves": any(row.is_half for row in analysis.rows),
            "mates": self.mates,
            "psd": sieves,
            "couples": sieves and len(analysis.rows) > 2,
            "targets": analysis.spectra[0].targets,
            "residues": any(any(rung.fixed) for rung in rungs),
            "supports": any(rung.step == "supports" for rung in rungs),
            "patterns": any(aim.by_patterns for aim in aims),
            "norms": any(aim.by_norms for aim in aims),
            "keys": any(aim.skeletons for aim in aims),
            "signs": any(rung.by_signs for rung in rungs),
            "row-symmetry": any(len(maps) > 1 for maps in analysis.maps),
            "decimation": decimates or len(analysis.decimations) > 1,
            "exchange": len(analysis.exchanges) > 1,
            "stream": self.stream,
            "orbits": self.stream and len(analysis.decimations) > 1,
            "bitmaps": any(can_use_bitmaps(analysis, rung) for rung in rungs),
            "keyed": self.keys,
            "second": self.seconds,
            "alternation": analysis.lean_lengths,
            "links": analysis.problem.links,
        }
        return [rule for rule in RULES if acts.get(rule) and rule not in analysis.without]


@lru_cache(4)
def _without_mates(analysis: Analysis) -> Analysis:
    whole = analyse(analysis.problem, analysis.without | {"mates"})
    return replace(whole, without=analysis.without, lean_lengths=analysis.lean_lengths, left_out=analysis.left_out)


def adapted(analysis: Analysis, ladder: Ladder) -> tuple[Analysis, Ladder]:
    """The rows and symmetries as the ladder uses them; and the ladder, less the letters that those rows cannot take."""
    if analysis.has_mates and not ladder.has("signs"):  # only the solver for signs brings mates together
        analysis = _without_mates(analysis)
    if ladder.has("aim", "aim-lead"):  # rows that are no longer split leave nothing to aim at, and the ladder says so
        if not can_aim(analysis):
            return adapted(analysis, Ladder.of(ladder.lengths, "d" * ladder.has("aim-lead")))
        analysis = lone_last(analysis)
    if ladder.has("lead", "aim-lead"):
        if not analysis.leader:
            return adapted(analysis, Ladder.of(ladder.lengths))
        analysis = replace(analysis, decimations=analysis.decimations[:1])
    return analysis, ladder


def make_plan(analysis: Analysis, ladder: Ladder | None) -> Plan:
    """The rungs of a ladder, for a case that has not been ruled out."""
    if ladder is None:
        return Plan(analysis, None)
    analysis, ladder = adapted(analysis, ladder)
    rungs: list[Rung] = []
    for length, step in ladder.rungs:
        rungs.append(build_rung(analysis, length, rungs[-1] if rungs else None, step))
    aims = tuple(aim_of(analysis, rung) for rung in rungs)
    mates = mates_of(analysis, rungs[-2]) if analysis.has_mates else None
    stream = next((stream_of(analysis, rung) for rung in rungs if rung.streams), None)
    keys = keys_of(analysis, rungs[0]) if ladder.has("keyed") else None
    seconds = next((seconds_for(analysis, rung.below, rung.length) for rung in rungs if rung.streams), None)
    return Plan(analysis, ladder, tuple(rungs), aims, mates, stream, keys=keys, seconds=seconds)
