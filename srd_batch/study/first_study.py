"""A first study for a user's own file. What the user has not said is guessed, and marked so."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.question import parse_measure, parse_question
from srd_batch.inputs.cells.headers import EXAMPLE_FILLS, MissingColumnsError
from srd_batch.inputs.cells.weight_unit import UNIT_OF_W, likely_weights
from srd_batch.inputs.links.direction import WITH_A_WAY_BACK
from srd_batch.networks.as_meant import forms_tree
from srd_batch.networks.build import build_rootless, of_links
from srd_batch.networks.guessing import Guessed
from srd_batch.networks.network import Network
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.read import as_network
from srd_batch.networks.roads import find_roads
from srd_batch.networks.split import SplitSource
from srd_batch.study.likely_split import likely_split
from srd_batch.wording import held_notes, spread
from srd_workers.core.model.question import Question
from srd_workers.core.routing.topology import largest_piece

_MOST_ZONES = 2000
"""With more, the trips between all of them take minutes to rank."""
_QUICK_SEARCH = 500_000
"""Origins × links. With more, the worst two roads may take minutes to find."""
_TRIED_MEMBERS = 500
_FEW_ROADS = 20
"""A network with fewer is a sketch, in which a node with two neighbours is still meant as one."""


@dataclass(frozen=True, kw_only=True)
class Draft(Guessed):
    """Its `keys` are those beside `path`."""

    study: dict[str, Any]
    """The study's other keys."""

    def read(self, path: str) -> tuple["Draft", Network]:
        """With a guess for whatever can be read in two ways."""
        question = parse_question(self.study.get("measure"))
        read = _largest_member if self.keys.get("split") else as_network
        return self.settled(lambda keys: read(path, question, keys))

    def read_links(self, path: str) -> tuple["Draft", Network]:
        return self.settled(lambda keys: build_rootless(path, of_links(keys)))


def _largest_member(path: str, question: Question, keys: Mapping[str, Any]) -> Network:
    """It stands for all of a `split`. A few faulty ones are left for `run` to tell of."""
    table, networks, faults = SplitSource(path, ReadOptions.of(question, keys)), [], []
    for value in spread(table.values, _TRIED_MEMBERS):
        try:
            networks.append(table.network(value, value))
        except AmbiguityError:
            raise
        except InputError as error:
            faults.append(error)
    if len(faults) >= len(networks):
        raise faults[0]
    largest = max(networks, key=len)
    return replace(largest, roles={"networks": f"{len(table.values):,}"} | largest.roles)


def draft_for(path: str, given: dict[str, Any], asked: dict[str, Any]) -> tuple[Draft, Network]:
    """`given` are reading options and `asked` keys of the study. The source is read as drafted."""
    draft, measure = Draft(given, study=asked), parse_measure(asked.get("measure"))
    with held_notes(given=False):
        if not measure.has_capacities:
            draft, links = _with_weight(path, draft)
            if not draft.keys.keys() & {"split", "root", "trips"} and (
                column := likely_split(links)
            ):
                draft = draft.guessing(
                    "split", column, "Each of its values is a network of its own."
                )
        if measure.has_routes:
            draft = _as_tree(path, draft, links) or _as_network(path, draft, links)
        else:
            draft = replace(draft, keys={"closures": True} | draft.keys)
    draft, source = draft.read(path)
    return _with_questions(draft, source), source


def _with_weight(path: str, draft: Draft) -> tuple[Draft, Network]:
    """And its links. A column is taken for w only if it holds numbers that can be weights."""
    try:
        return draft.read_links(path)
    except MissingColumnsError as error:
        if error.roles != ["w"]:
            raise
        why = "Routes are the shortest by this column."
        trials = [draft.guessing("columns", {"w": x}, why) for x in likely_weights(error.headers)]
        for trial in trials:
            with suppress(InputError):
                return trial.read_links(path)
        if not error.has_lines:
            raise
    why = "Routes go by length. For times, give a rule such as length/speed*3.6."
    return draft.guessing("fill", {"w": "length"}, why).read_links(path)


