"""The audit passes a sound search, and fails each of many unsound ones."""

from dataclasses import replace

import numpy as np
import pytest

import qlp
from checks import BITMAPS_ALWAYS, CUTS_BY_ROLE, prepared_for, with_edited_c
from counts import LOST_CLASSES
from qlp.analysis import case
from qlp.analysis.drawing import power
from qlp.analysis.sums import cases_of
from qlp.auditing.audit import audit_prepared
from qlp.auditing.cover import frontier_faults, numbering_faults
from qlp.auditing.pairs import planted_pair
from qlp.codegen.kernel import StopFlag
from qlp.config.load import with_stated_sums
from qlp.planning import rungs
from qlp.tune.prepare import Prepared

SEARCHES = {
    "two rows": ("unrestricted", 16, "4,8,16"),
    "join": ("reversible", 38, "19,38"),
    "signs": ("reversible", 60, "15,30,60s"),
    "long signs": ("legendre-seed", 82, "41,82s"),
    "seed": ("legendre-seed", 38, "38"),
    "lead": ("binary-reversible", 30, "d15,30s"),
    "supports": ("binary-reversible", 34, "z17,34s"),
    "four supports": ("skew-reversible", 38, "z19,38s"),
    "skeletons": ("reversible", 51, "z51"),
    "aims": ("binary-reversible", 44, "ad11,22,44s"),
    "mates": ("plain", 28, "7,14,28s"),
    "aims and mates": ("conjugate", 44, "ad11,22,44s"),
    "stream": ("binary", 25, "5,25b"),
    "stream below": ("unrestricted", 14, "7b,14s"),
    "second": ("binary", 21, "7,21b"),
    "keyed": ("unrestricted", 13, "13k"),
    "keyed compression": ("unrestricted", 14, "7k,14s"),
    "alternation": ("periodic-golay", 26, "13,26s"),
}
# Where those have another PAF sum: the sum, and the search if it must change.
AT_OTHER_SUMS = {
    "two rows": (0,),
    "join": (2,),
    "signs": (0,),
    "long signs": (0, "reversible", 74, "37,74s"),
    "supports": (0,),
    "four supports": (2, "reversible", 38, "z19,38s"),
    "skeletons": (0,),
    "aims": (0,),
    "mates": (0,),
    "stream": (2,),
    "second": (2,),
    "keyed": (0,),
    "keyed compression": (0, "periodic-golay", 34, "17k,34s"),
    "alternation": (0,),
}


@pytest.fixture(autouse=True)
def _with_bitmaps(monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS)


def audited(search, trials=40, change=lambda prepared: prepared, at_other_sum=False):
    paf_sum, *other = AT_OTHER_SUMS[search] if at_other_sum else (None,)
    family, length, ladder = other or SEARCHES[search]
    problem = qlp.load_config(family, length, paf_sum=paf_sum)
    if at_other_sum and search in ("signs", "long signs", "skeletons"):  # a dozen choices of sums would take minutes
        problem = with_stated_sums(problem, cases_of(problem).sums[-1])
    prepared = change(prepared_for(problem, ladder))
    return audit_prepared(cases_of(problem), prepared, 2, StopFlag(), trials)


@pytest.mark.medium
def test_sound_searches_pass_and_every_rule_is_exercised():
    audits = [audited(search, 12) for search in SEARCHES]
    assert all(audit and audit.recovered == 12 for audit in audits)
    in_kernels = set(case.RULES) - {"compressions", "widening", "links"}  # a planted pair has no link
    assert {rule for audit in audits for rule in audit.exercised} == in_kernels


@pytest.mark.slow
@pytest.mark.parametrize("search", AT_OTHER_SUMS)
def test_sound_searches_pass_at_other_sums(search):
    audit = audited(search, at_other_sum=True)
    assert audit and audit.recovered == 40


AT_BOTH_SUMS = pytest.mark.parametrize(
    "at_other_sum", [False, pytest.param(True, marks=pytest.mark.slow)], ids=["usual sum", "other sum"]
)


@pytest.mark.slow
def test_an_audit_ends_where_the_signs_have_more_coordinates_than_a_cut_has_bits():
    rules = '["seed[34*j] = seed[j]", "seed[33*j] = seed[j]"]'
    problem = qlp.parse_config(f'length = 70\n[both]\nseed = {{ length = "l/2" }}\nsymmetry = {rules}')
    assert qlp.audit(problem, trials=10, ladder="35,70s").recovered == 10


