"""What the node tables and the geometry say of each node."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import coordinates
from srd_batch.inputs.cells import as_text, is_blank
from srd_batch.inputs.node_table import NodeTable
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.tables import Tables
from srd_batch.networks.locations import Locations, locate_nodes
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Floats, Ints


@dataclass
class NodeValues:
    """One entry per node. NaN and "" stand for what no table says."""

    nodes: Nodes
    locations: Locations | None
    demand: Floats | None = None
    cost: Floats | None = None
    labels: dict[str, pa.Array] = field(default_factory=dict)
    aliases: dict[str, int] = field(default_factory=dict)
    """Other names for the end points of lines."""


def node_values(tables: Tables, nodes: Nodes, options: ReadOptions) -> NodeValues:
    """Where two tables speak of the same thing, the later one counts."""
    values = NodeValues(nodes, locate_nodes(tables, nodes, options))
    for table in tables.nodes:
        asked_for = options.nodes is not None and table is tables.nodes[-1]
        by_place = table.name is None or (tables.named_by_place and "x" in table.numbers)
        node = _nearest(table, values) if by_place else _by_name(table, values.nodes, asked_for)
        rows = np.flatnonzero(node >= 0)
        row_of = np.full(len(nodes.names), -1)
        row_of[node[rows[::-1]]] = rows[::-1]
        if "demand" in table.numbers:
            stated = rows[~np.isnan(table.numbers["demand"][rows])]
            total = np.bincount(node[stated], table.numbers["demand"][stated], len(row_of))
            values.demand = np.where(
                np.bincount(node[stated], minlength=len(row_of)), total, np.nan
            )
        if "node_c" in table.numbers:
            values.cost = np.append(table.numbers["node_c"], np.nan)[row_of]
        positions = pa.array(row_of, mask=row_of < 0)
        values.labels |= {k: v.take(positions).fill_null("") for k, v in table.labels.items()}
        if tables.named_by_place and by_place and table.name is not None:
            _rename(values, table, node, row_of)
    return values


def _by_name(table: NodeTable, nodes: Nodes, asked_for: bool) -> Ints:
    name: pa.Array = table.name
    node, faults = nodes.lookup(name), table.faults
    known = np.flatnonzero(node >= 0)
    first = np.full(len(nodes.names), -1)
    first[node[known[::-1]]] = known[::-1]
    if asked_for and not len(known):
        raise InputError(
            f"{faults.origin}: none of its nodes is in the network. It has names such as "
            f"{quoted(name[0])}, and the links {nodes.name(0)}."
        )
    faults.add(
        known[first[node[known]] != known] if asked_for or "demand" in table.numbers else known[:0],
        lambda row: f"{nodes.name(node[row])} is also in {faults.place(int(first[node[row]]))}",
        "Keep one row per node, and add up its demand.",
    )
    faults.check()
    wanted = table.numbers.get("demand", np.zeros(len(node))) > 0
    if len(lost := np.flatnonzero(wanted & (node < 0))):
        listed = some_of([*map(quoted, name.take(lost).to_pylist())])
        notes.warning(
            f"{faults.origin}: {counted(len(lost), 'node')} with demand but no link, and so left "
            f"out: {listed}."
        )
    return node


def _nearest(table: NodeTable, values: NodeValues) -> Ints:
    """Each point belongs to the nearest node."""
    origin, locations = table.faults.origin, values.locations
    if locations is None:
        raise InputError(f"{origin}: no column names the nodes, and the links have no geometry.")
    x, y = table.numbers["x"], table.numbers["y"]
    table.faults.add(
        np.flatnonzero(np.isnan(x + y) & (table.numbers.get("demand", np.zeros(len(x))) > 0)),
        lambda _: "it has demand, but is no point",
        "Give its coordinates.",
    )
    table.faults.check()
    if table.crs and locations.crs:
        at = coordinates.transformed(x + 1j * y, table.crs, locations.crs)
        x, y = at.real, at.imag
    node, gap = locations.nearest(x, y)
    if count := int((gap > 1e-6).sum()):
        notes.warning(
            f"{origin}: {counted(count, 'point')} moved to the nearest node, by up to "
            f"{locations.length_in_words(gap.max())}."
        )
    return node


def _rename(values: NodeValues, table: NodeTable, node: Ints, row_of: Ints) -> None:
    """The end points of lines take the names of the table's points."""
    given, names = as_text(table.name), as_text(values.nodes.names).to_pylist()
    usable = (node >= 0) & ~is_blank(given)
    pairs = dict(zip(given.filter(usable).to_pylist(), node[usable].tolist(), strict=True))
    values.aliases |= pairs
    taken = set(names)
    for name, at in pairs.items():
        if given[row_of[at]].as_py() == name and name not in taken:
            names[at] = name
    values.nodes = values.nodes._replace(names=pa.array(names, pa.large_string()))


def find_nodes(values: NodeValues, tables: Tables, names: tuple[str, ...], what: str) -> Ints:
    """The nodes that the user names. The end points of lines may be named by a place near them."""
    spelt, origin = list(names), tables.sheet.origin
    if tables.named_by_place and values.locations and names:
        known = values.nodes.lookup(pa.array(names, pa.large_string())) >= 0
        for i in np.flatnonzero(~known).tolist():
            if (node := values.aliases.get(names[i])) is None:
                node = _near_place(names[i], values, what, origin)
            spelt[i] = names[i] if node is None else values.nodes.names[node].as_py()
    return values.nodes.find(spelt, what, origin) if spelt else np.arange(0)


def _near_place(text: str, values: NodeValues, what: str, origin: str) -> int | None:
    try:
        x, y = (np.array([float(part)]) for part in text.strip("()").replace(",", " ").split())
    except ValueError:
        return None
    if values.locations is None or (found := values.locations.nearest(x, y))[0][0] < 0:
        return None
    (node,), (gap,) = found
    if gap:
        notes.warning(
            f"{origin}: the {what} is {values.nodes.name(node)}, the end of a line "
            f"{values.locations.length_in_words(gap)} from {quoted(text)}."
        )
    return int(node)
