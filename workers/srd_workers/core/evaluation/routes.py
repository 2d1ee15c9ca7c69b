"""The evaluators of the SRD, and of the distance to the nearest destination."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.evaluation.scanning import GroupScan, entering, harms
from srd_workers.core.model.evaluator import Evaluator, Extent, ScanSize
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.impact import Alone, Effects, Impact, Impacts, Journeys, Moves
from srd_workers.core.model.units import Units


class SumOfRoutes(Evaluator):
    """On fixed routes it is a sum over the links, of traffic × weight. A scan takes one repair of
    the routes for each group and origin, so its terms are the origins wherever there are several.
    """

    @cached_property
    def today(self) -> float:
        graph = self.graph
        if graph.traffic is not None:
            return float((graph.traffic * graph.weight).sum())
        return float((graph.amounts * np.minimum(graph.journeys_today, graph.cutoff)).sum())

    @cached_property
    def load(self) -> Floats:
        return self.ways.load() if self.ways.traffic is None else self.ways.traffic

    @cached_property
    def as_srd(self) -> Graph:
        """A graph with the same ways, whose SRD is the measure."""
        return self.ways

    @cached_property
    def travelled(self) -> Graph:
        return self.ways.as_travelled

    @property
    def slopes(self) -> Floats | None:
        return self.ways.traffic

    def impact(self, moves: Moves) -> Impact:
        journeys = self._journeys(self.travelled.journeys(self.weights(moves)))
        if self.slopes is not None:
            return Impact(level=self.level(moves), gain=self.gain(moves), journeys=journeys)
        # The gain is summed from the delays, since a difference of two SRDs would cancel.
        after, before = (np.minimum(x, self.ways.cutoff) for x in (journeys.after, journeys.before))
        gain = float((journeys.amount * (after - before)).sum())
        return Impact(level=self.today + gain, gain=gain, journeys=journeys)

    def _journeys(self, after: Floats) -> Journeys:
        graph = self.graph
        return Journeys(graph.amounts, graph.journeys_today, after, graph.cut_off_from)

    def level(self, moves: Moves) -> float:
        if self.slopes is None:
            return super().level(moves)
        return self.today + (-1 if self.ways.lowers else 1) * self.gain(moves)

    def gain(self, moves: Moves) -> float:
        return super().gain(moves) if self.slopes is None else float(self.sums(moves).sum())

    def sums(self, moves: Moves, count: int = 0) -> Floats:
        """On fixed routes: the gain of each group."""
        assert self.slopes is not None
        gains = self.slopes[moves.way] * np.abs(moves.weight - self.ways.weight[moves.way])
        return np.bincount(moves.group, gains, count).astype(np.float64)

    def remarks(self) -> list[str]:
        graph = self.graph
        if np.isinf(graph.cutoff) or not (count := (graph.journeys_today >= graph.cutoff).sum()):
            return []
        what = f"{count:,} {graph.journey_noun[int(count > 1)]}"
        return [f"{what} at or past the cutoff already, which no plan can make worse."]

    def detours(self, link: Ints) -> Floats | None:
        """NaN where there is none."""
        if (graph := self.graph).has_fixed_routes:
            return None
        from srd_workers.core.routing.detours import detours

        order = np.argsort(link)  # the file's order keeps neighbours together, in the cache
        found = np.empty(len(link))
        found[order] = detours(
            graph.tail, graph.head, graph.both_ways, graph.weight, graph.through, link[order]
        )
        return np.where(np.isinf(found), np.nan, found)

    def each(self, moves: Moves, count: int, some: range | None = None) -> Impacts:
        if self.slopes is not None or some is not None:
            return super().each(moves, count, some)
        return Impacts(*harms(self.as_srd, moves, count)[:4])

    @staticmethod
    def size_alone(extent: Extent) -> ScanSize:
        """One origin takes no longer than writing its rows."""
        origins = extent.origins
        return ScanSize(origins, origins * (1e-4 + 1e-6 * extent.links) if origins > 1 else 0.0)

    def alone(self, units: Units | None, some: range) -> Alone:
        everything, count, are_links = self._everything(units), len(units or self.ways), not units
        item, traffic, delayed = np.append(everything.group, -1), np.zeros(count), np.zeros(count)
        if self.slopes is not None:
            moving = np.where(np.append(self.ways.room, 0) > 0, item, -1)
            for way, before, carried in self.ways.fixed_steps(are_links):
                traffic += entering(item[way], before, carried, count)
                delayed += entering(moving[way], before, carried, count)
            return Alone(traffic, self.sums(everything, count), np.zeros(count), delayed)
        scan, arcs = GroupScan(self.as_srd, everything, count, are_links), self.as_srd.arcs
        item, tail = item[np.append(arcs.link, -1)], np.append(arcs.tail, -1)
        for today, _ in scan.over(some):
            traffic += entering(item[today.arrival], tail[today.arrival], today.traffic, count)
        return Alone(traffic, *scan.total[:3])

    @staticmethod
    def size_of_events(extent: Extent) -> ScanSize:
        repairs = min(1e-6 * extent.hits, 1e-7 * extent.links * extent.events)
        seconds = extent.origins * (1e-4 + 1e-7 * extent.links + repairs)
        return ScanSize(extent.origins if extent.origins > 1 else extent.events, seconds)

    def of_events(self, hits: Moves, count: int, some: range) -> Effects:
        graph, is_asked = self.as_srd, np.zeros(count)
        events, origins = (range(count), some) if graph.origins > 1 else (some, None)
        is_asked[events.start : events.stop] = 1
        hits = hits.only(is_asked[hits.group] > 0)
        if self.slopes is not None:
            return Effects(self.today * is_asked, self.sums(hits, count), np.zeros(count))
        scan, baseline = GroupScan(graph, hits, count), 0.0
        for today, demand in scan.over(origins):
            served = np.flatnonzero(demand)
            baseline += (demand[served] * np.minimum(today.distance[served], graph.cutoff)).sum()
        return Effects(baseline * is_asked, *scan.total[:2])


class NearestDestination(SumOfRoutes):
    """It is the SRD of a graph in which all the destinations are one node, with a demand of 1."""

    @cached_property
    def today(self) -> float:
        return self._nearest(self.graph.today)

    @cached_property
    def as_srd(self) -> Graph:
        ways = self.ways
        node, one = np.arange(len(ways.demand)), ways.is_destination.argmax()
        merged = np.where(ways.is_destination, one, node)
        return replace(
            ways,
            tail=merged[ways.tail],
            head=merged[ways.head],
            traffic=None,
            through=ways.through & ~ways.is_destination,
            is_destination=node == one,
            demand=(node == one).astype(np.float64),
        )

    @property
    def slopes(self) -> None:
        return None

    def impact(self, moves: Moves) -> Impact:
        distance = self.travelled.distances(self.weights(moves))
        return Impact(
            level=(level := self._nearest(distance)),
            gain=level - self.today,
            journeys=self._journeys(distance[self.ways.demand > 0]),
            without_cutoff=float(distance[self.ways.is_destination].min()),
        )

    def extreme(self, everything: Moves) -> float:
        ways = self.ways
        return max(self._nearest(ways.distances(ways.weight + ways.room)), self.today)

    def _nearest(self, distance: Floats) -> float:
        return float(distance[self.ways.is_destination].min(initial=self.ways.cutoff))
