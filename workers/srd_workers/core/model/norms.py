"""The cost norms: what a plan costs. How the best plan is found is up to `methods`."""

import math
from dataclasses import dataclass

import numpy as np

from srd_workers.core.arrays import Floats, Ints, running_sum
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.items import Items
from srd_workers.core.tolerances import DECIMAL_ERROR


@dataclass(frozen=True)
class Norm:
    """A way to price a plan."""

    name: str
    spellings: tuple[str, ...]
    """Other names that users may type, in lower case and without punctuation."""
    title: str
    """For those who do not know its name."""
    budget_means: str
    """Completes the sentence "The budget is …". It has places for the words of a question."""
    stepwise: bool
    """Whether an edge is raised fully or not at all, so that the frontier jumps."""
    total: bool
    """Whether the edges share the budget, rather than each having all of it."""

    def full_budget(self, items: Items) -> float:
        """The cost of raising every edge to its upper bound."""
        return self._cost(items, items.cost, items.room)

    def price(self, items: Items, item: Ints, new_weight: Floats) -> float:
        """The cost of a plan."""
        added = np.minimum(np.abs(new_weight - items.weight[item]), items.room[item])
        return self._cost(items, items.cost[item], added)

    def settled(self, items: Items, budgets: Floats) -> Floats:
        """Computed budgets, with each that misses a price only by rounding set to that price."""
        if not self.stepwise:
            return budgets
        price = budgets * (1 + DECIMAL_ERROR)
        if not self.total:
            cost = items.cost  # only those near the budgets need sorting
            near = (cost >= budgets.min(initial=np.inf)) & (cost <= price.max(initial=0.0))
            steps = np.append(0.0, np.sort(cost[near & (items.room > 0)]))
            price = steps[steps.searchsorted(price, side="right") - 1]
        elif (coin := Coin.of(items)).exists:
            price = np.asarray(coin.value(coin.within(price)))
        return np.maximum(price, budgets)

    def usable(self, items: Items, budgets: Floats, costs: Floats) -> Floats:
        """What plans can use of each budget, if they choose among items of these costs.

        Many budgets buy the same, and are then one scenario.
        """
        budgets = np.minimum(budgets, 2 * self.full_budget(items))
        if not self.stepwise:
            return budgets
        if self.total:
            coin = Coin.of(items)
            return np.asarray(coin.value(coin.within(budgets)))
        steps = np.unique(np.append(costs, 0.0))
        return steps[steps.searchsorted(budgets, "right") - 1]

    def room_at(self, cap: float, room: Floats, cost: Floats) -> Floats:
        """Under a norm that takes a maximum: how far a budget lets each item move."""
        if self.stepwise:
            return np.where(cost <= cap, room, 0.0)
        return np.where(cost * room <= cap, room, cap / cost)

    def _cost(self, items: Items, cost: Floats, added: Floats) -> float:
        spent = cost[added > 0] if self.stepwise else cost * added
        if not self.total:
            return float(spent.max(initial=0.0))
        if not self.stepwise:
            return float(running_sum(spent)[-1])
        coin = Coin.of(items)
        return float(coin.value(math.fsum(coin.count(spent).tolist())))


LINF = Norm(
    "linf",
    ("linfinity", "linfty", "l∞", "∞", "inf", "infinity", "max", "chebyshev"),
    "a cap on the spending per {item}",
    "the most that may be spent on any one {item}, at c per unit of weight {moved}",
    stepwise=False,
    total=False,
)
BOTTLENECK = Norm(
    "bottleneck",
    ("bh", "bottleneckhamming", "bottleneckhammingdistance"),
    "a cap on the price of each {item}",
    "the highest c that any {item} may have and still be {moved}",
    stepwise=True,
    total=False,
)
L1 = Norm(
    "l1",
    ("l₁", "1", "sum", "total", "manhattan"),
    "a total, spent by degrees",
    "the total that may be spent, at c per unit of weight {moved}",
    stepwise=False,
    total=True,
)
HAMMING = Norm(
    "hamming",
    ("h", "hammingdistance", "sumhamming", "l0"),
    "a total, spent on whole {item}s",
    "the total that may be spent, at c per {item} {moved}",
    stepwise=True,
    total=True,
)

NORMS = {norm.name: norm for norm in (LINF, BOTTLENECK, L1, HAMMING)}
