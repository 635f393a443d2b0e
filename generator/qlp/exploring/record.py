"""What is known of one family, and what two such records say together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated, Any, Literal

import msgspec

from qlp.algebra.equation import LEGENDRE
from qlp.algebra.equivalence import representatives
from qlp.algebra.sequences import Pair, verify_all
from qlp.config.load import parse_config
from qlp.config.write import paf_sum_key
from qlp.exploring.families import Family, named_family
from qlp.run.migrations import doubt_of_stream
from qlp.run.result import State
from qlp.words import counted

Key = tuple[int | bool | str, ...]
Count = Annotated[int, msgspec.Meta(ge=0)]
Amount = Annotated[float, msgspec.Meta(ge=0, lt=1e308)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


@dataclass(frozen=True)
class Record:
    """What is known of one family. `estimated_seconds` is for the whole search, on one core."""

    length: Count
    binary: bool
    order: Count
    family: str
    config: str
    state: State = "not searched"
    complete: bool = False
    share: Share = 0.0  # of the work units
    pairs: Count | None = 0  # None if it is not known
    classes: Count = 0
    solutions: list[dict[str, str]] = field(default_factory=list)
    expected_pairs: Amount | None = None
    chance: Share | None = None
    estimated_seconds: Amount = 0.0
    estimate: Literal["rough", "unsure", "sampled", "measured"] = "rough"
    reason: str | None = None
    provenance: dict[str, Any] | None = None
    audit: dict[str, Any] | None = None
    audited_at: str | None = None  # in UTC, as 2026-12-20T08:15:00Z
    contradiction: str | None = None  # which search of the family has been shown to lose or miscount pairs
    paf_sum: int = LEGENDRE
    assessed_by: str | None = None  # the version of qlp that gave the expected counts
    planned_seconds: Amount | None = None  # the estimate when its search was begun,
    core_seconds: Amount | None = None  # and the CPU time that the search has had since
    earlier_seconds: Amount = 0.0  # the CPU time of searches that were begun before that one
    disputes: Count = 0  # how often searches have disagreed on the count of pairs; an earlier one settles nothing
    own_chance: Share | None = None  # that of a pair which no narrower family has
    audited_by: str | None = None  # the version of qlp that made the audit

    @staticmethod
    def of(family: Family, **known: Any) -> "Record":
        """The record of a family."""
        return Record(
            family.length, family.binary, family.order, family.name, family.config, paf_sum=family.paf_sum, **known
        )

    def as_family(self) -> Family:
        """The family that it is the record of."""
        return named_family(self.family, self.length, self.binary, self.order, self.paf_sum)

    @property
    def key(self) -> Key:
        """Names the family, and its run file. The PAF sum of Legendre pairs goes without saying."""
        return self.length, self.binary, self.family, *paf_sum_key(self.paf_sum).values()

    @property
    def mark(self) -> str:
        """What stands before the time, if it is the model's alone or unsure."""
        return {"rough": "~", "unsure": "?"}.get(self.estimate, "")

    @property
    def seconds_left(self) -> float:
        """The estimate for the rest of its search."""
        return self.estimated_seconds * (1 - self.share)

    @property
    def failed_audit(self) -> bool:
        """Whether its audit lost a pair, or found a fault in the work units."""
        return bool(self.audit and not self.audit["passed"])

    @property
    def is_in_trouble(self) -> bool:
        """Whether it failed its audit, or lost a pair and has not been searched again."""
        return self.failed_audit or bool(self.contradiction and not self.complete)

    @property
    def planted(self) -> int:
        """How many pairs its audit planted."""
        return int(self.audit["planted"]) if self.audit else 0

    @property
    def is_unaudited(self) -> bool:
        """Whether it is of a search that ran to its end, and that has no audit."""
        return self.complete and not self.reason and not self.audit

    @property
    def lacks_audit(self) -> bool:
        """Whether that search can still be audited, since its plan is on record."""
        return self.is_unaudited and bool(self.provenance and self.provenance.get("plan"))

    @property
    def lacks_classes(self) -> bool:
        """Whether it counts more classes than it lists."""
        return len(self.solutions) < self.classes

    @property
    def doubt(self) -> str | None:
        """Why a search that was recorded as complete may have missed classes, if it may."""
        return doubt_of_stream(self.provenance) if self.complete else None

    @property
    def standing(self) -> tuple[float, ...]:
        """Of two searches of a family, that with more speaks for it. A search begun again has more than before."""
        progress = self.complete, not self.doubt, bool(self.audit), self.state != "not searched"
        return *progress, self.earlier_seconds, self.share, self.classes

    def begun(self) -> "Record":
        """The record as its search starts from the first unit."""
        earlier = round(self.earlier_seconds + (self.core_seconds or 0), 2)
        planned = self.estimated_seconds
        return replace(self, share=0.0, planned_seconds=planned, core_seconds=0.0, earlier_seconds=earlier)

    def reopened(self) -> "Record":
        """The record with its pairs, and with its search to be done again."""
        state: State = "found" if self.solutions else "partial"
        return replace(self.without_audit(), state=state, complete=False, share=0.0, reason=None)

    def without_audit(self) -> "Record":
        """The record with no word of an audit."""
        return replace(self, audit=None, audited_at=None, audited_by=None)


