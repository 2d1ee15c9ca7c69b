"""Plans, rankings and critical edges as features: the rows, with each link's labels and line."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.inputs.files.paths import Location
from srd_batch.networks.labels import with_labels
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.results.database import Database
from srd_batch.results.events import event_numbers
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.layers import check_ending, write_layer
from srd_batch.results.selection import in_plan_at_budget
from srd_batch.results.variants import sql_names
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.axis import from_percent
from srd_workers.core.arrays import Ints, runs
from srd_workers.core.model.case import Case
from srd_workers.core.model.norms import NORMS
from srd_workers.tables import SCAN_TABLES

_TABLES = ("plans", "edges", "defences", "criticality", "events", "hardened", "trees")
_MOST_FEATURES = 2_000_000


def export_features(
    inputs: StoredInputs,
    file: Location,
    table: str | None,
    filters: dict[str, Any],
) -> int:
    """See `Results.export_geo`."""
    check_ending(file)
    database = inputs.database
    table = table or default_layer(database)
    if table not in _TABLES:
        raise InputError(f"{quoted(table)} cannot be drawn. Choose from: {', '.join(_TABLES)}.")
    database.require(table)
    filters = dict(filters) if table == "trees" else {"sample": 0} | filters
    budgets = filters.pop("K", None) if table == "edges" else None
    where = database.where(table, filters)
    key = sql_names(database.variants.key)
    sql = f"SELECT {key}, count(*) AS size FROM {table} WHERE {where.sql} GROUP BY ALL ORDER BY ALL"
    sizes = {database.variants.id_of(row): row["size"] for row in database.rows(sql, where)}
    if sum(sizes.values()) > _MOST_FEATURES:
        raise InputError(
            f"That is more than the limit of {_MOST_FEATURES:,} features. Choose fewer with "
            "--network, --norm, -N, -K and -D."
        )
    crs, layers, shapes = _common_crs(database, list(sizes)), [], []
    for name in sizes:
        posed = inputs.posed(name)
        rows = database.sorted_rows(table, filters | {"tree": name}).read_all()
        rows = rows if budgets is None else _at_budgets(database, rows, posed.case, budgets)
        own = {"events": _hit_links, "hardened": _hardened_links}.get(table)
        layer, lines = own(rows, posed) if own else _features(rows, posed, table)
        layers.append(layer)
        shapes.append(lines)
    if not sum(map(len, layers)):
        hint = " Where scenarios take a search, only `plans` has their edges." * (table == "edges")
        raise InputError(f"No row of {table} matches, so there is nothing to draw.{hint}")
    features = pa.concat_tables(layers, promote_options="default")
    return _write(file, table, features, np.concatenate(shapes), crs)


def default_layer(database: Database) -> str:
    return next(
        (x for x in ("plans", "edges", *SCAN_TABLES, "hardened") if x in database.tables), "edges"
    )


def export_ranking(rows: pa.Table, posed: Posed, file: Location) -> int:
    """The source must have coordinates. Returns how many features."""
    assert posed.source.locations is not None
    features, lines = _features(rows, posed, "criticality")
    return _write(file, "criticality", features, lines, posed.source.locations.crs)


def _features(rows: pa.Table, posed: Posed, table: str) -> tuple[pa.Table, np.ndarray]:
    ways = np.arange(len(posed.case.item_of_way))
    edge, names = posed.names.of_ways(posed.case.units, ways)
    if "edge" not in rows.column_names:  # a unit is drawn as its edges
        rows = rows.select([name for name in rows.column_names if name != "labels"])
        rows = rows.join(pa.table(names), "unit", join_type="inner", use_threads=False)
        rows = rows.sort_by("unit")
    if table == "criticality" and np.isfinite(cutoff := posed.case.graph.cutoff):
        rows = rows.select([name for name in rows.column_names if name != "cutoff"])
        rows = rows.append_column("cutoff", pa.array(np.full(len(rows), cutoff)))
    position = edge[pc.index_in(_identity(rows), _identity(names)).to_numpy()]
    return _on_links(rows, posed.source, posed.source.edge_links[position])


def _hit_links(rows: pa.Table, posed: Posed) -> tuple[pa.Table, np.ndarray]:
    """Each event's row, once for each link that it moves."""
    events, network = posed.source.events, posed.source
    assert events is not None
    event = event_numbers(rows, events)
    row, hit = runs(events.event.searchsorted(event), events.size[event])
    return _on_named_links(rows.take(row), network, events.link[hit])


