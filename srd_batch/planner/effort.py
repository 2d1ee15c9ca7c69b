"""What work is expected to cost, roughly, on one core of the machine in docs/performance.md.

The figures are fixed, so that a study's tasks are the same on every machine.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

from srd_batch.study.summaries import TreeSummary
from srd_workers.axis import Axis
from srd_workers.blocks import Sweep
from srd_workers.core.methods import method_for
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.method import Method, Profile, Shared
from srd_workers.tables import SAMPLE_TABLES, SCENARIO_TABLES, scenario_tables
from srd_workers.tables.hardened import HARDENED
from srd_workers.tables.hardening import HARDENING
from srd_workers.tables.table import SampleTable

TASK_SECONDS = 1.0
_SEARCHES_PER_TASK = 250
_FEW_HITS = 64
_USUAL_STEPS = 40
"""Of a curve whose steps are searched for. A grid with more values than this is not cut up."""


@dataclass(frozen=True, slots=True)
class Work:
    scenarios: int = 0
    seconds: float = 0.0
    """Of one core, searches included."""
    searches: int = 0
    search_seconds: float = 0.0
    size: float = 0.0
    """Bytes of Parquet."""

    @property
    def tasks(self) -> float:
        """How many it fills. Searches count too, as a hard one takes far more than its estimate."""
        return max(self.seconds / TASK_SECONDS, self.searches / _SEARCHES_PER_TASK)

    def __add__(self, other: "Work") -> "Work":
        return Work(
            self.scenarios + other.scenarios,
            self.seconds + other.seconds,
            self.searches + other.searches,
            self.search_seconds + other.search_seconds,
            self.size + other.size,
        )

    def __sub__(self, other: "Work") -> "Work":
        return self + other * -1

    def share(self, scenarios: int) -> "Work":
        """That of so many of its scenarios."""
        part = scenarios / max(self.scenarios, 1)
        searches = math.ceil(self.searches * part)
        return Work(
            scenarios, self.seconds * part, searches, self.search_seconds * part, self.size * part
        )

    def __mul__(self, times: int) -> "Work":
        return Work(
            self.scenarios * times,
            self.seconds * times,
            self.searches * times,
            self.search_seconds * times,
            self.size * times,
        )


@dataclass(frozen=True)
class Effort:
    """The estimates for one tree."""

    extent: Extent
    profile: Profile
    outputs: tuple[str, ...]
    time_limit: float
    as_format_1: bool = False
    """Parts of format 1 are known by their tasks, which were cut by the figures of that time."""

    @property
    def edges(self) -> int:
        return self.extent.links

    def listing(self, rows: int) -> Work:
        return Work(seconds=2e-4 + 6e-7 * rows, size=30 * rows)

    def scan(self, table: SampleTable) -> Work:
        seconds, size = table.estimate_of_sample(self.extent, self.profile)
        return Work(seconds=seconds, size=size)

    @property
    def scanned_tables(self) -> list[SampleTable]:
        asked = (table for table in SAMPLE_TABLES.values() if table.name in self.outputs)
        return [table for table in asked if self.extent.events or not table.uses_events]

    def draw(self) -> Work:
        return Work(seconds=1e-4 + 4e-8 * self.edges)

    def preparation(self, sweep: Sweep) -> Work:
        if sweep.hardens:
            return self._exposure()
        shared = self.shared(sweep)
        ranked = 0 if shared is None else self._contenders(shared.max_edges)
        copies = 2e-6 * self.edges * (self.extent.origins - 1)
        return Work(seconds=5e-5 + 2e-8 * self.edges + 4e-7 * ranked + copies)

    @property
    def _losses_add_up(self) -> bool:
        return self.profile.has_fixed_routes or self.extent.hits <= self.extent.events

    def _exposure(self) -> Work:
        extent, evaluator = self.extent, self.profile.question.measure.evaluator
        seconds = 5e-4 + evaluator.size_of_events(extent).seconds
        return Work(seconds=seconds if self._losses_add_up else 3e-3 * extent.events + 4 * seconds)

    def _budget(self) -> Work:
        hits, rows = self.extent.hits, Work(scenarios=1)
        for seconds, size in (table.estimate(0, hits // 2) for table in (HARDENING, HARDENED)):
            rows += Work(seconds=seconds, size=size)
        if self._losses_add_up and hits <= _FEW_HITS:
            return rows + Work(seconds=1e-4)
        seconds = min(1e-3 + hits * (1e-6 if self._losses_add_up else 5e-4), self.time_limit)
        return rows + Work(0, seconds, 1, seconds)

    def curve(self, sweep: Sweep, limit: int | None) -> Work:
        if sweep.hardens:
            return Work()
        size = self._contenders(limit and limit + self._protected(sweep))
        work = Work(seconds=1e-4 + 1e-7 * size) * (4 if sweep.protect else 1)
        method = self._method(sweep)
        seconds = method.curve_seconds(self.profile, limit)
        if "frontier" in self.outputs and method.has_frontier(self.profile, limit):
            more = method.more_breakpoints(self.profile)
            work += Work(seconds=1.5e-7 * (size + more), size=16 * size + 3 * more)
        else:  # a few scenarios are answered without the whole curve
            seconds = min(seconds, 0.03 * sum(map(len, sweep.axes)))
        if "edges" in self.outputs and method.has_spans(self.profile, limit):
            work += Work(seconds=2e-4 + 6e-7 * size, size=25 * size)
        if self._goes_by_steps(sweep):
            work += self._searching(sweep, limit) * _USUAL_STEPS
        return work + Work(seconds=seconds)

    def scenario(self, sweep: Sweep, limit: int | None) -> Work:
        if sweep.hardens:
            return self._budget()
        if not (tables := [SCENARIO_TABLES[x] for x in scenario_tables(self.outputs, False)]):
            return Work(scenarios=1)
        planned = min(self.profile.useful_edges, self.edges if limit is None else limit)
        work, protected = Work(1, 3e-7), min(self._protected(sweep), self.profile.useful_edges)
        for seconds, size in (table.estimate(planned, protected) for table in tables):
            work += Work(seconds=seconds, size=size)
        is_looked_up = self._method(sweep).has_frontier(self.profile, limit)
        if is_looked_up or self._goes_by_steps(sweep):
            return work
        if not self.as_format_1:
            return work + self._searching(sweep, limit)
        seconds = min(0.01 + 4e-5 * planned, self.time_limit)
        return work + Work(0, seconds, 1, seconds)

    # These caches are for all instances together, so that trees of one size share their estimates.
    @lru_cache(maxsize=1024)  # noqa: B019
    def series(self, sweep: Sweep, limit: int | None) -> Work:
        """One N of a sweep."""
        return self.curve(sweep, limit) + self.scenario(sweep, limit) * sum(map(len, sweep.axes))

    @lru_cache(maxsize=1024)  # noqa: B019
    def sweep(self, sweep: Sweep) -> Work:
        return sum((self.series(sweep, n) for n in sweep.limits), self.preparation(sweep))

    @lru_cache(maxsize=1024)  # noqa: B019
    def sample(self, sweeps: tuple[Sweep, ...]) -> Work:
        return sum(map(self.sweep, sweeps), self.draw())

    def lacks_curves(self, sweep: Sweep) -> bool:
        method = self._method(sweep)
        has = method.has_spans if "edges" in self.outputs else method.has_frontier
        return not all(has(self.profile, limit) for limit in sweep.limits)

    def has_steps(self, sweep: Sweep) -> bool:
        return self._method(sweep).has_steps(self.profile)

    def shares_searches(self, sweep: Sweep) -> bool:
        return self._method(sweep).shares_searches(self.profile)

    def shared(self, sweep: Sweep) -> Shared | None:
        return self._method(sweep).shared(self.profile, sweep.limits)

    def _goes_by_steps(self, sweep: Sweep) -> bool:
        """Whether the curve's steps decide how many searches there are, rather than the grid."""
        if "frontier" in self.outputs and sweep.curves and self.has_steps(sweep):
            return True
        is_fine = sum(map(len, sweep.axes)) > _USUAL_STEPS
        return is_fine and self.shares_searches(sweep)

    def _searching(self, sweep: Sweep, limit: int | None) -> Work:
        seconds = min(self._search(sweep, limit), self.time_limit)
        return Work(0, seconds, 1, seconds)

    def _search(self, sweep: Sweep, limit: int | None) -> float:
        """On average over the sweep. Numbers are taken to be chosen where they matter."""
        method, searched = self._method(sweep), 0.0
        budget, target = method.searched_up_to(self.profile, limit)
        for axis in sweep.axes:
            most = (
                math.inf if not axis.percent else target if axis.problem == "min_cost" else budget
            )
            searched += _count_up_to(axis, most)
        share = searched / count if (count := sum(map(len, sweep.axes))) else 1.0
        return 1e-5 + share * method.search_seconds(self.profile, limit)

    def _protected(self, sweep: Sweep) -> int:
        """How many items a defence has. Money is taken to buy a tenth."""
        if isinstance(sweep.protect, Funds):
            return self.profile.useful_edges // 10
        return sweep.protect or 0

    def _method(self, sweep: Sweep) -> Method:
        return method_for(sweep.norm, self.profile, sweep.protect)

    def _contenders(self, limit: int | None) -> float:
        """How many edges ever enter the top N, if they arrive in random order."""
        useful = self.profile.useful_edges
        if limit is None or limit >= useful:
            return useful
        return limit * (1 + round(math.log(useful / max(limit, 1)), 2))


@lru_cache(maxsize=1024)
def _count_up_to(axis: Axis, most: float) -> int:
    return bisect_right(range(len(axis)), most, key=lambda i: axis.cut(i, i + 1).points.values()[0])


def task_memory(tree: TreeSummary, work: Work) -> int:
    """The bytes that a task may need beside the shared arrays: a worker, scratch and its parts."""
    rows = tree.listed_rows
    listed = rows.pop("trips", 0) + rows.pop("hits", 0)
    links = max(rows.values()) * (tree.extent.origins if work.searches else 1)
    return int(2e8 + 300 * links + 40 * listed + 3 * work.size)
