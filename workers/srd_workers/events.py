"""The rows of `events`: what each event costs."""

import numpy as np
import pyarrow as pa

from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints, stable_order
from srd_workers.core.model.case import Case
from srd_workers.core.model.measure import Effects
from srd_workers.names import Names
from srd_workers.rows import Columns


def event_columns(case: Case, names: Names, total: Floats) -> tuple[Ints, Columns]:
    """The events, the worst first, and their columns. `total` comes from `scans`."""
    events, question = case.events, case.question
    assert events is not None and names.events is not None
    effects = {x: Effects(*rows) for x, rows in zip(question.measures, total, strict=True)}
    own = effects[question.measure]
    columns = {"probability": events.probability, "edges_upgraded": events.size}
    for measure, (baseline, gain, _) in effects.items():
        level = np.maximum(baseline + question.direction.sign * gain, 0.0)
        columns |= {f"baseline_{measure.name}": baseline, measure.name: level}
    columns |= {"gain": own.gain, "cut_off": effects[question.measures[0]].cut_off}
    order = stable_order(-own.gain)
    name = names.events.take(number_column(order)).cast(pa.string())
    return order, {"event": name} | {key: values[order] for key, values in columns.items()}
