"""A table of nodes or places: their demand, their cost and where they lie."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.coordinates import DEGREES, as_points, known_system
from srd_batch.inputs.cells.geometry import is_polygon, points, to_shapes
from srd_batch.inputs.cells.headers import (
    NODE_SPELLINGS,
    how_to_map,
    roles_by_spelling,
    unclear_column,
)
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import single_names
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.edge_list import carried_labels
from srd_batch.inputs.links.roles import spare_numbers
from srd_batch.wording import notes, quoted, some_of
from srd_workers.core.arrays import Floats

_OWN_IDS = ("id", "osmid", "name")
_NO_DEMAND = (
    "(id|no|nr|code|key|ref|type|zone|taz|index|coord|year|level|layer|kv|streetcount|centroid)$|"
    "^[xyz]$|"
    "^(elev|height|alt|lon|lat|zip|postal|unnamed|shape)"
)
_LIKE_DEMAND = "^demand|demands?$"
_OF_PEOPLE = r"^(total|tot)?(population|pop|residents|inhabitants|people|households|customers)\d*$"


class Use(Enum):
    OWN = "It came in the links' file, so what is unusable in it is only left out."
    NODES = "The user's `nodes`."
    ROOTS = "Each row is a root."
    DESTINATIONS = "Each row is a destination."
    ZONES = "The points that a table of trips has in place of names."

    @property
    def word(self) -> str:
        return self.name.lower().removesuffix("s")


@dataclass(frozen=True)
class NodeTable:
    use: Use
    faults: Faults
    """Names the file and its rows."""
    name: pa.Array | None
    """None if the rows are only points."""
    at: np.ndarray | None
    """Where each row lies, as x + iy, or NaN."""
    crs: str | None = None
    numbers: dict[str, Floats] = field(default_factory=dict)
    """Any of demand, supply and node_c. NaN where a cell is empty."""
    labels: dict[str, pa.Array] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    """Role → its column."""
    may_be_own_ids: bool = False
    """Whether `name` is from a column such as `id`, which need not name the network's nodes."""
    is_typed: bool = False
    """Whether it is a single point that the user has written in place of a name."""
    given_as: str | None = None
    """What stands for it among the user's roots or destinations."""
    areas: np.ndarray | None = None
    """If some rows are polygons: those, in the table's own system, and None for the others."""

    def __len__(self) -> int:
        return len(self.at) if self.at is not None else len(self.name or ())

    @property
    def origin(self) -> str:
        return self.faults.origin

    @property
    def demand(self) -> Floats:
        """What each row would count for. A destination counts as 1 unless more is stated."""
        stated = self.numbers.get("demand", np.full(len(self), np.nan))
        return np.nan_to_num(stated, nan=self.use is Use.DESTINATIONS)


def to_node_table(sheet: Sheet, options: ReadOptions, use: Use, seeks_demand: bool) -> NodeTable:
    """If it `seeks_demand`, a column such as `population` is that."""
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no nodes. Add one row per node.")
    roles = _roles(sheet, options, use, seeks_demand)
    faults = Faults(sheet.origin, sheet.place)
    numbers: dict[str, Floats] = {}
    for group in (("demand",), ("supply",), ("node_c",), ("x", "y") * (sheet.geometry is None)):
        lenient = use is Use.OWN and group != ("demand",)
        found = Faults(sheet.origin, sheet.place) if lenient else faults
        parsed = _numbers(sheet, {r: roles[r] for r in group if r in roles}, found)
        if lenient and found.count:
            notes.warning(
                f"{sheet.origin}: the nodes' {group[0]} is not used:{found.lines[0][1:]}."
            )
        else:
            numbers |= parsed
    x, y, at = numbers.pop("x", None), numbers.pop("y", None), None
    crs = None if use is Use.OWN and options.crs else known_system(sheet.crs)
    if (shapes := None if sheet.geometry is None else to_shapes(sheet.geometry)) is not None:
        at = points(shapes)
    elif x is not None and y is not None:
        at = as_points(np.column_stack([x, y]))
        crs = DEGREES if plain(sheet.headers[roles["y"]]).startswith("lat") else crs
    if "node" not in roles and at is None:
        raise InputError(
            f"{sheet.origin}: no column names the nodes. The header has "
            f"{some_of([*map(quoted, sheet.headers)], 12)}. Call one 'node', or give "
            f"{how_to_map('node')}."
        )
    name = single_names(sheet.columns[roles["node"]], "node", faults) if "node" in roles else None
    headers = {role: sheet.headers[i] for role, i in roles.items()}
    is_guessed = "node" not in options.columns and plain(headers.get("node", "")) in _OWN_IDS
    faults.check()
    labels = carried_labels(sheet, set(roles.values()))
    table = NodeTable(use, faults, name, at, crs, numbers, labels, headers, is_guessed)
    if shapes is not None and (is_area := is_polygon(shapes)).any():
        table = replace(table, areas=np.where(is_area, shapes, np.array(None)))
    names_nodes = name is not None and not is_guessed
    return table if shapes is None or names_nodes else _with_every_point(table, shapes)


