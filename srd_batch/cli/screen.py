"""Text that has to fit one screen. On a terminal, long lines are broken between words."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from srd_batch.cli.terminal import say, table_lines
from srd_batch.wording import printable, shortened

if TYPE_CHECKING:
    from srd_batch.text.blocks import Block

ROWS = 40
_USUAL_WIDTH, _READABLE_WIDTH = 80, 100


class Sentence(str):
    """A line that may be broken. Any other line belongs to a table."""

    __slots__ = ()


def block_lines(
    blocks: Iterable["Block"], most_rows: int | None = None, longest: int = 200
) -> Iterator[str]:
    """Indented, with each table cut to so many rows, and each cell to so many characters."""
    for block in blocks:
        if isinstance(block, str):
            yield from [Sentence(f"  {block}")] * bool(block)
        elif rows := block.rows(most_rows):
            short = [{key: shortened(cell, longest) for key, cell in row.items()} for row in rows]
            yield from (f"  {line}" for line in table_lines(short))


def fits(lines: Iterable[str]) -> bool:
    """What goes to a pipe is not broken, but is counted as on the usual terminal."""
    from rich.cells import cell_len

    width = _width()
    return sum(max(1, -(-cell_len(row) // width)) for row in _broken(lines, width)) <= ROWS


def print_lines(lines: Iterable[str]) -> None:
    for row in _broken(lines, _width()) if sys.stdout.isatty() else map(printable, lines):
        say(row)


def _width() -> int:
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else _USUAL_WIDTH
    return max(columns, _USUAL_WIDTH // 2)


def _broken(lines: Iterable[str], width: int) -> list[str]:
    rows = []
    for line in lines:
        text = printable(line)
        if not isinstance(line, Sentence):
            rows.append(text)
            continue
        indent = " " * (len(text) - len(text.lstrip(" •")))
        most = min(width, _READABLE_WIDTH)
        rows += textwrap.wrap(text, most, subsequent_indent=indent, break_on_hyphens=False)
    return rows
