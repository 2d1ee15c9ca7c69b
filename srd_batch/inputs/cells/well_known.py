"""Shapes from cells of WKT, WKB, hexadecimal WKB or GeoJSON.

GEOS would overflow its stack on deeply nested input, so it is given only points, lines, polygons,
plain lists of those, and collections that hold no other. It knows no curves, so GDAL turns those
into lines first.
"""

import csv
import json
import re
import struct
import tempfile
import warnings
from collections.abc import Container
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
_COLLECTION = re.compile(rf"(?i)GEOMETRYCOLLECTION{_OPENING}")
_JSON = re.compile(r"""(?s)\{.*["']coordinates["']\s*:\s*\[""")
_HEX = re.compile(r"0[01](?:[0-9A-Fa-f]{2}){20,}$")
_WORD = re.compile("[A-DF-Za-df-z]")

# The types of WKB. A list of points, lines or polygons has the type of its members plus 3.
_POINT, _LINE, _POLYGON, _ANY = 1, 2, 3, 7
_CURVES = range(8, 13)
_COMMONEST = tuple(struct.pack("<BI", 1, kind) for kind in (_POINT, _LINE))


def is_shape(cell: str | bytes) -> bool:
    if isinstance(cell := _decoded(cell), bytes):
        return len(cell) >= 9 and 1 <= _header(cell, 0).kind <= _CURVES[-1]
    text = _SRID.sub("", cell[:100_000].lstrip(), count=1)
    return any(form.match(text) for form in (_PLAIN, _CURVED, _COLLECTION, _JSON))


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
        elif match := _COLLECTION.match(cell):
            wkt[row] = None if _WORD.search(_PLAIN.sub("", cell[match.end() :])) else cell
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
    return _opened(shapes), srid or int(shapely.get_srid(shapes).max(initial=0))


def _opened(shapes: np.ndarray) -> np.ndarray:
    """A collection counts for its polygons, or else its lines. Repairs leave such mixtures."""
    import shapely

    shapes, lists = (
        shapes.copy(),
        (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons),
    )
    for row in np.flatnonzero(shapely.get_type_id(shapes) == _ANY):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        kind = shapely.get_dimensions(parts)
        shapes[row] = lists[kind.max()](parts[kind == kind.max()]) if len(parts) else None
    return shapes


def from_geojson(geometry: Any, may_hold_others: bool = True) -> Any:
    """None if it is damaged."""
    import shapely
    from shapely.errors import ShapelyError

    with suppress(ValueError, TypeError, KeyError, IndexError, OverflowError, ShapelyError):
        if geometry["type"] == "GeometryCollection" and may_hold_others:
            members = [from_geojson(member, False) for member in geometry["geometries"]]
            return shapely.GeometryCollection(members) if None not in members else None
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
    """Whether this is of the kinds that GEOS is given."""
    try:
        _end_of(_header(wkb, 0), wkb, range(_POINT, _ANY + 1))
    except (struct.error, IndexError, ValueError):
        return False
    return True


def _end_of(header: _Header, wkb: bytes, kinds: Container[int]) -> int:
    if header.kind not in kinds:
        raise ValueError
    if header.kind > _POLYGON:
        at, members = (
            header.body + 4,
            range(_POINT, _ANY) if header.kind == _ANY else [header.kind - 3],
        )
        for _ in range(struct.unpack_from(header.count_format, wkb, header.body)[0]):
            at = _end_of(_header(wkb, at), wkb, members)
        return at
    point_bytes, at, rings = 8 * header.numbers_per_point, header.body, 1
    if header.kind == _POINT:
        return at + point_bytes
    if header.kind == _POLYGON:
        (rings,), at = struct.unpack_from(header.count_format, wkb, at), at + 4
    for _ in range(rings):
        at += 4 + point_bytes * struct.unpack_from(header.count_format, wkb, at)[0]
    return at
