"""The flags that say how to read a source. Every command that reads one has them."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, get_origin

from typer import Argument, Option

from srd_batch.cli.help import QUESTION
from srd_batch.errors import InputError
from srd_batch.inputs.arguments import source_options
from srd_batch.inputs.arguments.source_options import (
    EVENTS,
    FAILURES,
    NAMES,
    OPTIONS,
    OWN_KEYS,
    ROUTES,
    TABLE_KEYS,
    TABLES,
)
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
Direction = Annotated[
    str | None,
    Option(
        metavar="raise|lower", help="Move weights up to u, or down to l.", rich_help_panel=FAILURES
    ),
]
Money = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=VALUE",
        help="What losses are worth: per_w=0.3, per_day, unit, years, discount, growth, upkeep.",
        rich_help_panel=QUESTION,
    ),
]
Command = Callable[..., None]

_TESTS = {"=": "is", "!=": "not", ">": "above", "<": "below", ">=": "at_least", "<=": "at_most"}


def _own_flag(table: str, key: str) -> source_options.Option:
    flag = OPTIONS[key].flag or f"--{key}"
    return replace(
        OPTIONS[key],
        heading=EVENTS if table == "events" else TABLES,
        help=f"As {flag}, for the {table}.",
        key=f"{table}_{key}",
        flag=f"--{table}{flag[1:]}",
    )


_FLAGS = [
    *OPTIONS.values(),
    *(_own_flag(table, key) for table in TABLE_KEYS for key in OWN_KEYS),
    source_options.Option(
        ROUTES, "NODE", "A destination. Repeat it for more.", "", NAMES, key="to"
    ),
    source_options.Option(
        ROUTES, "FILE", "Destinations: a layer of points, or one node per line.", key="to_file"
    ),
]
"""The last two are other ways to give `destinations`."""
OF_EVENTS = [x.key for x in _FLAGS if x.heading == EVENTS]
OF_TRIPS = [f"trips_{key}" for key in OWN_KEYS]


def _annotation(option: source_options.Option) -> Any:
    is_repeated = option.written == NAMES or get_origin(option.written) is dict
    is_repeated |= option.key in ("events", "depth")
    kind = bool if option.written is bool else list[str] if is_repeated else str
    flag = option.flag or f"--{option.key.replace('_', '-')}"
    about = Option(flag, metavar=option.metavar, help=option.help, rich_help_panel=option.heading)
    return Annotated[kind | None, about]


def units_of(upgrade: str | None, upgrade_by: str | None) -> str | dict[str, str] | None:
    """The two flags as the key `upgrade`."""
    if upgrade and upgrade_by:
        raise InputError("Give --upgrade or --upgrade-by, not both.")
    return {"by": upgrade_by} if upgrade_by else upgrade


def measured_in(given: list[str] | None) -> dict[str, str]:
    """The flag as the key `measured_in`."""
    pairs = pairs_of(given, "--measured-in", "w=minutes")
    for role in pairs.keys() - {"w", "c", "demand"}:
        raise InputError(f"--measured-in {quoted(role)}: give a word for w, c or demand.")
    return {role: words[-1] for role, words in pairs.items()}


def with_source_flags(*left_out: str) -> Callable[[Command], Command]:
    """Give a command the flags, in place of its parameter `options`, which then holds them."""
    flags = {x.key: _annotation(x) for x in _FLAGS if x.key not in left_out}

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
        from srd_batch.inputs.side_tables.node_sheets import names_in

        named += names_in(path)
    chosen = flags["destinations"] or []
    flags["destinations"] = chosen[0] if len(chosen) == 1 and not named else chosen + named or None
    if len(flags.get("events") or ()) == 1:
        (flags["events"],) = flags["events"]
    if steps := flags.get("depth"):
        pairs = pairs_of([x if "=" in x else f"{x}=closed" for x in steps], "--depth", "0.1=1.5")
        flags["depth"] = {depth: " and ".join(factors) for depth, factors in pairs.items()}
    for table in TABLE_KEYS:
        own = {key: flags.pop(f"{table}_{key}", None) for key in OWN_KEYS}
        if own := _with_pairs(own, f"--{table}-"):
            if not flags.get(table):
                flag = _own_flag(table, next(iter(own))).flag
                raise InputError(f"{flag} is for the table of {table}. Name it with --{table}.")
            flags[table] = {"path": flags[table], **own}
    return _with_pairs(flags, "--")


def _with_pairs(flags: dict[str, Any], prefix: str) -> dict[str, Any]:
    """Those that are given, with a mapping for each that is written NAME=VALUE."""
    flags = {name: value for name, value in flags.items() if value is not None}
    for key, name, example in (("columns", "column", "w=minutes"), ("fill", "fill", "c=1")):
        pairs = pairs_of(flags.pop(key, None), prefix + name, example)
        if twice := [role for role, values in pairs.items() if len(values) > 1]:
            raise InputError(f"{prefix}{name} {quoted(twice[0])}: give each role once.")
        flags |= {key: {role: values[0] for role, values in pairs.items()}} if pairs else {}
    for key in ("where", "raisable"):
        flags |= {key: found} if (found := conditions(flags.pop(key, None), prefix + key)) else {}
    return flags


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


def pairs_of(given: list[str] | None, flag: str, example: str) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in given or ():
        key, equals, value = map(str.strip, text.partition("="))
        if not equals:
            raise InputError(f"{flag} {quoted(text)}: write it as in {flag} {example}.")
        pairs.setdefault(key, []).append(value)
    return pairs


def money(given: list[str] | None) -> dict[str, str] | None:
    pairs = pairs_of(given, "--money", "per_w=0.3")
    for key in (key for key, values in pairs.items() if len({*values}) > 1):
        raise InputError(f"--money: {quoted(key)} is given twice. Keep one.")
    return {key: values[0] for key, values in pairs.items()} or None
