"""JSON and JSON Lines: tell which of the usual shapes a document has, and read plain tables."""

import json
import re
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.headers import header_score
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.files.formats import json_graphs
from srd_batch.inputs.files.formats.geojson import read_features
from srd_batch.inputs.files.formats.records import record_sheet
from srd_batch.wording import quoted

_GAP = re.compile(r"[\s\x1e]*")


def read_json(text: str, origin: str, options: ReadOptions) -> Sheet:
    documents, lines = _documents(text, origin)
    first = documents[0]
    if isinstance(first, dict) and first.get("type") in ("FeatureCollection", "Feature"):
        return read_features(documents, origin, options)
    whole = isinstance(first, list) or any(isinstance(v, list | dict) for v in first.values())
    if len(documents) == 1 and whole:
        return _read_document(first, origin, options)
    nested = json_graphs.read_nested(documents, origin)
    if nested is not None:
        return nested
    return record_sheet(documents, origin, lambda row: f"line {lines[row]}")


def _read_document(document: Any, origin: str, options: ReadOptions) -> Sheet:
    tops = document if isinstance(document, list) else [document]
    if (nested := json_graphs.read_nested(tops, origin)) is not None:
        return nested
    if isinstance(document, dict):
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            document = [document["columns"], *document["data"]]
        elif header_score(list(document), options.columns) >= 3 - (options.holds != "links"):
            document = _from_columns(document, origin)
        else:
            return json_graphs.read_graph(document, origin, options)
    return json_graphs.listed_sheet(document, origin)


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


def _from_columns(columns: dict[str, Any], origin: str) -> list[Any]:
    cells = {k: dict(enumerate(v)) if isinstance(v, list) else v for k, v in columns.items()}
    first = next(iter(cells.values()))
    if not all(isinstance(v, dict) and v.keys() == first.keys() for v in cells.values()):
        raise InputError(f"{origin}: the columns differ in length. Give each one value per edge.")
    return [{name: values[row] for name, values in cells.items()} for row in first]
