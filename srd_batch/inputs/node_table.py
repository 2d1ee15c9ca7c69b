"""A table of nodes: their demand, their cost and where they lie."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.cells import is_blank, single_names
from srd_batch.inputs.coordinates import known_system
from srd_batch.inputs.edge_list import carried_labels
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.headers import NODE_SPELLINGS, how_to_map, mapped_roles, plain
from srd_batch.inputs.numbers import parse_numbers
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import notes, quoted, some_of
from srd_workers.core.arrays import Floats


@dataclass(frozen=True)
class NodeTable:
    faults: Faults
    """Names the file and its rows."""
    name: pa.Array | None
    """None if the rows are only points."""
    numbers: dict[str, Floats]
    """Any of demand, node_c, x and y. NaN where a cell is empty."""
    labels: dict[str, pa.Array]
    crs: str | None
    roles: dict[str, str] = field(default_factory=dict)


def to_node_table(sheet: Sheet, options: ReadOptions, inside: bool) -> NodeTable:
    """`inside`: the table came in the links' file, so what is unusable in it is only left out."""
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no nodes. Add one row per node.")
    roles = _roles(sheet, options, inside)
    faults = Faults(sheet.origin, sheet.place)
    numbers: dict[str, Floats] = {}
    for group in (("demand",), ("node_c",), ("x", "y")):
        lenient = inside and group != ("demand",)
        found = Faults(sheet.origin, sheet.place) if lenient else faults
        parsed = _numbers(sheet, {r: roles[r] for r in group if r in roles}, options, found)
        if lenient and found.count:
            notes.warning(
                f"{sheet.origin}: the nodes' {group[0]} is not used:{found.lines[0][1:]}."
            )
        else:
            numbers |= parsed
    crs = known_system(sheet.crs)
    if ("x" in numbers) != ("y" in numbers):
        numbers = {role: values for role, values in numbers.items() if role not in "xy"}
    if sheet.geometry is not None:
        from srd_batch.inputs.geometry import points, to_shapes

        at = points(to_shapes(sheet.geometry))
        numbers["x"], numbers["y"] = at.real, at.imag
    elif "x" in numbers and plain(sheet.headers[roles["y"]]).startswith("lat"):
        crs = "EPSG:4326"
    if "node" not in roles and "x" not in numbers:
        raise InputError(
            f"{sheet.origin}: no column names the nodes. The header has "
            f"{some_of([*map(quoted, sheet.headers)], 12)}. Call one 'node', or give "
            f"{how_to_map('node')}."
        )
    name = None
    if "node" in roles:
        name = single_names(sheet.columns[roles["node"]], "node", faults)
        wanted = is_blank(name) & (numbers.get("demand", np.zeros(len(name))) > 0)
        faults.add(np.flatnonzero(wanted), lambda _: "the node is missing", "Name it.")
    faults.check()
    words = {role: f"column '{sheet.headers[i]}'" for role, i in roles.items()}
    return NodeTable(faults, name, numbers, carried_labels(sheet, set(roles.values())), crs, words)


def _roles(sheet: Sheet, options: ReadOptions, inside: bool) -> dict[str, int]:
    names = [plain(re.sub(r"\s*[(\[].*", "", header)) for header in sheet.headers]
    mapped = {**sheet.default_columns, **options.columns}
    roles = mapped_roles(sheet.headers, mapped, NODE_SPELLINGS, sheet.origin)
    for role, spellings in NODE_SPELLINGS.items():
        free = [names.index(s) for s in spellings if s in names]
        if role not in mapped and (free := [i for i in free if i not in roles.values()]):
            roles[role] = free[0]
    if "demand" not in {*roles, *mapped} and not inside:
        for header in (h for h in sheet.headers if re.search("demands?$|population", plain(h))):
            notes.warning(
                f"{sheet.origin}: {quoted(header)} is only a label. To weight destinations by it, "
                f"give {how_to_map('demand', header)}."
            )
    return roles


def _numbers(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, faults: Faults
) -> dict[str, Floats]:
    columns = {role: sheet.columns[position] for role, position in roles.items()}
    parsed = parse_numbers(columns, options.decimal, sheet.lone_point_is_decimal, faults)
    for role, (values, _) in parsed.items():
        wrong = {"demand": values < 0, "node_c": values <= 0}.get(role, False) | (
            abs(values) > 1e75
        )
        faults.add(
            np.flatnonzero(wrong),
            lambda row: f"{role} = {values[row]:.15g} is out of range",  # noqa: B023
            "A demand is 0 or more, a cost is more than 0, and no number exceeds 1e75.",
        )
    return {role: numbers.values for role, numbers in parsed.items()}
