"""Sheets from one dictionary per edge or per node."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.cells.sheet import Sheet, cell_column
from srd_batch.wording import quoted


def record_sheet(records: Sequence[Any], origin: str, place: Callable[[int], str]) -> Sheet:
    """A sheet from one dictionary per edge. Keys that differ only in case are one column."""
    columns: dict[str, list[Any]] = {}
    headers: dict[str, str] = {}
    for row, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise InputError(f'{origin}, {place(row)}: expected {{"parent": …, "child": …, …}}.')
        for key, value in record.items():
            header = headers.setdefault(str(key).strip().casefold(), str(key))
            if header not in columns:
                columns[header] = [None] * len(records)
            if columns[header][row] is not None:
                raise InputError(f"{origin}, {place(row)}: {quoted(key)} is given twice. Keep one.")
            columns[header][row] = value
    if not columns:
        raise InputError(f"{origin}: it has no rows.")
    return Sheet(origin, list(columns), [cell_column(cells) for cells in columns.values()], place)


def link_sheet(
    links: Sequence[tuple[Any, Any, Mapping[Any, Any]]], origin: str, place: Callable[[int], str]
) -> Sheet:
    """For formats that give each link's ends apart from its attributes."""
    records = [
        {**_apart_from(attributes, "parent", "child"), "parent": tail, "child": head}
        for tail, head, attributes in links
    ]
    sheet = record_sheet(records, origin, place)
    return replace(sheet, default_columns={"parent": "parent", "child": "child"})


def node_sheet(nodes: Iterable[tuple[Any, Mapping[Any, Any]]], origin: str) -> Sheet | None:
    """Each node's name, its plain attributes, and its position. None if there are only names."""
    records = []
    for name, attributes in nodes:
        record: dict[str, Any] = {}
        for key, value in _apart_from(attributes, "node").items():
            if str(key).lower() in ("pos", "coordinates", "coords") and _is_pair(value):
                record |= {"x": value[0], "y": value[1]}
            elif isinstance(value, str | Real) or hasattr(value, "wkt"):
                record[str(key).strip().lower()] = value
        records.append({"node": name, **record})
    if all(len(record) == 1 for record in records):
        return None
    return record_sheet(records, origin, lambda row: f"node {quoted(records[row]['node'])}")


def _apart_from(attributes: Mapping[Any, Any], *keys: str) -> dict[Any, Any]:
    return {key: value for key, value in attributes.items() if str(key).strip().lower() not in keys}


def _is_pair(value: Any) -> bool:
    sequence = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    return sequence and len(value) in (2, 3) and all(isinstance(part, Real) for part in value)
