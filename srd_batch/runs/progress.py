"""How far a run has come, and a bar or a log that shows it on standard error."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from srd_batch.planner.effort import Work
from srd_batch.wording import counted, duration

LOG_EVERY_SECONDS = 10.0
_DRAW_EVERY_SECONDS = 0.2


@dataclass
class _Kind:
    """Work whose estimates tend to be off by the same factor."""

    expected_left: float = 0.0
    expected_done: float = 0.0
    taken: float = 0.0

    @property
    def seconds_left(self) -> float:
        if self.expected_left < 1e-9:
            return 0.0
        if self.expected_done < 1e-9:  # if it has been worked on, there is no telling
            return math.inf if self.taken else self.expected_left
        return self.expected_left * self.taken / self.expected_done


class Meter:
    """Its share counts time, not rows: a search costs as much as many thousands of look-ups."""

    def __init__(self) -> None:
        self.total: int | None = None
        """Of scenarios. None while the study is being checked."""
        self.scenarios = self.failed = self.shared_searches = 0
        self.started = time.monotonic()
        self._searches, self._look_ups = _Kind(), _Kind()
        self._share_before, self._taken_before, self._expected_end = 0.0, 0.0, math.inf

    def begin(self, total: int, left: Work) -> None:
        """`total` counts the whole study's scenarios, with those that the folder has already."""
        self.total = total
        self._expect(left)
        self._share_before = self.scenarios / total if total else 0.0
        self.restart_clock()

    def restart_clock(self) -> None:
        """The pace is judged from here, so not by the start of an engine or by an earlier one."""
        self.started, self._taken_before = time.monotonic(), self._taken

    def advance(self, done: Work, seconds: float, has_searches: bool, left: Work) -> None:
        look_ups = max(done.seconds - done.search_seconds, 0.0)
        # In a task that has both, what goes beyond the look-ups' estimate is put down to searches.
        searching = max(seconds - look_ups, 0.0) if has_searches else 0.0
        self._searches.expected_done += max(done.search_seconds, 0.0)
        self._searches.taken += searching
        self._look_ups.expected_done += look_ups
        self._look_ups.taken += seconds - searching
        self._expect(left)
        now, taken = time.monotonic(), self._taken - self._taken_before
        if taken and (self._searches.expected_done or not self._searches.seconds_left):
            self._expected_end = now + (now - self.started) * self.core_seconds_left / taken

    def give_up(self, scenarios: int, left: Work) -> None:
        self.failed += scenarios
        self._expect(left)

    @property
    def core_seconds_left(self) -> float:
        return self._searches.seconds_left + self._look_ups.seconds_left

    @property
    def share(self) -> float:
        share = self._taken and self._taken / (self._taken + self.core_seconds_left)
        share = self._share_before + (1 - self._share_before) * share
        return min(share, 1 - self.failed / self.total) if self.total else share

    def __str__(self) -> str:
        if self.total is None:
            return "getting the scenarios ready"
        words = [
            f"{self.scenarios:,} of {counted(self.total, 'scenario')}" if self.total else "scanning"
        ]
        words += [f"{self.failed:,} failed"] * bool(self.failed)
        if self.shared_searches:
            words.append(f"searches done for the next ones: {self.shared_searches:,}")
        if 0 < (left := self._expected_end - time.monotonic()) < math.inf:
            words.append(f"about {duration(left)} left")
        return ", ".join(words)

    @property
    def _taken(self) -> float:
        return self._searches.taken + self._look_ups.taken

    def _expect(self, left: Work) -> None:
        self.scenarios = max((self.total or 0) - left.scenarios - self.failed, 0)
        self._searches.expected_left = left.search_seconds
        self._look_ups.expected_left = left.seconds - left.search_seconds


@contextmanager
def shown(meter: Meter) -> Iterator[None]:
    """From a thread of its own, so that it goes on while this one is in a long search."""
    ended = threading.Event()
    display = _draw_bar if sys.stderr.isatty() else _write_log
    (thread := threading.Thread(target=display, args=(meter, ended), daemon=True)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _write_log(meter: Meter, ended: threading.Event) -> None:
    while not ended.wait(LOG_EVERY_SECONDS):
        print(f"{meter.share:4.0%}  {meter}", file=sys.stderr, flush=True)
    if meter.total is not None:
        print(f"{meter.share:4.0%}  {meter}", file=sys.stderr, flush=True)


def _draw_bar(meter: Meter, ended: threading.Event) -> None:
    if ended.wait(_DRAW_EVERY_SECONDS):
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn

    console = Console(stderr=True, highlight=False, soft_wrap=True)
    columns = (SpinnerColumn(), BarColumn(16), TaskProgressColumn(), "{task.description}")
    with Progress(*columns, console=console, transient=True) as bar:
        row = bar.add_task(str(meter), total=1.0)
        while not ended.wait(_DRAW_EVERY_SECONDS):
            bar.update(row, completed=meter.share, description=str(meter))
