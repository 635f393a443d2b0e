"""A config that states the structure of a pair, and so finds it again."""

from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.formulas import compression_formulas
from qlp.algebra.numbers import factorise
from qlp.algebra.sequences import Pair, compression, total, values_of
from qlp.algebra.structure import Rule, generators, links_in, symmetries
from qlp.config.write import config_text, paf_sum_key, seed_list
from qlp.errors import QlpError
from qlp.lengths import MAX_LENGTH


def _table(word: str, named: int) -> dict[str, Any]:
    """The compression to `named` entries is written as a formula, if it has one."""
    length = len(word)
    table: dict[str, Any] = {"alphabet": "binary"} if not word.strip("02") else {}
    rules = generators(symmetries(values_of(word)), length)
    if not word.strip("13"):
        rules.append(Rule(1, 0, 2, 1))
    if rules:
        table["symmetry"] = [rule.text(length) for rule in rules]
    # The shorter compressions follow from the longest proper ones.
    longest = [length // prime for prime in factorise(length) if prime < length]
    if formula := compression_formulas(word).get(named):
        table["seed"] = {"length": "p", "formula": formula.text()}
        longest = [k for k in longest if k != named]
    if seeds := [seed_list(compression(word, k)) for k in longest]:
        table |= {"seeds": seeds} if formula or len(seeds) > 1 else {"seed": seeds[0]}
    return table | {"sum": str(total(word))}


def config_of_pair(pair: Pair, paf_sum: int = LEGENDRE) -> str:
    """Its alphabets, rules, links, compressions and sums. Deleting any of them widens the search.

    The longest compression with a formula is stated by that, which has a meaning at other lengths too.
    """
    if pair.length > MAX_LENGTH:
        raise QlpError(f"the pair has length {pair.length}, and a search takes lengths up to {MAX_LENGTH}")
    description = "The structure of a pair; delete a line to widen the search"
    top = {"description": description, "length": pair.length, **paf_sum_key(paf_sum)}
    if named := max([*compression_formulas(pair.a), *compression_formulas(pair.b)], default=0):
        top["description"] = f"{description}. For other lengths, delete all that is not in terms of p"
        top["parameters"] = {"p": f"l/{pair.length // named}"}
    if links := links_in(pair):
        top["links"] = links[:1]
    return config_text(top | {"A": _table(pair.a, named), "B": _table(pair.b, named)})
