"""The enumeration: on a tiny network against the oracle, and on a town against the other search."""

from dataclasses import replace

import numpy as np

from srd_batch import solve
from tests.searches import only
from tests.soak import cities, tiny


def check(seed, time_limit=2):
    """Returns the statuses."""
    with only("enumeration"):
        statuses = tiny.check(seed)
    draw = np.random.default_rng([seed, 2])
    network = cities.city(seed, links=int(draw.integers(60, 300)))
    graph = network.graph
    upper = draw.choice([np.inf, np.inf, 5000, 1e9])
    graph = replace(
        graph,
        full_weight=np.where(draw.random(len(graph)) < 0.9, upper, graph.weight),
        both_ways=draw.random(len(graph)) < draw.choice([1, 0.9]),
        cutoff=draw.choice([0.8, 3]) * graph.today[graph.is_destination].max(),
        roots=np.union1d(graph.roots, draw.choice(graph.tail, 3)),
    )
    is_served = np.isfinite(graph.today) & (graph.today > 0) & (draw.random(len(graph.today)) < 0.5)
    if not is_served.any():
        return statuses
    demand = (graph.demand + 1) * is_served
    cutoff = graph.cutoff if upper == np.inf else np.inf
    network = network.with_graph(
        replace(graph, is_destination=is_served, demand=demand, cutoff=cutoff)
    )
    norm = str(draw.choice(["hamming", "hamming", "bottleneck", "linf"]))
    asked = {"N": int(draw.integers(1, 5)), "time_limit": time_limit}
    if norm != "linf":
        asked["upgrade"] = str(draw.choice(["edges", "edges", "roads", "nodes"]))
    budget, found = {"hamming": 20, "bottleneck": 9, "linf": 9000}[norm] * draw.uniform(0.2, 1), []
    for search in ("enumeration", "branch and cut"):
        with only(search):
            found.append(solve(network, norm, K=budget, **asked))
            target = found[0].srd - 0.3 * found[0].gain
            found.append(solve(network, norm, D=target, **asked))
    for claim in found:
        for plan in found:
            cities.check_against(claim, plan.cost, plan.srd, "srd", cities.GAP)
    return statuses + [x.status for x in found]
