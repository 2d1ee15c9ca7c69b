"""Write features as GeoJSON, GeoParquet or a GeoPackage. The file appears whole or not at all."""

import io
import json
import math
import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.geometry import to_column
from srd_batch.inputs.extras import load_extra
from srd_batch.inputs.files.paths import Location, file_name, folder_at
from srd_batch.wording import notes


def check_ending(file: Location) -> None:
    if (ending := Path(file_name(file)).suffix.lower()) not in _ENCODERS:
        raise InputError(f"{file_name(file)}: end the name in .geojson, .gpkg or .parquet.")
    if ending == ".gpkg":
        load_extra("pyogrio", "A GeoPackage")


def write_layer(
    file: Location, layer: str, rows: pa.Table, lines: np.ndarray, crs: str | None
) -> None:
    name = file_name(file)
    if crs is None:
        notes.warning(f"{name}: the coordinate system is not known. Give the source a `crs`.")
    folder_at(file).parent.write(
        name, _ENCODERS[Path(name).suffix.lower()](layer, rows, lines, crs)
    )


def _geojson(layer: str, rows: pa.Table, lines: np.ndarray, crs: str | None) -> bytes:
    import shapely

    about: dict[str, object] = {"type": "FeatureCollection", "name": layer}
    if crs not in (None, coordinates.DEGREES):  # no longer standard, but GDAL and QGIS obey it
        authority, _, code = str(crs).partition(":")
        name = f"urn:ogc:def:crs:{authority}::{code}" if authority.isalnum() else crs
        about["crs"] = {"type": "name", "properties": {"name": name}}
    features = []
    for row, line in zip(rows.to_pylist(), lines, strict=True):
        plain = {k: None if isinstance(v, float) and math.isinf(v) else v for k, v in row.items()}
        geometry = None if line is None else shapely.geometry.mapping(line)
        feature = {"type": "Feature", "properties": plain, "geometry": geometry}
        features.append(json.dumps(feature, ensure_ascii=False))
    listed = ",\n".join(features)
    return f'{json.dumps(about)[:-1]}, "features": [\n{listed}\n]}}\n'.encode()


def _geoparquet(_layer: str, rows: pa.Table, lines: np.ndarray, crs: str | None) -> bytes:
    import pyarrow.parquet as pq

    system = None if crs is None else coordinates.system(crs).to_json_dict()
    column: dict[str, object] = {"encoding": "WKB", "geometry_types": [], "crs": system}
    about = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    table = rows.append_column("geometry", to_column(lines).cast(pa.binary()))
    sink = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(about)}), sink)
    return bytes(sink.getvalue())


def _geopackage(layer: str, rows: pa.Table, lines: np.ndarray, crs: str | None) -> bytes:
    import pyogrio
    import shapely

    several = (shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING).any()
    kind = "MultiLineString" if several else "LineString"
    if several:  # a layer has one type
        lines, single = lines.copy(), shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
        lines[single] = shapely.multilinestrings(lines[single][:, None])
    data = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # of a missing system, which we have noted
        pyogrio.write_arrow(
            rows.append_column("geometry", to_column(lines).cast(pa.binary())),
            data,
            layer=layer,
            driver="GPKG",
            geometry_name="geometry",
            geometry_type=kind + " Z" * bool(shapely.has_z(lines).any()),
            crs=crs,
            dataset_options={"VERSION": "1.3"},  # older GDAL warns of 1.4
        )
    return data.getvalue()


_ENCODERS = {
    ".geojson": _geojson,
    ".json": _geojson,
    ".parquet": _geoparquet,
    ".geoparquet": _geoparquet,
    ".gpkg": _geopackage,
}
