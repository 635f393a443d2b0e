"""What tests of several parts share."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace

import naive
import qlp
from qlp.analysis.sums import cases_of
from qlp.codegen.kernel import Kernel, StopFlag
from qlp.codegen.program import Program
from qlp.codegen.render import render
from qlp.planning.ladders import parse_ladder
from qlp.planning.plans import make_plan
from qlp.tune.prepare import Prepared, ladders_for, prepare
from random_configs import obeys

REVERSIBLE = (-1, 0, 0, 0, False)  # h, b, power, slope, conj
BITMAPS_ALWAYS = "-O0 -DLIFTS_FOR_A_BYTE=0"
# The fault of release 0.2.0: the states of a node choose the stored row, and the first cut is that row's.
CUTS_BY_ROLE = (
    ("return first != second ? second < first : expect", "return first + second && expect"),
    ("start_row(s, w, r, k, cut_of(w, r, k));", "start_row(s, w, r, k, cut_of(w, r, k != s->stored));"),
    ("const Cut cut = cut_of(w, r, s->stored);", "const Cut cut = cut_of(w, r, 0);"),
)


def cut_every_table(monkeypatch, parts):
    """Streams have their matches cut, as if their tables were huge."""
    monkeypatch.setattr("qlp.planning.strategies.stream.table_cuts", lambda _: (1, parts))


def analysis_of(problem, without=()):
    """That of the first choice of sums."""
    return cases_of(problem, without).searched[0]


def plan_of(problem, ladder, without=()):
    analysis = analysis_of(problem, without)
    return make_plan(analysis, parse_ladder(ladder, analysis))


def prepared_for(problem, ladder=None):
    cases = cases_of(problem)
    return prepare(cases, ladders_for(cases, "auto", ladder), StopFlag())


@dataclass(frozen=True)
class Edited(Program):
    edits: tuple = ()

    @property
    def source(self):
        text = super().source
        for old, new in self.edits:
            assert old in text
            text = text.replace(old, new)
        return text


def with_edited_c(prepared, *edits):
    """The search with a fault put into its C. Each edit is an old text and a new one."""

    def edited(part):
        own = part.kernel.program
        program = Edited(own.stem, own.text, own.files, own.capacities, edits=edits)
        return replace(part, kernel=Kernel(program, StopFlag(), whole=True))

    return Prepared(tuple(map(edited, prepared.parts)))


def binary(word):
    return not word.strip("02")


def obeying(rule):
    return lambda word: obeys(word, *rule, range(len(word)))


def naive_pairs(length, meets_a, meets_b, paf_sum=-2):
    return naive.counted(naive.pairs_meeting(length, meets_a, meets_b, paf_sum=paf_sum), paf_sum)


def check(problem, expected, **options):
    """The search finds just these pairs."""
    result = qlp.search(problem, checkpoint=False, **options)
    found = [(pair.a, pair.b) for pair in result.expand()]
    assert result.complete
    assert result.pairs == len(found) == len(expected)
    assert set(found) == expected
    least = {naive.class_of(*pair, problem.paf_sum): pair for pair in sorted(expected, reverse=True)}
    assert [tuple(pair) for pair in result.solutions] == sorted(least.values())


def code_of(plan):
    """The C of a plan, less the comment at its head, which lists what is switched off."""
    return render(plan).source.partition("*/")[2]


def assert_acts(rule, problem, ladder, ladder_without=None):
    """The rule acts on this ladder: the plan says so, and without it the C is another."""
    plan, without = plan_of(problem, ladder), plan_of(problem, ladder_without or ladder, [rule])
    assert rule in plan.acting_rules()
    assert rule not in without.acting_rules()
    assert code_of(plan) != code_of(without)


def check_rule(rule, problem, expected, ladder, ladder_without=None):
    """The rule acts, and the search finds these pairs with it and without."""
    assert expected
    assert_acts(rule, problem, ladder, ladder_without)
    check(problem, expected, ladder=ladder)
    check(problem, expected, ladder=ladder_without or ladder, without=[rule])


def restored(dump, folder):
    """The run file that a file of SQL describes."""
    with closing(sqlite3.connect(run := folder / f"{dump.stem}.qlp")) as database:
        database.executescript(dump.read_text())
    return run
