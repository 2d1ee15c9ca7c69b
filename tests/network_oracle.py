"""Answers with detours, by listing every path and every plan. It shares nothing with the product.

A case is a dictionary of `links`, `roots`, `undirected`, `cutoff` and `demand`.
"""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog


class Oracle:
    def __init__(self, case):
        self.case, self.links, self.cutoff = case, case["links"], case["cutoff"] or math.inf
        self.w, self.u, self.c = (np.array([float(x[key]) for x in self.links]) for key in "wuc")
        self.room = np.where(np.isinf(self.u), np.maximum(self.cutoff - self.w, 0), self.u - self.w)
        graph = nx.MultiGraph() if case["undirected"] else nx.MultiDiGraph()
        graph.add_edges_from((x["from"], x["to"], i) for i, x in enumerate(self.links))
        self.graph, self.paths = graph, {}
        for node in (n for n, d in case["demand"].items() if d and n not in case["roots"]):
            found = [p for r in case["roots"] for p in nx.all_simple_edge_paths(graph, r, node)]
            if found:
                self.paths[node] = np.array(
                    [np.isin(range(len(self.w)), [e[2] for e in p]) for p in found]
                )

    def srd(self, added):
        return sum(
            self.case["demand"][node] * min((paths @ (self.w + added)).min(), self.cutoff)
            for node, paths in self.paths.items()
        )

    def answer(self, norm, N, K=None, D=None):
        """The SRD for K, or the cost for D; None if that is out of reach."""
        count = len(self.links)
        most = count if N is None else min(N, count)
        sizes = range(most + 1) if norm == "hamming" else [most]
        plans = [np.isin(range(count), x) for n in sizes for x in combinations(range(count), n)]
        if K is not None:
            return max(self._best(norm, chosen, K) for chosen in plans)
        plans = [chosen for chosen in plans if self.srd(self.room * chosen) >= D * (1 - 1e-12)]
        return min((self._least(norm, chosen, D) for chosen in plans), default=None)

    def _best(self, norm, chosen, K):
        if norm == "l1":
            return self._linear(chosen, K=K)
        if norm == "hamming":
            return self.srd(self.room * chosen * (self.c[chosen].sum() <= K + 1e-12))
        return self.srd(
            chosen
            * (np.minimum(self.room, K / self.c) if norm == "linf" else self.room * (self.c <= K))
        )

    def _least(self, norm, chosen, D):
        if norm == "l1":
            return self._linear(chosen, D=min(D, self.srd(self.room * chosen)))
        if norm == "hamming":
            return self.c[chosen].sum()
        if norm == "bottleneck":
            return min(K for K in [0, *self.c] if self._best(norm, chosen, K) >= D * (1 - 1e-12))
        low, high = 0.0, (self.c * self.room).max()
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (
                (low, middle)
                if self._best(norm, chosen, middle) >= D * (1 - 1e-12)
                else (middle, high)
            )
        return high

    def _linear(self, chosen, K=None, D=None):
        """A variable per link and destination, and a row per path."""
        demand = np.array([self.case["demand"][node] for node in self.paths], float)
        each = zip(np.eye(len(demand)), self.paths.values(), strict=True)
        rows = [np.append(-1.0 * path, far) for far, paths in each for path in paths]
        limits = [path @ self.w for paths in self.paths.values() for path in paths]
        cost, loss = np.append(self.c, 0 * demand), np.append(0 * self.c, -demand)
        bounds = [(0, x) for x in self.room * chosen] + [(0, self.cutoff)] * len(demand)
        if K is None:
            return linprog(cost, [*rows, loss], [*limits, -D], bounds=bounds).fun
        return -linprog(loss, [*rows, cost], [*limits, K], bounds=bounds).fun

    def check_plan(self, found):
        """The plan keeps to its limits and costs what is claimed, and NetworkX finds its SRD."""
        weight, plan = self.w.copy(), found.plan.to_pydict()
        raised = [int(name) for name in plan["edge"]]
        weight[raised] = plan["new_w"]
        added = np.minimum(weight - self.w, self.room)[raised]
        assert (
            found.edges_upgraded
            == len(set(raised))
            <= (len(weight) if found.N is None else found.N)
        )
        assert (weight <= self.u).all() and (added > 0).all()
        stepwise = found.norm in ("bottleneck", "hamming")
        assert not stepwise or (weight[raised] == self.u[raised]).all()
        spent = self.c[raised] * (1 if stepwise else added)
        cost = spent.sum() if found.norm in ("l1", "hamming") else spent.max(initial=0)
        assert found.cost == pytest.approx(cost, rel=1e-9, abs=1e-12)
        assert found.K is None or found.cost <= found.K

        graph = self.graph.copy()
        for *_, link, about in graph.edges(keys=True, data=True):
            about["weight"] = min(weight[link], self.cutoff)
        far = nx.multi_source_dijkstra_path_length(graph, set(self.case["roots"]))
        srd = sum(self.case["demand"][node] * min(far[node], self.cutoff) for node in self.paths)
        assert found.srd == pytest.approx(srd, rel=1e-12)
        assert found.D is None or srd >= found.D * (1 - 2e-12)
        assert sum(plan["gain"]) == pytest.approx(found.gain, rel=1e-9, abs=1e-12)
