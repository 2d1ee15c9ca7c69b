"""What given weights do to a measure. That takes no search."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints, order_within
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import NO_MOVES, Alone, Effects, Impact, Impacts, Moves
from srd_workers.core.model.units import Units
from srd_workers.core.threads import sliced

SLICE_SECONDS = 1.0


class Extent(NamedTuple):
    """What decides how long a scan takes."""

    links: int
    origins: int
    items: int
    events: int = 0
    hits: int = 0


class ScanSize(NamedTuple):
    """A scan is a sum of so many terms, which take so long. The figures are fixed, and rough."""

    terms: int
    seconds: float

    def slices(self) -> list[range]:
        each = int(self.terms * SLICE_SECONDS / self.seconds) if self.seconds else self.terms
        return sliced(self.terms, max(each, 1))


class Evaluator(ABC):
    """It belongs to one graph, and keeps what it has worked out about today.

    A subclass gives `today`, `load` and `impact`. The rest follows from those, and is overridden
    only where there is a quicker way.
    """

    def __init__(self, graph: Graph, ways: Graph) -> None:
        """`ways` is the graph with a link for each way, by which moves are given."""
        self.graph, self.ways = graph, ways

    @property
    @abstractmethod
    def today(self) -> float: ...

    @property
    @abstractmethod
    def load(self) -> Floats:
        """What each way carries today. Moving only ways that carry nothing changes nothing."""

    @abstractmethod
    def impact(self, moves: Moves) -> Impact: ...

    def weights(self, moves: Moves) -> Floats:
        """Of all the ways."""
        return self.ways.weights_after(moves.way, moves.weight)

    def level(self, moves: Moves) -> float:
        return self.impact(moves).level

    def gain(self, moves: Moves) -> float:
        return self.impact(moves).gain

    def extreme(self, everything: Moves) -> float:
        """The level with every item at its full weight."""
        return self.level(everything)

    @property
    def slopes(self) -> Floats | None:
        """What each way gains for each unit that it moves, if gains simply add up."""
        return None

    def remarks(self) -> list[str]:
        """Sentences on what a user may not expect of this network."""
        return []

    def detours(self, link: Ints) -> Floats | None:
        """The distance between each link's own ends without it, if that means anything."""
        return None

    def each(self, moves: Moves, count: int, some: range | None = None) -> Impacts:
        """For `count` groups. All but `some` of them are left at 0."""
        found = Impacts(*np.zeros((len(Impacts._fields), count)))
        found.delayed[:] = found.delay[:] = self.impact(NO_MOVES).delayed  # NaN with no journeys
        order = order_within(moves.group, np.arange(len(moves.group)))
        first = moves.group[order].searchsorted(np.arange(count + 1))
        carries = np.bincount(moves.group, self.load[moves.way] > 0, count) > 0
        for group in filter(carries.__getitem__, range(count) if some is None else some):
            own = order[first[group] : first[group + 1]]
            impact = self.impact(Moves(0 * own, moves.way[own], moves.weight[own]))
            for name, values in found._asdict().items():
                values[group] = getattr(impact, name)
        return found

    # Each of the two scans is the sum of its terms, and can be asked for some of those.

    @staticmethod
    def size_alone(extent: Extent) -> ScanSize:
        return ScanSize(extent.items, extent.items * (5e-5 + 2e-8 * extent.links))

    def alone(self, units: Units | None, some: range) -> Alone:
        everything, count = self._everything(units), len(units or self.ways)
        traffic, is_asked = np.zeros(count), _is_among(everything.group, some)
        np.maximum.at(traffic, everything.group[is_asked], self.load[is_asked])
        return Alone(traffic, *self.each(everything.only(self.ways.room > 0), count, some)[:3])

    def _everything(self, units: Units | None) -> Moves:
        """Each way in turn, with its item and its full weight."""
        way = np.arange(len(self.ways))
        return Moves(way if units is None else units.of_way, way, self.ways.full_weight)

    @staticmethod
    def size_of_events(extent: Extent) -> ScanSize:
        return ScanSize(extent.events, extent.events * (5e-5 + 2e-8 * extent.links))

    def of_events(self, hits: Moves, count: int, some: range) -> Effects:
        baseline = np.where(_is_among(np.arange(count), some), self.today, 0.0)
        return Effects(baseline, *self.each(hits, count, some)[:2])


def _is_among(numbers: Ints, some: range) -> Flags:
    return (some.start <= numbers) & (numbers < some.stop)
