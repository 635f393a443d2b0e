"""Rank the families at some lengths, and search them best first."""

import time
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from qlp.algebra.equation import Equation, paf_sum_of, pair_name
from qlp.analysis.sums import cases_of
from qlp.auditing.audit import audit_cases
from qlp.auditing.outcome import TRIALS, Audit
from qlp.codegen.keep import TEMPLATE, edited_template
from qlp.errors import QlpError, Stopped, expect
from qlp.exploring.chances import with_chances
from qlp.exploring.choice import Choice
from qlp.exploring.exploration import BEST_SHOWN, Exploration, title_of
from qlp.exploring.families import group_orders
from qlp.exploring.ledger import Ledger, run_path
from qlp.exploring.listing import Listing
from qlp.exploring.ranking import LEAST_SECONDS, problem_of, sampled, worth
from qlp.exploring.record import Key, Record, timestamp
from qlp.exploring.unnamed import put_away, unnamed_ledger
from qlp.files import printable
from qlp.lengths import checked_lengths
from qlp.machine import checked_jobs, parse_memory
from qlp.run.checkpoint import Checkpoints
from qlp.run.control import Control
from qlp.run.driver import Watcher
from qlp.run.locks import held
from qlp.run.result import Ending, Result
from qlp.run.search import search_until_interrupted
from qlp.tune.prepare import to_search
from qlp.version import VERSION
from qlp.words import duration, rounded

_WORTH_SAMPLING = 30  # seconds: a longer search is sampled, and ranked again, before it is begun
_PROMISING = 100  # chances for each core-hour: with `first`, such a family is searched before larger groups are ranked
_LEAST_SLICE, _SLICE = 30.0, 3  # a search gets so many core-seconds, or times its estimate, before it is ranked again
_FEW_TRIALS, _LONG_SECONDS = 10, 60  # an audit should not cost far more than its search
_MANY_ORBITS = 70  # a group that leaves more is ranked last: its searches are seldom affordable
_NOTE_SECONDS = 5.0  # between the notes that say what is being listed
_WAIT_SECONDS = 0.2  # between looks at a family that another process is searching


def _with_audit(record: Record, audit: Audit) -> Record:
    """A search that fails its audit does not count as complete."""
    now = max(timestamp(datetime.now(UTC)), record.audited_at or "")  # another machine's clock may be ahead
    return replace(record if audit else record.reopened(), audit=audit.fields(), audited_at=now, audited_by=VERSION)


def outcome(record: Record, result: Result) -> Record:
    """The record after a search. Its time is CPU time, which a busy machine does not lengthen."""
    gained = 1.0 if result.reason else result.gained
    estimate = LEAST_SECONDS + result.core_seconds / gained if gained else record.estimated_seconds * _SLICE
    spent = None if record.core_seconds is None else round(record.core_seconds + result.core_seconds, 2)
    timed = min(record.share + gained, 1)  # less than the share done, if a sitting was killed before it could tell
    if result.complete and spent is not None and timed:
        estimate = LEAST_SECONDS + spent / timed
    record = replace(
        record,
        core_seconds=spent,
        state="found" if result.classes else "empty" if result.complete else "partial",
        complete=result.complete,
        share=result.share,
        pairs=result.pairs,
        classes=result.classes,
        solutions=[{"A": pair.a, "B": pair.b} for pair in result.solutions],
        estimated_seconds=rounded(min(estimate, 1e300)),
        estimate="measured" if gained else "unsure",
        reason=result.reason,
        provenance=dict(result.provenance or {}),
    )
    return record.without_audit() if result.audit is None else _with_audit(record, result.audit)


def _named(record: Record) -> str:
    return f"length {record.length}, {title_of(record)}"


def _is_to_repeat(record: Record, recheck: bool) -> bool:
    cannot_be_audited = record.is_unaudited and not record.lacks_audit
    return bool(record.doubt) or (recheck and record.complete and (cannot_be_audited or record.lacks_classes))


def _report_contradictions(records: Iterable[Record], watcher: Watcher) -> None:
    for record in records:
        if record.contradiction:
            watcher.note(f"contradiction at {_named(record)}: {printable(record.contradiction)}")


