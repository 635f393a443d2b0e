"""Complete searches against known counts and known pairs."""

import random

import pytest

import naive
import qlp
from checks import BITMAPS_ALWAYS, assert_acts, cut_every_table
from counts import COUNTS
from published import PUBLISHED
from qlp.analysis.case import RULES
from qlp.config.members import Members
from qlp.files import CONFIGS

SLOW = {("binary-reversible", 70)}  # the benchmark checks it


def marked(family, length):
    longest_quick = 82 if family == "legendre-seed" else 18
    return pytest.param(family, length, marks=pytest.mark.medium if length > longest_quick else ())


ROWS = [marked(family, length) for family, rows in COUNTS.items() for length in rows if (family, length) not in SLOW]


@pytest.mark.parametrize(("family", "length"), ROWS)
def test_counts(family, length, monkeypatch):
    if length > 55 or (family, length) == ("binary", 35):
        monkeypatch.setenv("QLP_CFLAGS", "-O1")
    pairs, classes = COUNTS[family][length]
    result = qlp.search(problem := qlp.load_config(family, length))
    if result.reason:  # then the kernel must find nothing either
        assert (result.complete, classes) == (True, 0)
        result = qlp.search(problem, without="compressions")
    assert result.complete
    assert result.classes == classes
    assert pairs in (None, result.pairs)
    assert all(naive.is_pair(pair.a, pair.b) for pair in result.solutions[:20])


def test_a_class_that_the_collector_has_forgotten_still_counts_once(monkeypatch):
    summaries, told = [], []
    summarise = Members.summaries
    monkeypatch.setattr(Members, "summaries", lambda own, classes: summaries.extend(classes) or summarise(own, classes))
    monkeypatch.setattr("qlp.run.collect._MOST_SEEN", 0)
    monkeypatch.setattr("qlp.run.driver._BATCH_BYTES", 1)
    watcher = qlp.Watcher()
    watcher.found = told.append
    result = qlp.search(qlp.load_config("unrestricted", 8), watcher=watcher, without="decimation")
    assert (result.pairs, result.classes) == COUNTS["unrestricted"][8]
    assert len(summaries) > len(told) == result.classes


@pytest.mark.parametrize("p", [3, 5, 7, 13, 19, 31, 41])
def test_the_papers_pair_is_among_those_of_its_config(p):
    assert PUBLISHED[2 * p] in qlp.search(qlp.load_config(CONFIGS / f"p{p}.toml")).expand()


@pytest.mark.parametrize("p", [3, 5, 7, 11, 13, 17, 19, 23])
def test_the_direct_scan_agrees(p):
    problem = qlp.load_config("legendre-seed", 2 * p)
    direct = qlp.search(problem, method="direct")
    assert direct.complete
    assert list(direct.expand()) == list(qlp.search(problem).expand())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["l2", "l4", "l8", "l12", "l16", "l18", "l20", "l22", "l24", "l18-seed"])
