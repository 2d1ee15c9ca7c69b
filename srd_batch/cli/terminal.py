"""Printing. Names from users' files stay text: no markup is read, and no control code passes."""

import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from srd_batch.wording import budget, limit_name, notes, number, printable, shortened

_MOST_NOTES = 20
_BUDGETS = ("K", "cost", "K_enter", "K_leave")


def lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def say(text: str = "") -> None:
    print(lines(text), flush=True)


def remark(text: str) -> None:
    sys.stderr.write(lines(text) + "\n")
    sys.stderr.flush()


def complain(text: str) -> None:
    remark(f"error: {text}")


def print_table(rows: Sequence[Mapping[str, Any]], total: int = 0, more: str = "") -> None:
    """If the rows are the first of `total`, say so."""
    for line in table_lines(rows) if rows else ["  (none)"]:
        say(line)
    if total > len(rows) > 0:
        say(f"  … and {total - len(rows):,} more. {more}".rstrip())


def table_lines(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Rows in aligned columns. Numbers, and text under a capital heading, go to the right."""
    from rich.cells import cell_len

    columns = []
    for name in rows[0]:
        cells = [printable(name), *(_cell(name, row) for row in rows)]
        width = max(map(cell_len, cells))
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        left = any(isinstance(row[name], str) for row in rows) and name[:1].islower()
        columns.append([c + gap if left else gap + c for c, gap in zip(cells, gaps, strict=True)])
    return [f"  {'  '.join(line)}".rstrip() for line in zip(*columns, strict=True)]


def _cell(name: str, row: Mapping[str, Any]) -> str:
    value = row[name]
    if isinstance(value, str):
        return printable(shortened(value, 200))
    if name in _BUDGETS and "norm" in row:
        return budget(value, row["norm"])
    if name == "N":
        return limit_name(value)
    return f"{value:,}" if isinstance(value, int) else number(value)


class _Notes(logging.Handler):
    """Prints each note once, though two sources may read the same file."""

    def __init__(self) -> None:
        super().__init__()
        self.seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self.seen and len(self.seen) < _MOST_NOTES:
            remark(f"note: {text}")
        self.seen.add(text)


@contextmanager
def show_notes() -> Iterator[None]:
    notes.addHandler(handler := _Notes())
    try:
        yield
    finally:
        notes.removeHandler(handler)
        if len(handler.seen) > _MOST_NOTES:
            remark(f"note: {len(handler.seen) - _MOST_NOTES:,} more notes are not shown.")
