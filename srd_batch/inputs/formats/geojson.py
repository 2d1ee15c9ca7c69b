"""GeoJSON: lines are links, and points beside them are the nodes."""

from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.coordinates import DEGREES
from srd_batch.inputs.formats.records import record_sheet
from srd_batch.inputs.geometry import from_geojson, to_column
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet


def read_features(documents: list[Any], origin: str, options: ReadOptions) -> Sheet:
    """From one collection, or from one feature per line."""
    features = documents[0].get("features", documents)
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        raise InputError(f'{origin}: expected "features", each with "geometry" and "properties".')
    limits.check_edge_count(len(features), origin)
    named = documents[0].get("crs")
    named = named.get("properties") if isinstance(named, dict) else None
    crs = str(named["name"]) if isinstance(named, dict) and "name" in named else DEGREES
    kinds = np.array([(x.get("geometry") or {}).get("type") == "Point" for x in features], np.bool_)
    points, lines = np.flatnonzero(kinds).tolist(), np.flatnonzero(~kinds).tolist()
    if not (points and lines):
        return _sheet(features, points or lines, origin, crs)
    nodes = _sheet(features, points, origin, crs)
    return nodes if options.of_nodes else replace(_sheet(features, lines, origin, crs), nodes=nodes)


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
