"""The shortest distance under the norms that take a maximum: a budget fixes each edge's room."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.shortest.counts import best_counts
from srd_workers.core.measures.shortest.tree import NearestTree, subtree
from srd_workers.core.model.answers import Answer, Answers, collect
from srd_workers.core.model.case import Case
from srd_workers.core.model.edges import Edges
from srd_workers.core.model.norms import Norm
from srd_workers.core.routing import topology
from srd_workers.core.search.levels import Trial, least_level, new_weights, room_at
from srd_workers.core.sums.ranked import RankedMethod

_ROUNDING = 1e-13
_FEWEST_UP_TO = 2000
"""With no limit, the recurrence only makes a plan smaller. Past so many edges it is left out."""


@dataclass(frozen=True)
class Maxima:
    case: Case
    tree: NearestTree
    norm: Norm
    on_one_route: RankedMethod
    max_edges: int | None
    """None if it does not bind."""
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        budgets = np.minimum(budgets, 2 * self.norm.full_budget(self.tree))
        if self.norm.stepwise:  # many budgets buy the same, and are then one scenario
            steps = np.unique(np.append(self.tree.cost[self.tree.useful], 0.0))
            budgets = steps[steps.searchsorted(budgets, "right") - 1]
        return collect(self.tree, [*map(cache(self._for_budget), budgets.tolist())])

    def for_targets(self, targets: Floats) -> Answers:
        return collect(self.tree, [*map(cache(self._for_target), targets.tolist())])

    def _for_budget(self, budget: float) -> Answer:
        if self.max_edges is None:
            routes = _Routes(self, self.tree.upper_srd)
            level = min(routes.distances(budget).min(initial=np.inf), self.tree.upper_srd)
            return self._plan(budget, self._fewest(budget, level * (1 - _ROUNDING)))
        counts = best_counts(self.tree, partial(self.rise, budget), self.max_edges)
        count = counts.levels.searchsorted(counts.levels[-1] * (1 - _ROUNDING))
        return self._plan(budget, counts.items(int(count)))

    def _for_target(self, target: float) -> Answer | None:
        tree, enough = self.tree, self.tree.level(self.tree.least_gain(target))
        if enough <= tree.baseline_srd or enough > tree.upper_srd:
            return self._plan(0.0, np.arange(0)) if enough <= tree.baseline_srd else None
        lowest = partial(_Routes(self, enough).lowest, target)
        low = lowest(tree.room > 0)
        if self.max_edges is None:
            return self._plan(low, self._fewest(low, enough))

        def reach(level: float) -> Trial:
            if (items := self._reaching(level, enough, self.max_edges or 0)) is None:
                return Trial(None)
            chosen = np.zeros(len(tree), np.bool_)
            chosen[items] = True
            return Trial(chosen)

        if (first := reach(np.inf).chosen) is None:
            return None
        steps = np.unique(tree.cost[tree.useful]) if self.norm.stepwise else None
        level = least_level(first, low, steps, lowest, reach)
        fewest = self._reaching(level.cost, enough, self.max_edges)
        return self._plan(level.cost, np.flatnonzero(level.chosen) if fewest is None else fewest)

    def rise(self, level: float, edge: Ints) -> Floats:
        tree = self.tree
        return room_at(level, tree.rise[edge], tree.cost[tree.item(edge)], self.norm.stepwise)

    def _reaching(self, level: float, enough: float, most: int) -> Ints | None:
        """The fewest items that take the distance to `enough` at this level."""
        counts = best_counts(self.tree, partial(self.rise, level), most, enough)
        count = int(counts.levels.searchsorted(enough))
        return counts.items(count) if count < len(counts.levels) else None

    def _fewest(self, level: float, enough: float) -> Ints:
        """For a distance that this level is known to reach."""
        items = _Routes(self, enough).from_the_top(level, enough)
        if self.case.question.upgrade == "groups" or not 1 < len(items) <= _FEWEST_UP_TO:
            return items
        fewest = self._reaching(level, enough, len(items))
        return items if fewest is None else fewest

    def _plan(self, level: float, item: Ints) -> Answer:
        tree, case = self.tree, self.case
        added = room_at(level, tree.room[item], tree.cost[item], self.norm.stepwise)
        weight = new_weights(tree, item, added)
        _, edge, length = case.moved(item, weight)
        cost = min(self.norm.price(tree, item, weight), level)  # it can be over only by rounding
        marginal, srd = 0.0 if self.norm.stepwise else np.nan, case.other_after(item, weight)
        return Answer(item, weight, tree.gain(edge, length), cost, marginal, other=srd)


class _Routes:
    """The routes to the destinations that are nearer than some distance."""

    def __init__(self, solver: Maxima, nearer_than: float) -> None:
        tree, self._solver = solver.tree, solver
        chains = tree.chains(next(x for x in tree.ceilings if x >= nearer_than))
        self._edge = edge = np.sort(chains.edge)
        self._above, self._item = subtree(tree.above, edge), tree.item(edge)
        self._ends = np.flatnonzero(topology.is_leaf(self._above))
        self._today = tree.distance[edge[self._ends]]

    def distances(self, level: float, chosen: Flags | bool = True) -> Floats:
        added = self._solver.rise(level, self._edge) * chosen
        return self._today + topology.path_sums(self._above, added)[self._ends]

    def lowest(self, target: float, items: Flags) -> float:
        """The least level at which these items, all raised, reach the target.

        The nearest route at one level names a higher one that is no higher than the answer.
        """
        tree, level, chosen = self._solver.tree, 0.0, items[self._item]
        enough = tree.level(tree.least_gain(target))
        while (distance := self.distances(level, chosen)).min() < enough:
            end = np.zeros(len(self._edge), np.bool_)
            end[self._ends[nearest := distance.argmin()]] = True
            edge = self._edge[topology.any_below(self._above, end) & chosen]
            numbers = 0 * tree.rise[edge], tree.rise[edge], tree.cost[tree.item(edge)]
            route = Edges(*numbers, np.ones(len(edge)), stated_srd=self._today[nearest])
            solver = self._solver.on_one_route.on_edges(route, None, None, 0.0)
            if np.isnan(cost := float(solver.for_targets(np.array([target])).cost[0])):
                return level if level else np.inf  # it is within reach but for rounding
            level = max(cost, level * (1 + 1e-13), 1e-300)
        return level

    def from_the_top(self, level: float, enough: float) -> Ints:
        """Raise each edge below which, with all above it raised, a destination is too near."""
        added = self._solver.rise(level, self._edge)
        nearest = np.full(len(added), np.inf)
        nearest[self._ends] = self._today
        above_it = topology.path_sums(self._above, added) - added
        short = topology.least_below(self._above, nearest) + above_it < enough
        return np.unique(self._item[short & (added > 0)])
