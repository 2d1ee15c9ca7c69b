"""Tables and graphs that are already in memory. Their libraries are never imported here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet, cell_column
from srd_batch.inputs.files.formats.geoparquet import without_geo_metadata
from srd_batch.inputs.files.formats.overture import with_plain_columns
from srd_batch.inputs.files.formats.records import link_sheet, node_sheet, record_sheet
from srd_batch.wording import counted, notes
from srd_workers.columns import number_column


def read_object(source: Any, options: ReadOptions) -> Sheet:
    if hasattr(source, "is_directed"):
        return _graph_sheet(source, options)
    if hasattr(source, "iloc"):  # pandas: its columns may mix types, which Arrow's may not
        if source.ndim == 1:  # a GeoSeries, or trips that are summed by pair
            is_geometry = str(source.dtype) == "geometry"
            source = source.to_frame("geometry" if is_geometry else source.name or options.holds)
        # A matrix of trips has its origins as an index, which may have no name.
        is_matrix = options.holds == "trips" and not {*source.index[:1000]}.isdisjoint(
            source.columns
        )
        frame = source.reset_index(drop=not (is_matrix or any(source.index.names)))
        sheet = _column_sheet([(name, frame.iloc[:, i]) for i, name in enumerate(frame.columns)])
        return replace(sheet, crs=_crs_text(source.crs)) if hasattr(source, "to_wkb") else sheet
    if isinstance(source, Mapping):
        if options.holds == "nodes" and all(map(np.isscalar, source.values())):
            source = {"node": list(source), "demand": list(source.values())}
        return _column_sheet(list(source.items()))
    if hasattr(source, "__arrow_c_stream__"):
        return table_sheet(pa.table(source), "the table")
    if isinstance(source, list | tuple):
        return record_sheet(source, "the list", _by_index)
    raise InputError(
        f"Cannot read a network from {type(source).__name__}. Give a path, a table or a graph."
    )


def table_sheet(table: pa.Table, origin: str, parquet_schema: Any = ()) -> Sheet:
    table, crs = without_geo_metadata(table, origin, parquet_schema)
    table = with_plain_columns(table)
    columns = [_plain(column) for column in table.columns]
    return Sheet(origin, table.column_names, columns, lambda row: f"row {row + 1}", crs=crs)


def _by_index(row: int) -> str:
    return f"index {row}"


def _plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else None
    if pa.string_view() in (kind, column.type) or pa.string() in (kind, column.type):
        if kind is not None:
            column = column.cast(pa.dictionary(pa.int64(), pa.large_string()))
        column = column.cast(pa.large_string())
    elif kind is not None:
        column = column.cast(kind)
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _column_sheet(named: list[tuple[Any, Any]]) -> Sheet:
    lengths = {str(name): len(v) for name, v in named if not np.isscalar(v)}
    if len(set(lengths.values())) != 1:
        found = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"The columns need one value per edge each, but {found or 'none has'}.")
    size = next(iter(lengths.values()))
    limits.check_edge_count(size - 1, "the arrays")
    columns = [_column(np.full(size, v) if np.isscalar(v) else v) for _, v in named]
    return Sheet("the table", [str(name) for name, _ in named], columns, _by_index)


def _column(values: Any) -> pa.Array:
    if str(getattr(values, "dtype", "")) == "geometry":  # GeoPandas
        return pa.array(list(values.to_wkb()), pa.large_binary(), from_pandas=True)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "if":
        return number_column(values.astype(values.dtype.newbyteorder("="), copy=False))
    try:
        is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
        return _plain(values if is_arrow else pa.array(values, from_pandas=True))
    except (pa.ArrowException, OverflowError, TypeError):
        missing = values.isna() if hasattr(values, "isna") else [False] * len(values)
        return cell_column([None if gap else v for v, gap in zip(values, missing, strict=True)])


def _graph_sheet(graph: Any, options: ReadOptions) -> Sheet:
    if not (graph.is_directed() or options.has_start or options.undirected):
        raise InputError("An undirected graph needs a root: give root=NODE.")
    if alone := sum(degree == 0 for _, degree in graph.degree):
        notes.warning(f"the graph: left out {counted(alone, 'node')} with no edge.")
    links = list(graph.edges(data=True))
    heads = {head for _, head, _ in links} if graph.is_directed() else graph
    # In NetworkX's flow problems a source has a negative demand, and no root's demand counts.
    nodes = (
        (
            node,
            about
            if node in heads and str(node) not in options.roots
            else {k: v for k, v in about.items() if k != "demand"},
        )
        for node, about in graph.nodes(data=True)
    )
    return replace(
        link_sheet(links, "the graph", lambda row: f"edge {links[row][:2]}"),
        directed=graph.is_directed(),
        nodes=node_sheet(nodes, "the graph"),
        crs=_crs_text(graph.graph.get("crs")),
    )


def _crs_text(crs: object) -> str | None:
    return None if crs is None else str(crs)
