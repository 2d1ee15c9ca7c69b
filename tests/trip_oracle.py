"""Trips by NetworkX, one origin at a time. It shares nothing with the product."""

import math
from functools import lru_cache
from itertools import product

import networkx as nx
import numpy as np

from srd_batch import read_network

AS_GIVEN = {"leave_out": "100%", "twins": "parallel"}
"""Some trips have no route, and a row and its reverse are two links."""


def trip_town(seed, side=5, zones=7):
    """A street grid with some links missing, and trips between a few of its nodes."""
    draw = np.random.default_rng(seed)
    steps = [
        ((x, y), (x + dx, y + dy))
        for x, y in product(range(side), repeat=2)
        for dx, dy in ((1, 0), (0, 1))
    ]
    ends = [pair for step in steps if max(step[1]) < side for pair in (step, step[::-1])]
    links = [
        {
            "from": f"n{a[0]}{a[1]}",
            "to": f"n{b[0]}{b[1]}",
            "w": w,
            "u": w + float(draw.integers(0, 30)),
        }
        | {
            "c": int(draw.integers(1, 6)),
            "street": f"row {a[1]}" if a[1] == b[1] else f"col {a[0]}",
        }
        for (a, b), w in zip(ends, draw.uniform(1, 9, len(ends)).round(5).tolist(), strict=True)
        if draw.random() < 0.85
    ]
    chosen = draw.choice(sorted({link["from"] for link in links}), zones, replace=False).tolist()
    trips = [
        {"origin": a, "destination": b, "trips": float(draw.integers(1, 20)) / 2}
        for a, b in product(chosen, repeat=2)
        if a != b and draw.random() < 0.7
    ]
    return {"links": links, "trips": trips, "undirected": False, "cutoff": None}


def read(case, **options):
    keys = {key: case[key] for key in ("trips", "undirected", "cutoff")}
    return read_network(case["links"], **keys | AS_GIVEN | options)


def _arcs(case, weights):
    for i, link in enumerate(case["links"]):
        ends = link["from"], link["to"]
        for tail, head in [ends, ends[::-1]][: 1 + case["undirected"]]:
            yield tail, head, i, float(weights.get(i, link["w"]))


def _graph(arcs):
    graph = nx.MultiDiGraph()
    for tail, head, link, weight in arcs:
        graph.add_nodes_from((tail, head))
        if weight < math.inf:
            graph.add_edge(tail, head, key=link, weight=weight)
    return graph


@lru_cache(maxsize=16)  # each plan is held against today's
def _distances(arcs, origins):
    graph = _graph(arcs)
    return {origin: nx.single_source_dijkstra_path_length(graph, origin) for origin in origins}


def lengths(case, weights=None):
    """Of each trip that is served today, with other weights for some links."""
    origins = frozenset(trip["origin"] for trip in case["trips"])
    today, after = (_distances((*_arcs(case, x),), origins) for x in ({}, weights or {}))
    pairs = [(trip["origin"], trip["destination"], trip["trips"]) for trip in case["trips"]]
    cutoff = case["cutoff"] or math.inf
    return [(n, min(after[a].get(b, math.inf), cutoff)) for a, b, n in pairs if b in today[a]]


def srd(case, weights=None):
    return sum(trips * length for trips, length in lengths(case, weights))


def cut_off(case, weights):
    both = zip(lengths(case), lengths(case, weights), strict=True)
    return sum(trips for (trips, before), (_, after) in both if before < after == case["cutoff"])


def traffic(case):
    """On each link, where no routes tie."""
    graph, load = _graph(_arcs(case, {})), np.zeros(len(case["links"]))
    for trip in case["trips"]:
        if nx.has_path(graph, trip["origin"], trip["destination"]):
            path = nx.dijkstra_path(graph, trip["origin"], trip["destination"])
            for tail, head in nx.utils.pairwise(path):
                own = graph[tail][head]
                load[min(own, key=lambda i: own[i]["weight"])] += trip["trips"]
    return load
