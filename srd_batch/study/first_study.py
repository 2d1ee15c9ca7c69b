"""A first study for a user's own file. What the user has not said is guessed, and marked so."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.headers import DIRECTION_ROLES, EXAMPLE_FILLS, MissingColumnsError
from srd_batch.inputs.weight_unit import UNIT_OF_W, unit_named_by
from srd_batch.networks.build import build_rootless, of_links
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable, as_solvable, read_tree
from srd_batch.solving.reading import forms_tree
from srd_batch.wording import held_notes

T = TypeVar("T")

_MOST_ZONES = 2000
"""With more, the trips between all of them take minutes to rank."""
_QUICK_SEARCH = 500_000
"""Origins × links. With more, the worst two roads may take minutes to find."""
_LIKE_WEIGHTS = (r"second|minute|time|duration", r"length|dist|metre|meter")
"""Headers that may hold w, the likeliest first."""


@dataclass
class Draft:
    source: dict[str, Any]
    """The keys beside `path`."""
    study: dict[str, Any] = field(default_factory=dict)
    """The study's other keys."""
    guesses: dict[str, str] = field(default_factory=dict)
    """For each key that the user did not give: what it assumes, and what else it may be."""

    def guess(self, key: str, value: Any, why: str) -> None:
        """For a key of the source."""
        known = self.source.get(key)
        self.source[key] = value | known if isinstance(known, dict) else value
        self.guesses[key] = " ".join(filter(None, [self.guesses.get(key), why]))


def draft_for(path: str, given: dict[str, Any], asked: dict[str, Any]) -> tuple[Draft, Solvable]:
    """`given` are reading options and `asked` keys of the study. The source is read as drafted."""
    draft = Draft(dict(given), dict(asked))
    with held_notes(given=False):
        links = _completed(draft, lambda: build_rootless(path, of_links(draft.source)))
        is_network = given.keys() & {"routes", "closures", "trips"} or not forms_tree(links)
        if is_network or not _reads_as_tree(path, draft):
            _settle_network(path, draft, links)
    source = as_solvable(path, **draft.source, needs_cost=False)
    draft.study = _questions(draft, source) | draft.study
    if unit := source.roles.get(UNIT_OF_W):
        draft.study["measured_in"] = {"w": unit} | draft.study.get("measured_in", {})
    return draft, source


def _completed(draft: Draft, read: Callable[[], T]) -> T:
    """Read once more if numbers are missing for which there is a fair guess."""
    try:
        return read()
    except MissingColumnsError as error:
        if {"parent", "child"} & {*error.roles}:
            raise
        for role in error.roles:
            if role != "w":
                why = f"The file has no {role}, so this one is made up."
                draft.guess("fill", {role: EXAMPLE_FILLS[role]}, why)
            elif header := _likely_weight(error.headers):
                draft.guess("columns", {"w": header}, "Routes are the shortest by this column.")
            elif error.has_lines:
                why = "Routes go by length. For times, give a rule such as length/speed*3.6."
                draft.guess("fill", {"w": "length"}, why)
    return read()


def _likely_weight(headers: list[str]) -> str | None:
    for words in _LIKE_WEIGHTS:
        found = [x for x in headers if re.search(words, x.lower()) and "stamp" not in x.lower()]
        if found:
            return max(found, key=lambda header: bool(unit_named_by(header)))
    return None


def _reads_as_tree(path: str, draft: Draft) -> bool:
    """Lines that form no cycle may still be drawn in any direction, and are then a network."""
    trial = Draft(dict(draft.source), guesses=dict(draft.guesses))
    with suppress(InputError):
        _completed(trial, lambda: read_tree(path, **trial.source))
        draft.source, draft.guesses = trial.source, trial.guesses
        return True
    return False


def _settle_network(path: str, draft: Draft, links: Network) -> None:
    if "routes" not in draft.source:
        draft.source["closures"] = True
    if "undirected" not in draft.source and _says_no_direction(links):
        draft.guess("undirected", True, "The file states no directions, so links run both ways.")
    if not draft.source.keys() & {"root", "trips"}:
        _settle_start(draft, links)
    if "closures" not in draft.source:
        _completed(draft, lambda: as_solvable(path, **draft.source))


def _says_no_direction(links: Network) -> bool:
    """A file in which many links have a row for the way back has said it."""
    graph, count = links.graph, len(links.nodes)
    has_way_back = np.isin(graph.head * count + graph.tail, graph.tail * count + graph.head)
    is_stated = links.roles.keys() & DIRECTION_ROLES or graph.both_ways.any()
    return not is_stated and has_way_back.mean() < 0.25


def _settle_start(draft: Draft, links: Network) -> None:
    has_demand = "demand" in links.roles or "destinations" in draft.source
    zones = int(np.count_nonzero(links.graph.demand)) if has_demand else len(links.nodes)
    if zones <= _MOST_ZONES and draft.source.get("routes") != "fixed":
        each = "place" if has_demand else "junction"
        draft.guess(
            "trips", "all", f"From each {each} to each other. Or name a table, or a `root`."
        )
    else:
        why = "A central node. Put your own depot here, or a table of `trips` instead."
        draft.guess("root", _central_node(links, bool(draft.source.get("undirected"))), why)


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


def _questions(draft: Draft, source: Solvable) -> dict[str, Any]:
    scans = ["criticality", *["events"] * (source.events is not None)]
    if not draft.source.keys() & {"routes", "closures"}:
        steps = {"from": "0%", "to": "100%", "step": "5%"}
        limits = [n for n in (1, 3, 10, 100) if n < len(source)]
        norms = ["bottleneck", "hamming"] if "upgrade" in draft.study else ["linf", "bottleneck"]
        grid = {"norm": norms, "N": [*limits, "all"], "K": steps, "D": dict(steps)}
        return {"grid": grid, "outputs": ["results", "frontier", "edges", *scans]}
    if source.graph.origins > 1 and source.graph.origins * len(source) > _QUICK_SEARCH:
        draft.guesses["outputs"] = "For the worst two, add results, plans and `grid: {N: 2}`: slow."
        return {"upgrade": "roads", "outputs": scans}
    return {
        "upgrade": "roads",
        "grid": {"N": [2], "protect": [0, 1]},
        "outputs": ["results", "plans", *scans],
    }
