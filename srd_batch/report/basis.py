"""For a measure without routes: its cut or its tree today, and what a plan does to that."""

from functools import cached_property
from typing import Any

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisEvaluator, BasisMeasure
from srd_workers.core.model.case import Case

_DRAWN_LINKS = 30_000
"""A larger basis is drawn only where a plan changes it."""
_CHANGED_LINKS = 2000


def about_basis(case: Case, measure: BasisMeasure) -> dict[str, Any]:
    today = BasisChanges(case).today
    return {
        "basisName": measure.basis_noun,
        "basis": today.tolist() if len(today) <= _DRAWN_LINKS else [],
        "basisSize": len(today),
        "basisIsCut": measure.has_capacities,
    }


class BasisChanges:
    """It stands in for `Consequences`."""

    def __init__(self, case: Case) -> None:
        assert isinstance(case.evaluator, BasisEvaluator)
        self._case, self._evaluator = case, case.evaluator

    @property
    def effort(self) -> int:
        return len(self._case.graph)

    @cached_property
    def today(self) -> Ints:
        return self._links(self._case.ways.weight)

    def of(self, item: Ints, new_weight: Floats) -> dict[str, Any]:
        after = self._links(self._case.weights_after(item, new_weight))
        gained, lost = np.setdiff1d(after, self.today), np.setdiff1d(self.today, after)
        return {
            "gained": gained[:_CHANGED_LINKS].tolist(),
            "lost": lost[:_CHANGED_LINKS].tolist(),
            "basisSize": len(after),
            "basisNew": len(gained),
            "rebuilt": self._case.impact(item, new_weight).rebuilt,
        }

    def on_places(self, item: Ints, new_weight: Floats, with_detours: bool) -> dict[str, Any]:
        return self.of(item, new_weight)

    def _links(self, weight: Floats) -> Ints:
        way, units = self._evaluator.basis(weight), self._case.units
        return np.unique(way if units is None else units.link_of(way))