def test_section_4_configs_have_a_first_pair(name, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1" if name in ("l22", "l24") else "-O0")
    problem = qlp.load_config(CONFIGS / f"{name}.toml")
    result = qlp.search(problem, first=True)
    (pair,) = result.solutions
    assert naive.is_pair(pair.a, pair.b)
    assert not result.complete
    for word, conditions in ((pair.a, problem.a), (pair.b, problem.b)):
        assert all(naive.psd(word, s) == pytest.approx(value, abs=1e-6) for s, (value,) in conditions.psd)


@pytest.mark.parametrize("length", [24, 26, 38, 42, 46, 52, 58, 62, 64, 66, 72, 80])
@pytest.mark.medium
def test_a_planted_pair_is_found_again(length):
    """Each sequence keeps most of a seed and of its entries, and nothing of its symmetry."""
    rng, pair, text = random.Random(length), PUBLISHED[length], f"length = {length}\n"
    for letter, word in zip("AB", (pair.a, pair.b), strict=True):
        sums = naive.compress(word, length // 2)
        seed = [f"{int(z.real)}{int(z.imag):+}i" if rng.random() < 0.7 else "?" for z in sums]
        fixed = ", ".join(f'{j} = "i^{word[j]}"' for j in rng.sample(range(length), length - 18))
        text += (
            f'[{letter}]\nseed = {seed}\nfixed = {{ {fixed} }}\nsum = "{int(sum(sums).real)}{int(sum(sums).imag):+}i"\n'
        )
    assert pair in qlp.search(qlp.parse_config(text)).expand()


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rule for rule in RULES if rule not in ("compressions", "widening")])  # not in kernels
def test_switching_a_rule_off_changes_nothing_at_a_length_where_it_acts(rule, monkeypatch):
    special = {
        "mates": ("conjugate", 20, "5,10,20s", None),
        "supports": ("binary-reversible", 34, "z17,34s", "17,34s"),
        "signs": ("reversible", 36, "9,18,36s", "9,18,36"),
        "stream": ("binary", 25, "5,25b", "5,25"),
        "second": ("binary", 21, "7,21b", None),
        "keyed": ("unrestricted", 18, "9k,18s", "9b,18s"),
        "alternation": ("periodic-golay", 20, "5,10,20s", None),
    }
    special |= {"planes": ("reversible", 34, "z17,34s", "17,34s"), "skeletons": ("reversible", 25, "z25", "25")}
    special |= dict.fromkeys(("parities", "reach"), ("reversible", 58, "z29,58s", None))
    special |= dict.fromkeys(("patterns", "norms", "keys"), ("binary-reversible", 44, "ad11,22,44s", None))
    special |= dict.fromkeys(("orbits", "bitmaps", "links"), ("binary", 25, "5,25b", None))
    source, length, ladder, other = special.get(rule, ("reversible", 36, "9,18,36s", None))
    if rule == "bitmaps":
        monkeypatch.setenv("QLP_CFLAGS", BITMAPS_ALWAYS)
    if rule == "second":
        cut_every_table(monkeypatch, 4)
    text = qlp.load_config(source, length).config.replace(
        "# psd =", 'psd = { "l/2" = [0, 16, 32, 72] } #', rule == "targets"
    )
    problem = qlp.parse_config('links = ["B[j] = A[7*j]"]\n' * (rule == "links") + text)
    assert_acts(rule, problem, ladder, other)
    expected = qlp.search(problem, ladder=ladder)
    assert expected.classes > 1
    assert qlp.search(problem, ladder=other or ladder, without=[rule]).found == expected.found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "length", "ladders"),
    [
        ("reversible", 42, ["21,42", "z21,42s", "3,21,42s", "2,6,42"]),
        ("binary-reversible", 30, ["z15,30s", "d15,30s", "5,10,30", "d3,15,30"]),
        ("binary-reversible", 40, ["d5,10,20,40s", "ad5,10,20,40s", "a2,10,20,40"]),
        ("unrestricted", 14, ["d7,14s", "7,14", "2,14", "7b,14s", "2,14b"]),
        (CONFIGS / "multipliers/shifted-conjugate.toml", 36, ["d9,18,36s", "ad3,9,18,36s", "a9,18,36", "3,9,18,36"]),
        (CONFIGS / "multipliers/turned-conjugate.toml", 44, ["11,22,44s", "22,44s"]),
    ],
)
def test_every_ladder_gives_the_same_result(family, length, ladders):
    problem = qlp.load_config(family, length)
    results = [qlp.search(problem, ladder=ladder).found for ladder in ladders]
    assert results[0]
    assert all(found == results[0] for found in results)


@pytest.mark.parametrize(
    "rules",
    [
        ("x[2-j] = x[j]", "x[j] = x[6-j]"),
        ("x[l-j] = x[j] for j in 1..l/2", "-conj(x[-j]) = -conj(x[j])"),
    ],
)
def test_a_family_written_another_way_has_the_same_classes(rules):
    problem = qlp.parse_config(f'[A]\nsymmetry = "{rules[0]}"\n[B]\nsymmetry = "{rules[1]}"', 42)
    result = qlp.search(problem)
    assert (result.pairs, result.classes) == COUNTS["reversible"][42]


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(CONFIGS.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_each_example_has_a_pair(path, monkeypatch):
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    (pair,) = qlp.search(qlp.load_config(path), first=True).solutions
    assert naive.is_pair(*pair)
