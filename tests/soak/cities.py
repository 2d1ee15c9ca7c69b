"""Street grids and planar networks of 1,000 to 3,000 links, with demands from 1 to 1e6.

Each is asked for a budget and a target, and then for the way back from each answer. No plan may
beat what another answer, or the plain model, has proved.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.spatial import Delaunay

from srd_batch import read_network, solve
from tests.plain_detours import solve_plainly

GAP = 3e-9
_PLAIN_GAP = 1e-6
"""HiGHS's own tolerances, on the plain model."""


def city(seed, links=None, closed=None):
    """An even seed gives a grid. With `closed`, that is the u of every third link."""
    draw = np.random.default_rng(seed)
    links = links or int(draw.integers(1100, 2900))
    if seed % 2:
        points = draw.random((round(links / 2.1), 2))
        corners = Delaunay(points).simplices
        pairs = np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1)
        pairs = np.unique(pairs, axis=0)
        tail, head = pairs[np.sort(draw.permutation(len(pairs))[:links])].T
        weight = (2000 * np.hypot(*(points[tail] - points[head]).T) + 1).round(1)
    else:
        side = round((links / 2) ** 0.5 + 0.5)
        node = np.arange(side**2).reshape(side, side)
        tail, head = np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])
        weight = draw.uniform(20, 200, len(tail)).round(1)
    upper = weight * draw.choice([2, 3, 3, 10])
    upper = np.where(draw.random(len(tail)) < 1 / 3, closed, upper) if closed else upper
    table = {"from": tail, "to": head, "w": weight, "u": upper, "c": draw.integers(1, 9, len(tail))}
    node = np.unique([tail, head])
    nodes = {"node": node, "demand": np.rint(10 ** draw.uniform(0, draw.choice([3, 6]), len(node)))}
    root = int(tail[draw.integers(len(tail))])
    return read_network(table, root, routes="divert", undirected=True, nodes=nodes)


def check(seed, time_limit=1.5):
    """Returns the statuses."""
    draw = np.random.default_rng([seed, 1])
    closed = draw.choice([None, None, None, None, 999_999, 1e9])
    network = city(seed, closed=closed)
    norm = str(draw.choice(["l1", "l1", "l1", "hamming", "linf", "bottleneck"]))
    limit = draw.choice([None] * (8 if norm == "l1" else 1) + [1, 2, 3, 5])
    asked = {}
    if draw.random() < 0.2:
        asked["floor"] = min(network.distances().values()) * draw.uniform(1, 1.6)
    elif draw.random() < 0.1:
        asked["measure"] = "shortest"
    measure = asked.get("measure", "srd")

    def ask(**goal):
        return solve(network, norm, N=limit, time_limit=time_limit, **goal, **asked)

    if limit is None and norm != "hamming":
        found = [ask(D=f"{draw.choice([draw.uniform(0, 100), 100, 99.9], p=[0.8, 0.1, 0.1])}%")]
    else:  # only a small budget leaves a choice, and can be proved in time
        most = {"l1": 3000, "linf": 1500, "hamming": 25, "bottleneck": 9}[norm]
        found = [first := ask(K=most * draw.uniform(0.1, 1))]
        if first.gain:
            found.append(ask(D=getattr(first, measure)))
            found.append(ask(D=getattr(first, measure) - first.gain * draw.uniform(0, 0.7)))
    if (last := found[-1]).D is not None and last.cost:
        found += [ask(K=last.cost), ask(K=last.cost * (1 - 1e-4))]
    for claim, plan in permutations(found, 2):
        check_against(claim, plan.cost, getattr(plan, measure), measure, GAP)

    if not closed and (norm != "linf" or limit is None):  # else it is far too slow, or inexact
        claim = found[0]
        plain = _plain_answer(network, claim, time_limit, asked)
        if not np.isnan(plain.value):
            plan = (plain.value, claim.D) if claim.K is None else (claim.K, plain.value)
            check_against(claim, *plan, measure, _PLAIN_GAP)
        if plain.proved and claim.status == "optimal":
            ours = claim.cost if claim.K is None else getattr(claim, measure)
            assert abs(ours - plain.value) <= 10 * _PLAIN_GAP * ours, (claim, plain)
    return [x.status for x in found]


def _plain_answer(network, claim, time_limit, asked):
    """With the demand scaled to a mean of 1. HiGHS's tolerances do not suit an SRD of 1e11."""
    graph = network.graph
    scale = 1.0 if "measure" in asked else graph.demand.mean()
    scaled = replace(network, graph=replace(graph, demand=graph.demand / scale))
    target = claim.D and claim.D / scale * (1 - 1e-13)  # which keeps 100% within reach
    found = solve_plainly(scaled, claim.norm, claim.N, claim.K, target, time_limit, **asked)
    return found if target else found._replace(value=found.value * scale)


def check_against(claim, cost, level, measure, gap):
    """A plan of this cost and level exists, so the claim's proof or its bound must allow it."""
    if cost is None:
        return
    if claim.K is not None and cost <= claim.K:
        most = getattr(claim, measure) if claim.bound is None else claim.bound
        baseline = getattr(claim, f"baseline_{measure}")
        assert level - most <= gap * (level - baseline) + gap * 1e-3 * level, (claim, cost, level)
    if claim.D is not None and level >= claim.D:
        least = claim.cost if claim.bound is None else claim.bound
        assert least * (1 - 10 * gap) <= cost, (claim, cost, level)
