"""What the commands that draw a source have in common."""

from collections.abc import Iterable
from dataclasses import replace

from srd_batch.errors import InputError
from srd_batch.networks.labels import chosen_labels
from srd_batch.networks.network import Network


def to_be_drawn(network: Network, labels: Iterable[str] | None) -> Network:
    """With the columns of `--label`. Raises `InputError` if it cannot be drawn."""
    if network.locations is None:
        raise InputError(
            "There are no coordinates to draw it by. Give --nodes a table with x and y, or use a "
            "file with geometry."
        )
    shown = chosen_labels(labels or (), [*network.labels, *network.node_labels])
    return replace(network, shown_labels=shown) if shown else network
