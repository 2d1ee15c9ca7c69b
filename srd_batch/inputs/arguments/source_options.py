"""A source's options, each declared once.

From here come its flag, its key in a study, and its argument in Python. The command line imports
this before it has parsed anything, so nothing here may be slow to import.
"""

# ruff: noqa: RUF009  (`_option` makes a field)

import re
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from srd_batch.errors import InputError, suggestion
from srd_batch.wording import quoted

if TYPE_CHECKING:
    from srd_batch.inputs.arguments.conditions import Condition
    from srd_batch.inputs.arguments.depths import Depths
    from srd_batch.inputs.arguments.fills import Fill

ROUTES, FAILURES = "Where people travel", "What can fail"
FILE, LAYERS = "How to read the file", "For a GIS layer"
EVENTS, TABLES = "For events", "For the table of trips, or of nodes"
"""The headings of `--help`."""

NAMES, MAPPING, NUMBER = str | list[str], dict[str, Any], float | str


@dataclass(frozen=True)
class Option:
    heading: str
    metavar: str
    help: str
    in_python: str = ""
    """In place of `help`, if an argument is written another way than its flag."""
    written: Any = str
    """Its type in a study file."""
    parse: Callable[[Any, str], Any] | None = None
    """Takes a value other than None, and the key. If there is none, `ReadOptions` parses it."""
    names_files: bool = False
    is_table: bool = False
    """Whether it may also be a `path` with the `OWN_KEYS` beside it."""
    key: str = ""
    flag: str = ""
    """These two are needed only if they differ from the name of the field."""


def _option(*about: Any, default: Any = None, **more: Any) -> Any:
    return field(default_factory=lambda: copy(default), metadata={"option": Option(*about, **more)})


def _choice(heading: str, words: str, *about: str) -> Any:
    def parse(given: object, key: str) -> str:
        if (word := str(given).strip().lower()) not in (known := words.split("|")):
            raise InputError(f"unknown {key} {quoted(given)}. {suggestion(given, known)}")
        return word

    return _option(heading, words, *about, parse=parse)


def _is_true(given: object, key: str) -> bool:
    if given not in (True, False):
        raise InputError(f"{key} must be true or false, not {quoted(given)}.")
    return bool(given)


def _mark(given: object, key: str) -> str:
    if given not in (".", "point", "dot", ",", "comma"):
        raise InputError(f"{key} must be 'point' or 'comma', not {quoted(given)}.")
    return "," if given in (",", "comma") else "."


