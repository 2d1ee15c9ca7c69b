"""Which of a source's labels name its links or its places.

A page is made to be shared, and any other column may be private. So a header must be known for one
that names a thing: `street_name` does, and `owner_name` does not.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.wording import quoted

_THINGS = (
    "street|str?|road|rd|route|highway|bridge|link|edge|line|way|segment|pipe|cable|feeder|river|"
    "node|junction|bus|place|site|stop|station|zone|area|district|town|city|facility|school|"
    "hospital|clinic|depot|full|short|official"
)
_NAME = re.compile(rf"({_THINGS})?(names?|nam|nm|label|title)(en|fi|sv|de|fr|es|\d)?|street|road")
_OTHER_NAMES = ("places?", "nom", "nombre", "naam", "namn", "navn", "nimi", "strasse", "ref")
"""In other languages, and a road's number."""


def naming_labels(labels: Iterable[str]) -> list[str]:
    """The likeliest first."""
    headers = {label: plain(label) for label in labels}
    patterns = (_NAME, *_OTHER_NAMES)
    return [key for x in patterns for key, header in headers.items() if re.fullmatch(x, header)]


def place_labels(labels: Iterable[str]) -> list[str]:
    """The full name of a link is its street's, as in TIGER. That of a point is a person's."""
    return [label for label in naming_labels(labels) if not plain(label).startswith("full")]


def street_label(labels: Iterable[str]) -> str | None:
    return next(iter(naming_labels(labels)), None)


def chosen_labels(
    wanted: Iterable[str], known: Iterable[str], flag: str = "--label"
) -> tuple[str, ...]:
    """The columns that the `flag` names, as the files spell them."""
    known, chosen = [*known], list[str]()
    for name in wanted:
        if not (found := [x for x in known if plain(x) == plain(name)]):
            remedy = suggestion(name, known) if known else "The files have no further columns."
            raise InputError(f"{flag} {quoted(name)}: there is no such label. {remedy}")
        chosen += [name] if name in found else found
    return tuple(dict.fromkeys(chosen))


def with_labels(columns: dict[str, Any], labels: Mapping[str, Any]) -> dict[str, Any]:
    """`columns`, then the labels. One whose name is taken gets `label_` before it."""
    joined = dict(columns)
    for name, values in labels.items():
        while name.lower() in map(str.lower, joined):
            name = f"label_{name}"
        joined[name] = values
    return joined