def test_another_sequence_with_the_planted_paf_raises_no_false_alarm():
    problem = qlp.parse_config("[both]\nalphabet = 'binary'\nmultipliers = [155]", 159)
    audit = qlp.audit(problem, trials=4, ladder="159", without="compressions")
    assert (audit.recovered, audit.cover_faults) == (4, ())


def test_images_that_a_stream_finds_off_the_trail_raise_no_false_alarm():
    problem = qlp.parse_config('[both]\nfixed = { 3 = "-i" }\n[B]\nsum = "1-i"\nseed = ["2+i", "-1-2i"]', 10)
    assert qlp.audit(problem, ladder="5b,10", trials=4, seed=1075)


FAULTS_IN_C = {
    "a bound 3% too tight": (
        "join",
        "bounds->high[f] = goal.high[f] + (moved ? planted->row[k].high[f] : 0);",
        "bounds->high[f] = 0.97f * (goal.high[f] + (moved ? planted->row[k].high[f] : 0));",
    ),
    "a rough test without room": ("two rows", "= ROUGH_RADIUS / sqrtf", "= 132 / sqrtf"),
    "couples rounded up": ("join", "PSD_QUANTA / fmaxf", "133 / fmaxf"),
    "a dropped tail": ("two rows", "*last = end + 1;", "*last = end;"),
    "a key one lag too wide": ("join", "(bits & 1) << (2 * KEY_LAGS - t)", "(bits & 1) << (2 * KEY_LAGS + 1 - t)"),
    "a join that skips by another order": (
        "join",
        "if (comes_before(decimated_plane(plane, join->lag[d], lags), plane))",
        "if (decimated_plane(plane, join->lag[d], lags) < plane)",
    ),
    "ties lost to an image": (
        "signs",
        "if (order < 0)\n            return 0;",
        "if (order < 0 || (order == 0 && g))\n            return 0;",
    ),
    "signs that stop early": ("long signs", "if (step >> (scan->variables", "if (2 * step >> (scan->variables"),
    "a carry left out": ("signs", " ^ (low & own_low);", ";"),
    "a second scan left behind": ("skeletons", "gf2_move_to(second, scan->block);", "gf2_move_to(second, 0);"),
    "a parity without its terms": ("four supports", "side ^= term[u][0];", ""),
    "a parity of the wrong bit": ("skeletons", "term[n][1] = 2 * summand;", "term[n][1] = 4 * summand;"),
    "a reach to one side only": ("skeletons", "(2 * loose + 1);", "(loose + 1);"),
    "a reach that stays behind": ("skeletons", "turn_reach(&reach, scan, variable);", ";"),
    "a skeleton's plane taken too high": ("skeletons", "paf, greatest, 0);", "paf, greatest, 1);"),
    "a slice lost to itself": ("skeletons", "|= comes_before(image[d], plane);", "|= !comes_before(plane, image[d]);"),
    "rows of unequal norms exchanged": ("four supports", "keeps_norms &= norm[from[k]] == norm[k];", ""),
    "a high plane without its columns": ("four supports", "moved, miss, 1);", "moved, miss, 0);"),
    "a support's sum overrated": ("supports", "(2 * (bits & -bits) - 1)", "(4 * (bits & -bits) - 1)"),
    "supports numbered short": ("supports", "choice >> bits == 0;", "2 * choice >> bits == 0;"),
    "a norm aimed too low": ("aims", "(above << rung->shift[0]) - 1", "((above - 1) << rung->shift[0]) - 1"),
    "a wrong skeleton": ("aims", "x.first ^ x.second ^ aim->start", "x.first ^ aim->start"),
    "a mate's image left out": ("mates", "map < mates->map[k] + mates->maps[k];", "map == mates->map[k];"),
    "imaginary parts that miss their total": ("mates", "w->floor[r].total[t] - paf[t] :", "paf[t] :"),
    "a match with too few decimations": ("stream", "map = second->modular->map;", "map = second->modular->map + 1;"),
    "a disc too small": ("stream", "- tile / 2; /*", "+ tile; /*"),
    "bitmaps that lack their last word": ("stream", "32 * n < slice.last;", "32 * n + 32 < slice.last;"),
    "a queue that is not emptied": ("stream", "q = 0; q < s->queues; q++", "q = 1; q < s->queues; q++"),
    "bytes without room": ("keyed", "words_below(powers[i], BYTE_LIMIT)", "words_below(powers[i], 7300)"),
    "points scaled too far": ("stream", "((float)RADIUS / ROUGH_RADIUS)", "(23500.0f / ROUGH_RADIUS)"),
    "a key's slope that stays": ("keyed compression", "= flips->polar[i][j] & bits;", "= 0;"),
    "a key lost to itself": ("keyed", "if (comes_before(image, key) ||", "if (!comes_before(key, image) ||"),
    "a support under every decimation": ("keyed", "s->walk.decimates = no_decimation;", "s->walk.decimates = NULL;"),
    "a sign pinned too many": ("keyed compression", "= negations.solved;", "= negations.solved | 0x1111;"),
    "the last tails of a run": ("keyed", "<< left * MASK_BITS) - 1 :", "<< left / 2 * MASK_BITS) - 1 :"),
    "a lean taken wrongly": ("alternation", "if (most < 0)", "if (most < 2000)"),
    "parts that lack the last second": (
        "second",
        "; second->parts; second++",
        "; second[0].parts && second[1].parts; second++",
    ),
    "parts that differ between the rows": (
        "second",
        "s->second = *second;",
        "s->second = *second;\ns->second.part ^= walk->k;",
    ),
    "parts that overlap": (
        "stream",
        "return (name & (cut.count - 1)) == cut.index;",
        "return (name & (cut.count - 1)) <= cut.index || 1;",
    ),
    "parts that leave a gap": (
        "two rows",
        "if ((share->name ^ cut.index) & share->dealt)",
        "if ((share->name | cut.index) & share->dealt)",
    ),
}


