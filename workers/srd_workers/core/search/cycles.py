"""A scenario as a linear programme with one row per detour.

On today's routes a node is delayed by all that is added above it, less the *relief* that detours
give there. So the gain is Σ flow·(added − relief). An arc off those routes closes a cycle with
them, and its row says that going round by that arc is no quicker:

    added − relief, along today's way  ≤  slack + (added − relief, along the detour)

With no rows this is the problem on fixed routes. With any of them it is an upper bound. A floor
adds a row for each route that has been found too short.
"""

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.routing import topology
from srd_workers.core.search.programme import Programme, entries
from srd_workers.core.search.reduced import Traffic
from srd_workers.core.search.scenario import Scenario

_SCORE_SCALE = 1e3
"""A good plan scores about this much in the programme, since HiGHS's tolerances are absolute."""
_FLOOR_ROWS = 24


class Cycles:
    """A column is a link's share or a node's relief. It exists once some row or route has it."""

    def __init__(self, scenario: Scenario, typical_score: float) -> None:
        self._scenario, network = scenario, scenario.network
        self.programme = Programme(scenario.max_edges, scenario.divisible)
        self.per_score = _SCORE_SCALE / abs(typical_score)
        routed = np.flatnonzero(network.arrival >= 0)
        self._parent = np.where(network.arrival < 0, -1, network.arcs.tail[network.arrival])
        self._depth = topology.path_sums(self._parent, (network.arrival >= 0).astype(np.float64))
        flow = network.flow(network.arrival)
        gains = scenario.fixed_gain
        self._unit = float(np.average(scenario.room, weights=gains if gains.any() else None))
        """A typical room. Lengths are counted in it."""
        added = np.append(network.terms @ scenario.room, 0.0)[network.arrival]

        # Over all the links, and then all the nodes.
        self._links = len(scenario.room)
        self._gain = np.append(gains, -flow * self._unit)
        self._price = np.append(scenario.price, np.zeros(len(flow)))
        self._cap = np.append(
            np.ones(self._links), topology.path_sums(self._parent, added) / self._unit
        )
        self._column = np.full(len(self._gain), -1)
        self.meaning = np.arange(0)
        """For each column, its link, or the number of links plus its node."""

        self._known = np.zeros(len(network.length), np.bool_)
        self._known[network.arrival[routed]] = True
        self._entries = np.arange(0), np.arange(0), np.zeros(0)
        self._limits = np.zeros(0)
        self.detour_rows, self.detour_heads = np.arange(0), np.arange(0)
        """Each detour's row in the programme, and the column of the relief that it gives."""
        self._totals: list[tuple[Floats, float]] = []
        self._floor_routes: set[bytes] = set()
        if scenario.needed is not None and scenario.needed > 0:
            self._totals.append((-self._gain * _SCORE_SCALE / scenario.needed, -_SCORE_SCALE))
        elif scenario.needed is None and np.isfinite(scenario.budget):
            self._totals.append((self._price / scenario.budget, 1.0))
        self._grow(np.flatnonzero(gains))
        self.programme.hold_rows(np.arange(len(self._totals)))

    def shares(self, value: Floats) -> Floats:
        """The plan that the programme's values stand for."""
        share, choice = np.zeros(self._links), np.flatnonzero(self.programme.is_choice)
        share[self.meaning[choice]] = np.minimum(value[choice], 1)
        return share

    def learn(self, traffic: Traffic) -> bool:
        """Add the rows that this traffic shows to be missing. False if there is none."""
        return self._learn_detours(traffic) | self._learn_floor(traffic)

    def _learn_floor(self, traffic: Traffic) -> bool:
        """A route that is shorter than the floor has to be lengthened by the difference."""
        scenario, network, found = self._scenario, self._scenario.network, []
        for node in traffic.too_near[:_FLOOR_ROWS].tolist():
            if (arcs := network.route(traffic.arrival, node)).tobytes() not in self._floor_routes:
                self._floor_routes.add(arcs.tobytes())
                added = network.link_flow(arcs, np.ones(len(arcs))) * scenario.room
                level = network.floor if scenario.divisible else network.least_distance
                short = min(level - network.length[arcs].sum(), added.sum())
                if short > 0:
                    share = added[link := np.flatnonzero(added)] / short
                    found.append((link, share if scenario.divisible else np.minimum(share, 1)))
        if not found:
            return False
        link, share = map(np.concatenate, zip(*found, strict=True))
        self._add_columns(link)
        row = np.repeat(np.arange(len(found)), [len(links) for links, _ in found])
        limit = np.full(len(found), -_SCORE_SCALE)
        self.programme.hold_rows(
            self.add_rows(row, self._column[link], -_SCORE_SCALE * share, limit)
        )
        return True

    def _learn_detours(self, traffic: Traffic) -> bool:
        if not len(arcs := traffic.arcs[~self._known[traffic.arcs]]):
            return False
        self._known[arcs] = True
        network, room = self._scenario.network, self._scenario.room
        tail, head = network.arcs.tail[arcs], network.arcs.head[arcs]
        row, node, sign = self._round(head, tail)
        on_cycle = np.append(network.arrival[node], arcs)
        which, at = entries(network.terms, on_cycle)
        link = network.terms.indices[at]
        link_row = np.append(row, np.arange(len(arcs)))[which]
        added = np.append(sign, -np.ones(len(arcs)))[which] * room[link] / self._unit
        added *= network.terms.data[at]
        slack = network.distance[tail] + network.length[arcs] - network.distance[head]
        used = added != 0
        meaning = np.append(link[used], self._links + node)
        self._add_columns(meaning)
        rows = self.add_rows(
            np.append(link_row[used], row),
            self._column[meaning],
            np.append(added[used], -sign),
            np.maximum(slack, 0) / self._unit,
        )
        heads = self._column[self._links + head]
        self.detour_rows = np.append(self.detour_rows, rows)
        self.detour_heads = np.append(self.detour_heads, heads)
        self.programme.hold_rows(rows, np.unique(heads[heads >= 0]))
        return True

    def add_rows(self, row: Ints, column: Ints, value: Floats, limit: Floats) -> Ints:
        """Returns their numbers in the programme."""
        first = len(self._limits)
        new = (row + first, column, value)
        self._entries = tuple(map(np.append, self._entries, new))  # type: ignore[assignment]
        self._limits = np.append(self._limits, limit)
        self._grow(np.arange(0))
        return np.arange(first, len(self._limits)) + len(self._totals)

    def _round(self, one: Ints, other: Ints) -> tuple[Ints, Ints, Floats]:
        """Climb from pairs of nodes until they meet. Gives each step's pair, node and side."""
        pair, steps = np.arange(len(one)), []
        while len(
            going := np.flatnonzero((one != other) & (self._depth[one] + self._depth[other] > 0))
        ):
            pair, one, other = pair[going], one[going], other[going]
            first = self._depth[one] >= self._depth[other]
            steps.append((pair, np.where(first, one, other), np.where(first, 1.0, -1.0)))
            one, other = (
                np.where(first, self._parent[one], one),
                np.where(first, other, self._parent[other]),
            )
        row, node, sign = map(np.concatenate, zip(*steps, strict=True))
        return row, node, sign

    def _add_columns(self, meaning: Ints) -> None:
        new = np.unique(meaning[self._column[meaning] < 0])
        self._column[new] = np.arange(len(new)) + len(self.meaning)
        self.meaning = np.append(self.meaning, new)

    def _grow(self, meaning: Ints) -> None:
        from scipy.sparse import csr_array

        self._add_columns(meaning)
        (row, column, value), count, totals = self._entries, len(self.meaning), len(self._totals)
        for number, (coefficients, _) in enumerate(self._totals):
            row, column = (
                np.append(row, np.full(count, number - totals)),
                np.append(column, np.arange(count)),
            )
            value = np.append(value, coefficients[self.meaning])
        limit = np.append([limit for _, limit in self._totals], self._limits)
        matrix = csr_array((value, (row + totals, column)), (len(limit), count))
        new = self.meaning[len(self.programme.objective) :]
        score = self._gain[new] if self._scenario.needed is None else -self._price[new]
        self.programme.extend(
            score * self.per_score, self._cap[new], new < self._links, matrix, limit
        )
