"""Number the nodes of an edge list."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints


class Nodes(NamedTuple):
    """Each row's two ends as positions in `names`. Not every name need be in use."""

    parent: Ints
    child: Ints
    names: pa.Array

    @classmethod
    def of(cls, edges: EdgeList) -> "Nodes":
        size = len(edges.child)
        if edges.child.type == pa.int64():
            parent, child = edges.parent.to_numpy(), edges.child.to_numpy()
            highest = max(parent.max(), child.max())
            if min(parent.min(), child.min()) >= 0 and highest <= 2 * size:
                return cls(parent, child, number_column(np.arange(highest + 1)))
        coded = pa.concat_arrays([edges.child, edges.parent]).dictionary_encode()
        codes = coded.indices.to_numpy().astype(np.int64)
        return cls(codes[size:], codes[:size], coded.dictionary)

    def name(self, node: int) -> str:
        return quoted(self.names[int(node)])

    def find(self, names: list[str], what: str, origin: str) -> Ints:
        """The numbers of the nodes that the user names."""
        wanted = pa.array(names, pa.large_string())
        found = np.asarray(pc.index_in(wanted, as_text(self.names)).fill_null(-1), np.int64)
        used = np.zeros(len(self.names) + 1, np.bool_)
        used[self.parent] = used[self.child] = True
        if len(unknown := np.flatnonzero(~used[found])):
            raise InputError(
                f"{origin}: the {what} {quoted(names[unknown[0]])} is not one of its nodes. "
                f"Names are text, such as {self.name(self.parent[0])}."
            )
        return found
