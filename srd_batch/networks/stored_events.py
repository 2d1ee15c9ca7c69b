"""A source's events as the `hits` table of an output folder, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.networks.events import EventSet
from srd_workers.columns import number_column
from srd_workers.names import Names


@dataclass(frozen=True)
class EventsSummary:
    """What the manifest holds of them."""

    content_hash: str
    count: int
    hits: int
    rows: int
    """Of `hits`, in which an event that moves no link has a row too."""
    hazards: tuple[str, ...] = ()
    has_days: bool = False

    @classmethod
    def of(cls, events: EventSet) -> "EventsSummary":
        rows = int(np.maximum(events.size, 1).sum())
        counts = len(events), len(events.link), rows
        return cls(events.content_hash, *counts, events.hazards, events.days is not None)


def hit_columns(events: EventSet, links: Names) -> dict[str, Any]:
    event = np.repeat(np.arange(len(events)), np.maximum(events.size, 1))
    link, factor = np.full(len(event), -1), np.full(len(event), np.nan)
    is_hit = events.size[event] > 0
    link[is_hit], factor[is_hit] = events.link, events.factor
    hit = number_column(np.cumsum(is_hit) - 1, is_hit)
    return {
        "event": events.names.take(number_column(event)).cast(pa.string()),
        "probability": events.probability[event],
        "return_period": events.return_period[event],
        "link": link,
        **{key: names.take(hit) for key, names in links.columns(events.link).items()},
        "factor": factor,
        "days": events.lasting[event],
    }


def restored_events(rows: pa.Table, summary: EventsSummary) -> EventSet:
    """From the rows of one source, in the order of their positions."""
    coded = rows["event"].combine_chunks().dictionary_encode()
    event, link = np.asarray(coded.indices, np.int64), rows["link"].fill_null(-1).to_numpy()
    first = np.unique(event, return_index=True)[1]
    return EventSet(
        names=coded.dictionary.cast(pa.large_string()),
        probability=rows["probability"].to_numpy()[first],
        return_period=rows["return_period"].to_numpy()[first],
        hazards=summary.hazards,
        days=rows["days"].to_numpy()[first]
        if summary.has_days and "days" in rows.column_names
        else None,
        event=event[link >= 0],
        link=link[link >= 0],
        factor=rows["factor"].to_numpy()[link >= 0],
    )
