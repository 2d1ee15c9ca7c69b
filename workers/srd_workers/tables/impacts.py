"""`impacts`: who bears each event, and each plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.impact import Impact
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.names import Names
from srd_workers.picks import Pick
from srd_workers.tables.table import (
    LABELS,
    Columns,
    Estimate,
    Fields,
    SampleTable,
    ScenarioTable,
    reals,
    texts,
)

_NUMBERS = ("demand", "before", "after", "cut_off", "gain")


class ImpactsTable(ScenarioTable, SampleTable):
    """A row is an event's or a plan's, and the keys of the other are null."""

    name, order = "impacts", ("gain DESC",)
    uses_events = uses_places = True

    def keys(self, defence: str | None) -> Fields:
        tree, sample, *of_plans = ScenarioTable.keys(self, defence)
        return [tree, sample, *texts("event"), *(x.with_nullable(True) for x in of_plans)]

    def fields(self, question: Question) -> Fields:
        return [*reals("percent"), *texts("place"), *reals(*_NUMBERS), LABELS]

    def estimate_of_sample(self, extent: Extent, profile: Profile) -> Estimate:
        each = 3e-4 + 1e-7 * extent.links * extent.origins
        return Estimate(each * extent.events, 3 * extent.links * extent.events)

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(2e-3, 2000)

    def of_sample(
        self, given: Case, names: Names, noise: Noise | None, sample: int, total: Floats | None
    ) -> Columns:
        case = draw_case(given, noise, sample).by_links
        assert case.events is not None and names.events is not None
        moves = (case.events.moves(case.graph, event) for event in range(len(case.events)))
        event, columns = _joined(names, [by_place(case, case.evaluator.impact(x)) for x in moves])
        return columns | {"event": Pick.of(names.events, event)}

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        last, columns = None, Columns()
        for scenario in np.flatnonzero(answers.size).tolist():
            _, item, weight = answers.plans(scenario, scenario + 1)
            if (plan := item.tobytes() + weight.tobytes()) != last:
                last, (_, columns) = (
                    plan,
                    _joined(names, [by_place(case, case.impact(item, weight))]),
                )
            yield columns | {
                k: x[scenario] if isinstance(x, np.ndarray) else x for k, x in key.items()
            }


IMPACTS = ImpactsTable()


def by_place(case: Case, impact: Impact) -> tuple[Ints, Floats]:
    """The nodes whose journeys change, and a row for each of the `_NUMBERS`.

    Trips count at their origin. A length is the mean of a place's, none of them past the cutoff.
    """
    graph, journeys = case.graph, impact.journeys
    assert journeys is not None
    place, amount = graph.journey_ends[0], journeys.amount
    before, after = (np.minimum(x, graph.cutoff) for x in (journeys.before, journeys.after))
    each = 1.0, before, after, journeys.is_cut_off, case.question.direction.sign * (after - before)
    node = np.unique(place[journeys.is_cut_off | journeys.is_delayed])
    numbers = np.array([np.bincount(place, amount * x)[node] for x in each])
    numbers[1:3] /= numbers[0]
    return node.astype(np.int64), numbers


def _joined(names: Names, every: list[tuple[Ints, Floats]]) -> tuple[Ints, dict[str, Any]]:
    """And for each row, its place among those."""
    assert names.places is not None
    node, numbers = (np.concatenate(x, axis=-1) for x in zip(*every, strict=True))
    named = {
        "place": Pick.of(names.places.names, node),
        "labels": Pick.of_labels(names.places.labels, node),
    }
    owner = np.repeat(np.arange(len(every)), [len(own) for own, _ in every])
    return owner, dict(zip(_NUMBERS, numbers, strict=True)) | named
