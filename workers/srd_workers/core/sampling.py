"""Uncertainty: a sample is the tree with each edge's w, room and c times independent factors."""

from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.edges import Edges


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


def draw_sample(edges: Edges, noise: Noise | None, sample: int) -> Edges:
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
        upper = weight + scaled(edges.room, noise.room, 1)
    return Edges(weight, upper, scaled(edges.cost, noise.cost, 2), edges.leaves_below)