# ---- Checking a record that was read ----


class _Audit(msgspec.Struct):
    passed: bool
    planted: Count


class _Provenance(msgspec.Struct):
    version: str | None = None
    ladder: str | None = None
    plan: str | None = None


class _InnerFields(msgspec.Struct):
    """What qlp relies on within those fields that a record keeps whole."""

    audit: _Audit | None = None
    provenance: _Provenance | None = None


def timestamp(time: datetime) -> str:
    """As `audited_at` has it, so that a later time is a greater text. A time with no zone is taken as UTC."""
    return (time.astimezone(UTC) if time.tzinfo else time).strftime("%Y-%m-%dT%H:%M:%SZ")


def _checked_time(text: str) -> str:
    try:
        return timestamp(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        raise ValueError("Expected a time such as 2026-12-20T08:15:00Z - at `$.audited_at`") from None


def _check_claims(record: Record) -> None:
    pairs = [Pair(solution) for solution in record.solutions]
    if not all(verify_all(pairs, record.paf_sum)) or any(pair.length != record.length for pair in pairs):
        raise ValueError("it holds a pair that fails the check")
    if not (record.state == "found") == bool(pairs) == bool(record.classes) or record.classes < len(pairs):
        raise ValueError("its state and its count of classes do not fit its pairs")
    if record.pairs and not record.classes:
        raise ValueError("it counts pairs, but no class")
    if record.state != "found" and record.complete != (record.state == "empty"):
        raise ValueError(f'it is "{record.state}", but "complete" is {str(record.complete).lower()}')
    if record.complete and (record.failed_audit or "keep" in (record.provenance or {})):
        raise ValueError("it is called complete, but it failed its audit or had a private rule")
    if record.reason and record.state != "empty":
        raise ValueError(f'it is "{record.state}", but gives a reason why there is no pair')


@lru_cache(maxsize=1 << 12)
def _states(config: str, family: Family) -> bool:
    return config == family.config or parse_config(config).is_same_as(family.problem())


def _check_config(record: Record) -> None:
    """What is searched is the config, and what is recorded is the family."""
    if not _states(record.config, record.as_family()):
        raise ValueError('its "config" is not that of its "family"')


def checked_record(given: Mapping[str, Any]) -> Record:
    """The record with these fields; others are passed over. A ValueError says what is wrong with them."""
    try:
        msgspec.convert(given, _InnerFields)
        record = msgspec.convert(given, Record)
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None
    if "classes" not in given:
        record = replace(record, classes=len(record.solutions))
    if "pairs" not in given and record.solutions:
        record = replace(record, pairs=None)
    if record.audited_at is not None:
        record = replace(record, audited_at=_checked_time(record.audited_at))
    _check_claims(record)
    _check_config(record)
    return record


# ---- Two records of one family ----


def _lifts(record: Record, failed: Record, follows: bool) -> bool:
    """Whether the record has an audit that passed after the one that failed, and that could have failed as it did.

    `follows` decides between equal times, as in records that have none.
    """
    if not record.audit or not failed.audit or record.failed_audit:
        return False
    is_later = (record.audited_at or "", follows) > (failed.audited_at or "", False)
    least = failed.planted if record.audit.get("plan") == failed.audit.get("plan") else 1
    return is_later and record.planted >= least


def _standing(known: Record, new: Record, follows: bool) -> Record:
    """The one whose search speaks for the family."""
    if known.failed_audit != new.failed_audit:
        failed, other = (known, new) if known.failed_audit else (new, known)
        return other if _lifts(other, failed, follows and other is new) else failed
    order = (new, known) if follows else (known, new)
    return max(order, key=lambda own: ((own.audited_at or "") * own.failed_audit, own.standing))


def _pooled(first: Record, second: Record) -> list[dict[str, str]]:
    """A pair of each class that either lists."""
    fewer, more = sorted((second.solutions, first.solutions), key=len)
    if {(own["A"], own["B"]) for own in fewer} <= {(own["A"], own["B"]) for own in more}:
        return more
    listed, by_class = first.solutions + second.solutions, dict[Pair, dict[str, str]]()
    names = representatives([Pair(own) for own in listed], paf_sum=first.paf_sum)
    for name, solution in zip(names, listed, strict=True):
        by_class.setdefault(name, solution)
    return list(by_class.values())


def _loss(record: Record) -> str:
    version = (record.provenance or {}).get("version")
    by = f" by qlp {version}" if version else ""
    claim = (
        f"it was ruled out{by}" if record.reason else f"a complete search{by} found {counted(record.classes, 'class')}"
    )
    return f"{claim}, but another search found a pair besides"


def _miscount(first: Record, second: Record) -> str | None:
    """What is wrong, if one search is complete and the other's count of pairs does not fit that."""
    if first.pairs is None or second.pairs is None:
        return None
    fewer, more = sorted((first, second), key=lambda own: own.pairs or 0)
    if fewer.complete and fewer.pairs != more.pairs:
        return f"a complete search counted {counted(fewer.pairs or 0, 'pair')}, but another counted {more.pairs:,}"
    return None


def _after(disputes: int, record: Record) -> Record:
    """What is left of a record once its family has had so many disputes."""
    if record.disputes == disputes:
        return record
    return replace(record.reopened() if record.complete else record, pairs=None, disputes=disputes)


def joined(known: Record, new: Record, follows: bool) -> Record:
    """What two records of a family say together. `follows` is true if the new one comes later in the same ledger.

    No pair is dropped. A failed audit stands until a later one passes. A search that lacks a class is not complete.
    Nor is either of two that disagree on the count of pairs, since nothing tells which is right.
    """
    solutions = _pooled(known, new)
    classes = max(len(solutions), known.classes, new.classes)
    losers = [own for own in (known, new) if own.complete and own.classes < classes]
    contradiction = known.contradiction or new.contradiction or next(map(_loss, losers), None)
    disputes = max(known.disputes, new.disputes)
    known, new = (_after(disputes, own.reopened() if own in losers else own) for own in (known, new))
    if miscount := _miscount(known, new):
        known, new, contradiction = _after(disputes + 1, known), _after(disputes + 1, new), miscount
    pairs = next((own.pairs for own in (new, known) if own.classes == classes and own.pairs is not None), None)
    standing = _standing(known, new, follows)
    if standing.complete and standing.pairs is not None:
        pairs = standing.pairs
    state = "found" if solutions else standing.state
    return replace(
        standing, state=state, solutions=solutions, classes=classes, pairs=pairs, contradiction=contradiction
    )
