"""The flags that say how to read a source. Every command that reads one has them."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from srd_batch.cli.help import FAILURES, FILE, LAYERS, QUESTION, ROUTES
from srd_batch.errors import InputError
from srd_batch.wording import quoted

SourcePath = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="A network or a tree: CSV, Parquet, xlsx, JSON, GraphML, a GIS layer; a path or s3://…",
    ),
]
Measure = Annotated[
    str,
    Option(
        metavar="srd|shortest|flow|spanning",
        help="Total distance, least distance, maximum flow, or minimum spanning tree.",
        rich_help_panel=QUESTION,
    ),
]
Upgrade = Annotated[
    str | None,
    Option(metavar="edges|nodes|roads", help="What fails as one.", rich_help_panel=FAILURES),
]
UpgradeBy = Annotated[
    str | None,
    Option(
        metavar="COLUMN", help="Links with the same label fail together.", rich_help_panel=FAILURES
    ),
]
Command = Callable[..., None]

_TESTS = {"=": "is", "!=": "not", ">": "above", "<": "below", ">=": "at_least", "<=": "at_most"}


def _one(group: str, metavar: str, help: str, *flags: str) -> Any:
    return Annotated[str | None, Option(*flags, metavar=metavar, help=help, rich_help_panel=group)]


def _many(group: str, metavar: str, help: str, *flags: str) -> Any:
    option = Option(*flags, metavar=metavar, help=help, rich_help_panel=group)
    return Annotated[list[str] | None, option]


def _switch(group: str, flag: str, help: str) -> Any:
    return Annotated[bool | None, Option(flag, help=help, rich_help_panel=group)]


_FLAGS = {
    "root": _many(
        ROUTES, "NODE", "Where routes start: a node, 'X Y' or a layer. Repeat it for more."
    ),
    "trips": _one(ROUTES, "FILE|all", "In place of a root: a table of trips between zones."),
    "nodes": _one(ROUTES, "FILE", "A table of nodes, with their demand and coordinates."),
    "destinations": _many(ROUTES, "all|leaves|zones|NODE", "Which nodes are to be reached."),
    "to": _many(ROUTES, "NODE", "A destination. Repeat it for more.", "--to", "--destination"),
    "to_file": _one(ROUTES, "FILE", "Destinations: a layer of points, or one node per line."),
    "routes": _one(ROUTES, "fixed|divert", "Read a network, with routes that stay or divert."),
    "leave_out": _one(ROUTES, "10%", "The most of the demand that may count in no answer."),
    "closures": _switch(
        FAILURES, "--closures", "A link that fails is closed, and traffic diverts."
    ),
    "raisable": _many(FAILURES, "COLUMN=VALUE", "Only these links can fail. As --where."),
    "events": _one(FAILURES, "FILE", "Floods or works: a table of the links hit, or polygons."),
    "cutoff": _one(
        FAILURES, "X", "The farthest that a destination counts, or the weight of a rebuilt link."
    ),
    "direction": _one(FAILURES, "raise|lower", "Move weights up to u, or down to l."),
    "columns": _many(FILE, "ROLE=NAME", "Which is which: w=minutes, or c=none.", "--column"),
    "fill": _many(FILE, "ROLE=RULE", "Fill what is missing: w=length, 'u=3*w' or maxspeed=50."),
    "where": _many(FILE, "COLUMN=VALUE", "Keep only these rows. Also != < > <= and >=."),
    "undirected": _switch(
        FILE, "--undirected/--directed", "Links run both ways, or one. Default: as stated."
    ),
    "names": _one(FILE, "exact|any-case", "Whether case and spacing tell nodes apart."),
    "twins": _one(FILE, "same|parallel", "A two-way row and its reverse: one link, or two."),
    "sheet": _one(FILE, "NAME", "The worksheet or layer.", "--sheet", "--layer"),
    "encoding": _one(FILE, "NAME", "The code page, as in cp1250."),
    "decimal": _one(FILE, "point|comma", "The decimal mark."),
    "crs": _one(LAYERS, "CODE", "The coordinate system, as in EPSG:3067, or none."),
    "junctions": _one(LAYERS, "ends|vertices|crossings", "Where lines with no node columns meet."),
    "snap": _one(LAYERS, "METRES", "Points of such lines count as one if they are this near."),
    "attach": _one(LAYERS, "nodes|links", "Points go to the nearest node, or cut a link."),
    "attach_within": _one(LAYERS, "METRES", "A point that is farther away is left out."),
}


def units_of(upgrade: str | None, upgrade_by: str | None) -> str | dict[str, str] | None:
    """The two flags as the key `upgrade`."""
    if upgrade and upgrade_by:
        raise InputError("Give --upgrade or --upgrade-by, not both.")
    return {"by": upgrade_by} if upgrade_by else upgrade


def measured_in(given: list[str] | None) -> dict[str, str]:
    """The flag as the key `measured_in`."""
    pairs = _pairs(given, "--measured-in", "w=minutes")
    for role in pairs.keys() - {"w", "c", "demand"}:
        raise InputError(f"--measured-in {quoted(role)}: give a word for w, c or demand.")
    return {role: words[-1] for role, words in pairs.items()}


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
