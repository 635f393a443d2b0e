"""The symmetries that a seed allows: the families of `explore`, taken within it.

The seed fixes where a centre of symmetry can lie. And a sequence gets no rule if its PSD has the symmetry anyway.
"""

from collections.abc import Iterator
from itertools import product
from math import log

import numpy as np

from qlp.algebra.structure import Rule
from qlp.analysis.density import log_members, some_psds
from qlp.analysis.normal import Shape, normal_form
from qlp.config.problem import Problem
from qlp.exploring.families import multiplier_groups
from qlp.exploring.realisations import Side
from qlp.seeding.classes import Compressions
from qlp.seeding.configs import NO_RULES, Rules

_MANY_BITS = 45  # a group that leaves a sequence more lifts than 2 to this comes later: its searches are seldom short


def in_words(rules: Rules, length: int) -> str | None:
    """Such as "x[-j] = x[j] in B"; or None, if there are no rules."""
    a, b = (", ".join(rule.text(length) for rule in own) for own in rules)
    if a == b:
        return f"{a} in A and B" if a else None
    return "; ".join(f"{own} in {letter}" for own, letter in zip((a, b), "AB", strict=True) if own)


def _has_symmetry(shape: Shape, multipliers: tuple[int, ...]) -> bool:
    """Whether the multipliers keep the PSD of every member, to judge by a few."""
    psds, frequencies = some_psds(shape)[:8], np.arange(shape.length)
    return all(np.allclose(psds, psds[:, h * frequencies % shape.length], atol=1e-6) for h in multipliers)


def assumptions_for(problem: Problem, seed: Compressions) -> Iterator[Rules]:
    """The rules of each family within a problem that states this seed: first the widest of those that may be short."""
    length, conditions = problem.length, (problem.a, problem.b)
    shapes = [normal_form(own, letter, length)[1] for own, letter in zip(conditions, "AB", strict=True)]
    sides = [Side(length, own, problem.is_binary, entries) for own, entries in zip(conditions, seed, strict=True)]
    bits = max(map(log_members, shapes)) / log(2)
    groups = multiplier_groups(length, problem.is_binary)

    def ways(k: int, multipliers: tuple[int, ...]) -> list[tuple[Rule, ...]]:
        if _has_symmetry(shapes[k], multipliers):
            return [()]
        return [sides[k].generators(group) for group in sides[k].realisations(multipliers)]

    seen: set[Rules] = {NO_RULES}
    for order in sorted(groups, key=lambda order: (max(bits / order, _MANY_BITS), order)):
        for multipliers in groups[order]:
            firsts = ways(0, multipliers)
            for rules in product(firsts, ways(1, multipliers) if firsts else []):
                if rules not in seen:
                    seen.add(rules)
                    yield rules
