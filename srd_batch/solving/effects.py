"""What a plan or an event does, in the numbers that a plain sentence needs."""

from typing import NamedTuple

import numpy as np

from srd_batch.allowance import allowance
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.events import harms
from srd_workers.core.measures.routes import RouteMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.threads import using_cores


class Effect(NamedTuple):
    level: float
    """The measure afterwards."""
    cut_off: float
    """As in `results`."""
    changed: float = 0.0
    """Where the measure adds up journeys: the other demand whose distance changes."""
    mean_before: float = 0.0
    mean_after: float = 0.0
    """The mean distance of that demand."""


class Leaders(NamedTuple):
    """The rows of a ranking, or of events, that are the worst whatever the cutoff."""

    cuts_off: int
    delays: int | None
    """None if nobody is delayed."""

    @classmethod
    def of(cls, cut_off: Floats, delay: Floats) -> "Leaders":
        return cls(int(cut_off.argmax()), int(delay.argmax()) if delay.any() else None)


def delays_of(case: Case, group: Ints, way: Ints, new_weight: Floats, count: int) -> Floats:
    """For each of `count` groups of moves: its whole delay to the demand that is not cut off."""
    measure = case.question.measure
    assert isinstance(measure, RouteMeasure)
    with using_cores(allowance().cores):
        return harms(case.derived(measure.as_srd), group, way, new_weight, count).delay


def effect_of(case: Case, item: Ints, new_weight: Floats) -> Effect:
    if not case.question.measure.adds_journeys:
        return _on_level(case, item, new_weight)
    graph, amounts = case.graph, case.graph.amounts
    with using_cores(allowance().cores):
        after = case.ways.as_travelled.journeys(case.weights_after(item, new_weight))
    before, is_cut_off = graph.journeys_today, graph.is_cut_off(after)
    changes = after < graph.cut_off_from
    changes[changes] = np.abs(after[changes] - before[changes]) > TARGET_TOLERANCE * before[changes]
    changed = float(amounts[changes].sum())
    means = (float(amounts[changes] @ x[changes]) / (changed or 1) for x in (before, after))
    level = float(amounts @ np.minimum(after, graph.cutoff))
    return Effect(level, float(amounts[is_cut_off].sum()), changed, *means)


def _on_level(case: Case, item: Ints, new_weight: Floats) -> Effect:
    level = case.after(item, new_weight)
    if case.graph.cutoff_is_default and level >= case.graph.cutoff:  # that may be a way, or none
        ways = case.ways.as_travelled
        level = float(
            ways.distances(case.weights_after(item, new_weight))[ways.is_destination].min()
        )
    return Effect(level, case.cut_off(item, new_weight))


def effect_of_event(case: Case, event: int) -> Effect:
    assert case.events is not None
    hits = case.events.hits_of(range(event, event + 1))
    weights = case.events.new_weights(case.graph, hits)
    return effect_of(case.by_links, case.events.link[hits], weights)


def delays_of_events(case: Case) -> Floats:
    assert case.events is not None
    events, count = case.events, len(case.events)
    event = np.repeat(np.arange(count), np.diff(events.first))
    return delays_of(
        case.by_links, event, events.link, events.new_weights(case.graph, slice(None)), count
    )
