"""Which nodes count in the SRD, and how much."""

from typing import NamedTuple

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.cells.coordinates import NOWHERE
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.faults import how_to_set
from srd_batch.networks.left_out import Lost, Reason
from srd_batch.networks.places.placing import Placed
from srd_batch.wording import counted, notes, some_of
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.routing.topology import is_leaf


class Destinations(NamedTuple):
    chosen: Flags
    demand: Floats
    """Both for each node."""
    unreached: Ints
    lost: list[Lost]
    served: float
    """The demand that is not lost. It includes any that lies at a root."""
    is_made_up: bool
    """Whether they are simply all the nodes, each with the same demand."""


def find_destinations(placed: Placed, arrival: Ints, before: Ints, default: str) -> Destinations:
    """`arrival` and `before` are each node's last link and the node before it, or -1. `default` is
    `all` or `leaves`."""
    nodes, origin, options = placed.values.nodes, placed.origin, placed.options
    wanted, rule = _wanted(placed, before, options.destinations, default)
    stated = _stated_demand(placed, arrival)
    if options.destinations is None and rule == "all" and np.isinf(options.measure.unstated_demand):
        wanted = _sinks(stated, origin)
    if options.destinations is None and rule == "leaves" and stated is not None:
        _refuse_subtotals(stated, before, origin)
        wanted |= stated > 0
    at_roots = placed.fed[wanted[placed.fed] & (rule == "listed")]
    if len(at_roots):
        listed = some_of([nodes.name(root) for root in at_roots])
        notes.warning(f"{origin}: a root is never a destination, so {listed} does not count.")
    wanted[placed.roots] = wanted[placed.fed] = False
    chosen, unreached = wanted & (before >= 0), np.flatnonzero(wanted & (before < 0))
    # With no route to a node, there is no telling whether it would be a leaf.
    usual = np.full(len(before), 0.0 if rule == "leaves" else options.unstated_demand)
    demand = usual if stated is None else np.where(np.isnan(stated), usual, stated)
    lost = [*placed.lost]
    if len(unreached):
        lost.append(_lost_nodes(placed, unreached, demand[unreached]))
    counts = counted_demand(placed, stated, chosen, are_listed=rule == "listed")
    served = float(counts.sum() + demand[at_roots].sum())
    return Destinations(chosen, counts, unreached, lost, served, rule == "all" and stated is None)


def _sinks(stated: Floats | None, origin: str) -> Flags:
    """If all nodes took any amount, the first on the way would take the whole flow."""
    if stated is None:
        raise AmbiguityError(
            f"{origin}: where is the flow to go? Give --to NODE, or a demand in --nodes. If any "
            f"node will do, give {how_to_set('destinations', 'all')}.",
            {"destinations": "leaves"},
            "The flow goes to the far ends. Name your own nodes here.",
        )
    return stated > 0


def _refuse_subtotals(stated: Floats, before: Ints, origin: str) -> None:
    counts = (before >= 0) & (stated > 0)
    if not (counts & (np.bincount(before[counts], minlength=len(before)) > 1)).any():
        return
    inner, below = (
        counts & ~is_leaf(before),
        np.bincount(before[counts], stated[counts], len(before)),
    )
    if np.allclose(stated[inner], below[inner], rtol=1e-6, atol=0):
        raise AmbiguityError(
            f"{origin}: each inner node has the sum of the demand below it. If those are "
            f"subtotals, give {how_to_set('destinations', 'leaves')}; if they are the nodes' own, "
            "--destinations all.",
            {"destinations": "leaves"},
            "The demand of the inner nodes is that of the leaves below them. Or: all.",
        )


def demand_of_zones(placed: Placed) -> Floats | None:
    """For `trips: all`: that of each node, or None if nothing says which nodes are zones."""
    none = np.full(len(placed.values.nodes.names), -1)
    stated = _stated_demand(placed, none)
    asked = placed.options.destinations
    if asked is None and stated is None and placed.is_zone.any():
        asked = "zones"
    wanted, rule = _wanted(placed, none, asked, "all")
    if rule == "all" and asked is None and stated is None:
        return None
    return counted_demand(placed, stated, wanted, are_listed=rule == "listed")


def _wanted(placed: Placed, before: Ints, asked: object, default: str) -> tuple[Flags, str]:
    """The nodes that would count if routes reached them all, and by which rule."""
    sheet, values = placed.tables.sheet, placed.values
    wanted = np.zeros(len(before), np.bool_)
    if placed.destinations is not None:
        wanted[placed.destinations] = True
        return wanted, "listed"
    if asked == "zones":
        if not placed.is_zone.any():
            raise InputError(
                f"{sheet.origin}: it has no zones: no centroids, nor TNTP's <NUMBER OF ZONES>."
            )
        return placed.is_zone.copy(), "zones"
    by_demand = placed.options.nodes is not None or default == "all"
    if asked is None and by_demand and values.demand is not None:
        return values.demand > 0, "listed"
    if asked is None and placed.links.is_destination is not None:
        wanted[values.nodes.child[placed.links.is_destination]] = True
        return wanted, "marked"
    if (rule := str(asked or default)) == "leaves":
        wanted[before[before >= 0]] = True
    return ~wanted, rule


def _lost_nodes(placed: Placed, node: Ints, demand: Floats) -> Lost:
    names = as_text(placed.values.nodes.names.take(number_column(node))).to_pylist()
    at = placed.locations.at[node] if placed.locations else np.full(len(node), NOWHERE)
    return Lost(Reason.UNREACHED, names, demand, at, bool(np.isin(node, placed.named).any()))


def _stated_demand(placed: Placed, arrival: Ints) -> Floats | None:
    """A table of nodes comes first. Otherwise a link's demand is that of the node it leads to."""
    of_nodes, links, child = placed.values.demand, placed.links, placed.values.nodes.child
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
    is_tree = (arrival >= 0).sum() == len(child)  # in which each link leads away from the root
    if not is_tree and ((most > least).any() or ((demand != most) & ~np.isnan(demand)).any()):
        raise AmbiguityError(
            f"{links.faults.origin}: the links of some nodes differ in their demand. Give each "
            f"its own with --nodes FILE or, to ignore the column, {how_to_map('demand', 'none')}.",
            {"columns": {"demand": "none"}},
            "The links' demand is not that of their nodes.",
        )
    return np.where(np.isnan(demand), most, demand)


def counted_demand(
    placed: Placed, stated: Floats | None, chosen: Flags, are_listed: bool = False
) -> Floats:
    """What each node counts for, if it is `chosen`. One that the user has listed always counts."""
    unstated = placed.options.unstated_demand
    if stated is None:
        return np.where(chosen, unstated, 0.0)
    blank = np.isnan(stated)
    if (count := int((blank & chosen).sum())) and "demand" not in placed.options.defaults:
        said = f"{placed.origin}: no demand is stated for {counted(count, 'destination')}"
        if count < chosen.sum() and not are_listed:
            raise AmbiguityError(
                f"{said}, though the others have one. Give those a number, as with --fill demand=0 "
                "(in a study, `fill: {demand: 0}`).",
                {"fill": {"demand": 0}},
                "A destination with no demand counts for nothing.",
            )
        notes.warning(f"{said}. Each {'counts as 1' if unstated == 1 else 'takes any amount'}.")
    return np.where(chosen, np.where(blank, unstated, stated), 0.0)
