"""What OpenStreetMap's tags mean for a car, as its wiki describes them."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.speeds import speed_in
from srd_batch.inputs.cells.text import has_word, is_blank, matching
from srd_workers.core.arrays import Flags, Floats, Ints

Tags = dict[str, pa.Array]
"""A column of text for each of the `KEYS`, empty where there is no such tag."""

SPEEDS = {
    "motorway": 100,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "motorway_link": 60,
    "trunk_link": 50,
    "primary_link": 40,
    "secondary_link": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
"""The classes that are roads, and the km/h that we assume where no limit is stated."""
LABELS = ("name", "ref", "highway", "lanes", "bridge", "tunnel")
_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""The most specific first."""
_LIMITS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_ONE_WAY = ("oneway:motorcar", "oneway:motor_vehicle", "oneway")
ONE_WAY_UNLESS_TAGGED = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
KEYS = (*LABELS, *_ACCESS, *_LIMITS, *_ONE_WAY, "junction", "area", "service", "barrier")
_DENIED = {
    *("no", "private", "agricultural", "forestry", "emergency", "military", "delivery", "permit"),
    *("psv", "bus", "taxi"),
}
_NO_THOROUGHFARES = ("parking_aisle", "driveway", "drive-through", "emergency_access", "private")
_BLOCKING = (
    *("bollard", "block", "jersey_barrier", "planter", "chain", "debris", "log", "fence", "wall"),
    *("bus_trap", "sump_buster", "cycle_barrier", "stile", "kissing_gate", "turnstile"),
)
"""A gate is open unless its access says otherwise."""
_IMPLIED_LIMITS = {"walk": 5, "living_street": 10, "urban": 50}


def _first(tags: Tags, keys: tuple[str, ...]) -> pa.Array:
    return pc.coalesce(*(pc.if_else(is_blank(tags[key]), None, tags[key]) for key in keys), "")


def _each(column: pa.Array, meaning: Callable[[str], float]) -> Floats:
    coded = column.dictionary_encode()
    values = np.array([*map(meaning, coded.dictionary.to_pylist())], np.float64)
    return np.asarray(values[coded.indices.to_numpy()])


def _are_denied(access: pa.Array) -> Flags:
    return matching(access, lambda text: {*map(str.strip, text.split(";"))} <= _DENIED)


def admit_cars(tags: Tags) -> Flags:
    is_area, is_yard = has_word(tags["area"], ["yes"]), has_word(tags["service"], _NO_THOROUGHFARES)
    return ~(is_area | is_yard | _are_denied(_first(tags, _ACCESS)))


def block_cars(tags: Tags) -> Flags:
    """For nodes that are barriers."""
    access = _first(tags, _ACCESS)
    return _are_denied(access) | (has_word(tags["barrier"], _BLOCKING) & is_blank(access))


def directions(tags: Tags) -> Ints:
    """1 as it is drawn, -1 against that, and 0 both ways."""
    stated = _first(tags, _ONE_WAY)
    is_implied = np.zeros(len(stated), np.bool_)
    for key, kinds in ONE_WAY_UNLESS_TAGGED.items():
        is_implied |= has_word(tags[key], kinds)
    forward = has_word(stated, ["yes", "true", "1"]) | (is_implied & is_blank(stated))
    return forward.astype(np.int64) - has_word(stated, ["-1", "reverse"])


def speed_limits(tags: Tags, direction: Ints) -> Floats:
    """In km/h, and NaN where none is stated. A two-way road with two limits has the lower."""
    both, forward, backward = (_each(tags[key], limit_in) for key in _LIMITS)
    forward, backward = (np.where(np.isnan(x), both, x) for x in (forward, backward))
    return np.select(
        [direction > 0, direction < 0], [forward, backward], np.fmin(forward, backward)
    )


def limit_in(text: str) -> float:
    """Such as 50, 30 mph, 50;30, walk, DE:urban or DE:zone30."""
    found = []
    for part in map(str.strip, re.split("[;|]", text)):
        number = re.fullmatch(r"(?:\w\w:zone:?)?([0-9]{1,3}(\.[0-9]+)?)", part)
        implied = _IMPLIED_LIMITS.get(part.rpartition(":")[2])
        found.append(float(number[1]) if number else speed_in(part, "km/h") or implied)
    return min(filter(None, found), default=np.nan)


def usual_speeds(tags: Tags) -> Floats:
    return _each(tags["highway"], SPEEDS.__getitem__)
