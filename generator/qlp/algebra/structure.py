"""The symmetries of a sequence and the links of a pair, written as the rules of a config."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from qlp.algebra.numbers import units_modulo
from qlp.algebra.sequences import VALUES, Array, Pair, values_of

_UNITS = ("", "i*", "-", "-i*")


class Rule(NamedTuple):
    """x[h*j + b] = i^power * x[j], or i^power * conj(x[j])."""

    h: int
    b: int
    power: int
    conjugated: int

    def after(self, other: "Rule", length: int) -> "Rule":
        """The rule that follows from both."""
        power = self.power + (-other.power if self.conjugated else other.power)
        h, b = self.h * other.h % length, (self.h * other.b + self.b) % length
        return Rule(h, b, power % 4, self.conjugated ^ other.conjugated)

    def _index(self, length: int) -> str:
        multiple = {1: "j", length - 1: "-j"}.get(self.h, f"{self.h}*j") if length > 2 else "j"
        return f"{multiple} + {self.b}" if self.b else multiple

    def _image(self, entry: str) -> str:
        return _UNITS[self.power] + (f"conj({entry})" if self.conjugated else entry)

    def text(self, length: int, name: str = "x") -> str:
        """As a config writes it."""
        return f"{name}[{self._index(length)}] = {self._image(f'{name}[j]')}"

    def link_text(self, length: int) -> str:
        """With A in place of x on the left and B on the right, and then solved for B."""
        inverse = self if self.conjugated else self._replace(power=-self.power % 4)
        return f"B[j] = {inverse._image(f'A[{self._index(length)}]')}"


def closure(rules: Iterable[Rule], length: int, most: float = inf) -> frozenset[Rule]:
    """The group that the rules generate, or the empty set if it has more than `most` members."""
    group, rules = {Rule(1 % length, 0, 0, 0)}, list(rules)
    new = set(group)
    while new := {f.after(g, length) for f in new for g in rules} - group:
        if len(group := group | new) > most:
            return frozenset()
    return frozenset(group)


def generators(rules: Iterable[Rule], length: int) -> list[Rule]:
    """Some of the rules, from which all follow."""
    kept, group = list[Rule](), closure((), length)
    for rule in rules:
        if rule not in group:
            kept.append(rule)
            group = closure(kept, length)
    return kept


def _relations(left: Array, right: Array) -> list[Rule]:
    """Every rule, for a unit h, that holds with these entries on its two sides."""
    length, multiples = len(left), np.outer(VALUES, right)
    # Conjugating real entries, or a multiple of such, is only a factor: the rules with conj would repeat the rest.
    has_conjugate = not (multiples == right.conj()).all(axis=1).any()
    images = np.concatenate([multiples, np.outer(VALUES, right.conj())]) if has_conjugate else multiples
    numbers = np.unique(np.concatenate([[left], images]), return_inverse=True)[1].reshape(-1, length)

    def spelled(entries: Array) -> str:
        return entries.astype("<u4").tobytes().decode("utf-32-le")

    alike = [turn for turn in range(len(images)) if (np.sort(numbers[1 + turn]) == np.sort(numbers[0])).all()]
    patterns = {turn: spelled(numbers[1 + turn]) for turn in alike}
    rules = []
    for h in sorted(units_modulo(length), key=lambda h: min(h, length - h)):
        twice, found = spelled(numbers[0, np.arange(length) * h % length]) * 2, []
        for turn, pattern in patterns.items():
            shift = twice.find(pattern)
            while 0 <= shift < length:
                found.append((turn // 4, shift, turn % 4))
                shift = twice.find(pattern, shift + 1)
        rules += [Rule(h, h * shift % length, power, conjugated) for conjugated, shift, power in sorted(found)]
    return rules


def symmetries(entries: Array) -> list[Rule]:
    """Every rule, for a unit h, that Gaussian integers obey, but the trivial."""
    return [rule for rule in _relations(entries, entries) if (rule.h, rule.b, rule.conjugated) != (1, 0, 0)]


def links_in(pair: Pair) -> list[str]:
    """Every link B[j] = unit * A[h*j + b], for a unit h, that the pair has. With A's symmetries, one gives the rest."""
    return [rule.link_text(pair.length) for rule in _relations(values_of(pair.a), values_of(pair.b))]
