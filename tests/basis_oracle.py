"""Maximum flows and spanning trees by NetworkX, and the best plans by trying every set of items.

A case is as in `data/flow-answers.jsonl` or `data/spanning-answers.jsonl`. Nothing here is shared
with the solvers.
"""

import math
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from srd_batch import read_network


def read(case, **more):
    links = {key: [link[key] for link in case["links"]] for key in case["links"][0]}
    links["edge"] = [f"e{i}" for i in range(len(case["links"]))]
    if case["measure"] == "spanning":
        return read_network(links, measure="spanning", cutoff=case.get("cutoff"), **more)
    demand = {"node": [*case["demand"]], "demand": [*case["demand"].values()]}
    more |= {"nodes": demand} if case["limited"] else {"destinations": demand["node"]}
    more["leave_out"] = "100%"
    return read_network(links, case["roots"], measure="flow", undirected=case["undirected"], **more)


def level(case, weights=None):
    """With the links in `weights` changed. It is worked out in fractions."""
    weight = [(weights or {}).get(i, link["w"]) for i, link in enumerate(case["links"])]
    weight = [Fraction(case["cutoff"] if x == math.inf else x) for x in weight]
    return float((_flow if case["measure"] == "flow" else _spanning)(case, weight))


def _flow(case, weight):
    graph = nx.DiGraph([("source", root) for root in case["roots"]])
    for link, capacity in zip(case["links"], weight, strict=True):
        ends = link["from"], link["to"]
        for arc in (ends, ends[::-1])[: 1 + case["undirected"]]:
            graph.add_edge(*arc, capacity=graph.edges.get(arc, {}).get("capacity", 0) + capacity)
    for node, demand in case["demand"].items():
        graph.add_edge(node, "sink", **{"capacity": Fraction(demand)} if case["limited"] else {})
    return nx.maximum_flow_value(graph, "source", "sink", flow_func=nx.flow.edmonds_karp)


def _spanning(case, weight):
    ends = ((link["from"], link["to"]) for link in case["links"])
    graph = nx.MultiGraph([(*x, {"weight": w}) for x, w in zip(ends, weight, strict=True)])
    return sum(data["weight"] for *_, data in nx.minimum_spanning_edges(graph, keys=False))


def moved(plan):
    """The new weights of a plan from `solve`, by link."""
    return {int(row["edge"][1:]): row["new_w"] for row in plan.to_pylist()}


def full(link):
    return link["l"] if "l" in link else link["u"]


def room(case, link):
    return abs((case["cutoff"] if full(link) == math.inf else full(link)) - link["w"])


def items(case, upgrade):
    """Each as its cost and its links. For a flow, nodes need one-way links."""
    links, groups = case["links"], {}
    for i, link in enumerate(links):
        ends = {link["from"]} | ({link["to"]} if case["measure"] == "spanning" else set())
        for key in {"edges": [i], "street": [link["street"]], "nodes": ends}[upgrade]:
            groups.setdefault(key, []).append(i)
    return [
        (1 if upgrade == "nodes" else sum(links[i]["c"] for i in own), own)
        for own in groups.values()
    ]


def whole_plans(case, upgrade, norm, most):
    """The cost and the level of every plan under a stepwise norm."""
    every, price = items(case, upgrade), sum if norm == "hamming" else max
    for size in range(1 + (len(every) if most is None else most)):
        for plan in combinations(every, size):
            weights = {i: full(case["links"][i]) for _, own in plan for i in own}
            yield price([0, *(cost for cost, _ in plan)]), level(case, weights)


def by_degrees(case, norm, most, budget):
    """The best level under `linf` or `l1`."""
    links = case["links"]
    plans = [*combinations(range(len(links)), min(most or len(links), len(links)))]
    best, sign = (min, -1) if case["measure"] == "flow" else (max, 1)
    if norm == "l1":
        return best((_l1_flow if sign < 0 else _l1_spanning)(case, x, budget) for x in plans)
    new = [x["w"] + sign * min(room(case, x), budget / x["c"]) for x in links]
    return best(level(case, {i: new[i] for i in plan}) for plan in plans)


def _l1_flow(case, plan, budget):
    """On each cut, the cheapest capacity is bought first."""
    links, least = case["links"], math.inf
    nodes = sorted({x[end] for x in links for end in ("from", "to")} - {*case["roots"]})
    for sides in product((False, True), repeat=len(nodes)):
        near = {*case["roots"], *(node for node, x in zip(nodes, sides, strict=True) if x)}
        width = sum(
            x if case["limited"] else math.inf for k, x in case["demand"].items() if k in near
        )
        money = budget
        for i in sorted(range(len(links)), key=lambda i: links[i]["c"]):
            leaves = (links[i]["from"] in near) - (links[i]["to"] in near)
            if leaves > 0 or (leaves and case["undirected"]):
                bought = min(room(case, links[i]), money / links[i]["c"]) * (i in plan)
                width, money = width + links[i]["w"] - bought, money - bought * links[i]["c"]
        least = min(least, width)
    return least


def _l1_spanning(case, plan, budget):
    """A linear programme that learns a row for each tree."""
    links = case["links"]
    weight = np.array([x["w"] for x in links], float)
    bounds = [(0, room(case, x) * (i in plan)) for i, x in enumerate(links)] + [(0, None)]
    rows, limits, added, most = [[*(x["c"] for x in links), 0]], [budget], 0 * weight, math.inf
    while True:
        graph = nx.MultiGraph()
        for i, x in enumerate(links):
            graph.add_edge(x["from"], x["to"], i, weight=weight[i] + added[i])
        tree = [i for _, _, i in nx.minimum_spanning_edges(graph, data=False)]
        if (weight + added)[tree].sum() >= most - 1e-9:
            return most
        rows.append([*(-1.0 * (i in tree) for i in range(len(links))), 1])
        limits.append(weight[tree].sum())
        *added, most = linprog([*(0 * weight), -1], rows, limits, bounds=bounds).x


def random_case(measure, seed, nodes=6, links=9, spread=0):
    """It may have loops, parallel links and several pieces. Numbers span 10^`spread`."""
    random = np.random.default_rng(seed)

    def amount():
        return float(random.integers(0, 30) / 10 * 10.0 ** random.integers(0, spread + 1))

    case, rows = {"measure": measure, "undirected": measure != "flow" or seed % 2 == 0}, []
    for i in range(links):
        ends = (
            (0, 1)
            if not i
            else (nodes - 2, nodes - 1)
            if i == 1
            else random.integers(nodes, size=2)
        )
        w, part = amount(), random.choice([0, 0, 0.5, 1])
        bound = {"l": w * part} if measure == "flow" else {"u": w + amount() * (1 - part) * 3}
        cost = float(random.integers(1, 6)) * (1 if seed % 3 else random.uniform(0.5, 1))
        row = {"from": f"n{ends[0]}", "to": f"n{ends[1]}", "w": w, **bound, "c": cost}
        rows.append(row | {"street": "ABCDE"[random.integers(5)]})
    if measure == "flow":
        demand = {f"n{nodes - 1 - i}": amount() + 0.1 for i in range(2)}
        case |= {"roots": ["n0", "n1"][: 1 + seed % 2], "demand": demand, "limited": seed % 5 < 2}
    elif seed % 4 == 0:
        case["cutoff"] = 4 * 10.0**spread
        rows = [row | {"u": math.inf} for row in rows]
    return case | {"links": rows}
