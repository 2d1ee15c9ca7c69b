"""A table of trips, long or square, as zones and the trips between them."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.fills import as_number
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.table_options import TableOptions
from srd_batch.inputs.cells.coordinates import DEGREES, place_in_words
from srd_batch.inputs.cells.headers import roles_by_spelling, spelt_as
from srd_batch.inputs.cells.numbers import parse_numbers, with_dashes_as_zero
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import (
    as_text,
    is_blank,
    matching,
    single_names,
)
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.side_tables import trip_counts
from srd_batch.inputs.side_tables.matrix import Matrix, as_matrix, is_sum
from srd_batch.inputs.side_tables.own_options import filtered, read_side_table
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags, Floats, Indices

_ENDS = {
    "origin": ("origin", "orig", "o", "from", "source", "start", "home", "i", "hgeocode"),
    "destination": ("destination", "dest", "d", "to", "target", "end", "work", "j", "wgeocode"),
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
    "trips": trip_counts.SPELLINGS,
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
    return to_trip_table(trip_sheet(options, zones), options)


def trip_sheet(options: ReadOptions, zones: int) -> Sheet:
    """A square table as it is, or the chosen rows of a long one."""
    own, mapped = options.own["trips"], options.of_trips
    seeking = replace(options, columns=spelt_as(_SPELLINGS, mapped))
    sheet = read_side_table(options.trips, seeking, "trips", own)
    sheet = replace(sheet, origin="the table of trips") if sheet.origin == "the table" else sheet
    if not len(sheet):
        raise InputError(f"{sheet.origin}: there are no trips. Add one row per pair of zones.")
    roles = _roles_before_fills(sheet, options)
    if zones and sheet.zones not in (0, zones):
        raise InputError(
            f"{sheet.origin}: it is for {sheet.zones:,} zones, but the network has {zones:,}. If "
            "the two belong together, correct its <NUMBER OF ZONES>."
        )
    if not _is_long(roles):
        return sheet
    if not ("trips" in mapped or _has_rule(own)):
        counted_in = sheet.without(options.split)
        trip_counts.check_column(counted_in, _roles_before_fills(counted_in, options))
    return filtered(sheet, own, _SPELLINGS, mapped, ["trips"])


def named_ends(sheet: Sheet, options: ReadOptions) -> list[pa.Array]:
    """The origins and the destinations, if it is a long table with names for those."""
    roles = _roles_before_fills(sheet, options)
    return [sheet.columns[roles[end]] for end in _ENDS if roles.keys() >= _ENDS.keys()]


class NoTripsError(InputError):
    """The rows are sound, but add up to nothing."""


def to_trip_table(sheet: Sheet, options: ReadOptions) -> TripTable:
    own, mapped, matrix = options.own["trips"], options.of_trips, None
    if not _is_long(_roles_before_fills(sheet, options)):
        matrix, mapped = as_matrix(sheet, _SPELLINGS["origin"], _SPELLINGS["destination"]), {}
    if matrix and not (own.where or own.fill):
        table = _square(sheet, matrix)
    else:
        sheet = filtered(matrix.as_long(sheet), own, _SPELLINGS, {}, ["trips"]) if matrix else sheet
        table = _long(sheet, roles := roles_by_spelling(sheet, _SPELLINGS, mapped))
        trip_counts.refuse_sums(sheet, roles, own, table.origin, table.destination)
    if not len(table.amount):
        raise NoTripsError(f"{sheet.origin}: every number of trips is 0 or empty.")
    limits.check_pair_count(len(table.amount), sheet.origin)
    return table


def _roles_before_fills(sheet: Sheet, options: ReadOptions) -> dict[str, int]:
    """A fill may yet make the column of trips."""
    mapped = {role: name for role, name in options.of_trips.items() if role != "trips"}
    return roles_by_spelling(sheet, _SPELLINGS, mapped)


def _is_long(roles: dict[str, int]) -> bool:
    has_points = all(f"{end} {axis}" in roles for end in _ENDS for axis in _AXES)
    return roles.keys() >= _ENDS.keys() or has_points


def _has_rule(own: TableOptions) -> bool:
    return any(plain(name) == "trips" and as_number(x) is None for name, x in own.fill.items())


def _long(sheet: Sheet, roles: dict[str, int]) -> TripTable:
    """With no column of trips, each row is one."""
    faults, column = Faults(sheet.origin, sheet.place), roles.get("trips")
    amount = np.ones(len(sheet))
    if column is not None:
        amount = _amounts(sheet.columns[column], sheet, faults)
    at, crs = None, None
    if roles.keys() >= _ENDS.keys():
        zones, codes = _named_zones([sheet.columns[roles[end]] for end in _ENDS], amount, faults)
    else:
        at, spot = np.unique(_points(sheet, roles, faults), return_inverse=True)
        codes = spot.astype(np.int32)
        zones = pa.array([place_in_words(x).strip("'") for x in at.tolist()], pa.large_string())
        crs = DEGREES if "lat" in plain(sheet.headers[roles["origin y"]]) else None
    faults.check()
    origin, destination = codes.reshape(2, -1)
    kept = (amount > 0) & ~trip_counts.are_totals(zones, origin, destination, amount, sheet.origin)
    if not kept.all():
        origin, destination, amount = origin[kept], destination[kept], amount[kept]
    return TripTable(sheet.origin, zones, origin, destination, amount, at, crs)


def _named_zones(ends: list[pa.Array], amount: Floats, faults: Faults) -> tuple[pa.Array, Indices]:
    if pa.types.is_dictionary(ends[0].type):  # the file has a list of zones, as OMX does
        return ends[0].dictionary, np.concatenate([x.indices.to_numpy() for x in ends])
    ends = [single_names(names, end, faults) for end, names in zip(_ENDS, ends, strict=True)]
    for end, names, others in zip(_ENDS, ends, ends[::-1], strict=True):
        missing = np.flatnonzero(is_blank(names) & (amount > 0))
        missing = missing[~matching(others.take(missing), is_sum)]
        faults.add(missing, lambda _: f"the {end} is missing", "Name it.")  # noqa: B023
    return _numbered(*ends)


def _points(sheet: Sheet, roles: dict[str, int], faults: Faults) -> np.ndarray:
    """The origins, and then the destinations."""
    columns = {x: sheet.columns[roles[x]] for end in _ENDS for x in (f"{end} x", f"{end} y")}
    numbers = parse_numbers(columns, sheet.notation, faults)
    is_blank_row = np.any([x.blank | np.isinf(x.values) for x in numbers.values()], axis=0)
    faults.add(np.flatnonzero(is_blank_row), lambda _: "a coordinate is missing", "Give all four.")
    faults.check()
    return np.concatenate([numbers[f"{x} x"].values + 1j * numbers[f"{x} y"].values for x in _ENDS])


def _square(sheet: Sheet, matrix: Matrix) -> TripTable:
    zones, codes = _numbered(matrix.origins, matrix.destinations)
    origin, destination = np.split(codes, [len(matrix.origins)])
    faults, is_trip = Faults(sheet.origin, matrix.place), destination[:, None] != origin
    amount = _amounts(matrix.cells, sheet, faults, is_trip.ravel()).reshape(is_trip.shape).T
    faults.check()
    row, column = np.nonzero(amount)
    return TripTable(sheet.origin, zones, origin[row], destination[column], amount[row, column])


def _amounts(cells: pa.Array, sheet: Sheet, faults: Faults, is_trip: Flags | bool = True) -> Floats:
    """An empty cell has no trips. That gets a note, but for a cell that could hold none anyway."""
    columns = {"trips": with_dashes_as_zero(cells)}
    values, is_empty = parse_numbers(columns, sheet.notation, faults)["trips"]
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
    values[np.isnan(values)] = 0.0
    return values


def _numbered(origins: pa.Array, destinations: pa.Array) -> tuple[pa.Array, Indices]:
    """The names that differ, as text; and the place among them of each origin and destination."""
    if origins.type != destinations.type:
        origins, destinations = as_text(origins), as_text(destinations)
    coded = pa.concat_arrays([origins, destinations]).dictionary_encode()
    return as_text(coded.dictionary), coded.indices.to_numpy()
