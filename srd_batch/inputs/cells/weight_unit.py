"""Which headers speak of a time or a length, and in which unit."""

import re
from collections.abc import Sequence

UNIT_OF_W = "unit of w"
"""Its key among a source's `roles`."""

_WORDS = {
    **{word: word for word in ("seconds", "minutes", "hours", "metres", "km", "miles")},
    "meters": "metres",
    "kilometres": "km",
    "kilometers": "km",
}
_OF_TIMES = {"s": "seconds", "sec": "seconds", "secs": "seconds", "mins": "minutes", "h": "hours"}
_OF_LENGTHS = {"m": "metres", "mi": "miles"}
_WORDS_FOR_W = (
    {"seconds", "minutes", "hours", "time", "traveltime", "duration"},
    {"length", "leng", "distance", "dist", "metres", "meters", "km", "miles"},
)
"""In the header of a column that may hold w, the likeliest first."""
_WORDS_FOR_DATES = {"update", "updated", "edit", "edited", "create", "created", "start", "end"}


def likely_weights(headers: Sequence[str]) -> list[str]:
    """By whole words, so that a diameter is no length. One that names its unit comes first."""
    words = {x: {*map(str.lower, re.findall("[A-Z]?[a-z]+|[A-Z]+", x))} for x in headers}
    ordered = sorted(headers, key=lambda header: not unit_named_by(header))
    usable = [x for x in ordered if not words[x] & {"per", *_WORDS_FOR_DATES}]
    return [header for known in _WORDS_FOR_W for header in usable if words[header] & known]


def unit_named_by(header: str) -> str:
    """Such as "minutes" for `travel_minutes`, and "seconds" for `time (s)`; or nothing.

    `time_min` may be the least time, and `cost_per_km` is no length.
    """
    *before, last = re.findall(r"[a-z]+|/", header.lower()) or [""]
    if {"per", "/"} & {*before}:
        return ""
    subject = " ".join(before)
    known = _WORDS | (_OF_TIMES if re.search("time|duration", subject) else {})
    known |= _OF_LENGTHS if re.search("length|dist", subject) else {}
    return "minutes" if header.lower().endswith(("(min)", "[min]")) else known.get(last, "")
