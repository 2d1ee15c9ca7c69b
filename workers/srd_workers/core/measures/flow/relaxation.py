"""The narrowest cut, where each arc counts for its capacity or else its lowest and its charge."""

from dataclasses import dataclass, field, replace

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.flow.network import Cut, FlowNetwork
from srd_workers.core.measures.flow.splitting import Splitting
from srd_workers.core.model.norms import HAMMING, L1
from srd_workers.core.model.terms import Terms
from srd_workers.core.search.incumbent import Incumbent
from srd_workers.core.search.lagrangian.goal import BasisGoal
from srd_workers.core.search.lagrangian.relaxation import Relaxation
from srd_workers.core.sums.methods import ON_FIXED_ROUTES

_SMALL = 200
"""A network with no more arcs than this is not worth narrowing."""
_SHRINKS_TO = 0.8
"""Nor is one that would keep more than this share of them."""
_GUESSED_CUTS = 3
_GUESS_SECONDS = 1.0
_SPLITTING_ROUNDS = 6
_PROGRESS = 0.1
"""New splits are worth another look at a node if they close this share of its gap."""


@dataclass(kw_only=True)
class ChargedCut(Relaxation):
    """Without units each arc is a choice, since a cut crosses a two-way link only one way."""

    item: Ints
    baseline: float
    network: FlowNetwork
    choice: Ints
    capacity: Floats
    lowest: Floats
    """These three have an entry per arc. The choice of an arc that cannot move is -1."""
    splitting: Splitting | None
    """Only where the choices are units."""
    flow: Floats
    """The latest, to start the next one from."""
    cuts: list[Cut] = field(default_factory=list)
    """The latest few."""

    @classmethod
    def of(cls, goal: BasisGoal, network: FlowNetwork, way: Ints, today: Cut) -> "ChargedCut":
        case, capacity, lowest = goal.case, goal.case.ways.weight[way], goal.full_weight[way]
        moving, choice = np.flatnonzero(lowest < capacity), np.full(len(way), -1)
        item, choice[moving] = case.item_of_way[way[moving]], np.arange(len(moving))
        if case.units is not None:
            item, choice[moving] = np.unique(item, return_inverse=True)
        return cls(
            item=item,
            baseline=case.baseline,
            network=network,
            choice=choice,
            capacity=capacity,
            lowest=lowest,
            splitting=None if case.units is None else Splitting.evenly(network, choice),
            flow=today.flow,
        )

    def best(self, charge: Floats) -> tuple[float, Floats]:
        cut, charged = self._narrowest(charge)
        is_lowered = charged[cut.arc] < self.capacity[cut.arc]
        arc, whole = cut.arc[is_lowered], cut.arc[~is_lowered]
        left = self.lowest[arc].sum() + self.capacity[whole].sum() + cut.served
        part = np.ones(len(arc)) if self.splitting is None else self.splitting.of_arcs[arc]
        share = np.bincount(self.choice[arc], part, len(self.item)).astype(np.float64)
        return self.baseline - float(left), share

    def guess(self, goal: BasisGoal, best: Incumbent) -> None:
        """On any one cut the gains add up, so its best plan is that of a sum."""
        method = ON_FIXED_ROUTES[(L1 if goal.divisible else HAMMING).name]
        for cut in {x.arc.tobytes(): x for x in self.cuts}.values():
            arc = cut.arc[self.choice[cut.arc] >= 0]
            if not len(arc):
                continue
            item, place = np.unique(self.item[self.choice[arc]], return_inverse=True)
            gain = np.bincount(place, (self.capacity - self.lowest)[arc]).astype(np.float64)
            ones, unmoved = np.ones(len(item)), self.baseline - cut.width(self.capacity)
            price = goal.price[item] if goal.price.any() else ones
            terms = Terms.held(weight=0 * ones, room=ones, cost=price, traffic=gain, baseline=0.0)
            solver = method.for_one_limit(terms, goal.max_items, _GUESS_SECONDS)
            if goal.needed is None:
                plan = solver.for_budgets(np.array([min(goal.budget, price.sum())])).one()
            else:
                plan = solver.for_targets(np.array([goal.needed - unmoved])).one()
            if plan is not None:
                # What is left of the cut is added up anew: in `unmoved` plus the plan's gain, the
                # capacity of a wide arc would cancel, and take the last digits with it.
                share, left = np.zeros(len(item)), self.capacity.copy()
                share[plan.item] = plan.new_weight
                left[arc] = self.lowest[arc] + (1 - share[place]) * (left - self.lowest)[arc]
                best.offer(goal, item[plan.item], plan.new_weight, self.baseline - cut.width(left))

    def picking(self, choice: int) -> "ChargedCut | None":
        """A plan has no use for an arc that is not in its cut."""
        if self.splitting is not None:
            return self
        network = self.network.crossing(int(np.argmax(self.choice == choice)))
        return None if network is None else replace(self, network=network, cuts=[])

    def tighten(self, charge: Floats, slack: float) -> bool:
        if self.splitting is None:
            return False
        cut, charged = self._narrowest(charge)
        before = width = cut.width(charged)
        for _ in range(_SPLITTING_ROUNDS):
            earlier = self.splitting
            self.splitting = earlier.towards(cut, cut.flow - self.lowest, charge)
            cut, charged = self._narrowest(charge)
            if cut.width(charged) < width:
                self.splitting = earlier
                break
            if (width := cut.width(charged)) > before + slack:
                break
        return width > before + _PROGRESS * slack

    def narrowed(self, charge: Floats, slack: float) -> "tuple[ChargedCut, Ints] | None":
        if len(self.choice) <= _SMALL:
            return None
        cut, charged = self._narrowest(charge)
        network, arc = self.network.merged(cut, charged, slack * (1 + 1e-9))
        if len(arc) > _SHRINKS_TO * len(self.choice):
            return None
        kept = np.union1d(self.choice[arc][self.choice[arc] >= 0], np.flatnonzero(charge == 0))
        choice = np.where(self.choice[arc] < 0, -1, kept.searchsorted(self.choice[arc]))
        smaller = ChargedCut(
            item=self.item[kept],
            baseline=self.baseline,
            network=network,
            choice=choice,
            capacity=self.capacity[arc],
            lowest=self.lowest[arc],
            splitting=self.splitting and self.splitting.keeping(arc, choice),
            flow=cut.flow[arc],
        )
        return smaller, kept

    def _narrowest(self, charge: Floats) -> tuple[Cut, Floats]:
        """And what each arc counts for."""
        own = np.append(charge, np.inf)[self.choice]
        own = own if self.splitting is None else own * self.splitting.of_arcs
        charged = np.minimum(self.capacity, self.lowest + own)
        # A start with larger flows would leave rounding errors that matter beside the baseline.
        cut = self.network.narrowest(charged, start=np.minimum(self.flow, self.baseline))
        self.flow, self.cuts = cut.flow, [*self.cuts, cut][-_GUESSED_CUTS:]
        return cut, charged
