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
from srd_workers.core.model.evaluator import Evaluator
from srd_workers.core.model.method import Method, Profile, SearchedMeasure
from srd_workers.core.model.norms import Norm

if TYPE_CHECKING:
    from srd_workers.core.search.lagrangian.goal import BasisGoal
    from srd_workers.core.search.proof import Proof


class BasisEvaluator(Evaluator):
    @abstractmethod
    def basis(self, weight: Floats) -> Ints:
        """Its ways, where the ways have these weights."""

    @abstractmethod
    def effects(self, weight: Floats) -> Floats:
        """For each way, how much of its move to this weight tells. Those with 0 can all stay."""


class BasisMeasure(SearchedMeasure):
    basis_noun: ClassVar[str]
    """What the map calls the basis."""

    @abstractmethod
    def search(self, goal: "BasisGoal", proof: "Proof", deadline: Deadline) -> None:
        """A `Search`."""

    def method(self, norm: Norm, profile: Profile) -> Method:
        from srd_workers.core.search.lagrangian.method import Lagrangian

        return Lagrangian(norm, self.search, self._needed_items)

    def shares(self, case: Case, item: Ints, new_weight: Floats, deadline: Deadline) -> Floats:
        """The gain is shared in proportion to the `effects`."""
        effects = self._item_effects(case, item, new_weight)
        return effects * (case.gain(item, new_weight) / (effects.sum() or 1.0))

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
        assert isinstance(case.evaluator, BasisEvaluator)
        effects = case.evaluator.effects(case.weights_after(item, new_weight))
        return np.bincount(case.item_of_way, effects, len(case.items))[item].astype(np.float64)
