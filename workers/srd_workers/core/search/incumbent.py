"""The best plan so far. Only plans that have been scored by Dijkstra get here."""

import numpy as np

from srd_workers.core.arrays import Floats
from srd_workers.core.model.instance import TARGET_TOLERANCE
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.search import guesses
from srd_workers.core.search.reduced import Traffic
from srd_workers.core.search.scenario import Scenario


class Incumbent:
    def __init__(self, scenario: Scenario, enough: float | None = None) -> None:
        """With `enough`, only a plan that scores that much is wanted, and then no other."""
        self.scenario, self._enough = scenario, enough
        self.added: Floats = np.zeros(len(scenario.room))
        """To each link's weight."""
        self.score = 0.0 if scenario.needed is None and scenario.network.meets_floor else -np.inf
        self.ceiling: float | None = None
        """The best score that is not ruled out, if there was no time for a proof."""

    @property
    def wanted(self) -> float:
        """The least score that would count as better."""
        if self._enough is not None:
            return self._enough if self.score < self._enough else np.inf
        if self.score == -np.inf:
            return self.scenario.network.any_gain
        if self.scenario.needed is None:
            least = max(TARGET_TOLERANCE * self.scenario.network.baseline_srd, 1e-300)
            least = max(least, 0.999 * self.scenario.whole_gains)
        else:
            least = 0.999 * self.scenario.whole_prices
        return self.score + max(abs(self.score) * PROVED_GAP / 2, least)

    def offer(self, share: Floats) -> Traffic:
        added = self.scenario.room * share
        traffic = self.scenario.network.traffic(added)
        if (score := self.scenario.score(share, traffic.worth)) > self.score:
            self.added, self.score = added, score
        return traffic

    def offer_point(self, share: Floats) -> Traffic:
        """Offer a point of the linear programme that is a plan but for rounding."""
        scenario = self.scenario
        if not scenario.divisible:
            return self.offer(np.rint(share))
        share = np.where(share > 1 - 1e-13, 1.0, share)
        traffic = self.offer(guesses.within_budget(scenario, share))
        if (needed := scenario.needed) is not None and traffic.worth < needed:
            network = scenario.network
            near = (network.distance + traffic.delay)[traffic.too_near[:1]]
            close = traffic.gain > needed * (1 - 1e-7) and (near > network.floor * (1 - 1e-7)).all()
            for more in (1e-14, 1e-12, 1e-10, 1e-8, 1e-6) if close or needed < 0 else ():
                if self.offer(np.minimum(share * (1 + more), 1)).worth >= needed:
                    break
        return traffic
