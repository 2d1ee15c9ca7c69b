"""Uncertainty: a sample is the tree with each w, room, c and demand times a factor of its own."""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.keys import record_key
from srd_workers.core.model.case import Case
from srd_workers.core.model.draws import DrawKeys, Keys, joined, uniform_draws
from srd_workers.core.model.graph import Graph

_WEIGHT, _ROOM, _COST, _UNIT_COST, _DEMAND = range(5)
"""One stream per quantity: making c uncertain leaves the draws of w as they were."""


@dataclass(frozen=True)
class Factor:
    """`lognormal` (σ; the median is 1), `uniform` (low, high) or `triangular` (low, mode, high)."""

    distribution: str
    parameters: tuple[float, ...]

    @property
    def key(self) -> str:
        return record_key("Factor", distribution=self.distribution, parameters=self.parameters)

    def quantiles(self, share: Floats) -> Floats:
        if self.distribution == "lognormal":
            from scipy.special import exp2, ndtri  # NumPy's last digits depend on the processor

            return np.asarray(exp2(ndtri(share) * (self.parameters[0] / math.log(2))))
        low, high = self.parameters[0], self.parameters[-1]
        if self.distribution == "uniform" or low == high:
            return low + share * (high - low)
        mode, span = self.parameters[1], high - low
        rising = low + np.sqrt(share * (span * (mode - low)))
        falling = high - np.sqrt((1 - share) * (span * (high - mode)))
        return np.where(share * span < mode - low, rising, falling)

    def in_turn(self, random: np.random.Generator, size: int) -> Floats:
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
    by_name: bool = False
    """If not, the rows draw in turn, as in the folders of releases before 0.2.0."""

    @property
    def key(self) -> str:
        factors = {"weight": self.weight, "room": self.room, "cost": self.cost}
        later = {"demand": self.demand, "by_name": self.by_name}
        return record_key(
            "Noise", seed=self.seed, **factors, **{k: x for k, x in later.items() if x}
        )


def draw_case(case: Case, noise: Noise | None, sample: int) -> Case:
    """Sample number `sample`, which depends on nothing but the case, the noise and that number."""
    if noise is None or sample == 0:
        return case

    def scaled(values: Floats, factor: Factor | None, stream: int) -> Floats:
        if factor is None:
            return values
        if noise.by_name:
            assert case.draw_keys is not None
            keys = _keys_for(stream, case.draw_keys, case.graph)
            return values * factor.quantiles(uniform_draws(keys, noise.seed, sample, stream))
        entropy = np.random.SeedSequence(noise.seed, spawn_key=(sample, stream))
        return values * factor.in_turn(np.random.Generator(np.random.PCG64(entropy)), len(values))

    graph, units = case.graph, case.units
    weight, full = scaled(graph.weight, noise.weight, _WEIGHT), graph.full_weight
    if noise.weight or noise.room:
        room = scaled(graph.room, noise.room, _ROOM)
        moved = np.maximum(weight - room, 0) if graph.lowers else weight + room
        full = np.where(full == case.question.measure.closed_weight, full, moved)
    cost = scaled(graph.cost, noise.cost, _COST)
    if units is not None and not units.adds_links:  # a node's cost is as uncertain as a link's
        units = replace(units, own_cost=scaled(units.own_cost, noise.cost, _UNIT_COST))
    graph = replace(graph, weight=weight, full_weight=full, cost=cost)
    if noise.demand:
        graph = graph.with_amounts(scaled(graph.amounts, noise.demand, _DEMAND))
    return replace(case, graph=graph, units=units)


def _keys_for(stream: int, keys: DrawKeys, graph: Graph) -> Keys:
    if stream == _UNIT_COST:
        assert keys.units is not None
        return keys.units
    if stream != _DEMAND:
        return keys.links
    return reduce(joined, (keys.nodes[end] for end in graph.journey_ends))
