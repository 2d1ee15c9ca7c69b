"""GeoPackage, SpatiaLite, FlatGeobuf, Shapefile and dBASE, read by GDAL through pyogrio."""

import shutil
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.extras import load_extra
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.files.companions import OF_SHAPEFILE, under_plain_name
from srd_batch.inputs.files.formats.layer_choice import Kind, read_chosen
from srd_batch.inputs.files.formats.memory import table_sheet
from srd_batch.inputs.files.paths import file_name
from srd_batch.wording import quoted

_SQLITE, _SHAPEFILE, _FLATGEOBUF = b"SQLite format 3\0", b"\0\0\x27\x0a", b"fgb\x03fgb"
_DBASE = (b"\x03", b"\x83", b"\x30")

_NAMES = {
    ".gpkg": "GeoPackage",
    ".sqlite": "SpatiaLite file",
    ".fgb": "FlatGeobuf file",
    ".shp": "Shapefile",
    ".dbf": "dBASE file",
}
_SHAPE_KINDS = {1: Kind.POINTS, 3: Kind.LINES, 5: Kind.POLYGONS, 8: Kind.POINTS}
"""By the last digit of a Shapefile's type. The tens say whether it has heights or measures."""
_ROW_NUMBERS = ("", "fid", "ogc_fid", None)


def is_gis(origin: str, start: bytes) -> bool:
    """A dBASE file has too short a mark to be known by that alone."""
    is_dbase = start.startswith(_DBASE) and file_name(origin).lower().endswith(".dbf")
    return is_dbase or start.startswith((_SQLITE, _SHAPEFILE, _FLATGEOBUF))


def read_gis(origin: str, start: bytes, options: ReadOptions) -> Sheet:
    ending = _ending(start)
    pyogrio = load_extra("pyogrio", f"{origin}: a {_NAMES[ending]}")
    with (
        under_plain_name(origin, ending, is_copy=True) as path,
        _with_our_errors(path.parent, origin, _NAMES[ending]),
    ):
        _check_shapefile(path, origin)
        kinds = {str(name): _kind(kind) for name, kind in pyogrio.list_layers(path)}

        def read(layer: str) -> Sheet:
            return _read_layer(path, layer, _layer_origin(origin, layer, len(kinds)), options)

        return read_chosen(kinds, read, origin, options)


def _ending(start: bytes) -> str:
    if start.startswith(_SQLITE):  # whose header has a place for the application's mark
        return ".gpkg" if start[68:70] == b"GP" or b"gpkg_" in start else ".sqlite"
    if start.startswith(_DBASE):
        return ".dbf"
    return ".shp" if start.startswith(_SHAPEFILE) else ".fgb"


def _kind(geometry_type: str | None) -> Kind:
    words = {"Point": Kind.POINTS, "Line": Kind.LINES, "Polygon": Kind.POLYGONS}
    if geometry_type is None:
        return Kind.TABLE
    return next((kind for word, kind in words.items() if word in geometry_type), Kind.MIXED)


def has_shapefiles(archive: zipfile.ZipFile) -> bool:
    return any(name.lower().endswith(".shp") for name in _members(archive))


def _members(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not name.startswith("__MACOSX")]


def read_zipped(archive: zipfile.ZipFile, origin: str, options: ReadOptions) -> Sheet:
    """A layer goes by its file's stem or, if another has the same, by its path."""
    load_extra("pyogrio", f"{origin}: a Shapefile")
    limits.check_unpacked_size(sum(item.file_size for item in archive.infolist()), origin)
    files: dict[str, dict[str, str]] = {}
    for name in _members(archive):
        if (ending := name[-4:].lower()) in (".shp", *OF_SHAPEFILE):
            files.setdefault(name[:-4], {})[ending] = name
    files = {path: own for path, own in files.items() if own.keys() & {".shp", ".dbf"}}
    stems = Counter(PurePosixPath(path).name for path in files)
    layers = {}
    for path, own in files.items():
        stem = PurePosixPath(path).name
        layers[path if stems[stem] > 1 or path == options.sheet else stem] = own

    def kind(layer: str) -> Kind:
        if ".shp" not in layers[layer]:
            return Kind.TABLE
        with archive.open(layers[layer][".shp"]) as file:
            return _SHAPE_KINDS.get(int.from_bytes(file.read(36)[32:], "little") % 10, Kind.MIXED)

    def read(layer: str) -> Sheet:
        own_origin = _layer_origin(origin, layer, len(layers))
        with (
            tempfile.TemporaryDirectory(prefix="srd-file-") as temporary,
            _with_our_errors(folder := Path(temporary), own_origin, "Shapefile"),
        ):
            for ending, name in layers[layer].items():
                with archive.open(name) as file, (folder / f"layer{ending}").open("wb") as copy:
                    shutil.copyfileobj(file, copy)
            path = folder / ("layer.shp" if ".shp" in layers[layer] else "layer.dbf")
            _check_shapefile(path, own_origin)
            return _read_layer(path, "layer", own_origin, options)

    return read_chosen({layer: kind(layer) for layer in layers}, read, origin, options)


@contextmanager
def _with_our_errors(folder: Path, origin: str, format_name: str) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    with warnings.catch_warnings(action="ignore"):
        try:
            yield
        except (DataSourceError, DataLayerError, UnicodeError) as error:
            reason = str(error).replace(f"{folder}/", "").partition(";")[0]
            raise InputError(
                f"{origin}: this is no {format_name} that can be read ({reason})."
            ) from None


def _check_shapefile(path: Path, origin: str) -> None:
    if path.suffix == ".shp":
        with path.open("rb") as file:
            if file.read(4) != _SHAPEFILE:
                raise InputError(f"{origin}: the Shapefile is damaged.")
        if lacking := [end for end in (".dbf", ".shx") if not path.with_suffix(end).exists()]:
            raise InputError(f"{origin}: its {' and '.join(lacking)} must lie beside it.")


def _layer_origin(origin: str, layer: str, layers: int) -> str:
    return origin if layers == 1 else f"{origin}, layer {quoted(layer)}"


def _read_layer(path: Path, layer: str, origin: str, options: ReadOptions) -> Sheet:
    import pyogrio

    info = pyogrio.read_info(path, layer, force_feature_count=True)
    limits.check_edge_count(info["features"], origin)
    own_ids = info["fid_column"] not in (*_ROW_NUMBERS, *info["fields"])
    encoding = (
        options.encoding or options.usual_encoding if path.suffix in (".shp", ".dbf") else None
    )
    about, table = pyogrio.read_arrow(path, layer, encoding=encoding, return_fids=own_ids)
    try:
        table.validate(full=True)
    except pa.ArrowInvalid:
        remedy = how_to_set("encoding", "cp1252")
        raise InputError(
            f"{origin}: the text is not UTF-8. Name its code page: {remedy}."
        ) from None
    sheet = table_sheet(table, origin)
    return replace(sheet, crs=about["crs"], place=lambda row: f"feature {row + 1}")
