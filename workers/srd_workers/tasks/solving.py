"""The tasks that solve blocks, series by series, until those are done or the turn is over."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from srd_workers.axis import Axis, from_percent, share_of_prices
from srd_workers.blocks import Block, SeriesName, SharedKey, Sweep
from srd_workers.core.arrays import Floats
from srd_workers.core.keys import key_of
from srd_workers.core.methods import method_for
from srd_workers.core.model.case import Case
from srd_workers.core.model.funds import axis_name
from srd_workers.core.model.method import Profile
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.pausing import pausing
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.core.search.steps import Searches, Staircase
from srd_workers.parquet import PartWriter
from srd_workers.recipe import Recipe
from srd_workers.tables import CURVE_TABLES, SCENARIO_TABLES
from srd_workers.tables.frontier import FRONTIER
from srd_workers.tasks.series import BATCH, Ending, SeriesRun, Values
from srd_workers.tasks.task import Given, Outcome, Part, Task
from srd_workers.tasks.turn import TaskTurn, TurnLimits


@dataclass(frozen=True, kw_only=True)
class SolvingTask(Task):
    """One with no parts is a *scout*: it only does shared searches that another will need."""

    blocks: tuple[Block, ...]
    noise: Noise | None
    time_limit: float
    hashes: dict[str, dict[str, str]]
    """For each table, of each tree."""
    revision: int
    """These five make its `recipe`."""
    proved_before: bool = False
    """Whether another table has these scenarios as proved, and the rows must agree with it."""
    goes_by_frontier: bool = False
    """Whether long axes that share searches are answered from the frontier, written here or not."""
    turn: TurnLimits = field(default_factory=TurnLimits)
    searches: Mapping[SeriesName, Searches] = field(default_factory=dict)
    """The shared searches that earlier tasks have done for its series."""

    @property
    def shared(self) -> SharedKey | None:
        return self.blocks[0].shared

    @property
    def is_scout(self) -> bool:
        return not self.parts

    def recipe(self, table: str, unproved: tuple[Block, ...], attempt: str) -> Recipe:
        basis = self.hashes[table], key_of(self.noise), self.revision, self.time_limit
        return Recipe(self.blocks, *basis, unproved, attempt if unproved else "")

    def run(self, given: Given) -> Outcome:
        (run := _BlockRun(self, given, self.writers(), TaskTurn(*self.turn))).run()
        if run.unproved and self.proved_before:
            raise RuntimeError("a scenario that was proved before is not now; raise `time_limit`")
        attempt = secrets.token_hex(8)
        sweeps, parts = [sweep for block in run.done for sweep in block.sweeps], []
        for table, path in self.parts.items():
            if not run.rest or any(x.curves if table in CURVE_TABLES else x.axes for x in sweeps):
                left_out = tuple(run.left_out) if table == FRONTIER.name else ()
                recipe = self.recipe(table, tuple(run.unproved), attempt)
                own = replace(recipe, blocks=tuple(run.done), left_out=left_out)
                parts.append(Part.of(path, run.writers[table], own))
        return Outcome(parts, tuple(run.rest), run.searches)


@dataclass
class _BlockRun:
    task: SolvingTask
    given: Given
    writers: Mapping[str, PartWriter]
    turn: TaskTurn
    done: list[Block] = field(default_factory=list)
    rest: list[Block] = field(default_factory=list)
    unproved: list[Block] = field(default_factory=list)
    left_out: list[Block] = field(default_factory=list)
    """These two are among what is done, as a `Recipe` has them."""
    searches: dict[SeriesName, Searches] = field(default_factory=dict)
    """Of each series with shared searches that it worked on. Empty if those are used up."""

    def run(self) -> None:
        with pausing(self.turn):
            for place, block in enumerate(self.task.blocks):
                if place and self.turn.is_over():
                    self.rest.append(block)
                else:
                    self._run_block(block)

    def _run_block(self, block: Block) -> None:
        task, given, names = self.task, self.given.cases[block.tree], self.given.names[block.tree]
        time_limit = task.time_limit * (10 if task.proved_before else 1)
        has_scenarios = task.is_scout or bool(self.writers.keys() & SCENARIO_TABLES)

        @cache
        def axes(sweep: Sweep) -> list[Values]:
            return [_resolve(x, sweep, given) for x in sweep.axes if has_scenarios]

        last = block.samples[-1], block.sweeps[-1], block.sweeps[-1].limits[-1]
        for sample in block.samples:
            case = draw_case(given, task.noise, sample)
            profile = Profile.of(case)
            prepared, work = self.given.prepared, block.shared and block.shared.work
            for place, sweep in enumerate(block.sweeps):
                method = method_for(sweep.norm, profile, sweep.protect)
                if not block.shared and (needed := method.shared(profile, sweep.limits)) != work:
                    prepared, work = method.prepare(case, sweep.limits), needed
                for limit in sweep.limits:
                    solver = method.solver(case, prepared, limit, time_limit)
                    name = SeriesName(block.tree, sample, sweep.norm, limit)
                    key = {"tree": block.tree, "sample": sample, "norm": sweep.norm, "N": limit}
                    key[axis_name(sweep.protect)] = sweep.protect
                    own = Sweep(sweep.norm, (limit,), sweep.axes, sweep.curves, sweep.protect)
                    series = SeriesRun(own, case, solver, key, names, self.writers)
                    has_curve = FRONTIER.name in self.writers or method.has_spans(profile, limit)
                    ending = self._answer(name, series, axes(sweep), sweep.curves and has_curve)
                    if ending or (self.turn.is_over() and (sample, sweep, limit) != last):
                        nothing = replace(own, axes=(), curves=False)
                        self._divide(block, sample, place, ending or Ending(own, nothing))
                        return
        self.done.append(block)

    def _answer(
        self, name: SeriesName, series: SeriesRun, axes: list[Values], wants_curve: bool
    ) -> Ending | None:
        stairs, has_long_axis = series.solver, any(x.axis.is_long for x in axes)
        if isinstance(stairs, Staircase) and (self.task.is_scout or wants_curve or has_long_axis):
            stairs.searches.update(self.task.searches.get(name, {}))
            self.searches[name] = stairs.searches
            if self.task.is_scout:
                return _scout(stairs, series.sweep, axes)
            by_frontier = wants_curve or self.task.goes_by_frontier
            ending = series.answer(axes, by_frontier, shares_searches=True)
            if not ending or ending.rest != series.sweep:  # the rows that share are written
                self.searches[name] = {}  # so the driver may forget their searches
        else:
            ending = series.answer(axes, wants_curve, shares_searches=False)
        if series.lacks_curve:
            self.left_out.append(_block_of(name, replace(series.sweep, axes=())))
        if late := tuple(series.unproved):
            self.unproved.append(_block_of(name, replace(series.sweep, axes=late, curves=False)))
        return ending

    def _divide(self, block: Block, sample: int, place: int, ending: Ending) -> None:
        """The task ends here: in this sample, in the sweep at this place, in this series."""
        sweep, this = block.sweeps[place], range(sample, sample + 1)
        at = sweep.limits.index(ending.done.limits[0])
        before = [*block.sweeps[:place], replace(sweep, limits=sweep.limits[:at]), ending.done]
        after = [ending.rest, replace(sweep, limits=sweep.limits[at + 1 :])]
        after += block.sweeps[place + 1 :]
        self.done += _some_of(block, range(block.samples.start, sample), block.sweeps)
        self.done += _some_of(block, this, before)
        self.rest += _some_of(block, this, after)
        self.rest += _some_of(block, range(sample + 1, block.samples.stop), block.sweeps)


def _scout(stairs: Staircase, sweep: Sweep, axes: list[Values]) -> Ending | None:
    """A scout has one axis."""
    (values,) = axes
    left = stairs.scout(values.absolute, values.axis.problem == "min_cost")
    rest = replace(sweep, axes=(values.axis.cut(left.start, left.stop),))
    return Ending(replace(sweep, axes=()), rest) if left else None


def _block_of(name: SeriesName, sweep: Sweep) -> Block:
    return Block(name.tree, range(name.sample, name.sample + 1), (sweep,))


def _some_of(block: Block, samples: range, sweeps: Iterable[Sweep]) -> list[Block]:
    """That much of a block, unless it is nothing."""
    kept = tuple(x for x in sweeps if x.limits and (x.axes or x.curves))
    return [replace(block, samples=samples, sweeps=kept)] if samples and kept else []


def _resolve(axis: Axis, sweep: Sweep, given: Case) -> Values:
    """Percentages refer to the tree as given."""
    points = _points(axis) if len(axis) <= BATCH else axis.points.values()
    if not axis.percent:
        return Values(axis, points, None)
    if sweep.hardens and given.assets is not None:
        return Values(axis, share_of_prices(points, given.assets.price_against_events), points)
    return Values(axis, from_percent(points, axis.problem, NORMS[sweep.norm], given), points)


@lru_cache(maxsize=16)
def _points(axis: Axis) -> Floats:
    """Thousands of small trees may share an axis."""
    return axis.points.values()
