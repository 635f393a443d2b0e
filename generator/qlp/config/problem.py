"""What a config means, with every expression evaluated."""

from dataclasses import dataclass, field

from qlp.algebra.numbers import ZERO, Gaussian
from qlp.config.values import Linear

Seed = tuple[Linear | None, ...]  # None is "?"


@dataclass(frozen=True, order=True)
class Link:
    """x[target] = i^power * x[source], or i^power * conj(x[source])."""

    target: int
    source: int
    power: int
    conjugated: bool


@dataclass(frozen=True)
class Conditions:
    """Everything that one sequence must satisfy."""

    binary: bool = False
    seed: Seed = ()
    links: tuple[Link, ...] = ()
    fixed: tuple[tuple[int, Gaussian], ...] = ()
    psd: tuple[tuple[int, tuple[int, ...]], ...] = ()  # frequency, allowed values
    sum: Gaussian | None = None  # None only until the loader has chosen the default
    rules: tuple[str, ...] = field(default=(), compare=False, repr=False)  # the links as they were written

    def seed_sum(self) -> Gaussian | None:
        """What the seed adds up to, if that does not depend on its unknowns."""
        known = [entry for entry in self.seed if entry is not None]
        total = sum(known, Linear(ZERO))
        return total.constant if self.seed and len(known) == len(self.seed) and not total.terms else None

    def definitions(self) -> dict[str, int]:
        """For each named unknown, the first seed entry that holds no other term, and so gives its value."""
        found: dict[str, int] = {}
        for index, entry in enumerate(self.seed):
            if entry is not None and len(entry.terms) == 1:
                found.setdefault(entry.terms[0].symbol, index)
        return found


@dataclass(frozen=True)
class Problem:
    """A search for the Legendre pairs (A, B) of one length that meet the conditions."""

    length: int
    a: Conditions
    b: Conditions
    name: str = "problem"
    description: str = ""
    config: str = ""  # a TOML text that loads as this problem, with no options

    def is_same_as(self, other: "Problem") -> bool:
        """Whether both state the same conditions, whatever their names, comments and layout."""
        return (self.length, self.a, self.b) == (other.length, other.a, other.b)
