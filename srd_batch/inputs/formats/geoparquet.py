"""What GeoParquet adds to a table: which column is the geometry, its encoding and its system."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.coordinates import DEGREES
from srd_batch.inputs.geometry import from_geojson, to_column

_NATIVE = {"point": "Point", "linestring": "LineString", "multilinestring": "MultiLineString"}


def without_geo_metadata(table: pa.Table, origin: str) -> tuple[pa.Table, str | None]:
    """The table with its geometry as a plain WKB column, and its coordinate system."""
    if (metadata := (table.schema.metadata or {}).get(b"geo")) is None:
        return table, None
    try:
        about = json.loads(metadata)
        name, described = about["primary_column"], dict(about["columns"])
        column = dict(described[name])
        boxes = [path[0] for path in column.get("covering", {}).get("bbox", {}).values()]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(f"{origin}: its GeoParquet metadata is damaged.") from None
    if name not in table.column_names:
        return table, None
    geometry = table[name]
    if kind := _NATIVE.get(str(column.get("encoding"))):
        shapes = np.full(len(table), None, object)
        for row, cell in enumerate(geometry.to_pylist()):
            shapes[row] = from_geojson({"type": kind, "coordinates": _as_lists(cell)})
        geometry = to_column(shapes)
    others = [i for i, x in enumerate(table.column_names) if x not in (*described, *boxes)]
    crs = column.get("crs", DEGREES)
    crs = crs if crs is None or isinstance(crs, str) else json.dumps(crs)
    return table.select(others).append_column("geometry", geometry), crs


def _as_lists(cell: Any) -> Any:
    if isinstance(cell, dict):
        return list(cell.values())
    return [_as_lists(part) for part in cell] if isinstance(cell, list) else cell
