"""Every link ranked by what it costs if it alone fails, in this process."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs.headers import DIRECTION_ROLES
from srd_batch.inputs.question import parse_question
from srd_batch.networks.build import build_rootless
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.read import Solvable, as_solvable, options_for
from srd_batch.networks.roads import find_roads
from srd_batch.networks.tree import Tree, with_labels
from srd_batch.wording import held_notes, notes
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.question import Question
from srd_workers.core.routing.topology import components
from srd_workers.criticality import described, detours_of, ranked

_MOSTLY = 0.8
"""If more of the links have no detour, their directions were probably misread."""


@dataclass(frozen=True)
class Ranking:
    posed: Posed
    item: Ints
    """The worst first."""
    numbers: dict[str, Floats]
    """The columns of `criticality`. With no root there is only `detour`."""

    @property
    def naming(self) -> list[str]:
        """The columns of `table` that say which item a row is."""
        return ["unit"] if self.posed.case.units else ["edge", "parent", "child"]

    def table(self, top: int | None = None) -> pa.Table:
        naming, labels = described(self.posed.case, self.posed.names, self.item[:top])
        numbers = {x: pa.array(y[:top], mask=np.isnan(y[:top])) for x, y in self.numbers.items()}
        return pa.table(with_labels(naming | numbers, labels))

    def distinct_rows(self, top: int) -> Ints:
        """Of the first rows, those that are not the same road as an earlier one, to like effect."""
        source, item = self.posed.source, self.item[:top]
        if self.posed.case.units is not None or isinstance(source, Tree):
            return np.arange(len(item))
        road = find_roads(source.graph)[0][item]
        effect = self.numbers.get("gain", 0.0 * item)[:top].astype(np.float32)  # without rounding
        return np.sort(np.unique(np.stack([road, effect]), axis=1, return_index=True)[1])


def criticality(
    network: object,
    *,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str = "raise",
    **source: Any,
) -> pa.Table:
    """What each edge or unit costs if it alone goes to its bound, the worst first.

    Args:
        network: a `Network`, a `Tree`, or anything that `read_network` takes. Unless `routes` says
            otherwise, traffic diverts on a file that is no tree.
        measure, upgrade, direction, source: as for `solve`. No `c` is needed.

    Returns:
        A row for each edge or unit that can be moved, with its names, its labels and the numbers of
        the table `criticality`. A network with no root gets only `detour`, the longest first.

    It takes one repair of the shortest routes for each link that is in use.

    >>> links = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2]}
    >>> criticality(links, root="r", closures=True, cutoff=20).to_pylist()[1]  # doctest: +ELLIPSIS
    {'edge': 'a→b', ... 'traffic': 1.0, 'gain': 2.0, 'cut_off': 0.0, 'delayed': 1.0, 'detour': None}
    """
    return rank(network, parse_question(measure, upgrade, direction), source).table()


def rank(network: object, question: Question, source: Mapping[str, Any]) -> Ranking:
    loaded = _read(network, options_for(question, {**source, "needs_cost": False}))
    if len(loaded.graph.roots) or loaded.graph.trips:
        posed = pose(loaded, question)
        return Ranking(posed, *ranked(posed.case))
    if question != loaded.case.question:
        raise InputError(
            "With no root there is only each link's detour. To rank anything else, give --root."
        )
    link = np.flatnonzero(loaded.graph.full_weight > loaded.graph.weight)
    detour = detours_of(loaded.graph, link)
    if not loaded.graph.both_ways.any() and np.isnan(detour).sum() > _MOSTLY * len(link):
        notes.warning("Links run one way, unless you give --undirected.")
    longer = np.nan_to_num(detour - loaded.graph.weight[link], nan=np.inf)
    order = np.argsort(-longer, kind="stable")
    return Ranking(Posed(loaded, loaded.case), link[order], {"detour": detour[order]})


def _read(network: object, options: dict[str, Any]) -> Solvable:
    """As a tree if it is one, and the options do not say that it is a network."""
    has_root = options.get("root") is not None
    has_routes = options.get("routes") or options.get("closures")
    has_trips = options.get("trips") is not None
    if isinstance(network, Solvable) or has_trips or (has_root and has_routes):
        return as_solvable(network, **options)
    if not has_routes and options.get("undirected") is None:
        try:
            return _as_tree(network, options)
        except InputError:
            if _is_meant_as_tree(network, options):
                raise
    if has_root:
        notes.warning(
            "It is read as a network on which traffic diverts, and where by default every node is "
            "a destination. See --routes and --destinations."
        )
        return as_solvable(network, **options | {"routes": "divert"})
    loaded = build_rootless(network, options)
    notes.warning("With no root there is only each link's detour. For the harm, give --root NODE.")
    return loaded


def _as_tree(network: object, options: dict[str, Any]) -> Solvable:
    with held_notes():
        tree = as_solvable(network, **options)
        if _states_directions(tree):
            raise InputError("A tree cannot follow one-way links. Give --routes divert.")
    notes.warning(
        "It is read as a tree: every edge runs away from the root, and by default the leaves are "
        "the destinations. See --routes and --destinations."
    )
    return tree


def _states_directions(source: Solvable) -> bool:
    """Whether a column such as `oneway` says which way the links run, and is not ignored."""
    return bool(source.roles.keys() & DIRECTION_ROLES)


def _is_meant_as_tree(network: object, options: dict[str, Any]) -> bool:
    """Whether its links state no directions and form no cycle."""
    with held_notes(given=False):
        loaded = build_rootless(network, options | {"destinations": None, "cutoff": None})
    if _states_directions(loaded):
        return False
    graph, nodes = loaded.graph, len(loaded.nodes)
    return len(graph) == nodes - len(np.unique(components(graph.tail, graph.head, nodes)))
