"""Uncertainty: a sample is the network with each uncertain quantity times a drawn factor.

With n samples and `drivers`, those that Sobol's indices need follow: n that are drawn anew, and for
each quantity n more, which are the first n with that quantity alone taken from the second n.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.keys import record_key
from srd_workers.core.model.case import Case
from srd_workers.core.model.draws import DrawKeys, Keys, joined, uniform_draws
from srd_workers.core.model.graph import Graph

_STREAMS = {"w": 0, "room": 1, "c": 2, "demand": 4, "probability": 5, "cutoff": 6}
_STREAMS |= {"days": 7, "h": 8, "repair": 9}
"""One per quantity: making c uncertain leaves the draws of w as they were."""
OF_EVENTS, OF_ASSETS = ("probability", "days"), ("h", "repair")

_UNIT_COST = 3
_DRIVERS = " with drivers for "


@dataclass(frozen=True)
class Factor:
    """`lognormal` (σ; the median is 1), `uniform` (low, high) or `triangular` (low, mode, high)."""

    distribution: str
    parameters: tuple[float, ...]
    shared: str | None = None
    """`all`, `network`, or `by` a label. With None, each link, journey or event has its own."""
    by: str | None = None

    @property
    def key(self) -> str:
        later = {k: x for k, x in {"shared": self.shared, "by": self.by}.items() if x}
        return record_key(
            "Factor", distribution=self.distribution, parameters=self.parameters, **later
        )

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

    def drawn(self, keys: Keys, seed: int, number: int, stream: int) -> Floats:
        return self.quantiles(uniform_draws(keys, seed, number, stream))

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
    probability: Factor | None = None
    cutoff: Factor | None = None
    drivers: int = 0
    """How many samples there are before those for Sobol's indices, if there are any such."""
    days: Factor | None = None
    price: Factor | None = None
    repair: Factor | None = None

    @cached_property
    def key(self) -> str:
        factors = {"weight": self.weight, "room": self.room, "cost": self.cost}
        later = {"demand": self.demand, "by_name": self.by_name}
        later |= {"probability": self.probability, "cutoff": self.cutoff}
        later |= {"days": self.days, "price": self.price, "repair": self.repair}
        own = record_key(
            "Noise", seed=self.seed, **factors, **{k: x for k, x in later.items() if x}
        )
        return own + f"{_DRIVERS}{self.drivers}" * bool(self.drivers)

    @cached_property
    def factors(self) -> dict[str, Factor]:
        """By the user's name for each quantity that is uncertain."""
        every = [self.weight, self.room, self.cost, self.demand, self.probability, self.cutoff]
        every += self.days, self.price, self.repair
        return {name: x for name, x in zip(_STREAMS, every, strict=True) if x}

    @property
    def shared(self) -> tuple[str, ...]:
        return tuple(name for name, factor in self.factors.items() if factor.shared)

    def draw_number(self, quantity: str, sample: int) -> int:
        """Samples with the same number have the same factors for that quantity."""
        if not self.drivers or sample <= self.drivers:
            return sample
        block, place = divmod(sample - 1, self.drivers)
        is_new = block == 1 or [*self.factors][block - 2] == quantity
        return -(place + 1) if is_new else place + 1


def samples_in_common(one: str, other: str) -> int | None:
    """Given the keys of two noises, or of None: how many samples they draw alike, from sample 0 on.

    None is all of them.
    """
    if one == other:
        return None
    (first, _, few), (second, _, many) = one.partition(_DRIVERS), other.partition(_DRIVERS)
    return 1 + (min(int(count) for count in (few, many) if count) if first == second else 0)


def shared_factors(case: Case, noise: Noise, quantity: str, sample: int) -> Floats:
    """One for each group of its `Sharing`."""
    assert case.draw_keys is not None
    keys = case.draw_keys.shared[quantity].keys
    if not sample:
        return np.ones(len(keys))
    factor = noise.factors[quantity]
    draw = noise.seed, noise.draw_number(quantity, sample), _STREAMS[quantity]
    if len(keys) == 1:
        return np.array([_single_factor(factor, int(keys[0]), *draw)])
    return factor.drawn(keys, *draw)


