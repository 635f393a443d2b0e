"""What `qlp show` says about a pair."""

import textwrap
from collections.abc import Iterator
from typing import Any

from qlp.algebra.arrays import psd
from qlp.algebra.formulas import compression_formulas, entry_texts
from qlp.algebra.numbers import divisors
from qlp.algebra.sequences import Array, Pair, Verdict, compressed, paf, total, values_of
from qlp.algebra.structure import generators, links_in, symmetries

_RULES_SHOWN = 12


def _rules_of(compression: Array) -> list[str]:
    """Some from which all follow."""
    length = len(compression)
    return [rule.text(length, "seed") for rule in generators(symmetries(compression), length)]


def _sequence_facts(word: str) -> dict[str, Any]:
    values = values_of(word)
    compressions = {str(k): compressed(values, k) for k in divisors(len(word))[1:-1]}
    rules = {size: _rules_of(own) for size, own in compressions.items() if len(own) > 2}
    return {
        "sum": str(total(word)),
        "binary": not word.strip("02"),
        "paf": [str(value) for value in paf(word)],
        "psd": [round(value, 6) + 0.0 for value in psd(word).tolist()],
        "compressions": {size: entry_texts(own.tolist()) for size, own in compressions.items()},
        "formula": {str(size): formula.text() for size, formula in compression_formulas(word).items()},
        "compression_symmetries": {size: own for size, own in rules.items() if own},
        "symmetries": [rule.text(len(word)) for rule in symmetries(values)],
    }


def facts(pair: Pair, verdict: Verdict, representative: Pair) -> dict[str, Any]:
    """The facts as JSON, in a form that the reader takes back as the pair alone."""
    return {
        "length": pair.length,
        "paf_sum": verdict.paf_sum,
        "A": pair.a,
        "B": pair.b,
        "valid": bool(verdict),
        "verdict": str(verdict),
        "representative": [representative.a, representative.b],
        "sequences": [_sequence_facts(pair.a), _sequence_facts(pair.b)],
        "links": links_in(pair),
    }


def _labelled(label: str, text: str) -> Iterator[str]:
    yield from textwrap.wrap(
        text, 110, initial_indent=f"  {label:<18}", subsequent_indent=" " * 20, break_on_hyphens=False
    )


def _rule_lines(label: str, rules: list[str]) -> Iterator[str]:
    more = [f"and {len(rules) - _RULES_SHOWN} more"] * (len(rules) > _RULES_SHOWN)
    for k, rule in enumerate(rules[:_RULES_SHOWN] + more or ["none"]):
        yield from _labelled("" if k else label, rule)


def fact_lines(found: dict[str, Any]) -> Iterator[str]:
    """The facts as text."""
    yield f"Length {found['length']}: {found['verdict']}"
    for letter, sequence in zip("AB", found["sequences"], strict=True):
        yield f"{letter} = {found[letter]}"
        yield from _labelled("sum", sequence["sum"])
        yield from _labelled("PAF", " ".join(sequence["paf"]))
        yield from _labelled("PSD", " ".join(f"{round(value, 3):g}" for value in sequence["psd"]))
        for size, entries in sequence["compressions"].items():
            yield from _labelled(f"compression {size}", f"[{', '.join(entries)}]")
            if formula := sequence["formula"].get(size):
                yield from _labelled("  formula", f"{formula}, with p = {size}")
            if rules := sequence["compression_symmetries"].get(size):
                yield from _rule_lines("  symmetries", rules)
        yield from _rule_lines("symmetries", ["binary"] * sequence["binary"] + sequence["symmetries"])
    yield "A and B"
    yield from _rule_lines("links", found["links"])
    yield "Class representative: " + " ".join(found["representative"])
