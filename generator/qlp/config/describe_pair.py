"""A config that states the structure of a pair, and so finds it again."""

from typing import Any

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.numbers import factorise
from qlp.algebra.sequences import Pair, compression, total
from qlp.algebra.structure import Rule, generators, links_in, symmetries
from qlp.config.write import config_text, paf_sum_key
from qlp.errors import QlpError
from qlp.lengths import MAX_LENGTH


def _table(word: str) -> dict[str, Any]:
    length = len(word)
    table: dict[str, Any] = {"alphabet": "binary"} if not word.strip("02") else {}
    rules = generators(symmetries(word), length)
    if not word.strip("13"):
        rules.append(Rule(1, 0, 2, 1))
    if rules:
        table["symmetry"] = [rule.text(length) for rule in rules]
    # The shorter compressions follow from the longest proper ones.
    longest = [length // prime for prime in factorise(length) if prime < length]
    if seeds := [[str(z) if z.im else z.re for z in compression(word, k)] for k in longest]:
        table |= {"seeds": seeds} if len(seeds) > 1 else {"seed": seeds[0]}
    return table | {"sum": str(total(word))}


def config_of_pair(pair: Pair, paf_sum: int = LEGENDRE) -> str:
    """Its alphabets, rules, links, compressions and sums. Deleting any of them widens the search."""
    if pair.length > MAX_LENGTH:
        raise QlpError(f"the pair has length {pair.length}, and a search takes lengths up to {MAX_LENGTH}")
    description = "The structure of a pair; delete a line to widen the search"
    top = {"description": description, "length": pair.length, **paf_sum_key(paf_sum)}
    if links := links_in(pair):
        top["links"] = links[:1]
    return config_text(top | {"A": _table(pair.a), "B": _table(pair.b)})
