"""Answers by listing every path, plan and defence. It shares nothing with the product.

A case is a dictionary of `links`, `roots`, `undirected`, `cutoff`, `demand` and perhaps `node_cost`
and `destinations`. A *way* is a link in one direction: link i forwards, or link i − n backwards.
"""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog


def answer(found):
    assert found.status in ("optimal", "infeasible")
    level = found.shortest if found.problem == "max_shortest" else found.srd
    return level if found.D is None else found.cost


def near(expected, tolerance):
    return None if expected is None else pytest.approx(expected, rel=tolerance, abs=tolerance)


def _flags(count, chosen):
    return np.array([position in chosen for position in range(count)])


class Oracle:
    almost = 1 - 1e-12
    """This share of a target, or of the floor, counts as meeting it."""

    def __init__(self, case, measure="srd", upgrade="edges", floor=None):
        self.case, self.measure, self.floor = case, measure, floor or 0
        self.links, self.cutoff = case["links"], case["cutoff"] or math.inf
        self.w, self.u, c = (np.array([float(x[key]) for x in self.links] * 2) for key in "wuc")
        self.room = np.where(np.isinf(self.u), np.maximum(self.cutoff - self.w, 0), self.u - self.w)
        self.ways = {i: (x["from"], x["to"]) for i, x in enumerate(self.links)}
        if case["undirected"]:
            self.ways |= {i + len(self.links): ends[::-1] for i, ends in self.ways.items()}
        self.graph, self.paths = nx.MultiDiGraph(), {}
        self.graph.add_edges_from((*ends, way) for way, ends in self.ways.items())
        wanted = case.get("destinations") or [node for node, d in case["demand"].items() if d]
        for node in (node for node in wanted if node not in case["roots"]):
            found = [
                p for r in case["roots"] for p in nx.all_simple_edge_paths(self.graph, r, node)
            ]
            if found:
                used = [_flags(len(self.w), [step[2] for step in path]) for path in found]
                self.paths[node] = np.array(used)
        self.demand = np.array([case["demand"][node] for node in self.paths], float)

        unit_of = {way: self._unit(way, upgrade) for way in self.ways}
        self.units = list(dict.fromkeys(unit_of.values()))
        self.members = np.array([[unit_of.get(i) == x for i in range(len(c))] for x in self.units])
        self.c = np.array([c[: len(self.links)] @ x[: len(self.links)] for x in self.members])
        if upgrade == "nodes":
            self.c = np.array([case["node_cost"][node] for node in self.units], float)
        self.c = self.c.round(12)

    def _unit(self, way, upgrade):
        link = way % len(self.links)
        if upgrade == "nodes":
            return self.ways[way][0]
        return (upgrade != "edges" and self.links[link]["street"]) or str(link)

    def levels(self, added):
        """The SRD and the shortest distance."""
        far = np.array(
            [min((x @ (self.w + added)).min(), self.cutoff) for x in self.paths.values()]
        )
        return {"srd": self.demand @ far, "shortest": far.min()}

    def level(self, added):
        """The measure, or -inf below the floor."""
        levels = self.levels(added)
        return levels[self.measure] if levels["shortest"] >= self.floor * self.almost else -math.inf

    def answer(self, norm, N, K=None, D=None, protect=0):
        """The measure for K, or the cost for D; None if there is no plan."""
        defences = combinations(self.units, min(protect, len(self.units)))
        answers = [self.against(defence, norm, N, K, D) for defence in defences]
        return None if None in answers else min(answers) if D is None else max(answers)

    def against(self, defence, norm, N, K=None, D=None):
        open_ = [i for i, unit in enumerate(self.units) if unit not in defence]
        most = len(open_) if N is None else min(N, len(open_))
        sizes = range(most + 1) if norm == "hamming" else [most]
        plans = [_flags(len(self.c), x) for n in sizes for x in combinations(open_, n)]
        if K is not None:
            best = max(self._best(norm, chosen, K) for chosen in plans)
            return None if best == -math.inf else best
        plans = [x for x in plans if self.level(self.room * (x @ self.members)) >= D * self.almost]
        return min((self._least(norm, chosen, D) for chosen in plans), default=None)

    def _best(self, norm, chosen, K):
        if norm == "l1":
            return self._linear(chosen, K=K)
        if norm == "linf":
            return self.level(np.minimum(self.room, (chosen * K / self.c) @ self.members))
        fits = self.c <= K if norm == "bottleneck" else self.c[chosen].sum() <= K + 1e-12
        return self.level(self.room * ((chosen & fits) @ self.members))

    def _least(self, norm, chosen, D):
        if norm == "l1":
            return self._linear(chosen, D=min(D, self.level(self.room * (chosen @ self.members))))
        if norm == "hamming":
            return self.c[chosen].sum()
        if norm == "bottleneck":
            return min(K for K in [0, *self.c] if self._best(norm, chosen, K) >= D * self.almost)
        low, high = 0.0, self.c.max() * self.room.max()
        for _ in range(50):
            middle = (low + high) / 2
            enough = self._best(norm, chosen, middle) >= D * self.almost
            low, high = (low, middle) if enough else (middle, high)
        return high

    def _linear(self, chosen, K=None, D=None):
        """A variable per link and destination, and a row per path."""
        far, weights = np.eye(len(self.demand)), self.demand
        if self.measure == "shortest":
            far, weights = np.ones((len(far), 1)), np.ones(1)
        each = zip(far, self.paths.values(), strict=True)
        rows = [np.append(-1.0 * (self.members @ x), end) for end, paths in each for x in paths]
        limits = [path @ self.w for paths in self.paths.values() for path in paths]
        cost, loss = np.append(self.c, 0 * weights), np.append(0 * self.c, -weights)
        bounds = [(0, x) for x in self.room[: len(chosen)] * chosen]
        bounds += [(self.floor, self.cutoff)] * len(weights)
        if self.floor > self.cutoff:
            return -math.inf
        if K is None:
            return linprog(cost, [*rows, loss], [*limits, -D], bounds=bounds).fun
        best = linprog(loss, [*rows, cost], [*limits, K], bounds=bounds).fun
        return -math.inf if best is None else -best

    def check_plan(self, found):
        """The plan keeps to its limits and costs what is claimed, and NetworkX finds its levels."""
        weight, plan = self.w.copy(), found.plan.to_pylist()
        units = {row.get("unit", row["edge"]) for row in plan}
        chosen = np.isin(self.units, list(units))
        assert chosen.sum() == len(units) <= (len(weight) if found.N is None else found.N)
        assert found.units_upgraded in (None, len(units)) and found.edges_upgraded == len(plan)
        for row in plan:
            own = self.members[self.units.index(row.get("unit", row["edge"]))]
            ways = [i for i in (int(row["edge"]), int(row["edge"]) + len(self.links)) if own[i]]
            assert (row["parent"], row["child"]) in [self.ways[way] for way in ways]
            assert row["w"] == self.w[ways[0]] < row["new_w"] <= self.u[ways[0]]
            weight[ways] = row["new_w"]
        added = np.minimum(weight - self.w, self.room)
        stepwise = found.norm in ("bottleneck", "hamming")
        assert not stepwise or (added == self.room * (chosen @ self.members)).all()
        spent = self.c * (chosen if stepwise else added[: len(chosen)])
        cost = spent.sum() if found.norm in ("l1", "hamming") else spent.max(initial=0)
        assert found.cost == pytest.approx(cost, rel=1e-9, abs=1e-10)
        assert found.K is None or found.cost <= found.K

        graph = self.graph.copy()
        for *_, way, about in graph.edges(keys=True, data=True):
            about["weight"] = min(weight[way], self.cutoff)
        far = nx.multi_source_dijkstra_path_length(graph, set(self.case["roots"]))
        far = np.array([min(far[node], self.cutoff) for node in self.paths])
        levels = {"srd": self.demand @ far, "shortest": far.min()}
        assert found.srd == pytest.approx(levels["srd"], rel=1e-11)
        if self.floor or self.measure == "shortest":
            assert found.shortest == pytest.approx(levels["shortest"], rel=1e-11)
            assert found.baseline_shortest == pytest.approx(self.levels(0)["shortest"], rel=1e-12)
        assert found.baseline_srd == pytest.approx(self.levels(0)["srd"], rel=1e-12)
        assert found.D is None or levels[self.measure] >= found.D * (1 - 2e-12)
        assert levels["shortest"] >= self.floor * (1 - 2e-12)
        assert sum(row["gain"] for row in plan) == pytest.approx(found.gain, rel=1e-9, abs=1e-10)
