"""`events`: what each event costs."""

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.impact import Effects
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.tables.table import (
    Columns,
    Estimate,
    Fields,
    Layout,
    ScanTable,
    reals,
    texts,
    wholes,
)

LOSS_COLUMNS = ("days", "loss", "repair")


class EventsTable(ScanTable):
    name, asks, order, uses_events = "events", "the events", ("loss DESC", "gain DESC"), True

    def fields(self, question: Question) -> Fields:
        first, *other = ((f"baseline_{x.name}", x.name) for x in question.measures)
        about = [*texts("event", nullable=False), *reals("probability"), *wholes("edges_upgraded")]
        return [*about, *reals(*first, "gain", "cut_off", *(x for pair in other for x in pair))]

    def all_fields(self, layout: Layout) -> Fields:
        return [*super().all_fields(layout), *reals(*LOSS_COLUMNS) * layout.has_losses]

    def estimate_of_sample(self, extent: Extent, profile: Profile) -> Estimate:
        seconds = profile.question.measure.evaluator.size_of_events(extent).seconds
        return Estimate(seconds + 1e-3 + 1e-6 * extent.events, 30 * extent.events)

    def slices(self, extent: Extent, question: Question) -> list[range]:
        return question.measure.evaluator.size_of_events(extent).slices()

    def summand(self, case: Case, some: range) -> Floats:
        """The arrays of each measure's `Effects`."""
        assert case.events is not None
        hits, count = case.events.moves(case.graph), len(case.events)
        return np.array([x.of_events(hits, count, some) for x in case.by_links.evaluators.values()])

    def rows(self, case: Case, names: Names, total: Floats) -> Columns:
        return worst_first(case, names, total)[1]


EVENTS = EventsTable()


def worst_first(case: Case, names: Names, total: Floats) -> tuple[Ints, Columns]:
    """The events, the worst first, and their columns."""
    events, question = case.events, case.question
    assert events is not None and names.events is not None
    effects = {x: Effects(*rows) for x, rows in zip(question.measures, total, strict=True)}
    own = effects[question.measure]
    columns = {"probability": events.probability, "edges_upgraded": events.size}
    for measure, (baseline, gain, _) in effects.items():
        level = np.maximum(baseline + question.direction.sign * gain, 0.0)
        columns |= {f"baseline_{measure.name}": baseline, measure.name: level}
    columns |= {"gain": own.gain, "cut_off": effects[question.measures[0]].cut_off}
    loss, repair = events.days * own.gain, np.zeros(len(events))
    if (assets := case.assets) is not None:
        loss = loss * assets.money.per_gain + (repair := assets.repairs(len(events)))
    columns |= {"days": events.days, "loss": loss, "repair": repair}
    order = np.lexsort((-own.gain, -loss))
    name = names.events.take(number_column(order)).cast(pa.string())
    return order, {"event": name} | {key: values[order] for key, values in columns.items()}
