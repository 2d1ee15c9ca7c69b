"""The expected loss from a run's events."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.networks.events import EventSet, ExpectedLoss, delays_of_events
from srd_batch.networks.stored_events import restored_events
from srd_batch.results.database import Database
from srd_batch.results.inputs import StoredInputs
from srd_workers.core.arrays import Ints
from srd_workers.core.model.sampling import draw_case
from srd_workers.tables.table import apart_from

_LOSS = pa.schema(
    {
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
    database, variants = inputs.database, inputs.database.variants
    if filters.keys() - {*variants.key, "sample"}:
        raise InputError(
            "The expected loss is that of all events. Filter by `tree` or `sample` only."
        )
    schema = pa.schema([*apart_from(variants.schema, _LOSS), *_LOSS])
    found = [
        dict(zip(schema.names, (*variants.cells(tree).values(), sample, *loss), strict=True))
        for tree, events, rows in _likely_events(database, filters)
        for sample, loss in _losses(inputs, tree, events, rows, in_parts)
    ]
    if not found:
        raise InputError(
            "No such event says how likely it is. Give the events a `probability` or a "
            "`return_period`, and run the study again with --update."
        )
    table = pa.Table.from_pylist(found, schema)
    has_parts = table["delay"].null_count < len(table)
    return table if has_parts else table.drop_columns(["delay", "cut_off"])


def _likely_events(
    database: Database, filters: Mapping[str, Any]
) -> Iterator[tuple[str, EventSet, pa.Table]]:
    """Each tree with an event that says how likely it is: its events, and its rows of `events`."""
    key = database.variants.key
    has_losses = "loss" in database.schemas["events"].names
    harm = ["loss", "days"] if has_losses else ["gain"]
    columns = [*key, "sample", "event", "probability", "cut_off", *harm]
    rows = database.sorted_rows("events", filters, columns).read_all()
    if not has_losses:
        rows = rows.rename_columns({"gain": "loss"}).append_column("days", [np.ones(len(rows))])
    hits = database.sorted_rows("hits", {k: x for k, x in filters.items() if k in key}).read_all()
    of_tree = dict(_by_tree(database, hits))
    for tree, own in _by_tree(database, rows):
        summary = database.manifest.trees[tree].events
        if summary and own["probability"].null_count < len(own):
            yield tree, restored_events(of_tree[tree], summary), own


def _by_tree(database: Database, rows: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """The rows are sorted by tree."""
    key = database.variants.key
    numbered = rows.select(key).append_column("row", [np.arange(len(rows))])
    groups = numbered.group_by(key, use_threads=False).aggregate([("row", "min"), ("row", "count")])
    for own in groups.sort_by("row_min").to_pylist():
        yield database.variants.id_of(own), rows.slice(own["row_min"], own["row_count"])


def _losses(
    inputs: StoredInputs, tree: str, events: EventSet, rows: pa.Table, in_parts: bool
) -> Iterator[tuple[int, ExpectedLoss]]:
    database, noise = inputs.database, inputs.database.study.noise
    samples, row = np.unique(rows["sample"].to_numpy(), return_inverse=True)
    numbers = np.full((len(samples), len(events), 4), np.nan)
    columns = [rows[name].to_numpy() for name in ("probability", "loss", "cut_off", "days")]
    numbers[row, event_numbers(rows, events)] = np.stack(columns, axis=1)
    network = database.manifest.trees[tree].network
    for sample, (likely, harm, cut_off, days) in zip(
        samples.tolist(), numbers.transpose(0, 2, 1), strict=True
    ):
        drawn = events.as_likely_as(likely) if sample and noise and noise.probability else events
        loss = drawn.expected_loss(harm)
        assert loss is not None
        if in_parts and network and network.cutoff_is_default:
            case = draw_case(inputs.posed(tree).case, noise, sample)
            loss = drawn.in_parts(loss, delays_of_events(case), cut_off, days)
        yield sample, loss


def event_numbers(rows: pa.Table, events: EventSet) -> Ints:
    return np.asarray(pc.index_in(rows["event"], events.names.cast(pa.string())), np.int64)
