"""From the user's events to an `EventSet`. None is dropped, and none is empty without a note."""

from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.source_options import EVENT_KEYS
from srd_batch.inputs.cells import geometry
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.side_tables.event_columns import EventRows, read_event_rows
from srd_batch.inputs.side_tables.event_table import EventTable
from srd_batch.networks.events import EventSet
from srd_batch.networks.hits import by_choice, by_name, by_polygon, by_raster, each, water
from srd_batch.networks.hits.overlay import Overlay
from srd_batch.networks.hits.pairs import Hits
from srd_batch.networks.hits.whole import Whole
from srd_batch.networks.network import Network
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags, Ints


def with_events(
    source: Network, options: ReadOptions, rows: EventRows | None = None, whole: Whole | None = None
) -> Network:
    """A network of a `split` is part of a `whole`, and has its own `rows` of a table."""
    if options.events is None:
        return source
    if options.fails_each:
        return replace(source, events=each.link_alone(source, options))
    overlay = Overlay(source, whole)
    if (choices := spelt_out(options)) is not None:
        table, hits = by_choice.hits(source, choices, overlay, options, whole)
        has_depths = by_choice.has_rasters(choices)
    else:
        table = (rows or read_event_rows(options.events, options, source.labels)).to_table(options)
        hits = _hits_of_rows(source, table, overlay, options.names == "exact")
        has_depths = "depth" in table.roles
    if options.outlines == "bands" and np.isnan(table.return_period).all():
        raise InputError(
            f"{table.sheet.origin}: `outlines: bands` needs the events' return periods."
        )
    if options.depth and not has_depths:
        raise InputError(
            f"{table.sheet.origin}: `depth` needs a raster or a column of depths. Name that with "
            f"{how_to_map('depth')}."
        )
    kept: dict[str, Any] = {
        x: getattr(options, x) or source.event_options.get(x) for x in EVENT_KEYS
    }
    found = _gathered(table, hits, source, replace(options, **kept), whole is None)
    return replace(source, events=found, event_options=kept)


def spelt_out(options: ReadOptions) -> Any:
    """The events by their names, or None if they come as a table."""
    events = by_raster.as_choices(options) or options.events
    return events if by_choice.are_choices(events) else None


def _hits_of_rows(source: Network, table: EventTable, overlay: Overlay, is_exact: bool) -> Hits:
    """A row goes by a link's name or ends if it has those, else by its polygon, else by labels."""
    sheet, faults = table.sheet, Faults(table.sheet.origin, table.sheet.place)
    names, labels = by_name.naming_columns(table), by_name.label_columns(source.labels, table)
    has_name = by_name.has_any(names, len(sheet))
    has_polygon = geometry.has_polygon(sheet) & ~has_name
    has_label = by_name.has_any(labels, len(sheet)) & ~has_name & ~has_polygon
    if not (has_name | has_polygon | has_label).any():
        known = some_of([*map(quoted, source.labels)], 8) or "they have none"
        lines = " rather than points or lines" * (sheet.geometry is not None)
        raise InputError(
            f"{sheet.origin}: nothing says which links are hit. Its header has "
            f"{some_of([*map(quoted, sheet.headers)], 12)}. Give it `edge`, or `parent` and "
            f"`child`, or polygons{lines}, or a label of the links ({known})."
        )
    unsaid = np.flatnonzero(~(has_name | has_polygon | has_label))
    lacking = "it names no link" + ", and has no polygon" * (sheet.geometry is not None)
    faults.add(unsaid, lambda _: lacking, "Name one, or remove the row.")
    ids = by_name.id_columns(labels) if has_name.any() else {}
    by_name.note_unused_columns(table, labels if has_label.any() else ids)
    named = by_name.by_names(source, names, np.flatnonzero(has_name), faults, is_exact)
    found = [
        Hits.of(*by_name.among_parallels(source, ids, *named)),
        Hits.of(*by_name.by_labels(source.labels, labels, np.flatnonzero(has_label), faults)),
        Hits.of(*by_polygon.hits(overlay, sheet, np.flatnonzero(has_polygon)), is_by_place=True),
    ]
    faults.check()
    hits = Hits.joined(found)
    return hits._replace(depth=table.depth[hits.row])


def _gathered(
    table: EventTable, hits: Hits, source: Network, options: ReadOptions, is_alone: bool
) -> EventSet:
    """Where an event hits a link twice, the larger move counts."""
    graph, (hits, factor) = source.graph, water.wet(hits, table, options)
    own, event = water.with_bands(hits, table, options)
    hits, factor = hits.only(own), factor[own]
    link, weight = hits.link, graph.weight[hits.link]
    move = np.abs(np.where(np.isnan(factor), graph.full_weight[link], factor * weight) - weight)
    moves = (move > 0) & (graph.full_weight[link] != weight)
    moves &= ~((weight >= source.unlimited) & (factor > 0))  # a share of no limit is none either
    moves &= ~water.over_bridges(hits, moves, source, table, options)
    if is_alone:
        _note_idle_events(table, event, moves)
    order = np.flatnonzero(moves)
    order = order[np.lexsort((-move[order], link[order], event[order]))]
    kept = order[np.unique(event[order] * len(graph) + link[order], return_index=True)[1]]
    return EventSet(
        names=table.names,
        probability=table.probability,
        return_period=table.return_period,
        hazards=table.hazards,
        days=table.days,
        event=event[kept],
        link=link[kept],
        factor=factor[kept],
    )


def _note_idle_events(table: EventTable, event: Ints, moves: Flags) -> None:
    hit, moved = (np.bincount(x, minlength=len(table.names)) > 0 for x in (event, event[moves]))
    for is_idle, why in (
        (~hit, "no link"),
        (hit & ~moved, "only links that are spared, or stay as they are"),
    ):
        if len(idle := np.flatnonzero(is_idle)):
            listed = some_of([*map(quoted, table.names.take(idle[:5]))], total=len(idle))
            verb = "hits" if len(idle) == 1 else "hit"
            notes.warning(
                f"{table.sheet.origin}: {counted(len(idle), 'event')} {verb} {why}: {listed}."
            )
