"""The result of a search as a statement in LaTeX: what holds, under which assumptions, and on what evidence."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qlp.algebra.equation import pair_name
from qlp.algebra.structure import Rule
from qlp.analysis.sums import cause_in
from qlp.config.problem import Conditions, Link, Problem, Seed, links_of
from qlp.config.values import Linear
from qlp.formats.latex import STATEMENT_END, STATEMENT_START, escaped
from qlp.run.result import Result
from qlp.words import counted, listed

_UNITS = ("", "i ", "-", "-i ")


def _values(name: str, numbers: Sequence[int]) -> str:
    """Each is a formula of its own, so that a line can break between them."""
    return ", ".join(r"\dots" if own == "..." else f"${own}$" for own in f"{name} = {listed(numbers)}".split(", "))


def _rules_in(links: Iterable[Link], length: int) -> Iterator[tuple[Rule, list[int]]]:
    """Rules that together say just what the links say, each with the j at which it holds."""
    stated, left = set(links), sorted(links, key=lambda link: link.source)
    multipliers = np.array(sorted(range(length), key=lambda h: (abs(min(h, length - h) - 1), h == 0)))  # plainest first
    while left:
        first = left[0]
        alike = np.array([link[:2] for link in left if link[2:] == first[2:]]) - first[:2]
        meets = (multipliers[:, None] * alike[:, 1] - alike[:, 0]) % length == 0
        h = int(multipliers[meets.sum(axis=1).argmax()])
        rule = Rule(h, (first.target - h * first.source) % length, first.power, int(first.conjugated))
        covered = links_of(rule, length) & stated
        yield rule, sorted(link.source for link in covered)
        left = [link for link in left if link not in covered]


def _rules(links: Iterable[Link], length: int, target: str, source: str) -> Iterator[str]:
    for rule, places in _rules_in(links, length):
        if len(places) == 1:
            to, start, where = str((rule.h * places[0] + rule.b) % length), str(places[0]), ""
        else:
            multiple = {0: "", 1: "j", length - 1: "-j"}.get(rule.h, f"{rule.h}j")
            to, start = " + ".join(filter(None, [multiple, str(rule.b or "")])) or "0", "j"
            where = " for all $j$" if len(places) == length else f" for {_values('j', places)}"
        entry = f"{source}_{{{start}}}"
        image = rf"\overline{{{entry}}}" if rule.conjugated else entry
        yield f"${target}_{{{to}}} = {_UNITS[rule.power]}{image}${where}"


def _unknowns(problem: Problem) -> dict[str, str]:
    """A name for each, in order of appearance. The config's own, such as ?a, could be taken for entries."""
    entries = problem.a.seed_entries() + problem.b.seed_entries()
    symbols = dict.fromkeys(term.symbol for entry in entries for term in entry.value.terms)
    return {symbol: f"u_{{{number}}}" for number, symbol in enumerate(symbols, 1)}


def _entry(entry: Linear | None, names: dict[str, str]) -> str:
    if entry is None:
        return r"\ast"
    parts = [str(entry.constant)] if entry.constant or not entry.terms else []
    for term in entry.terms:
        factor = f"({term.factor})" if term.factor.re and term.factor.im else str(term.factor)
        name = rf"\overline{{{names[term.symbol]}}}" if term.conjugated else names[term.symbol]
        parts.append({"1": "", "-1": "-"}.get(factor, factor) + name)
    return " + ".join(parts).replace("+ -", "- ")


def _compression(letter: str, seed: Seed, names: dict[str, str]) -> str:
    entries = ", ".join(f"${_entry(entry, names)}$" for entry in seed)
    free = r", where $\ast$ is any value" * (None in seed)
    return f"the compression of ${letter}$ to length ${len(seed)}$ is ({entries}){free}"


