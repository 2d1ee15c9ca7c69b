"""A GeoTIFF of depths, read by rasterio: a window at a time, and only where it is asked for."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike, fspath
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.extras import load_extra
from srd_batch.inputs.files.companions import under_plain_name
from srd_batch.inputs.files.paths import Location, file_name, open_file, split_layer
from srd_batch.wording import quoted, size
from srd_workers.core.arrays import Floats, Ints

_WINDOW_CELLS = 2**20
_CACHE_BYTES = 2**26
_NO_DATA = (999, 9999, 99999)
"""What programs write for no data. So is the largest whole number of a type, or 1e30 and more."""


def is_raster(given: object) -> bool:
    if not isinstance(given, str | PathLike):
        return False
    return bool(re.search(r"(?i)\.tiff?$", file_name(split_layer(given)[0])))


class Raster:
    """One band. A cell goes by its column and its row, from the top left."""

    def __init__(self, file: Any, band: str | None, origin: str) -> None:
        self._file, self.origin = file, origin
        self.width, self.height = int(file.width), int(file.height)
        self._band = self._chosen(band)
        self.crs: str | None = file.crs.to_wkt() if file.crs else None
        high, wide = file.block_shapes[self._band - 1]
        self._check(high * wide * np.dtype(file.dtypes[self._band - 1]).itemsize * file.count)
        wide *= max(1, int(_WINDOW_CELLS**0.5) // wide)
        self._window = wide, high * max(1, _WINDOW_CELLS // (wide * high))

    def _chosen(self, band: str | None) -> int:
        file = self._file
        names = {str(i): i for i in file.indexes if file.colorinterp[i - 1].name != "alpha"}
        if band is None and len(names) == 1:
            return int(next(iter(names.values())))
        names |= {x.casefold(): i for i, x in enumerate(file.descriptions, 1) if x}
        if band is None or band.casefold() not in names:
            raise InputError(
                f"{self.origin}: it has {file.count} bands. Choose that of the depths by its "
                f"number or name, as in {quoted(f'{split_layer(self.origin)[0]}#1')}."
            )
        return int(names[band.casefold()])

    def _check(self, block_bytes: int) -> None:
        if max(self.width, self.height) > limits.RASTER_SIDE:
            raise InputError(
                f"{self.origin}: {self.width:,} × {self.height:,} cells; the limit is "
                f"{limits.RASTER_SIDE:,} on a side. Cut out the network's area."
            )
        if block_bytes > limits.RASTER_BLOCK_BYTES:
            raise InputError(
                f"{self.origin}: it is stored in blocks of {size(block_bytes)}; the limit is "
                f"{size(limits.RASTER_BLOCK_BYTES)}. Save it in tiles."
            )
        if self._file.transform.is_identity or self._file.transform.is_degenerate:
            raise InputError(f"{self.origin}: it does not say where it lies. Save it as GeoTIFF.")

    @property
    def corners(self) -> np.ndarray:
        """With its middle, as x + iy."""
        cell = np.array([0, 1, 1j, 1 + 1j, 0.5 + 0.5j])
        return _mapped(self._file.transform, cell.real * self.width, cell.imag * self.height)

    def position(self, at: np.ndarray) -> np.ndarray:
        """Of points in its system, as column + i × row."""
        return _mapped(~self._file.transform, at.real, at.imag)

    def window_of(self, column: Ints, row: Ints) -> Ints:
        """A number for each cell. Windows are whole blocks, and are numbered row by row."""
        wide, high = self._window
        return np.asarray(row // high * (self.width // wide + 1) + column // wide)

    def stored(self, column: Ints, row: Ints) -> Floats:
        """The values in these cells, before any scale. NaN where there is no data."""
        values, window = np.full(len(row), np.nan), self.window_of(column, row)
        order = np.argsort(window, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(window[order])) + 1) if len(row) else ():
            x, y = column[own], row[own]
            box = (y.min(), y.max() + 1), (x.min(), x.max() + 1)
            cells = self._file.read(self._band, window=box, masked=True)[y - y.min(), x - x.min()]
            values[own] = cells.astype(np.float64).filled(np.nan)
        return values if self._file.scales[self._band - 1] > 0 else -values

    def depths(self, stored: Floats) -> Floats:
        """As the decimals that they stand for: in 32 bits, 0.7 is a little less than 0.7."""
        kind = np.dtype(self._file.dtypes[self._band - 1])
        marks = _NO_DATA if kind.kind == "f" else (*_NO_DATA[1:], np.iinfo(kind).max)
        for value in stored[np.isin(stored, marks) | (stored >= 1e30)][:1]:
            raise InputError(
                f"{self.origin}: a cell under a link has {value:g}, which is no depth. If that "
                "stands for no data, save the raster with it as its NoData value; if for "
                "water, with 1 in its place."
            )
        scale, offset = self._file.scales[self._band - 1], self._file.offsets[self._band - 1]
        depth = pa.array((stored * abs(scale) + offset).astype(np.float32))
        return np.asarray(depth.cast(pa.string()).cast(pa.float64()))


def _mapped(by: Any, x: Floats, y: Floats) -> np.ndarray:
    return np.asarray(by.a * x + by.b * y + by.c + 1j * (by.d * x + by.e * y + by.f))


@contextmanager
def open_raster(place: Location) -> Iterator[Raster]:
    """`flood.tif#2` is a band. Within this, GDAL's errors become ours."""
    (file, band), origin = split_layer(place), fspath(place)
    open_file(file).close()
    rasterio = load_extra("rasterio", f"{origin}: a GeoTIFF")
    with (
        under_plain_name(fspath(file), ".tif") as path,
        rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            with rasterio.open(path, driver="GTiff") as opened:
                yield Raster(opened, band, origin)
        except rasterio.errors.RasterioError as error:
            reason = str(error.__cause__ or error).replace(f"{path.parent}/", "")
            raise InputError(f"{origin}: this is no GeoTIFF that can be read ({reason}).") from None
