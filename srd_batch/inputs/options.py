"""How to read a file, and what network it is, where the file alone does not tell."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.amounts import parse_amount
from srd_batch.inputs.combinations import check_combination
from srd_batch.inputs.conditions import Condition, parse_conditions, parse_names
from srd_batch.inputs.fills import Factor, Fill
from srd_batch.inputs.headers import (
    DIRECTION_ROLES,
    NODE_ROLES,
    ROLES,
    means_no_column,
    plain,
    role_of,
)
from srd_batch.inputs.question import parse_question
from srd_batch.wording import quoted
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.question import Direction

ROUTES = ("fixed", "divert")
JUNCTIONS = ("ends", "vertices", "crossings")
ATTACH = ("nodes", "links")
NAMES = ("exact", "any-case")
TWINS = ("same", "parallel")
DESTINATION_SETS = ("all", "leaves", "zones")

_TRIP_ROLES = ("origin", "destination", "trips", "zone")
_EVENT_ROLES = ("event", "probability", "return_period", "factor", "hazard")
_MARKS = {None: None, ".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """Role → column. An empty name says that no column has the role."""
    roots: tuple[str, ...] = ()
    fill: Mapping[str, Fill] = field(default_factory=dict)
    """For w, u or l, and c."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """The rest of the user's `fill`: for other columns, what an empty cell stands for."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    routes: str | None = None
    """None if the file has to be a tree."""
    undirected: bool | None = None
    where: tuple[Condition, ...] = ()
    nodes: object = None
    destinations: str | tuple[str, ...] | None = None
    """One of `DESTINATION_SETS`, or names."""
    layers: Mapping[str, object] = field(default_factory=dict)
    """Tables in memory, by the names that stand for them among the roots and destinations."""
    crs: str | None = None
    cutoff: float | None = None
    direction: Direction = Direction.RAISE
    measure: Measure = SRD
    closures: bool = False
    raisable: tuple[Condition, ...] = ()
    junctions: str | None = None
    snap: float | None = None
    attach: str | None = None
    attach_within: float | None = None
    names: str | None = None
    twins: str | None = None
    leave_out: float | None = None
    """The largest share of the demand that may count in no answer."""
    needs_cost: bool = True
    """If not, and there is no c, every c is 1."""
    trips: object = None
    """A table, or `all`."""
    of_trips: Mapping[str, str] = field(default_factory=dict)
    """The user's `columns` for the table of trips, and for its zones."""
    events: object = None
    of_events: Mapping[str, str] = field(default_factory=dict)
    holds: str = "links"
    """What the table that is being read holds: links, nodes, trips or events."""

    @property
    def has_trip_table(self) -> bool:
        return self.trips is not None and not means_all_trips(self.trips)

    @property
    def unstated_demand(self) -> float:
        """That of a destination for which no table gives any."""
        if (filled := Factor(self.defaults.get("demand", ""), divides=False).number) is not None:
            return filled
        return math.inf if self.measure.has_capacities else 1.0

    @property
    def numbers(self) -> tuple[str, str, str]:
        """The roles of which each edge needs a value."""
        return "w", self.direction.bound, "c"

    @property
    def required(self) -> tuple[str, ...]:
        """Those of the `numbers` that must have a column or a rule."""
        implied = {self.direction.bound} if self.closures or self.measure.has_capacities else set()
        implied |= set() if self.needs_cost else {"c"}
        return tuple(role for role in self.numbers if role not in implied)

    @classmethod
    def parse(cls, **given: Any) -> "ReadOptions":
        """From the arguments of `read_network`."""
        for key in given.keys() - set(KEYS):
            raise TypeError(f"unknown option {quoted(key)}. {suggestion(key, KEYS)}")
        layers: dict[str, object] = {}
        for key in ("root", "destinations"):
            given[key] = _with_tables_named(given.get(key), f"{key.removesuffix('s')}s", layers)
        value = given.get
        if value("decimal") not in _MARKS:
            raise InputError(f"decimal must be 'point' or 'comma', not {quoted(value('decimal'))}.")
        question = parse_question(value("measure"), direction=value("direction"))
        measure, direction = question.measure, question.direction
        unused = {x.bound for x in Direction} - {direction.bound}
        trips, mapped = value("trips"), dict(value("columns") or {})
        of_trips = _taken(mapped, _TRIP_ROLES if trips is not None else ())
        of_events = _taken(mapped, _EVENT_ROLES)
        columns = _by_role(
            mapped, "columns", (*ROLES, "l", "status", *DIRECTION_ROLES, *NODE_ROLES)
        )
        if not means_no_column(str(columns.get("status") or "")):
            raise InputError("columns: status can only be none. To choose rows, give `where`.")
        fill, defaults = _rules_and_defaults(value("fill") or {})
        columns = {role: name for role, name in columns.items() if role not in unused}
        closures = _is_true(value("closures"), "closures")
        unused |= {direction.bound} if closures else set()
        diverts = closures or trips is not None or not measure.has_routes
        options = cls(
            columns={role: "" if name is None else str(name) for role, name in columns.items()},
            roots=_roots(value("root")),
            fill={role: Fill.parse(rule) for role, rule in fill.items() if role not in unused},
            defaults=defaults,
            sheet=value("sheet"),
            encoding=value("encoding"),
            decimal=_MARKS[value("decimal")],
            routes=_one_of(ROUTES, value("routes"), "routes") or ("divert" if diverts else None),
            undirected=None if value("undirected") is None else bool(value("undirected")),
            where=parse_conditions(value("where"), "where"),
            nodes=value("nodes"),
            destinations=_destinations(value("destinations")),
            crs=None if value("crs") is None else str(value("crs")).strip(),
            cutoff=parse_cutoff(value("cutoff")),
            direction=direction,
            measure=measure,
            closures=closures,
            raisable=parse_conditions(value("raisable"), "raisable"),
            junctions=_one_of(JUNCTIONS, value("junctions"), "junctions"),
            snap=parse_metres(value("snap"), "snap"),
            attach=_one_of(ATTACH, value("attach"), "attach"),
            attach_within=parse_metres(value("attach_within"), "attach_within"),
            names=_one_of(NAMES, value("names"), "names"),
            twins=_one_of(TWINS, value("twins"), "twins"),
            leave_out=_share(value("leave_out"), "leave_out"),
            layers=layers,
            trips=trips,
            of_trips=of_trips,
            events=value("events"),
            of_events=of_events,
            needs_cost=value("needs_cost", True) and not closures,
        )
        check_combination(options, question)
        return options if measure.has_roots else replace(options, undirected=True)