@lru_cache(maxsize=2**14)
def _single_factor(factor: Factor, key: int, seed: int, number: int, stream: int) -> float:
    """Many networks, and the samples for Sobol's indices, ask for the same one."""
    return float(factor.drawn(np.array([key], np.uint64), seed, number, stream)[0])


def draw_case(case: Case, noise: Noise | None, sample: int) -> Case:
    """Sample number `sample`, which depends on nothing but the case, the noise and that number."""
    if noise is None or sample == 0:
        return case

    def scaled(values: Floats, quantity: str, of_units: bool = False) -> Floats:
        if quantity not in noise.factors:
            return values
        return values * factors_of(case, noise, quantity, sample, len(values), of_units)

    graph, units, events, assets = case.graph, case.units, case.events, case.assets
    weight, full = scaled(graph.weight, "w"), graph.full_weight
    if noise.weight or noise.room:
        room = scaled(graph.room, "room")
        moved = np.maximum(weight - room, 0) if graph.lowers else weight + room
        full = np.where(full == case.question.measure.closed_weight, full, moved)
    if units is not None and not units.adds_links:  # a node's cost is as uncertain as a link's
        units = replace(units, own_cost=scaled(units.own_cost, "c", of_units=True))
    cutoff = float(scaled(np.array([graph.cutoff]), "cutoff")[0]) if noise.cutoff else graph.cutoff
    cost = scaled(graph.cost, "c")
    graph = replace(graph, weight=weight, full_weight=full, cost=cost, cutoff=cutoff)
    if noise.demand:
        graph = graph.with_amounts(scaled(graph.amounts, "demand"))
    if noise.probability and events is not None:
        likely = scaled(events.probability, "probability")
        is_chance = events.probability <= 1  # a link may fail more than once a year
        events = replace(events, probability=np.where(is_chance, np.minimum(likely, 1), likely))
    if noise.days and events is not None:
        events = replace(events, days=scaled(events.days, "days"))
    if (noise.price or noise.repair) and (own := assets) is not None:
        assets = replace(own, price=scaled(own.price, "h"), repair=scaled(own.repair, "repair"))
    return replace(case, graph=graph, units=units, events=events, assets=assets)


def factors_of(
    case: Case, noise: Noise, quantity: str, sample: int, count: int, of_units: bool = False
) -> Floats:
    """For each of the `count` links, nodes, journeys or events that have this quantity."""
    factor, keys = noise.factors[quantity], case.draw_keys
    stream = _UNIT_COST if of_units else _STREAMS[quantity]
    if not noise.by_name:
        entropy = np.random.SeedSequence(noise.seed, spawn_key=(sample, stream))
        return factor.in_turn(np.random.Generator(np.random.PCG64(entropy)), count)
    assert keys is not None
    if not factor.shared:
        own = keys.units if of_units else _keys_for(quantity, keys, case.graph)
        assert own is not None
        return factor.drawn(own, noise.seed, noise.draw_number(quantity, sample), stream)
    sharing = keys.shared[quantity]
    group = sharing.group if sharing.of_units is None or not of_units else sharing.of_units
    if quantity == "demand":  # trips go by their origin
        group = group[case.graph.journey_ends[0]]
    return shared_factors(case, noise, quantity, sample)[group]


def _keys_for(quantity: str, keys: DrawKeys, graph: Graph) -> Keys | None:
    if quantity == "demand":
        of_journeys: Keys = reduce(joined, (keys.nodes[end] for end in graph.journey_ends))
        return of_journeys
    if quantity in OF_ASSETS:
        return keys.assets
    return keys.events if quantity in OF_EVENTS else keys.links
