"""`criticality`: what each edge or unit costs if it alone goes to its bound."""

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.model.case import Case
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.impact import Alone
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.picks import Pick
from srd_workers.tables.table import (
    EDGE,
    LABELS,
    Columns,
    Estimate,
    Fields,
    ScanTable,
    reals,
    texts,
)


class CriticalityTable(ScanTable):
    name, asks, order = "criticality", "each {item} alone", ("gain DESC",)

    def fields(self, question: Question) -> Fields:
        if question.has_units:
            return [*texts("unit"), LABELS, *reals(*Alone._fields)]
        return [*EDGE, LABELS, *reals(*Alone._fields, "detour")]

    def estimate_of_sample(self, extent: Extent, profile: Profile) -> Estimate:
        seconds = 1e-3 + extent.links * (1e-6 if profile.has_fixed_routes else 5e-6)
        seconds += profile.question.measure.evaluator.size_alone(extent).seconds
        return Estimate(seconds, 30 * profile.useful_edges)

    def slices(self, extent: Extent, question: Question) -> list[range]:
        return question.measure.evaluator.size_alone(extent).slices()

    def summand(self, case: Case, some: range) -> Floats:
        """The arrays of `Alone`."""
        return np.array(case.evaluator.alone(case.units, some))

    def rows(self, case: Case, names: Names, total: Floats) -> Columns:
        item, numbers = ranked(case, total)
        naming, labels = described(case, names, item)
        return naming | numbers | {"labels": Pick.of_labels(labels, np.arange(len(item)))}


CRITICALITY = CriticalityTable()


def ranked(case: Case, total: Floats) -> tuple[Ints, dict[str, Floats]]:
    """The items that can be moved, the worst first, and their numbers."""
    alone, ways = Alone(*total), case.ways
    # That includes a link that is longer than the cutoff, though closing it changes nothing.
    item = np.flatnonzero(ways.full_weight != ways.weight)
    item = item if case.units is None else np.unique(case.units.of_way[item])
    item = item[stable_order(-alone.gain[item])]
    numbers = {name: values[item] for name, values in alone._asdict().items()}
    if case.units is None and (detour := case.evaluator.detours(item)) is not None:
        numbers["detour"] = detour
    return item, numbers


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
