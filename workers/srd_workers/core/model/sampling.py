"""Uncertainty: a sample is the tree with each w, room, c and demand times a factor of its own."""

from dataclasses import dataclass, replace

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.keys import record_key
from srd_workers.core.model.case import Case


@dataclass(frozen=True)
class Factor:
    """`lognormal` (σ; the median is 1), `uniform` (low, high) or `triangular` (low, mode, high)."""

    distribution: str
    parameters: tuple[float, ...]

    @property
    def key(self) -> str:
        return record_key("Factor", distribution=self.distribution, parameters=self.parameters)

    def draw(self, random: np.random.Generator, size: int) -> Floats:
        if self.distribution == "lognormal":
            return random.lognormal(0.0, self.parameters[0], size)
        low, high = self.parameters[0], self.parameters[-1]
        if self.distribution == "uniform" or low == high:
            return random.uniform(low, high, size)
        return random.triangular(low, self.parameters[1], high, size)


@dataclass(frozen=True)
class Noise:
    seed: int
    weight: Factor | None = None
    room: Factor | None = None
    cost: Factor | None = None
    demand: Factor | None = None

    @property
    def key(self) -> str:
        factors = {"weight": self.weight, "room": self.room, "cost": self.cost}
        later = {"demand": self.demand} if self.demand else {}
        return record_key("Noise", seed=self.seed, **factors, **later)

    def scaled(self, values: Floats, factor: Factor | None, sample: int, stream: int) -> Floats:
        if factor is None:
            return values
        # One stream per quantity: making c uncertain leaves the draws of w as they were.
        entropy = np.random.SeedSequence(self.seed, spawn_key=(sample, stream))
        return values * factor.draw(np.random.Generator(np.random.PCG64(entropy)), len(values))


def draw_case(case: Case, noise: Noise | None, sample: int) -> Case:
    """Sample number `sample`, which depends on nothing but the case, the noise and that number."""
    if noise is None or sample == 0:
        return case
    graph, units = case.graph, case.units
    weight, full = noise.scaled(graph.weight, noise.weight, sample, 0), graph.full_weight
    if noise.weight or noise.room:
        room = noise.scaled(graph.room, noise.room, sample, 1)
        moved = np.maximum(weight - room, 0) if graph.lowers else weight + room
        is_closed = full == 0 if case.question.measure.has_capacities else np.isinf(full)
        full = np.where(is_closed, full, moved)
    cost = noise.scaled(graph.cost, noise.cost, sample, 2)
    if units is not None and not units.adds_links:  # a node's cost is as uncertain as a link's
        units = replace(units, own_cost=noise.scaled(units.own_cost, noise.cost, sample, 3))
    graph = replace(graph, weight=weight, full_weight=full, cost=cost)
    if noise.demand:
        graph = graph.with_amounts(noise.scaled(graph.amounts, noise.demand, sample, 4))
    return replace(case, graph=graph, units=units)
