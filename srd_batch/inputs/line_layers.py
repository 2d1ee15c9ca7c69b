"""What a layer of lines may lack, and its geometry can supply: nodes and lengths."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs import coordinates
from srd_batch.inputs.cells import as_text
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.geometry import end_points, to_shapes
from srd_batch.inputs.headers import is_node_id, names_ends, plain, role_of
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import notes
from srd_workers.core.arrays import Flags

END_COLUMNS = {"parent": "start of the line", "child": "end of the line"}


def lacks_nodes(sheet: Sheet, options: ReadOptions) -> bool:
    mapped = {**sheet.default_columns, **options.columns}
    named = [mapped[role] for role in ("parent", "child") if role in mapped]
    if named:
        return sheet.geometry is not None and all(name.lower() in ("", "none") for name in named)
    return sheet.geometry is not None and not (names_ends(sheet.headers) or _has_parents(sheet))


def _has_parents(sheet: Sheet) -> bool:
    """Whether a column names other rows by their ids, as in a table of a river's reaches."""
    columns = list(zip(sheet.headers, sheet.columns, strict=True))
    return any(
        pc.any(pc.is_in(as_text(parents), as_text(ids))).as_py()
        for ids in (column for header, column in columns if is_node_id(header))
        for parents in (column for header, column in columns if role_of(header) == "parent")
    )


def with_end_nodes(sheet: Sheet, kept: Flags) -> Sheet:
    """Two more columns, which call each line's ends by their coordinates."""
    start, end = end_points(to_shapes(sheet.geometry))
    faults = Faults(sheet.origin, sheet.place)
    faults.add(
        np.flatnonzero(np.isnan(start) & kept),
        lambda _: "the geometry is not one unbroken line",
        "No columns name the nodes, so each row needs a line. Split multi-part lines.",
    )
    faults.check()
    ends = [pa.array(map(place_name, side.tolist()), pa.large_string()) for side in (start, end)]
    return replace(
        sheet,
        headers=[*sheet.headers, *END_COLUMNS.values()],
        columns=[*sheet.columns, *ends],
        named_by_place=True,
    )


def place_name(point: complex) -> str:
    return " ".join(repr(value + 0.0).removesuffix(".0") for value in (point.real, point.imag))


def with_length(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A `length` column, measured along the lines, if one is asked for and the file has none."""
    used = [*options.columns.values(), *(n for rule in options.fill.values() for n in rule.columns)]
    if sheet.geometry is None or "length" not in {*map(plain, used)} - {*map(plain, sheet.headers)}:
        return sheet
    import shapely

    shapes = to_shapes(sheet.geometry)
    shapes[shapely.get_dimensions(shapes) == 2] = None
    parts, row = shapely.get_parts(shapes, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    if not len(xy):
        return sheet
    point, inner = xy[:, 0] + 1j * xy[:, 1], np.flatnonzero(part[1:] == part[:-1])
    crs = coordinates.settle_crs(sheet.crs, options.crs, point, sheet.origin)
    steps = coordinates.distances(point[inner], point[inner + 1], crs)
    length = np.bincount(row[part[inner]], steps, len(shapes))
    unit = "metres on the ground" if crs else "the coordinates' unit"
    notes.warning(f"{sheet.origin}: 'length' is measured along the lines, in {unit}.")
    column = pa.array(length, mask=shapely.is_missing(shapes))
    return replace(
        sheet,
        headers=[*sheet.headers, "length"],
        columns=[*sheet.columns, column],
        crs=crs or "none",
    )
