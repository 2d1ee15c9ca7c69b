"""GeoJSON: lines are links, and points or polygons beside them are the nodes."""

from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.coordinates import DEGREES
from srd_batch.inputs.cells.geometry import to_column
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.well_known import from_geojson
from srd_batch.inputs.files.formats.records import record_sheet

_PLACES = ("Point", "MultiPoint", "Polygon", "MultiPolygon")


def read_features(documents: list[Any], origin: str, options: ReadOptions) -> Sheet:
    """From one collection, or from a collection or a feature per line."""
    lists = [x.get("features", [x]) if isinstance(x, dict) else None for x in documents]
    features: list[Any] = [
        x for some in lists for x in (some if isinstance(some, list) else [None])
    ]
    if not all(map(_is_feature, features)):
        raise InputError(f'{origin}: expected "features", each with "geometry" and "properties".')
    limits.check_edge_count(len(features), origin)
    if len(systems := set(filter(None, map(_named_system, documents)))) > 1:
        raise InputError(f"{origin}: its parts differ in their `crs`. Save them in one system.")
    crs = next(iter(systems), DEGREES)
    kinds = np.array([_is_place(x.get("geometry") or {}, options) for x in features], np.bool_)
    points, lines = np.flatnonzero(kinds).tolist(), np.flatnonzero(~kinds).tolist()
    if not (points and lines):
        return _sheet(features, points or lines, origin, crs)
    nodes = _sheet(features, points, origin, crs)
    if options.holds != "links":
        return nodes
    return replace(_sheet(features, lines, origin, crs), nodes=nodes)


def _is_place(geometry: dict[str, Any], options: ReadOptions) -> bool:
    """Only lines are passed over in a layer of places, and nothing in one of events."""
    if options.holds == "links":
        return geometry.get("type") in _PLACES
    return options.holds == "events" or "LineString" not in str(geometry.get("type"))


def _named_system(document: dict[str, Any]) -> str | None:
    named = document.get("crs")
    named = named.get("properties") if isinstance(named, dict) else None
    return str(named["name"]) if isinstance(named, dict) and "name" in named else None


def _is_feature(feature: Any) -> bool:
    return isinstance(feature, dict) and all(
        isinstance(feature.get(key) or {}, dict) for key in ("geometry", "properties")
    )


def _sheet(features: list[Any], chosen: list[int], origin: str, crs: str) -> Sheet:
    records, shapes = [], np.full(len(chosen), None, object)
    for row, feature in enumerate(features[i] for i in chosen):
        properties = feature.get("properties") or {}
        has_id = "id" in map(str.lower, properties) or "id" not in feature
        records.append((properties if has_id else {"id": feature["id"]} | properties) or {"": None})
        with np.errstate(all="ignore"):
            shapes[row] = from_geojson(feature.get("geometry"))
    sheet = record_sheet(records, origin, lambda row: f"feature {chosen[row] + 1}")
    if all(shape is None for shape in shapes):
        return sheet
    headers, columns = [*sheet.headers, "geometry"], [*sheet.columns, to_column(shapes)]
    return replace(sheet, headers=headers, columns=columns, crs=crs)
