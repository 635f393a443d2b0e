"""The groups of rules that one sequence can obey, up to equivalence.

A rule is a row of four numbers, as in `Rule`, so that many are composed at once. A group is named by the bytes of its
rules' codes, in order: the lesser name is that of the plainer group.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from qlp.algebra.formulas import Entries
from qlp.algebra.numbers import Gaussian, units_modulo
from qlp.algebra.sequences import VALUES, Array
from qlp.algebra.structure import Rule, closure, generators
from qlp.analysis.normal import Impossible, normal_form
from qlp.analysis.symmetry import Embeddings, Map
from qlp.config.problem import Conditions, links_of

Group = bytes
_CODE = np.dtype(">u4")


def with_rules(conditions: Conditions, rules: Sequence[Rule], length: int) -> Conditions:
    """What a config states for one sequence once these rules are added to it."""
    links = set(conditions.links).union(*(links_of(rule, length) for rule in rules))
    texts = (*conditions.rules, *(rule.text(length) for rule in rules))
    return replace(conditions, links=tuple(sorted(links)), rules=texts)


@cache
def conditions_of(rules: tuple[Rule, ...], length: int, total: Gaussian | None, binary: bool) -> Conditions:
    """What a config with these rules states for one sequence."""
    return with_rules(Conditions(binary, sum=total), rules, length)


def _rule_of(own: Map, length: int) -> Rule:
    """The rule that a sequence obeys if the map fixes it."""
    power, conjugated = own.turn
    return Rule(own.multiplier % length, own.shift, power if conjugated else -power % 4, conjugated)


def _inverse(rule: Rule, length: int) -> Rule:
    """Of a rule whose h is 1 or -1."""
    return rule._replace(b=-rule.h * rule.b % length, power=rule.power if rule.conjugated else -rule.power % 4)


class Side:
    """The groups of a sequence that meets some conditions: up to the equivalences that keep those.

    `seed` is a compression that the conditions give it, if there is one: most rules can be seen to contradict that.
    """

    def __init__(self, length: int, conditions: Conditions, binary: bool, seed: Entries = (0,)) -> None:
        self._length, self._conditions, self._binary, self._seed = length, conditions, binary, np.array(seed)
        self._standard: dict[Group, Group] = {}
        maps = Embeddings(normal_form(conditions, "x", length)[1]).maps()
        rules = [_rule_of(own, length) for own in maps]
        self._there = np.array(rules, dtype=int)[:, None]
        self._back = np.array([_inverse(rule, length) for rule in rules], dtype=int)[:, None]
        self.realisations, self.generators = cache(self._realisations), cache(self._generators)
        self.decimations, self.twin = cache(self._decimations), cache(self._twin)

    def _after(self, first: Array, second: Array) -> Array:
        """`Rule.after`, for arrays of rules."""
        (h, b, power, conjugated), (g, c, other, turned) = np.moveaxis(first, -1, 0), np.moveaxis(second, -1, 0)
        parts = h * g % self._length, (h * c + b) % self._length, (power + other * (1 - 2 * conjugated)) % 4
        return np.stack([*parts, conjugated ^ turned], axis=-1)

    def _codes(self, rules: Array) -> Array:
        h, b, power, conjugated = np.moveaxis(rules, -1, 0)
        return np.asarray(((power * self._length + b) * 2 + conjugated) * self._length + self._length - 1 - h)

    def _names(self, groups: Array) -> list[Group]:
        return [own.tobytes() for own in np.sort(self._codes(groups), axis=-1).astype(_CODE)]

    def rules(self, group: Group) -> Array:
        """All those of a group, the plainest first."""
        rest, h = np.divmod(np.frombuffer(group, _CODE).astype(np.int64), self._length)
        return np.stack([self._length - 1 - h, rest // 2 % self._length, rest // 2 // self._length, rest % 2], axis=-1)

    def _generators(self, group: Group) -> tuple[Rule, ...]:
        return tuple(generators((Rule(*own) for own in self.rules(group).tolist()), self._length))

    def _standards(self, groups: Array) -> list[Group]:
        """For each, the plainest group that is equivalent to it."""
        names = self._names(groups)
        for name, rules in zip(names, groups, strict=True):
            if name not in self._standard:
                images = self._names(self._after(self._after(self._there, rules), self._back))
                self._standard |= dict.fromkeys(images, min(images))
        return [self._standard[name] for name in names]

    def generated(self, rules: Iterable[Rule]) -> Group:
        """The standard form of the group that the rules generate."""
        return self._standards(np.array([list(closure(rules, self._length))]))[0]

    def _decimations(self, group: Group, alternated: bool) -> list[Group]:
        """For each unit, that of the sequences decimated by it, and perhaps with every other entry negated."""
        rules, units = self.rules(group), np.array(units_modulo(self._length))
        rules[:, 2] = (rules[:, 2] + 2 * alternated * rules[:, 1]) % 4
        images = np.repeat(rules[None], len(units), axis=0)
        images[..., 1] = images[..., 1] * units[:, None] % self._length
        return self._standards(images)

    def _twin(self, group: Group) -> Group:
        """That of the sequences once their second Gray-map component is shifted by l/2."""
        rules = self.rules(group)
        rules[:, 1] = (rules[:, 1] + (rules[:, 2] + rules[:, 3]) % 2 * (self._length // 2)) % self._length
        return self._standards(rules[None])[0]

    def multipliers(self, rules: Array) -> Array:
        """The h for which each rule makes PSD(x, h*s) = PSD(x, s)."""
        return np.asarray(rules[..., 0] * (1 - 2 * rules[..., 3]) % self._length)

    def _is_possible(self, group: Group) -> bool:
        conditions = with_rules(self._conditions, self.generators(group), self._length)
        try:
            normal_form(conditions, "x", self._length)
        except Impossible:
            return False
        return True

    def _hold_in_seed(self, rules: Array) -> Array:
        h, b, power, conjugated = rules.T[:, :, None]
        images = VALUES[power] * np.where(conjugated, self._seed.conj(), self._seed)
        return np.asarray((self._seed[(h * np.arange(len(self._seed)) + b) % len(self._seed)] == images).all(axis=1))

    def _extensions(self, group: Group, h: int, powers: Iterable[int], conjugated: int) -> list[Group]:
        """With one more rule. It must leave one rule for each multiplier: more would cut the signs, and no equation.

        So it commutes with the group, and its first power with one of the group's multipliers is in the group.
        """
        rules, basis = self.rules(group), np.array(self.generators(group), dtype=np.int64).reshape(-1, 4)
        new = np.array([(h, b, power, conjugated) for power in powers for b in range(self._length)])[:, None]
        new = new[self._hold_in_seed(new[:, 0])]
        new = new[(self._after(new, basis) == self._after(basis, new)).all(axis=(1, 2))]
        if not len(new):
            return []
        cosets, last, known = [np.broadcast_to(rules, (len(new), *rules.shape))], new, self.multipliers(rules)
        while self.multipliers(last[0, 0]) not in known:
            cosets.append(self._after(last, rules))
            last = self._after(last, new)
        closes = (self._codes(last) == self._codes(rules)).any(axis=1)
        return self._standards(np.concatenate(cosets, axis=1)[closes])

    def _realisations(self, multipliers: tuple[int, ...]) -> list[Group]:
        """The inequivalent ways to give the sequence one rule for each multiplier."""
        if not multipliers:
            return [self.generated(())]
        *earlier, g = multipliers
        length = self._length
        ways = [((-g if conjugated else g) % length, range(4), conjugated) for conjugated in (0, 1)]
        if self._binary:  # a rule that negates makes the sum 0, which takes an even length
            ways = [(h % length, range(0, 1 if length % 2 else 4, 2), 0) for h in (g, -g)]
        choices = product(self.realisations(tuple(earlier)), ways)
        found = (own for group, way in choices for own in self._extensions(group, *way))
        return list(filter(self._is_possible, dict.fromkeys(found)))


@cache
def side_of(length: int, total: Gaussian | None, binary: bool) -> Side:
    """That of a sequence with one sum, or any."""
    return Side(length, Conditions(binary, sum=total), binary)
