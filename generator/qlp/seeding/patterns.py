"""Group the seeds of many lengths by their formulas.

One class has many formulas, and which of them are equivalent depends on p: for one, on whether -1 is a square. So each
formula is tried at every length, and a seed is then named by the formula that holds most widely.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qlp.algebra.formulas import Formula
from qlp.run.control import Control
from qlp.run.driver import Watcher
from qlp.seeding.census import Census
from qlp.seeding.classes import Compressions, representatives
from qlp.seeding.members import Named
from qlp.seeding.seed import Seed

Formulas = tuple[Formula, Formula]
Place = tuple[Census, Compressions]  # a seed: where it is kept, and under which name


@dataclass(frozen=True)
class Pattern:
    """Formulas for A and B, and the seed that they give at each length where they give one."""

    formulas: Formulas
    seeds: tuple[Seed, ...]
    config: str  # with no length

    @property
    def formula(self) -> dict[str, str]:
        """In j and p."""
        return {letter: own.text() for letter, own in zip("AB", self.formulas, strict=True)}

    def lengths(self, state: str | None = None) -> list[int]:
        """All, or those whose seeds are in this state."""
        return [seed.length for seed in self.seeds if state in (None, seed.state)]

    def fields(self) -> dict[str, Any]:
        """As JSON."""
        lengths = {"lengths": self.lengths(), "found": self.lengths("found"), "empty": self.lengths("empty")}
        return {"formula": self.formula, **lengths, "config": self.config}


def _place_in(census: Census, formulas: Formulas) -> Place | None:
    """That of the seed which the formulas give there, if they give one."""
    a, b = (formula.at(census.entries) for formula in formulas)
    equation = census.problem.equation
    if not a or not b or round(sum(abs(entry) ** 2 for entry in a + b)) != equation.paf_totals(census.entries)[0]:
        return None
    if not all(lifts.allows(own) for lifts, own in zip(census.members.lifts, (a, b), strict=True)):
        return None
    name = next(representatives(np.array([[a, b]]), equation))
    return (census, name) if name in census.seeds else None


def group_by_formula(censuses: Sequence[Census], control: Control, watcher: Watcher) -> dict[Formulas, list[Place]]:
    """The formulas that hold most widely come first. One that names no further seed is left out."""
    holding: dict[Formulas, list[Place]] = {}
    for seed in (seed for census in censuses for seed in census.seeds.values()):
        a, b = seed.formulas
        if a and b and (a, b) not in holding and control.ending != "interrupted":
            watcher.doing("trying each formula at the other lengths")
            holding[a, b] = list(filter(None, (_place_in(census, (a, b)) for census in censuses)))

    def rank(formulas: Formulas) -> tuple[int, int, list[str]]:
        texts = [formula.text() for formula in formulas]
        return -len(holding[formulas]), len("".join(texts)), texts

    groups, named = {}, set[Place]()
    for formulas in sorted(holding, key=rank):
        for census, name in (place for place in holding[formulas] if place not in named):
            groups[formulas] = holding[formulas]
            named.add((census, name))
            if census.seeds[name].formulas != formulas:
                member = (Named(formula.at(census.entries) or (), formula) for formula in formulas)
                census.seeds[name] = census.described(*member)
    return groups


def pattern_of(formulas: Formulas, places: Sequence[Place], entries: str) -> Pattern:
    """With the seeds as they now stand. `entries` is the expression for their number."""
    config = places[-1][0].writer.of_formulas(formulas, entries)
    return Pattern(formulas, tuple(census.seeds[name] for census, name in places), config)
