"""Shapes from cells of WKT, WKB, hexadecimal WKB or GeoJSON.

GEOS would overflow its stack on deeply nested input, so it is given only points, lines, polygons
and plain lists of those. It knows no curves, so GDAL turns those into lines first.
"""

import csv
import json
import re
import struct
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from srd_batch.inputs.extras import load_extra

Cell = str | bytes | None

_OPENING = r"\s*(?:ZM?|M)?\s*(?:\(|EMPTY)"
_SRID = re.compile(r"(?i)SRID=(\d{1,9});")
_PLAIN = re.compile(rf"(?i)(?:MULTI)?(?:POINT|LINESTRING|POLYGON){_OPENING}")
_CURVED = re.compile(
    rf"(?i)(?:CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE){_OPENING}"
)
_OTHER = re.compile(rf"""(?is)GEOMETRYCOLLECTION{_OPENING}|\{{.*["']coordinates["']\s*:\s*\[""")
_HEX = re.compile(r"0[01](?:[0-9A-Fa-f]{2}){20,}$")
_WORD = re.compile("[A-DF-Za-df-z]")

# The types of WKB. A list of points, lines or polygons has the type of its members plus 3.
_POINT, _LINE, _POLYGON = 1, 2, 3
_CURVES = range(8, 13)
_COMMONEST = tuple(struct.pack("<BI", 1, kind) for kind in (_POINT, _LINE))


def is_shape(cell: str | bytes) -> bool:
    if isinstance(cell := _decoded(cell), bytes):
        return len(cell) >= 9 and 1 <= _header(cell, 0).kind <= _CURVES[-1]
    text = _SRID.sub("", cell[:100_000].lstrip(), count=1)
    return any(form.match(text) for form in (_PLAIN, _CURVED, _OTHER))


def parse_shapes(cells: list[Cell], origin: str) -> tuple[np.ndarray, int]:
    """Each cell's shape, or None; and the SRID that the cells state, or 0."""
    import shapely

    wkt, wkb, curves, shapes = (np.full(len(cells), None, object) for _ in range(4))
    srid = 0
    for row, cell in enumerate(cells):
        if isinstance(cell := _decoded(cell or ""), bytes):
            if cell.startswith(_COMMONEST) or _is_flat(cell):
                wkb[row] = cell
            elif len(cell) >= 9 and (header := _header(cell, 0)).kind in _CURVES:
                curves[row], srid = cell.hex(), srid or header.srid
            continue
        if match := _SRID.match(cell):
            cell, srid = cell[match.end() :], srid or int(match[1])
        if match := _PLAIN.match(cell):
            wkt[row] = None if _WORD.search(cell, match.end()) else cell
        elif _CURVED.match(cell):
            curves[row] = cell
        elif cell:
            with suppress(ValueError, RecursionError):
                shapes[row] = from_geojson(json.loads(cell.replace("'", '"')))
    if len(rows := np.flatnonzero(curves.astype(bool))):
        wkb[rows] = _straightened(curves[rows].tolist(), origin)
    with np.errstate(all="ignore"):
        for values, read in ((wkt, shapely.from_wkt), (wkb, shapely.from_wkb)):
            rows = np.flatnonzero(values.astype(bool))
            shapes[rows] = read(values[rows], on_invalid="ignore")
        is_finite = np.isfinite(shapely.bounds(shapes).sum(axis=1) + shapely.length(shapes))
    shapes[~is_finite] = None
    return shapes, srid or int(shapely.get_srid(shapes).max(initial=0))


def from_geojson(geometry: Any) -> Any:
    """None if it is damaged, or a collection."""
    import shapely
    from shapely.errors import ShapelyError

    with suppress(ValueError, TypeError, KeyError, IndexError, OverflowError, ShapelyError):
        kind, given = geometry["type"], geometry["coordinates"]
        if kind in ("MultiPoint", "Polygon", "MultiPolygon"):
            return shapely.geometry.shape({"type": kind, "coordinates": given})
        if kind == "MultiLineString":
            return shapely.MultiLineString([np.array(part, float)[:, :3] for part in given])
        make = {"Point": shapely.Point, "LineString": shapely.LineString}[kind]
        return make(np.array(given, float)[..., :3])
    return None


def _decoded(cell: str | bytes) -> str | bytes:
    return bytes.fromhex(cell) if isinstance(cell, str) and _HEX.match(cell) else cell


def _straightened(curves: list[str], origin: str) -> np.ndarray:
    """The WKB of curves that are given as text, with a vertex for every 4° of an arc."""
    pyogrio = load_extra("pyogrio", f"{origin}: curved geometry")
    with tempfile.TemporaryDirectory(prefix="srd-gis-") as folder:
        with (path := Path(folder, "curves.csv")).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("row", "shape"), *enumerate(curves)])
        with warnings.catch_warnings(action="ignore"):
            read = pyogrio.raw.read(path, columns=[], GEOM_POSSIBLE_NAMES="shape", MAX_LINE_SIZE=-1)
    return np.array([wkb if wkb and _is_flat(wkb) else None for wkb in read[2]], object)


class _Header(NamedTuple):
    kind: int
    """0 if this is no WKB."""
    numbers_per_point: int
    srid: int
    body: int
    """Where what follows the header starts."""
    count_format: str


def _header(wkb: bytes, at: int) -> _Header:
    """ISO adds thousands to the type for heights and measures, and PostGIS sets its top bits."""
    count_format = "<I" if wkb[at] else ">I"
    (code,) = struct.unpack_from(count_format, wkb, at + 1)
    thousands, kind = divmod(code & 0x1FFFFFFF, 1000)
    if wkb[at] > 1 or thousands > 3:
        return _Header(0, 2, 0, at + 5, count_format)
    numbers = 2 + thousands.bit_count() + (code >> 30).bit_count()
    if has_srid := code >> 29 & 1:
        (srid,) = struct.unpack_from(count_format, wkb, at + 5)
    return _Header(kind, numbers, srid if has_srid else 0, at + 5 + 4 * has_srid, count_format)


def _is_flat(wkb: bytes) -> bool:
    """Whether this is a point, a line, a polygon, or a list of nothing but one of those."""
    try:
        outer = _header(wkb, 0)
        if (member := outer.kind - 3) not in (_POINT, _LINE, _POLYGON):
            return outer.kind in (_POINT, _LINE, _POLYGON)
        at = outer.body + 4
        for _ in range(struct.unpack_from(outer.count_format, wkb, outer.body)[0]):
            if (inner := _header(wkb, at)).kind != member:
                return False
            at = _end_of(inner, wkb)
    except (struct.error, IndexError):
        return False
    return True


def _end_of(header: _Header, wkb: bytes) -> int:
    point_bytes, at, rings = 8 * header.numbers_per_point, header.body, 1
    if header.kind == _POINT:
        return at + point_bytes
    if header.kind == _POLYGON:
        (rings,), at = struct.unpack_from(header.count_format, wkb, at), at + 4
    for _ in range(rings):
        at += 4 + point_bytes * struct.unpack_from(header.count_format, wkb, at)[0]
    return at
