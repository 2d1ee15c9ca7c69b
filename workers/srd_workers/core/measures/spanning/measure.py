"""The weight of the minimum spanning forest. A closed link can be rebuilt at the cutoff."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisEvaluator, BasisMeasure
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Alone, Impact, Moves
from srd_workers.core.model.units import Units

if TYPE_CHECKING:
    from srd_workers.core.search.lagrangian.goal import BasisGoal
    from srd_workers.core.search.proof import Proof


class LightestForest(BasisEvaluator):
    def __init__(self, graph: Graph, ways: Graph) -> None:
        from srd_workers.core.measures.spanning.today import TodaysForest

        super().__init__(graph, ways)
        self.forest = TodaysForest.of(ways)

    def _of_links(self, of_ways: Floats) -> Floats:
        return self.forest.links.weights(self.ways.lengths(of_ways))

    @cached_property
    def today(self) -> float:
        return math.fsum(self.forest.weight[self.forest.is_in].tolist())

    @cached_property
    def load(self) -> Floats:
        return np.tile(self.forest.is_in, self.forest.links.sides).astype(np.float64)

    def impact(self, moves: Moves) -> Impact:
        forest, weight = self.forest, self._of_links(of_ways := self.weights(moves))
        gain = forest.gain_with(weight, is_in := forest.forest_with(weight).is_in)
        rebuilt = float((is_in & np.isinf(forest.links.weights(of_ways))).sum())
        return Impact(level=self.today + gain, gain=gain, rebuilt=rebuilt)

    def remarks(self) -> list[str]:
        pieces = len(self.graph.through) - int(self.forest.is_in.sum())
        text = f"it is in {pieces:,} pieces that no link joins, so each has a tree of its own."
        return [text] * (pieces > 1)

    def basis(self, weight: Floats) -> Ints:
        return np.flatnonzero(self.forest.forest_with(self._of_links(weight)).is_in)

    def effects(self, weight: Floats) -> Floats:
        """A link tells if, at its old weight, it would take the place of a heavier one."""
        from srd_workers.core.measures.spanning.kruskal import joining_weights

        forest, raised = self.forest, self._of_links(weight)
        lift = joining_weights(forest.links, forest.forest_with(raised).sets) - forest.weight
        is_raised = (weight > self.ways.weight).reshape(forest.links.sides, -1)
        return np.where(is_raised, np.maximum(lift, 0.0), 0.0).ravel()

    def alone(self, units: Units | None, some: range) -> Alone:
        """Single links take one pass for all their replacements."""
        if units is not None:
            return super().alone(units, some)
        ways, link, found = self.ways, np.array(some), Alone(*np.zeros((4, len(self.ways))))
        found.traffic[link], found.delayed[:] = self.load[link], np.nan
        other = self._replacements[link := link[(self.load[link] > 0) & (ways.room[link] > 0)]]
        found.gain[link] = (
            np.minimum(other, ways.lengths(ways.full_weight)[link]) - ways.weight[link]
        )
        found.cut_off[link] = np.isinf(ways.full_weight[link]) & (other > ways.cutoff)
        return found

    @cached_property
    def _replacements(self) -> Floats:
        from srd_workers.core.measures.spanning.replacing import replacements

        return replacements(self.forest.links, self.forest.weight, self.forest.is_in)


class Spanning(BasisMeasure):
    name, noun = "spanning", "spanning weight"
    in_plain_words, basis_noun = "the cost of keeping everything connected", "Spanning tree"
    evaluator, has_roots = LightestForest, False

    def search(self, goal: "BasisGoal", proof: "Proof", deadline: Deadline) -> None:
        from srd_workers.core.measures.spanning.search import search

        assert isinstance(goal.case.evaluator, LightestForest)
        search(goal.case.evaluator.forest, goal, proof, deadline)


SPANNING = Spanning()
