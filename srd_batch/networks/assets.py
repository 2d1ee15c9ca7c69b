"""A network's links with their prices, as the solvers take them, and as a folder stores them."""

from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.inputs.links.prices import Prices
from srd_batch.networks.hashing import content_digest
from srd_batch.networks.network import Network
from srd_batch.networks.prices import checked_prices
from srd_batch.wording import quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.assets import Assets, total_price
from srd_workers.core.model.case import Case
from srd_workers.core.model.money import Money
from srd_workers.core.model.units import Units
from srd_workers.core.threads import using_cores

_STORED = ("h", "repair")


class Pricing(NamedTuple):
    """What is asked about money. Only the prices that this needs are checked."""

    money: Money | None = None
    against_events: bool = False
    against_worst: bool = False
    counts_losses: bool = True
    """Whether anything is asked of the events."""
    currency: str = ""


def with_all_links(source: Network) -> Network:
    """The same, with every link for an edge."""
    return replace(source, routes="divert") if source.has_unused_links else source


def assets_of(source: Network, case: Case, units: Units | None, pricing: Pricing) -> Assets:
    """The `units` are those of the source `with_all_links`."""
    events, none = source.events if pricing.counts_losses else None, np.arange(0)
    hit = none if events is None else np.unique(events.link)
    priced = (
        np.flatnonzero(source.can_move)
        if pricing.against_worst
        else hit
        if pricing.against_events
        else none
    )
    if pricing.against_events and case.events and np.isnan(case.events.probability).all():
        raise InputError(
            f"{quoted(source.name)}: to harden against events, say how likely they are. Give them "
            "a `probability` or a `return_period`. One that is certain has a probability of 1."
        )
    if pricing.money and events:
        _check_cutoff(source.name, case)
    way = _ways(source, case, units)
    of_item, is_used = np.zeros(len(case.units or case.graph), np.int64), way >= 0
    of_item[case.item_of_way[way[is_used]]] = (
        np.flatnonzero(is_used) if units is None else units.of_way[is_used]
    )
    return Assets(
        price=checked_prices(source, "h", priced),
        repair=checked_prices(source, "repair", hit),
        units=units,
        way=way,
        of_item=of_item,
        event=none if events is None else events.event,
        link=none if events is None else events.link,
        factor=np.zeros(0) if events is None else events.factor,
        money=pricing.money or Money(),
    )


def _ways(source: Network, case: Case, units: Units | None) -> Ints:
    if not source.has_unused_links:
        return np.arange(len(case.item_of_way))
    if units is None or not len(units.back):
        return source.edge_of_link
    # Of a two-way link, a fixed route takes the way that leads to the node which it serves.
    link = units.link_of(np.arange(len(units.of_way)))
    head = np.append(source.graph.head, source.graph.tail[units.back])
    return np.where(source.arrival[head] == link, source.edge_of_link[link], -1)


def _check_cutoff(name: str, case: Case) -> None:
    if not (case.graph.cutoff_is_default and case.events):
        return
    with using_cores(allowance().cores):
        impacts = case.by_links.evaluator.each(case.events.moves(case.graph), len(case.events))
    if impacts.cut_off.any():
        raise InputError(
            f"{quoted(name)}: some event leaves demand with no route, and what that costs in money "
            "rests on the cutoff. Say how much of w such a trip counts as, with --cutoff X (in a "
            "study, `cutoff: X`)."
        )


@dataclass(frozen=True)
class AssetsSummary:
    """What the manifest holds of them."""

    content_hash: str
    links: int
    roles: tuple[str, ...]
    """Those that the table `prices` has."""
    states_losses: bool
    price_of_items: float
    """What `B: 100%` is, beside K, D or N."""

    @classmethod
    def of(cls, source: Network, assets: Assets) -> "AssetsSummary":
        roles, units = tuple(x for x in _STORED if x in source.prices.numbers), assets.units
        beside = source.full_hash if source.has_unused_links else None
        hashed = content_digest(
            (astuple(assets.money), roles, beside),
            *(assets.price, assets.repair, None if units is None else units.of_way),
            *(np.nan_to_num(source.prices.numbers[role], nan=-1) for role in roles),
        )
        total = total_price(assets.price_of_items)
        return cls(hashed, len(source), roles, source.states_losses, total)

    def restored(self, rows: pa.Table) -> Prices:
        return Prices({role: rows[role].to_numpy() for role in self.roles})


def price_columns(source: Network) -> dict[str, Floats]:
    return {role: x for role, x in source.prices.numbers.items() if role in _STORED}
