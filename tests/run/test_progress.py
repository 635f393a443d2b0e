"""Progress counts tables and split units, and the time left starts from the plan's."""

import threading
import time

import pytest

import qlp
from checks import prepared_for
from qlp.cli.progress import seconds_left
from qlp.run import control, crew, driver
from qlp.run.control import in_background
from qlp.run.work import Work


class Recorder(qlp.Watcher):
    def __init__(self):
        self.shares, self.done = [], []

    def advanced(self, share):
        self.shares.append(share)

    def progress(self, done, units, classes):
        self.done.append(done)


class Clocks(qlp.Watcher):
    """When so much is done, the CPU time jumps to `cpu` and the clock on the wall by an hour. The work then waits
    until the driver has seen that."""

    def __init__(self, share, cpu):
        self.share, self.cpu, self.has_jumped = share, cpu, False
        self.units, self.taken, self.was_seen = 0, 0, threading.Event()

    def advanced(self, share):
        if self.has_jumped:
            self.was_seen.set()
        self.has_jumped = share > self.share

    def progress(self, done, units, classes):
        self.units = units

    def before_a_unit(self):
        assert self.taken <= self.share * self.units or self.was_seen.wait(60)
        self.taken += 1

    def process_time(self):
        return self.cpu * self.has_jumped

    def monotonic(self):
        return time.monotonic() + 3600 * self.has_jumped


@pytest.mark.parametrize(
    ("share", "cpu", "time_limit", "ending"),
    [
        (0.2, 9, None, "finished"),
        (0.2, 11, None, "unfinished"),
        (0.7, 39, None, "finished"),
        (0.7, 41, None, "unfinished"),
        (0.999, 41, None, "finished"),  # it runs out as the last unit ends, and the audit is spared
        (0.7, 0, 600, "time-limit"),
    ],
)
def test_patience_goes_by_cpu_time_and_is_longer_past_half(share, cpu, time_limit, ending, monkeypatch):
    clocks, take = Clocks(share, cpu), Work.take
    monkeypatch.setattr(Work, "take", lambda work: clocks.before_a_unit() or take(work))
    monkeypatch.setattr(driver, "_COMMIT_SECONDS", 0)
    monkeypatch.setattr(driver, "_CLASS_SECONDS", 0)
    monkeypatch.setattr("qlp.tune.schedule._LEAST_UNIT", 1)
    for module in (control, driver):
        monkeypatch.setattr(module, "time", clocks)
    options = {"patience": 10, "time_limit": time_limit, "audit": 3, "checkpoint": False, "watcher": clocks}
    result = qlp.search(qlp.load_config("reversible", 46), jobs=1, **options)
    assert (result.ending, result.audit is not None) == (ending, ending == "finished")
    assert (result.core_seconds, result.units > 20) == (cpu, True)


@pytest.mark.parametrize("memory", ["1G", "1M"])
@pytest.mark.medium
def test_progress_moves_while_a_table_is_filled(memory, monkeypatch):
    monkeypatch.setattr(driver, "_COMMIT_SECONDS", 0)
    monkeypatch.setattr(driver, "POLL_SECONDS", 0.002)
    monkeypatch.setattr(crew, "_CHUNK", 2e7)
    monkeypatch.setenv("QLP_CFLAGS", "-O1")
    problem = qlp.parse_config("[both]\nalphabet = 'binary'\nmultipliers = [35]", 97)
    result = qlp.search(problem, ladder="97b", jobs=1, memory=memory, watcher=(seen := Recorder()))
    assert seen.shares == sorted(seen.shares)
    assert (seen.shares[0], seen.shares[-1], result.complete) == (0, 1, True)
    before_any_unit = {share for share, done in zip(seen.shares, seen.done, strict=True) if not done}
    assert len(before_any_unit) > 2
    assert max(before_any_unit) < 1
    assert (result.gained, result.core_seconds > 0) == (pytest.approx(1), True)


def test_an_audit_after_a_search_says_so(cli):
    assert "auditing the search, with 100 trials" in cli("search", "binary", "--length", 7, "--audit").err


def test_the_time_left_starts_from_the_plan_and_ends_with_the_rate():
    assert seconds_left(planned=3600, elapsed=0, gained=0, share=0) == 3600
    assert seconds_left(planned=3600, elapsed=0, gained=0, share=0.5) == 1800
    assert seconds_left(planned=3600, elapsed=18_000, gained=0.5, share=0.5) == pytest.approx(18_000, rel=0.02)


@pytest.mark.parametrize("planned", [1, 720, 16_000, 1e9])
@pytest.mark.parametrize("gained", [1e-6, 0.0062, 0.5])
def test_the_time_left_never_contradicts_the_rate(planned, gained):
    at_that_rate = 100 / gained * (1 - gained)
    assert 0.79 < seconds_left(planned, elapsed=100, gained=gained, share=gained) / at_that_rate < 1.26


def test_progress_is_read_while_a_worker_waits_to_deliver():
    """The driver reads it, and the driver is what takes the messages."""
    prepared, seen = prepared_for(qlp.load_config("binary", 15)), []

    def deliver(_):
        seen.append(in_background(work.covered).result(timeout=10))

    work = Work(prepared, range(prepared.units), {}, deliver)
    work.finish(work.take(), [])
    assert seen == [1]
