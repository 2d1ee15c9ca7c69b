"""What the planner and the manifest know of each tree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import starmap

from srd_batch.networks.assets import AssetsSummary
from srd_batch.networks.input_hashes import input_hashes
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.posed import Posed
from srd_batch.networks.stored import NetworkSummary
from srd_batch.networks.stored_events import EventsSummary
from srd_batch.study.sources import Traits
from srd_batch.study.variants import Variant
from srd_batch.study.vary import cell_of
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


@dataclass(frozen=True)
class Varied:
    """Which variant a tree is."""

    network: str
    point: dict[str, str]
    inputs: dict[str, str]
    """A hash of its rows in each table that holds the input."""

    @property
    def cells(self) -> tuple[float | str | None, ...]:
        """In `tree` and the varied columns."""
        return self.network, *starmap(cell_of, self.point.items())


@dataclass(frozen=True)
class TreeSummary:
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
    varied: Varied | None = None
    is_pool: bool = False
    assets: AssetsSummary | None = None
    fingerprint: str | None = field(default=None, compare=False)
    """While this is the same, the network need not be built to know the rest."""

    @classmethod
    def of(cls, posed: Posed, variant: Variant, fingerprint: str | None = None) -> "TreeSummary":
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
            varied=Varied(variant.network, {**variant.point}, input_hashes(posed))
            if variant.point
            else None,
            is_pool=tree.is_pool,
            assets=None if case.assets is None else AssetsSummary.of(tree, case.assets),
            fingerprint=fingerprint,
        )

    def network_of(self, name: str) -> str:
        """Given its own id: what its network is called in all its variants."""
        return self.varied.network if self.varied else name

    @property
    def point(self) -> dict[str, str]:
        """Empty without `vary`."""
        return self.varied.point if self.varied else {}

    @property
    def items(self) -> int:
        """What a percentage of N refers to."""
        return self.units or self.edges

    @property
    def full_price(self) -> float:
        """And one of B, beside K, D or N."""
        return self.assets.price_of_items if self.assets else 0.0

    @property
    def span(self) -> tuple[float, float]:
        """The measure as it is, and with everything at its bound."""
        return self.shortest or (self.baseline_srd or 0.0, self.upper_srd or 0.0)

    @property
    def listed_rows(self) -> dict[str, int]:
        """For each table that holds the input."""
        more = self.network.listed_rows if self.network else {}
        more |= {"hits": self.events.rows} if self.events else {}
        more |= {"prices": self.assets.links} if self.assets and self.assets.roles else {}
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

    @property
    def places_hash(self) -> str:
        return self.network.full_hash if self.network else ""

    def hash_for(self, table: str, question: Question) -> str:
        """A hash of the input that a table's rows depend on. Moving a node changes no result."""
        if self.varied and table in INPUT_TABLES:
            return self.varied.inputs[table]
        own = self.content_hash
        if self.network and table in INPUT_TABLES and table != "trees":
            lowered = " l" * (question.direction is Direction.LOWER)
            own = f"{self.network.full_hash} {self.network.routes}{lowered}"
        if TABLES[table].uses_places:
            own = f"{own} {self.places_hash}"
        if self.events and TABLES[table].uses_events:
            own = f"{own} {self.events.content_hash}"
        if self.assets and (table == "prices" or table == "events" or TABLES[table].hardens):
            own = f"{own} {self.assets.content_hash}"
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


def listed_under(summaries: Mapping[str, TreeSummary]) -> dict[tuple[str, str], str]:
    """For each variant and table of inputs: the first of its network's with the same rows there."""
    first: dict[tuple[str, str, str], str] = {}
    return {
        (name, table): first.setdefault((tree.varied.network, table, hashed), name)
        for name, tree in summaries.items()
        if tree.varied
        for table, hashed in tree.varied.inputs.items()
    }