class _Explorer:
    """`records` has this exploration's own progress with each family. The ledger joins that with all else it knows."""

    def __init__(
        self,
        lengths: list[int],
        binary: bool,
        paf_sum: int,
        first: bool,
        choice: Choice,
        recheck: bool,
        ledger: Ledger,
        control: Control,
        watcher: Watcher,
        **options: Any,
    ) -> None:
        self.binary, self.paf_sum, self.first, self.ledger = binary, paf_sum, first, ledger
        self.lengths, self.recheck = lengths, recheck
        self.choice, self.control, self.watcher, self.options = choice, control, watcher, options
        self.records: dict[Key, Record] = {}
        self.to_repeat: set[Key] = set()
        self.take_up(ledger.records.values())
        orders = sorted((order, length) for length in lengths for order in group_orders(length, binary))
        self.unranked = sorted(orders, key=lambda own: own[1] / own[0] > _MANY_ORBITS)
        self.first_units: dict[Key, float] = {}  # of each family that was sampled: the seconds until a unit is done
        self.ending: Ending = "finished"
        self.given_up: set[Key] = set()
        self.elsewhere: set[Key] = set()  # those that another process was found to be searching
        self.waited_for: set[Key] = set()
        self.next_note = 0.0
        self.look_for_names()

    def take_up(self, records: Iterable[Record]) -> None:
        """Go on from what the ledger says of these, where they are of the kind that is explored."""
        for record in records:
            if record.length in self.lengths and (record.binary, record.paf_sum) == (self.binary, self.paf_sum):
                self.to_repeat.discard(record.key)
                if _is_to_repeat(record, self.recheck):
                    self.to_repeat.add(record.key)
                self.records[record.key] = self.resumable(record)

    def catch_up(self) -> None:
        """Learn what other processes have written in the ledger. A search that failed its audit is not tried again."""
        news = self.ledger.news()
        self.take_up(news)
        self.given_up.update(own.key for own in news if own.failed_audit)

    def update_chances(self) -> None:
        """They change with each family that is listed or searched. The ledger gets one when its search is begun."""
        self.records = {own.key: own for own in with_chances(self.records.values())}

    def resumable(self, record: Record) -> Record:
        """The record with the share that need not be done again: none, unless its run file is here."""
        if record.key in self.to_repeat:
            return record.reopened()
        return record if record.complete or run_path(self.ledger.path, record).exists() else replace(record, share=0.0)

    def look_for_names(self) -> None:
        """A length is listed only until it has every family that was named. Each name must be met at some length."""
        if not self.choice.names:
            return
        records = self.records.values()
        lengths = {length for _, length in self.unranked}
        lacking = {n for n in lengths if self.choice.missing(own for own in records if own.length == n)}
        self.unranked = [(order, length) for order, length in self.unranked if length in lacking]
        if not self.unranked and (missing := self.choice.missing(records)):
            raise QlpError(f'no family that is listed there is called "{missing[0]}"; --list --all shows their names')

    def keep(self, record: Record) -> None:
        known = self.ledger.records.get(record.key)
        self.records[record.key] = record
        self.ledger.add([record])
        if known and known.contradiction != self.ledger.records[record.key].contradiction:
            _report_contradictions([self.ledger.records[record.key]], self.watcher)

    def keep_estimates(self, records: list[Record]) -> None:
        """The ledger keeps its share, though the run file may be gone: with less done, the new time would not stand."""
        for record in records:
            self.records[record.key] = record
        known = self.ledger.records
        self.ledger.add([replace(own, share=max(own.share, known.get(own.key, own).share)) for own in records])

    def settled(self) -> set[int]:
        return {record.length for record in self.records.values() if record.solutions and self.first}

    def open_records(self) -> list[Record]:
        """Those that are left to search, best first."""
        settled = self.settled()
        left = (own for own in self.records.values() if not own.complete and own.length not in settled)
        wanted = (own for own in left if own.key not in self.given_up and self.choice.is_wanted(own))
        return sorted(wanted, key=worth, reverse=True)

    def pulse(self) -> None:
        """While families are listed: stop if that is due, and say at once and then now and then what is going on."""
        self.control.check()
        if time.monotonic() > self.next_note:
            order, length = self.unranked[0]
            self.watcher.note(f"listing the families of length {length}, with groups of order {order}")
            self.next_note = time.monotonic() + _NOTE_SECONDS

    def rank_next_order(self) -> None:
        (order, length), new = self.unranked[0], list[Record]()
        known = {key: own for key, own in self.records.items() if own.length == length}
        listing = Listing(length, self.binary, self.paf_sum, self.options["memory"], known)
        listed = listing.of_order(order, self.options["jobs"], self.control, self.pulse)
        try:
            self.pulse()
            for record, twins in () if length in self.settled() else listed:
                new += [record] * (record != known.get(record.key))
                self.given_up.update(set(twins) - self.to_repeat)
                for twin in (key for key in twins if key in known and known[key].state == "not searched"):
                    del self.records[twin]
        finally:
            self.keep_estimates(new)
        del self.unranked[0]
        self.look_for_names()

    def sample(self, record: Record) -> None:
        self.watcher.note(f"{_named(record)}: sampling its search")
        record, prepared = self.control.wait_for(lambda: sampled(record, self.control.flag, self.options["memory"]))
        self.keep_estimates([record])
        self.first_units[record.key] = prepared.seconds_to_first_unit(self.options["jobs"])

    def trials_for(self, record: Record) -> int:
        """As many as an audit that failed had, or more: fewer would prove nothing against it."""
        known = self.ledger.records[record.key]
        usual = TRIALS if record.estimated_seconds > _LONG_SECONDS else _FEW_TRIALS
        return max(usual, known.planted if known.failed_audit else 0)

    def keep_audited(self, record: Record) -> None:
        self.keep(record)
        if record.audit and record.failed_audit:
            self.watcher.note(f"the audit of this search failed: {Audit.of(record.audit)}")
            self.given_up.add(record.key)

    def audit(self, record: Record) -> None:
        """Audit a complete search whose own audit was cut off. Only the time limit cuts this one off."""
        self.watcher.note(f"{_named(record)}: auditing its complete search")
        cases, ladder = cases_of(problem_of(record)), (record.provenance or {}).get("ladder")
        try:
            to_search(cases, "auto", ladder)
        except QlpError as error:  # a ledger may be older than the rules that now leave fewer cases
            self.watcher.note(f"the audit takes a ladder of its own, since that on record cannot be used ({error})")
            ladder = None
        work = partial(audit_cases, cases, ladder, self.options["jobs"], self.control.flag, self.trials_for(record))
        self.keep_audited(_with_audit(record, self.control.wait_for(work)))

    def search(self, record: Record) -> None:
        """Unless another process is at it, or has just been."""
        run = run_path(self.ledger.path, record)
        with held(run) as is_ours:
            self.catch_up()
            if not is_ours:
                self.elsewhere.add(record.key)
            elif self.records[record.key] == record:
                self.search_in(run, record)
                self.elsewhere.clear()
        with suppress(OSError):
            run.parent.rmdir()

    def wait_for_others(self, records: list[Record]) -> None:
        """Their families may yet fall to this process, and its result is to have them."""
        for record in records:
            if record.key not in self.waited_for:
                self.watcher.note(f"{_named(record)}: waiting for the other process that is searching it")
                self.waited_for.add(record.key)
        self.elsewhere.clear()
        time.sleep(_WAIT_SECONDS)

    def search_in(self, run: Path, record: Record) -> None:
        seconds, left = record.seconds_left / self.options["jobs"], self.control.seconds_left()
        chance = "unknown" if record.chance is None else record.chance
        self.watcher.note(f"{_named(record)}: chance {chance}, about {duration(seconds)}")
        if not run.exists():
            self.keep(record := record.begun())  # now, so that the plan is on record even if this process is killed
        options: dict[str, Any] = self.options | {"first": self.first, "run": run, "audit": self.trials_for(record)}
        options |= {"time_limit": left, "patience": max(_SLICE * record.estimated_seconds, _LEAST_SLICE)}
        result = search_until_interrupted(problem_of(record), watcher=self.watcher, **options)
        if result.ending == "interrupted":
            self.control.stop("interrupted")
        self.keep_audited(record := outcome(record, result))
        if record.complete or record.failed_audit:  # the units of a search that failed are not to be trusted
            run.unlink(missing_ok=True)

    def next_to_sample(self) -> Record | None:
        """The first of the best few that is not trivial, and has only the cost model's time."""
        best = [own for own in self.open_records() if not own.solutions][:BEST_SHOWN]
        return next((own for own in best if own.estimate == "rough" and own.estimated_seconds > LEAST_SECONDS), None)

    def list_only(self) -> None:
        """A family that proves slow gives its place among the best to another, which is then sampled too."""
        while self.unranked:
            self.rank_next_order()
        self.update_chances()
        if edited_template():
            self.watcher.note(f"{TEMPLATE} has been edited, so the times are the cost model's alone")
            return
        try:
            while record := self.next_to_sample():
                self.control.check()
                self.sample(record)
        except QlpError as error:  # such as the lack of a compiler
            self.watcher.note(f"the times are the cost model's alone, since {error}")

    def run(self) -> None:
        """Ranking takes at most half of the time, and with `first` gives way to a promising family."""
        ranking = 0.0
        while True:
            self.control.check()
            self.catch_up()
            self.update_chances()
            settled = self.settled()
            unaudited = (own for own in self.records.values() if own.lacks_audit and own.length not in settled)
            if record := next(filter(self.choice.is_named, unaudited), None):
                self.audit(record)
                continue
            left = self.open_records()
            best = next((own for own in left if own.key not in self.elsewhere), None)
            is_due = best and ((self.first and worth(best) > _PROMISING) or ranking > self.control.seconds_left())
            if self.unranked and not is_due and not (self.first and {n for _, n in self.unranked} <= settled):
                started = time.monotonic()
                self.rank_next_order()
                ranking += time.monotonic() - started
            elif not left:
                return
            elif not best:
                self.wait_for_others(left)
            elif best.estimated_seconds > _WORTH_SAMPLING and best.key not in self.first_units:
                self.sample(best)
            elif self.first_units.get(best.key, 0) > self.control.seconds_left():
                self.watcher.note(f"{_named(best)}: passed over, since no unit would end in the time that is left")
                self.given_up.add(best.key)
                self.ending = "time-limit"
            else:
                self.search(best)


