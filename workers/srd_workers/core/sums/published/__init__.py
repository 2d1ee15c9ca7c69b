"""The algorithms of Li, Guan, Zhang, Yin and Pardalos, one scenario at a time.

They follow *The sum of root-leaf distance interdiction problem with cardinality constraint by
upgrading edges on trees*, numbered in order of appearance, and share no logic with the frontier
method. Each place where the pseudocode had to be mended says so.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import Answer, Answers, collect
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.published import bottleneck, linf


class Routines(NamedTuple):
    """A norm's four problems. Each takes the edges, K or D, and N if it is limited."""

    max_srd: Callable[[Terms, float], Answer]
    max_srd_limited: Callable[[Terms, float, int], Answer]
    min_cost: Callable[[Terms, float], Answer | None]
    min_cost_limited: Callable[[Terms, float, int], Answer | None]


ROUTINES = {
    name: Routines(m.max_srd, m.max_srd_limited, m.min_cost, m.min_cost_limited)
    for name, m in {"linf": linf, "bottleneck": bottleneck}.items()
}


@dataclass(frozen=True)
class PublishedSolver:
    routines: Routines
    terms: Terms
    max_edges: int | None
    frontier: None = None

    def for_budgets(self, budgets: Floats) -> Answers:
        return self._each(budgets, self.routines.max_srd, self.routines.max_srd_limited)

    def for_targets(self, targets: Floats) -> Answers:
        return self._each(targets, self.routines.min_cost, self.routines.min_cost_limited)

    def _each(
        self,
        values: Floats,
        unlimited: Callable[[Terms, float], Answer | None],
        limited: Callable[[Terms, float, int], Answer | None],
    ) -> Answers:
        terms, limit = self.terms, self.max_edges
        plans = [unlimited(terms, x) if limit is None else limited(terms, x, limit) for x in values]
        return collect(terms, plans)
