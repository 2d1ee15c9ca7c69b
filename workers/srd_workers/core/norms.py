"""The cost norms: what a plan costs. How the best plan is found is up to `methods`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from srd_workers.core.arrays import running_sum
from srd_workers.core.coins import Coin
from srd_workers.core.instance import Instance


@dataclass(frozen=True)
class Norm:
    """A way to price a plan."""

    name: str
    spellings: tuple[str, ...]
    """Other names that users may type, in lower case and without punctuation."""
    budget_means: str
    """Completes the sentence "The budget is …"."""
    stepwise: bool
    """Whether an edge is raised fully or not at all, so that the frontier jumps."""
    total: bool
    """Whether the edges share the budget, rather than each having all of it."""
    full_budget: Callable[[Instance], float]
    """The cost of raising every edge to its upper bound."""


def _largest_spend(edges: Instance) -> float:
    return float((edges.cost * edges.room).max())


def _largest_cost(edges: Instance) -> float:
    return float(edges.cost.max(where=edges.room > 0, initial=0.0))


def _total_spend(edges: Instance) -> float:
    return float(running_sum(edges.cost * edges.room)[-1])


def _total_cost(edges: Instance) -> float:
    coin = Coin.of(edges)
    return float(coin.value(math.fsum(coin.count(edges.cost[edges.room > 0]).tolist())))


LINF = Norm(
    "linf",
    ("linfinity", "linfty", "l∞", "∞", "inf", "infinity", "max", "chebyshev"),
    "the most that may be spent on any one edge, at c per unit of added weight",
    stepwise=False,
    total=False,
    full_budget=_largest_spend,
)
BOTTLENECK = Norm(
    "bottleneck",
    ("bh", "bottleneckhamming", "bottleneckhammingdistance"),
    "the highest c that an edge may have and still be raised",
    stepwise=True,
    total=False,
    full_budget=_largest_cost,
)
L1 = Norm(
    "l1",
    ("l₁", "1", "sum", "total", "manhattan"),
    "the total that may be spent, at c per unit of added weight",
    stepwise=False,
    total=True,
    full_budget=_total_spend,
)
HAMMING = Norm(
    "hamming",
    ("h", "hammingdistance", "sumhamming", "l0"),
    "the total that may be spent, at c per raised edge",
    stepwise=True,
    total=True,
    full_budget=_total_cost,
)

NORMS = {norm.name: norm for norm in (LINF, BOTTLENECK, L1, HAMMING)}
