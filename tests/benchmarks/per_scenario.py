"""The best that we can do one scenario at a time: prepared arrays, selections, and no sort."""

import numpy as np


class PerScenario:
    def __init__(self, edges):
        self.baseline = edges.baseline
        self.gain, self.rate = np.array(edges.full_gain), edges.traffic / edges.cost
        by_cost = np.argsort(edges.cost)
        self.cost, self.gain_by_cost = edges.cost[by_cost], self.gain[by_cost]
        self.last_budget = float((self.gain / self.rate).max())

    def max_srd(self, norm, limit, budget):
        if norm == "linf":
            return self.baseline + _top(np.minimum(self.gain, self.rate * budget), limit)
        affordable = self.cost.searchsorted(budget, "right")
        return self.baseline + _top(self.gain_by_cost[:affordable], limit)

    def min_cost(self, norm, limit, target):
        needed = target - self.baseline
        if needed <= 0:
            return 0.0
        if _top(self.gain, limit) < needed - 1e-12 * target:
            return np.nan
        if norm == "linf":
            return self._descend(limit, needed, 1e-12 * target)
        low, high = 0, len(self.cost)
        while high - low > 1:
            middle = (low + high) // 2
            enough = _top(self.gain_by_cost[:middle], limit) >= needed - 1e-12 * target
            low, high = (low, middle) if enough else (middle, high)
        return self.cost[high - 1]

    def _descend(self, limit, needed, slack):
        """Take the best edges at a budget, find their least budget, and repeat: a few rounds."""
        budget = 2 * self.last_budget
        while True:
            best = np.argpartition(np.minimum(self.gain, self.rate * budget), -limit)[-limit:]
            gain, rate, least = self.gain[best], self.rate[best], 0.0
            while (missing := needed - np.minimum(gain, rate * least).sum()) > slack:
                least += missing / rate[gain > rate * least].sum()
            if least >= budget * (1 - 1e-12):
                return budget
            budget = least


def _top(values, limit):
    return values.sum() if limit >= len(values) else np.partition(values, -limit)[-limit:].sum()
