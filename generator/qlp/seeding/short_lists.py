"""List seeds with numpy, where each sequence has so few compressions that compiling would take longer."""

from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np

from qlp.algebra.equation import Equation
from qlp.algebra.sequences import Array
from qlp.analysis.compressions import CellChoices, hashes, meeting, most_norm, wanted_pafs
from qlp.analysis.lags import Lags
from qlp.analysis.normal import Shape, normal_form
from qlp.config.problem import Problem
from qlp.seeding.classes import distinct, greatest_turns

SHORT = 1 << 20  # compressions of one sequence within the norm: more take longer here than compiling does
_BATCH = 1 << 20  # entries handled at once
_MARGIN = 1e-3  # far above the rounding error of a PSD in double precision


def as_values(components: Array) -> Array:
    """The compressions that have these Gray-map components, which are on the last axis but one."""
    r, s = components[..., 0, :], components[..., 1, :]
    return np.asarray((r + s) / 2 + 1j * (r - s) / 2)


def _candidates(shape: Shape, equation: Equation, entries: int) -> Array | None:
    """The components of the compressions that pass the PSD test; or None, if there are too many to try."""
    if not (choices := CellChoices.within(shape, entries, most_norm(equation, entries), SHORT)):
        return None
    choices, step, kept = choices.with_sum_within(equation.norm_total), _BATCH // entries, []
    for start in range(0, len(choices.values) or 1, step):
        components = meeting(shape, choices.compressions(slice(start, start + step)))
        psds = np.abs(np.fft.fft(as_values(components))[:, 1:]) ** 2
        kept.append(components[(psds <= equation.psd_total + _MARGIN).all(axis=1)])
    return np.concatenate(kept)


def _orbits_by_paf(components: Array, pafs: Array) -> dict[bytes, list[Array]]:
    orbits, numbers = distinct(greatest_turns(as_values(components)))
    by_paf = defaultdict(list)
    for orbit, first in zip(orbits, np.unique(numbers, return_index=True)[1], strict=True):
        by_paf[pafs[first].tobytes()].append(orbit)
    return by_paf


def short_list(problem: Problem, entries: int) -> Array | None:
    """Seeds, indexed by seed, sequence and entry; or None, if a sequence has too many compressions for this way."""
    equation, candidates, lists = problem.equation, cache(_candidates), []
    for letter, conditions in (("A", problem.a), ("B", problem.b)):
        if (own := candidates(normal_form(conditions, letter, problem.length)[1], equation, entries)) is None:
            return None
        lists.append(own)
    lags = Lags(entries, folded=False, imaginary=True)
    have, need = lags.of(lists[0]).astype(np.int64), wanted_pafs(equation, entries) - lags.of(lists[1])
    had, needed = hashes(have), hashes(need)
    has_partner, is_partner = np.isin(had, needed), np.isin(needed, had)
    firsts = _orbits_by_paf(lists[0][has_partner], have[has_partner])
    seconds = _orbits_by_paf(lists[1][is_partner], need[is_partner])
    seeds = [both for paf, orbits in firsts.items() for both in product(orbits, seconds[paf])]
    return np.array(seeds, dtype=complex).reshape(-1, 2, entries)
