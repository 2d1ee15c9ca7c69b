"""A table of trips, long or square, as zones and the trips between them."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.coordinates import DEGREES, place_in_words
from srd_batch.inputs.cells.headers import how_to_map, roles_by_spelling, spelt_as
from srd_batch.inputs.cells.numbers import parse_numbers
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, is_blank, single_names
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.files.formats import read_table
from srd_batch.inputs.side_tables.matrix import as_matrix, is_index
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags, Floats, Indices

_ENDS = {
    "origin": ("origin", "orig", "o", "from", "source", "start", "home", "i"),
    "destination": ("destination", "dest", "d", "to", "target", "end", "work", "j"),
}
_ENDINGS = ("", "id", "zone", "zoneid", "taz", "node", "nodeid", "name")
_AXES = {"x": ("x", "lon", "lng", "long", "longitude"), "y": ("y", "lat", "latitude")}
_SPELLINGS = {
    **{role: [a + b for a in words for b in _ENDINGS] for role, words in _ENDS.items()},
    **{
        f"{role} {axis}": [x for a in words for b in endings for x in (a + b, b + a)]
        for role, words in _ENDS.items()
        for axis, endings in _AXES.items()
    },
    "trips": ["trips", "demand", "flow", "volume", "count", "value", "total", "weight"],
}


@dataclass(frozen=True)
class TripTable:
    source: str
    """The file, for messages."""
    zones: pa.Array
    """Their names, each once."""
    origin: Indices
    destination: Indices
    amount: Floats
    """These three have an entry for each row or cell that has trips. A pair may repeat."""
    at: np.ndarray | None = None
    crs: str | None = None
    """Where each zone lies, if the table has coordinates in place of names."""


def read_trips(options: ReadOptions, zones: int) -> TripTable:
    """`zones` is how many the network's file says that it has, or 0."""
    own = replace(
        options, sheet=None, holds="trips", columns=spelt_as(_SPELLINGS, options.of_trips)
    )
    sheet = read_table(options.trips, own)
    sheet = replace(sheet, origin="the table of trips") if sheet.origin == "the table" else sheet
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no trips. Add one row per pair of zones.")
    roles = roles_by_spelling(sheet, _SPELLINGS, options.of_trips)
    decimal = options.decimal or sheet.decimal
    if zones and sheet.zones not in (0, zones):
        raise InputError(
            f"{sheet.origin}: it is for {sheet.zones:,} zones, but the network has {zones:,}. If "
            "the two belong together, correct its <NUMBER OF ZONES>."
        )
    has_points = all(f"{end} {axis}" in roles for end in _ENDS for axis in _AXES)
    if roles.keys() >= _ENDS.keys() or has_points:
        table = _long(sheet, roles, decimal, is_mapped="trips" in options.of_trips)
    else:
        table = _square(sheet, decimal)
    if not len(table.amount):
        raise InputError(f"{sheet.origin}: every number of trips is 0 or empty.")
    limits.check_pair_count(len(table.amount), sheet.origin)
    return table


def _long(sheet: Sheet, roles: dict[str, int], decimal: str | None, is_mapped: bool) -> TripTable:
    faults, column = Faults(sheet.origin, sheet.place), _column_of_trips(sheet, roles, is_mapped)
    amount = np.ones(len(sheet))
    if column is not None:
        amount = _amounts(sheet.columns[column], sheet, decimal, faults)
    at, crs = None, None
    if roles.keys() >= _ENDS.keys():
        ends = [single_names(sheet.columns[roles[end]], end, faults) for end in _ENDS]
        for end, names in zip(_ENDS, ends, strict=True):
            missing = np.flatnonzero(is_blank(names) & (amount > 0))
            faults.add(missing, lambda _: f"the {end} is missing", "Name it.")  # noqa: B023
        zones, codes = _numbered(*ends)
    else:
        at, spot = np.unique(_points(sheet, roles, decimal, faults), return_inverse=True)
        codes = spot.astype(np.int32)
        zones = pa.array([place_in_words(x).strip("'") for x in at.tolist()], pa.large_string())
        crs = DEGREES if "lat" in plain(sheet.headers[roles["origin y"]]) else None
    faults.check()
    origin, destination = codes.reshape(2, -1)[:, amount > 0]
    return TripTable(sheet.origin, zones, origin, destination, amount[amount > 0], at, crs)