@pytest.mark.slow
@AT_BOTH_SUMS
@pytest.mark.parametrize("fault", FAULTS_IN_C)
def test_a_fault_in_the_c_is_caught(fault, at_other_sum):
    search, old, new = FAULTS_IN_C[fault]
    audit = audited(search, change=lambda prepared: with_edited_c(prepared, (old, new)), at_other_sum=at_other_sum)
    assert not audit
    assert audit.cover_faults if fault.startswith("parts") else audit.lost


@pytest.mark.slow
def test_a_mirror_image_that_is_left_out_is_caught():
    """Only a row whose sum is not 0 needs it, and among Legendre pairs no such row has a pin."""
    edit = "mirrored <= pinned;", "mirrored <= 0;"
    assert audited("four supports", change=lambda prepared: with_edited_c(prepared, edit), at_other_sum=True).lost


@pytest.mark.parametrize(
    ("config", "ladder"),
    [
        ('length = 21\n[both]\nalphabet = "binary"', "7,21b"),
        pytest.param(LOST_CLASSES, "13,65b", marks=pytest.mark.slow),
    ],
    ids=["binary 21", "lost classes"],
)
def test_cuts_that_depend_on_memory_are_caught(config, ladder, monkeypatch):
    if config == LOST_CLASSES:
        monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.parse_config(config)
    (part,) = prepared_for(problem, ladder).parts
    from_the_root = Prepared((replace(part, schedule=replace(part.schedule, rung=0, nodes=(b"",))),))
    sound, broken = (
        audit_prepared(cases_of(problem), prepared, 2, StopFlag(), 4)
        for prepared in (from_the_root, with_edited_c(from_the_root, *CUTS_BY_ROLE))
    )
    assert (bool(sound), broken.recovered) == (True, 4)
    assert broken.cover_faults == ("what a unit reports of a planted pair depends on its memory",)


def one_more_bit(shared_bits):
    return lambda *arguments, **options: tuple(bits + 1 for bits in shared_bits(*arguments, **options))


def lower(cosines):
    return lambda *arguments, **options: (own := cosines(*arguments, **options))._replace(high=own.high - 3)


def with_a_shift(maps):
    return lambda *arguments: (*(own := maps(*arguments)), replace(own[0], shift=1))


