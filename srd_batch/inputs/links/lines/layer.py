"""What a layer of lines may lack, and its geometry can supply: nodes and lengths."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.arguments.column_names import means_no_column, plain, role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells import coordinates
from srd_batch.inputs.cells.geometry import is_line, to_shapes
from srd_batch.inputs.cells.headers import END_COLUMNS, is_node_id, names_ends
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.lines.polylines import Polylines
from srd_batch.wording import notes
from srd_workers.core.arrays import Flags

IGNORING_ENDS = "--column parent=none --column child=none"


def lacks_nodes(sheet: Sheet, options: ReadOptions) -> bool:
    mapped = {**sheet.default_columns, **options.columns}
    named = [mapped[role] for role in ("parent", "child") if role in mapped]
    if named:
        return sheet.geometry is not None and all(map(means_no_column, named))
    return sheet.geometry is not None and not (names_ends(sheet.headers) or _has_parents(sheet))


def _has_parents(sheet: Sheet) -> bool:
    """Whether a column names other rows by their ids, as in a table of a river's reaches."""
    columns = list(zip(sheet.headers, sheet.columns, strict=True))
    return any(
        pc.any(pc.is_in(as_text(parents), as_text(ids))).as_py()
        for ids in (column for header, column in columns if is_node_id(header))
        for parents in (column for header, column in columns if role_of(header) == "parent")
    )


def with_own_ends(sheet: Sheet, kept: Flags) -> Sheet:
    """Two more columns, which give each line two nodes of its own until the junctions are found."""
    faults = Faults(sheet.origin, sheet.place)
    faults.add(
        np.flatnonzero(~is_line(to_shapes(sheet.geometry)) & kept),
        lambda _: "the geometry is no line",
        "No columns name the nodes, so each row needs a line. Leave out the others with --where, "
        "such as --where 'length>0'.",
    )
    faults.check()
    start = 2 * np.arange(len(sheet))
    return replace(
        sheet,
        headers=[*sheet.headers, *END_COLUMNS.values()],
        columns=[*sheet.columns, pa.array(start), pa.array(start + 1)],
        named_by_place=True,
    )


def with_system_and_length(sheet: Sheet, options: ReadOptions) -> Sheet:
    """With the `crs` of its geometry settled, and a column `length` if one is asked for."""
    if sheet.geometry is None or (sheet.end_places is not None and options.crs is None):
        return sheet
    import shapely

    shapes = to_shapes(sheet.geometry)
    if not len(at := coordinates.as_points(shapely.get_coordinates(shapes))):
        return sheet
    sheet = replace(sheet, crs=coordinates.settle_crs(sheet.crs, options.crs, at, sheet.origin))
    rules = *options.fill.values(), *options.price_rules.values()
    used = [*options.columns.values(), *(name for rule in rules for name in rule.columns)]
    used += [condition.column for condition in (*options.where, *options.raisable)]
    if "length" not in {*map(plain, used)} - {*map(plain, sheet.headers)}:
        return sheet
    shapes[shapely.get_dimensions(shapes) == 2] = None
    lines = Polylines.of(shapes, sheet.crs)
    length = np.bincount(lines.link[lines.line], lines.steps, len(shapes))
    unit = "metres on the ground" if sheet.crs else "the coordinates' unit"
    notes.warning(f"{sheet.origin}: 'length' is measured along the lines, in {unit}.")
    column = pa.array(length, pa.float64(), mask=shapely.is_missing(shapes))
    return replace(sheet.with_column("length", column), length_unit="metres" * bool(sheet.crs))
