"""What a plan or an event does, in the numbers that a plain sentence needs."""

from typing import NamedTuple

import numpy as np

from srd_batch.allowance import allowance
from srd_workers.core.arrays import Floats, Ints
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


def effect_of(case: Case, item: Ints, new_weight: Floats) -> Effect:
    if not case.question.measure.adds_journeys:
        return Effect(case.after(item, new_weight), case.cut_off(item, new_weight))
    graph, amounts = case.graph, case.graph.amounts
    before = np.minimum(graph.journeys_today, graph.cutoff)
    with using_cores(allowance().cores):
        after = np.minimum(case.ways.journeys(case.weights_after(item, new_weight)), graph.cutoff)
    is_cut_off = (after >= graph.cut_off_from) & (before < graph.cut_off_from)
    changes = ~is_cut_off & (np.abs(after - before) > TARGET_TOLERANCE * before)
    changed = float(amounts[changes].sum())
    means = (float(amounts[changes] @ x[changes]) / (changed or 1) for x in (before, after))
    return Effect(float(amounts @ after), float(amounts[is_cut_off].sum()), changed, *means)


def effect_of_event(case: Case, event: int) -> Effect:
    assert case.events is not None
    hits = case.events.hits_of(range(event, event + 1))
    weights = case.events.new_weights(case.graph, hits)
    return effect_of(case.by_links, case.events.link[hits], weights)
