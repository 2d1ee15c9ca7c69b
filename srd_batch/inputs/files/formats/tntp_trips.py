"""Trips in the TNTP format: a line `Origin 1`, and then entries such as `2 : 1365.9;`."""

import re

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.wording import number
from srd_workers.columns import number_column

_STATED_WITHIN = 1e-3
"""Files round their entries, so the sum may miss the stated total by this share."""


def read_tntp_trips(text: str, origin: str) -> Sheet:
    """As a long table."""
    heading, *blocks = re.split(r"(?im)^\s*origin\s+(\d{1,15})", re.sub(r"(?m)~.*$", "", text))
    if not blocks:
        raise InputError(f"{origin}: no line says `Origin 1`. Is it the network, not its trips?")
    entries = [
        _entries(block, zone, origin) for zone, block in zip(blocks[::2], blocks[1::2], strict=True)
    ]
    start = np.repeat(np.array(blocks[::2], np.int64), [len(own) for own in entries])
    end, trips = np.concatenate(entries).T
    stated = re.search(r"(?i)<TOTAL OD FLOW>\s*(\d+\.?\d*(e[-+]?\d+)?)", heading)
    if stated and abs(trips.sum() - float(stated[1])) > _STATED_WITHIN * float(stated[1]):
        raise InputError(
            f"{origin}: it has {number(trips.sum(), 10)} trips, but states "
            f"{number(float(stated[1]), 10)}. If the file is whole, correct its <TOTAL OD FLOW>."
        )
    zones = re.search(r"(?i)<NUMBER OF ZONES>\s*(\d{1,15})", heading)
    return Sheet(
        origin,
        ["origin", "destination", "trips"],
        [number_column(x) for x in (start, end.astype(np.int64), trips)],
        lambda row: f"origin {start[row]}, destination {end[row]:.0f}",
        zones=int(zones[1]) if zones else 0,
    )


def _entries(block: str, zone: str, origin: str) -> np.ndarray:
    """A row for each: the destination, and the trips."""
    try:
        numbers = np.array(block.replace(":", " ").replace(";", " ").split(), np.float64)
    except ValueError:
        numbers = np.full(1, np.nan)
    zones = numbers[::2]
    are_zones = (abs(zones) < 1e15).all() and not (zones % 1).any()
    if len(numbers) != 2 * block.count(":") or np.isnan(numbers).any() or not are_zones:
        raise InputError(f"{origin}, origin {zone}: write each entry as in `2 : 1365.9;`.")
    return numbers.reshape(-1, 2)