@AT_BOTH_SUMS
@pytest.mark.parametrize(
    ("search", "module", "name", "spoil"),
    [
        ("signs", rungs, "shared_bits", one_more_bit),
        ("join", rungs, "cosines", lower),
        ("two rows", rungs, "_norm", lambda norm: lambda *arguments: norm(*arguments) - 8),
        ("join", case, "_maps", with_a_shift),
    ],
    ids=["a wrong residue", "a table of bounds too low", "a norm too low", "an unsound symmetry"],
)
@pytest.mark.medium
def test_a_fault_in_the_planner_is_caught(search, module, name, spoil, at_other_sum, monkeypatch):
    monkeypatch.setattr(module, name, spoil(getattr(module, name)))
    assert audited(search, at_other_sum=at_other_sum).lost


def test_an_unsound_decimation_is_caught_and_its_seed_repeats_it(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(case, "decimations", lambda *_: [1, 2, 4, 7, 8, 11, 13, 14])
    (config := tmp_path / "c.toml").write_text(
        "length = 15\n[A]\nseed = [1, 1, 1, -1, -1]\n[both]\nalphabet = 'binary'"
    )
    ran = cli("audit", config, "--trials", 20, "--json")
    lost = ran.json["lost"][-1]
    again = cli("audit", config, "--trials", 1, "--seed", lost["seed"])
    assert (ran.code, again.code) == (1, 1)
    assert f"seed {lost['seed']} vanished on rung 0" in again.out
    assert cli("search", config, "--audit").code == 1


def test_a_faulty_schedule_is_caught():
    (part,) = prepared_for(qlp.load_config("reversible", 60), "15,30,60s").parts
    schedule = part.schedule
    assert schedule.rung > 0
    assert not [*numbering_faults(schedule), *frontier_faults(part, StopFlag())]
    assert list(frontier_faults(replace(part, schedule=replace(schedule, nodes=schedule.nodes[1:])), StopFlag()))
    assert list(numbering_faults(replace(schedule, cuts=(*schedule.cuts[:-2], 2, 1), order=())))
    assert list(numbering_faults(replace(schedule, cuts=(6, *schedule.cuts[1:]), order=(0, *schedule.order))))


def test_some_planted_pairs_touch_a_bound():
    plan = prepared_for(qlp.load_config("binary", 25), "25").parts[0].plan
    psds = np.array([power(planted_pair(plan, seed))[:, 1:] for seed in range(30)])
    shares = (psds.max(axis=1) / psds.sum(axis=1)).max(axis=1)
    assert (shares > 0.995).sum() >= 8


def test_a_search_stores_its_audit(cli, tmp_path):
    run, output = tmp_path / "run.qlp", tmp_path / "out.tex"
    searched = cli("search", "--family", "reversible", "--length", 22, "--audit", "--run", run, "-o", output, "--json")
    audit = searched.json["audit"]
    assert (searched.code, audit["length"], audit["planted"], audit["recovered"]) == (0, 22, 100, 100)
    assert audit["plan"] == searched.json["provenance"]["plan"]
    assert cli("merge", run, "--json").json["audit"] == audit
    assert "100 of 100 planted pairs recovered" in output.read_text()
    assert "3% of such pairs would have shown, 19 times in 20" in searched.err


def test_a_proof_has_nothing_to_audit(cli):
    ran = cli("audit", "--prime", 11)
    assert (ran.code, "nothing was planted" in ran.out, "two squares" in ran.out) == (0, True, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "edit",
    [
        None,
        ("if (image < own)", "if (image <= own)"),
        ("            return image - own;", "            return own - image;"),
        ("(value >> rung->prefix->shift & 1)", "(~value >> rung->prefix->shift & 1)"),
        (">> prefix->equation[n] & 1)", ">> prefix->equation[0] & 1)"),
    ],
    ids=["sound", "ties lost", "nodes kept by another order", "a prefix turned over", "the column of another lag"],
)
def test_a_fault_in_the_prefixes_is_caught(edit):
    problem = qlp.load_config("legendre-seed", 146)
    prepared = prepared_for(problem, "73,146s")
    audit = audit_prepared(cases_of(problem), with_edited_c(prepared, edit) if edit else prepared, 2, StopFlag(), 8)
    assert audit.lost if edit else audit
