"""A first study for a user's own file. What the user has not said is guessed, and marked so."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.headers import DIRECTION_ROLES, EXAMPLE_FILLS, MissingColumnsError
from srd_batch.inputs.question import parse_measure
from srd_batch.inputs.weight_unit import UNIT_OF_W, unit_named_by
from srd_batch.networks.build import build_rootless, of_links
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable, as_solvable
from srd_batch.networks.roads import find_roads
from srd_batch.solving.reading import forms_tree
from srd_batch.wording import held_notes

_MOST_ZONES = 2000
"""With more, the trips between all of them take minutes to rank."""
_QUICK_SEARCH = 500_000
"""Origins × links. With more, the worst two roads may take minutes to find."""
_FEW_ROADS = 20
"""A network with fewer is a sketch, in which a node with two neighbours is still meant as one."""
_WORDS_FOR_W = (
    {"seconds", "minutes", "hours", "time", "traveltime", "duration"},
    {"length", "leng", "distance", "dist", "metres", "meters", "km", "miles"},
)
"""In the header of a column that may hold w, the likeliest first."""
_WORDS_FOR_DATES = {"update", "updated", "edit", "edited", "create", "created", "start", "end"}


@dataclass(frozen=True)
class Draft:
    source: dict[str, Any]
    """The keys beside `path`."""
    study: dict[str, Any]
    """The study's other keys."""
    guesses: dict[str, str] = field(default_factory=dict)
    """For each key that the user did not give: what it assumes, and what else it may be."""

    def guessing(self, key: str, value: Any, why: str) -> "Draft":
        """With one more key of the source. To `fill` or `columns`, it adds an entry."""
        if isinstance(value, dict):
            value = self.source.get(key, {}) | value
        why = f"{self.guesses.get(key, '')} {why}".strip()
        return Draft(self.source | {key: value}, self.study, self.guesses | {key: why})

    def read(self, path: str, **more: Any) -> Solvable:
        return as_solvable(path, **self.source, **more, measure=self.study.get("measure"))


def draft_for(path: str, given: dict[str, Any], asked: dict[str, Any]) -> tuple[Draft, Solvable]:
    """`given` are reading options and `asked` keys of the study. The source is read as drafted."""
    draft, measure = Draft(given, asked), parse_measure(asked.get("measure"))
    with held_notes(given=False):
        if not measure.has_capacities:
            draft, links = _with_weight(path, draft)
        if measure.has_routes:
            draft = _as_tree(path, draft, links) or _as_network(path, draft, links)
        else:
            draft = replace(draft, source={"closures": True} | draft.source)
    source = draft.read(path)
    return _with_questions(draft, source), source


def _with_weight(path: str, draft: Draft) -> tuple[Draft, Network]:
    """And its links. A column is taken for w only if it holds numbers that can be weights."""
    try:
        return draft, build_rootless(path, of_links(draft.source))
    except MissingColumnsError as error:
        if error.roles != ["w"]:
            raise
        why = "Routes are the shortest by this column."
        trials = [draft.guessing("columns", {"w": x}, why) for x in _likely_weights(error.headers)]
        for trial in trials:
            with suppress(InputError):
                return trial, build_rootless(path, of_links(trial.source))
        if not error.has_lines:
            raise
    why = "Routes go by length. For times, give a rule such as length/speed*3.6."
    draft = draft.guessing("fill", {"w": "length"}, why)
    return draft, build_rootless(path, of_links(draft.source))


def _likely_weights(headers: list[str]) -> list[str]:
    """By whole words, so that a diameter is no length. One that names its unit comes first."""
    words = {x: {*map(str.lower, re.findall("[A-Z]?[a-z]+|[A-Z]+", x))} for x in headers}
    ordered = sorted(headers, key=lambda header: not unit_named_by(header))
    usable = [x for x in ordered if not words[x] & {"per", *_WORDS_FOR_DATES}]
    return [header for known in _WORDS_FOR_W for header in usable if words[header] & known]


def _with_bounds_and_costs(path: str, draft: Draft) -> Draft:
    try:
        draft.read(path)
    except MissingColumnsError as error:
        for role in error.roles:
            why = f"The file has no {role}, so this one is made up."
            draft = draft.guessing("fill", {role: EXAMPLE_FILLS[role]}, why)
        draft.read(path)
    return draft


