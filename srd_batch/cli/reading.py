"""The flags that say how to read a source. Every command that reads one has them."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from srd_batch.errors import InputError
from srd_batch.wording import quoted

SourcePath = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="A tree or a network: CSV, Parquet, xlsx, JSON, GraphML, a GIS layer; a path or s3://…",
    ),
]
Measure = Annotated[
    str,
    Option(
        metavar="srd|shortest|flow|spanning",
        help="Total distance, least distance, maximum flow, or minimum spanning tree.",
    ),
]
Upgrade = Annotated[str | None, Option(metavar="edges|nodes|roads", help="What is raised.")]
UpgradeBy = Annotated[
    str | None, Option(metavar="COLUMN", help="Raise the edges with one label together.")
]
Command = Callable[..., None]

_TESTS = {"=": "is", "!=": "not", ">": "above", "<": "below", ">=": "at_least", "<=": "at_most"}


def _one(*flags: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, Option(*flags, metavar=metavar, help=help)]


def _many(*flags: str, metavar: str, help: str) -> Any:
    return Annotated[list[str] | None, Option(*flags, metavar=metavar, help=help)]


_FLAGS = {
    "routes": _one(metavar="fixed|divert", help="Read a network, with routes that stay or divert."),
    "root": _many(
        metavar="NODE", help="Where routes start: a node, 'X Y' or a layer. Repeat it for more."
    ),
    "trips": _one(metavar="FILE|all", help="In place of a root: a table of trips between zones."),
    "undirected": Annotated[
        bool | None,
        Option("--undirected/--directed", help="Links run both ways, or one. Default: as stated."),
    ],
    "where": _many(metavar="COLUMN=VALUE", help="Keep only these rows. Also != < > <= and >=."),
    "closures": Annotated[
        bool | None, Option("--closures", help="Raising a link closes it, and traffic diverts.")
    ],
    "raisable": _many(metavar="COLUMN=VALUE", help="Only these links can be raised. As --where."),
    "nodes": _one(metavar="FILE", help="A table of nodes, with their demand and coordinates."),
    "destinations": _many(metavar="all|leaves|zones|NODE", help="Which nodes are to be reached."),
    "to": _many("--to", "--destination", metavar="NODE", help="A destination. Repeat it for more."),
    "to_file": _one(metavar="FILE", help="Destinations: a layer of points, or one node per line."),
    "cutoff": _one(
        metavar="X", help="The farthest that a destination counts, or the weight of a rebuilt link."
    ),
    "events": _one(metavar="FILE", help="Floods or works: a table of the links hit, or polygons."),
    "direction": _one(metavar="raise|lower", help="Move weights up to u, or down to l."),
    "columns": _many("--column", metavar="ROLE=NAME", help="Which is which: w=minutes, or c=none."),
    "fill": _many(metavar="ROLE=RULE", help="Fill what is missing: 'u=3*w', c=1 or maxspeed=50."),
    "junctions": _one(
        metavar="ends|vertices|crossings", help="Where lines with no node columns meet."
    ),
    "snap": _one(metavar="METRES", help="Points of such lines count as one if they are this near."),
    "attach": _one(metavar="nodes|links", help="Points go to the nearest node, or cut a link."),
    "attach_within": _one(metavar="METRES", help="A point that is farther away is left out."),
    "sheet": _one("--sheet", "--layer", metavar="NAME", help="The worksheet or layer."),
    "encoding": _one(metavar="NAME", help="The code page, as in cp1250."),
    "decimal": _one(metavar="point|comma", help="The decimal mark."),
    "crs": _one(metavar="CODE", help="The coordinate system, as in EPSG:3067, or none."),
}


def units_of(upgrade: str | None, upgrade_by: str | None) -> str | dict[str, str] | None:
    """The two flags as the key `upgrade`."""
    if upgrade and upgrade_by:
        raise InputError("Give --upgrade or --upgrade-by, not both.")
    return {"by": upgrade_by} if upgrade_by else upgrade


def with_source_flags(*left_out: str) -> Callable[[Command], Command]:
    """Give a command the flags, in place of its parameter `options`, which then holds them."""
    flags = {name: kind for name, kind in _FLAGS.items() if name not in left_out}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            options = _read_options({name: given.pop(name) for name in flags})
            command(options=options, **given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in flags.items()
        ]
        with_flags.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {p.name: p.annotation for p in own + added}
        return with_flags

    return decorate


def _read_options(flags: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `read_tree` and `read_network` that the flags come to."""
    named = flags.pop("to") or []
    if path := flags.pop("to_file"):
        from srd_batch.inputs.node_sheets import names_in

        named += names_in(path)
    chosen = flags["destinations"] or []
    flags["destinations"] = chosen[0] if len(chosen) == 1 and not named else chosen + named or None
    for key, flag, example in (("columns", "--column", "w=minutes"), ("fill", "--fill", "c=1")):
        pairs = _pairs(flags[key], flag, example)
        if twice := [role for role, values in pairs.items() if len(values) > 1]:
            raise InputError(f"{flag} {quoted(twice[0])}: give each role once.")
        flags[key] = {role: values[0] for role, values in pairs.items()} or None
    for key in ("where", "raisable"):
        flags[key] = conditions(flags[key], f"--{key}") or None
    return {name: value for name, value in flags.items() if value is not None}


def conditions(given: list[str] | None, flag: str) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for text in given or ():
        match = re.fullmatch(r"([^=]*?)([!<>]?=)(.*)", text, re.DOTALL)
        if not (match := match or re.fullmatch(r"(.*?)([<>])(.*)", text, re.DOTALL)):
            raise InputError(f"{flag} {quoted(text)}: write it as in {flag} status=Open.")
        column, sign, value = map(str.strip, match.groups())
        tests, test = found.setdefault(column, {}), _TESTS[sign]
        if test in ("is", "not"):
            tests.setdefault(test, []).append(value)
        elif tests.setdefault(test, value) != value:
            raise InputError(f"{flag} {quoted(column + sign)}: give it once.")
    return found


def _pairs(given: list[str] | None, flag: str, example: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given or ():
        key, equals, value = map(str.strip, text.partition("="))
        if not equals:
            raise InputError(f"{flag} {quoted(text)}: write it as in {flag} {example}.")
        pairs.setdefault(key, []).append(value)
    return pairs
