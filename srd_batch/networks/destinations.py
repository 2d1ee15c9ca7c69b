"""Which nodes count in the SRD, and how much."""

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.tables import Tables
from srd_batch.networks.node_values import NodeValues, find_nodes
from srd_batch.wording import counted, notes, some_of
from srd_workers.core.arrays import Flags, Floats, Ints


def choose_destinations(
    tables: Tables,
    values: NodeValues,
    before: Ints,
    roots: Ints,
    options: ReadOptions,
    default: str,
) -> Flags:
    """`before` is the node before each on its route, or -1. `default` is `all` or `leaves`."""
    nodes, origin, asked = values.nodes, tables.sheet.origin, options.destinations
    chosen = np.zeros(len(before), np.bool_)
    by_demand = values.demand is not None and (options.nodes is not None or default == "all")
    if isinstance(asked, tuple):
        chosen[find_nodes(values, tables, asked, "destination")] = True
    elif asked == "zones":
        if not tables.sheet.zones:
            raise InputError(f"{origin}: only a TNTP file with <NUMBER OF ZONES> has zones.")
        chosen = nodes.names.cast("int64").to_numpy() <= tables.sheet.zones
    elif asked is None and by_demand and values.demand is not None:
        chosen = values.demand > 0
    elif asked is None and tables.links.is_destination is not None:
        chosen[nodes.child[tables.links.is_destination]] = True
    else:
        chosen = before >= 0
        if (asked or default) == "leaves":
            chosen[before[before >= 0]] = False
    if (chosen[roots]).any() and (isinstance(asked, tuple) or (asked is None and by_demand)):
        listed = some_of([nodes.name(root) for root in roots[chosen[roots]]])
        notes.warning(f"{origin}: a root is never a destination, so {listed} does not count.")
    chosen[roots] = False
    if len(lost := np.flatnonzero(chosen & (before < 0))) == chosen.sum():
        raise InputError(f"{origin}: no destination can be reached from {nodes.name(roots[0])}.")
    if len(lost):
        listed = some_of([nodes.name(node) for node in lost[:5]], total=len(lost))
        notes.warning(f"{origin}: {counted(len(lost), 'destination')} cannot be reached: {listed}.")
    reached: Flags = chosen & (before >= 0)
    return reached


def stated_demand(
    of_nodes: Floats | None, links: EdgeList, child: Ints, arrival: Ints
) -> Floats | None:
    """A table of nodes comes first. Otherwise a link's demand is that of the node it leads to."""
    if (of_row := links.numbers.get("demand")) is None:
        return of_nodes
    if of_nodes is not None and not np.isnan(of_nodes).all():
        notes.warning(f"{links.faults.origin}: the nodes' demand is used, and not the links'.")
        return of_nodes
    most, least = np.full(len(arrival), np.nan), np.full(len(arrival), np.nan)
    np.fmax.at(most, child, of_row)
    np.fmin.at(least, child, of_row)
    demand = np.append(of_row, np.nan)[arrival]
    if (most > least).any() or ((demand != most) & ~np.isnan(demand)).any():
        notes.warning(
            f"{links.faults.origin}: the links of some nodes differ in their demand, so that of "
            "the link on a node's route is used. A table of nodes would leave no doubt: --nodes."
        )
    return np.where(np.isnan(demand), most, demand)


def counted_demand(stated: Floats | None, chosen: Flags, origin: str, of_leaves: bool) -> Floats:
    """What each node counts for: nothing unless it is `chosen`, and 1 unless more is stated."""
    if stated is None:
        return chosen.astype(np.float64)
    blank = np.isnan(stated)
    if count := int((blank & chosen).sum()):
        what = "leaf" if of_leaves else "destination"
        notes.warning(f"{origin}: a {what} with no demand counts as 1 ({counted(count, 'node')}).")
    if of_leaves and (count := int(((stated > 0) & ~chosen).sum())):
        notes.warning(
            f"{origin}: the leaves are the destinations, so the demand of "
            f"{counted(count, 'inner node')} is not used. To count it, give "
            f"{how_to_set('destinations', 'all')}."
        )
    return np.where(chosen, np.where(blank, 1.0, stated), 0.0)
