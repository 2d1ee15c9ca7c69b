"""Spreadsheets: xlsx, and the xls and ods files that the same reader knows."""

import io
import re
import zipfile
import zlib

from python_calamine import CalamineError, CalamineWorkbook

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs import limits
from srd_batch.inputs.headers import HEADER_SEARCH_ROWS, find_header
from srd_batch.inputs.options import ReadOptions, how_to_set
from srd_batch.inputs.sheet import Sheet, cell_column
from srd_batch.wording import quoted


def read_workbook(data: bytes, origin: str, options: ReadOptions) -> Sheet:
    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), origin)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if options.sheet is not None:
            wanted = options.sheet.casefold()
            if not (names := [name for name in names if name.casefold() == wanted]):
                hint = suggestion(options.sheet, book.sheet_names)
                raise InputError(f"{origin}: no sheet {quoted(options.sheet)}. {hint}")
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"{origin}: this is not a workbook that can be opened ({error}). "
            "Save it again without a password, or unpack it if it is an archive."
        ) from None

    found = {
        name: find_header([[*map(str, row)] for row in grid[:HEADER_SEARCH_ROWS]], options.columns)
        for name, grid in grids.items()
        if grid
    }
    if not found:
        raise InputError(f"{origin}: the sheet is empty. It needs a header and one row per edge.")
    if len(trees := [quoted(name) for name, (score, _) in found.items() if score >= 3]) > 1:
        raise InputError(
            f"{origin}: the sheets {', '.join(trees)} each hold a tree. "
            f"Choose one with {how_to_set('sheet', 'NAME')}."
        )
    name = max(found, key=lambda name: found[name][0])
    grid, header = grids[name], found[name][1]
    body = grid[header + 1 :]
    return Sheet(
        origin if len(book.sheet_names) == 1 else f"{origin}, sheet {quoted(name)}",
        [str(cell) for cell in grid[header]],
        [cell_column([row[i] for row in body]) for i in range(len(grid[header]))],
        lambda row: f"row {header + row + 2}",
    )


def _check_size(archive: zipfile.ZipFile, origin: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell far out could exhaust the memory."""
    if sum(item.file_size for item in archive.infolist()) > limits.TREE_FILE_BYTES:
        raise InputError(f"{origin}: too large once unpacked. Use CSV or Parquet.")
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        with archive.open(name) as sheet:
            corner = re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', sheet.read(4096))
        if corner:
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(corner[1])))
            if columns * int(corner[2]) > limits.SHEET_CELLS:
                raise InputError(
                    f"{origin}: a sheet reaches to cell {(corner[1] + corner[2]).decode()}, past "
                    f"the limit of {limits.SHEET_CELLS:,} cells. Delete stray cells, or use CSV."
                )
