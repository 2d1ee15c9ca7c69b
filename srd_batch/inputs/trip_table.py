"""A table of trips, long or square, as zones and the trips between them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.cells import as_text, is_blank, one_column, single_names, without_empty_rows
from srd_batch.inputs.coordinates import DEGREES, place_in_words
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.formats import read_sheet
from srd_batch.inputs.geometry import with_geometry
from srd_batch.inputs.headers import how_to_map, plain, roles_by_spelling, spelt_as
from srd_batch.inputs.numbers import parse_numbers
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Floats, Indices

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
    "trips": ["trips", "trip", "demand", "flow", "volume", "count", "value", "total", "weight"],
}
_SUMS = ("total", "totals", "sum", "grandtotal", "all")
"""A pivot table has a row and a column of one of these names."""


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


def read_trips(options: ReadOptions) -> TripTable:
    own = replace(
        options, sheet=None, holds="trips", columns=spelt_as(_SPELLINGS, options.of_trips)
    )
    sheet = with_geometry(without_empty_rows(read_sheet(options.trips, own)))
    sheet = replace(sheet, origin="the table of trips") if sheet.origin == "the table" else sheet
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no trips. Add one row per pair of zones.")
    roles, decimal = (
        roles_by_spelling(sheet, _SPELLINGS, options.of_trips),
        options.decimal or sheet.decimal,
    )
    has_points = all(f"{end} {axis}" in roles for end in _ENDS for axis in _AXES)
    if roles.keys() >= _ENDS.keys() or has_points:
        table = _long(sheet, roles, decimal)
    else:
        table = _square(sheet, decimal)
    if not len(table.amount):
        raise InputError(f"{sheet.origin}: every number of trips is 0 or empty.")
    limits.check_pair_count(len(table.amount), sheet.origin)
    return table


def _long(sheet: Sheet, roles: dict[str, int], decimal: str | None) -> TripTable:
    faults, column = Faults(sheet.origin, sheet.place), _column_of_trips(sheet, roles)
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


def _column_of_trips(sheet: Sheet, roles: dict[str, int]) -> int | None:
    """None if each row is one trip."""
    if "trips" in roles:
        return roles["trips"]
    is_index = (re.fullmatch(r"|Unnamed: 0|__index_level_\d+__", x) for x in sheet.headers)
    others = [i for i, index in enumerate(is_index) if i not in roles.values() and not index]
    names = [quoted(sheet.headers[i]) for i in others]
    if not others:
        notes.warning(f"{sheet.origin}: no column counts the trips, so each row is one.")
        return None
    raise InputError(
        f"{sheet.origin}: no column for the trips. Beside the zones it has {some_of(names, 12)}. "
        f"Call one 'trips', or give {how_to_map('trips', sheet.headers[others[0]])}."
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
    """A row for each origin, whose name comes first, and a column for each destination."""
    faults = Faults(sheet.origin, sheet.place)
    origins = as_text(single_names(sheet.columns[0], "origin", faults))
    headers = as_text(single_names(pa.array(sheet.headers[1:], pa.large_string()), "zone", faults))
    faults.check()
    rows, columns = (_zones_among(x.to_pylist()) for x in (origins, headers))
    _check_square(sheet, [origins[i].as_py() for i in rows], [headers[i].as_py() for i in columns])
    if len(rows) < len(origins) and len(columns) < len(headers):
        notes.warning(f"{sheet.origin}: its row and its column of sums are not used.")
    sheet = sheet if len(rows) == len(sheet) else sheet.take(np.array(rows))
    cells = one_column([sheet.columns[1 + i] for i in columns])

    def place(cell: int) -> str:
        return (
            f"{sheet.place(cell % len(rows))}, under {quoted(headers[columns[cell // len(rows)]])}"
        )

    faults = Faults(sheet.origin, place)
    amount = _amounts(cells, sheet, decimal, faults).reshape(len(columns), len(rows)).T
    faults.check()
    zones, codes = _numbered(origins.take(rows), headers.take(columns))
    row, column = np.nonzero(amount)
    return TripTable(
        sheet.origin, zones, codes[row], codes[len(rows) + column], amount[row, column]
    )


def _zones_among(names: list[str]) -> list[int]:
    """The places of all but a last one for sums, and of any empty ones after it."""
    count = len(names)
    while count and not names[count - 1]:
        count -= 1
    return list(range(count - bool(count and plain(names[count - 1]) in _SUMS)))


def _check_square(sheet: Sheet, rows: list[str], columns: list[str]) -> None:
    """A matrix with no header, or a long table with unknown headers, must not pass for one."""
    has_corner = not re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", sheet.headers[0].lower())
    is_unique = all(len({*names} - {""}) == len(names) > 0 for names in (rows, columns))
    if not (
        has_corner
        and is_unique
        and ({*rows} & {*columns} or len(columns) > 3 or not sheet.headers[0])
    ):
        raise InputError(
            f"{sheet.origin}: it is no table of trips. The header has "
            f"{some_of([*map(quoted, sheet.headers[:8])], 8, len(sheet.headers))}, over "
            f"{counted(len(sheet), 'row')}. A long table has the columns origin, destination and "
            f"trips; map yours with {how_to_map('origin')}. A matrix names each origin once in its "
            "first column, and each destination once in its header."
        )


def _amounts(cells: pa.Array, sheet: Sheet, decimal: str | None, faults: Faults) -> Floats:
    """An empty cell has no trips."""
    values = parse_numbers({"trips": cells}, decimal, sheet.lone_point_is_decimal, faults)["trips"][
        0
    ]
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
