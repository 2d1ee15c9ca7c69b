"""What a table says of its geometry: which column it is, its encoding and its coordinate system.

It can say so in three places: GeoParquet's metadata, a GeoArrow type, or Parquet's own type.
"""

import json
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.cells.coordinates import DEGREES
from srd_batch.inputs.cells.geometry import to_column
from srd_batch.inputs.cells.well_known import from_geojson

_NATIVE = {
    name.lower(): name
    for single in ("Point", "LineString", "Polygon")
    for name in (single, f"Multi{single}")
}


class _Stated(NamedTuple):
    column: str
    encoding: str
    crs: Any
    """A name or PROJJSON. None if it is not known."""
    companions: tuple[str, ...] = ()
    """Further geometry, and bounding boxes."""


def without_geo_metadata(
    table: pa.Table, origin: str, parquet_schema: Any = ()
) -> tuple[pa.Table, str | None]:
    """The table with its geometry as a plain column, and its coordinate system."""
    try:
        stated = (
            _by_geoparquet(table) or _by_geoarrow(table) or _by_parquet_type(table, parquet_schema)
        )
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(f"{origin}: its GeoParquet metadata is damaged.") from None
    if stated is None or table.column_names.count(stated.column) != 1:
        return table, None
    geometry = table[stated.column]
    if isinstance(geometry.type, pa.BaseExtensionType):
        geometry = geometry.cast(geometry.type.storage_type)
    if kind := _NATIVE.get(stated.encoding.lower()):
        geometry = _from_native(geometry, kind)
    dropped = (stated.column, *stated.companions)
    others = [i for i, name in enumerate(table.column_names) if name not in dropped]
    crs = stated.crs if isinstance(stated.crs, str | None) else json.dumps(stated.crs)
    return table.select(others).append_column("geometry", geometry), crs


def _by_geoparquet(table: pa.Table) -> _Stated | None:
    if (metadata := (table.schema.metadata or {}).get(b"geo")) is None:
        return None
    about = json.loads(metadata)
    name, described = about["primary_column"], dict(about["columns"])
    column = dict(described[name])
    boxes = [path[0] for path in column.get("covering", {}).get("bbox", {}).values()]
    crs = column.get("crs", DEGREES)
    return _Stated(name, str(column.get("encoding")), crs, (*described, *boxes))


def _by_geoarrow(table: pa.Table) -> _Stated | None:
    for field in sorted(table.schema, key=lambda x: x.name.lower() not in ("geometry", "geom")):
        metadata = field.metadata or {}
        name = metadata.get(b"ARROW:extension:name", b"").decode()
        about = metadata.get(b"ARROW:extension:metadata")
        if isinstance(field.type, pa.ExtensionType):  # the caller has registered GeoArrow's types
            name, about = field.type.extension_name, field.type.__arrow_ext_serialize__()
        if name.startswith("geoarrow.") and name != "geoarrow.box":
            crs = json.loads(about or "{}").get("crs")
            return _Stated(field.name, name.removeprefix("geoarrow."), crs)
    return None


def _by_parquet_type(table: pa.Table, parquet_schema: Any) -> _Stated | None:
    for column in parquet_schema:
        if column.logical_type.type in ("GEOMETRY", "GEOGRAPHY"):
            crs = json.loads(column.logical_type.to_json()).get("crs") or DEGREES
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = table.schema.metadata[crs.removeprefix("projjson:").encode()].decode()
            elif isinstance(crs, str) and crs.startswith("srid:"):
                crs = None if crs == "srid:0" else crs.replace("srid", "EPSG")
            return _Stated(column.path, "wkb", crs)
    return None


def _from_native(column: pa.ChunkedArray, kind: str) -> pa.Array:
    import shapely

    shapes = np.full(len(column), None, object)
    for row, cell in enumerate(column.to_pylist()):
        shapes[row] = from_geojson({"type": kind, "coordinates": _as_lists(cell)})
    return to_column(shapely.force_2d(shapes) if "xym:" in str(column.type) else shapes)


def _as_lists(cell: Any) -> Any:
    if isinstance(cell, dict):
        return [number for axis, number in cell.items() if axis != "m"]
    return [_as_lists(part) for part in cell] if isinstance(cell, list) else cell
