"""What a work unit covers never depends on memory: the rule that engine/interface.h states, for every strategy."""

import random

import pytest

import qlp
from checks import BITMAPS_ALWAYS, CUTS_BY_ROLE, prepared_for, with_edited_c
from counts import LOST_CLASSES
from qlp.auditing.cover import usable_cuts
from qlp.codegen.kernel import StopFlag, Worker
from qlp.constants import CUTS, MATCH_CUT
from qlp.run.work import Piece

AMPLE = 1 << 30
SEEDED = '[both]\nalphabet = "binary"\n[A]\nseed = { length = "l/3", entries = { 0 = 1, 1 = -1 } }'
# A config, a ladder, and the least memory: under 1,024 bytes, a list holds as many states.
SEARCHES = {
    "join of two": ("unrestricted", 12, "3,6,12", 2),
    "join of three": ("binary-reversible", 18, "3,9,18", 2),
    "join of four": ("reversible", 26, "13,26", 6),
    "lead": ("binary-reversible", 24, "d3,6,12,24", 2),
    "signs": ("reversible", 36, "9,18,36s", 3),
    "supports": ("binary-reversible", 26, "z13,26s", 2),
    "four supports": ("reversible", 26, "z13,26s", 6),
    "skeletons": ("reversible", 17, "z17", 6),
    "mates": ("plain", 24, "3,6,12,24s", 2),
    "aims": ("binary-reversible", 36, "ad9,18,36s", 4),
    "aims and mates": ("shifted-conjugate", 36, "ad3,9,18,36s", 4),
    "stream": (SEEDED, 21, "7,21b", 1),
    "stream of like rows": ("binary", 27, "9,27b", 1),
    "stream by seconds": ("binary", 33, "11,33b", 1),
    "stream in passes": ("binary", 27, "27b", 1),
    "stream below signs": ("unrestricted", 12, "3,6b,12s", 1),
    "stream below a join": ("unrestricted", 12, "2,6b,12", 1),
    "keyed skeletons": ("unrestricted", 11, "11k", 1),
    "keyed compression": ("periodic-golay", 26, "13k,26s", 1),
}


def search_of(name):
    source, length, ladder, least = SEARCHES[name]
    problem = qlp.parse_config(source, length) if "\n" in source else qlp.load_config(source, length)
    return prepared_for(problem, ladder), least


def random_pieces(rng, plan, splits):
    """The whole search, split again and again: each time a random piece, by a random cut."""
    rungs = range(len(plan.rungs))
    usable, pieces = (
        [c for r in rungs for c in usable_cuts(plan, r)],
        [Piece(0, 0, 0, 1, ((0, 1),) * len(rungs) * CUTS)],
    )
    for _ in range(splits):
        piece, cut = pieces.pop(rng.randrange(len(pieces))), rng.choice(usable)
        may_split = piece.cuts[cut][1] < plan.most_match_parts(cut // CUTS) or cut % CUTS != MATCH_CUT
        pieces += piece.split(cut, 2) if may_split else [piece]
    return pieces


def reported(worker, cuts, length):
    found = []
    worker.lift(0, b"", cuts, found.append)
    words = b"".join(found)
    return {words[at : at + 2 * length] for at in range(0, len(words), 2 * length)}


def strays(prepared, least, seed, splits=12):
    """The pairs that some piece reports under one memory and not under another; and all that the pieces report."""
    rng, length = random.Random(seed), prepared.parts[0].plan.analysis.problem.length
    memories = [rng.randint(least, 3 * least), rng.randint(3 * least, 100), rng.choice((1023, 1 << 18, 1 << 22))]
    differing, every = set(), set()
    with (
        Worker(prepared.parts[0].kernel, AMPLE, StopFlag()) as ample,
        Worker(
            prepared.parts[0].kernel, memories[0], StopFlag()
        ) as first,  # each keeps its lists from one piece to the next
        Worker(prepared.parts[0].kernel, memories[1], StopFlag()) as second,
        Worker(prepared.parts[0].kernel, memories[2], StopFlag()) as third,
    ):
        for piece in random_pieces(rng, prepared.parts[0].plan, splits):
            own = reported(rng.choice((first, first, second, third)), piece.cuts, length)
            differing |= own ^ reported(ample, piece.cuts, length)
            every |= own
    return differing, every


@pytest.mark.medium
@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 30), marks=pytest.mark.slow)], ids=["one", "many"])
@pytest.mark.parametrize("name", SEARCHES)
def test_a_piece_reports_the_same_under_any_memory(name, seeds, monkeypatch):
    if len(seeds) > 1:
        monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS.replace("-O0", "-O1"))
    prepared, least = search_of(name)
    with Worker(prepared.parts[0].kernel, AMPLE, StopFlag()) as worker:
        whole = reported(
            worker, [(0, 1)] * len(prepared.parts[0].schedule.cuts), prepared.parts[0].plan.analysis.problem.length
        )
    assert whole
    for seed in seeds:
        assert strays(prepared, least, seed) == (set(), whole), seed


def test_cuts_by_role_would_fail_that():
    prepared, least = search_of("stream")
    broken = with_edited_c(prepared, *CUTS_BY_ROLE)
    assert any(strays(broken, least, seed)[0] for seed in range(8))


@pytest.mark.slow
@pytest.mark.parametrize("second", [{"memory": "88M", "jobs": 1}, {"memory": "136M", "jobs": 3}])
def test_shards_with_unequal_memory_lose_no_class(second, tmp_path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "")
    problem, runs = qlp.parse_config(LOST_CLASSES), [tmp_path / "1.qlp", tmp_path / "2.qlp"]
    qlp.search(problem, shard=(1, 2), run=runs[0], jobs=1)
    qlp.search(problem, shard=(2, 2), run=runs[1], **second)
    merged = qlp.merge(runs)
    assert (merged.complete, merged.pairs, merged.classes) == (True, 31_200, 12)
