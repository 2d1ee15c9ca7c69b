"""JSON and JSON Lines: a list of edges, or the usual exports of pandas and NetworkX."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.headers import header_score
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet, cell_column
from srd_batch.wording import quoted

_GAP = re.compile(r"\s*")


def read_json(text: str, origin: str, options: ReadOptions) -> Sheet:
    documents, lines = _documents(text, origin)
    single = documents[0]
    nested = isinstance(single, list) or any(isinstance(v, list | dict) for v in single.values())
    if len(documents) > 1 or not nested:
        return record_sheet(documents, origin, lambda row: f"line {lines[row]}")
    return record_sheet(_edges_in(single, origin, options), origin, lambda row: f"edge {row + 1}")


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
        raise InputError(f"{origin}: there are no edges.")
    return Sheet(origin, list(columns), [cell_column(cells) for cells in columns.values()], place)


def _documents(text: str, origin: str) -> tuple[list[Any], list[int]]:
    """Each JSON value in the text, and the line on which it starts."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key in keys if keys.count(key) > 1)
            raise ValueError(f"the key {quoted(twice)} is given twice in {quoted(record)}")
        return record

    decoder = json.JSONDecoder(object_pairs_hook=unique)
    documents, lines, line, counted, end = [], [], 1, 0, 0
    while (gap := _GAP.match(text, end)) and (start := gap.end()) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{origin}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}."
            ) from None
        except RecursionError:
            raise InputError(f"{origin}: nested too deeply. List the edges flat.") from None
        except ValueError as error:
            raise InputError(f"{origin}: {error}.") from None
        documents.append(document)
        lines.append(line)
    return documents, lines


def _edges_in(document: Any, origin: str, options: ReadOptions) -> list[Any]:
    if isinstance(document, dict):
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            document = [document["columns"], *document["data"]]
        elif header_score(list(document), options.columns) >= 3:
            return _from_columns(document, origin)
        else:
            return _listed_edges(document, origin)
    if not (document and all(isinstance(row, list) for row in document)):
        return list(document)
    header, *rows = document
    for number, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise InputError(f"{origin}, edge {number}: {len(row)} values for {len(header)} names.")
    return [dict(zip(map(str, header), row, strict=True)) for row in rows]


def _from_columns(columns: dict[str, Any], origin: str) -> list[Any]:
    cells = {k: dict(enumerate(v)) if isinstance(v, list) else v for k, v in columns.items()}
    first = next(iter(cells.values()))
    if not all(isinstance(v, dict) and v.keys() == first.keys() for v in cells.values()):
        raise InputError(f"{origin}: the columns differ in length. Give each one value per edge.")
    return [{name: values[row] for name, values in cells.items()} for row in first]


def _listed_edges(document: dict[str, Any], origin: str) -> list[Any]:
    lists = {key.casefold(): value for key, value in document.items() if isinstance(value, list)}
    keys = [key for key in lists if key in ("edges", "links", "data")] or list(lists)
    if len(keys) != 1:
        raise InputError(f'{origin}: expected a list of edges, alone or under the key "edges".')
    nodes = [node for node in lists.get("nodes", []) if isinstance(node, dict)]
    if keys != ["nodes"] and any("demand" in node for node in nodes):
        raise InputError(f"{origin}: demand is read from edges. Move it to each leaf's edge.")
    return lists[keys[0]]
