"""The rows of `criticality`: what each edge or unit costs if it alone goes to its bound."""

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.model.case import Case
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Alone
from srd_workers.names import Names, label_map
from srd_workers.rows import Columns


def ranked(case: Case, total: Floats) -> tuple[Ints, dict[str, Floats]]:
    """The items that can be moved, the worst first, and their numbers. `total` is from `scans`."""
    alone, ways = Alone(*total), case.ways
    # That includes a link that is longer than the cutoff, though closing it changes nothing.
    item = np.flatnonzero(ways.full_weight != ways.weight)
    item = item if case.units is None else np.unique(case.units.of_way[item])
    item = item[stable_order(-alone.gain[item])]
    numbers = {name: values[item] for name, values in alone._asdict().items()}
    if has_detours(case):
        numbers["detour"] = detours_of(case.graph, item)
    return item, numbers


def has_detours(case: Case) -> bool:
    """Whether `criticality` has a `detour`."""
    diverts = case.question.measure.has_routes and not case.graph.has_fixed_routes
    return diverts and case.units is None


def detours_of(graph: Graph, link: Ints) -> Floats:
    """NaN where there is none."""
    from srd_workers.core.routing.detours import detours

    order = np.argsort(link)  # the file's order keeps neighbours together, in the processor's cache
    found = np.empty(len(link))
    found[order] = detours(
        graph.tail, graph.head, graph.both_ways, graph.weight, graph.through, link[order]
    )
    return np.where(np.isinf(found), np.nan, found)


def described(case: Case, names: Names, item: Ints) -> tuple[Columns, dict[str, pa.Array]]:
    """The columns that name some items, and their labels. A unit has those of all its links."""
    if (units := case.units) is None:
        return names.columns(item), names.label_columns(item)
    import pyarrow.compute as pc

    row, way = units.members(item)
    first, shared = row.searchsorted(np.arange(len(item))), {}
    for name, values in names.label_columns(units.link_of(way)).items():
        code = values.dictionary_encode().indices.to_numpy()
        differs = np.bincount(row, code != code[first][row], len(item)) > 0
        shared[name] = pc.if_else(differs, "", values.take(number_column(first)))
    return names.of_units(item), shared


def criticality_columns(case: Case, names: Names, total: Floats) -> Columns:
    item, numbers = ranked(case, total)
    naming, labels = described(case, names, item)
    return naming | numbers | {"labels": label_map(labels, np.arange(len(item)))}
