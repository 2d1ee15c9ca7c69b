"""What GMNS lays down: NaN is an empty cell, capacity is per lane, and side files say more.

The specification is at github.com/zephyr-data-specs/GMNS.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from os import PathLike, fspath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.decimals import sum_of_products
from srd_batch.inputs.cells.headers import find_column, how_to_map
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, is_text, single_names
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.companions import companions
from srd_batch.inputs.files.formats import read_table
from srd_batch.inputs.files.paths import Location, split_layer
from srd_batch.inputs.filters.uses import listed_uses
from srd_batch.wording import counted, held_notes, notes

WHOLE_CAPACITY = "capacity of all lanes"
_HEADERS = ("dataset_name", "long_length", "crs", "speed", "geometry_id", "use_group", "uses")
"""By these, the header of a side file is found."""
_UNITS = {
    **dict.fromkeys(("mile", "miles", "mi"), "miles"),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), "km"),
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), "metres"),
}


def _has_links(sheet: Sheet) -> bool:
    return {"linkid", "tonodeid"} <= {*map(plain, sheet.headers)}


def without_nan(sheet: Sheet) -> Sheet:
    """For its links, or its nodes."""
    if not (_has_links(sheet) or {"nodeid", "xcoord"} <= {*map(plain, sheet.headers)}):
        return sheet
    columns = [pc.if_else(pc.equal(x, "NaN"), "", x) if is_text(x) else x for x in sheet.columns]
    return replace(sheet, columns=columns)


def with_side_files(sheet: Sheet, source: object, options: ReadOptions) -> Sheet:
    if not _has_links(sheet):
        return sheet
    sheet = without_nan(sheet)
    if not isinstance(source, str | PathLike):
        return sheet
    paths = companions(fspath(split_layer(source)[0]))
    adding: dict[str, Callable[[Sheet, Sheet], Sheet]] = {
        "config.csv": _with_config,
        "geometry.csv": _with_lines,
        "use_group.csv": _with_groups,
    }
    if not _is_same(paths.get("node.csv"), options.nodes):
        adding["node.csv"] = _with_nodes
    for name in (names := [name for name in adding if name in paths]):
        own = ReadOptions(
            holds="nodes", columns={x: x for x in _HEADERS}, usual_encoding=options.encoding
        )
        with held_notes(given=False):
            sheet = adding[name](sheet, without_nan(read_table(paths[name], own)))
    if names:
        notes.warning(f"{sheet.origin}: as GMNS has it, read with {', '.join(names)} beside it.")
    return sheet


def _is_same(path: Location | None, given: object) -> bool:
    is_file = path is not None and isinstance(given, str | PathLike)
    return is_file and os.path.realpath(str(path)) == os.path.realpath(str(given))


def _text(sheet: Sheet, header: str) -> pa.Array | None:
    names = [*map(plain, sheet.headers)]
    return as_text(sheet.columns[names.index(plain(header))]) if plain(header) in names else None


def _with_nodes(sheet: Sheet, nodes: Sheet) -> Sheet:
    return replace(sheet, nodes=nodes)


def _with_config(sheet: Sheet, config: Sheet) -> Sheet:
    crs, unit = (
        "" if (cells := _text(config, key)) is None or not len(cells) else cells[0].as_py()
        for key in ("crs", "long_length")
    )
    crs = f"EPSG:{crs}" if crs.isdigit() else crs
    return replace(sheet, crs=sheet.crs or crs or None, length_unit=_UNITS.get(unit.lower(), ""))


def _with_lines(sheet: Sheet, lines: Sheet) -> Sheet:
    wanted, known = (_text(x, "geometry_id") for x in (sheet, lines))
    if wanted is None or known is None or lines.geometry is None:
        return sheet
    wanted, known = (single_names(x, "geometry_id", Faults("", str)) for x in (wanted, known))
    found = lines.geometry.take(pc.index_in(wanted, known))
    geometry = found if sheet.geometry is None else pc.coalesce(sheet.geometry, found)
    return replace(sheet, geometry=geometry) if geometry.null_count < len(geometry) else sheet


def _with_groups(sheet: Sheet, groups: Sheet) -> Sheet:
    names, uses = _text(groups, "use_group"), _text(groups, "uses")
    if names is None or uses is None:
        return sheet
    pairs = zip(names.to_pylist(), uses.to_pylist(), strict=True)
    return replace(sheet, use_groups={name.casefold(): listed_uses(x) for name, x in pairs})


def with_whole_capacity(sheet: Sheet, options: ReadOptions) -> Sheet:
    """For a flow: with one more column, which is w unless the user names another."""
    has_both = {"capacity", "lanes"} <= {*map(plain, sheet.headers)}
    if options.has_lengths or "w" in options.columns or not (_has_links(sheet) and has_both):
        return sheet
    faults = Faults(sheet.origin, sheet.place)
    position = {x: find_column(x, sheet.headers, sheet.origin) for x in ("capacity", "lanes")}
    given = parse_numbers(
        {x: sheet.columns[i] for x, i in position.items()}, sheet.notation, faults
    )
    faults.check()
    notes.warning(
        f"{sheet.origin}: as GMNS has it, the capacity is per lane. If it is for all lanes, give "
        f"{how_to_map('w', 'capacity')}."
    )
    if closed := int(((given["lanes"].values == 0) & (given["capacity"].values > 0)).sum()):
        notes.warning(f"{sheet.origin}: nothing flows in {counted(closed, 'row')} with 0 lanes.")
    whole = sum_of_products([[(x.values, False) for x in given.values()]], len(sheet))
    sheet = sheet.with_column(WHOLE_CAPACITY, pa.array(whole, mask=np.isnan(whole)))
    return replace(sheet, capacity=WHOLE_CAPACITY)
