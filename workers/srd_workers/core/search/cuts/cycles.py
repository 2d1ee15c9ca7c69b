"""A goal as a linear programme with one row per detour.

On today's routes a node is delayed by all that is added above it, less the *relief* that detours
give there. So the gain is Σ flow·(added − relief). An arc off those routes closes a cycle with
them, and its row says that going round by that arc is no quicker:

    added − relief, along today's way  ≤  slack + (added − relief, along the detour)

With no rows this is the problem on fixed routes. With any of them it is an upper bound. A floor
adds a row for each route that has been found too short.
"""

import numpy as np

from srd_workers.core.arrays import Floats, Ints, entries, largest
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.routing import topology
from srd_workers.core.search.cuts.highs import UnfitError
from srd_workers.core.search.cuts.programme import Programme
from srd_workers.core.search.cuts.rounding import add_cuts
from srd_workers.core.search.cuts.working_set import WorkingSet
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.search.reduction.reduced import Traffic

_NEW_FLOOR_ROWS, _NEW_DETOURS = 24, 2000
"""So many are learnt at a time, the most urgent first."""
_LONGEST_CYCLE, _MOST_STEPS = 4000, 2_000_000
"""In arcs: of one cycle, and of all. Long cycles would take memory by the square of the items."""
_MANY_DETOURS, _DETOUR_SHARE = 500, 0.1
"""With more than both, of the arcs, one linear programme is solved sooner as the plain model."""


class Cycles:
    """An item's share or a node's relief becomes a column once some row or route has it."""

    def __init__(self, goal: RoutedGoal, typical_score: float, deadline: Deadline) -> None:
        self._goal, network = goal, goal.network
        self.programme = Programme(goal, typical_score, scale=1e3, ease=1 / 16)
        is_routed = network.arrival >= 0
        self._parent = network.arcs.before(network.arrival)
        self._depth = topology.path_sums(self._parent, is_routed.astype(np.float64))
        gains, self._items = goal.fixed_gain, len(goal.room)
        self._unit = float(np.average(goal.room, weights=gains if gains.any() else None))
        """A typical room. Lengths are counted in it."""
        self.working_set = WorkingSet(self.programme, deadline, self._unit)
        added = np.append(network.terms @ goal.room, 0.0)[network.arrival]

        # These have an entry for each item, and then one for each node.
        self._gain = np.append(gains, -network.flow(network.arrival) * self._unit)
        most_relief = topology.path_sums(self._parent, added) / self._unit
        self._cap = np.append(np.ones(self._items), most_relief)
        self._column = np.full(len(self._gain), -1)

        self._is_known = np.zeros(len(network.length), np.bool_)
        self._is_known[network.arrival[is_routed]] = True
        self._detour_rows, self._reliefs = np.arange(0), np.arange(0)
        """Each detour's row in the programme, and the column of the relief that it gives."""
        self._floor_routes: set[bytes] = set()
        self._steps = 0
        self._columns(np.flatnonzero(gains))
        self.working_set.hold(self.programme.goal_rows)

    def learn(self, traffic: Traffic) -> bool:
        """Add the rows that this traffic shows to be missing. False if there is none."""
        return self._learn_detours(traffic) | self._learn_floor(traffic)

    def cut(self, value: Floats) -> bool:
        """Add rows that every plan meets, and these columns do not. False if none is found."""
        if self._goal.divisible:
            return False
        self.working_set.hold(
            rows := add_cuts(self.programme, self._detour_rows, self._reliefs, value)
        )
        return len(rows) > 0

    def _learn_floor(self, traffic: Traffic) -> bool:
        """A route that is shorter than the floor has to be lengthened by the difference."""
        goal, network, scale = self._goal, self._goal.network, self.programme.scale
        known = len(self.programme.limit)
        for node in traffic.too_near[:_NEW_FLOOR_ROWS].tolist():
            arcs = network.route(traffic.arrival, node)
            added = network.item_flow(arcs, np.ones(len(arcs))) * goal.room
            short = min(goal.floor - network.length[arcs].sum(), added.sum())
            if short > 0 and arcs.tobytes() not in self._floor_routes:
                self._floor_routes.add(arcs.tobytes())
                share = added[item := np.flatnonzero(added)] / short
                self.programme.add_rows(
                    row=0 * item,
                    column=self._columns(item),
                    value=-scale * (share if goal.divisible else np.minimum(share, 1)),
                    limit=np.array([-scale]),
                    leeway=scale * (goal.floor - network.least_distance) / short,
                )
        self.working_set.hold(np.arange(known, len(self.programme.limit)))
        return len(self.programme.limit) > known

    def _learn_detours(self, traffic: Traffic) -> bool:
        if not (is_new := ~self._is_known[traffic.arcs]).any():
            return False
        arcs = traffic.arcs[is_new][largest(traffic.flow[is_new], _NEW_DETOURS)]
        self._is_known[arcs] = True
        network, room = self._goal.network, self._goal.room
        most = max(_MANY_DETOURS, _DETOUR_SHARE * len(network.length))
        if self._goal.needs_no_choice and len(self._detour_rows) + len(arcs) > most:
            raise UnfitError("the plain model is quicker")
        tail, head = network.arcs.tail[arcs], network.arcs.head[arcs]
        row, node, sign = self._round(head, tail)
        which, at = entries(network.terms, np.append(network.arrival[node], arcs))
        item = network.terms.indices[at]
        item_row = np.append(row, np.arange(len(arcs)))[which]
        added = np.append(sign, -np.ones(len(arcs)))[which] * room[item] / self._unit
        added *= network.terms.data[at]
        used = added != 0
        rows = self.programme.add_rows(
            row=np.append(item_row[used], row),
            column=self._columns(np.append(item[used], self._items + node)),
            value=np.append(added[used], -sign),
            limit=network.slack[arcs] / self._unit,
        )
        reliefs = self._column[self._items + head]
        self._detour_rows = np.append(self._detour_rows, rows)
        self._reliefs = np.append(self._reliefs, reliefs)
        self.working_set.hold(rows, np.unique(reliefs[reliefs >= 0]))
        return True

    def _round(self, one: Ints, other: Ints) -> tuple[Ints, Ints, Floats]:
        """Climb from pairs of nodes until they meet. Gives each step's pair, node and side."""
        pair, depth = np.arange(len(one)), self._depth
        steps: list[tuple[Ints, Ints, Floats]] = []
        while len(going := np.flatnonzero((one != other) & (depth[one] + depth[other] > 0))):
            self._steps += len(going)
            if len(steps) > _LONGEST_CYCLE or self._steps > _MOST_STEPS:
                raise UnfitError("the cycles are too long")
            pair, one, other = pair[going], one[going], other[going]
            first = depth[one] >= depth[other]
            steps.append((pair, np.where(first, one, other), np.where(first, 1.0, -1.0)))
            one = np.where(first, self._parent[one], one)
            other = np.where(first, other, self._parent[other])
        row, node, sign = map(np.concatenate, zip(*steps, strict=True))
        return row, node, sign

    def _columns(self, entry: Ints) -> Ints:
        """The columns of some items and nodes. Those that have none yet get one."""
        new = np.unique(entry[self._column[entry] < 0])
        item = np.where(new < self._items, new, -1)
        self._column[new] = self.programme.add_columns(item, self._gain[new], self._cap[new])
        return self._column[entry]
