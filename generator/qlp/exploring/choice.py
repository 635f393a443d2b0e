"""Which of the families an exploration searches."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from numbers import Real

from qlp.errors import QlpError, expect
from qlp.exploring.exploration import title_of
from qlp.exploring.names import sides_in_words
from qlp.exploring.ranking import worth
from qlp.exploring.record import Record


def _plain(name: str) -> str:
    """A name, however it was typed."""
    return "".join(name.split()).replace("*", "").lower()


def _names_of(record: Record) -> set[str]:
    """Rules that both sequences have need be given only once."""
    names = [title_of(record)]
    for sides in (record.family.split(" | "), sides_in_words(record.family)):
        names.append("|".join(sides))
        if len(set(sides)) == 1:
            names.append(sides[0])
    return set(map(_plain, names))


@dataclass(frozen=True)
class Choice:
    """Those with one of these names, if there are any, that are short enough and promise enough."""

    names: tuple[str, ...]
    under: float  # core-seconds left
    above: float  # a chance for each core-hour

    @staticmethod
    def of(family: str | Iterable[str], under: float | None, above: float | None) -> "Choice":
        """From the options."""
        wanted = "a family's name, or a list of them"
        expect(family, Iterable, "family", wanted)
        names = (family,) if isinstance(family, str) else tuple(family)
        for name in names:
            expect(name, str, "family", wanted)
        for option, value, unit in (("under", under, "core-seconds"), ("above", above, "chances for each core-hour")):
            expect(value, Real | None, option, f"a number of {unit}")
            if value is not None and not value > 0:
                raise QlpError(f"--{option} must be a positive number of {unit}, not {value}")
        return Choice(names, under or inf, above or 0)

    def is_named(self, record: Record) -> bool:
        """Whether the names allow the family."""
        return not self.names or not _names_of(record).isdisjoint(map(_plain, self.names))

    def is_wanted(self, record: Record) -> bool:
        """Whether it is to be searched."""
        return record.seconds_left < self.under and worth(record) > self.above and self.is_named(record)

    def missing(self, records: Iterable[Record]) -> list[str]:
        """The names that none of the records has."""
        met = {name for record in records for name in _names_of(record)}
        return [name for name in self.names if _plain(name) not in met]
