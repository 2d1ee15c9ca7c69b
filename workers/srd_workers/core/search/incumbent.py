"""The best plan so far. Only plans that have been scored by Dijkstra get here."""

from itertools import product

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.search import guesses
from srd_workers.core.search.reduced import Traffic
from srd_workers.core.search.scenario import Scenario
from srd_workers.core.search.scoring import least_better

_FULL = 1 - 1e-13
_NEARLY = 1 - 1e-7
_TOP_UPS = (1e-14, 1e-12, 1e-10, 1e-8, 1e-6)
"""A plan that nearly reaches its target or its floor is enlarged by these shares, in turn."""


class Incumbent:
    def __init__(self, scenario: Scenario, enough: float | None = None) -> None:
        """With `enough`, only a plan that scores that much is wanted, and then no other."""
        self._scenario, self._enough = scenario, enough
        self.added: Floats = np.zeros(len(scenario.room))
        """To each link's weight."""
        self.score = 0.0 if scenario.needed is None and scenario.network.meets_floor else -np.inf

    @property
    def wanted(self) -> float:
        """The least score that would count as better."""
        scenario = self._scenario
        if self._enough is not None:
            return self._enough if self.score < self._enough else np.inf
        if self.score == -np.inf:
            return scenario.network.any_gain
        if scenario.needed is not None:
            return least_better(self.score, scenario.whole_prices)
        rounding = TARGET_TOLERANCE * scenario.network.baseline
        return least_better(self.score, scenario.whole_gains, rounding)

    def offer(self, scenario: Scenario, share: Floats) -> Traffic:
        """The shares are of the room in `scenario`, which may be a trimmed one."""
        added = scenario.room * share
        traffic = scenario.network.traffic(added)
        if (score := scenario.score(share, traffic.worth)) > self.score:
            self.added, self.score = added, score
        return traffic

    def offer_point(self, scenario: Scenario, share: Floats) -> Traffic:
        """Offer an optimum of the linear programme that is a plan but for rounding."""
        if not scenario.divisible:
            return self.offer(scenario, np.rint(share))
        share, network = np.where(share > _FULL, 1.0, share), scenario.network
        traffic = self.offer(scenario, guesses.within_budget(scenario, share))
        if scenario.needed is not None and not scenario.is_enough(traffic.worth):
            nearest = (network.distance + traffic.delay)[traffic.too_near[:1]]
            is_close = scenario.is_enough(traffic.gain / _NEARLY)
            is_close = is_close and bool((nearest > network.floor * _NEARLY).all())
            # What is missing may be a sliver of a link that the plan lacks, if N has room for it.
            towards = [share, (scenario.room > 0) * 1.0][: 1 + scenario.needs_no_choice]
            for step, more in product(towards, _TOP_UPS) if is_close else ():
                larger = self.offer(scenario, np.minimum(share + more * step, 1))
                if scenario.is_enough(larger.worth):
                    break
        return traffic
