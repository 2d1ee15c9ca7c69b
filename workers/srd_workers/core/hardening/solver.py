"""The least expected yearly loss for each budget, as a `Method` that the planner can hand out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from srd_workers.core.arrays import Flags, Floats
from srd_workers.core.hardening.exposure import Exposure
from srd_workers.core.model.answers import OPTIMAL, Answer, Answers, Hardenings, collect
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.method import AGAINST_EVENTS, Method, Profile, Shared, Solver
from srd_workers.core.model.norms import HAMMING
from srd_workers.core.model.pausing import pausable
from srd_workers.core.model.terms import Terms
from srd_workers.core.sums.hamming import Hamming
from srd_workers.core.tolerances import DWARFED

if TYPE_CHECKING:
    from srd_workers.core.hardening.programme import Layout


@dataclass(frozen=True)
class Prepared:
    """What all the budgets of one curve share."""

    exposure: Exposure
    baseline: float
    decided: float
    layout: "Layout | None"
    """None if all the losses simply add up."""

    @classmethod
    def of(cls, case: Case) -> "Prepared":
        exposure = case.derived(Exposure.of)
        baseline = exposure.scored(case, np.zeros(len(exposure), np.bool_))
        decided = baseline if exposure.price.all() else exposure.scored(case, exposure.price == 0)
        if not exposure.joint:
            return cls(exposure, baseline, decided, None)
        from srd_workers.core.hardening.programme import Layout
        from srd_workers.core.hardening.subsets import worthwhile_subsets

        small = [x for x in exposure.joint if len(x.assets) <= x.most_tabulated]
        large = [x for x in exposure.joint if len(x.assets) > x.most_tabulated]
        tabulated = [worthwhile_subsets(event, exposure) for event in small]
        return cls(exposure, baseline, decided, Layout(exposure, tabulated, large))


class Hardener:
    frontier = None

    def __init__(self, case: Case, prepared: Prepared, time_limit: float) -> None:
        assert case.assets is not None
        self._case, self._assets, self._time_limit = case, case.assets.exposed, time_limit
        self._prepared, self._exposure, self._layout = prepared, prepared.exposure, prepared.layout
        self._is_decided = self._exposure.price == 0

    def for_budgets(self, budgets: Floats) -> Hardenings:
        if self._layout is None:
            found = [*self._by_knapsack(budgets, self._savings, self._knapsack)]
        else:
            found = [*map(self._by_search, budgets.tolist())]
        answers = collect(self._savings, [answer for answer, _ in found])
        own = vars(answers) | {"level": np.array([loss for _, loss in found])}
        return Hardenings(**own, baseline=self._prepared.baseline, decided=self._prepared.decided)

    def for_targets(self, targets: Floats) -> Answers:
        raise TypeError("a grid with B alone has no targets")

    def _savings_up_to(self, most: float) -> Terms:
        exposure, is_free = self._exposure, self._is_decided
        return Terms.held(
            weight=np.zeros(len(exposure)),
            room=np.where(is_free, 0.0, np.minimum(exposure.own_loss, most)),
            cost=np.where(is_free, 1.0, exposure.price),
            traffic=np.ones(len(exposure)),
            baseline=0.0,
        )

    @cached_property
    def _savings(self) -> Terms:
        return self._savings_up_to(np.inf)

    @cached_property
    def _knapsack(self) -> Solver:
        return Hamming(HAMMING).on_terms(self._savings, None, None, self._time_limit)

    def _by_knapsack(
        self, budgets: Floats, savings: Terms, knapsack: Solver
    ) -> Iterator[tuple[Answer, float]]:
        """A knapsack is proved to a share of what it saves, which may dwarf what it leaves. It is
        then solved again with each saving cut to twice that, which leaves the best plan as it
        is."""
        packed, most = knapsack.for_budgets(budgets), float(savings.room.sum())
        scenario, item, _ = packed.plans(0, len(budgets))
        first = scenario.searchsorted(np.arange(len(budgets) + 1))
        for number, status in enumerate(packed.status.tolist()):
            hardened = self._is_decided.copy()
            hardened[item[first[number] : first[number + 1]]] = True
            bound = np.nan if packed.bound is None else most - packed.bound[number]
            answer, loss = self._answer(hardened, status, bound)
            if status == OPTIMAL and 0 < loss * DWARFED < savings.room.max():
                yield self._by_smaller_knapsack(float(budgets[number]), 2 * loss)
            else:
                yield answer, loss

    @pausable
    def _by_smaller_knapsack(self, budget: float, most: float) -> tuple[Answer, float]:
        savings = self._savings_up_to(most)
        knapsack = Hamming(HAMMING).on_terms(savings, None, None, self._time_limit)
        return next(self._by_knapsack(np.array([budget]), savings, knapsack))

    @pausable
    def _by_search(self, budget: float) -> tuple[Answer, float]:
        from srd_workers.core.hardening.search import Chosen, Search

        assert self._layout is not None
        found = Chosen(self._exposure.all_that_saves)
        if total_price(self._exposure.price[found.hardened]) > budget:
            found = Search(self._layout, budget, Deadline.after(self._time_limit)).run()
            found = found._replace(hardened=self._exposure.without_idle(found.hardened))
        return self._answer(*found)

    def _answer(self, hardened: Flags, status: int, bound: float) -> tuple[Answer, float]:
        loss, asset = self._exposure.scored(self._case, hardened), self._assets[hardened]
        bound = np.nan if status == OPTIMAL else min(max(bound, 0.0), loss)
        gain, cost = self._prepared.baseline - loss, total_price(self._exposure.price[hardened])
        return Answer(asset, np.zeros(len(asset)), gain, cost, bound=bound, status=status), loss


class AgainstEvents(Method):
    def shared(self, profile: Profile, limits: Iterable[int | None]) -> Shared:
        return Shared(AGAINST_EVENTS, None)

    def prepare(self, case: Case, limits: Iterable[int | None]) -> Prepared:
        return Prepared.of(case)

    def solver(self, case: Case, prepared: Any, max_edges: int | None, time_limit: float) -> Solver:
        return Hardener(case, prepared, time_limit)

    def search_seconds(self, profile: Profile, max_edges: int | None) -> float:
        return 1e-3