def _column_of_trips(sheet: Sheet, roles: dict[str, int], is_mapped: bool) -> int | None:
    """None if each row is one trip. Of several columns that could count them, none is guessed."""
    others = [i for i in range(len(sheet.headers)) if i not in roles.values()]
    others = others[1:] if others[:1] == [0] and is_index(sheet.headers[0]) else others
    if "trips" in roles:
        is_sure = is_mapped or plain(sheet.headers[roles["trips"]]) == "trips"
        rivals = [i for i in others if plain(sheet.headers[i]) in _SPELLINGS["trips"]]
        if is_sure or not rivals:
            return roles["trips"]
        others = [roles["trips"], *rivals]
    if not others:
        notes.warning(f"{sheet.origin}: no column counts the trips, so each row is one.")
        return None
    listed = some_of([quoted(sheet.headers[i]) for i in others], 12)
    raise InputError(
        f"{sheet.origin}: which column has the trips? Beside the zones there is {listed}. Call one "
        f"'trips', or give {how_to_map('trips', sheet.headers[others[0]] or 'NAME')}."
    )


def _points(sheet: Sheet, roles: dict[str, int], decimal: str | None, faults: Faults) -> np.ndarray:
    """The origins, and then the destinations."""
    columns = {x: sheet.columns[roles[x]] for end in _ENDS for x in (f"{end} x", f"{end} y")}
    numbers = parse_numbers(columns, decimal, sheet.lone_point_is_decimal, faults)
    is_blank_row = np.any([x.blank | np.isinf(x.values) for x in numbers.values()], axis=0)
    faults.add(np.flatnonzero(is_blank_row), lambda _: "a coordinate is missing", "Give all four.")
    faults.check()
    return np.concatenate([numbers[f"{x} x"].values + 1j * numbers[f"{x} y"].values for x in _ENDS])


def _square(sheet: Sheet, decimal: str | None) -> TripTable:
    matrix = as_matrix(sheet, _SPELLINGS["origin"], _SPELLINGS["destination"])
    zones, codes = _numbered(matrix.origins, matrix.destinations)
    origin, destination = np.split(codes, [len(matrix.origins)])
    faults, is_trip = Faults(sheet.origin, matrix.place), destination[:, None] != origin
    amount = (
        _amounts(matrix.cells, sheet, decimal, faults, is_trip.ravel()).reshape(is_trip.shape).T
    )
    faults.check()
    row, column = np.nonzero(amount)
    return TripTable(sheet.origin, zones, origin[row], destination[column], amount[row, column])


def _amounts(
    cells: pa.Array, sheet: Sheet, decimal: str | None, faults: Faults, is_trip: Flags | bool = True
) -> Floats:
    """An empty cell has no trips. That gets a note, but for a cell that could hold none anyway."""
    values, is_empty = parse_numbers(
        {"trips": cells}, decimal, sheet.lone_point_is_decimal, faults
    )["trips"]
    if len(empty := np.flatnonzero(is_empty & is_trip)):
        notes.warning(
            f"{sheet.origin}: no number of trips in {counted(len(empty), 'cell')}, as in "
            f"{faults.place(int(empty[0]))}. That counts as 0."
        )
    faults.add(
        np.flatnonzero((values < 0) | (values > 1e75)),
        lambda row: f"trips = {values[row]:.15g} is out of range",
        "A number of trips lies between 0 and 1e75.",
    )
    return np.nan_to_num(values, nan=0.0)


def _numbered(origins: pa.Array, destinations: pa.Array) -> tuple[pa.Array, Indices]:
    """The names that differ, as text; and the place among them of each origin and destination."""
    if origins.type != destinations.type:
        origins, destinations = as_text(origins), as_text(destinations)
    coded = pa.concat_arrays([origins, destinations]).dictionary_encode()
    return as_text(coded.dictionary), coded.indices.to_numpy()
