"""What the public objects show in a notebook: a heading, a few sentences and perhaps a table."""

import html
import sys
import weakref
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from srd_batch.wording import number

if TYPE_CHECKING:
    import pyarrow as pa

_ROWS = 10
_summaries: dict[int, Callable[["pa.Table"], str]] = {}
"""For the tables that `with_summary` has been given and that are still alive, by their ids."""


def card(heading: str, sentences: Iterable[str] = (), table: "pa.Table | None" = None) -> str:
    """HTML. Names from users' files stay text."""
    parts = [f"<p><b>{html.escape(heading)}</b></p>"] * bool(heading)
    parts += [f"<p>{html.escape(sentence)}</p>" for sentence in sentences if sentence]
    if table is not None and len(table):
        head = "".join(f"<th>{html.escape(name)}</th>" for name in table.column_names)
        rows = ("".join(map(_cell, row.values())) for row in table[:_ROWS].to_pylist())
        parts.append(f"<table><tr>{head}</tr>{''.join(f'<tr>{x}</tr>' for x in rows)}</table>")
        parts += [f"<p>The first {_ROWS} of {len(table):,} rows.</p>"] * (len(table) > _ROWS)
    return f"<div>{''.join(parts)}</div>"


def _cell(value: Any) -> str:
    text = number(value) if value is None or isinstance(value, float) else str(value)
    return f"<td>{html.escape(text[:100])}</td>"


def with_summary(table: "pa.Table", sentence: Callable[[], str]) -> "pa.Table":
    """The same table. In a notebook, it alone shows its first rows under that sentence.

    An Arrow table cannot be given a method, so IPython is told how to show one. Any other table
    looks as it did, and a way to show them that the user has chosen is kept.
    """
    if shell := "IPython" in sys.modules and sys.modules["IPython"].get_ipython():
        formatter = shell.display_formatter.formatters["text/html"]
        if type(table) not in formatter:
            formatter.for_type(type(table), _summary_of)
        _summaries[id(table)] = lambda own: card("", [sentence()], own)
        weakref.finalize(table, _summaries.pop, id(table))
    return table


def _summary_of(table: "pa.Table") -> str | None:
    return _summaries[id(table)](table) if id(table) in _summaries else None
