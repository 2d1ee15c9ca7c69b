"""What the tables say of each node, once their rows have found their nodes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.inputs.side_tables.node_table import NodeTable, Use
from srd_batch.networks.nodes import Nodes
from srd_workers.core.arrays import Floats, Ints


class Matched(NamedTuple):
    table: NodeTable
    node: Ints
    """For each row, or -1."""
    by_place: bool


@dataclass
class NodeValues:
    """One entry per node. NaN and "" stand for what no table says."""

    nodes: Nodes
    demand: Floats | None = None
    cost: Floats | None = None
    supply: Floats | None = None
    labels: dict[str, pa.Array] = field(default_factory=dict)


def node_values(
    matched: list[Matched], nodes: Nodes, named_by_place: bool, unstated_demand: float
) -> NodeValues:
    """Where two tables speak of the same thing, the later one counts."""
    values = NodeValues(nodes, _demand(matched, len(nodes.names), unstated_demand))
    for table, node, by_place in matched:
        rows, labels = np.flatnonzero(node >= 0), table.labels
        row_of = np.full(len(nodes.names), -1)
        row_of[node[rows[::-1]]] = rows[::-1]
        if "node_c" in table.numbers:
            values.cost = np.append(table.numbers["node_c"], np.nan)[row_of]
        if "supply" in table.numbers:
            stated = _summed(node, table.numbers["supply"], len(nodes.names))
            values.supply = (
                np.where(np.isnan(stated), values.supply, stated)
                if values.supply is not None
                else stated
            )
        if by_place and table.name is not None and named_by_place:
            values.nodes = _renamed(values.nodes, as_text(table.name), row_of)
        elif by_place and table.name is not None:
            labels = {table.headers["node"]: as_text(table.name), **labels}
        positions = pa.array(row_of, mask=row_of < 0)
        for name, cells in labels.items():
            earlier = values.labels.get(name, pa.scalar("", cells.type))
            values.labels[name] = pc.coalesce(cells.take(positions), earlier)
    return values


def _demand(matched: list[Matched], count: int, unstated: float) -> Floats | None:
    """The user's `nodes` come before the file's own, and layers of destinations before both.

    The points of such a layer that state no demand count for what `nodes` says of their node, or
    else as `unstated` each.
    """
    stated = {
        table.use: _summed(node, table.numbers["demand"], count)
        for table, node, _ in matched
        if table.use in (Use.OWN, Use.NODES) and "demand" in table.numbers
    }
    of_nodes = stated.get(Use.NODES, stated.get(Use.OWN))
    if not (layers := [x for x in matched if x.table.use is Use.DESTINATIONS]):
        return of_nodes
    node, nothing = np.concatenate([x.node for x in layers]), np.full(count, np.nan)
    own = np.concatenate([x.table.numbers.get("demand", x.node * np.nan) for x in layers])
    silent = _summed(node, np.where(np.isnan(own), unstated, np.nan), count)
    users = stated.get(Use.NODES, nothing)
    of_points = [_summed(node, own, count), np.where(np.isnan(users + silent), silent, users)]
    has_points = ~np.isnan(of_points).all(axis=0)
    return np.where(
        has_points, np.nansum(of_points, axis=0), nothing if of_nodes is None else of_nodes
    )


def _summed(node: Ints, demand: Floats, count: int) -> Floats:
    """For each node. NaN where no row states any."""
    stated = (node >= 0) & ~np.isnan(demand)
    total = np.bincount(node[stated], demand[stated], count)
    return np.where(np.bincount(node[stated], minlength=count), total, np.nan)


def _renamed(nodes: Nodes, given: pa.Array, row_of: Ints) -> Nodes:
    """A node that is called by its coordinates takes the name of its first point, if it is free."""
    names, offered = nodes.names.to_pylist(), given.to_pylist()
    taken, blank = set(names), is_blank(given)
    for node in np.flatnonzero((row_of >= 0) & ~blank[row_of]).tolist():
        if (name := offered[row_of[node]]) not in taken:
            names[node] = name
            taken.add(name)
    return nodes._replace(names=pa.array(names, pa.large_string()))
