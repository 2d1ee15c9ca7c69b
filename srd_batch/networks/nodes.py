"""Number the nodes of an edge list, and find those that the user names."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells import as_text, is_text
from srd_batch.inputs.edge_list import EdgeList
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints


class Nodes(NamedTuple):
    """Each row's two ends as positions in `names`."""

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
                used = np.zeros(highest + 1, np.bool_)
                used[parent] = used[child] = True
                if not used.all():
                    number = np.cumsum(used) - 1
                    parent, child = number[parent], number[child]
                return cls(parent, child, number_column(np.flatnonzero(used)))
        coded = pa.concat_arrays([edges.child, edges.parent]).dictionary_encode()
        codes, names = coded.indices.to_numpy().astype(np.int64), coded.dictionary
        # An accent may be one character or two. Names that differ only so are one node.
        if (composed := _composed(names)) is not names:
            merged = composed.dictionary_encode()
            if len(merged.dictionary) < len(names):
                codes, names = merged.indices.to_numpy().astype(np.int64)[codes], merged.dictionary
        return cls(codes[size:], codes[:size], names)

    def name(self, node: int) -> str:
        return quoted(self.names[int(node)])

    def lookup(self, names: pa.Array) -> Ints:
        """The number of each of these nodes, or -1."""
        known = self.names
        if is_text(known) or is_text(names):
            names, known = _composed(as_text(names)), _composed(as_text(known))
        return np.asarray(pc.index_in(names, known).fill_null(-1), np.int64)

    def find(self, names: Sequence[str], what: str, origin: str) -> Ints:
        """The numbers of the nodes that the user names. "a, b" is two, unless it is a name."""
        found = self._typed(names)
        for unknown in np.flatnonzero(found < 0).tolist():
            listed = self._typed([part.strip(" '()") for part in names[unknown].split(",")])
            if (listed < 0).any():
                raise InputError(
                    f"{origin}: the {what} {quoted(names[unknown])} is not one of its nodes. "
                    f"Names are text, such as {self.name(self.parent[0])}."
                )
            found = np.append(found, listed)
        return np.array([*dict.fromkeys(found[found >= 0].tolist())], np.int64)

    def _typed(self, names: Sequence[str]) -> Ints:
        if all(re.fullmatch("0|[1-9][0-9]{0,17}", name) for name in names):
            return self.lookup(number_column(np.array(names, np.int64)))
        return self.lookup(pa.array(names, pa.large_string()))


def _composed(names: pa.Array) -> pa.Array:
    if not is_text(names) or pc.all(pc.string_is_ascii(names)).as_py():
        return names
    return pa.array([unicodedata.normalize("NFC", x) for x in names.to_pylist()], names.type)
