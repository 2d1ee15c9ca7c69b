"""A network's prices, checked as they come to be used."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.links.prices import UNREADABLE, USUAL
from srd_batch.networks.network import Network
from srd_batch.wording import counted, quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.names import Names

_NEVER_EMPTY = ("h", "probability")
"""Beside other links that have one, a default for these would be a guess."""


def checked_prices(source: Network, role: str, used: Ints) -> Floats:
    """For every link. It is 0 for those that are not `used`."""
    given, values = source.prices.of(role, len(source))[used], np.zeros(len(source))
    if role in source.prices.numbers and source.prices.fault:
        raise InputError(source.prices.fault)
    if role not in _NEVER_EMPTY:
        given = np.where(np.isnan(given), USUAL[role], given)
    if not (is_sound := (given >= 0) & (given <= 1e75)).all():
        first = given[is_sound.argmin()]
        name = link_names(source).columns(used[~is_sound][:1])["edge"][0]
        what = "no number" if first == UNREADABLE else "empty" if np.isnan(first) else f"{first:g}"
        more = int((~is_sound).sum()) - 1
        raise InputError(
            f"{quoted(source.name)}: {role} is {what} for the link {quoted(name)}"
            + f", and is faulty for {counted(more, 'other')}" * bool(more)
            + f". Give each a number of 0 or more, or fill empty cells with --fill {role}=RULE. "
            f"If that column means something else, give --column {role}=none."
        )
    values[used] = given
    return values


def link_names(source: Network) -> Names:
    """Of all its links. One on a fixed route is called as the edge that it is."""
    if not source.has_unused_links:
        return source.names
    names, edge = source.link_names, source.edge_of_link
    own = source.names.columns(np.maximum(edge, 0))["edge"]
    other = names.columns(np.arange(len(source)))["edge"]
    return replace(names, edges=pc.if_else(pa.array(edge >= 0), own, other))
