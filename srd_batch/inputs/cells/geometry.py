"""Geometry columns. Whatever form a file has them in, they become WKB, and are never labels."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.coordinates import as_points
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, flags, is_text
from srd_batch.inputs.cells.well_known import is_shape, parse_shapes
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags, Ints


def with_geometry(sheet: Sheet) -> Sheet:
    """The sheet with its geometry columns taken out. The first of them is its `geometry`."""
    found = [i for i, column in enumerate(sheet.columns) if is_geometry(column)]
    if not found:
        return sheet
    import shapely

    first = min(found, key=lambda i: sheet.headers[i].lower() not in ("geometry", "geom"))
    column = sheet.columns[first]
    cells = (column if _is_binary(column) else as_text(column)).to_pylist()
    shapes, srid = parse_shapes(cells, sheet.origin)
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
        geometry=to_column(without_measures(shapes)),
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
    return bool(cell and is_shape(cell))


def _is_binary(column: pa.Array) -> bool:
    return bool(column.type in (pa.binary(), pa.large_binary()))


def without_measures(shapes: np.ndarray) -> np.ndarray:
    """With no M, and with no heights either where one of them is not a number."""
    import shapely

    shapes, has_z, has_m = shapes.copy(), shapely.has_z(shapes), shapely.has_m(shapes)
    xyz, row = shapely.get_coordinates(shapes[has_z], include_z=True, return_index=True)
    is_flat = has_m & ~has_z
    is_flat[np.flatnonzero(has_z)[row[~np.isfinite(xyz[:, 2])]]] = True
    shapes[is_flat] = shapely.force_2d(shapes[is_flat])
    both = has_m & ~is_flat
    shapes[both] = shapely.from_wkb(shapely.to_wkb(shapes[both], output_dimension=3))
    return shapes


def to_column(shapes: np.ndarray) -> pa.Array:
    import shapely

    return pa.array(shapely.to_wkb(shapes, flavor="iso", byte_order=1), pa.large_binary())


def lines_to_column(at: np.ndarray, sizes: Ints) -> pa.Array:
    """From the points of one line after another. Millions need no shape each on the way."""
    header = np.zeros(len(sizes), [("little_endian", "u1"), ("kind", "<u4"), ("size", "<u4")])
    header["little_endian"], header["kind"], header["size"] = 1, 2, sizes
    lengths = np.column_stack([np.full(len(sizes), header.itemsize), 16 * sizes])
    is_header = np.repeat(np.tile([True, False], len(sizes)), lengths.ravel())
    data = np.empty(len(is_header), np.uint8)
    data[is_header], data[~is_header] = header.view(np.uint8), at.astype("<c16").view(np.uint8)
    buffers = [None, pa.py_buffer(np.append(0, np.cumsum(lengths.sum(axis=1)))), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_binary(), len(sizes), buffers)


def to_shapes(geometry: pa.Array) -> np.ndarray:
    import shapely

    return np.asarray(shapely.from_wkb(geometry.to_numpy(zero_copy_only=False)))


def is_line(shapes: np.ndarray) -> Flags:
    import shapely

    return np.asarray(shapely.get_dimensions(shapes) == 1)


def is_polygon(shapes: np.ndarray) -> Flags:
    import shapely

    return np.asarray(shapely.get_dimensions(shapes) == 2)


def has_polygon(sheet: Sheet) -> Flags:
    if sheet.geometry is None:
        return np.zeros(len(sheet), np.bool_)
    return is_polygon(to_shapes(sheet.geometry))


def points(shapes: np.ndarray) -> np.ndarray:
    """Each point, or a point inside each polygon, as x + iy. NaN for a line."""
    import shapely

    places = shapes.copy()
    places[is_line(shapes)] = None
    return _as_complex(shapely.point_on_surface(places))


def merged(shapes: np.ndarray, may_turn: Flags | bool = True) -> np.ndarray:
    """With the parts of each line joined where one starts as another ends, at the same height.

    Where a line `may_turn`, parts that are drawn against each other are joined too.
    """
    import shapely

    shapes, is_level = shapes.copy(), np.ones(len(shapes), np.bool_)
    for row in np.flatnonzero(shapely.has_z(shapes) & (shapely.get_num_geometries(shapes) > 1)):
        parts = shapely.get_parts(shapes[row])
        ends = shapely.get_coordinates(shapely.get_point(parts, [[0], [-1]]), include_z=True)
        is_level[row] = len(np.unique(ends, axis=0)) == len(np.unique(ends[:, :2], axis=0))
    for directed, allowed in ((True, is_level), (False, is_level & may_turn)):
        several = allowed & (shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING)
        shapes[several] = shapely.line_merge(shapes[several], directed=directed)
    return shapes


def unbroken(shapes: np.ndarray) -> np.ndarray:
    """Each line as one part, with any gaps between its parts bridged."""
    import shapely

    shapes = merged(shapes)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING):
        points = shapely.get_coordinates(shapes[row], include_z=shapes[row].has_z)
        shapes[row] = shapely.LineString(points)
    return shapes


def end_points(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each line starts and ends, as x + iy. NaN if a row is no line."""
    import shapely

    lines = unbroken(shapes)
    return _as_complex(shapely.get_point(lines, 0)), _as_complex(shapely.get_point(lines, -1))


def _as_complex(shapes: np.ndarray) -> np.ndarray:
    import shapely

    return as_points(shapely.bounds(shapes))  # which, unlike `get_x`, takes an empty point
