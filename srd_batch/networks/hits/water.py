"""What water does to the links that it meets: by its `depth`, to `bridges`, and in `outlines`."""

import numpy as np

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.depths import Depths
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import has_polygon
from srd_batch.inputs.cells.text import MISSING, NO, has_word
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.side_tables.event_table import EventTable
from srd_batch.networks.hits import by_polygon
from srd_batch.networks.hits.pairs import Hits
from srd_batch.networks.network import Network
from srd_batch.wording import counted, quoted
from srd_workers.core.arrays import Flags, Floats, Ints

_NO_BRIDGE = ("", "low_water_crossing", *NO, *map(str.casefold, MISSING))
_OF_KINDS = ("structure", "kind", "type", "linktype", "facilitytype")
"""Such a column may have the value `bridge`."""


def wet(hits: Hits, table: EventTable, options: ReadOptions) -> tuple[Hits, Floats]:
    """Those that are deep enough, and the factor of each. A row's own factor comes first."""
    depths = options.depth or Depths()
    hits = hits.only(np.isnan(hits.depth) | depths.are_reached(hits.depth))
    factor = table.factor[hits.row]
    by_depth = np.isnan(factor) & ~np.isnan(hits.depth)
    factor[by_depth] = depths.factor_at(hits.depth[by_depth])
    return hits, factor


def over_bridges(
    hits: Hits, moves: Flags, source: Network, table: EventTable, options: ReadOptions
) -> Flags:
    """The hits that are spared. Raises `AmbiguityError` if the user has not said."""
    if options.bridges == "flooded" or not hits.is_by_place.any():
        return np.zeros(len(moves), np.bool_)
    spared: Flags = moves & hits.is_by_place & _are_bridges(source)[hits.link]
    if options.bridges is None and spared.any():
        first = table.names[table.event[hits.row[spared.argmax()]]]
        raise AmbiguityError(
            f"{table.sheet.origin}: {counted(len(np.unique(hits.link[spared])), 'link')} under "
            f"events such as {quoted(first)} would be hit, though the network has each for a "
            f"bridge. If the water passes below, give {how_to_set('bridges', 'spared')}; if not, "
            "--bridges flooded.",
            {"bridges": "spared"},
            "The water passes below the bridges. Or: flooded.",
        )
    return spared


def _are_bridges(source: Network) -> Flags:
    found = np.zeros(len(source), np.bool_)
    for label, cells in source.labels.items():
        if plain(label) in ("bridge", "isbridge"):
            found |= ~has_word(cells, _NO_BRIDGE)
        elif plain(label) in _OF_KINDS:
            found |= has_word(cells, ("bridge", "viaduct"))
    return found


def with_bands(hits: Hits, table: EventTable, options: ReadOptions) -> tuple[Ints, Ints]:
    """The positions of the hits, each as often as it counts, and the event that it counts for."""
    own, event = np.arange(len(hits.row)), table.event[hits.row]
    if options.outlines == "whole" or not (drawn := has_polygon(table.sheet)).any():
        return own, event
    rows = np.flatnonzero(drawn & ~(table.depth <= 0))
    for common, rare in by_polygon.rarer_pairs(table, rows):
        inner = own[(event == common) & hits.is_by_place[own]]
        if options.outlines == "bands":
            own, event = np.append(own, inner), np.append(event, np.full(len(inner), rare))
        elif not np.isin(hits.link[inner], hits.link[own[event == rare]]).all():
            by_polygon.refuse_bands(table, rows, common, rare)
    return own, event
