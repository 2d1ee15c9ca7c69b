"""Small towns with floods and prices, and their least losses by enumeration in NetworkX."""

import math
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

CUTOFF = 60


def columns(rows):
    return {
        key: [row.get(key) for row in rows] for key in dict.fromkeys(k for x in rows for k in x)
    }


def subsets(things, most=None):
    sizes = range(1 + min(len(things), len(things) if most is None else most))
    return [frozenset(x) for size in sizes for x in combinations(things, size)]


class Town:
    """A ring with chords, all two-way. A *way* is a link's number and the node that it leaves."""

    def __init__(self, seed, kind="roots", nodes=6, links=9, spread=0):
        random, self.kind = np.random.default_rng(seed), kind
        ends = [(i, (i + 1) % nodes) for i in range(nodes)]
        chords = [x for x in combinations(range(nodes), 2) if not {x, x[::-1]} & {*ends}]
        ends += [chords[i] for i in random.permutation(len(chords))[: links - nodes]]

        def size():
            return 10.0 ** random.integers(-spread, spread + 1)

        self.links = [
            {"edge": f"e{i}", "from": f"n{a}", "to": f"n{b}", "w": round(random.uniform(1, 9), 3)}
            | {
                "street": "ABCDE"[random.integers(5)],
                "h": float(random.choice([0, 0.1, 0.2, 0.3, 0.5, 0.7], p=[0.05, *[0.19] * 5])),
            }
            | {"repair": float(random.choice([0, 0, 0, 4]))}
            for i, (a, b) in enumerate(ends)
        ]
        self.demand = {f"n{i}": float(random.integers(1, 9)) * size() for i in range(2, nodes)}
        self.events = [
            {
                "event": f"flood {flood}",
                "edge": f"e{link}",
                "probability": 0.02 * (flood + 1) / max(size(), 1) if not link_place else None,
            }
            | {
                "days": 1 + flood,
                "factor": random.choice([None, None, 0.5 if kind == "flow" else 3]),
            }
            for flood, count in enumerate(random.integers(1, links, 3).tolist())
            for link_place, link in enumerate(random.permutation(links)[:count])
        ]
        self.level = cache(self._level)

    @property
    def options(self):
        places = {"node": [*self.demand], "demand": [*self.demand.values()]}
        usual = {
            "undirected": True,
            "closures": True,
            "cutoff": CUTOFF,
            "root": "n0",
            "nodes": places,
        }
        return {
            "roots": usual,
            "trips": usual | {"root": None, "nodes": None, "trips": self._trips},
            "fixed": usual
            | {"closures": False, "cutoff": None, "routes": "fixed", "fill": {"u": "4*w", "c": 1}},
            "shortest": usual | {"measure": "shortest"},
            "flow": usual | {"measure": "flow", "cutoff": None},
            "spanning": usual | {"measure": "spanning", "root": None, "nodes": None},
        }[self.kind]

    @property
    def _trips(self):
        rows = [(a, b, x) for a in ("n0", "n1", "n2") for b, x in self.demand.items() if a != b]
        return dict(
            zip(("origin", "destination", "trips"), map(list, zip(*rows, strict=True)), strict=True)
        )

    @property
    def ways(self):
        return [(i, link[end]) for i, link in enumerate(self.links) for end in ("from", "to")]

    def unit_of(self, way, upgrade):
        link = self.links[way[0]]
        return way[1] if upgrade == "nodes" else link["edge" if upgrade == "edges" else "street"]

    def _graph(self, moved):
        graph, full = nx.DiGraph(), {"fixed": 4, "flow": 0}.get(self.kind, math.inf)
        for way in self.ways:
            link, factor = self.links[way[0]], dict(moved).get(way, 1)
            weight = min(
                link["w"] * (full if factor is None else factor),
                CUTOFF if self.kind != "fixed" else math.inf,
            )
            graph.add_edge(
                way[1], link["to"] if way[1] == link["from"] else link["from"], weight=weight
            )
        return graph

    def _level(self, moved):
        """`moved` has pairs of a way and its factor. The flow is negative, so that harm adds."""
        graph = self._graph(moved)
        if self.kind == "spanning":
            return nx.minimum_spanning_tree(graph.to_undirected()).size("weight")
        if self.kind == "flow":
            graph.add_weighted_edges_from((x, "sink", demand) for x, demand in self.demand.items())
            return -nx.maximum_flow_value(graph, "n0", "sink", capacity="weight")
        if self.kind == "fixed":
            routes = nx.shortest_path(self._graph(()), "n0", weight="weight")
            return sum(
                x * nx.path_weight(graph, routes[node], "weight") for node, x in self.demand.items()
            )
        origins = ("n0", "n1", "n2") if self.kind == "trips" else ("n0",)
        far = [nx.single_source_dijkstra_path_length(graph, x) for x in origins]
        if self.kind == "shortest":
            return min(CUTOFF, *(far[0][node] for node in self.demand))
        return sum(x * min(own[node], CUTOFF) for own in far for node, x in self.demand.items())

    def gain(self, moved):
        return self.level(frozenset(moved)) - self.level(frozenset())

    def loss(self, hardened, upgrade="edges", per_w=1):
        total = 0
        for first in (x for x in self.events if x["probability"]):
            hits = {
                int(x["edge"][1:]): x["factor"] for x in self.events if x["event"] == first["event"]
            }
            left = [
                x for x in self.ways if x[0] in hits and self.unit_of(x, upgrade) not in hardened
            ]
            repair = sum(self.links[link]["repair"] / 2 for link, _ in left)
            gain = self.gain((way, hits[way[0]]) for way in left)
            total += first["probability"] * (first["days"] * per_w * gain + repair)
        return total

    def prices(self, upgrade="edges", only_hit=True):
        hit, links = {int(x["edge"][1:]) for x in self.events}, {}
        for way in (x for x in self.ways if x[0] in hit or not only_hit):
            links.setdefault(self.unit_of(way, upgrade), set()).add(way[0])
        return {unit: round(sum(self.links[i]["h"] for i in own), 9) for unit, own in links.items()}

    def worst(self, hardened, most, upgrade="edges"):
        open_ = [x for x in self.prices(upgrade, only_hit=False) if x not in hardened]
        plans = (
            [(x, None) for x in self.ways if self.unit_of(x, upgrade) in plan]
            for plan in subsets(open_, most)
        )
        return max(map(self.gain, plans))


def least(loss, prices, budget):
    affordable = [x for x in subsets(prices) if round(sum(map(prices.get, x)), 9) <= budget]
    fullest = (x for x in affordable if not any(x < other for other in affordable))
    return min(map(loss, fullest))