def _metres(given: object, key: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?\s*(k?m)?", str(given).strip().lower())
    if match is None:
        raise InputError(f"{key} is a distance in metres, such as 0.5 or 500, not {quoted(given)}.")
    return float(match[1] + (match[2] or "")) * (1000 if match[3] == "km" else 1)


def _share(given: object, key: str) -> float:
    """A bare 1 could be all of it, or 1%."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(%?)", str(given).strip())
    if match is None or not (float(match[1]) <= 100 if match[2] else float(match[1]) < 1):
        raise InputError(f"{key} is a share from 0% to 100%, such as 10%, not {quoted(given)}.")
    return float(match[1]) / (100 if match[2] else 1)


def _distance(given: object, key: str) -> float:
    from srd_batch.inputs.arguments.amounts import parse_amount

    is_infinite = str(given).strip().lower().lstrip(".").startswith("inf")
    distance = None if is_infinite else parse_amount(given, key)
    if distance is None or distance.percent or not 1e-75 <= distance.value <= 1e75:
        raise InputError(f"{key} must be a distance above 0, up to 1e75, not {quoted(given)}.")
    return distance.value


def _count(given: object, key: str) -> int:
    if not re.fullmatch("[0-9]{1,2}", text := str(given).strip()):
        raise InputError(f"{key} is a whole number from 0 to 99, not {quoted(given)}.")
    return int(text)


def _depths(given: object, _: str) -> "Depths":
    from srd_batch.inputs.arguments.depths import Depths

    return Depths.parse(given)


@dataclass(frozen=True, kw_only=True)
class SourceOptions:
    """Each field has its option's value once that is parsed."""

    roots: tuple[str, ...] = _option(
        ROUTES,
        "NODE",
        "Where routes start: a node, 'X Y' or a layer. Repeat it for more.",
        "A node, coordinates or a layer of points; or a list of them, of which the nearest serves.",
        NAMES,
        names_files=True,
        key="root",
        default=(),
    )
    trips: object = _option(
        ROUTES,
        "FILE|all",
        "In place of a root: a table of trips between zones.",
        'In place of a root: a table `origin, destination, trips`, a square one, or "all".',
        str | MAPPING,
        names_files=True,
        is_table=True,
    )
    nodes: object = _option(
        ROUTES,
        "FILE",
        "A table of nodes, with their demand and coordinates.",
        written=str | MAPPING,
        names_files=True,
        is_table=True,
    )
    destinations: str | tuple[str, ...] | None = _option(
        ROUTES,
        "all|leaves|zones|NODE",
        "Which nodes are to be reached.",
        '"all", "leaves", "zones", or as `root`. Default: the nodes with demand, or else all.',
        NAMES,
        names_files=True,
    )
    routes: str | None = _choice(
        ROUTES,
        "fixed|divert",
        "Read a network, with routes that stay or divert.",
        '"fixed" keeps the routes of today. "divert" is the default, unless weights are lowered.',
    )
    """None if the file has to be a tree."""
    towards: bool = _option(
        ROUTES,
        "",
        "Routes run to the roots, as patients go to a hospital.",
        written=bool,
        parse=_is_true,
        default=False,
    )
    leave_out: float | None = _option(
        ROUTES,
        "10%",
        "The most of the demand that may count in no answer.",
        written=NUMBER,
        parse=_share,
    )
    closures: bool = _option(
        FAILURES,
        "",
        "A link that fails is closed, and traffic diverts.",
        "A link that fails is closed, and traffic diverts. No `u` or `c` is needed.",
        written=bool,
        parse=_is_true,
        default=False,
    )
    raisable: "tuple[Condition, ...]" = _option(
        FAILURES,
        "COLUMN=VALUE",
        "Only these links can fail. As --where.",
        "Only these links can fail. As `where`.",
        MAPPING,
        default=(),
    )
    events: object = _option(
        FAILURES,
        "FILE",
        "Floods or works: a table of the links hit, polygons, or rasters.",
        "For `evaluate` or a `Study`: a table, rasters, or names for choices of links.",
        NAMES | MAPPING,
        names_files=True,
        is_table=True,
    )
    depth: "Depths | None" = _option(
        EVENTS,
        "DEPTH=FACTOR",
        "From which depth a link is slowed: 0.1=1.5, or 0.3=closed. Default: closed above 0.",
        'From which depth a link takes which factor: {0.1: 1.5, 0.3: "closed"}.',
        dict[Any, Any] | NUMBER,
        parse=_depths,
    )
    bridges: str | None = _choice(
        EVENTS, "spared|flooded", "What a polygon or a raster does to a bridge."
    )
    outlines: str | None = _choice(
        EVENTS, "whole|bands", "Bands: a rarer flood also covers the commoner ones' polygons."
    )
    cutoff: float | None = _option(
        FAILURES,
        "X",
        "The farthest that a destination counts, or the weight of a rebuilt link.",
        "The farthest that a destination counts. Default: above every way that one closure leaves.",
        written=float,
        parse=_distance,
    )
    columns: Mapping[str, str] = _option(
        FILE,
        "ROLE=NAME",
        "Which is which: w=minutes, or c=none.",
        'Which is which: {"w": "minutes"}, or {"c": None}.',
        dict[str, str | None],
        flag="--column",
        default={},
    )
    """Role → column. An empty name says that no column has the role."""
    fill: "Mapping[str, Fill]" = _option(
        FILE,
        "ROLE=RULE",
        "Fill what is missing: w=length, 'u=3*w' or maxspeed=50.",
        'Fill what is missing: {"w": "length", "u": "3*w", "maxspeed": 50}.',
        MAPPING,
        default={},
    )
    """Only the rules for w, u or l, and c."""
    where: "tuple[Condition, ...]" = _option(
        FILE,
        "COLUMN=VALUE",
        "Keep only these rows. Also != < > <= and >=.",
        'Keep only these rows: {"open": True, "type": {"not": 3}}. Also above, below, at_least '
        "and at_most.",
        MAPPING,
        default=(),
    )
    split: str | None = _option(
        FILE,
        "COLUMN",
        "The file holds a network for each value of this column.",
        "Only in a `Study`: the file holds a network for each value of this column.",
        parse=lambda given, _: str(given).strip(),
    )
    undirected: bool | None = _option(
        FILE,
        "",
        "Links run both ways, or one. Default: as stated.",
        written=bool,
        parse=lambda given, _: bool(given),
        flag="--undirected/--directed",
    )
    names: str | None = _choice(
        FILE, "exact|any-case", "Whether case and spacing tell nodes apart."
    )
    twins: str | None = _choice(
        FILE, "same|parallel", "A two-way row and its reverse: one link, or two."
    )
    sheet: str | None = _option(FILE, "NAME", "The worksheet or layer.")
    encoding: str | None = _option(FILE, "NAME", "The code page, as in cp1250.")
    decimal: str | None = _option(FILE, "point|comma", "The decimal mark.", parse=_mark)
    crs: str | None = _option(
        LAYERS,
        "CODE",
        "The coordinate system, as in EPSG:3067, or none.",
        parse=lambda given, _: str(given).strip(),
    )
    junctions: str | None = _choice(
        LAYERS, "ends|vertices|crossings", "Where lines with no nodes meet. Default: vertices."
    )
    snap: float | None = _option(
        LAYERS,
        "METRES",
        "Points of such lines count as one if they are this near.",
        written=NUMBER,
        parse=_metres,
    )
    attach: str | None = _choice(
        LAYERS, "nodes|links", "Points go to the nearest node, or cut a link."
    )
    connectors: int | None = _option(
        LAYERS,
        "COUNT",
        "A place joins so many junctions. Default: 3 for a zone that is a polygon.",
        written=int | str,
        parse=_count,
    )
    attach_within: float | None = _option(
        LAYERS, "METRES", "A point that is farther away is left out.", written=NUMBER, parse=_metres
    )


OPTIONS: dict[str, Option] = {
    x.name: replace(x.metadata["option"], key=x.metadata["option"].key or x.name)
    for x in fields(SourceOptions)
}
"""By the name of the field."""
KEYS = tuple(option.key for option in OPTIONS.values())
FILE_KEYS = ("path", *(option.key for option in OPTIONS.values() if option.names_files))
"""The keys of a study's source whose values may be paths."""
EVENT_KEYS = tuple(option.key for option in OPTIONS.values() if option.heading == EVENTS)
OWN_KEYS = ("where", "columns", "fill", "decimal", "encoding")
TABLE_KEYS = tuple(option.key for option in OPTIONS.values() if option.is_table)


def as_arguments() -> str:
    """For a docstring: a line for each."""
    own = f" Or {{'path': …}}, with its own {', '.join(OWN_KEYS)}."
    return "\n        ".join(
        f"{x.key}: {x.in_python or x.help}"
        + f" ({x.metavar.lower()})"
        * (x.metavar not in ("", "FILE", "NAME", "CODE") and not x.in_python)
        + own * x.is_table
        for x in OPTIONS.values()
    )
