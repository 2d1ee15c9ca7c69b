"""Rows that are polygons. Each hits every link whose line touches it."""

from itertools import pairwise

import numpy as np

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.cells.coordinates import as_points
from srd_batch.inputs.cells.geometry import to_shapes
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.side_tables.event_table import EventTable
from srd_batch.networks.hits.overlay import Overlay
from srd_batch.wording import quoted
from srd_workers.core.arrays import Ints

_HARDLY = 0.05
"""Bands share only their borders. Outlines overlap by far more than this share of the smaller."""


def hits(overlay: Overlay, sheet: Sheet, rows: Ints) -> tuple[Ints, Ints]:
    if not len(rows):
        return rows, rows
    import shapely

    shapes = _shapes(sheet, rows)
    (parts, own), corners = _parts(shapes), as_points(shapely.get_coordinates(shapes))
    lines, link = overlay.lines(sheet.origin, sheet.crs, corners)
    part, line = shapely.STRtree(lines).query(parts, predicate="intersects")
    if not len(line):
        overlay.refuse_elsewhere(sheet.origin, sheet.crs, corners)
    return rows[own[part]], link[line]


def _shapes(sheet: Sheet, rows: Ints) -> np.ndarray:
    return to_shapes(sheet.take(rows).geometry)


def _parts(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Valid polygons, and the shape of each. Where its parts overlap, both cover the place."""
    import shapely

    parts, own = shapely.get_parts(shapes, return_index=True)
    return shapely.make_valid(shapely.force_2d(parts), method="structure"), own


def rarer_pairs(table: EventTable, rows: Ints) -> list[tuple[int, int]]:
    """Among the events of these rows: each with a return period, and the next on its curve."""
    period, events = table.return_period, np.unique(table.event[rows]).tolist()
    curve = {i: table.hazards[i] if table.hazards else "" for i in events if period[i] > 0}
    in_order = sorted(curve, key=lambda i: (curve[i], period[i]))
    return [(a, b) for a, b in pairwise(in_order) if curve[a] == curve[b]]


def refuse_bands(table: EventTable, rows: Ints, common: int, rare: int) -> None:
    """A flood map often has each return period only where no commoner flood reaches."""
    import shapely

    drawn = (_shapes(table.sheet, rows[table.event[rows] == x]) for x in (common, rare))
    inner, outer = (_parts(shapes)[0] for shapes in drawn)
    covered, _ = shapely.STRtree(outer).query(shapely.point_on_surface(inner), "intersects")
    if shapely.area(inner[np.unique(covered)]).sum() < _HARDLY * shapely.area(inner).sum():
        raise AmbiguityError(
            f"{table.sheet.origin}: {quoted(table.names[rare])} is rarer than "
            f"{quoted(table.names[common])}, yet does not cover it. If its polygons only add to "
            f"that one's, give {how_to_set('outlines', 'bands')}; if they are all of it, "
            "--outlines whole.",
            {"outlines": "bands"},
            "A rarer flood also covers the polygons of the commoner ones. Or: whole.",
        )
