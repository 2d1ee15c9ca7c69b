"""Which nodes count in the SRD, and how much."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text
from srd_batch.inputs.coordinates import NOWHERE
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.sheet import Sheet
from srd_batch.networks.left_out import Lost, Reason
from srd_batch.networks.places.placing import Placed
from srd_batch.wording import counted, notes, some_of
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints


class Destinations(NamedTuple):
    chosen: Flags
    demand: Floats
    """Both for each node."""
    lost: list[Lost]
    served: float
    """The demand that is not lost. It includes any that lies at a root."""


def find_destinations(
    placed: Placed, sheet: Sheet, arrival: Ints, before: Ints, options: ReadOptions, default: str
) -> Destinations:
    """`arrival` and `before` are each node's last link and the node before it, or -1. `default` is
    `all` or `leaves`."""
    nodes, origin = placed.values.nodes, sheet.origin
    wanted, rule = _wanted(placed, sheet, before, options, default)
    stated = _stated_demand(placed.values.demand, placed.links, nodes.child, arrival)
    unstated = options.unstated_demand
    if np.isinf(unstated) and rule == "all" and options.destinations is None and stated is not None:
        wanted = stated > 0  # or the first node on the way would take all the flow
    at_roots = placed.roots[wanted[placed.roots] & (rule == "listed")]
    if len(at_roots):
        listed = some_of([nodes.name(root) for root in at_roots])
        notes.warning(f"{origin}: a root is never a destination, so {listed} does not count.")
    wanted[placed.roots] = False
    chosen, unreached = wanted & (before >= 0), np.flatnonzero(wanted & (before < 0))
    if not chosen.any() and options.measure.has_routes:
        root = nodes.name(placed.roots[0])
        raise InputError(f"{origin}: no destination can be reached from {root}.")
    if len(unreached) and rule not in ("all", "leaves"):
        listed = some_of([nodes.name(node) for node in unreached[:5]], total=len(unreached))
        count = counted(len(unreached), "destination")
        notes.warning(f"{origin}: {count} cannot be reached: {listed}.")

    of_leaves = rule == "leaves" and options.destinations is None
    # With no route to a node, there is no telling whether it would be a leaf.
    usual = np.full(len(before), 0.0 if rule == "leaves" else unstated)
    demand = usual if stated is None else np.where(np.isnan(stated), usual, stated)
    lost = [lost_nodes(placed, unreached, demand[unreached], Reason.UNREACHED)]
    if of_leaves and stated is not None:
        inner = np.flatnonzero((stated > 0) & (before >= 0) & ~chosen)
        lost.append(lost_nodes(placed, inner, stated[inner], Reason.INNER))
    counts = counted_demand(stated, chosen, origin, of_leaves, unstated)
    served = float(counts.sum() + demand[at_roots].sum())
    return Destinations(chosen, counts, lost, served)


def demand_of_zones(placed: Placed, sheet: Sheet, options: ReadOptions) -> Floats:
    """For `trips: all`: that of each node. By default the zones of a TNTP file are taken."""
    none = np.full(len(placed.values.nodes.names), -1)
    stated = _stated_demand(placed.values.demand, placed.links, placed.values.nodes.child, none)
    if options.destinations is None and stated is None and sheet.zones:
        options = replace(options, destinations="zones")
    wanted = _wanted(placed, sheet, none, options, "all")[0]
    return counted_demand(stated, wanted, sheet.origin, of_leaves=False)


def _wanted(
    placed: Placed, sheet: Sheet, before: Ints, options: ReadOptions, default: str
) -> tuple[Flags, str]:
    """The nodes that would count if routes reached them all, and by which rule."""
    asked, values = options.destinations, placed.values
    wanted = np.zeros(len(before), np.bool_)
    if placed.destinations is not None:
        wanted[placed.destinations] = True
        return wanted, "listed"
    if asked == "zones":
        if not sheet.zones:
            raise InputError(f"{sheet.origin}: only a TNTP file with <NUMBER OF ZONES> has zones.")
        return values.nodes.numbers() <= sheet.zones, "zones"
    by_demand = options.nodes is not None or default == "all"
    if asked is None and by_demand and values.demand is not None:
        return values.demand > 0, "listed"
    if asked is None and placed.links.is_destination is not None:
        wanted[values.nodes.child[placed.links.is_destination]] = True
        return wanted, "marked"
    if (rule := str(asked or default)) == "leaves":
        wanted[before[before >= 0]] = True
    return ~wanted, rule


def lost_nodes(placed: Placed, node: Ints, demand: Floats, reason: Reason) -> Lost:
    names = as_text(placed.values.nodes.names.take(number_column(node))).to_pylist()
    at = placed.locations.at[node] if placed.locations else np.full(len(node), NOWHERE)
    return Lost(reason, names, demand, at)


def _stated_demand(
    of_nodes: Floats | None, links: EdgeList, child: Ints, arrival: Ints
) -> Floats | None:
    """A table of nodes comes first. Otherwise a link's demand is that of the node it leads to."""
    if (of_row := links.numbers.get("demand")) is None:
        return of_nodes
    if of_nodes is not None and not np.isnan(of_nodes).all():
        notes.warning(f"{links.faults.origin}: the nodes' demand is used, and not the links'.")
        return of_nodes
    most, least = np.full(len(arrival), np.nan), np.full(len(arrival), np.nan)
    at_tail, at_head = of_row, of_row
    if links.is_own_end is not None:  # a row says nothing of the nodes at which it was cut
        at_tail, at_head = np.where(links.is_own_end.T, of_row, np.nan)
    np.fmax.at(most, child, at_head)
    np.fmin.at(least, child, at_head)
    arrives_at_head = child[arrival] == np.arange(len(arrival))
    demand = np.where(arrives_at_head, at_head[arrival], at_tail[arrival])
    demand[arrival < 0] = np.nan
    if (most > least).any() or ((demand != most) & ~np.isnan(demand)).any():
        notes.warning(
            f"{links.faults.origin}: the links of some nodes differ in their demand, so that of "
            "the link on a node's route is used. A table of nodes would leave no doubt: --nodes."
        )
    return np.where(np.isnan(demand), most, demand)


def counted_demand(
    stated: Floats | None, chosen: Flags, origin: str, of_leaves: bool, unstated: float = 1.0
) -> Floats:
    """What each node counts for: its demand or else `unstated`, if it is `chosen`."""
    if stated is None:
        return np.where(chosen, unstated, 0.0)
    blank = np.isnan(stated)
    if count := int((blank & chosen).sum()):
        what = "leaf" if of_leaves else "destination"
        counts = "counts as 1" if unstated == 1 else "takes any amount"
        notes.warning(f"{origin}: a {what} with no demand {counts} ({counted(count, 'node')}).")
    if of_leaves and (count := int(((stated > 0) & ~chosen).sum())):
        notes.warning(
            f"{origin}: the leaves are the destinations, so the demand of "
            f"{counted(count, 'inner node')} is not used. To count it, give "
            f"{how_to_set('destinations', 'all')}."
        )
    return np.where(chosen, np.where(blank, unstated, stated), 0.0)
