"""A two-way row and its reverse: one street that is listed twice, or two links side by side.

Taken for two, each would be the other's detour, and no closure would do any harm.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.geometry import to_shapes
from srd_batch.inputs.cells.text import flags
from srd_batch.inputs.faults import how_to_set
from srd_batch.inputs.links.direction import WITH_A_WAY_BACK
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.networks.junctions import twins
from srd_batch.networks.labels import street_label
from srd_batch.networks.nodes import Nodes
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags, Ints

_MOST = 0.75
_SIMILAR = 0.2
"""The two directions of a street differ in weight by no more than this share, as a rule."""
_SAME_LINE = 1e-3
"""Two lines are one if they part by no more than this share of their length."""


def with_each_street_once(
    links: EdgeList, nodes: Nodes, options: ReadOptions
) -> tuple[EdgeList, Nodes]:
    """Of a pair that is one street, the lighter row is kept."""
    if not links.both_ways.any() or options.twins == "parallel":
        return links, nodes
    weight, origin = links.numbers["w"], links.faults.origin
    there, back = twins(nodes.parent, nodes.child, weight, links.both_ways)
    there, back = np.array([there, back])[:, on_one_line(links, there, back)]
    one_name, same_numbers = _have_one_name(links, there, back), _are_alike(links, there, back)
    is_one, may_be_one = (
        (one_name & same_numbers) | (options.twins == "same"),
        one_name | same_numbers,
    )
    if not is_one.all() and _lists_directions(links, there[may_be_one], back[may_be_one]):
        if options.measure.has_roots:
            raise AmbiguityError(
                f"{origin}: it has a row for each direction, each runs both ways, and some differ "
                f"from their reverse, as in {links.faults.place(int(there[~is_one][0]))}. If each "
                "row is one way, give --directed. If a pair is one two-way link, give "
                f"{how_to_set('twins', 'same')}; if it is two, --twins parallel.",
                {"twins": "same"},
                "A row and its reverse are one link, with the lesser w. Or: parallel.",
            )
        is_one[:] = True  # a spanning tree would take the lighter
    if not is_one.any():
        return links, nodes
    there, back = there[is_one], back[is_one]
    first, second = np.minimum(there, back), np.maximum(there, back)
    kept = np.delete(
        np.arange(len(weight)), np.where(weight[second] < weight[first], first, second)
    )
    notes.warning(f"{origin}: a row and its reverse are one link ({counted(len(there), 'pair')}).")
    return links.take(kept), nodes._replace(parent=nodes.parent[kept], child=nodes.child[kept])


def _lists_directions(links: EdgeList, there: Ints, back: Ints) -> bool:
    """Whether so many rows come in pairs that those are no chance parallel links.

    Fewer will do if the pairs look like streets. Of two pairs, more is asked than of many.
    """
    if len(there) < 2:
        return False
    weight, share = links.numbers["w"], 2 * len(there) / len(links.child)
    are_streets = np.isclose(weight[there], weight[back], _SIMILAR, 0).mean() > 0.5
    if len(there) == 2:
        return share >= (_MOST if are_streets else 1)
    return share >= (WITH_A_WAY_BACK if are_streets else _MOST)


def _have_one_name(links: EdgeList, there: Ints, back: Ints) -> Flags:
    street = street_label(links.labels)
    one_street = _are_equal(links.labels[street] if street else None, there, back)
    return one_street & _are_equal(links.edge, there, back)


def _are_alike(links: EdgeList, there: Ints, back: Ints) -> Flags:
    """In their numbers. Capacities come in standard sizes, so equal ones prove nothing."""
    alike = np.full(len(there), links.has_lengths)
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