def _possible_lengths(lengths: Any, binary: bool, paf_sum: int) -> list[int]:
    """Those at which pairs can have the PAF sum."""
    obstacles = {length: Equation(length, paf_sum).obstacle(binary) for length in checked_lengths(lengths)}
    if not (usable := [length for length, obstacle in obstacles.items() if not obstacle]):
        length, obstacle = next(iter(obstacles.items()))
        raise QlpError(f"no {'binary ' * binary}{pair_name(paf_sum, binary)} has a length such as {length}: {obstacle}")
    return usable


def _take_in_or_mention_known(
    book: Ledger, known: bool, lengths: list[int], binary: bool, paf_sum: int, watcher: Watcher
) -> None:
    if known:
        book.merge_known(lengths, binary, paf_sum)
    elif lengths_known := book.lacks_known(lengths, binary, paf_sum):
        listed = ", ".join(map(str, lengths_known[:8])) + ", ..." * (len(lengths_known) > 8)
        watcher.note(f"the ledger that ships with qlp has searches at length {listed}: --known starts from it")


def explore(
    lengths: int | str | Iterable[int],
    *,
    binary: bool = False,
    paf_sum: int | None = None,
    first: bool = False,
    list_only: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    memory: int | str | None = None,
    scheduler: object = None,
    ledger: str | Path | None = None,
    merge: Sequence[str | Path] = (),
    watcher: Watcher | None = None,
    known: bool = False,
    family: str | Iterable[str] = (),
    under: float | None = None,
    recheck: bool = False,
    above: float | None = None,
    sample: bool = False,
) -> Exploration:
    """List the families of rules at these lengths, rank them, and search them best first.

    The options are those of `qlp explore`. With `first`, a length is left as soon as it has a pair. With `known`,
    it starts from the ledger that ships with qlp. It searches only the families named in `family`, if any are,
    and only those that have `under` so many core-seconds left, and a chance for each core-hour `above` so much.
    With `recheck`, it repeats the searches that cannot be audited, or whose classes are not all on record.
    With no `ledger`, it keeps one in the build directory, and the same call goes on from there if it is unfinished.
    With `list_only`, or `sample`, it searches nothing, and times the best families by samples.
    Ctrl-C ends it early, with the `ending` "interrupted".
    """
    expect(ledger, str | PathLike | None, "ledger", "a path")
    paf_sum = paf_sum_of(None, paf_sum)
    control, wanted = Control(time_limit), _possible_lengths(lengths, binary, paf_sum)
    choice = Choice.of(family, under, above)
    options: dict[str, Any] = {
        "jobs": checked_jobs(jobs),
        "memory": memory and parse_memory(memory),
        "scheduler": scheduler,
    }
    searches = not list_only and not sample
    if searches and edited_template():
        raise QlpError(f"{TEMPLATE} has been edited, and a search with a private rule can settle no family; restore it")
    others = [Path(other) for other in ([merge] if isinstance(merge, str | PathLike) else merge)]
    watcher = watcher or Watcher()
    with closing(Checkpoints()) as checkpoints:
        asked = binary, paf_sum, first, list_only, sample, known, recheck, choice, [own.resolve() for own in others]
        book = Ledger(unnamed_ledger(checkpoints, wanted, *asked) if ledger is None else Path(ledger))
        if ledger is None and book.records:
            watcher.note(f"going on from {book.path}")
        for other in others:
            book.merge(other, watcher.note)
        _take_in_or_mention_known(book, known, wanted, binary, paf_sum, watcher)
        _report_contradictions(book.records.values(), watcher)
        with control.catching_interrupts():
            explorer = _Explorer(wanted, binary, paf_sum, first, choice, recheck, book, control, watcher, **options)
            try:
                explorer.run() if searches else explorer.list_only()
            except Stopped:
                explorer.ending = control.ending or "unfinished"
        kept = book.path if book.path.exists() else None
        if kept and ledger is None and explorer.ending == "finished":
            kept = put_away(kept) if searches else None
            book.path.unlink(missing_ok=True)  # a finished listing holds nothing that its result lacks
    named = filter(choice.is_named, with_chances([book.records[key] for key in explorer.records]))
    records = sorted(named, key=lambda own: (own.state == "empty", -worth(own)))
    unlisted = {length: order for order, length in sorted(explorer.unranked, reverse=True)}
    return Exploration(tuple(records), explorer.ending, unlisted, paf_sum, kept)
