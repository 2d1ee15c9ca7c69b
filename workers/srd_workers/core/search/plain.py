"""A scenario as the plain model, for where the smaller programme of `cycles` fails.

Each node has a column for its delay, and each arc a row: its head is delayed no more than its tail,
plus its slack and what is added to it. The gain is Σ demand × delay. It has every row from the
start, so it is slower, but no row subtracts one large sum from another.
"""

import numpy as np

from srd_workers.core.arrays import Floats, entries
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.programme import Programme
from srd_workers.core.search.reduced import Traffic
from srd_workers.core.search.scenario import Scenario
from srd_workers.core.search.simplex import Simplex

_ZOOM = 2.0**16
"""Delays and shares are at most 1. HiGHS then errs by some 1e-14, a hundredth of the tolerances."""


class PlainModel:
    def __init__(self, scenario: Scenario, typical_score: float, deadline: Deadline) -> None:
        self.programme = programme = Programme(scenario, typical_score, scale=1.0, ease=1 / 2)
        network, arcs, most = scenario.network, scenario.network.arcs, scenario.at_worst.delay
        unit = most.max() or 1.0
        link, node = np.flatnonzero(scenario.room), np.flatnonzero(network.arrival >= 0)
        of_link, of_node = np.full(len(scenario.room), -1), np.full(arcs.nodes, -1)
        of_link[link] = programme.add_columns(link, np.zeros(len(link)), np.ones(len(link)))
        of_node[node] = programme.add_columns(
            link=np.full(len(node), -1), gain=network.demand[node] * unit, cap=most[node] / unit
        )
        every = np.arange(len(network.length))
        arc, at = entries(network.terms, every)
        added = network.terms.data[at] * scenario.room[raised := network.terms.indices[at]] / unit
        row = np.concatenate([every, every, arc])
        column = np.concatenate([of_node[arcs.head], of_node[arcs.tail], of_link[raised]])
        value = np.concatenate([np.ones(len(every)), -np.ones(len(every)), -added])
        exists = column >= 0  # a root is never delayed
        programme.add_rows(row[exists], column[exists], value[exists], network.slack / unit)

        near = network.destinations[network.distance[network.destinations] < network.least_distance]
        if len(near):
            programme.add_rows(
                row=np.arange(len(near)),
                column=of_node[near],
                value=-np.ones(len(near)),
                limit=-np.minimum(scenario.floor - network.distance[near], most[near]) / unit,
                leeway=(scenario.floor - network.least_distance) / unit,
            )
        self.simplex = Simplex(programme, deadline, unit, _ZOOM)
        self.simplex.hold(np.arange(len(programme.limit)), np.arange(len(programme.link)))

    def learn(self, traffic: Traffic) -> bool:
        return False

    def cut(self, value: Floats) -> bool:
        return False
