"""Rows that are polygons. Each hits every link whose line touches it."""

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells.coordinates import as_pairs, as_points, known_system, place_in_words
from srd_batch.inputs.cells.geometry import to_shapes
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.faults import Faults, how_to_set
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.network import Network
from srd_batch.networks.places.matching import in_system_of
from srd_batch.wording import counted, quoted
from srd_workers.core.arrays import Flags, Ints


def has_polygon(sheet: Sheet) -> Flags:
    if sheet.geometry is None:
        return np.zeros(len(sheet), np.bool_)
    import shapely

    return np.asarray(shapely.get_dimensions(to_shapes(sheet.geometry)) == 2)


def hits(network: Network, sheet: Sheet, rows: Ints) -> tuple[Ints, Ints]:
    if not len(rows) or sheet.geometry is None:
        return rows, rows
    if (places := network.locations) is None:
        raise InputError(
            f"{sheet.origin}: it has polygons, but the links have no coordinates. Give --nodes a "
            "table with x and y, or use a file with geometry."
        )
    import shapely

    polygons = shapely.force_2d(to_shapes(sheet.geometry)[rows])
    at = as_points(shapely.get_coordinates(polygons))
    corners = NodeTable(
        Use.OWN, Faults(sheet.origin, sheet.place), None, at, known_system(sheet.crs)
    )
    moved = in_system_of(places, corners).at
    assert moved is not None
    if not np.isfinite(moved).all():
        raise InputError(f"{sheet.origin}: a polygon lies outside the network's coordinate system.")
    polygons = shapely.make_valid(shapely.set_coordinates(polygons, as_pairs(moved)))

    lines = network.shapes(np.arange(len(network)))
    can_move = network.graph.full_weight != network.graph.weight
    if len(undrawn := np.flatnonzero(shapely.is_missing(lines) & can_move)):
        example = quoted(network.link_names.columns(undrawn[:1])["edge"][0])
        raise InputError(
            f"{sheet.origin}: there is no telling whether its polygons hit "
            f"{counted(len(undrawn), 'link')} with no coordinates, such as {example}. Give those "
            "their coordinates, or spare them with --raisable."
        )
    polygon, link = shapely.STRtree(lines).query(polygons, predicate="intersects")
    if not len(link) and not places.is_around(moved).any():
        example = place_in_words(places.at[np.isfinite(places.at)][0])
        unknown = "" if places.crs else f" Name its system with {how_to_set('crs', 'CODE')}."
        raise InputError(
            f"{sheet.origin}: its polygons lie nowhere near the links. Is the coordinate system "
            f"right? The network has points such as {example}.{unknown}"
        )
    return rows[polygon], link.astype(np.int64)
