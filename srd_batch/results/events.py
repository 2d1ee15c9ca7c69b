"""A run's events: their rows for the network as given, and the expected loss."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.networks.events import EventSet
from srd_batch.results.inputs import StoredInputs
from srd_batch.solving.evaluation import Evaluation
from srd_workers.core.arrays import Ints

_LOSS = pa.schema(
    {
        "tree": pa.string(),
        "sample": pa.int64(),
        "expected_loss": pa.float64(),
        "beyond_rarest": pa.float64(),
        "events": pa.int64(),
    }
)


def stored_evaluation(inputs: StoredInputs, tree: str) -> Evaluation | None:
    """None if the run has no such rows."""
    database = inputs.database
    if "events" not in database.tables or database.manifest.trees[tree].events is None:
        return None
    posed = inputs.posed(tree)
    assert posed.source.events is not None
    rows = database.sorted_rows("events", {"tree": tree, "sample": 0}).read_all()
    return Evaluation(
        posed, _places(rows, posed.source.events), rows.drop_columns(["tree", "sample"])
    )


def expected_loss(inputs: StoredInputs, filters: Mapping[str, Any]) -> pa.Table:
    """See `Results.expected_loss`."""
    database, found = inputs.database, []
    if filters.keys() - {"tree", "sample"}:
        raise InputError(
            "The expected loss is that of all events. Filter by `tree` or `sample` only."
        )
    where = database.where(database.require("events"), filters)
    sql = f"SELECT DISTINCT tree FROM events WHERE {where.sql} AND probability IS NOT NULL"
    for tree in sorted(row["tree"] for row in database.rows(sql, where)):
        events = inputs.events(tree)
        assert events is not None
        columns = ["sample", "event", "gain"]
        rows = database.sorted_rows("events", {**filters, "tree": tree}, columns).read_all()
        samples, row = np.unique(rows["sample"].to_numpy(), return_inverse=True)
        gain = np.full((len(samples), len(events)), np.nan)
        gain[row, _places(rows, events)] = rows["gain"].to_numpy()
        for sample, own in zip(samples.tolist(), gain, strict=True):
            found.append(
                dict(
                    zip(
                        _LOSS.names, (tree, sample, *(events.expected_loss(own) or ())), strict=True
                    )
                )
            )
    if not found:
        raise InputError(
            "No such event says how likely it is. Give the events a `probability` or a "
            "`return_period`, and run the study again with --update."
        )
    return pa.Table.from_pylist(found, _LOSS)


def _places(rows: pa.Table, events: EventSet) -> Ints:
    return np.asarray(pc.index_in(rows["event"], events.names.cast(pa.string())), np.int64)
