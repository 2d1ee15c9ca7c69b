"""All the networks of a `split`, against which an event is checked. It may miss most of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.inputs.arguments.conditions import Condition
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, is_blank
from srd_batch.inputs.filters.selection import meeting
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.networks.link_names import BETWEEN_ENDS
from srd_batch.networks.locations import Locations
from srd_batch.networks.network import Network
from srd_batch.wording import quoted
from srd_workers.columns import number_column
from srd_workers.core.arrays import Ints


class Whole:
    def __init__(self, links: EdgeList, networks: Callable[[], list[Network]]) -> None:
        self._links, self._networks = links, networks
        self._checked: set[str] = set()

    @cached_property
    def names(self) -> tuple[Ints, dict[str, pa.Array]]:
        """Links, and for each an `edge`, `parent` and `child` that its network may know it by."""
        links, forms = self._links, []
        parent, child = as_text(links.parent), as_text(links.child)
        ids = pa.repeat(pa.scalar("", child.type), len(child))
        ids = ids if links.edge is None else as_text(links.edge)
        for start, end in ((parent, child), (child, parent)):
            joined = pc.binary_join_element_wise(start, end, pa.scalar(BETWEEN_ENDS, end.type))
            forms += [(pc.if_else(is_blank(ids), x, ids), start, end) for x in (end, joined)]
        edge, parent, child = map(pa.concat_arrays, zip(*forms, strict=True))
        link = np.tile(np.arange(len(ids)), len(forms))
        return link, {"edge": edge, "parent": parent, "child": child}

    def check(self, conditions: Sequence[Condition], origin: str) -> None:
        """Refuse a value that no network has."""
        if (key := repr(conditions)) in self._checked:
            return
        meeting(replace(self._sheet, origin=origin), conditions)
        self._checked.add(key)

    @cached_property
    def _sheet(self) -> Sheet:
        link, names = self.names
        numbers = {role: number_column(self._links.numbers[role]) for role in ("w", "c")}
        columns = names | {k: x.take(link) for k, x in (self._links.labels | numbers).items()}
        edge = names["edge"]
        return Sheet("", [*columns], [*columns.values()], lambda row: f"link {quoted(edge[row])}")

    @cached_property
    def locations(self) -> Locations | None:
        every = [x.locations for x in self._networks() if x.locations]
        at = np.concatenate([np.arange(0), *(x.at for x in every)])
        return Locations.of(at, None, every[0].crs if every else None)
