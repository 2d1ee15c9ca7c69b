"""Roads as units: each is a stretch between two junctions, in both directions."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.networks.junctions import junctions, twins
from srd_batch.networks.labels import street_label
from srd_batch.networks.network import Network
from srd_batch.networks.units import Named, numbered, unused_cost
from srd_batch.wording import notes, quoted, some_of
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.units import Units
from srd_workers.core.routing.topology import components


class RoadRule(NamedTuple):
    """Where roads end, and which label names them. A stored folder is read by that of its day."""

    junctions: Callable[[Graph, Measure, tuple[Ints, Ints]], Flags]
    street_label: Callable[[Iterable[str]], str | None]


_TODAY = RoadRule(junctions, street_label)


def road_units(network: Network, rule: RoadRule | None = None) -> Named:
    """A road costs the sum of its c, or 1 if the file has none."""
    road, is_junction = find_roads(network.graph, network.measure, rule := rule or _TODAY)
    used, of_way = numbered(road[network.edge_links], len(network))
    if not network.has_costs:
        units = Units(of_way, np.ones(len(used)), adds_links=False)
    else:
        units = Units(of_way, unused_cost(network, road, used), adds_links=True)
    if rule is _TODAY:
        _note_roots_on_roads(network, is_junction)
    label = rule.street_label(network.labels)
    return Named(units, lambda: _names(network, road, is_junction, used, label))


def _note_roots_on_roads(network: Network, is_junction: Flags) -> None:
    """Only the root of a flow can lie there."""
    graph, can_move = network.graph, network.graph.full_weight != network.graph.weight
    inside = graph.roots[~is_junction[graph.roots]]
    if len(inside := inside[np.isin(inside, [graph.tail[can_move], graph.head[can_move]])]):
        listed = some_of([*map(quoted, network.node_names(inside))])
        notes.warning(
            f"{network.name}: a root in the middle of a road is no junction, so that one road is "
            f"its way out in both directions: {listed}. To spare such a road, use `raisable`."
        )


def find_roads(graph: Graph, measure: Measure, rule: RoadRule = _TODAY) -> tuple[Ints, Flags]:
    """Each link's road, which goes by the number of its first link; and the junctions."""
    links, nodes = len(graph), len(graph.through)
    there, back = _ways_back(graph, measure)
    is_junction = rule.junctions(graph, measure, (there, back))

    # A link is joined to each of its ends that is no junction, and to its way back.
    link, end = np.tile(np.arange(links), 2), np.append(graph.tail, graph.head)
    passes = ~is_junction[end] & (graph.tail != graph.head)[link]
    joined = np.append(link[passes], there), np.append(links + end[passes], back)
    piece = components(*joined, links + nodes)[:links]
    _, first, piece = np.unique(piece, return_index=True, return_inverse=True)
    return first[piece], is_junction


def _ways_back(graph: Graph, measure: Measure) -> tuple[Ints, Ints]:
    """Where the measure has made every row two-way, a row and its reverse may still be one street.

    They are if they weigh the same, or if most of the file's rows come in such pairs.
    """
    if measure.has_roots:
        return twins(graph.tail, graph.head, graph.weight, ~graph.both_ways)
    there, back = twins(graph.tail, graph.head, graph.weight, graph.both_ways)
    is_street = (graph.weight[there] == graph.weight[back]) | (4 * len(there) > len(graph))
    return there[is_street], back[is_street]


def _names(
    network: Network, road: Ints, is_junction: Flags, used: Ints, label: str | None
) -> pa.Array:
    """Such as "High Street (12 – 40)". Roads that would share a name are numbered.

    The street is that of the road's first link, among those that can be moved if any can.
    """
    graph, nodes, labels = network.graph, network.nodes.cast(pa.string()), network.labels
    streets = [""] * len(graph) if label is None else labels[label].to_pylist()
    street: dict[int, str] = {}
    can_move = graph.full_weight != graph.weight
    is_spared = ~can_move & np.isin(road, road[can_move])
    streets = ["" if spared else x for x, spared in zip(streets, is_spared.tolist(), strict=True)]
    ends: dict[int, dict[int, None]] = {}
    is_end = is_junction.tolist()
    for own, name, *pair in zip(
        road.tolist(), streets, graph.tail.tolist(), graph.head.tolist(), strict=True
    ):
        street[own] = street.get(own) or name
        ends.setdefault(own, {}).update((node, None) for node in pair if is_end[node])

    node_names, taken, names = nodes.to_pylist(), Counter[str](), []
    for own in used.tolist():
        first, *others = ends[own] or [graph.tail[own]]  # a ring may have no junction
        name = f"{node_names[first]} – {node_names[others[-1] if others else first]}"
        name = f"{street[own]} ({name})" if street[own] else name
        taken[name] += 1
        names.append(name if taken[name] == 1 else f"{name} #{taken[name]}")
    return pa.array(names, pa.string())


def street_and_ends(name: str) -> tuple[str, str]:
    """The parts of a road's name. Its street may be empty."""
    parts = re.fullmatch(r"(?s)(.+) \((.* – .*)\)( #\d+)?", name)
    return (parts[1], parts[2] + (parts[3] or "")) if parts else ("", name)
