"""What the workbook reader does not tell of an xlsx file: its reach, and its errors."""

import re
from collections.abc import Iterator
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells.sheet import ErrorCell

_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!\s*</)')
_ERROR = re.compile(rb'(?s)<(?:\w+:)?c(\s[^>]*?\bt="e"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>')


def sheet_files(archive: ZipFile) -> dict[str, str]:
    """Each sheet's name, and its file in the archive. Nothing if this is not xlsx."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): f"xl/{paths[value].lstrip('/').removeprefix('xl/')}"
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def check_reach(xml: bytes, origin: str) -> None:
    """A sheet is read as a full rectangle, so one stray value far out could exhaust the memory.

    A cell that has only a colour does not count.
    """
    last_column, last_row, filled = b"A", 1, 0
    for cell in _FILLED.finditer(xml):
        last_row, filled = max(last_row, int(cell[2])), filled + 1
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    cells = _column_number(last_column) * last_row
    if cells > (limit := limits.SPARSE_SHEET_CELLS if cells > 100 * filled else limits.SHEET_CELLS):
        raise InputError(
            f"{origin}: a sheet reaches to cell {last_column.decode()}{last_row}, past the "
            f"limit of {limit:,} cells. Delete stray cells, or use CSV."
        )


def error_cells(xml: bytes, origin: str) -> Iterator[tuple[int, int, ErrorCell]]:
    """The row, the column and the text of each failed formula. The reader leaves those empty."""
    for attributes, content in _ERROR.findall(xml) if b't="e"' in xml else ():
        shown = re.search(rb"v>(#[^<]{1,20})<", content)
        text = shown[1].decode(errors="replace") if shown else "#N/A"
        if not (at := re.search(rb'\br="([A-Z]+)(\d+)"', attributes)):
            raise InputError(f"{origin}: a cell shows {text}. Mend its formula.")
        name = (at[1] + at[2]).decode()
        yield int(at[2]) - 1, _column_number(at[1]) - 1, ErrorCell(f"{text} in {name}")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
