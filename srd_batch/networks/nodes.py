"""Number the nodes of an edge list, and find those that the user names."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.inputs.cells.spellings import in_any_case
from srd_batch.inputs.cells.text import as_text, is_text, text_bytes
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Floats, Ints


class Nodes(NamedTuple):
    """Each row's two ends as positions in `names`."""

    parent: Ints
    child: Ints
    names: pa.Array
    is_exact: bool = False
    """If not, a name that matches just one node in any case is that node."""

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
        codes, names = _numbered(pa.concat_arrays([edges.child, edges.parent]))
        # An accent may be one character or two. Names that differ only so are one node.
        if (composed := _composed(names)) is not names:
            merged = composed.dictionary_encode()
            if len(merged.dictionary) < len(names):
                codes, names = merged.indices.to_numpy().astype(np.int64)[codes], merged.dictionary
        return cls(codes[size:], codes[:size], names)

    def name(self, node: int) -> str:
        return quoted(self.names[int(node)])

    def has_way_back(self) -> Flags:
        """For each row, whether some row leads from its child to its parent."""
        count = len(self.names)
        return np.isin(self.child * count + self.parent, self.parent * count + self.child)

    def numbers(self) -> Floats:
        """For a format that numbers its nodes. One that was added since has an infinite number."""
        text = as_text(self.names)
        return np.asarray(pc.if_else(pc.utf8_is_digit(text), text, "inf").cast(pa.float64()))

    def lookup(self, names: pa.Array) -> Ints:
        """The number of each of these nodes, or -1."""
        known = self.names
        if len(names) == 1 and names.type == known.type == pa.int64():  # no need to hash them all
            return np.array([pc.index(known, names[0]).as_py()])
        if is_text(known) or is_text(names):
            names, known = _composed(as_text(names)), _composed(as_text(known))
        node = np.array(pc.index_in(names, known).fill_null(-1), np.int64)
        if is_text(self.names) and not self.is_exact and (unknown := node < 0).any():
            node[unknown] = in_any_case(names.filter(unknown), known)
        return node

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


def _numbered(cells: pa.Array) -> tuple[Ints, pa.Array]:
    """Each cell's position among the different names, in the order in which those first appear."""
    packed = _as_integers(cells) if is_text(cells) and len(cells) > 10_000 else None
    coded = (cells if packed is None else packed).dictionary_encode()
    codes = coded.indices.to_numpy().astype(np.int64)
    if packed is None:
        return codes, coded.dictionary
    example = np.empty(len(coded.dictionary), np.int64)
    example[codes] = np.arange(len(codes))
    return codes, cells.take(number_column(example))


def _as_integers(names: pa.Array) -> pa.Array | None:
    """The bytes of each name as one integer, if all fit. Those hash in half the time."""
    text, length = text_bytes(names), pc.binary_length(names).to_numpy()
    if length.max() > 8 or not text.all():
        return None
    padded = np.append(text, np.zeros(8, np.uint8))
    from_each_byte = np.ndarray(len(text) + 1, "<u8", padded, strides=1)
    masks = np.array([2 ** (8 * size) - 1 for size in range(9)], np.uint64)
    return number_column(from_each_byte[np.cumsum(length) - length] & masks[length])


def _composed(names: pa.Array) -> pa.Array:
    if not is_text(names) or pc.all(pc.string_is_ascii(names)).as_py():
        return names
    return pa.array([unicodedata.normalize("NFC", x) for x in names.to_pylist()], names.type)
