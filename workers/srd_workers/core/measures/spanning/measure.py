"""The weight of the minimum spanning forest. A closed link can be rebuilt at the cutoff."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.measures.basis import BasisMeasure
from srd_workers.core.model.case import Case
from srd_workers.core.model.deadline import Deadline

if TYPE_CHECKING:
    from srd_workers.core.lagrangian.goal import Best
    from srd_workers.core.measures.spanning.kruskal import Forest, Links


class Today(NamedTuple):
    links: "Links"
    weight: Floats
    order: Ints
    is_in: Flags
    """These are about links, of which each may have two ways."""

    @classmethod
    def of(cls, case: Case) -> "Today":
        from srd_workers.core.measures.spanning.kruskal import Forest, Links

        links = Links.of(case.ways)
        order = np.argsort(weight := links.weights(case.ways.weight), kind="stable")
        return cls(links, weight, order, Forest.lightest(links, weight, order).is_in)

    def forest_with(self, weight: Floats) -> "Forest":
        """Where links tie, one that has been raised comes last."""
        from srd_workers.core.measures.spanning.kruskal import Forest

        is_raised = (weight > self.weight)[self.order]
        order = np.append(self.order[~is_raised], self.order[is_raised])
        order = order[np.argsort(weight[order], kind="stable")]  # quick, as few are out of place
        return Forest.lightest(self.links, weight, order)

    def gain_with(self, weight: Floats, is_in: Flags | None = None) -> float:
        """`is_in` is the forest for those weights, if that is known."""
        is_in = self.forest_with(weight).is_in if is_in is None else is_in
        differs = (is_in != self.is_in) | (weight != self.weight)
        moved = np.append(weight[is_in & differs], -self.weight[self.is_in & differs])
        return math.fsum(moved.tolist())


@dataclass(frozen=True)
class Spanning(BasisMeasure):
    name, noun = "spanning", "spanning weight"
    meaning = "the weight of the lightest set of links that keeps all the nodes connected"
    in_plain_words = "the cost of keeping everything connected"
    basis_noun = "Spanning tree"
    has_roots = False

    def today(self, case: Case) -> float:
        today = _today(case)
        return math.fsum(today.weight[today.is_in].tolist())

    def after(self, case: Case, item: Ints, new_weight: Floats) -> float:
        return case.baseline + self.gain(case, item, new_weight)

    def gain(self, case: Case, item: Ints, new_weight: Floats) -> float:
        return self.gain_and_cut_off(case, item, new_weight)[0]

    def cut_off(self, case: Case, item: Ints, new_weight: Floats) -> float:
        """How many closed links the tree cannot do without."""
        return self.gain_and_cut_off(case, item, new_weight)[1]

    def gain_and_cut_off(self, case: Case, item: Ints, new_weight: Floats) -> tuple[float, float]:
        today, of_ways = _today(case), case.weights_after(item, new_weight)
        is_in = today.forest_with(weight := _of_links(case, of_ways)).is_in
        is_rebuilt = is_in & np.isinf(today.links.weights(of_ways))
        return today.gain_with(weight, is_in), float(is_rebuilt.sum())

    def remarks(self, case: Case) -> list[str]:
        pieces = len(case.graph.through) - int(_today(case).is_in.sum())
        text = f"it is in {pieces:,} pieces that no link joins, so each has a tree of its own."
        return [text] * (pieces > 1)

    def basis(self, case: Case, weight: Floats) -> Ints:
        return np.flatnonzero(_today(case).forest_with(_of_links(case, weight)).is_in)

    def effects(self, case: Case, weight: Floats) -> Floats:
        """A link tells if, at its old weight, it would take the place of a heavier one."""
        from srd_workers.core.measures.spanning.kruskal import joining_weights

        today, raised = _today(case), _of_links(case, weight)
        lift = joining_weights(today.links, today.forest_with(raised).sets) - today.weight
        is_raised = (weight > case.ways.weight).reshape(today.links.sides, -1)
        return np.where(is_raised, np.maximum(lift, 0.0), 0.0).ravel()

    def load(self, case: Case) -> Floats:
        return np.tile((today := _today(case)).is_in, today.links.sides).astype(np.float64)

    def each_alone(self, case: Case, item: Ints) -> Floats:
        """Single links take one pass for all their replacements."""
        if case.units is not None:
            return super().each_alone(case, item)
        ways, other = case.ways, case.derived(_replacements)[item]
        gain = np.minimum(other, ways.lengths(ways.full_weight)[item]) - ways.weight[item]
        return np.array([gain, np.isinf(ways.full_weight[item]) & (other > ways.cutoff)])

    def search(self, best: "Best", deadline: Deadline) -> float:
        from srd_workers.core.measures.spanning.search import search

        return search(_today(best.goal.case), best, deadline)


def _today(case: Case) -> Today:
    return case.derived(Today.of)


def _replacements(case: Case) -> Floats:
    from srd_workers.core.measures.spanning.replacing import replacements

    today = _today(case)
    return replacements(today.links, today.weight, today.is_in)


def _of_links(case: Case, of_ways: Floats) -> Floats:
    return _today(case).links.weights(case.ways.lengths(of_ways))


SPANNING = Spanning()
