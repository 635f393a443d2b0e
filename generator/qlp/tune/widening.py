"""Leave a condition to the final check, where the kernel is faster without it.

A fixed entry, say, halves the sequences but spoils all their shifts. The search of the wider problem finds every class
of the narrower one, and Python tests each class against the whole config in any case.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from qlp.analysis.normal import normal_form
from qlp.analysis.sums import Cases, cases_of
from qlp.config.problem import Conditions, Problem, links_of, whole_rules
from qlp.errors import QlpError
from qlp.planning.ladders import is_small
from qlp.tune.model import rough_efforts

_LEAST_WORK = 2e9  # operations: a shorter search is over before others could be weighed
_MORE_SIGNS = 40  # no symmetry makes up for so many more free signs
_GAIN = 1.5  # the model must promise this factor


def _without(conditions: Conditions, length: int, kinds: tuple[str, ...]) -> Conditions:
    """The sum stays, even if it came from a seed."""
    wider = replace(conditions, sum=conditions.known_sum())
    links = tuple(sorted({link for rule in whole_rules(conditions.links, length) for link in links_of(rule, length)}))
    if "rules" in kinds and links != conditions.links:
        wider = replace(wider, links=links, rules=("its rules that hold at every j",) * bool(links))
    return replace(
        wider,
        fixed=() if "fixed" in kinds else wider.fixed,
        psd=() if "psd" in kinds else wider.psd,
        seeds=() if "seeds" in kinds else wider.seeds,
    )


_WORDS = {"fixed": "fixed entries", "rules": "rules that hold only at some j", "psd": "PSD targets", "seeds": "seeds"}


def _free_signs(length: int, *sides: Conditions) -> int:
    return sum(normal_form(own, letter, length)[1].free for letter, own in zip("AB", sides, strict=True))


def _leaving_out(cases: Cases, wider: Problem, words: list[str]) -> Cases:
    own = cases_of(wider, cases.without)
    left_out = (*cases.examined[0].left_out, *words)
    return replace(own, examined=tuple(replace(case, left_out=left_out) for case in own.examined))


def _wider(cases: Cases) -> Iterator[Cases]:
    """Those without one kind of condition that the config has, and without all."""
    problem = cases.problem

    def sides(*kinds: str) -> tuple[Conditions, Conditions]:
        return _without(problem.a, problem.length, kinds), _without(problem.b, problem.length, kinds)

    present = tuple(kind for kind in _WORDS if sides(kind) != sides())
    for kinds in filter(None, dict.fromkeys([*((kind,) for kind in present), present])):
        a, b = sides(*kinds)
        if _free_signs(problem.length, a, b) > _free_signs(problem.length, *sides()) + _MORE_SIGNS:
            continue
        with suppress(QlpError):  # it may have too many sums
            yield _leaving_out(cases, replace(problem, a=a, b=b), [_WORDS[kind] for kind in kinds])


def _share(cases: Cases) -> float:
    """Only by having more symmetry can a wider search be faster."""
    return sum(case.share for case in cases.searched)


def _work(cases: Cases) -> float:
    return sum(effort.operations for effort in rough_efforts(cases.searched))


def _widest(cases: Cases) -> Cases:
    problem = cases.problem
    if all(own == _without(own, problem.length, tuple(_WORDS)) for own in (problem.a, problem.b)):
        return cases
    best, least = cases, _work(cases) / _GAIN
    for wider in _wider(cases) if least > _LEAST_WORK else ():
        if wider.searched and _share(wider) * _GAIN < _share(cases) and (work := _work(wider)) < least:
            best, least = wider, work
    return best


def widened(cases: Cases) -> Cases:
    """The cases to search: these, or those of a wider problem that takes less work."""
    if cases.keep or "widening" in cases.without or all(map(is_small, cases.searched)):
        return cases
    problem, best = cases.problem, _widest(cases)
    if problem.links and _work(best) > _LEAST_WORK:  # what a sequence inherits can spoil its symmetries too
        with suppress(QlpError):
            unlinked = _widest(_leaving_out(cases, replace(problem, links=()), ["links"]))
            best = unlinked if unlinked.searched and _work(unlinked) < _work(best) else best
    return replace(best, problem=problem)