def _as_tree(path: str, draft: Draft, links: Network) -> Draft | None:
    """None if it is no tree. Lines that form no cycle may still be drawn in any direction."""
    if draft.source.keys() & {"routes", "closures", "trips"} or not forms_tree(links):
        return None
    try:
        return _with_bounds_and_costs(path, draft)
    except InputError:
        return None


def _as_network(path: str, draft: Draft, links: Network) -> Draft:
    if "routes" not in draft.source:
        draft = replace(draft, source=draft.source | {"closures": True})
    is_stated = links.roles.keys() & DIRECTION_ROLES or links.graph.both_ways.any()
    if "undirected" not in draft.source and not is_stated and not _has_ways_back(links):
        why = "The file states no directions, so links run both ways."
        draft = draft.guessing("undirected", True, why)
    if not draft.source.keys() & {"root", "trips"}:
        draft = _with_start(draft, links)
    return draft if "closures" in draft.source else _with_bounds_and_costs(path, draft)


def _has_ways_back(links: Network) -> bool:
    """Whether so many links have a row for the way back that each row is one direction."""
    graph, count = links.graph, len(links.nodes)
    has_way_back = np.isin(graph.head * count + graph.tail, graph.tail * count + graph.head)
    return bool(has_way_back.mean() >= 0.25)


def _with_start(draft: Draft, links: Network) -> Draft:
    has_demand = "demand" in links.roles or "destinations" in draft.source
    zones = int(np.count_nonzero(links.graph.demand)) if has_demand else len(links.nodes)
    takes_trips = draft.source.get("routes") != "fixed" and "measure" not in draft.study
    if zones <= _MOST_ZONES and takes_trips:
        why = f"From each {'place' if has_demand else 'node'} to each other."
        return draft.guessing("trips", "all", f"{why} Or name a table, or a `root`.")
    why = "A central node. Put your own depot here, or a table of `trips` instead."
    return draft.guessing("root", _central_node(links, bool(draft.source.get("undirected"))), why)


def _central_node(links: Network, undirected: bool) -> str:
    """Of the nodes that can reach most others: the nearest to their middle, or the busiest."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph, count = links.graph, len(links.nodes)
    back = graph.both_ways | undirected
    ends = np.append(graph.tail, graph.head[back]), np.append(graph.head, graph.tail[back])
    arcs = coo_array((np.ones(len(ends[0])), ends), shape=(count, count))
    piece = connected_components(arcs, connection="strong")[1]
    node = np.flatnonzero(piece == np.bincount(piece).argmax())
    away = -np.bincount(ends[0], minlength=count)[node].astype(np.float64)
    if (places := links.locations) is not None and np.isfinite(places.x[node]).all():
        at = places.x[node] * places.x_scale + 1j * places.y[node]
        away = np.abs(at - at.mean())
    return links.node_names(node[[away.argmin()]])[0]


def _with_questions(draft: Draft, source: Solvable) -> Draft:
    study, guesses = dict(draft.study), dict(draft.guesses)
    scans = ["criticality"] if source.events is None else ["criticality", "events"]
    network = source.network if source.network and source.network.routes else None
    if network and "upgrade" not in study and _has_many_roads(network):
        study["upgrade"] = "roads"
        guesses["upgrade"] = "A stretch between two junctions fails as one. Or: edges, or nodes."
    if network is None:
        study |= {"grid": _sweep(source, "upgrade" in study)}
        study["outputs"] = ["results", "frontier", "edges", *scans]
    elif source.graph.origins > 1 and source.graph.origins * len(source) > _QUICK_SEARCH:
        study["outputs"] = scans
        guesses["outputs"] = "For the worst two, add results, plans and `grid: {N: 2}`: slow."
    else:
        study["grid"] = {"norm": "hamming", "N": [2], "protect": [0, 1]}
        study["outputs"] = ["results", "plans", *scans]
    if unit := source.roles.get(UNIT_OF_W):
        study["measured_in"] = {"w": unit} | study.get("measured_in", {})
    return Draft(draft.source, study, guesses)


def _has_many_roads(network: Network) -> bool:
    return len(np.unique(find_roads(network.graph, network.measure)[0])) >= _FEW_ROADS


def _sweep(tree: Solvable, has_units: bool) -> dict[str, Any]:
    """The paper's."""
    steps = {"from": "0%", "to": "100%", "step": "5%"}
    return {
        "norm": ["bottleneck", "hamming"] if has_units else ["linf", "bottleneck"],
        "N": [*(n for n in (1, 3, 10, 100) if n < len(tree)), "all"],
        "K": steps,
        "D": dict(steps),  # a copy, or YAML would write an alias
    }
