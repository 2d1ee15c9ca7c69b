"""Coordinate systems: which one a network has, and distances on the ground.

A point is a complex number, x + iy, and NaN if it is not known. A system is a text that pyproj
reads, or None for a plain drawing.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.faults import how_to_set
from srd_batch.wording import notes, number, quoted
from srd_workers.core.arrays import Floats

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

DEGREES = "EPSG:4326"
NOWHERE = complex(np.nan, np.nan)


@lru_cache(maxsize=32)
def system(crs: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(crs)
    except CRSError:
        raise InputError(
            f"unknown coordinate system {quoted(crs)}. Name it by its code, with "
            f"{how_to_set('crs', 'EPSG:3067')}, or say `none`."
        ) from None


def settle_crs(stated: str | None, given: str | None, at: np.ndarray, origin: str) -> str | None:
    """The system's code or else its WKT. The user's word comes first, and a guess last."""
    if (crs := given or known_system(stated)) is None and _fits_degrees(at, decimals=2):
        notes.warning(
            f"{origin}: the coordinates are taken for longitude and latitude. If they are not, "
            f"give {how_to_set('crs', 'none')}, or their system's code."
        )
        return DEGREES
    if crs is None or crs.lower() == "none":
        return None
    if crs.upper() in (DEGREES, "OGC:CRS84"):  # x is the longitude in every format that we read
        code = DEGREES
    else:
        authority = (found := system(crs)).to_authority(min_confidence=90)
        code = ":".join(authority).replace("OGC:CRS84", DEGREES) if authority else found.to_wkt()
    if not given and code != DEGREES and system(code).is_projected and _fits_degrees(at):
        raise AmbiguityError(
            f"{origin}: it says that it is in {quoted(system(code).name)}, where it would be a few "
            f"metres across. If it is in degrees, give {how_to_set('crs', DEGREES)}; if not, "
            f"--crs {code if len(code) < 20 else 'none'}.",
            {"crs": DEGREES},
            "The coordinates are longitude and latitude, whatever the file says.",
        )
    if share_in(at, code) < 1:
        what = "longitude and latitude" if in_degrees(code) else f"in {quoted(code)}"
        if given:
            raise InputError(
                f"{origin}: the coordinates cannot be {what}. Name their own system or, to measure "
                f"them as they are, give {how_to_set('crs', 'none')}."
            )
        notes.warning(
            f"{origin}: the coordinates cannot be {what}, so they are drawn and measured as "
            f"they are. Name their system with {how_to_set('crs', 'EPSG:3067')}."
        )
        return None
    return code


def share_in(at: np.ndarray, crs: str) -> float:
    """The share of the known points that the system can have."""
    if not is_on_earth(crs) or not len(at := at[np.isfinite(at)]):
        return 1.0
    return float(np.isfinite(_in_degrees(at, crs)).mean())


def known_system(stated: str | None) -> str | None:
    """A GeoPackage must name a system, so it has two that stand for none."""
    is_placeholder = stated and '["undefined' in stated[:30].lower()
    return None if is_placeholder else stated


def _fits_degrees(at: np.ndarray, decimals: int = 0) -> bool:
    """A small patch of the globe. A drawing has round numbers, or spreads out from its origin."""
    if not len(at := at[np.isfinite(at)]):
        return False
    x, y = at.real, at.imag
    span, far = max(np.ptp(x), np.ptp(y)), max(abs(x).min(), abs(y).min())
    on_globe = abs(x).max() <= 180 and abs(y).max() <= 90
    return bool(on_globe and span < min(20, far) and (at.round(decimals) != at).any())


def in_degrees(crs: str | None) -> bool:
    return crs == DEGREES or (crs is not None and system(crs).is_geographic)


def is_on_earth(crs: str | None) -> bool:
    """A site's own grid has a unit, but no place on the globe."""
    return in_degrees(crs) or (crs is not None and system(crs).is_projected)


def transformed(at: np.ndarray, source: str, target: str) -> np.ndarray:
    """Infinite where the target system has no such point."""
    if source == target:
        return at
    return _paired(*_transformer(source, target).transform(*_apart(at)))


def as_pairs(at: np.ndarray) -> Floats:
    """x + iy as [x, y]."""
    return np.stack([at.real, at.imag], axis=-1)


def as_points(rows: Floats) -> np.ndarray:
    """Rows that begin with x and y, as x + iy."""
    return _paired(rows[:, 0], rows[:, 1])


def swapped(at: np.ndarray) -> np.ndarray:
    return _paired(at.imag, at.real)


def distances(start: np.ndarray, end: np.ndarray, crs: str | None) -> Floats:
    """In metres on the ground, or as they are in a drawing. NaN if a point is off the globe."""
    if crs is None:
        return np.asarray(abs(end - start))
    if not is_on_earth(crs):
        return np.asarray(abs(end - start) * system(crs).axis_info[0].unit_conversion_factor)
    ellipsoid = system(crs).get_geod()
    assert ellipsoid is not None
    start, end = _in_degrees(start, crs), _in_degrees(end, crs)
    return np.asarray(ellipsoid.inv(*_apart(start), *_apart(end))[2])


def flattened(at: np.ndarray, centre: complex, crs: str | None) -> np.ndarray:
    """On a plane that keeps angles, so that what is nearest on it is nearest on the ground."""
    if crs is None or not is_on_earth(crs):
        return at
    from pyproj import Proj

    (middle,) = _in_degrees(np.array([centre]), crs)
    plane = Proj(proj="stere", lon_0=middle.real, lat_0=middle.imag, ellps="WGS84")
    return _paired(*plane(*_apart(_in_degrees(at, crs))))


def length_in_words(length: float, crs: str | None) -> str:
    if crs and length >= 10_000:
        return f"{number(float(length) / 1000, 3)} km"
    return number(float(length), 3) + (" m" if crs else "")


def place_in_words(at: complex) -> str:
    return f"'{at.real + 0.0:.9g} {at.imag + 0.0:.9g}'"


def _in_degrees(at: np.ndarray, crs: str) -> np.ndarray:
    """Longitude and latitude on the system's own datum."""
    if crs != DEGREES:
        geodetic = system(crs).geodetic_crs
        assert geodetic is not None
        degrees_per_unit = math.degrees(geodetic.axis_info[0].unit_conversion_factor)
        at = at if in_degrees(crs) else transformed(at, crs, geodetic.to_wkt())
        at = _paired(at.real * degrees_per_unit, at.imag * degrees_per_unit)
    return np.where((abs(at.imag) <= 90) & (abs(at.real) <= 360), at, NOWHERE)


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(system(source), system(target), always_xy=True)
    except ProjError:
        names = " to ".join(quoted(system(crs).name) for crs in (source, target))
        raise InputError(
            f"No transformation leads from {names}. Save both in one system."
        ) from None


def _apart(at: np.ndarray) -> tuple[Any, Any]:
    """pyproj takes an array of one number for that number, and a list for a list."""
    return (at.real.tolist(), at.imag.tolist()) if len(at) == 1 else (at.real, at.imag)


def _paired(x: object, y: object) -> np.ndarray:
    """Unlike x + 1j * y, this keeps an infinite coordinate."""
    return np.stack([np.asarray(x, float), np.asarray(y, float)], axis=1).view(complex)[:, 0]
