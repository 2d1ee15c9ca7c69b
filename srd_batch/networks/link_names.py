"""The names of a network's links."""

import itertools

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.cells.text import as_text, is_blank
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints
from srd_workers.names import Names

BETWEEN_ENDS = "→"


def link_names(
    ends: tuple[Ints, Ints], nodes: pa.Array, ids: pa.Array | None, labels: dict[str, pa.Array]
) -> Names:
    """Each link has a name that is its own among those with the same ends."""
    tail, head = (as_text(nodes).take(number_column(x)) for x in ends)
    edge = pc.binary_join_element_wise(tail, head, pa.scalar(BETWEEN_ENDS, tail.type))
    if ids is not None:
        edge = pc.if_else(is_blank(ids), edge, ids)
    course = ends[0] * len(nodes) + ends[1]
    _, pair, count = np.unique(course, return_inverse=True, return_counts=True)
    if len(parallel := np.flatnonzero(count[pair] > 1)):
        taken, renamed = set(), []
        for key, name in zip(
            course[parallel].tolist(), edge.take(parallel).to_pylist(), strict=True
        ):
            tries = (name if n == 1 else f"{name} #{n}" for n in itertools.count(1))
            renamed.append(next(x for x in tries if (key, x) not in taken))
            taken.add((key, renamed[-1]))
        edge = pc.replace_with_mask(edge, count[pair] > 1, pa.array(renamed, edge.type))
    return Names(pa.concat_arrays([tail[:1], head]), np.full(len(tail), -1), edge, labels, tail)
