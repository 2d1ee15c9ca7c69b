"""A table of trips, events or nodes with options of its own: `{path: od.csv, decimal: comma}`."""

import re
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, NamedTuple

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.conditions import Condition, parse_conditions
from srd_batch.inputs.arguments.source_options import OPTIONS, OWN_KEYS, TABLE_KEYS
from srd_batch.wording import quoted


class TableOptions(NamedTuple):
    where: tuple[Condition, ...] = ()
    columns: Mapping[str, Any] = {}
    fill: Mapping[str, str] = {}
    decimal: str | None = None
    encoding: str | None = None


def has_own_options(given: object) -> bool:
    """If not, a mapping is a table by its columns, or names for events."""
    if not isinstance(given, Mapping) or "path" not in (keys := _by_key(given)):
        return False
    is_file = isinstance(keys["path"], str | PathLike) or is_table(keys["path"])
    return is_file or bool(keys.keys() & OWN_KEYS)


def _by_key(given: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key).strip().lower(): value for key, value in given.items()}


def is_table(given: object) -> bool:
    """A table of Arrow, pandas or Polars, or a GeoSeries; but not a column of names."""
    return hasattr(given, "columns") or str(getattr(given, "dtype", "")) == "geometry"


def table_and_options(given: Any, table: str) -> tuple[object, TableOptions]:
    if not has_own_options(given):
        if isinstance(given, Mapping) and given and _by_key(given).keys() <= {*OWN_KEYS}:
            raise InputError(f"{table}: these are options for a table. Name its file in `path`.")
        return given, TableOptions()
    keys = {key: value for key, value in _by_key(given).items() if value is not None}
    for key in keys.keys() - {"path", *OWN_KEYS}:
        raise InputError(f"{table}: unknown key {quoted(key)}. {suggestion(key, OWN_KEYS)}")
    for key in ("columns", "fill"):
        if not isinstance(keys.get(key, {}), Mapping):
            raise InputError(f"{table}: {key}: give names and their values, as in {{NAME: VALUE}}.")
    mark, parse_mark = keys.get("decimal"), OPTIONS["decimal"].parse
    return keys.get("path"), TableOptions(
        where=parse_conditions(keys.get("where"), f"{table}: where"),
        columns=keys.get("columns", {}),
        fill=single_values(keys.get("fill", {})),
        decimal=parse_mark(mark, f"{table}: decimal") if parse_mark and mark else None,
        encoding=str(keys["encoding"]) if "encoding" in keys else None,
    )


def filled_column(role: str) -> str:
    """The header for what a `fill` gives a role to which the user has denied any column."""
    return f"{role} by fill"


def single_values(fill: Mapping[Any, Any]) -> dict[str, str]:
    for name, value in fill.items():
        if value is None or isinstance(value, Mapping | list) or not str(value).strip():
            raise InputError(f"fill: give {quoted(name)} one value for its empty cells.")
    return {str(name): str(value).strip() for name, value in fill.items()}


def means_all_trips(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == "all"


def means_each(events: object) -> bool:
    return isinstance(events, str) and events.strip().lower() == "each"


def with_paths(key: str, value: Any, change: Callable[[Any], Any]) -> Any:
    """The value of one of the `FILE_KEYS`, with each path in it changed.

    Of a root or a destination, `change` has to tell whether it is a path.
    """
    if isinstance(value, str | PathLike):
        is_word = (
            means_all_trips(value) if key == "trips" else key == "events" and means_each(value)
        )
        return value if is_word else change(value)
    if isinstance(value, list):
        return [with_paths(key, item, change) for item in value]
    if key in TABLE_KEYS and has_own_options(value):
        return {
            k: with_paths(key, x, change) if k == "path" else x for k, x in _by_key(value).items()
        }
    if key == "events" and isinstance(value, Mapping):
        return {name: _with_rasters(choices, change) for name, choices in value.items()}
    return value


def _with_rasters(choice: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(choice, list):
        return [_with_rasters(x, change) for x in choice]
    if not isinstance(choice, Mapping):
        return change(choice) if re.search(r"(?i)\.tiff?(#.+)?$", str(choice)) else choice
    is_raster = {k: str(k).lower() == "raster" for k in choice}
    return {k: with_paths("raster", x, change) if is_raster[k] else x for k, x in choice.items()}
