"""Notes on what is odd about a network, though it can be read in only one way."""

import numpy as np

from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.networks.network import Network
from srd_batch.networks.places.placing import Placed
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.core.arrays import Flags, Ints


def on_unreachable(placed: Placed, arrival: Ints) -> None:
    lost = np.flatnonzero(arrival < 0)
    if len(lost := lost[~np.isin(lost, placed.roots)]):
        listed = some_of([placed.values.nodes.name(node) for node in lost[:5]], total=len(lost))
        may_be_misread = placed.tables.is_one_way_unsaid and 5 * len(lost) > len(arrival)
        notes.warning(
            f"{placed.origin}: {counted(len(lost), 'node')} unreachable, and left out: "
            f"{listed}." + " Links run one way, unless you give --undirected." * may_be_misread
        )


def on_ties(network: Network, tied: Flags, origin: str) -> None:
    if network.routes == "fixed" and tied.any():
        child = network.tree_nodes
        if len(node := child[tied[child]]):
            listed = some_of([*map(quoted, network.node_names(node[:5]))], total=len(node))
            notes.warning(
                f"{origin}: routes tie at {counted(len(node), 'node')}: {listed}. The one through "
                "the first name in order is taken."
            )


def on_unused_roots(options: ReadOptions, origin: str) -> None:
    if options.roots or options.destinations is not None:
        notes.warning(
            f"{origin}: the {options.measure.noun} is about all nodes alike, so roots and "
            "destinations make no difference."
        )


def on_measure(network: Network, origin: str) -> None:
    for remark in network.case.evaluator.remarks() if network.routes == "divert" else ():
        notes.warning(f"{origin}: {remark}")
