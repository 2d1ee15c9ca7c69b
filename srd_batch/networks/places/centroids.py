"""The nodes that a file calls its zones, and those that no route may pass."""

import numpy as np

from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import YES, has_word
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.places.values import Matched
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags

_MARKS = {"nodetype": ("centroid",), "iscentroid": YES}
"""In GMNS, and in AequilibraE."""


def zones_of_file(sheet: Sheet, nodes: Nodes, matched: list[Matched]) -> tuple[Flags, Flags]:
    """For each node: whether it is a zone, and whether routes may pass it."""
    is_zone, through = np.zeros(len(nodes.names), np.bool_), np.ones(len(nodes.names), np.bool_)
    if sheet.zones or sheet.first_through_node:
        number = nodes.numbers()
        return _numbered_zones(number, sheet.zones), number >= sheet.first_through_node
    for table, node, _ in (x for x in matched if not x.by_place):
        for label, cells in table.labels.items():
            if words := _MARKS.get(plain(label)):
                is_zone[node[has_word(cells, words) & (node >= 0)]] = True
    if not is_zone.any():
        return is_zone, through
    # In a sketch such as Sioux Falls, the junctions themselves are the zones.
    if (is_zone[nodes.parent] & is_zone[nodes.child]).mean() > 0.5:
        notes.warning(f"{sheet.origin}: most links join two centroids, so routes may pass those.")
        return is_zone, through
    notes.warning(
        f"{sheet.origin}: no route passes its {counted(int(is_zone.sum()), 'centroid')}. To let "
        f"routes pass, give {how_to_map('centroid', 'none')}."
    )
    return is_zone, ~is_zone


def _numbered_zones(number: np.ndarray, zones: int) -> Flags:
    """TNTP's come first. Most files count from 1, and then a zone may have no link."""
    from_one: Flags = number <= zones
    if number.min() >= 1 and 2 * from_one.sum() > zones:
        return from_one
    return np.isin(number, np.sort(number[np.isfinite(number)])[:zones])
