"""Coordinate systems: which one a network has, and lengths in it."""

from typing import TYPE_CHECKING

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.faults import how_to_set
from srd_batch.wording import notes, quoted
from srd_workers.core.arrays import Floats

if TYPE_CHECKING:
    from pyproj import CRS

DEGREES = "EPSG:4326"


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


def settle_crs(
    stated: str | None, given: str | None, x: Floats, y: Floats, origin: str
) -> str | None:
    """The system's code or else its WKT. The user's word comes first, and a guess last."""
    if (crs := given or stated) is None and _looks_like_degrees(x, y):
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
    if code == DEGREES and (np.nanmax(abs(y)) > 90 or np.nanmax(abs(x)) > 360):
        notes.warning(
            f"{origin}: the coordinates cannot be longitude and latitude, so they are drawn as "
            f"they are. Name their system with {how_to_set('crs', 'EPSG:3067')}."
        )
        return None
    return code


def in_degrees(crs: str | None) -> bool:
    return crs == DEGREES or (crs is not None and system(crs).is_geographic)


def transformed(x: Floats, y: Floats, source: str, target: str) -> tuple[Floats, Floats]:
    from pyproj import Transformer

    moved = Transformer.from_crs(system(source), system(target), always_xy=True).transform(x, y)
    return np.asarray(moved[0]), np.asarray(moved[1])


def distances(start: np.ndarray, end: np.ndarray, crs: str | None) -> Floats:
    """Between points given as x + iy: in metres, or as they are if the system is unknown."""
    if crs is None:
        return np.asarray(abs(end - start))
    if (found := system(crs)).is_geographic and (ellipsoid := found.get_geod()):
        return np.asarray(ellipsoid.inv(start.real, start.imag, end.real, end.imag)[2])
    return np.asarray(abs(end - start) * found.axis_info[0].unit_conversion_factor)


def _looks_like_degrees(x: Floats, y: Floats) -> bool:
    """A small patch of the globe. A drawing has whole numbers, or spreads out from its origin."""
    x, y = x[np.isfinite(x)], y[np.isfinite(y)]
    span, far = max(np.ptp(x), np.ptp(y)), max(abs(x).min(), abs(y).min())
    on_globe = abs(x).max() <= 180 and abs(y).max() <= 90
    return bool(
        on_globe and span < min(20, far) and (np.append(x, y).round(2) != np.append(x, y)).any()
    )