def _with_bounds_and_costs(path: str, draft: Draft) -> Draft:
    try:
        return draft.read(path)[0]
    except MissingColumnsError as error:
        for role in error.roles:
            why = f"The file has no {role}, so this one is made up."
            draft = draft.guessing("fill", {role: EXAMPLE_FILLS[role]}, why)
    return draft.read(path)[0]


def _as_tree(path: str, draft: Draft, links: Network) -> Draft | None:
    """None if it is no tree. Lines that form no cycle may still be drawn in any direction."""
    if draft.keys.keys() & {"routes", "closures", "trips"}:
        return None
    if "split" not in draft.keys and not forms_tree(links):
        return None
    try:
        return _with_bounds_and_costs(path, draft)
    except InputError:
        return None


def _as_network(path: str, draft: Draft, links: Network) -> Draft:
    if "routes" not in draft.keys:
        draft = replace(draft, keys=draft.keys | {"closures": True})
    if links.is_one_way_unsaid and not _has_ways_back(links):
        why = "The file states no directions, so links run both ways."
        draft = draft.guessing("undirected", True, why)
    if not draft.keys.keys() & {"root", "trips"}:
        draft = _with_start(draft, links)
    return draft if "closures" in draft.keys else _with_bounds_and_costs(path, draft)


def _has_ways_back(links: Network) -> bool:
    """Whether so many links have a row for the way back that each row is one direction."""
    has_way_back = Nodes(links.graph.tail, links.graph.head, links.nodes).has_way_back()
    return bool(has_way_back.mean() >= WITH_A_WAY_BACK)


def _with_start(draft: Draft, links: Network) -> Draft:
    has_demand = "demand" in links.roles or "destinations" in draft.keys
    zones = int(np.count_nonzero(links.graph.demand)) if has_demand else len(links.nodes)
    takes_trips = draft.keys.get("routes") != "fixed" and "measure" not in draft.study
    if (zones <= _MOST_ZONES or "split" in draft.keys) and takes_trips:
        why = f"From each {'place' if has_demand else 'node'} to each other."
        return draft.guessing("trips", "all", f"{why} Or name a table, or a `root`.")
    why = "A central node. Put your own depot here, or a table of `trips` instead."
    return draft.guessing("root", _central_node(links, bool(draft.keys.get("undirected"))), why)


def _central_node(links: Network, undirected: bool) -> str:
    """Of the nodes that can reach most others: the nearest to their middle, or the busiest."""
    graph, count = links.graph, len(links.nodes)
    back = graph.both_ways | undirected
    node = np.flatnonzero(largest_piece(graph.tail, graph.head, back, count))
    away = -np.bincount(np.append(graph.tail, graph.head[back]), minlength=count)[node] * 1.0
    if (places := links.locations) is not None and np.isfinite(places.x[node]).all():
        at = places.x[node] * places.x_scale + 1j * places.y[node]
        away = np.abs(at - at.mean())
    return links.node_names(node[[away.argmin()]])[0]


def _with_questions(draft: Draft, source: Network) -> Draft:
    study, guesses = dict(draft.study), dict(draft.why)
    scans = ["criticality"] if source.events is None else ["criticality", "events"]
    if source.routes and "upgrade" not in study and _has_many_roads(source):
        study["upgrade"] = "roads"
        guesses["upgrade"] = "A stretch between two junctions fails as one. Or: edges, or nodes."
    if not source.routes:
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
    return Draft(draft.keys, guesses, study=study)


def _has_many_roads(network: Network) -> bool:
    return len(np.unique(find_roads(network.graph, network.measure)[0])) >= _FEW_ROADS


def _sweep(tree: Network, has_units: bool) -> dict[str, Any]:
    """The paper's."""
    steps = {"from": "0%", "to": "100%", "step": "5%"}
    return {
        "norm": ["bottleneck", "hamming"] if has_units else ["linf", "bottleneck"],
        "N": [*(n for n in (1, 3, 10, 100) if n < len(tree)), "all"],
        "K": steps,
        "D": dict(steps),  # a copy, or YAML would write an alias
    }
