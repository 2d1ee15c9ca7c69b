"""A network with a question put to it: what the solvers get, and what it is called."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.combinations import check_routes
from srd_batch.networks.assets import Pricing, assets_of, with_all_links
from srd_batch.networks.draw_keys import draw_keys
from srd_batch.networks.hashing import content_digest
from srd_batch.networks.hits.each import unit_alone
from srd_batch.networks.network import Network
from srd_batch.networks.place_names import places_of
from srd_batch.networks.prices import link_names
from srd_batch.networks.rereading import with_other_bound
from srd_batch.networks.roads import RoadRule, road_units
from srd_batch.networks.sharing import sharing
from srd_batch.networks.units import Named, group_units, node_units
from srd_batch.vocabulary import Words
from srd_batch.wording import held_notes, quoted
from srd_workers.core.arrays import Ints
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import OF_ASSETS, Noise, draw_case, factors_of
from srd_workers.names import Names


@dataclass(frozen=True)
class Posed:
    source: Network
    case: Case
    _unit_names: Callable[[], pa.Array] | None = None
    unit_nodes: Ints | None = None
    """Where the units are nodes: see `units.Named`."""
    road_rule: RoadRule | None = None
    """Where the units are roads, if it is not today's."""
    pricing: Pricing | None = None
    """Where the case has assets."""
    names_places: bool = False

    def __len__(self) -> int:
        """How many items it has: edges, or else units."""
        return len(self.case.units or self.case.graph)

    @property
    def words(self) -> Words:
        words, pricing = self.source.words(self.case.question), self.pricing
        has_repairs = bool(
            pricing and pricing.counts_losses and "repair" in self.source.prices.numbers
        )
        return (
            replace(words, currency=pricing.currency)
            if pricing and (pricing.money or has_repairs)
            else words
        )

    @cached_property
    def names(self) -> Names:
        units, events = self._unit_names and self._unit_names(), self.source.events
        own = replace(
            self.source.names, units=units, events=None if events is None else events.names
        )
        own = replace(own, places=places_of(self.source)) if self.names_places else own
        if self.pricing is None or self.of_all_links is self:
            return own
        return replace(
            own, of_assets=replace(link_names(self.source), units=self.of_all_links.names.units)
        )

    @cached_property
    def of_all_links(self) -> "Posed":
        """The one whose items are the assets. It is for their names, and not to be solved."""
        if (whole := with_all_links(self.source)) is self.source:
            return self
        with held_notes(given=False):
            return pose(whole, self.case.question, self.road_rule)

    def asset_columns(self, asset: Ints) -> dict[str, pa.Array]:
        """Those that name them in `hardened`."""
        names = self.names.of_assets or self.names
        return names.columns(asset) if self.case.units is None else names.of_units(asset)

    def priced(self, pricing: Pricing) -> "Posed":
        assets = assets_of(self.source, self.case, self.of_all_links.case.units, pricing)
        return replace(self, case=replace(self.case, assets=assets), pricing=pricing)

    @cached_property
    def content_hash(self) -> str:
        """A hash of all that the answers depend on."""
        question, units = self.case.question, self.case.units
        own = self.source.content_hash
        if question.counts_cut_off:  # the rows then have one more column
            own = content_digest((own, "cut_off"))
        if question.upgrade == "roads":  # they depend on links that no fixed route takes
            own = content_digest(own, units and units.of_way, self.names.units)
        shared = self.case.draw_keys.shared if self.case.draw_keys else {}
        if groups := [x for x in shared.values() if x.names != (None,)]:  # they may be of nodes
            own = content_digest((own, [x.names for x in groups]), *(x.group for x in groups))
            own = content_digest(own, *(x.of_units for x in groups))
        if self.pricing and self.pricing.against_worst and self.case.assets:
            own = content_digest((own, "h"), self.case.assets.price_of_items)
        if question.is_the_papers:
            return own
        asked = question.problem, question.upgrade, question.by, question.floor
        return content_digest(
            (own, asked),
            None if units is None else units.own_cost,
            self.case.graph.is_destination if question.other else None,
        )

    def has_same_units(self, other: "Posed") -> bool:
        """Whatever those are called."""
        ours, theirs = self.case.units, other.case.units
        assert ours is not None and theirs is not None
        return np.array_equal(ours.of_way, theirs.of_way) and np.array_equal(
            ours.own_cost, theirs.own_cost
        )

    def check_searchable(self) -> None:
        graph = self.case.graph
        if graph.origins != 1 and graph.origins * len(graph) > limits.SEARCHED_LINKS:
            raise InputError(
                f"{quoted(self.source.name)} has {graph.origins:,} origins and {len(graph):,} "
                f"links. A search for the worst case takes up to {limits.SEARCHED_LINKS:,} origins "
                "× links. Merge zones, or use `routes: fixed`. `rank` and `evaluate` have no such "
                "limit."
            )

    def with_draw_keys(self, name: str, noise: Noise | None = None) -> "Posed":
        """Ready to be sampled. `name` is the network's in its study, in all its variants."""
        source, factors = self.source, noise.factors if noise else {}
        if "cutoff" in factors and source.cutoff is None:
            raise InputError(f"uncertainty.cutoff: {quoted(name)} has no cutoff. Give it one.")
        shared = {
            quantity: sharing(name, source, quantity, factor, self.unit_nodes)
            for quantity, factor in factors.items()
            if factor.shared
        }
        keys = draw_keys(name, source, self.case.units, self.unit_nodes)._replace(shared=shared)
        if factors.keys() & OF_ASSETS:
            as_links = replace(source, routes="divert", events=None)
            keys = keys._replace(assets=draw_keys(name, as_links, None, None).links)
        return replace(self, case=replace(self.case, draw_keys=keys))

    def sample(self, noise: Noise | None, sample: int) -> "Posed":
        case, source = draw_case(self.case, noise, sample), self.source
        if case is self.case:
            return self
        units = case.units if self.unit_nodes is not None else None
        source = source.with_graph(case.graph)
        if noise and noise.probability and source.events and case.events:
            source = replace(source, events=source.events.as_likely_as(case.events.probability))
        if noise and noise.days and source.events and case.events:
            source = replace(source, events=replace(source.events, days=case.events.days))
        for role in noise.factors.keys() & OF_ASSETS if noise else ():
            assert noise is not None
            drawn = source.prices.of(role, len(source)) * factors_of(
                case, noise, role, sample, len(source)
            )
            source = replace(source, prices=source.prices.with_numbers(role, drawn))
        if units is not None:
            cost = np.full(len(source.nodes), np.nan)
            cost[self.unit_nodes] = units.own_cost
            source = replace(source, node_cost=cost)
        return replace(self, case=case, source=source)


def pose(source: Network, question: Question, road_rule: RoadRule | None = None) -> Posed:
    """Raises `InputError` if the source cannot be asked this."""
    check_routes(question, source.routes, source.graph.pairs)
    if source.direction is not question.direction:
        source = with_other_bound(source, question.direction)
    if source.counts_cut_off:
        question = replace(question, counts_cut_off=True)
    # The source's own case keeps what earlier questions have worked out.
    case = (
        source.case if question == source.case.question else replace(source.case, question=question)
    )
    if not question.has_units:
        return Posed(source, case)
    named = whole = _units(source, question, road_rule)
    if source.events is not None and source.events.each == "link":
        if (links := with_all_links(source)) is not source:
            whole = _units(links, question, road_rule)
        source = replace(source, events=unit_alone(source.events, whole.units, whole.names()))
        case = replace(case, events=source.case.events)
    return Posed(source, replace(case, units=named.units), named.names, named.node, road_rule)


def _units(source: Network, question: Question, road_rule: RoadRule | None) -> Named:
    if question.by is not None:
        return group_units(source, question.by)
    return road_units(source, road_rule) if question.upgrade == "roads" else node_units(source)
