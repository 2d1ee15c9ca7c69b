"""What the measures without routes have in common. Each is the weight of a *basis*: the lightest
set of links of some kind, such as a cut or a spanning tree. The Lagrangian search answers them.

Their packages compile kernels, so a measure imports those only once it is asked something.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.measure import Alone, Effects, Measure
from srd_workers.core.model.method import Method, Profile
from srd_workers.core.model.norms import Norm
from srd_workers.core.model.question import Question

if TYPE_CHECKING:
    from srd_workers.core.lagrangian.goal import Best


class BasisMeasure(Measure):
    has_routes = False
    basis_noun: ClassVar[str]
    """What the map calls the basis."""

    @abstractmethod
    def basis(self, case: Case, weight: Floats) -> Ints:
        """Its ways, where the ways have these weights."""

    @abstractmethod
    def effects(self, case: Case, weight: Floats) -> Floats:
        """For each way, how much of its move to this weight tells. Those with 0 can all stay."""

    @abstractmethod
    def load(self, case: Case) -> Floats:
        """What each way carries today. Moving only ways that carry nothing changes nothing."""

    @abstractmethod
    def search(self, best: "Best", deadline: Deadline) -> float:
        """A `Search`."""

    def columns(self, question: Question) -> tuple[Measure, ...]:
        return (self,)

    def method(self, norm: Norm, profile: Profile) -> Method:
        from srd_workers.core.lagrangian.method import Lagrangian

        return Lagrangian(norm, self.search, self._needed_items)

    def alone(self, case: Case, some: range | None = None) -> Alone:
        count = len(case.items)
        item, traffic = np.array(some or range(count)), np.zeros(count)
        np.maximum.at(traffic, case.item_of_way, self.load(case))
        found = Alone(*np.zeros((4, count)))
        found.delayed[:] = np.nan
        found.traffic[item] = traffic[item]
        item = item[(traffic[item] > 0) & (case.items.room[item] > 0)]
        found.gain[item], found.cut_off[item] = self.each_alone(case, item)
        return found

    def each_alone(self, case: Case, item: Ints) -> Floats:
        """A row of gains, and one of `cut_off`. Each of these items carries something today."""
        full = case.items.full_weight
        found = [self.gain_and_cut_off(case, one, full[one]) for one in item[:, None]]
        return np.array(found).reshape(-1, 2).T

    def of_events(self, case: Case, events: range, origins: range | None) -> Effects:
        assert case.events is not None
        load, (gain, cut_off) = self.load(case), np.zeros((2, len(events)))
        for place, event in enumerate(events):
            hits = case.events.hits_of(range(event, event + 1))
            plan = case.events.link[hits], case.events.new_weights(case.graph, hits)
            if load[plan[0]].any():
                gain[place], cut_off[place] = self.gain_and_cut_off(case, *plan)
        return Effects(np.full(len(events), case.baseline), gain, cut_off)

    def gain_and_cut_off(self, case: Case, item: Ints, new_weight: Floats) -> tuple[float, float]:
        return self.gain(case, item, new_weight), self.cut_off(case, item, new_weight)

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        """The gain is shared in proportion to the `effects`."""
        effects = self._item_effects(case, item, new_weight)
        return effects * (self.gain(case, item, new_weight) / (effects.sum() or 1.0))

    def most_lost(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        """No basis changes by more than its ways do."""
        place, way, moved = case.moved(item, new_weight)
        lost = np.minimum(np.abs(moved - case.ways.weight[way]), case.ways.room[way])
        return np.bincount(place, lost, len(item)).astype(np.float64)

    def _needed_items(self, case: Case, item: Ints, new_weight: Floats) -> Flags:
        return self._item_effects(case, item, new_weight) > 0

    def _item_effects(self, case: Case, item: Ints, new_weight: Floats) -> Floats:
        if not len(item):
            return np.zeros(0)
        effects = self.effects(case, case.weights_after(item, new_weight))
        return np.bincount(case.item_of_way, effects, len(case.items))[item].astype(np.float64)
