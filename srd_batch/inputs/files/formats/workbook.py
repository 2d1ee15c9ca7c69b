"""Spreadsheets: xlsx, and the xls and ods files that the same reader knows."""

import io
import zipfile
import zlib
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import HEADER_SEARCH_ROWS, find_header
from srd_batch.inputs.cells.sheet import Sheet, cell_column, cell_text
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.files.formats.foreign import foreign_error
from srd_batch.inputs.files.formats.layer_choice import part_called
from srd_batch.inputs.files.formats.xlsx_cells import check_reach, error_cells, sheet_files
from srd_batch.wording import notes, quoted

Grid = list[list[Any]]
Merged = list[tuple[tuple[int, int], tuple[int, int]]]
"""The row and column of the first and the last cell of each range."""

_NO_LINKS = ("nodes", "trips", "events")
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, KeyError, ParseError, DefusedXmlException)


def read_workbook(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    try:
        grids, merged, count = _read_grids(data, origin, options.sheet)
    except (*_DAMAGE, NotImplementedError, RuntimeError, EOFError) as error:
        raise InputError(
            f"{origin}: this is not a workbook that can be opened ({error}). Save it again "
            f"without a password and with at most {limits.SHEET_CELLS:,} cells, or unpack it if it "
            "is an archive."
        ) from None

    found = {
        name: find_header([[*map(str, row)] for row in grid[:HEADER_SEARCH_ROWS]], options.columns)
        for name, grid in grids.items()
        if grid
    }
    if not found:
        raise InputError(f"{origin}: the sheet is empty. {options.rows_needed}")
    if options.holds != "links" and (named := [x for x in found if x.lower() == options.holds]):
        found = {named[0]: found[named[0]]}
    elif options.holds != "nodes":
        found = {x: header for x, header in found.items() if x.lower() not in _NO_LINKS} or found
    if options.holds in ("trips", "events") and len(found) > 1:
        raise InputError(
            f"{origin}: it has the sheets {', '.join(map(quoted, found))}. Choose that of the "
            f"{options.holds} with {quoted(f'{origin}#NAME')}."
        )
    if len(trees := [quoted(name) for name, (score, _) in found.items() if score >= 3]) > 1:
        raise InputError(
            f"{origin}: the sheets {', '.join(trees)} each hold a network. "
            f"Choose one with {how_to_set('sheet', 'NAME')}."
        )
    name = max(found, key=lambda name: found[name][0])
    grid, header = grids[name], found[name][1]
    if count_merged := _spread(grid, merged[name], header):
        notes.warning(
            f"{origin}: a merged cell holds for each that it covers ({count_merged:,} such)."
        )
    body = grid[header + 1 :]
    return Sheet(
        origin if count == 1 else f"{origin}, sheet {quoted(name)}",
        [*map(cell_text, grid[header])],
        [cell_column([row[i] for row in body]) for i in range(len(grid[header]))],
        lambda row: f"row {header + row + 2}",
    )


def _spread(grid: Grid, merged: Merged, header: int) -> int:
    """Copy each merged cell below the header to all that it covers. Returns how many there are."""
    below = [x for x in merged if header < x[0][0] < len(grid) and x[0][1] < len(grid[0])]
    for (top, left), (bottom, right) in below:
        for row in grid[top : bottom + 1]:
            row[left : right + 1] = [grid[top][left]] * len(row[left : right + 1])
    return len(below)


def _read_grids(
    data: bytes, origin: str, wanted: str | None
) -> tuple[dict[str, Grid], dict[str, Merged], int]:
    """The cells of the `wanted` sheet or else the visible ones, which are merged, and how many
    sheets there are."""
    files: dict[str, str] = {}
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_unpacked_size(sum(item.file_size for item in archive.infolist()), origin)
        files = sheet_files(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if {"bus", "line", "ext_grid"} <= {*book.sheet_names} and wanted is None:
        raise foreign_error("pandapower", origin)
    names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        names = [part_called(wanted, book.sheet_names, "sheet", origin)]
    grids: dict[str, Grid] = {}
    merged: dict[str, Merged] = {}
    for name in names:
        xml = archive.read(files[name]) if name in files else b""
        check_reach(xml, origin)
        grid, merged[name] = _cells(book, name, origin)
        grids[name] = grid
        for row, column, cell in error_cells(xml, origin):
            grid += [[""] * len(grid[0]) if grid else [] for _ in range(len(grid), row + 1)]
            for cells in grid if column >= len(grid[0]) else ():
                cells += [""] * (column + 1 - len(cells))
            grid[row][column] = cell
    if not files and any("" in row for grid in grids.values() for row in grid):
        notes.warning(f"{origin}: in this format a failed formula reads as empty. Prefer xlsx.")
    return grids, merged, len(book.sheet_names)


def _cells(book: CalamineWorkbook, name: str, origin: str) -> tuple[Grid, Merged]:
    try:
        sheet = book.get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
    except BaseException as error:
        # The reader's panics are no `Exception`, and their class cannot be imported.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{origin}, sheet {quoted(name)}: a cell that is formatted as a date or a duration is "
            "too large to be one. Format the column as numbers."
        ) from None