KEYS = tuple(
    {"roots": "root"}.get(f.name, f.name)
    for f in fields(ReadOptions)
    if f.name not in ("holds", "of_trips", "of_events", "defaults", "layers")
)


def means_all_trips(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == "all"


def _taken(columns: dict[Any, Any], roles: tuple[str, ...]) -> dict[str, str]:
    """Take the entries for these roles out of the user's `columns`."""
    spelt = {plain(role): role for role in roles}
    keys = [key for key in columns if plain(str(key)) in spelt]
    return {spelt[plain(str(key))]: str(columns.pop(key) or "none") for key in keys}


def _rules_and_defaults(fill: Mapping[Any, Any]) -> tuple[dict[str, object], dict[str, str]]:
    roles = ("w", "u", "l", "c")
    rules = {k: v for k, v in fill.items() if {plain(str(k)), role_of(k)} & {*roles}}
    defaults = {str(key): value for key, value in fill.items() if key not in rules}
    for name, value in defaults.items():
        if value is None or isinstance(value, Mapping | list) or not str(value).strip():
            raise InputError(f"fill: give {quoted(name)} one value for its empty cells.")
    return _by_role(rules, "fill", roles), {k: str(v).strip() for k, v in defaults.items()}


def _by_role(given: Any, what: str, roles: tuple[str, ...]) -> dict[str, object]:
    spelt, by_role = {plain(role): role for role in roles}, dict[str, object]()
    for key, value in (given or {}).items():
        if (role := spelt.get(plain(str(key))) or role_of(key)) not in roles:
            raise InputError(f"{what}: unknown key {quoted(key)}. {suggestion(key, roles)}")
        if role in by_role:
            raise InputError(f"{what}: {role} is given twice. Keep one.")
        by_role[str(role)] = value
    return by_role


def _with_tables_named(given: Any, what: str, layers: dict[str, object]) -> Any:
    """With a name in place of each table in memory, which `layers` gains under that name."""
    if isinstance(given, list):
        return [_with_tables_named(x, f"{what} at index {i}", layers) for i, x in enumerate(given)]
    if not _is_table(given):
        return given
    layers[name := f"the table of {what}"] = given
    return name


def _is_table(given: object) -> bool:
    """A table of Arrow, pandas or Polars, or a GeoSeries; but not a column of names."""
    return hasattr(given, "columns") or str(getattr(given, "dtype", "")) == "geometry"


def _roots(given: object) -> tuple[str, ...]:
    """A tuple is one name, since NetworkX names the nodes of a grid that way."""
    return parse_names([given] if isinstance(given, tuple) else given, "root")


def _is_true(given: object, key: str) -> bool:
    if given not in (None, True, False):
        raise InputError(f"{key} must be true or false, not {quoted(given)}.")
    return bool(given)


def _one_of(words: tuple[str, ...], given: object, key: str) -> str | None:
    if given is not None and str(given).strip().lower() not in words:
        raise InputError(f"unknown {key} {quoted(given)}. {suggestion(given, words)}")
    return None if given is None else str(given).strip().lower()


def parse_metres(given: object, key: str) -> float | None:
    if given is None:
        return None
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?\s*(k?m)?", str(given).strip().lower())
    if match is None:
        raise InputError(f"{key} is a distance in metres, such as 0.5 or 500, not {quoted(given)}.")
    return float(match[1] + (match[2] or "")) * (1000 if match[3] == "km" else 1)


def _share(given: object, key: str) -> float | None:
    """A bare 1 could be all of it, or 1%."""
    if given is None:
        return None
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(%?)", str(given).strip())
    if match is None or not (float(match[1]) <= 100 if match[2] else float(match[1]) < 1):
        raise InputError(f"{key} is a share from 0% to 100%, such as 10%, not {quoted(given)}.")
    return float(match[1]) / (100 if match[2] else 1)


def parse_cutoff(given: object) -> float | None:
    if given is None:
        return None
    is_infinite = str(given).strip().lower().lstrip(".").startswith("inf")
    cutoff = None if is_infinite else parse_amount(given, "cutoff")
    if cutoff is None or cutoff.percent or not 1e-75 <= cutoff.value <= 1e75:
        raise InputError(f"cutoff must be a distance above 0, up to 1e75, not {quoted(given)}.")
    return cutoff.value


def _destinations(given: object) -> str | tuple[str, ...] | None:
    if isinstance(given, str) and given.strip().lower() in DESTINATION_SETS:
        return given.strip().lower()
    return parse_names(given, "destinations") or None
