"""`events: each`: every link or unit fails alone, by the links' own `probability` and `days`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.arguments.source_options import EVENT_KEYS
from srd_batch.networks.events import EventSet
from srd_batch.networks.network import Network
from srd_batch.networks.prices import checked_prices, link_names
from srd_batch.wording import quoted
from srd_workers.core.model.units import Units


def link_alone(source: Network, options: ReadOptions) -> EventSet:
    for key in (key for key in EVENT_KEYS if getattr(options, key)):
        raise InputError(f"`{key}` is about floods, and `events: each` has none. Leave it out.")
    if "probability" not in source.prices.numbers:
        raise InputError(
            f"{quoted(source.name)}: `events: each` needs to know how often each link fails in a "
            "year. Give the links a column `probability`, or a rule such as --fill "
            "'probability=0.05*length'."
        )
    link = np.flatnonzero(source.can_move)
    days = checked_prices(source, "days", link)[link] if "days" in source.prices.numbers else None
    return EventSet(
        names=_told_apart(link_names(source).picks(link)["edge"].taken()),
        probability=checked_prices(source, "probability", link)[link],
        return_period=np.full(len(link), np.nan),
        days=days,
        each="link",
        event=np.arange(len(link)),
        link=link,
        factor=np.full(len(link), np.nan),
    )


def unit_alone(links: EventSet, units: Units, names: pa.Array) -> EventSet:
    """A unit fails as often as its links together, and for as long as those do on average."""
    link = units.link_of(np.arange(len(units.of_way)))
    way = np.flatnonzero(np.isin(link, links.link))
    way = way[np.lexsort((link[way], units.of_way[way]))]
    unit, event = np.unique(units.of_way[way], return_inverse=True)
    own = links.link.searchsorted(link := link[way])
    # A two-way link between two nodes has half of its failures at each.
    often = links.probability[own] / np.bincount(link)[link]
    probability, days = np.bincount(event, often).astype(np.float64), links.days
    if days is not None:
        total = np.bincount(event, often * days[own])
        days = np.divide(total, probability, out=np.ones(len(unit)), where=probability > 0)
    return EventSet(
        names=_told_apart(names.take(unit)),
        probability=probability,
        return_period=np.full(len(unit), np.nan),
        days=days,
        each="unit",
        event=event,
        link=link,
        factor=np.full(len(link), np.nan),
    )


def _told_apart(names: pa.Array) -> pa.Array:
    """Links may share an id, but events are known by their names."""
    names = names.cast(pa.large_string())
    if len(pc.unique(names)) == len(names):
        return names
    given, taken = [], set[str]()
    for name in names.to_pylist():
        numbered = (f"{name} #{count}" if count > 1 else name for count in range(1, len(names) + 2))
        given.append(next(x for x in numbered if x not in taken))
        taken.add(given[-1])
    return pa.array(given, pa.large_string())