def _with_every_point(table: NodeTable, shapes: np.ndarray) -> NodeTable:
    """A row of several points becomes a row for each, and they share its demand equally."""
    import shapely

    is_several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    count = np.where(is_several, shapely.get_num_geometries(shapes), 1)
    if table.at is None or (count == 1).all():
        return table
    row = np.repeat(np.arange(len(count)), count)
    at, numbers = table.at[row], {role: values[row] for role, values in table.numbers.items()}
    at[is_several[row]] = points(shapely.get_parts(shapes[is_several]))
    for role in numbers.keys() & {"demand", "supply"}:
        numbers[role] = numbers[role] / count[row]
    table.faults.keep(row)
    labels = {header: cells.take(row) for header, cells in table.labels.items()}
    name = None if table.name is None else table.name.take(row)
    areas = None if table.areas is None else table.areas[row]
    return replace(table, name=name, at=at, numbers=numbers, labels=labels, areas=areas)


def _roles(sheet: Sheet, options: ReadOptions, use: Use, seeks_demand: bool) -> dict[str, int]:
    unused = {Use.ROOTS: ("demand", "node_c"), Use.DESTINATIONS: ("node_c",)}.get(use, ())
    mapped = {**sheet.default_columns, **dict.fromkeys(unused, ""), **options.columns}
    mapped |= {"supply": ""} if options.has_lengths else {}
    roles = roles_by_spelling(sheet, NODE_SPELLINGS, mapped)
    if seeks_demand and "demand" not in {*roles, *mapped}:
        roles |= _likely_demand(sheet, roles, options, use)
    return roles


def _likely_demand(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, use: Use
) -> dict[str, int]:
    like = f"{_LIKE_DEMAND}|{_OF_PEOPLE}" if options.has_lengths else _LIKE_DEMAND
    if len(found := spare_numbers(sheet, roles, like)) == 1:
        notes.warning(f"{sheet.origin}: {quoted(found[0])} is the demand.")
        return {"demand": sheet.headers.index(found[0])}
    others = [x for x in spare_numbers(sheet, roles) if not re.search(_NO_DEMAND, plain(x))]
    if found := found or others * (use is Use.NODES):
        doubt = f"Which column is the demand? It has {some_of([*map(quoted, found)])}."
        raise unclear_column(sheet.origin, doubt, "demand", found[0])
    return {}


def _numbers(sheet: Sheet, roles: dict[str, int], faults: Faults) -> dict[str, Floats]:
    columns = {role: sheet.columns[position] for role, position in roles.items()}
    parsed = parse_numbers(columns, sheet.notation, faults)
    for role, (values, _) in parsed.items():
        too_low = {"demand": values < 0, "supply": values < 0, "node_c": values <= 0}
        faults.add(
            np.flatnonzero(too_low.get(role, False) | (abs(values) > 1e75)),
            lambda row: f"{role} = {values[row]:.15g} is out of range",  # noqa: B023
            "A demand or a supply is 0 or more, a cost is more than 0, and no number exceeds 1e75.",
        )
    return {role: numbers.values for role, numbers in parsed.items()}