def _conditions(letter: str, conditions: Conditions, problem: Problem) -> Iterator[str]:
    entry = letter.lower()
    if conditions.binary:
        yield rf"${letter}$ has entries $\pm 1$"
    if conditions.sum is not None:
        yield f"the entries of ${letter}$ add up to ${conditions.sum}$"
    yield from (_compression(letter, seed, _unknowns(problem)) for seed in conditions.seeds if any(seed))
    yield from _rules(conditions.links, problem.length, entry, entry)
    if conditions.fixed:
        yield ", ".join(f"${entry}_{{{j}}} = {value}$" for j, value in conditions.fixed)
    for values in dict.fromkeys(values for _, values in conditions.psd):
        frequencies = [frequency for frequency, own in conditions.psd if own == values]
        allowed = " or ".join(f"${value}$" for value in values) or "impossible"
        yield rf"$\mathrm{{PSD}}({letter}, s)$ is {allowed} for {_values('s', frequencies)}"


def _assumptions(problem: Problem) -> list[str]:
    both = (*_conditions("A", problem.a, problem), *_conditions("B", problem.b, problem))
    return [*both, *_rules(problem.links, problem.length, "b", "a")]


def _claim(result: Result) -> str:
    problem, is_plural = result.problem, result.classes > 1 or not result.complete
    kind = pair_name(problem.paf_sum, problem.is_binary, plural=is_plural)
    pairs = f"{'' if problem.is_binary else 'quaternary '}{kind} $(A, B)$ of length ${problem.length}$"
    if not result.complete:
        return f"A partial search found {counted(result.classes, 'equivalence class')} of {pairs}"
    if not result.classes:
        return f"There is no {pairs}"
    return f"Up to equivalence, there {'are' if is_plural else 'is'} exactly {result.classes:,} {pairs}"


def _evidence(result: Result) -> Iterator[str]:
    provenance = result.provenance
    program = "qlp" + (f"~{escaped(provenance['version'])}" if provenance and provenance["version"] else "")
    if result.reason:
        yield f"This needs no search, as {program} shows: {escaped(cause_in(result.reason))}."
        return
    search = f"search by {program}, in {counted(result.units, 'work unit')}"
    if provenance and provenance["ladder"]:
        ladders = dict.fromkeys(escaped(provenance["ladder"]).split(";"))
        search += " on the ladder " + " or ".join(rf"\texttt{{{ladder}}}" for ladder in ladders)
    if result.complete:
        yield f"This rests on an exhaustive {search}."
    else:
        yield f"It shows nothing about further pairs. It was a {search}, and its state is: {escaped(result.state)}."
    if result.doubt:
        yield escaped(result.doubt)
    if result.solutions:
        yield "Each pair was checked in exact arithmetic."
    if result.audit is None or not result.audit.planted:
        yield "The search was not audited."
    else:
        yield f"An audit of that search {'passed' if result.audit else 'failed'}, with {escaped(str(result.audit))}."


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 110, break_long_words=False, break_on_hyphens=False)


def statement_lines(result: Result) -> Iterator[str]:
    """Between two comments, by which the reader of pairs knows it."""
    problem, assumptions = result.problem, _assumptions(result.problem)
    yield from (STATEMENT_START, r"\begin{sloppypar}")
    if assumptions:
        unknowns = " for some Gaussian integers $u_k$" * bool(_unknowns(problem))
        notation = f"where $A = (a_j)$ and $B = (b_j)$ have indices modulo ${problem.length}$"
        yield from _wrapped(f"{_claim(result)} with the following properties{unknowns}, {notation}:")
        yield r"\begin{itemize}\raggedright"
        for number, text in enumerate(assumptions, 1):
            yield from _wrapped(rf"\item {text}{';' if number < len(assumptions) else '.'}")
        yield r"\end{itemize}"
    else:
        yield from _wrapped(f"{_claim(result)}.")
    yield from _wrapped(" ".join(_evidence(result)))
    yield from (r"\end{sloppypar}", STATEMENT_END)
