"""Rasters of depth. A link has the greatest depth of the cells that its line runs through."""

import re
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.files.formats.geotiff import Raster, is_raster, open_raster
from srd_batch.inputs.files.paths import Location, file_name, split_layer
from srd_batch.inputs.links.lines.polylines import Polylines
from srd_batch.networks.hits.overlay import Overlay
from srd_batch.wording import notes, quoted
from srd_workers.core.arrays import Floats, Ints, runs

_CELLS_AT_ONCE = 500_000
_INSIDE = 1e-6
"""In cells. A line that only ends at a cell's border does not run through it."""
_PERIODS = (
    re.compile(r"(?i)(?<![a-z])rp[-_ ]?(\d+(?:\.\d+)?)"),
    re.compile(r"(?i)(?<![a-z\d.])(\d+(?:\.\d+)?)[-_ ]?(?:yr|year)s?(?![a-z\d])"),
)
"""In a file's name: rp100, or else 100yr."""
_FILLS = {"returnperiod": "return_period", "rp": "return_period"} | {
    x: x for x in ("probability", "factor", "hazard")
}


def as_choices(options: ReadOptions) -> dict[str, Any] | None:
    """If `events` is a raster or a list of them: an event for each, called by its file's name."""
    given, own = options.events, options.own["events"]
    if isinstance(given, Mapping) and given and all(map(is_raster, given.values())):
        return {name: {"raster": file} for name, file in given.items()}
    files: list[Any] = [*given] if isinstance(given, list | tuple) else [given]
    if not any(map(is_raster, files)):
        if len(files) > 1 and isinstance(files[0], str | PathLike):
            raise InputError("events: only rasters can be several files. Give one table or layer.")
        return None
    if own.where or not all(map(is_raster, files)):
        raise InputError("events: a raster goes with neither a table nor a `where`.")
    for name in (name for name in own.fill if plain(name) not in _FILLS):
        raise InputError(
            f"events: a raster has no {quoted(name)} to fill, only a return_period, probability, "
            "factor or hazard. Give `depth` in the raster's own unit."
        )
    fill = {_FILLS[plain(name)]: value for name, value in own.fill.items()}
    events = {_name(file): {"raster": file, **fill} for file in files}
    if len(events) < len(files):
        raise InputError("events: two rasters have one name. Rename one, or name them in a study.")
    if not {*fill, *options.of_events} & {"return_period", "probability"}:
        events = {name: choice | _period_in(name, choice) for name, choice in events.items()}
    return events


def _name(file: Location) -> str:
    path, band = split_layer(file)
    return Path(file_name(path)).stem + (f"#{band}" if band else "")


def _period_in(name: str, choice: Mapping[str, Any]) -> dict[str, float]:
    found = next(filter(None, ({*map(float, form.findall(name))} for form in _PERIODS)), set())
    if len(found) > 1:
        raise InputError(
            f"{fspath(choice['raster'])}: its name has several return periods. Rename it, or give "
            "--events-fill return_period=YEARS."
        )
    if not found:
        return {}
    (years,) = found
    notes.warning(f"{fspath(choice['raster'])}: by its name, its return period is {years:g} years.")
    return {"return_period": years}


def depths(overlay: Overlay, file: object, links: int) -> Floats:
    """For each link. NaN where no cell along it has any data."""
    if not isinstance(file, str | PathLike):
        raise InputError(f"raster: give the path of a GeoTIFF, not {quoted(file)}.")
    greatest = np.full(links, np.nan)
    with open_raster(file) as raster:
        shapes, link = overlay.lines(raster.origin, raster.crs, raster.corners)
        lines = Polylines.of(shapes, None)
        position, first = raster.position(lines.at), lines.segments
        first = first[_meet(raster, position[first], position[first + 1])]
        if not len(first):
            overlay.refuse_elsewhere(raster.origin, raster.crs, raster.corners)
        for some in _batches(raster, position, first):
            segment, column, row = _cells(raster, position[some], position[some + 1])
            own = link[lines.link[lines.line[some]]]
            np.fmax.at(greatest, own[segment], raster.stored(column, row))
        return raster.depths(greatest)


def _meet(raster: Raster, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Whether the box around each segment meets the raster."""
    sides = ((start.real, end.real, raster.width), (start.imag, end.imag, raster.height))
    across, down = ((np.fmax(a, b) >= 0) & (np.fmin(a, b) <= size) for a, b, size in sides)
    return np.asarray(across & down)


def _batches(raster: Raster, position: np.ndarray, first: Ints) -> list[Ints]:
    """Of segments that lie together, so that few windows are read twice."""
    x, y = position.real.clip(0, raster.width), position.imag.clip(0, raster.height)
    window = raster.window_of(x[first].astype(np.int64), y[first].astype(np.int64))
    first = first[np.argsort(window, kind="stable")]
    cells = np.cumsum(abs(x[first + 1] - x[first]) + abs(y[first + 1] - y[first]) + 1)
    return np.split(first, np.flatnonzero(np.diff(cells // _CELLS_AT_ONCE)) + 1)


def _cells(raster: Raster, start: np.ndarray, end: np.ndarray) -> tuple[Ints, Ints, Ints]:
    """Each segment's cells: at its ends, and on both sides of each border that it crosses."""
    way = end - start
    nudge = way * (_INSIDE / np.maximum(abs(way), 2 * _INSIDE))
    start, end, each = start + nudge, end - nudge, np.arange(len(way))
    found = [(each, np.floor(at.real), np.floor(at.imag)) for at in (start, end)]
    own, x, y = _crossings(start.real, end.real, start.imag, end.imag, raster.width)
    found += [(own, x, y), (own, x - 1, y)]
    own, y, x = _crossings(start.imag, end.imag, start.real, end.real, raster.height)
    found += [(own, x, y), (own, x, y - 1)]
    segment, column, row = map(np.concatenate, zip(*found, strict=True))
    inside = (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
    return segment[inside], column[inside].astype(np.int64), row[inside].astype(np.int64)


def _crossings(
    start: Floats, end: Floats, start_across: Floats, end_across: Floats, size: int
) -> tuple[Ints, Any, Any]:
    """Along one axis: the segment, the border that it crosses, and the cell on the other axis."""
    low, high = (np.floor(x.clip(-1, size)).astype(np.int64) for x in np.sort([start, end], axis=0))
    segment, border = runs(low + 1, high - low)
    share = (border - start[segment]) / (end - start)[segment]
    across = start_across[segment] + share * (end_across - start_across)[segment]
    return segment, border, np.floor(across)
