"""A source's options, parsed and checked, with what its question changes about reading it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import (
    DIRECTION_ROLES,
    NODE_ROLES,
    PRICE_ROLES,
    ROLES,
    means_no_column,
    plain,
    role_of,
)
from srd_batch.inputs.arguments.combinations import check_combination
from srd_batch.inputs.arguments.conditions import parse_conditions, parse_names
from srd_batch.inputs.arguments.fills import Fill, as_number
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.inputs.arguments.source_options import KEYS, OPTIONS, TABLE_KEYS, SourceOptions
from srd_batch.inputs.arguments.table_options import (
    TableOptions,
    filled_column,
    is_table,
    means_all_trips,
    means_each,
    single_values,
    table_and_options,
)
from srd_batch.wording import quoted
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.measure import Direction, Measure
from srd_workers.core.model.question import Question

DESTINATION_SETS = ("all", "leaves", "zones")
_TRIP_ROLES = ("origin", "destination", "trips", "zone")
_EVENT_ROLES = ("event", "probability", "return_period", "days", "factor", "hazard", "depth")
_HEEDED = ("status", "uses", "parallel", "centroid")
"""Columns that stay labels, and count unless the user says `none`."""
_OWN_ROLES = {
    "trips": (*_TRIP_ROLES, "lookup"),
    "events": (*_EVENT_ROLES, "edge", "parent", "child"),
    "nodes": (*NODE_ROLES, "demand", "c", "zone"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions(SourceOptions):
    measure: Measure = SRD
    direction: Direction = Direction.RAISE
    needs_cost: bool = True
    """If not, and there is no c, every c is 1."""
    uses_cost: bool = True
    """If not, no answer rests on c, and a column of it that is faulty is passed over."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """The rest of the user's `fill`: for other columns, what an empty cell stands for."""
    layers: Mapping[str, object] = field(default_factory=dict)
    """Tables in memory, by the names that stand for them among the roots and destinations."""
    of_trips: Mapping[str, str] = field(default_factory=dict)
    of_events: Mapping[str, str] = field(default_factory=dict)
    """The user's `columns` for the table of trips and its zones, and for that of events."""
    own: Mapping[str, TableOptions] = field(default_factory=dict)
    """For each of `trips`, `events` and `nodes` that is given."""
    holds: str = "links"
    """What the table that is being read holds: links, nodes, trips or events."""
    usual_encoding: str | None = None
    """For such a table, that of the source as a whole. It counts unless the text is Unicode."""

    @property
    def rows_needed(self) -> str:
        """What to tell of a table that is empty."""
        row = {"links": "edge", "nodes": "node", "trips": "pair of zones", "events": "hit"}
        return f"It needs a header and one row per {row[self.holds]}."

    @property
    def has_start(self) -> bool:
        return bool(self.roots) or self.trips is not None

    @property
    def counts_cut_off(self) -> bool:
        """As `Network` has it."""
        return self.closures or (self.trips is not None and self.cutoff is not None)

    @property
    def has_lengths(self) -> bool:
        """If not, its weights are capacities, which each piece of a link has in full."""
        return not self.measure.has_capacities

    @property
    def lacks_demand(self) -> bool:
        """Whether it could use one from a table of nodes, or of links."""
        return self.measure.has_roots and not self.has_trip_table

    @property
    def has_trip_table(self) -> bool:
        return self.trips is not None and not means_all_trips(self.trips)

    @property
    def unstated_demand(self) -> float:
        """That of a destination for which no table gives any."""
        if (filled := as_number(self.defaults.get("demand", ""))) is not None:
            return filled
        return self.measure.unstated_demand

    @property
    def fails_each(self) -> bool:
        """Whether each link or unit is an event."""
        return means_each(self.events)

    @property
    def price_rules(self) -> dict[str, Fill]:
        """Those of the `defaults` that may be rules for the `PRICE_ROLES`."""
        rules = {}
        for name, value in self.defaults.items():
            if plain(name) in PRICE_ROLES:
                with suppress(InputError):
                    rules[plain(name)] = Fill.parse(re.sub(r"(?<=\d)\s*%", "/100", value))
        return rules

    @property
    def numbers(self) -> tuple[str, str, str]:
        """The roles of which each edge needs a value."""
        return "w", self.direction.bound, "c"

    @property
    def required(self) -> tuple[str, ...]:
        """Those of the `numbers` that must have a column or a rule."""
        implied = {self.direction.bound} if self.closures or not self.has_lengths else set()
        implied |= set() if self.needs_cost else {"c"}
        return tuple(role for role in self.numbers if role not in implied)

    @classmethod
    def parse(cls, measure: object = None, direction: object = None, **given: Any) -> "ReadOptions":
        """From the arguments of `read_network`."""
        return cls.of(parse_question(measure, direction=direction), given)

    @classmethod
    def of(
        cls, question: Question, given: Mapping[str, Any], needs_cost: bool = True
    ) -> "ReadOptions":
        for key in given.keys() - {*KEYS}:
            known = (*KEYS, "measure", "direction")
            raise TypeError(f"unknown option {quoted(key)}. {suggestion(key, known)}")
        values = {
            name: option.parse(value, option.key) if option.parse else value
            for name, option in OPTIONS.items()
            if (value := given.get(option.key)) is not None
        }
        layers: dict[str, object] = {}
        own: dict[str, TableOptions] = {}
        for key in values.keys() & TABLE_KEYS:
            values[key], own[key] = table_and_options(values[key], key)
        for name, parse in (("roots", _roots), ("destinations", _destinations)):
            values[name] = parse(_with_tables_named(values.get(name), name, layers))
        for key in ("where", "raisable"):
            values[key] = parse_conditions(values.get(key), key)
        values["routes"] = routes_meant(question.measure, given)
        # A link that closes has no price of its own, and nor has a road of a network. Each costs 1.
        is_free = values.get("closures") or (question.upgrade == "roads" and values["routes"])
        options = cls(
            **values | _by_roles(values, own, question.direction),
            measure=question.measure,
            direction=question.direction,
            needs_cost=needs_cost and not is_free,
            uses_cost=needs_cost,
            layers=layers,
            own=own,
        )
        check_combination(options, question)
        return options if question.measure.has_roots else replace(options, undirected=True)


