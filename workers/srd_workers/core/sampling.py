"""Uncertainty: a sample is the tree with each edge's w, room and c times independent factors."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.instance import Instance


@dataclass(frozen=True)
class Factor:
    """`lognormal` (σ; the median is 1), `uniform` (low, high) or `triangular` (low, mode, high)."""

    distribution: str
    parameters: tuple[float, ...]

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


Drawn = TypeVar("Drawn", bound=Instance)


def draw_sample(edges: Drawn, noise: Noise | None, sample: int) -> Drawn:
    """Sample number `sample`, which depends on nothing but the tree, the noise and that number."""
    if noise is None or sample == 0:
        return edges
    seed = noise.seed

    def scaled(values: Floats, factor: Factor | None, stream: int) -> Floats:
        if factor is None:
            return values
        # One stream per quantity: making c uncertain leaves the draws of w as they were.
        entropy = np.random.SeedSequence(seed, spawn_key=(sample, stream))
        return values * factor.draw(np.random.Generator(np.random.PCG64(entropy)), len(values))

    weight = scaled(edges.weight, noise.weight, 0)
    upper = edges.upper
    if noise.weight or noise.room:
        upper = np.where(np.isinf(upper), upper, weight + scaled(edges.room, noise.room, 1))
    return replace(edges, weight=weight, upper=upper, cost=scaled(edges.cost, noise.cost, 2))
