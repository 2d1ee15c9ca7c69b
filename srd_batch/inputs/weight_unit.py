"""What w is measured in, where a file leaves no doubt. It only words sentences."""

import re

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
