"""What to call a family: by the name of a built-in one, or else by its rules."""

from contextlib import suppress
from functools import cache

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.structure import Rule
from qlp.config.load import families, load_config
from qlp.config.problem import Conditions, whole_rules
from qlp.errors import ConfigError
from qlp.exploring.families import family_of
from qlp.files import printable

_BINARY = Rule(1, 0, 0, 1)


def _rules(conditions: Conditions, length: int, binary: bool) -> list[Rule]:
    return [_BINARY] * (conditions.binary and not binary) + whole_rules(conditions.links, length)


@cache
def built_in_names(length: int, binary: bool, paf_sum: int) -> dict[str, str]:
    """The names of the built-in families, by the rules that a ledger calls them."""
    names: dict[str, str] = {}
    paths = families() if length > 2 else {}
    for name in sorted(paths, key=lambda name: "paf_sum" not in paths[name].read_text()):  # `d-optimal` beats `binary`
        with suppress(ConfigError):  # it does not exist at this length, or has another PAF sum
            problem = load_config(name, length, paf_sum=paf_sum)
            if problem.is_binary == binary and not problem.a.seeds and not problem.b.seeds:
                a, b = (_rules(own, length, binary) for own in (problem.a, problem.b))
                names.setdefault(family_of(length, binary, a, b, paf_sum).name, name)
    return names


def sides_in_words(family: str) -> list[str]:
    """The rules of A and those of B, for a reader."""
    return [
        "; ".join("binary" if rule == "x[j] = conj(x[j])" else rule for rule in side.split("; "))
        for side in printable(family).split(" | ")
    ]


def title(family: str, length: int, binary: bool, paf_sum: int = LEGENDRE) -> str:
    """For a family with these rules, as a ledger has them."""
    return built_in_names(length, binary, paf_sum).get(family) or " | ".join(sides_in_words(family))
