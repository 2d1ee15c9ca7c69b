"""A study's trees: all checked before a run starts, then loaded as tasks need them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from srd_batch.errors import InputError, RunError
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.posed import Posed
from srd_batch.networks.stored import NetworkSummary
from srd_batch.networks.stored_events import EventsSummary
from srd_batch.study.model import Study
from srd_batch.study.sources import Traits
from srd_batch.wording import held_notes, quoted
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.coins import Coin
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.measure import Direction
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise
from srd_workers.tables import INPUT_TABLES, TABLES

READING_REVISION = 4
"""Raise it when a file comes to be read as another network, and say how in CHANGELOG.md."""
_FIRST_WITH_TODAYS_ROADS = 3
_KEPT_EDGES = 2_000_000
"""Trees up to this many edges in all stay in memory after the check. Others are read again."""


@dataclass(frozen=True)
class TreeSummary:
    """What the planner and the manifest know of a tree."""

    content_hash: str
    edges: int
    useful_edges: int
    equal_costs: bool
    baseline_srd: float | None
    upper_srd: float | None
    """Both are None for a measure that has no routes."""
    network: NetworkSummary | None = None
    units: int | None = None
    shortest: tuple[float, float] | None = None
    """Where the measure is not the SRD: as it is, and with everything at its bound."""
    coins: int | None = None
    left_out: LeftOut | None = None
    """None in a folder of a release that did not store it."""
    reading: int = 1
    """The `READING_REVISION` that it was read by."""
    events: EventsSummary | None = None
    trips_at_cutoff: float | None = None
    """Those that are cut off today. It spares a reader the routing of every trip."""

    @classmethod
    def of(cls, posed: Posed) -> "TreeSummary":
        tree, case, profile = posed.source, posed.case, Profile.of(posed.case)
        return cls(
            content_hash=posed.content_hash,
            edges=len(case.graph),
            useful_edges=profile.useful_edges,
            equal_costs=profile.equal_costs,
            baseline_srd=tree.srd_span[0],
            upper_srd=tree.srd_span[1],
            network=None if tree.is_plain else NetworkSummary.of(tree),
            units=None if case.units is None else len(case.units),
            shortest=None if case.question.measure == SRD else (case.baseline, case.extreme),
            left_out=tree.left_out,
            reading=READING_REVISION,
            events=None if tree.events is None else EventsSummary.of(tree.events),
            coins=Coin.of(case.items).total(case.items),
            trips_at_cutoff=case.graph.at_cutoff if case.graph.pairs else None,
        )

    @property
    def items(self) -> int:
        """What a percentage of N refers to."""
        return self.units or self.edges

    @property
    def span(self) -> tuple[float, float]:
        """The measure as it is, and with everything at its bound."""
        return self.shortest or (self.baseline_srd or 0.0, self.upper_srd or 0.0)

    @property
    def listed_rows(self) -> dict[str, int]:
        """For each table that holds the input."""
        more = self.network.listed_rows if self.network else {}
        more |= {"hits": self.events.rows} if self.events else {}
        return {"trees": self.edges, **more}

    @property
    def pairs(self) -> int:
        """Of zones. 0 if it has no trips."""
        return self.network.pairs or 0 if self.network else 0

    @property
    def extent(self) -> Extent:
        sizes = (self.events.count, self.events.hits) if self.events else (0, 0)
        return Extent(self.edges, self.network.origins if self.network else 1, self.items, *sizes)

    @property
    def closures(self) -> bool:
        return bool(self.network and self.network.closures)

    @property
    def traits(self) -> Traits:
        counts_cut_off = bool(self.network and self.network.counts_cut_off)
        return Traits(self.closures, counts_cut_off, self.events is not None)

    @property
    def is_network(self) -> bool:
        """A tree is none, even if it has a table of nodes or a map."""
        return bool(self.network and self.network.routes)

    @property
    def routes(self) -> str:
        return self.network.routes if self.network and self.network.routes else "fixed"

    def has_earlier_roads(self, question: Question) -> bool:
        return question.upgrade == "roads" and self.reading < _FIRST_WITH_TODAYS_ROADS

    def hash_for(self, table: str, question: Question) -> str:
        """A hash of the input that a table's rows depend on. Moving a node changes no result."""
        own = self.content_hash
        if self.network and table in INPUT_TABLES and table != "trees":
            lowered = " l" * (question.direction is Direction.LOWER)
            own = f"{self.network.full_hash} {self.network.routes}{lowered}"
        if self.events and TABLES[table].uses_events:
            return f"{own} {self.events.content_hash}"
        return own

    def profile(self, question: Question, noise: Noise | None) -> Profile:
        """What holds for the tree and for every sample under `noise`."""
        certain = not (noise and noise.cost)
        return Profile(
            useful_edges=self.useful_edges,
            equal_costs=self.equal_costs and certain,
            question=question,
            has_fixed_routes=self.routes == "fixed",
            coins=self.coins if certain else None,
            origins=self.extent.origins,
        )


def source_noun(summaries: Iterable[TreeSummary]) -> str:
    """What these sources are called in all that is printed."""
    return "network" if any(summary.is_network for summary in summaries) else "tree"


class CheckedTrees:
    def __init__(self, study: Study) -> None:
        self.study = study
        self._kept: dict[str, Posed] = {}
        self._last: tuple[str, Posed] | None = None
        self.summaries: dict[str, TreeSummary] = {}
        self._as_stated: set[str] = set()
        edges = 0
        for name in study.trees:
            tree = study.posed(name)
            self.summaries[name] = TreeSummary.of(tree)
            edges += len(tree.source) + self.summaries[name].pairs // 8
            if edges <= _KEPT_EDGES or not self._kept:
                self._kept[name] = tree

    def look(self, name: str) -> Posed:
        """The tree, which stays here."""
        if name in self._kept:
            return self._kept[name]
        if self._last is None or self._last[0] != name:
            self._last = name, self.take(name)
        return self._last[1]

    def take(self, name: str) -> Posed:
        """The tree, which is then no longer kept here."""
        if name in self._kept:
            return self._kept.pop(name)
        tree = None
        with suppress(InputError), held_notes(given=False):  # its notes have been given
            tree = self.study.posed(name)
            tree = self._with_stated_cutoff(name, tree) if name in self._as_stated else tree
        if tree is None or TreeSummary.of(tree) != self.summaries[name]:
            noun = source_noun([self.summaries[name]])
            raise RunError(f"The {noun} {quoted(name)} changed during the run. Run with --update.")
        return tree

    def keep_stated_cutoff(self, name: str, stored: TreeSummary) -> None:
        """Take its default cutoff for a stated one, if it then is the tree that was `stored`."""
        tree = self._with_stated_cutoff(name, self.look(name))
        if tree.content_hash == stored.content_hash:
            self._as_stated.add(name)
            self.summaries[name], self._last = TreeSummary.of(tree), None
            if name in self._kept:
                self._kept[name] = tree

    def _with_stated_cutoff(self, name: str, tree: Posed) -> Posed:
        graph = tree.source.graph.with_same_routes(cutoff_is_default=False)
        return self.study.pose(name, replace(tree.source, graph=graph))
