"""The shortest distance under the norms that take a maximum: a budget fixes each edge's room."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.shortest.counts import best_counts
from srd_workers.core.measures.shortest.tree import Nearest, subtree
from srd_workers.core.model.answers import Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.items import covered
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.pausing import pausable
from srd_workers.core.model.terms import Terms
from srd_workers.core.routing import topology
from srd_workers.core.search.caps import Trial, least_cap, lowest_cap
from srd_workers.core.tolerances import SUM_ERROR

_FEWEST_UP_TO = 2000
"""With no limit, the recurrence only makes a plan smaller. Past so many edges it is left out."""


@dataclass(frozen=True)
class Maxima:
    case: Case
    tree: Nearest
    norm: Norm
    max_edges: int | None
    """None if it does not bind."""
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        items = self.case.items
        budgets = self.norm.usable(items, budgets, items.cost[items.useful])
        return collect(items, [*map(self._for_budget, budgets.tolist())])

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.case.items, [*map(self._for_target, targets.tolist())])

    @pausable
    def _for_budget(self, budget: float) -> Answer:
        if self.max_edges is None:
            routes = _NearRoutes(self, self.tree.extreme)
            reached = min(routes.distances(budget).min(initial=np.inf), self.tree.extreme)
            return self._plan(budget, self._fewest(budget, reached * (1 - SUM_ERROR)))
        counts = best_counts(self.tree, partial(self.rise, budget), self.max_edges)
        count = counts.levels.searchsorted(counts.levels[-1] * (1 - SUM_ERROR))
        return self._plan(budget, counts.items(int(count)))

    @pausable
    def _for_target(self, target: float) -> Answer | None:
        tree, items = self.tree, self.case.items
        enough = items.level(items.least_gain(target))
        if enough <= tree.baseline or enough > tree.extreme:
            return self._plan(0.0, np.arange(0)) if enough <= tree.baseline else None
        lowest = partial((routes := _NearRoutes(self, enough)).lowest, target)
        low = lowest(items.room > 0)
        if self.max_edges is None:
            return self._plan(low, self._fewest(low, enough))

        def reach(level: float, cap: float) -> Trial:
            if (item := self._reaching(cap, level, self.max_edges or 0)) is None:
                return Trial(None)
            chosen = np.zeros(len(items), np.bool_)
            chosen[item] = True
            return Trial(chosen)

        if (first := reach(enough, np.inf).chosen) is None:
            return None
        exact = min(target, tree.extreme, routes.nearest(first))
        needed = covered(exact, enough, divisible=not self.norm.stepwise)
        steps = np.unique(items.cost[items.useful]) if self.norm.stepwise else None
        cap = least_cap(first, low, steps, lowest, partial(reach, needed))
        fewest = self._reaching(cap.cost, enough, self.max_edges)
        return self._plan(cap.cost, np.flatnonzero(cap.chosen) if fewest is None else fewest)

    def rise(self, cap: float, edge: Ints) -> Floats:
        tree = self.tree
        return self.norm.room_at(cap, tree.rise[edge], tree.items.cost[tree.item(edge)])

    def _reaching(self, cap: float, enough: float, most: int) -> Ints | None:
        """The fewest items that take the distance to `enough` at this cap."""
        counts = best_counts(self.tree, partial(self.rise, cap), most, enough)
        count = int(counts.levels.searchsorted(enough))
        return counts.items(count) if count < len(counts.levels) else None

    def _fewest(self, cap: float, enough: float) -> Ints:
        """For a distance that this cap is known to reach."""
        items = _NearRoutes(self, enough).from_the_top(cap, enough)
        if self.case.question.upgrade == "groups" or not 1 < len(items) <= _FEWEST_UP_TO:
            return items
        fewest = self._reaching(cap, enough, len(items))
        return items if fewest is None else fewest

    def _plan(self, cap: float, item: Ints) -> Answer:
        tree, case, items = self.tree, self.case, self.case.items
        weight = items.moved_by(item, self.norm.room_at(cap, items.room[item], items.cost[item]))
        _, edge, length = case.moved(item, weight)
        cost = min(self.norm.price(items, item, weight), cap)  # it can be over only by rounding
        marginal, srd = 0.0 if self.norm.stepwise else np.nan, case.other_after(item, weight)
        return Answer(item, weight, tree.gain(edge, length), cost, marginal, other=srd)


class _NearRoutes:
    """The routes to the destinations that are nearer than some distance."""

    def __init__(self, solver: Maxima, nearer_than: float) -> None:
        tree, self._solver = solver.tree, solver
        chains = tree.chains(next(x for x in tree.ceilings if x >= nearer_than))
        self._edge = edge = np.sort(chains.edge)
        self._above, self._item = subtree(tree.above, edge), tree.item(edge)
        self._ends = np.flatnonzero(topology.is_leaf(self._above))
        self._today = tree.distance[edge[self._ends]]

    def distances(self, cap: float, chosen: Flags | bool = True) -> Floats:
        added = self._solver.rise(cap, self._edge) * chosen
        return self._today + topology.path_sums(self._above, added)[self._ends]

    def nearest(self, chosen: Flags) -> float:
        """With these items raised fully."""
        return float(self.distances(np.inf, chosen[self._item]).min())

    def lowest(self, target: float, chosen: Flags) -> float:
        """The least cap at which the chosen items, all raised, reach the target."""
        tree, norm, is_raised = self._solver.tree, self._solver.norm, chosen[self._item]
        enough = tree.items.level(tree.items.least_gain(target))

        def held_at(cap: float) -> tuple[Terms, float] | None:
            if (distance := self.distances(cap, is_raised)).min() >= enough:
                return None
            end = np.zeros(len(self._edge), np.bool_)
            end[self._ends[nearest := distance.argmin()]] = True
            edge = self._edge[topology.any_below(self._above, end) & is_raised]
            route = Terms.held(
                weight=np.zeros(len(edge)),
                room=tree.rise[edge],
                cost=tree.items.cost[tree.item(edge)],
                traffic=np.ones(len(edge)),
                baseline=self._today[nearest],
            )
            return route, target

        price = tree.items.cost[self._item] * (1 if norm.stepwise else tree.rise[self._edge])
        return lowest_cap(norm, held_at, full=float(price.max(initial=0.0)))

    def from_the_top(self, cap: float, enough: float) -> Ints:
        """Raise each edge below which, with all above it raised, a destination is too near."""
        added = self._solver.rise(cap, self._edge)
        nearest = np.full(len(added), np.inf)
        nearest[self._ends] = self._today
        above_it = topology.path_sums(self._above, added) - added
        short = topology.least_below(self._above, nearest) + above_it < enough
        return np.unique(self._item[short & (added > 0)])
