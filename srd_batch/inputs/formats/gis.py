"""GeoPackage and Shapefile, read by GDAL through pyogrio."""

import shutil
import tempfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import IO

import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs import limits
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.formats.memory import table_sheet
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.paths import COMPANION_ENDINGS, companions, open_file
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import quoted

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"


def load_pyogrio(subject: str) -> ModuleType:
    try:
        import pyogrio
    except ImportError:
        raise InputError(
            f"{subject} needs pyogrio, which is the extra `geo`: pip install 'srd-batch[geo]' "
            "(in a clone, '.[geo]'). GeoJSON and GeoParquet need nothing more."
        ) from None
    module: ModuleType = pyogrio
    return module


def read_gis(origin: str, mark: bytes, options: ReadOptions) -> Sheet:
    """GDAL sees only a copy under a plain name, since it reads meanings into some paths."""
    is_package = mark.startswith(GEOPACKAGE_MARK)
    load_pyogrio(f"{origin}: {'a GeoPackage' if is_package else 'a Shapefile'}")
    files = {".gpkg": origin} if is_package else {".shp": origin, **companions(origin)}
    with tempfile.TemporaryDirectory(prefix="srd-gis-") as folder:
        for ending, path in files.items():
            with open_file(path) as file:
                limits.check_unpacked_size(file.size(), origin)
                _copy(file, Path(folder, f"layer{ending}"))
        return _read_copy(Path(folder, f"layer{next(iter(files))}"), origin, options)


def zipped_shapefiles(archive: zipfile.ZipFile) -> list[str]:
    names = (name for name in archive.namelist() if not name.startswith("__MACOSX"))
    return [name for name in names if name.lower().endswith(".shp")]


def read_zipped(archive: zipfile.ZipFile, origin: str, options: ReadOptions) -> Sheet:
    load_pyogrio(f"{origin}: a Shapefile")
    limits.check_unpacked_size(sum(item.file_size for item in archive.infolist()), origin)
    stems = {PurePosixPath(name).stem: name[:-4] for name in zipped_shapefiles(archive)}
    stem = stems[_choose(list(stems), list(stems), origin, options)]
    with tempfile.TemporaryDirectory(prefix="srd-gis-") as folder:
        for name in archive.namelist():
            if name[:-4] == stem and (ending := name[-4:].lower()) in (".shp", *COMPANION_ENDINGS):
                with archive.open(name) as file:
                    _copy(file, Path(folder, f"layer{ending}"))
        return _read_copy(Path(folder, "layer.shp"), origin, replace(options, sheet=None))


def _copy(file: IO[bytes], path: Path) -> None:
    with path.open("wb") as copy:
        shutil.copyfileobj(file, copy)


def _read_copy(path: Path, origin: str, options: ReadOptions) -> Sheet:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    if path.suffix == ".shp":
        with path.open("rb") as file:
            if file.read(4) != SHAPEFILE_MARK:
                raise InputError(f"{origin}: the Shapefile is damaged.")
        if lacking := [end for end in (".dbf", ".shx") if not path.with_suffix(end).exists()]:
            raise InputError(f"{origin}: its {' and '.join(lacking)} must lie beside it.")
    try:
        with warnings.catch_warnings(action="ignore"):
            kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(path)}
            points = [name for name, kind in kinds.items() if "Point" in kind]
            lines = [name for name, kind in kinds.items() if "Line" in kind]
            likely = (points if options.of_nodes else lines) or list(kinds)
            chosen = _choose(list(kinds), likely, origin, options)
            sheet = _read_layer(path, chosen, origin, len(kinds), options)
            if "nodes" in points and chosen != "nodes":  # as OSMnx saves them
                sheet = replace(sheet, nodes=_read_layer(path, "nodes", origin, 2, options))
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        reason = str(error).replace(str(path), "it").partition(";")[0]
        raise InputError(
            f"{origin}: this is no GeoPackage or Shapefile that can be read ({reason})."
        ) from None
    return sheet


def _choose(layers: list[str], likely: list[str], origin: str, options: ReadOptions) -> str:
    if options.sheet is not None:
        if not (found := [name for name in layers if name.casefold() == options.sheet.casefold()]):
            hint = suggestion(options.sheet, layers)
            raise InputError(f"{origin}: no layer {quoted(options.sheet)}. {hint}")
        return found[0]
    usual = ("nodes",) if options.of_nodes else ("edges", "links")
    if len(found := [name for name in likely if name.lower() in usual] or likely) != 1:
        remedy = f"Choose one with {how_to_set('sheet', 'NAME')}."
        raise InputError(
            f"{origin}: it has the layers {', '.join(map(quoted, found)) or 'none'}. "
            + ("Call the one of nodes 'nodes'." if options.of_nodes else remedy)
        )
    return found[0]


def _read_layer(path: Path, layer: str, origin: str, layers: int, options: ReadOptions) -> Sheet:
    import pyogrio

    info = pyogrio.read_info(path, layer, force_feature_count=True)
    limits.check_edge_count(info["features"], origin)
    own_ids = info["fid_column"] not in ("", "fid", None)
    encoding = options.encoding if path.suffix == ".shp" else None
    about, table = pyogrio.read_arrow(path, layer, encoding=encoding, return_fids=own_ids)
    try:
        table.validate(full=True)
    except pa.ArrowInvalid:
        remedy = how_to_set("encoding", "cp1252")
        raise InputError(
            f"{origin}: the text is not UTF-8. Name its code page: {remedy}."
        ) from None
    sheet = table_sheet(table, origin if layers == 1 else f"{origin}, layer {quoted(layer)}")
    return replace(sheet, crs=about["crs"], place=lambda row: f"feature {row + 1}")
