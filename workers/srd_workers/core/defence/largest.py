"""The best defence for a budget B, where a plan is simply the N largest of the items' own gains.

The sum of the N largest g is the least, over t, of N·t + Σ max(g − t, 0). For one t the best
defence is a knapsack, and the best t is 0 or one of the gains. Whole stretches of those are ruled
out by the knapsack's linear bound.
"""

import heapq

import numpy as np

from srd_workers.core.arrays import Floats, Ints, largest
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT
from srd_workers.core.model.case import Case
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.model.funds import Means
from srd_workers.core.model.method import PROVED_GAP, Method, shares
from srd_workers.core.model.norms import Norm
from srd_workers.core.sums.knapsack.packing import Knapsack
from srd_workers.core.sums.knapsack.search import Packed, search
from srd_workers.core.sums.ordered import OrderedMethod
from srd_workers.core.tolerances import DWARFED


def own_gains(
    case: Case, attack: Method, norm: Norm, max_edges: int | None, budget: float
) -> tuple[Floats, int] | None:
    """Each item's gain, and how many a plan takes. None unless it takes just the largest."""
    if not isinstance(attack, OrderedMethod):
        return None
    items, gain = case.items, np.zeros(len(case.items))
    item, count = items.useful, len(items.useful) if max_edges is None else max_edges
    weight = items.full_weight[item]
    price = items.cost[item] * (1 if norm.stepwise else items.room[item])
    if not norm.total:
        _, item, weight = (
            attack.attacker(case, None, NEVER).for_budgets(np.array([budget])).plans(0, 1)
        )
    elif norm.stepwise and items.has_equal_costs and len(item):
        coin = Coin.of(items)
        count = int(min(count, float(coin.within(np.array(budget)) // coin.count(price[0]))))
    elif np.sort(price)[::-1][:count].sum() > budget * (1 + 1e-15):
        return None
    gain[item] = shares(case, item, weight)
    return gain, count


def sum_of_largest(gain: Floats, count: int) -> float:
    return float(gain[largest(gain, count)].sum()) if count else 0.0


def least_of_largest(gain: Floats, count: int, means: Means, deadline: Deadline) -> Packed:
    """The bound is on the sum that is left."""
    item = np.flatnonzero((gain > 0) & (count > 0))
    gain, price = gain[item], means.price[item]
    levels = np.unique(np.append(0.0, gain if count < len(gain) else []))
    best: Ints = np.arange(0)
    least, unproved = sum_of_largest(gain, count), np.inf

    def floor(first: int, last: int) -> tuple[float, int, int]:
        left = _least_left(np.maximum(gain - levels[last], 0.0), price, means.budget)
        return count * float(levels[first]) + left, first, last

    waiting = [floor(0, len(levels) - 1)]
    while waiting and waiting[0][0] < least * (1 - PROVED_GAP):
        if deadline.has_passed:
            unproved = min(unproved, waiting[0][0])
            break
        bound, first, last = heapq.heappop(waiting)
        if first < last:
            for half in ((first, middle := (first + last) // 2), (middle + 1, last)):
                heapq.heappush(waiting, floor(*half))
            continue
        above = np.flatnonzero(gain > levels[first])
        knapsack = Knapsack(
            np.minimum(gain[above] - levels[first], 2 * least),
            price[above],
            len(above),
            False,
            means.are_whole,
        )
        packed = search(knapsack, means.budget, False, deadline.seconds_left)
        assert packed is not None
        unproved = unproved if packed.status == OPTIMAL else min(unproved, bound)
        if (left := sum_of_largest(np.delete(gain, above[packed.chosen]), count)) < least:
            if 0 < left * DWARFED < least:  # solve it again, with the gains cut shorter
                heapq.heappush(waiting, (bound, first, last))
            best, least = above[packed.chosen], left
    return (
        Packed(item[best], OPTIMAL)
        if np.isinf(unproved)
        else Packed(item[best], TIME_LIMIT, unproved)
    )


def _least_left(gain: Floats, price: Floats, budget: float) -> float:
    """If part of an item could be bought."""
    gain, price = gain[gain > 0], price[gain > 0]
    order = np.argsort(-gain / price)
    unpaid = np.clip((np.cumsum(price[order]) - budget) / price[order], 0, 1)
    return float(gain[order] @ unpaid)
