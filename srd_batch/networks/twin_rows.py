"""A two-way row and its reverse: one street that is listed twice, or two links side by side.

Taken for two, each would be the other's detour, and no closure would do any harm.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.cells import flags
from srd_batch.inputs.direction import WITH_A_WAY_BACK
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.inputs.geometry import to_shapes
from srd_batch.inputs.headers import how_to_map, means_no_column
from srd_batch.inputs.options import ReadOptions
from srd_batch.networks.junctions import twins
from srd_batch.networks.labels import street_label
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags, Ints

_MOST = 0.75
_SAME_LINE = 1e-3
"""Two lines are one if they part by no more than this share of their length."""


def with_each_street_once(
    links: EdgeList, nodes: Nodes, options: ReadOptions
) -> tuple[EdgeList, Nodes]:
    are_parallel = means_no_column(options.columns.get("directed", "directed"))
    if links.both_ways is None or not links.both_ways.any() or are_parallel:
        return links, nodes
    weight, origin = links.numbers["w"], links.faults.origin
    there, back = twins(nodes.parent, nodes.child, weight, links.both_ways)
    may_be_one = _share_a_street(links, there, back)
    there, back = there[may_be_one], back[may_be_one]
    is_one = _are_alike(links, there, back)
    if _lists_directions(is_one, len(weight)) and not is_one.all():
        if not options.measure.has_roots:  # a spanning tree would take the lighter
            is_one[:] = True
        elif options.undirected:
            raise AmbiguityError(
                f"{origin}: it has a row for each direction, and some differ, as in "
                f"{links.faults.place(int(there[~is_one][0]))}. Each would run both ways. "
                "If each pair is one street, give --directed (in a study, `undirected: false`). If "
                f"they are parallel links, give {how_to_map('directed', 'none')}.",
                {"undirected": False},
                "The file has a row for each direction.",
            )
    if not is_one.any():
        return links, nodes
    there, back = there[is_one], back[is_one]
    first, second = np.minimum(there, back), np.maximum(there, back)
    kept = np.delete(
        np.arange(len(weight)), np.where(weight[second] < weight[first], first, second)
    )
    notes.warning(f"{origin}: a row and its reverse are one link ({counted(len(there), 'pair')}).")
    return links.take(kept), nodes._replace(parent=nodes.parent[kept], child=nodes.child[kept])


def _lists_directions(is_alike: Flags, rows: int) -> bool:
    """Whether the file has a row for each direction, by its pairs of a row and its reverse."""
    share = 2 * len(is_alike) / rows
    if len(is_alike) <= 2:
        return len(is_alike) == 2 and share == 1
    return share >= (WITH_A_WAY_BACK if is_alike.mean() > 0.5 else _MOST)


def _share_a_street(links: EdgeList, there: Ints, back: Ints) -> Flags:
    street = street_label(links.labels)
    same_name = _are_equal(links.labels[street] if street else None, there, back)
    return same_name & on_one_line(links, there, back)


def _are_alike(links: EdgeList, there: Ints, back: Ints) -> Flags:
    """Capacities come in standard sizes, so equal ones prove nothing."""
    alike = _are_equal(links.edge, there, back) & links.has_lengths
    for role, values in links.numbers.items():
        alike &= (values[there] == values[back]) | (role == "demand")
    return alike


def _are_equal(names: pa.Array | None, one: Ints, other: Ints) -> Flags:
    if names is None:
        return np.ones(len(one), np.bool_)
    return flags(pc.equal(names.take(one), names.take(other)))


def on_one_line(links: EdgeList, one: Ints, other: Ints) -> Flags:
    """For pairs of links. True where one of them is not drawn."""
    if links.geometry is None or not len(one):
        return np.ones(len(one), np.bool_)
    import shapely

    first, second = (to_shapes(links.geometry.take(link)) for link in (one, other))
    apart: Flags = shapely.hausdorff_distance(first, second) > _SAME_LINE * shapely.length(first)
    return ~apart
