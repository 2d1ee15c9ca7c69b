"""A network as it was read, in words."""

from srd_batch.findings.reading import Reading
from srd_batch.text.blocks import Table
from srd_batch.wording import counted, number

_LISTED = 10


def counts(read: Reading) -> str:
    network, unreached = read.network, read.is_unreached.sum()
    said = [f"{counted(len(network), 'link')} in {counted(int(read.piece.max()) + 1, 'piece')}"]
    said += [f"{read.is_one_way.sum():,} one-way"] * bool(network.routes)
    if network.graph.pairs:
        said += [f"{unreached:,} cannot be reached from the main piece"]
        said += [f"{read.has_no_way_back.sum():,} have no way back to it"]
        said += [counted(network.destinations, "zone")]
    elif read.has_start:
        said += [f"{unreached:,} out of reach", counted(network.destinations, "destination")]
    return " · ".join(said)


def lost_table(read: Reading) -> Table:
    lost = read.lost[:_LISTED]
    columns = {"left out": [x.name for x in lost], "why": [x.why for x in lost]}
    return Table(columns | {"Demand": [number(x.demand) for x in lost]})
