"""The tables that hold what was read. `trees` is always written, the others where they apply."""

import numpy as np
import pyarrow as pa

from srd_workers.core.model.case import Case
from srd_workers.core.model.measure import Direction
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.picks import Pick
from srd_workers.tables.table import (
    EDGE,
    LABELS,
    Columns,
    Fields,
    InputTable,
    Layout,
    reals,
    texts,
    wholes,
)


def _lower_bound(question: Question) -> list[pa.Field]:
    return reals("l") * (question.direction is Direction.LOWER)


class TreesTable(InputTable):
    """The edges."""

    name, has_names = "trees", True

    def fields(self, question: Question) -> Fields:
        own = [*EDGE, *reals("w", "u", "c", "leaves_below"), *wholes("above"), LABELS]
        unit = [*texts("unit"), *reals("unit_c")] * question.has_units
        return [*own, *unit, *_lower_bound(question)]

    def rows(self, case: Case, names: Names, whole: Columns, some: range) -> Columns:
        graph, edge = case.graph, np.arange(some.start, some.stop)
        unit = {} if case.units is None else names.of_units(case.units.of_way[edge])
        return {
            **names.picks(edge),
            **unit,
            "labels": Pick.of_labels(names.labels, edge),
            "w": graph.weight[edge],
            case.question.direction.bound: graph.full_weight[edge],
            "c": graph.cost[edge],
            "leaves_below": None if graph.traffic is None else graph.traffic[edge],
            "above": names.above[edge],
            "unit_c": None if case.units is None else case.items.cost[case.units.of_way[edge]],
        }


class LinksTable(InputTable):
    name, written_for = "links", "`routes`, `nodes` or geometry"

    def fields(self, question: Question) -> Fields:
        own = [*EDGE, *reals("w", "u", "c"), pa.field("both_ways", pa.bool_())]
        own += [*wholes("tree_position"), pa.field("geometry", pa.binary()), LABELS]
        return [*own, *_lower_bound(question)]


class NodesTable(InputTable):
    name, written_for = "nodes", LinksTable.written_for

    def fields(self, question: Question) -> Fields:
        flags = (pa.field(x, pa.bool_()) for x in ("is_root", "is_destination", "through"))
        return [*texts("node"), *flags, *reals("demand", "c", "x", "y"), *wholes("arrival"), LABELS]


class TripsTable(InputTable):
    name, written_for = "trips", "`trips`"

    def fields(self, question: Question) -> Fields:
        return [*texts("origin", "destination"), *reals("trips")]


class HitsTable(InputTable):
    """The links of each event."""

    name, written_for, uses_events = "hits", "`events`", True

    def fields(self, question: Question) -> Fields:
        chance = reals("probability", "return_period")
        return [*texts("event"), *chance, *wholes("link"), *EDGE, *reals("factor")]

    def all_fields(self, layout: Layout) -> Fields:
        return [*super().all_fields(layout), *reals("days") * layout.has_losses]


class PricesTable(InputTable):
    """A row for each link, in the order of `links` or else of `trees`."""

    name, written_for = "prices", "`h` or `repair`, where the study uses those"

    def fields(self, question: Question) -> Fields:
        return reals("h", "repair")


INPUTS = (TreesTable(), LinksTable(), NodesTable(), TripsTable(), HitsTable(), PricesTable())
