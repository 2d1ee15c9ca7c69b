"""The `vary` section: other values for keys of the sources or of `money`, each with each other."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.conditions import named_test
from srd_batch.inputs.arguments.source_options import KEYS, OPTIONS, TABLE_KEYS
from srd_batch.inputs.arguments.table_options import has_own_options
from srd_batch.study.locating import joined_to
from srd_batch.study.money import MoneyKeys, number_for
from srd_batch.study.validation import as_list, plain_key
from srd_batch.wording import exactly, quoted, some_of

Vary = dict[str, dict[str, Any]]
"""For each key, such as `fill.u`: its values, by what they are called."""
Point = Mapping[str, str]
"""What one value of each key is called."""

_SOURCE_KEYS = {plain_key(key): key for key in ("path", "generate", *KEYS) if key != "split"}
_MONEY = "money."
_MONEY_KEYS = {plain_key(key): _MONEY + key for key in MoneyKeys.model_fields if key != "unit"}
_NUMERIC = ("cutoff", "connectors", "snap", "attach_within", *_MONEY_KEYS.values())
_MAY_BE_LISTS = ("root", "destinations", "events")
_FILTERS = ("where", "raisable")
_NOTHING = "none"


def parse_vary(given: Any, base: Path) -> Vary:
    """Paths are joined to `base`, and are called as they were written."""
    if not isinstance(given, Mapping):
        raise InputError("give keys of a source and their values, as in {cutoff: [60, 120]}.")
    vary: Vary = {}
    for written, values in given.items():
        key = _source_key(str(written))
        if column_of(key).lower() in (column_of(other).lower() for other in vary):
            raise InputError(f"the key {quoted(key)} is given twice. Keep one.")
        if rivals := [x for x in vary if x.startswith(f"{key}.") or key.startswith(f"{x}.")]:
            raise InputError(f"{quoted(key)} and {quoted(rivals[0])} would both set it. Keep one.")
        vary[key] = {name: _located(key, x, base) for name, x in _named(key, values).items()}
    if (count := math.prod(map(len, vary.values()))) > limits.VARIANTS:
        raise InputError(f"that is {count:,} variants; the limit is {limits.VARIANTS:,}.")
    return vary


def _source_key(written: str) -> str:
    first, *inner = (step.strip() for step in written.split("."))
    if plain_key(first) == "money":
        if len(inner) != 1 or plain_key(inner[0]) not in _MONEY_KEYS:
            known = ", ".join(_MONEY_KEYS.values())
            raise InputError(f"{quoted(written)} is no number of `money`. Choose from: {known}.")
        return _MONEY_KEYS[plain_key(inner[0])]
    if plain_key(first) not in _SOURCE_KEYS:
        hint = suggestion(first, _SOURCE_KEYS.values())
        raise InputError(f"{quoted(first)} is no key of a source that can vary. {hint}")
    return ".".join([_SOURCE_KEYS[plain_key(first)], *inner])


def _named(key: str, given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        _check_names(key, given)
        if key not in _NUMERIC:
            return {str(name): value for name, value in given.items()} or _refuse_empty(key)
        given = list(given.values())
    named: dict[str, Any] = {}
    for value in as_list(given):
        if (name := name_of(key, value)) in named:
            raise InputError(f"{key} has the value {quoted(name)} twice. Keep one.")
        named[name] = value
    return named or _refuse_empty(key)


def _check_names(key: str, given: Mapping[Any, Any]) -> None:
    """Refuses a mapping whose keys may be more than names.

    A stored study has each key's values as such a mapping, so those that `name_of` gives must pass.
    """
    *outer, _ = key.split(".")
    if outer and outer[-1] in _FILTERS:
        for name, value in given.items():
            if named_test(name) and name != name_of(key, value):
                raise InputError(f"give {quoted(key)} a list, as in [null, {{{name}: …}}].")
    elif key not in _MAY_BE_LISTS:
        for name, value in given.items():
            if isinstance(value, list | tuple) and not str(name).startswith("["):
                raise InputError(
                    f"write {quoted(f'{key}.{name}')} as one key, with its list of values."
                )


def _refuse_empty(key: str) -> dict[str, Any]:
    raise InputError(f"give {quoted(key)} one value at least.")


def name_of(key: str, value: Any) -> str:
    """What a value is called, in its column and in a filter."""
    if value is None or (key in _NUMERIC and str(value).strip().lower() == _NOTHING):
        return _NOTHING
    if key.startswith(_MONEY):
        return exactly(number_for(key.removeprefix(_MONEY), value)).replace(",", "")
    if key in _NUMERIC and (parse := OPTIONS[key].parse):
        is_whole = isinstance(value, float) and value.is_integer()
        return exactly(parse(int(value) if is_whole else value, key)).replace(",", "")
    if isinstance(value, str | PathLike):
        return fspath(value).strip()
    return json.dumps(value, ensure_ascii=False, default=str).replace('"', "")


def _located(key: str, value: Any, base: Path) -> Any:
    if key in _NUMERIC and name_of(key, value) == _NOTHING:
        return None
    value = fspath(value) if isinstance(value, PathLike) else value
    return as_in_a_source(
        key, value, lambda keys: {k: joined_to(base, k, x) for k, x in keys.items()}
    )


def as_in_a_source(key: str, value: Any, change: Callable[[dict[str, Any]], Any]) -> Any:
    """A value, after a `change` to the keys of a source that has nothing else."""
    for step in reversed(steps := key.split(".")):
        value = {step: value}
    value = change(value)
    for step in steps:
        value = value[step] if step in value else value[step.lower()]
    return value


def points(vary: Vary) -> Iterator[Point]:
    """The first has the first value of each key. With no keys there is that one, which is empty."""
    return (dict(zip(vary, names, strict=True)) for names in product(*vary.values()))


def key_for(vary: Vary, written: str) -> str | None:
    """The key that a filter means, by itself or by its column."""
    return next((x for x in vary if column_of(x).lower() == column_of(written).lower()), None)


def value_called(vary: Vary, key: str, given: Any) -> str:
    if (name := name_of(key, given)) not in vary[key]:
        known = some_of([*map(quoted, vary[key])], 12)
        raise InputError(f"The study has no {key} of {quoted(name)}. It has {known}.")
    return name


def point_of(vary: Vary, given: Mapping[str, Any]) -> Point:
    """With these values, and the first of each other key."""
    point = dict(next(points(vary)))
    for written, value in given.items():
        if (key := key_for(vary, written)) is None:
            hint = suggestion(written, vary) if vary else "It has no `vary`."
            raise InputError(f"The study does not vary {quoted(written)}. {hint}")
        point[key] = value_called(vary, key, value)
    return point


def with_values(keys: Mapping[str, Any], vary: Vary, point: Point) -> dict[str, Any]:
    """The keys of a source, at one point."""
    changed = dict(keys)
    for key, name in of_sources(point).items():
        first, *inner = key.split(".")
        own = next((x for x in changed if plain_key(x) == plain_key(first)), first)
        is_path = isinstance(changed.get(own), str) and not has_own_options(changed[own])
        if inner and first in TABLE_KEYS and is_path:
            changed[own] = {"path": changed[own]}
        changed = _with_entry(changed, [own, *inner], vary[key][name])
    return changed


def of_sources(point: Point) -> Point:
    return {key: name for key, name in point.items() if not key.startswith(_MONEY)}


def money_at(vary: Vary, point: Point) -> dict[str, Any]:
    """The keys of `money` that vary."""
    own = (key for key in point if key.startswith(_MONEY))
    return {key.removeprefix(_MONEY): vary[key][point[key]] for key in own}


def _with_entry(keys: Any, steps: list[str], value: Any) -> dict[str, Any]:
    keys = dict(keys) if isinstance(keys, Mapping) else {}
    step = next((x for x in keys if str(x).lower() == steps[0].lower()), steps[0])
    keys[step] = _with_entry(keys.get(step), steps[1:], value) if steps[1:] else value
    return {key: x for key, x in keys.items() if key != step or x is not None}


def column_of(key: str) -> str:
    return re.sub(r"\W", "_", key)


def columns(vary: Vary) -> tuple[pa.Field, ...]:
    """A column's type goes by its key alone, so that a further value never changes it."""
    return tuple(
        pa.field(column_of(x), pa.float64() if x in _NUMERIC else pa.string()) for x in vary
    )


def cell_of(key: str, name: str) -> float | str | None:
    if key not in _NUMERIC:
        return name
    return None if name == _NOTHING else float(name)


def in_words(point: Point) -> str:
    return ", ".join(f"{key}={name}" for key, name in point.items())


def variant_id(network: str, point: Point) -> str:
    """What the planner and the store call it. Stored parts are known by these."""
    return f"{network} [{in_words(point)}]" if point else network
