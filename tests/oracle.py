"""A brute-force solver and a plan checker, in rational arithmetic. They share no product code.

A tree here is a list of rows: dictionaries with parent, child, w, u, c and perhaps demand.
"""

from fractions import Fraction
from itertools import combinations

import pytest


def exact(number):
    """The decimal that a float was typed as."""
    return Fraction(repr(float(number)))


def paths(rows):
    """For each leaf, its demand and the rows between it and the root."""
    row_of = {row["child"]: i for i, row in enumerate(rows)}
    parents = {row["parent"] for row in rows}
    for row in rows:
        if row["child"] not in parents:
            path, node = [], row["child"]
            while node in row_of:
                path.append(row_of[node])
                node = rows[row_of[node]]["parent"]
            yield exact(row.get("demand", 1)), path


def srd(rows, weights):
    return sum(demand * sum(weights[i] for i in path) for demand, path in paths(rows))


def leaves_below(rows):
    below = [Fraction(0)] * len(rows)
    for demand, path in paths(rows):
        for i in path:
            below[i] += demand
    return below


def _subsets(rows, limit):
    items = [
        (leaves, exact(row["u"]) - exact(row["w"]), exact(row["c"]))
        for leaves, row in zip(leaves_below(rows), rows, strict=True)
    ]
    for size in range(1 + (len(rows) if limit is None else min(limit, len(rows)))):
        yield from combinations(items, size)


def _gain(items, norm, budget):
    if norm == "linf":
        return sum(leaves * min(room, budget / c) for leaves, room, c in items)
    if norm == "l1":
        gain = 0
        for leaves, room, c in sorted(items, key=lambda item: -item[0] / item[2]):
            raised = min(room, budget / c)
            gain, budget = gain + leaves * raised, budget - c * raised
        return gain
    return sum(leaves * room for leaves, room, _ in items) if _price(items, norm) <= budget else 0


def _price(items, norm):
    costs = [c for _, _, c in items]
    return sum(costs) if norm == "hamming" else max(costs, default=0)


def _cost(items, norm, needed):
    if sum(leaves * room for leaves, room, _ in items) < needed:
        return None
    if norm in ("hamming", "bottleneck"):
        return _price(items, norm)
    if norm == "linf":
        corners = sorted(c * room for _, room, c in items)
    else:
        fills = [c * room for _, room, c in sorted(items, key=lambda item: -item[0] / item[2])]
        corners = [sum(fills[: k + 1]) for k in range(len(fills))]
    low = Fraction(0)
    for high in corners:
        below, above = _gain(items, norm, low), _gain(items, norm, high)
        if above >= needed:
            return low + (high - low) * (needed - below) / (above - below)
        low = high
    raise AssertionError("unreachable")


def max_srd(rows, norm, limit, budget):
    baseline = srd(rows, [exact(row["w"]) for row in rows])
    return baseline + max(_gain(items, norm, exact(budget)) for items in _subsets(rows, limit))


def min_cost(rows, norm, limit, target):
    needed = exact(target) - srd(rows, [exact(row["w"]) for row in rows])
    if needed <= 0:
        return 0
    costs = (_cost(items, norm, needed) for items in _subsets(rows, limit))
    return min((cost for cost in costs if cost is not None), default=None)


def check_plan(rows, result, plan):
    """Assert that `plan` (child → new weight) is allowed and does what the `result` row says."""
    assert set(plan) <= {row["child"] for row in rows}
    assert len(plan) == result["edges_upgraded"]
    assert result["N"] is None or len(plan) <= result["N"]
    weights, spent, rounding = [], [], 0.0
    for row in rows:
        weights.append(exact(plan.get(row["child"], row["w"])))
        if row["child"] in plan:
            new = plan[row["child"]]
            assert row["w"] <= new <= row["u"]
            if result["norm"] in ("linf", "l1"):
                spent.append(exact(row["c"]) * (exact(new) - exact(row["w"])))
                rounding += row["c"] * new * 5e-16  # a float cannot hold the new weight exactly
            else:
                assert new > row["w"]
                spent.append(exact(row["c"]))
    cost = float(sum(spent) if result["norm"] in ("l1", "hamming") else max(spent, default=0))
    reached = float(srd(rows, weights))
    assert cost == pytest.approx(result["cost"], rel=1e-12, abs=rounding)
    assert reached == pytest.approx(result["srd"], rel=1e-12)
    if result["problem"] == "max_srd":
        assert result["cost"] <= result["K"]
    else:
        assert reached >= result["D"] - 2e-12 * abs(result["D"])
