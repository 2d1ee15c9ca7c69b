"""Tiny networks whose numbers span twelve orders of magnitude, against exact enumeration."""

import math
import random
from fractions import Fraction

import numpy as np

from srd_batch import solve
from tests.instances import ALL_NORMS, network_of, question_of
from tests.network_oracle import Oracle

_GAP = 2e-9
_LEVEL = 1e-11
"""Levels of the measure count as equal within this share."""


def drawn(seed):
    """A case for the oracle, and what to ask of it."""
    draw = random.Random(seed)

    def wild(low, high):
        return float(f"{10 ** draw.uniform(low, high):.{draw.choice([1, 3, 6])}g}")

    is_tree, size = draw.random() < 0.25, draw.randint(3, 6)
    cutoff = None if is_tree else draw.choice([None, None, None, 1e9, 5000])
    closed = draw.choice([None, 999_999, 1e9, math.inf if cutoff else 1e9])
    ends = [(draw.randrange(node), node) for node in range(1, size + 1)]
    ends += [draw.sample(range(size + 1), 2) for _ in range(0 if is_tree else draw.randint(1, 3))]
    links, dearest = [], draw.choice([0, 1, 7])
    for tail, head in ends:
        weight = draw.choice([0, 1, wild(-3, 4), wild(0, 2)])
        upper = draw.choice([weight, weight + wild(-2, 5), 3 * weight + 1, *[closed] * 3])
        numbers = {"w": weight, "u": upper or weight + wild(0, 2), "c": wild(0, dearest)}
        links.append(
            {"from": f"n{tail}", "to": f"n{head}", **numbers, "street": draw.choice("ABC")}
        )
    demand = {f"n{x}": draw.choice([0, 1, wild(0, 6)]) for x in range(size)} | {f"n{size}": 1}
    case = {"links": links, "roots": ["n0"], "cutoff": cutoff, "demand": demand, "tree": is_tree}
    case["undirected"] = not is_tree and draw.random() < 0.7
    case["destinations"] = [node for node, amount in demand.items() if amount and node != "n0"]

    norm = draw.choice([*ALL_NORMS, "l1"])
    asked = draw.choice([{}, {}, {"measure": "shortest"}, {"floor": wild(-1, 3)}, {"protect": 1}])
    if norm in ("bottleneck", "hamming") and draw.random() < 0.3:
        asked["upgrade"] = "street"
    percent = draw.choice([100, draw.uniform(0, 100), wild(-9, 1), 100 - wild(-7, 1)])
    scenario = {"N": draw.choice([None, 1, 2, 3]), draw.choice("KD"): f"{percent:.14f}%"}
    return case, norm, asked, scenario


def check(seed):
    """Returns the statuses."""
    case, norm, asked, scenario = drawn(seed)
    source = network_of(case, None if case["tree"] else "divert")
    found = solve(source, norm, **scenario, **question_of(asked))
    measure = asked.get("measure", "srd")
    oracle = ExactOracle(case, measure, asked.get("upgrade", "edges"), asked.get("floor"))
    assert found.status != "time_limit", found

    def best(**goal):
        return oracle.answer(norm, found.N, protect=asked.get("protect", 0), **goal)

    if found.K is not None:
        value, exact = getattr(found, measure), best(K=found.K)
        assert (value is None) == (exact is None) or found.status == "unproved", (found, exact)
        if value is not None:
            slack = _GAP * found.gain + _LEVEL * exact
            ends = sorted([value, value if found.bound is None else found.bound])
            assert ends[0] - slack <= exact <= ends[1] + slack, (found, exact)
        return [found.status]
    low, tolerant = (best(D=found.D * x) for x in (1 - _LEVEL, 1))
    oracle.almost = 1 - 1e-15  # a plan that misses the target may be overlooked, but no other
    high = best(D=found.D * (1 + 2e-14))
    if found.status == "infeasible":
        assert best(D=found.D * (1 - 1e-13)) is None, found
    elif found.cost is not None:
        high = tolerant if high is None else high
        ends = sorted([found.cost, found.cost if found.bound is None else found.bound])
        # A new weight is rounded, and its cost with it.
        slack = 4 * (oracle.c[:, None] * np.spacing(oracle.w)).max()
        assert low * (1 - _GAP) - slack <= ends[1], (found, low)
        assert ends[0] <= high * (1 + _GAP) + slack, (found, high)
    return [found.status]


class ExactOracle(Oracle):
    """Its linear programmes are solved in fractions, since HiGHS cannot be trusted with these."""

    def _least(self, norm, chosen, D):
        if norm != "linf":
            return super()._least(norm, chosen, D)
        goal = min(D, self.level(self.room * (chosen @ self.members)))
        low, high = 1e-30, 2 * self.c.max() * self.room.max() + 1
        for _ in range(48):
            middle = math.sqrt(low * high)
            enough = self._best(norm, chosen, middle) >= goal
            low, high = (low, middle) if enough else (middle, high)
        return high

    def _linear(self, chosen, K=None, D=None):
        """A column per chosen link, and per destination for how far it is short of `top`."""
        link, exact = np.flatnonzero(chosen), np.vectorize(Fraction, otypes=[object])
        weight, room, cost = exact(self.w), exact(self.room[link]), exact(self.c[link])
        top = Fraction(min(self.cutoff, 2 * (self.w + self.room).sum()))
        short, demand = np.eye(len(self.demand), dtype=int), exact(self.demand)
        if self.measure == "shortest":
            short, demand = np.ones((len(short), 1), int), exact(np.ones(1))
        rows = [
            [*-(self.members[link] @ path).astype(int), *-own, path @ weight - top]
            for own, paths in zip(short, self.paths.values(), strict=True)
            for path in paths
        ]
        most = [*room, *[top - Fraction(self.floor * (1 - 1e-14))] * len(demand)]
        rows += [[*own, x] for own, x in zip(np.eye(len(most), dtype=int), most, strict=True)]
        spent, lost = [*cost, *0 * demand], [*0 * cost, *demand]
        if K is None:
            goal = max(top * demand.sum() - Fraction(D), _least_sum(lost, rows))
            return float(_least_sum(spent, [*rows, [*lost, goal]]))
        least = _least_sum(lost, [*rows, [*spent, Fraction(K)]])
        return -math.inf if least is None else float(top * demand.sum() - least)


def _least_sum(costs, rows):
    """The dual simplex with Bland's rule, for costs ≥ 0 and rows [*a, b] that say a·x ≤ b."""
    table = [[Fraction(int(x) if isinstance(x, np.integer) else x) for x in row] for row in rows]
    table.append([*map(Fraction, costs), Fraction(0)])
    outside, inside = list(range(len(costs))), list(range(len(costs), len(costs) + len(rows)))
    while broken := [i for i in range(len(rows)) if table[i][-1] < 0]:
        pivot = table[i := min(broken, key=inside.__getitem__)]
        if not (columns := [j for j in range(len(costs)) if pivot[j] < 0]):
            return None
        j = min(columns, key=lambda j: (table[-1][j] / -pivot[j], outside[j]))
        factor, pivot[j] = pivot[j], Fraction(1)
        pivot[:] = [x / factor for x in pivot]
        for row in (row for row in table if row is not pivot and row[j]):
            factor, row[j] = row[j], 0
            row[:] = [x - factor * y for x, y in zip(row, pivot, strict=True)]
        inside[i], outside[j] = outside[j], inside[i]
    return -table[-1][-1]
