"""What the commands that draw a source have in common."""

from collections.abc import Iterable
from dataclasses import replace

from srd_batch.errors import InputError
from srd_batch.networks.labels import chosen_labels
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable


def to_be_drawn(source: Solvable, labels: Iterable[str] | None) -> Solvable:
    """With the columns of `--label`. Raises `InputError` if it cannot be drawn."""
    if (network := source.network) is None or network.locations is None:
        raise InputError(
            "There are no coordinates to draw it by. Give --nodes a table with x and y, or use a "
            "file with geometry."
        )
    if not (shown := chosen_labels(labels or (), [*network.labels, *network.node_labels])):
        return source
    network = replace(network, shown_labels=shown)
    return (
        network
        if isinstance(source, Network)
        else replace(source, network=network, shown_labels=shown)
    )
