"""The tables of an output folder, each declared once."""

from functools import cache

import pyarrow as pa

from srd_workers.core.model.measure import Alone
from srd_workers.core.model.question import Direction, Question

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()


def _always(name: str, kind: pa.DataType) -> pa.Field:
    """A column that is never null, which Parquet also writes faster."""
    return pa.field(name, kind, nullable=False)


_KEY = [_always("tree", _TEXT), _always("sample", _WHOLE), _always("norm", _TEXT), ("N", _WHOLE)]
_SCENARIO = [_always("problem", _TEXT), ("K", _REAL), ("D", _REAL)]
_LISTED = [_always("tree", _TEXT), ("position", _WHOLE)]
_NAMES = [("edge", _TEXT), ("parent", _TEXT), ("child", _TEXT)]
_LABELS = ("labels", pa.map_(_TEXT, _TEXT))


def _reals(*names: str) -> list[tuple[str, pa.DataType]]:
    return [(name, _REAL) for name in names]


SCHEMAS: dict[str, pa.Schema] = {
    "results": pa.schema(
        [
            *_KEY,
            *_SCENARIO,
            ("percent", _REAL),
            _always("status", _TEXT),
            _always("baseline_srd", _REAL),
            *_reals("srd", "gain", "cost"),
            ("edges_upgraded", _WHOLE),
            *_reals("marginal", "bound"),
        ]
    ),
    "frontier": pa.schema([*_KEY, *_reals("K", "srd")]),
    "edges": pa.schema([*_KEY, *_NAMES, *_reals("K_enter", "K_leave", "full_gain"), _LABELS]),
    "plans": pa.schema([*_KEY, *_SCENARIO, *_NAMES, *_reals("w", "new_w", "percent"), _LABELS]),
    "defences": pa.schema(
        [*_KEY, *_SCENARIO, ("percent", _REAL), *(_always(*x) for x in (*_NAMES, _LABELS))]
    ),
    "criticality": pa.schema([*_KEY[:2], *_NAMES, _LABELS, *_reals(*Alone._fields, "detour")]),
    "events": pa.schema(
        [
            *_KEY[:2],
            _always("event", _TEXT),
            ("probability", _REAL),
            ("edges_upgraded", _WHOLE),
            *_reals("baseline_srd", "srd", "gain", "cut_off"),
        ]
    ),
    "trees": pa.schema(
        [
            *_LISTED,
            *_NAMES,
            *_reals("w", "u", "c", "leaves_below"),
            ("above", _WHOLE),
            _LABELS,
        ]
    ),
    "links": pa.schema(
        [
            *_LISTED,
            *_NAMES,
            *_reals("w", "u", "c"),
            ("both_ways", pa.bool_()),
            ("tree_position", _WHOLE),
            ("geometry", pa.binary()),
            _LABELS,
        ]
    ),
    "nodes": pa.schema(
        [
            *_LISTED,
            ("node", _TEXT),
            *((name, pa.bool_()) for name in ("is_root", "is_destination", "through")),
            *_reals("demand", "c", "x", "y"),
            ("arrival", _WHOLE),
            _LABELS,
        ]
    ),
    "trips": pa.schema([*_LISTED, ("origin", _TEXT), ("destination", _TEXT), ("trips", _REAL)]),
    "hits": pa.schema(
        [
            *_LISTED,
            ("event", _TEXT),
            *_reals("probability", "return_period"),
            ("link", _WHOLE),
            *_NAMES,
            ("factor", _REAL),
        ]
    ),
}
"""As they are for a study that asks for the SRD, and raises edges."""


@cache
def schemas_for(question: Question, protects: bool = False) -> dict[str, pa.Schema]:
    """The columns that a question adds come last, but `protect` follows N."""
    added: dict[str, list[pa.Field]] = {table: [] for table in SCHEMAS}
    for name in (measure.name for measure in question.measures[1:]):
        added["results"] += [_always(f"baseline_{name}", _REAL), pa.field(name, _REAL)]
        added["events"] += [pa.field(f"baseline_{name}", _REAL), pa.field(name, _REAL)]
    if question.has_units:
        added["results"] += [pa.field("units_upgraded", _WHOLE)]
        for table in ("edges", "plans", "trees"):
            added[table] += [pa.field("unit", _TEXT)]
        added["trees"] += [pa.field("unit_c", _REAL)]
    if question.counts_cut_off:
        added["results"] += [pa.field("cut_off", _REAL)]
    if question.direction is not Direction.RAISE:
        for table in ("trees", "links"):
            added[table] += [pa.field(question.direction.bound, _REAL)]
    first = question.measures[0].name
    renamed = {"baseline_srd": f"baseline_{first}", "srd": first}
    schemas = {
        table: pa.schema(
            [*(x.with_name(renamed.get(x.name, x.name)) for x in schema), *added[table]]
        )
        for table, schema in SCHEMAS.items()
    }
    schemas["frontier"] = pa.schema([*_KEY, *_reals("K", question.measure.name)])
    if question.has_units:
        schemas["defences"] = pa.schema(
            [*_KEY, *_SCENARIO, ("percent", _REAL), _always("unit", _TEXT)]
        )
        schemas["criticality"] = pa.schema(
            [*_KEY[:2], ("unit", _TEXT), _LABELS, *_reals(*Alone._fields)]
        )
    for table in SERIES_TABLES if protects else ():
        schemas[table] = schemas[table].insert(len(_KEY), _always("protect", _WHOLE))
    return schemas


SERIES_TABLES = ("results", "frontier", "edges", "plans", "defences")
"""The tables whose rows belong to a norm and an N. Their parts have recipes."""

SCAN_TABLES = ("criticality", "events")

OUTPUTS = (*SERIES_TABLES, *SCAN_TABLES)
"""The tables that a study chooses from. `defences` comes with `protect`, and `trees` always."""

SCENARIO_TABLES = ("results", "plans", "defences")

NETWORK_TABLES = ("links", "nodes")
"""These are written for a source that is more than a plain tree."""

INPUT_TABLES = (*NETWORK_TABLES, "trips", "hits")
"""With `trees`, these hold what was read. `hits` has the links of each event."""

WHOLE_TABLES = ("trees", *INPUT_TABLES, *SCAN_TABLES)
"""The tables whose parts are known by their names alone, and so are kept whole or not at all."""

CURVE_TABLES = ("frontier", "edges")
"""These exist only where a norm has an exact frontier."""

NAMED_TABLES = ("edges", "plans", "defences", *SCAN_TABLES, "trees")
