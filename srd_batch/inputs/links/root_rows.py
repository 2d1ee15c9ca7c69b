"""Rows that lack a parent. They name the root, are a river's last reach, or are faulty."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.text import as_text, flags, is_blank
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.links.values import Values
from srd_batch.wording import counted, notes, quoted
from srd_workers.core.arrays import Flags, Ints


class Rows(NamedTuple):
    parent: pa.Array
    is_edge: Flags
    roots: Ints
    """The rows that only name a root."""
    unnamed: int
    """How many are faulty. Empty rows are not."""


def sort_rows(
    parent: pa.Array, child: pa.Array, values: Values, options: ReadOptions, faults: Faults
) -> Rows:
    no_parent, no_child = is_blank(parent), is_blank(child)
    looped = flags(pc.equal(parent, child)) & ~no_child & (options.routes is None)
    if not (no_parent.any() or no_child.any() or looped.any()):
        return Rows(parent, ~no_child, np.arange(0), 0)
    top, weighted = (no_parent | looped) & ~no_child, values.weighted()
    named = flags(pc.is_in(as_text(child), pa.array(options.roots, pa.large_string())))
    if count := int((top & weighted & named).sum()):
        notes.warning(
            f"{faults.origin}: distances start at the root, so the weight of "
            f"{counted(count, 'row')} that leads to it is not used."
        )
    is_root = top & (~weighted | named)
    if options.routes and is_root.any():  # for a tree, its check says more
        is_root &= named | (_is_among(child, parent) & ~_is_among(child, child.filter(~top)))
    if not options.has_start and top.sum() == 1 and _is_outlet(parent, child, top & weighted):
        parent, no_parent = _with_outlet(parent, child, top, faults), no_parent & ~top

    childless = np.flatnonzero(no_child & (~no_parent | values.stated()))
    orphans = np.flatnonzero(no_parent & ~no_child & ~is_root)
    faults.add(
        childless,
        lambda _: "the child is missing",
        "Name both ends of each edge, and remove rows that are totals or notes.",
    )
    faults.add(
        orphans,
        lambda row: "the parent is missing" + ", but the row has a weight" * bool(weighted[row]),
        "Name the parent or, if this row only names the root, leave its w and u empty. "
        "Give several outlets one parent, such as 'sea'.",
    )
    is_edge = ~(no_parent | no_child | is_root)
    return Rows(parent, is_edge, np.flatnonzero(is_root), len(childless) + len(orphans))


def _is_among(names: pa.Array, others: pa.Array) -> Flags:
    return flags(pc.is_in(as_text(names), as_text(others)))


def _is_outlet(parent: pa.Array, child: pa.Array, row: Flags) -> bool:
    """Whether all the other rows drain into `row`, rather than into some other root."""
    others = parent.filter(~row & ~is_blank(parent))
    return bool(row.any() and len(others) and pc.all(pc.is_in(others, child)).as_py())


def _with_outlet(parent: pa.Array, child: pa.Array, row: Flags, faults: Faults) -> pa.Array:
    name, names = "outlet", as_text(child)
    while pc.index(names, name).as_py() >= 0:
        name += "'"
    at = int(row.argmax())
    notes.warning(
        f"{faults.origin}, {faults.place(at)}: {quoted(names[at])} has a weight but no parent, so "
        f"it is taken for the last reach. It runs from a root called {quoted(name)}."
    )
    return pc.if_else(row, name, as_text(parent))
