"""Overture's segments keep their one-way streets, bridges and names inside nested columns."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_FOR_CARS = {"vehicle", "motor_vehicle", "car"}


def with_plain_columns(table: pa.Table) -> pa.Table:
    """With `oneway`, `bridge` and `name` added, if it is a table of segments that lacks them."""
    kinds = {field.name: field.type for field in table.schema}
    if not pa.types.is_nested(kinds.get("access_restrictions", pa.null())) or "oneway" in kinds:
        return table
    directions = map(_direction, table["access_restrictions"].to_pylist())
    table = table.append_column("oneway", pa.array(directions, pa.string()))
    if pa.types.is_nested(kinds.get("road_flags", pa.null())) and "bridge" not in kinds:
        flags = map(str, table["road_flags"].to_pylist())
        table = table.append_column("bridge", pa.array("yes" * ("is_bridge" in x) for x in flags))
    names = kinds.get("names", pa.null())
    if "name" not in kinds and pa.types.is_struct(names) and names.get_field_index("primary") >= 0:
        table = table.add_column(0, "name", pc.struct_field(table["names"], "primary"))
    return table


def _direction(rules: Any) -> str:
    """By the rules that deny cars a heading always, and along the whole segment."""
    denied = set()
    for rule in rules if isinstance(rules, list) else ():
        if isinstance(rule, dict) and isinstance(when := rule.get("when"), dict):
            conditions = {key for key, value in when.items() if value} - {"heading", "mode"}
            is_for_cars = not when.get("mode") or _FOR_CARS & {*when["mode"]}
            is_whole = not conditions and not rule.get("between")
            if rule.get("access_type") == "denied" and is_for_cars and is_whole:
                denied.add(when.get("heading"))
    forward, backward = "forward" not in denied, "backward" not in denied
    return "no" if forward == backward else "yes" if forward else "-1"
