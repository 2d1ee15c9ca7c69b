"""The kernel's state for one scenario, and the plans that it finds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from srd_workers.core.arrays import Floats, Ints, indices
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing.compiling import WORK_PER_CALL
from srd_workers.core.routing.repair import empty_routes, raises_of, scratch_for, wiring_of
from srd_workers.core.search.enumeration import branches
from srd_workers.core.search.enumeration.branches import Levels, Offer, Search
from srd_workers.core.search.enumeration.ceilings import Stakes
from srd_workers.core.search.enumeration.spares import no_spares_yet
from srd_workers.core.search.scenario import Scenario

_ROUNDING = 1e-13
"""The kernel's sums and those that score a plan differ by less than this share."""


class Enumerator:
    def __init__(self, scenario: Scenario, most_levels: int, deadline: Deadline) -> None:
        """It knows only the links that have room, and numbers them among themselves."""
        network, self.scenario, self.deadline = scenario.network, scenario, deadline
        self.levels = most_levels
        self._link = link = np.flatnonzero(scenario.room > 0)
        by_arc = network.terms[:, link]
        by_arc.data = by_arc.data * scenario.room[link][by_arc.indices]
        nodes, rows, price = network.arcs.nodes, most_levels + 1, scenario.price[link]
        scratch = scratch_for(network.arcs)
        if len(link) >= len(scratch.keys):  # its heap sorts the items too
            scratch = scratch._replace(
                keys=np.empty(len(link) + 1), values=np.empty(len(link) + 1, np.int32)
            )
        self.least_price = float(price.min())
        farthest = network.distance + scenario.at_worst.delay
        self._search = Search(
            wiring=wiring_of(network.arcs),
            length=network.length.copy(),
            raises=raises_of(by_arc),
            stakes=Stakes(network.demand.copy(), farthest, np.empty(nodes), np.empty(nodes)),
            spares=no_spares_yet(network, most_levels),
            offer=Offer(
                price=price,
                better=indices(_better(scenario, link)),
                state=np.zeros(len(link), np.int8),
                ceiling=np.zeros(len(link)),
                in_use=np.empty(len(link), np.int32),
                least_price=self.least_price,
            ),
            levels=Levels(
                routes=empty_routes(rows, nodes),
                gain=np.zeros(rows),
                spent=np.zeros(rows),
                item=np.empty((rows, len(link)), np.int32),
                ceiling=np.empty((rows, len(link) + 1)),
                listed=np.zeros(rows, np.int32),
                tried=np.zeros(rows, np.int32),
            ),
            plan=np.empty(len(link) + 1, np.int32),
            depth=np.zeros(1, np.int32),
            scratch=scratch,
        )
        self._slots = 0
        self.is_finished = False
        """Whether the last call of `plans` has run to its end."""

    def shares(self, plan: Sequence[int]) -> Floats:
        """A plan as an `Incumbent` takes it."""
        share = np.zeros(len(self.scenario.room))
        share[list(plan)] = 1
        return share

    def plans(
        self,
        slots: int,
        goal: Callable[[], tuple[float, float]],
        given: Sequence[int] = (),
        work: float = np.inf,
    ) -> Iterator[tuple[list[int], float]]:
        """Plans that add up to `slots` links to those `given`, with their gains.

        `goal` gives the budget and the gain that is wanted, and may ask for more after each plan.
        """
        search, network, item = self._search, self.scenario.network, self._link.searchsorted(given)
        added, levels = self.scenario.room * self.shares(given), self._search.levels
        search.length[:] = network.length + network.terms @ added
        search.offer.state[:] = branches.OPEN
        search.offer.state[item], search.plan[: len(item)] = branches.RAISED, item
        search.depth[0], levels.tried[0] = 0, branches.UNROUTED
        if network.copies > 1:  # they have a quicker way to their routes
            levels.routes.distance[0], levels.routes.arrival[0] = network.arcs.routes(search.length)
            levels.tried[0] = branches.UNORDERED
        levels.gain[0] = network.worth(added) if len(item) else 0.0
        levels.spent[0] = search.offer.price[item].sum()
        self.is_finished, self._slots = False, slots
        while work > 0 and not self.is_finished and not self.deadline.has_passed:
            budget, wanted = goal()
            reason, done, size, gain = branches.advance(
                search,
                len(item),
                len(item) + slots,
                float(budget * (1 + _ROUNDING)),
                float(wanted * (1 - _ROUNDING) - _ROUNDING * network.baseline),
                WORK_PER_CALL,
            )
            work, self.is_finished = work - done, reason == branches.FINISHED
            if reason == branches.FOUND:
                yield self._link[search.plan[:size]].tolist(), gain

    @property
    def ceiling(self) -> float:
        """The most that a plan gains which `plans` has not come to."""
        levels = self._search.levels
        if self.is_finished:
            return -np.inf
        if levels.tried[0] < 0:  # the first level has no list yet
            return np.inf
        unfinished = max(levels.tried[0] - 1, 0)  # the search may still be below the last one tried
        place = unfinished + np.arange(self._slots)
        return float(levels.gain[0] + levels.ceiling[0, np.minimum(place, levels.listed[0])].sum())


def _better(scenario: Scenario, link: Ints) -> Ints:
    """For each of these links, the place of one in its chain that is at least as good, or -1."""
    chain, room, price = scenario.network.chain[link], scenario.room[link], scenario.price[link]
    order = np.lexsort((-room, price, chain))
    first = order[chain[order].searchsorted(chain)]
    return np.where((first != np.arange(len(link))) & (room[first] >= room), first, -1)
