"""A goal as the plain model, for where the smaller programme of `cycles` fails.

Each node has a column for its delay, and each arc a row: its head is delayed no more than its tail,
plus its slack and what is added to it. The gain is Σ demand × delay. It has every row from the
start, so it is slower, but no row subtracts one large sum from another.
"""

import numpy as np

from srd_workers.core.arrays import Floats, entries
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.programme import Programme
from srd_workers.core.search.cuts.working_set import WorkingSet
from srd_workers.core.search.reduction.goal import RoutedGoal
from srd_workers.core.search.reduction.reduced import Traffic

_ZOOM = 2.0**16
"""Delays and shares are at most 1. HiGHS then errs by some 1e-14, a hundredth of the tolerances."""


class PlainModel:
    def __init__(self, goal: RoutedGoal, typical_score: float, deadline: Deadline) -> None:
        self.programme = programme = Programme(goal, typical_score, scale=1.0, ease=1 / 2)
        network, arcs, most = goal.network, goal.network.arcs, goal.at_worst.delay
        unit = most.max() or 1.0
        item, node = np.flatnonzero(goal.room), np.flatnonzero(network.arrival >= 0)
        of_item, of_node = np.full(len(goal.room), -1), np.full(arcs.nodes, -1)
        of_item[item] = programme.add_columns(item, np.zeros(len(item)), np.ones(len(item)))
        of_node[node] = programme.add_columns(
            item=np.full(len(node), -1), gain=network.demand[node] * unit, cap=most[node] / unit
        )
        every = np.arange(len(network.length))
        arc, at = entries(network.terms, every)
        added = network.terms.data[at] * goal.room[raised := network.terms.indices[at]] / unit
        row = np.concatenate([every, every, arc])
        column = np.concatenate([of_node[arcs.head], of_node[arcs.tail], of_item[raised]])
        value = np.concatenate([np.ones(len(every)), -np.ones(len(every)), -added])
        exists = column >= 0  # a root is never delayed
        programme.add_rows(row[exists], column[exists], value[exists], network.slack / unit)

        near = network.destinations[network.distance[network.destinations] < network.least_distance]
        if len(near):
            programme.add_rows(
                row=np.arange(len(near)),
                column=of_node[near],
                value=-np.ones(len(near)),
                limit=-np.minimum(goal.floor - network.distance[near], most[near]) / unit,
                leeway=(goal.floor - network.least_distance) / unit,
            )
        self.working_set = WorkingSet(programme, deadline, unit, _ZOOM)
        self.working_set.hold(np.arange(len(programme.limit)), np.arange(len(programme.item)))

    def learn(self, traffic: Traffic) -> bool:
        return False

    def cut(self, value: Floats) -> bool:
        return False
