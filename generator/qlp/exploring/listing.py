"""List and assess the families whose groups have one order, on several cores where that is safe."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from qlp.exploring.families import Family, families_with, multiplier_groups
from qlp.exploring.processes import in_processes, may_fork
from qlp.exploring.ranking import assessed
from qlp.exploring.record import Key, Record
from qlp.run.control import Control
from qlp.version import VERSION


class Listed(NamedTuple):
    """The record that stands for a family and its twins, and the keys of the others."""

    record: Record
    twins: list[Key]


@dataclass(frozen=True)
class Listing:
    """What is asked for, and what is known already."""

    length: int
    binary: bool
    paf_sum: int
    memory: int | None
    known: Mapping[Key, Record]

    def listed(self, family: Family) -> Listed:
        """Of twins, one in trouble stands, or else that with the most done. Each version of qlp assesses it once."""
        records = [self.known.get(own.key, own) for own in map(Record.of, (family, *family.twins))]
        best = max(records, key=lambda own: (own.is_in_trouble, own.complete, own.share))
        twins = [own.key for own in records if own is not best]
        if not best.complete and best.assessed_by != VERSION:
            best = assessed(best, self.memory, family.problem() if best is records[0] else None)
        return Listed(best, twins)

    def families(self, multipliers: tuple[int, ...]) -> list[Family]:
        """Those of one group."""
        return list(families_with(self.length, multipliers, self.binary, self.paf_sum))

    def of_group(self, multipliers: tuple[int, ...]) -> list[Listed]:
        """All that one process is asked for at a time."""
        return list(map(self.listed, self.families(multipliers)))

    def of_order(self, order: int, jobs: int, control: Control, pulse: Callable[[], object]) -> Iterator[Listed]:
        """`pulse` is called often, and may raise to give up."""
        groups = multiplier_groups(self.length, self.binary)[order]
        if (count := min(jobs, len(groups))) > 1 and may_fork():
            for listed in in_processes(self.of_group, groups, count, pulse):
                yield from listed
            return
        for group in groups:
            for family in control.wait_for(partial(self.families, group)):
                pulse()
                yield control.wait_for(partial(self.listed, family))