def _hardened_links(rows: pa.Table, posed: Posed) -> tuple[pa.Table, np.ndarray]:
    """A unit's row, once for each of its links that an event hits."""
    assets = posed.case.assets
    assert assets is not None
    hit = np.unique(assets.link)
    if (units := assets.units) is None:
        names = posed.asset_columns(hit)
        return _on_links(
            rows, posed.source, hit[pc.index_in(_identity(rows), _identity(names)).to_numpy()]
        )
    way = np.flatnonzero(np.isin(link := units.link_of(np.arange(len(units.of_way))), hit))
    members = pa.table(posed.asset_columns(units.of_way[way]) | {"link": link[way]})
    rows = rows.join(members, "unit", join_type="inner", use_threads=False).sort_by(
        [(x, "ascending") for x in ("B", "link")]
    )
    return _on_named_links(rows.drop_columns("link"), posed.source, rows["link"].to_numpy())


def export_links(file: Location, layer: str, rows: pa.Table, network: Network, link: Ints) -> int:
    """Each row is about one link. Returns how many features."""
    if network.locations is None:
        raise InputError(
            f"There are no coordinates for {quoted(network.name)}. Give it a `nodes` table with x "
            "and y, or a file with geometry."
        )
    return _write(file, layer, *_on_named_links(rows, network, link), network.locations.crs)


def _on_named_links(rows: pa.Table, network: Network, link: Ints) -> tuple[pa.Table, np.ndarray]:
    for name, values in network.link_names.columns(link).items():
        rows = rows.append_column(name, values)
    return _on_links(rows, network, link)


def _write(file: Location, table: str, rows: pa.Table, lines: np.ndarray, crs: str | None) -> int:
    if undrawn := sum(line is None for line in lines):
        notes.warning(f"{counted(undrawn, 'feature')} without a line, for lack of coordinates.")
    write_layer(file, table, rows, lines, crs)
    return len(rows)


def _common_crs(database: Database, trees: list[str]) -> str | None:
    networks = {name: database.manifest.trees[name].network for name in trees}
    if blind := [quoted(name) for name, x in networks.items() if x is None or not x.has_map]:
        raise InputError(
            f"There are no coordinates for {some_of(blind)}. Give it a `nodes` table with x and y, "
            "or a file with geometry, and run the study with --update."
        )
    if len(systems := {network.crs for network in networks.values() if network}) > 1:
        raise InputError(
            "The networks differ in their coordinate systems. Choose one with --network."
        )
    return next(iter(systems), None)


def _identity(columns: Any) -> pa.Array:
    joined = pc.binary_join_element_wise(*(columns[k] for k in ("edge", "parent", "child")), "\0")
    return joined.combine_chunks() if isinstance(joined, pa.ChunkedArray) else joined


def _on_links(rows: pa.Table, network: Network, link: Ints) -> tuple[pa.Table, np.ndarray]:
    """The rows with their links' numbers and labels, and those links' lines."""
    graph, columns = network.graph, {x: rows[x] for x in rows.column_names if x != "labels"}
    facts = {"w": graph.weight, network.direction.bound: graph.full_weight, "c": graph.cost}
    columns |= {name: values[link] for name, values in facts.items() if name not in columns}
    reserved = dict.fromkeys(("fid", "geom", "geometry"))  # a GeoPackage keeps these for itself
    joined = with_labels(columns | reserved, network.link_names.label_columns(link))
    return pa.table({k: x for k, x in joined.items() if k not in reserved}), network.shapes(link)


def _at_budgets(database: Database, spans: pa.Table, case: Case, budgets: Any) -> pa.Table:
    """The rows of `edges` that are in the plan at each budget, which becomes their `K`."""
    numbered = spans.select(["norm", "K_enter", "K_leave"])
    database.register("spans", numbered.append_column("place", [np.arange(len(spans))]))
    chosen = []
    for given in budgets if isinstance(budgets, list | tuple) else [budgets]:
        value, percent = parse_amount(given, "K")
        for norm in (NORMS[name] for name in spans["norm"].unique().to_pylist()):
            K = from_percent(np.array([value]), "max_srd", norm, case).item() if percent else value
            sql = f"""SELECT place, $K::DOUBLE AS budget FROM spans
                      WHERE norm = $norm AND {in_plan_at_budget(norm.name)} ORDER BY place"""
            found = database.query(sql, K=K, norm=norm.name)
            chosen.append(spans.take(found["place"]).append_column("K", found["budget"]))
    return pa.concat_tables(chosen)
