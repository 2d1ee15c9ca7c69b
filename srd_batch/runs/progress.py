"""How far a run has come, and a bar that shows it on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from srd_batch.planner.effort import Work
from srd_batch.wording import duration

_LOG_EVERY_SECONDS = 10.0


@dataclass
class _Kind:
    """Tasks whose estimates tend to be off by the same factor."""

    expected: float
    expected_done: float = 0.0
    taken: float = 0.0

    @property
    def seconds_left(self) -> float:
        factor = self.taken / self.expected_done if self.expected_done else 1.0
        return max(self.expected - self.expected_done, 0.0) * factor


@dataclass
class Meter:
    """Counts time, not rows: a search costs as much as many thousands of look-ups."""

    work: Work
    scenarios: int = 0
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self._searches = _Kind(self.work.search_seconds)
        self._look_ups = _Kind(self.work.seconds - self.work.search_seconds)

    def advance(self, work: Work, seconds: float) -> None:
        self.scenarios += work.scenarios
        look_ups = work.seconds - work.search_seconds
        # In a task that has both, what goes beyond the look-ups' estimate is put down to searches.
        searching = max(seconds - look_ups, 0.0) if work.searches else 0.0
        self._searches.expected_done += work.search_seconds
        self._searches.taken += searching
        self._look_ups.expected_done += look_ups
        self._look_ups.taken += seconds - searching

    @property
    def share(self) -> float:
        taken = self._searches.taken + self._look_ups.taken
        return taken and taken / (taken + self._searches.seconds_left + self._look_ups.seconds_left)

    def __str__(self) -> str:
        text = f"{self.scenarios:,} of {self.work.scenarios:,} scenarios"
        if not self.scenarios or not self.share:
            return text
        elapsed = time.monotonic() - self.started
        left = elapsed * (1 - self.share) / self.share
        return f"{text}, {self.scenarios / elapsed:,.0f}/s, {duration(left)} left"


@contextmanager
def progress_bar(meter: Meter, shown: bool) -> Iterator[Callable[[], None]]:
    """Yields a function that shows the meter anew. A log gets a line now and then, not a bar."""
    if not shown:
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn

    console = Console(stderr=True, highlight=False, soft_wrap=True)
    columns = (SpinnerColumn(), BarColumn(16), TaskProgressColumn(), "{task.description}")
    bar = Progress(*columns, console=console)
    row, logged = bar.add_task("starting", total=1.0), 0.0

    def show() -> None:
        nonlocal logged
        bar.update(row, completed=meter.share, description=str(meter))
        done = meter.share > 1 - 1e-9
        if not console.is_terminal and (done or time.monotonic() - logged > _LOG_EVERY_SECONDS):
            logged = time.monotonic()
            console.print(f"{meter.share:4.0%}  {meter}")

    if console.is_terminal:
        with bar:
            yield show
    else:
        yield show
