"""How things are today, and what a plan or an event does: who is cut off, and who is delayed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_batch.networks.network import Network
from srd_workers.core.model.case import Case
from srd_workers.core.model.impact import Impact, Journeys

_LOSERS = 10


@dataclass(frozen=True)
class Today:
    level: float
    demand: float = 1.0
    """What the measure is a sum over. It is 1 for any but the SRD."""
    at_cutoff: float = 0.0
    """The part of that which is cut off already."""
    mean: float = np.nan
    """The way of the rest."""

    @classmethod
    def of_journeys(cls, case: Case, level: float, at_cutoff: float) -> "Today":
        demand = float(case.graph.amounts.sum())
        served = level - at_cutoff * case.graph.cutoff if at_cutoff else level
        mean = served / (demand - at_cutoff) if at_cutoff < demand else np.nan
        return cls(level, demand, at_cutoff, mean)


class Loser(NamedTuple):
    """A destination, or a zone with the trips that start there."""

    node: int
    gain: float
    cut_off: float
    delayed: float
    before: float
    after: float
    """These two are means over what is delayed. What is cut off is never counted among that."""


@dataclass(frozen=True, kw_only=True)
class Effect:
    level: float
    cut_off: float
    """For a measure without routes, the links that have to be rebuilt."""
    delayed: float = 0.0
    before: float | None = None
    longer: float | None = None
    """The mean way of what is delayed, and its change. None where the rows do not tell."""
    without_cutoff: float | None = None
    """As `Impact` has it."""
    losers: tuple[Loser, ...] = ()
    """The worst first. Where weights are lowered, they are those who gain most."""
    losing: int = 0
    """How many there are in all."""

    @classmethod
    def of(cls, impact: Impact, case: Case, network: Network) -> "Effect":
        journeys, delayed = impact.journeys, impact.delayed
        if journeys is None or impact.without_cutoff is not None:
            cut_off, distance = impact.cut_off, impact.without_cutoff
            return cls(level=impact.level, cut_off=cut_off, without_cutoff=distance)
        losers, losing = ((), 0) if network.is_plain else _losers(journeys, case, network)
        return cls(
            level=impact.level,
            cut_off=impact.cut_off,
            delayed=delayed,
            before=journeys.among_delayed(journeys.before) / delayed if delayed else None,
            longer=impact.delay / delayed if delayed else None,
            losers=losers,
            losing=losing,
        )


def _losers(journeys: Journeys, case: Case, network: Network) -> tuple[tuple[Loser, ...], int]:
    hit = np.flatnonzero(journeys.is_delayed | journeys.is_cut_off)
    node, place = np.unique(case.graph.journey_ends[0][hit], return_inverse=True)
    amount, is_cut_off = journeys.amount[hit], journeys.is_cut_off[hit]
    before, after = journeys.before[hit], np.where(is_cut_off, np.inf, journeys.after[hit])
    added = np.abs(np.minimum(after, case.graph.cutoff) - np.minimum(before, case.graph.cutoff))
    ways = (np.where(is_cut_off, 0.0, x) for x in (1.0, before, after))
    sums = (np.bincount(place, amount * x, len(node)) for x in (added, is_cut_off, *ways))
    gain, cut_off, delayed, today, then = sums
    node = network.tree_nodes[node - 1] if network.has_tree else node
    worst = np.argsort(-gain.astype(np.float32), kind="stable")[:_LOSERS]  # so that ties stay ties
    with np.errstate(invalid="ignore"):
        columns = node, gain, cut_off, delayed, today / delayed, then / delayed
    return tuple(map(Loser, *(x[worst].tolist() for x in columns))), len(node)
