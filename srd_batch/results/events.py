"""The expected loss from a run's events."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.networks.events import EventSet, ExpectedLoss, delays_of_events
from srd_batch.results.inputs import StoredInputs
from srd_workers.core.arrays import Ints
from srd_workers.core.model.sampling import draw_case

_LOSS = pa.schema(
    {
        "tree": pa.string(),
        "sample": pa.int64(),
        "expected_loss": pa.float64(),
        "beyond_rarest": pa.float64(),
        "events": pa.int64(),
        "delay": pa.float64(),
        "cut_off": pa.float64(),
    }
)
"""The last two are there only if some network has a default cutoff."""


def expected_loss(
    inputs: StoredInputs, filters: Mapping[str, Any], in_parts: bool = True
) -> pa.Table:
    """See `Results.expected_loss`. To tell it `in_parts`, each sample is routed again."""
    database, found = inputs.database, list[dict[str, Any]]()
    if filters.keys() - {"tree", "sample"}:
        raise InputError(
            "The expected loss is that of all events. Filter by `tree` or `sample` only."
        )
    where = database.where(database.require("events"), filters)
    sql = f"SELECT DISTINCT tree FROM events WHERE {where.sql} AND probability IS NOT NULL"
    for tree in sorted(row["tree"] for row in database.rows(sql, where)):
        for sample, loss in _losses(inputs, tree, filters, in_parts):
            found.append(dict(zip(_LOSS.names, (tree, sample, *loss), strict=True)))
    if not found:
        raise InputError(
            "No such event says how likely it is. Give the events a `probability` or a "
            "`return_period`, and run the study again with --update."
        )
    table = pa.Table.from_pylist(found, _LOSS)
    has_parts = table["delay"].null_count < len(table)
    return table if has_parts else table.drop_columns(["delay", "cut_off"])


def _losses(
    inputs: StoredInputs, tree: str, filters: Mapping[str, Any], in_parts: bool
) -> Iterator[tuple[int, ExpectedLoss]]:
    database, events = inputs.database, inputs.events(tree)
    assert events is not None
    columns = ["sample", "event", "gain", "cut_off"]
    rows = database.sorted_rows("events", {**filters, "tree": tree}, columns).read_all()
    samples, row = np.unique(rows["sample"].to_numpy(), return_inverse=True)
    harm = np.full((len(samples), len(events), 2), np.nan)
    harm[row, event_numbers(rows, events)] = np.stack([rows["gain"], rows["cut_off"]], axis=1)
    network = database.manifest.trees[tree].network
    for sample, (gain, cut_off) in zip(samples.tolist(), harm.transpose(0, 2, 1), strict=True):
        loss = events.expected_loss(gain)
        assert loss is not None
        if in_parts and network and network.cutoff_is_default:
            case = draw_case(inputs.posed(tree).case, database.study.noise, sample)
            loss = events.in_parts(loss, delays_of_events(case), cut_off)
        yield sample, loss


def event_numbers(rows: pa.Table, events: EventSet) -> Ints:
    return np.asarray(pc.index_in(rows["event"], events.names.cast(pa.string())), np.int64)
