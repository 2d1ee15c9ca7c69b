"""The kernel's state for one goal, and the plans that it finds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from srd_workers.core.arrays import Floats, Ints, indices
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing.compiling import WORK_PER_CALL
from srd_workers.core.routing.repair import empty_routes, raises_of, scratch_for, wiring_of
from srd_workers.core.search.enumeration import branches
from srd_workers.core.search.enumeration.branches import Levels, Offer, Workspace
from srd_workers.core.search.enumeration.ceilings import Stakes
from srd_workers.core.search.enumeration.spares import no_spares_yet
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.tolerances import SUM_ERROR


class Enumerator:
    def __init__(self, goal: RoutedGoal, most_levels: int, deadline: Deadline) -> None:
        """It knows only the items that have room, and numbers them among themselves."""
        network, self.goal, self.deadline = goal.network, goal, deadline
        self.levels = most_levels
        self._item = item = np.flatnonzero(goal.room > 0)
        by_arc = network.terms[:, item]
        by_arc.data = by_arc.data * goal.room[item][by_arc.indices]
        nodes, rows, price = network.arcs.nodes, most_levels + 1, goal.price[item]
        scratch = scratch_for(network.arcs)
        if len(item) >= len(scratch.keys):  # its heap sorts the items too
            scratch = scratch._replace(
                keys=np.empty(len(item) + 1), values=np.empty(len(item) + 1, np.int32)
            )
        self.least_price = float(price.min())
        farthest = network.distance + goal.at_worst.delay
        self._space = Workspace(
            wiring=wiring_of(network.arcs),
            length=network.length.copy(),
            raises=raises_of(by_arc),
            stakes=Stakes(network.demand.copy(), farthest, np.empty(nodes), np.empty(nodes)),
            spares=no_spares_yet(network, most_levels),
            offer=Offer(
                price=price,
                better=indices(_better(goal, item)),
                state=np.zeros(len(item), np.int8),
                ceiling=np.zeros(len(item)),
                in_use=np.empty(len(item), np.int32),
                least_price=self.least_price,
            ),
            levels=Levels(
                routes=empty_routes(rows, nodes),
                gain=np.zeros(rows),
                spent=np.zeros(rows),
                item=np.empty((rows, len(item)), np.int32),
                ceiling=np.empty((rows, len(item) + 1)),
                listed=np.zeros(rows, np.int32),
                tried=np.zeros(rows, np.int32),
            ),
            plan=np.empty(len(item) + 1, np.int32),
            depth=np.zeros(1, np.int32),
            scratch=scratch,
        )
        self._slots = 0
        self.is_finished = False
        """Whether the last call of `plans` has run to its end."""

    def shares(self, plan: Sequence[int]) -> Floats:
        """A plan as an `Incumbent` takes it."""
        share = np.zeros(len(self.goal.room))
        share[list(plan)] = 1
        return share

    def plans(
        self,
        slots: int,
        limits: Callable[[], tuple[float, float]],
        given: Sequence[int] = (),
        work: float = np.inf,
    ) -> Iterator[tuple[list[int], float]]:
        """Plans that add up to `slots` items to those `given`, with their gains.

        `limits` gives the budget and the gain that is wanted, and may ask for more after each plan.
        """
        space, network, item = self._space, self.goal.network, self._item.searchsorted(given)
        added, levels = self.goal.room * self.shares(given), self._space.levels
        space.length[:] = network.length + network.terms @ added
        space.offer.state[:] = branches.OPEN
        space.offer.state[item], space.plan[: len(item)] = branches.RAISED, item
        space.depth[0], levels.tried[0] = 0, branches.UNROUTED
        if network.copies > 1:  # they have a quicker way to their routes
            levels.routes.distance[0], levels.routes.arrival[0] = network.arcs.routes(space.length)
            levels.tried[0] = branches.UNORDERED
        levels.gain[0] = network.worth(added) if len(item) else 0.0
        levels.spent[0] = space.offer.price[item].sum()
        self.is_finished, self._slots = False, slots
        while work > 0 and not self.is_finished and not self.deadline.has_passed:
            budget, wanted = limits()
            reason, done, size, gain = branches.advance(
                space,
                len(item),
                len(item) + slots,
                float(budget * (1 + SUM_ERROR)),
                float(wanted * (1 - SUM_ERROR) - SUM_ERROR * network.baseline),
                WORK_PER_CALL,
            )
            work, self.is_finished = work - done, reason == branches.FINISHED
            if reason == branches.FOUND:
                yield self._item[space.plan[:size]].tolist(), gain

    @property
    def ceiling(self) -> float:
        """The most that a plan gains which `plans` has not come to."""
        levels = self._space.levels
        if self.is_finished:
            return -np.inf
        if levels.tried[0] < 0:  # the first level has no list yet
            return np.inf
        unfinished = max(levels.tried[0] - 1, 0)  # the search may still be below the last one tried
        place = unfinished + np.arange(self._slots)
        return float(levels.gain[0] + levels.ceiling[0, np.minimum(place, levels.listed[0])].sum())


def _better(goal: RoutedGoal, item: Ints) -> Ints:
    """For each of these items, the place of one in its chain that is at least as good, or -1."""
    chain, room, price = goal.network.chain[item], goal.room[item], goal.price[item]
    order = np.lexsort((-room, price, chain))
    first = order[chain[order].searchsorted(chain)]
    return np.where((first != np.arange(len(item))) & (room[first] >= room), first, -1)
