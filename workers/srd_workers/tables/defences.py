"""`defences`: each item that is protected in a scenario. It comes with `protect` or `B`."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Question
from srd_workers.core.threads import sliced
from srd_workers.names import Names
from srd_workers.parquet import ROW_GROUP
from srd_workers.picks import Pick
from srd_workers.tables.table import (
    EDGE,
    LABELS,
    Columns,
    Estimate,
    Fields,
    ScenarioTable,
    of_scenarios,
    reals,
    texts,
)


class DefencesTable(ScenarioTable):
    name, has_few_names = "defences", True
    how_to_get = (
        "Add an axis such as `protect: [0, 1, 3]` to the grid, and run it again with --update."
    )

    def fields(self, question: Question) -> Fields:
        naming = texts("unit") if question.has_units else [*EDGE, LABELS]
        return [*reals("percent"), *(field.with_nullable(False) for field in naming)]

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(3e-7 * protected, 4 * protected)

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        if answers.defences is None:
            return
        most = len(case.items) if "B" in key else key["protect"]
        for some in sliced(len(answers.status), max(ROW_GROUP // (most or 1), 1)):
            scenario, item = answers.defences(some.start, some.stop)
            few = np.flatnonzero(place := np.bincount(item))
            place[few] = np.arange(len(few))
            code = number_column(place[item].astype(np.int32))
            named = names.of_units(few) if case.units else names.columns(few)
            coded = {
                k: pa.DictionaryArray.from_arrays(code, x, safe=False) for k, x in named.items()
            }
            labels = {} if case.units else {"labels": Pick.of_labels(names.labels, item)}
            yield of_scenarios(key, scenario) | coded | labels


DEFENCES = DefencesTable()
