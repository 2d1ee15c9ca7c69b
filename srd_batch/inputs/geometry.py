"""Geometry columns. Whatever form a file has them in, they become WKB, and are never labels."""

import json
import re
import struct
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells import as_text, flags, is_text
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Floats

_WKT = r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*(ZM?|M)?\s*(\(|EMPTY)"
_HEX = r"0(10[1-6]0000|0..00000[1-6])[0-9A-F]{32,}$"
_JSON = r"""\{.*["']coordinates["']\s*:\s*\["""
_ANY = re.compile(rf"(?is)\s*({_WKT}|GEOMETRYCOLLECTION\s*\(|{_HEX}|{_JSON})")
_POINT, _LINE, _LINES = 1, 2, 5


def with_geometry(sheet: Sheet) -> Sheet:
    """The sheet with its geometry columns taken out. The first of them is its `geometry`."""
    found = [i for i, column in enumerate(sheet.columns) if is_geometry(column)]
    if not found:
        return sheet
    import shapely

    first = min(found, key=lambda i: sheet.headers[i].lower() not in ("geometry", "geom"))
    column = sheet.columns[first]
    cells = (column if _is_binary(column) else as_text(column)).to_pylist()
    shapes, srid = _parse(cells)
    stated = np.array([bool(cell) for cell in cells])
    if len(lost := np.flatnonzero(stated & shapely.is_missing(shapes))):
        notes.warning(
            f"{sheet.origin}: {quoted(sheet.headers[first])} holds no point or line in "
            f"{counted(len(lost), 'row')}, as in {sheet.place(int(lost[0]))}."
        )
    others = [i for i in range(len(sheet.columns)) if i not in found]
    return replace(
        sheet,
        headers=[sheet.headers[i] for i in others] or [""],
        columns=[sheet.columns[i] for i in others] or [pa.nulls(len(shapes), pa.large_string())],
        geometry=to_column(shapes),
        crs=sheet.crs or (f"EPSG:{srid}" if srid else None),
    )


def is_geometry(column: pa.Array) -> bool:
    """Judged by the first cell that has anything in it."""
    if not (is_text(column) or _is_binary(column)):
        return False
    cell = next(filter(None, column[:8].to_pylist()), None)
    if (
        cell is None
        and (filled := flags(pc.binary_length(column).fill_null(0).cast(pa.bool_()))).any()
    ):
        cell = column[int(filled.argmax())].as_py()
    if isinstance(cell, bytes):
        return len(cell) >= 9 and cell[0] < 2 and 1 <= _header(cell, 0)[0] <= 7
    return bool(cell and _ANY.match(cell[:100_000]))


def to_column(shapes: np.ndarray) -> pa.Array:
    import shapely

    return pa.array(shapely.to_wkb(shapes, flavor="iso", byte_order=1), pa.large_binary())


def from_geojson(geometry: Any) -> Any:
    """A point or a line, or None if this is neither."""
    import shapely
    from shapely.errors import ShapelyError

    with suppress(ValueError, TypeError, KeyError, IndexError, OverflowError, ShapelyError):
        kind, given = geometry["type"], geometry["coordinates"]
        if kind == "MultiLineString":
            return shapely.MultiLineString([np.array(part, float)[:, :3] for part in given])
        make = {"Point": shapely.Point, "LineString": shapely.LineString}[kind]
        return make(np.array(given, float)[..., :3])
    return None


def to_shapes(geometry: pa.Array) -> np.ndarray:
    import shapely

    return np.asarray(shapely.from_wkb(geometry.to_numpy(zero_copy_only=False)))


def points(geometry: pa.Array) -> tuple[Floats, Floats]:
    """x and y of each row that is a point, and NaN for the others."""
    import shapely

    shapes = to_shapes(geometry)
    return shapely.get_x(shapes), shapely.get_y(shapes)


def end_points(geometry: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each line starts and ends, as x + iy. NaN if a row is not one unbroken line."""
    import shapely

    shapes = to_shapes(geometry)
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[several] = shapely.line_merge(shapes[several])
    start, end = (shapely.get_point(shapes, index) for index in (0, -1))
    return tuple(shapely.get_x(p) + 1j * shapely.get_y(p) for p in (start, end))


def _is_binary(column: pa.Array) -> bool:
    return bool(column.type in (pa.binary(), pa.large_binary()))


def _parse(cells: list[str | bytes | None]) -> tuple[np.ndarray, int]:
    """Points and lines, and their SRID. GEOS would overflow its stack on deeply nested input."""
    import shapely

    wkt, wkb, shapes = (np.full(len(cells), None, object) for _ in range(3))
    srid = 0
    with np.errstate(all="ignore"):
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and re.match(f"(?i){_HEX}", cell) and len(cell) % 2 == 0:
                cell = bytes.fromhex(cell)
            if isinstance(cell, bytes):
                wkb[row] = cell if _is_flat(cell) else None
            elif cell and (match := re.match(f"(?i){_WKT}", cell)):
                srid = srid or int((match[1] or "SRID=0;")[5:-1][:9])
                only_numbers = not re.search("[A-DF-Za-df-z]", cell[match.end() :])
                wkt[row] = cell[len(match[1] or "") :] if only_numbers else None
            elif cell:
                with suppress(ValueError, RecursionError):
                    shapes[row] = from_geojson(json.loads(cell.replace("'", '"')))
        for values, read in ((wkt, shapely.from_wkt), (wkb, shapely.from_wkb)):
            rows = np.flatnonzero(values != None)  # noqa: E711
            shapes[rows] = read(values[rows], on_invalid="ignore")
        usable = np.isin(shapely.get_type_id(shapes), (0, 1, 5))
        usable &= np.isfinite(shapely.bounds(shapes)).all(axis=1)
        usable &= np.isfinite(shapely.length(shapes))
    shapes[~usable] = None
    return shapes, srid or int(shapely.get_srid(shapes).max(initial=0))


def _header(wkb: bytes, at: int) -> tuple[int, int, int, str]:
    """A geometry's type, its numbers per point, where its body starts, and its byte order."""
    order = "<" if wkb[at] else ">"
    (code,) = struct.unpack_from(f"{order}I", wkb, at + 1)
    extra = (0, 1, 1, 2)[min((code & 0xFFFF) // 1000, 3)] + bin(code >> 30).count("1")
    return (code & 0xFFFF) % 1000, 2 + extra, at + 5 + 4 * (code >> 29 & 1), order


def _is_flat(wkb: bytes) -> bool:
    """Whether this is a point, a line, or a list of nothing but lines."""
    try:
        kind, _, at, order = _header(wkb, 0)
        if kind != _LINES:
            return kind in (_POINT, _LINE)
        (count,), at = struct.unpack_from(f"{order}I", wkb, at), at + 4
        for _ in range(count):
            kind, numbers, at, order = _header(wkb, at)
            if kind != _LINE:
                return False
            at += 4 + 8 * numbers * struct.unpack_from(f"{order}I", wkb, at)[0]
    except (struct.error, IndexError):
        return False
    return True
