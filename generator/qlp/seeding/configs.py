"""Write a seed, or a formula for seeds, into the config that it came from."""

import re
from collections.abc import Sequence
from itertools import chain, count
from math import lcm
from typing import Any

from qlp.algebra.formulas import Entries, Formula
from qlp.algebra.numbers import Gaussian
from qlp.algebra.structure import Rule
from qlp.config.load import parse_toml
from qlp.config.problem import Problem
from qlp.config.toml import as_list
from qlp.config.write import config_text, seed_list

Document = dict[str, Any]
Rules = tuple[tuple[Rule, ...], tuple[Rule, ...]]  # for A and for B
NO_RULES: Rules = ((), ())
_ON_A_SEED = re.compile(r"\bseed\s*\[")


def _keeps_own_seeds(problem: Problem, document: Document, entries: int) -> bool:
    """Not if a compression to so many entries decides them. Nor if they would mislead beside it.

    Unknowns that A and B share tell more members of a class apart than are lifted. And a rule on a seed would pass to
    the new one, if that were the longest.
    """
    if all(entries % len(seed) == 0 for seed in problem.a.seeds + problem.b.seeds):
        return False
    for letter, own in zip("AB", (problem.a, problem.b), strict=True):
        rules = [rule for name in (letter, "both") for rule in as_list(document.get(name, {}).get("symmetry", []))]
        if len(own.seed) < entries and any(_ON_A_SEED.search(str(rule)) for rule in rules):
            return False
    return not problem.a.unknowns() & problem.b.unknowns()


def _without_seeds(table: Document) -> Document:
    rules = [rule for rule in as_list(table.get("symmetry", [])) if not _ON_A_SEED.search(str(rule))]
    rest = {key: value for key, value in table.items() if key not in ("seed", "seeds", "symmetry")}
    return rest | ({"symmetry": rules} if rules else {})


class SeedConfigs:
    """Each has the problem's conditions on A and on B, and a seed of so many entries. None has its links."""

    def __init__(self, problem: Problem, entries: int) -> None:
        self._length, self._entries = problem.length, entries
        self._document = {key: value for key, value in parse_toml(problem.config).items() if key != "links"}
        if not _keeps_own_seeds(problem, self._document, entries):
            self._document |= {name: _without_seeds(self._document.get(name, {})) for name in ("both", "A", "B")}

    def _with_seeds(self, seeds: Sequence[object], description: str) -> Document:
        document: Document = self._document | {"description": description}
        for letter, seed in zip("AB", seeds, strict=True):
            table = document[letter] = dict(document.get(letter, {}))
            if "seed" in table:
                table["seeds"] = [*table.get("seeds", []), seed]
            else:
                table["seed"] = seed
        return document

    def _written(self, entries: Entries, formula: Formula | None) -> object:
        if formula:
            return {"length": self._entries, "formula": formula.text(str(self._entries))}
        return seed_list(map(Gaussian.of, entries))

    def of_seed(
        self, seed: Sequence[Entries], formulas: Sequence[Formula | None] = (None, None), rules: Rules = NO_RULES
    ) -> str:
        """The search for the lifts of one member of a class that obey these further rules."""
        seeds = list(map(self._written, seed, formulas))
        document = self._with_seeds(seeds, f"The lifts of a seed of {self._entries} entries")
        for letter, own in zip("AB", rules, strict=True):
            if own:
                earlier = as_list(document[letter].get("symmetry", []))
                document[letter] |= {"symmetry": [*earlier, *(rule.text(self._length) for rule in own)]}
        return config_text(document, commented=False)

    def of_formulas(self, formulas: Sequence[Formula], entries: str) -> str:
        """A family with no length. `entries` is the expression for their number."""
        parameters = dict(self._document.get("parameters", {}))
        names = chain(("p", "m"), (f"m{number}" for number in count(1)))
        name = next(own for own in names if entries == own or str(parameters.get(own, entries)) == entries)
        parameters.setdefault(name, entries)
        seeds = [{"length": name, "formula": formula.text(name)} for formula in formulas]
        document = self._with_seeds(seeds, "A pattern of seeds") | {"parameters": parameters}
        del document["length"]
        order = lcm(*(formula.order for formula in formulas))
        needs = [f"{name} % {order} == 1"] * (order > 1)
        needs += [f"is_prime({name})"] * any(formula.order > 1 and not formula.is_jacobi for formula in formulas)
        if needs:
            document["requires"] = [*as_list(document.get("requires", [])), *needs]
        return config_text(document, commented=False)
