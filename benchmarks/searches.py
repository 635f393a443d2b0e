"""The searches that the cost model is fitted to, and others that it is judged on."""

import random
from collections.abc import Iterator

import qlp
from qlp.analysis.sums import cases_of
from qlp.exploring.families import families_of
from qlp.files import CONFIGS
from qlp.planning.ladders import is_small

BINARY = "[both]\nalphabet = 'binary'\n"
MIRRORED = "[both]\nsymmetry = ['x[-j] = x[j]']\n"

# Built-in families, with their lengths
NAMED_FITTED = {
    "binary": (35, 41, 45, 51, 63),
    "unrestricted": (20, 21, 26, 28, 32),
    "reversible": (45, 58, 66, 72, 76, 78, 88),
    "binary-reversible": (54, 60, 70, 76, 84, 88),
    "skew-reversible": (54, 58, 66, 72, 88),
    "plain": (60, 76, 88),
    "conjugate": (68, 88),
    "turned-conjugate": (60, 68, 84),
    "shifted": (88,),
    "negated": (60,),
    "shifted-conjugate": (76, 92),
    "legendre-seed": (122, 146),
    "periodic-golay": (40, 50, 52, 58),
    "d-optimal": (45, 49),
}
NAMED_HELD_OUT = {
    "binary": (39, 43, 47, 49, 55, 57),
    "unrestricted": (23, 24, 25, 27, 30, 36),
    "reversible": (51, 62, 70, 74, 80, 84),
    "binary-reversible": (62, 66, 74, 80),
    "skew-reversible": (62, 70, 84),
    "plain": (84, 100),
    "conjugate": (84,),
    "turned-conjugate": (92, 100),
    "legendre-seed": (134, 158),
    "periodic-golay": (64, 68),
    "d-optimal": (41, 43, 55, 57),
}
# Families of `qlp explore` are drawn for each PAF sum, alphabet and length
DRAWN_FITTED = {
    (-2, False): (35, 40, 44, 45, 46, 52, 54, 56, 63, 70, 76, 78, 88),
    (-2, True): (75, 85, 91, 145, 171, 185),
    (0, True): (68, 80, 90, 122, 130, 146),
    (0, False): (34, 39, 49, 65),
    (2, True): (75, 99, 117),
}
DRAWN_HELD_OUT = {
    (-2, False): (33, 42, 50, 57, 62, 66, 68, 74, 86, 98),
    (-2, True): (65, 77, 87, 105, 111, 115, 123, 135, 153, 175),
    (0, True): (64, 72, 82, 100, 104, 148),
    (0, False): (30, 38, 43, 51, 57),
    (2, True): (63, 69, 93, 103, 121, 129),
}
# Seeds, unknowns and PSD targets
WRITTEN_HELD_OUT = (
    (45, BINARY + "[A]\npsd = { 'l/3' = [16, 28] }"),
    (55, BINARY + "[A]\nseed = [5, -3, -1, 1, -1]"),
    (57, BINARY + "[A]\npsd = { 'l/3' = [4, 112] }"),
    (57, BINARY + "[A]\nseed = ['?a', '?b', '?b']"),
    (63, BINARY + "[A]\nseed = [1, '?a', '?a', '?b', '?a', '?b', '?b']"),
    (65, BINARY + "seed = { length = 13 }\nsymmetry = ['seed[3*j] = seed[j]']"),
    (69, BINARY + "[A]\nseed = { length = 23, formula = 'if(j == 0, 1, legendre(j, 23))' }"),
    (55, BINARY + "[A]\nseed = { length = 11, formula = 'if(j == 0, 1, 3*legendre(j, 11))' }"),
    (30, "[A]\nseed = [0, '?z', '-?z']"),
    (30, "[A]\npsd = { 'l/2' = 36 }"),
    (36, "[A]\npsd = { 'l/2' = 64, 'l/4' = 40 }"),
    (38, "[A]\nseed = { length = 19, formula = '2*legendre(j, 19)' }"),
    (42, "[both]\nseed = { length = 21 }\nsymmetry = ['seed[4*j] = seed[j]']"),
    (74, MIRRORED + "[A]\npsd = { 'l/2' = 100 }"),
    (84, MIRRORED + "[A]\nseed = ['?a', '?b', '?b']\n[B]\nfixed = { 0 = 1 }"),
    (64, "paf_sum = 0\n" + BINARY + "[A]\npsd = { 'l/2' = 64, 'l/4' = 64 }"),
    (
        68,
        "paf_sum = 0\n" + BINARY + "[A]\nseed = { length = 17, entries = { 0 = 4, 1 = 2, 5 = 4 }, rest = 0 }",
    ),
    (55, "paf_sum = 2\n" + BINARY + "[A]\nseed = ['?a', '?b', '?c', '?c', '?b']"),
    (25, "paf_sum = 0\n[A]\nseed = ['?a', '?b', '?b', '?b', '?b']"),
)
# Those that end in the solver for signs: the PAF sum, the length and the config
SOLVED_HELD_OUT = (
    *((-2, length, MIRRORED) for length in (47, 49, 53, 55, 59, 61, 86)),
    *((0, length, MIRRORED) for length in (43, 49, 55, 58, 62, 74)),
    *((2, length, MIRRORED) for length in (46, 49, 58, 62, 78)),
    (-2, 78, "[A]\nsymmetry = ['x[1 - j] = -x[j]']\n[B]\nsymmetry = ['x[-j] = x[j]']"),
    (-2, 182, "[both]\nmultipliers = [-1, 9]"),
    (0, 97, "[both]\nmultipliers = [22]"),
    (0, 58, "[A]\nalphabet = 'binary'\n[B]\nmultipliers = [-1]"),
    (2, 62, "[A]\nalphabet = 'binary'\n[B]\nmultipliers = [-1]"),
)
_EACH = 3  # families drawn at each length


def _drawn(paf_sum: int, binary: bool, length: int) -> Iterator[qlp.Problem]:
    """A few of the families with a small group that are neither ruled out nor trivial."""
    families = [own for order in (2, 3, 4) for own in families_of(length, order, binary, paf_sum=paf_sum)]
    random.Random(length).shuffle(families)
    problems = (qlp.parse_config(own.config, name=own.name) for own in families)
    left = (own for own in problems if not all(map(is_small, cases_of(own).searched)))
    yield from (problem for problem, _ in zip(left, range(_EACH), strict=False))


def searches(held_out: bool) -> Iterator[qlp.Problem]:
    """The one kind or the other."""
    for name, lengths in (NAMED_HELD_OUT if held_out else NAMED_FITTED).items():
        yield from (qlp.load_config(name, length) for length in lengths)
    if held_out:
        yield from (qlp.parse_config(text, length, name=text.splitlines()[-1]) for length, text in WRITTEN_HELD_OUT)
        for paf_sum, length, text in SOLVED_HELD_OUT:
            yield qlp.parse_config(text, length, name="; ".join(text.splitlines()), paf_sum=paf_sum)
    else:
        yield from map(qlp.load_config, sorted(CONFIGS.glob("examples/*.toml")))
    for (paf_sum, binary), lengths in (DRAWN_HELD_OUT if held_out else DRAWN_FITTED).items():
        for length in lengths:
            yield from _drawn(paf_sum, binary, length)