def routes_meant(measure: Measure, given: Mapping[str, Any]) -> str | None:
    """Those that the options state or imply. With none, the source is read as a tree."""
    if (stated := given.get("routes")) is not None:
        return str(stated).strip().lower()
    diverts = any(map(given.get, ("closures", "towards", "connectors")))
    diverts = diverts or given.get("trips") is not None or not measure.has_routes
    return "divert" if diverts else None


def _by_roles(
    values: Mapping[str, Any], own: dict[str, TableOptions], direction: Direction
) -> dict[str, Any]:
    """The user's `columns` and `fill`, as the fields that those are shared out to."""
    mapped = dict(values.get("columns") or {})
    of_trips = _taken(mapped, _TRIP_ROLES if "trips" in values else ())
    of_events = _taken(mapped, _EVENT_ROLES)
    for table, options in own.items():
        named = _own_columns(options.columns, table)
        stated = {"trips": of_trips, "events": of_events}.get(table, {}) | named
        for role in (x for x in stated if plain(x) in map(plain, options.fill)):
            named |= {role: filled_column(role)} if means_no_column(stated[role]) else {}
        own[table] = options._replace(columns=named)
        of_events |= named if table == "events" else {}
        of_trips |= {k: x for k, x in named.items() if table == "trips" or k == "zone"}
    roles = *ROLES, "l", "h", "repair", *_HEEDED, *DIRECTION_ROLES, *NODE_ROLES
    columns = _by_role(mapped, "columns", roles)
    for role in (role for role in _HEEDED if not means_no_column(str(columns.get(role) or ""))):
        raise InputError(f"columns: {role} can only be none. To choose rows, give `where`.")
    rules, defaults = _rules_and_defaults(values.get("fill") or {})
    unused = {x.bound for x in Direction} - {direction.bound}
    unfilled = unused | ({direction.bound} if values.get("closures") else set())
    return {
        "columns": {k: "" if x is None else str(x) for k, x in columns.items() if k not in unused},
        "fill": {role: Fill.parse(rule) for role, rule in rules.items() if role not in unfilled},
        "defaults": defaults,
        "of_trips": of_trips,
        "of_events": of_events,
    }


def _own_columns(given: Mapping[Any, Any], table: str) -> dict[str, str]:
    rest, roles = dict(given), _OWN_ROLES[table]
    named = _taken(rest, roles)
    for key in rest:
        raise InputError(f"{table}: columns: unknown key {quoted(key)}. {suggestion(key, roles)}")
    return {"node_c" if role == "c" else role: name for role, name in named.items()}


def _taken(columns: dict[Any, Any], roles: tuple[str, ...]) -> dict[str, str]:
    """Take the entries for these roles out of the user's `columns`."""
    spelt = {plain(role): role for role in roles}
    keys = [key for key in columns if plain(str(key)) in spelt]
    return {spelt[plain(str(key))]: str(columns.pop(key) or "none") for key in keys}


def _rules_and_defaults(fill: Mapping[Any, Any]) -> tuple[dict[str, object], dict[str, str]]:
    roles = ("w", "u", "l", "c")
    rules = {k: v for k, v in fill.items() if {plain(str(k)), role_of(k)} & {*roles}}
    defaults = {key: value for key, value in fill.items() if key not in rules}
    return _by_role(rules, "fill", roles), single_values(defaults)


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
    if not is_table(given):
        return given
    layers[name := f"the table of {what}"] = given
    return name


def _roots(given: object) -> tuple[str, ...]:
    """A tuple is one name, since NetworkX names the nodes of a grid that way."""
    return parse_names([given] if isinstance(given, tuple) else given, "root")


def _destinations(given: object) -> str | tuple[str, ...] | None:
    if isinstance(given, str) and given.strip().lower() in DESTINATION_SETS:
        return given.strip().lower()
    return parse_names(given, "destinations") or None
