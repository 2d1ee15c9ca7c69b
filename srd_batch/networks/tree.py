"""`Tree`: the face that users see of a network whose routes are one fixed tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.files.paths import Location, file_name, folder_at
from srd_batch.networks.build_tree import build_source
from srd_batch.networks.labels import with_labels
from srd_batch.networks.left_out import LeftOut
from srd_batch.networks.network import Network
from srd_batch.notebook import card
from srd_batch.wording import counted
from srd_workers.core.arrays import Floats
from srd_workers.core.model.graph import Graph
from srd_workers.core.model.items import Items
from srd_workers.core.routing import topology
from srd_workers.names import Names


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """Get one from `read_tree`, `generate_tree` or a `from_…` method. Its arrays are read-only.

    >>> tree = Tree.from_arrays(["s", "a", "a"], ["a", "b", "c"], w=[1, 2, 3], u=[2, 4, 3], c=1)
    >>> tree.baseline_srd, tree.upper_srd
    (7.0, 11.0)
    """

    network: Network

    def __post_init__(self) -> None:
        object.__setattr__(self, "network", self.network.as_tree())
        for values in (self.w, self.graph.full_weight, self.c, self.leaves_below):
            values.flags.writeable = False

    @classmethod
    def from_arrays(
        cls,
        parent: ArrayLike,
        child: ArrayLike,
        w: ArrayLike,
        u: ArrayLike | None = None,
        c: ArrayLike | None = None,
        *,
        l: ArrayLike | None = None,  # noqa: E741
        demand: ArrayLike | None = None,
        edge: ArrayLike | None = None,
        labels: Mapping[str, ArrayLike] | None = None,
        root: object = None,
    ) -> "Tree":
        """A tree from one entry per edge. A single number stands for all edges.

        Args:
            parent, child, w, u, c, demand, edge: the columns of a tree file.
            l: in place of `u`, for a tree whose weights are lowered.
            labels: other columns, to be carried into the plans.
            root: a node, or a list of them. Turns every edge away from its root.

        >>> Tree.from_arrays(["s", "s"], ["a", "b"], w=[1, 2], u=5, c=1, demand=[10, 1]).upper_srd
        55.0
        """
        if u is not None and l is not None:
            raise InputError("Give u to raise weights, or l to lower them, but not both.")
        columns = {"parent": parent, "child": child, "w": w}
        optional = {"u": u, "l": l, "c": c, "demand": demand, "edge": edge, **(labels or {})}
        columns |= {name: values for name, values in optional.items() if values is not None}
        return cls.from_table(columns, root=root, direction=None if l is None else "lower")

    @classmethod
    def from_table(cls, table: object, **options: Any) -> "Tree":
        """A tree from an Arrow, pandas or Polars table. The options are those of `read_tree`.

        >>> Tree.from_table({"from": ["s"], "to": ["a"], "w": [2]}, fill={"u": "3*w", "c": 1}).u
        array([6.])
        """
        if not isinstance(table, Tree | Network):
            return cls(build_source(table, ReadOptions.parse(**options)))
        if options:
            raise InputError(f"{', '.join(options)}: give that when the source is read.")
        return cls(behind(table))

    @classmethod
    def from_networkx(cls, graph: object, **options: Any) -> "Tree":
        """A tree from a graph with edge attributes. An undirected one needs `root`.

        >>> import networkx
        >>> graph = networkx.Graph([("s", "a", {"w": 1, "u": 2, "c": 1})])
        >>> Tree.from_networkx(graph, root="a").to_arrow()["child"].to_pylist()
        ['s']
        """
        return cls.from_table(graph, **options)

    def __len__(self) -> int:
        return len(self.graph)

    def __repr__(self) -> str:
        return f"<Tree {self.name!r}: {len(self):,} edges from root {self.root!r}>"

    def _repr_html_(self) -> str:
        size = f"{counted(len(self), 'edge')}, {self.leaves:,} of them to a leaf."
        said = [size, self.network.levels_in_words(), self.left_out.sentence(with_examples=False)]
        return card(f"Tree {self.name}", said, self.to_arrow())

    @property
    def name(self) -> str:
        return self.network.name

    @property
    def names(self) -> Names:
        return self.network.names

    @property
    def graph(self) -> Graph:
        return self.network.tree

    @property
    def edges(self) -> Items:
        return self.network.edges

    @property
    def content_hash(self) -> str:
        return self.network.content_hash

    @property
    def roots(self) -> list[str]:
        return self.network.roots

    @property
    def destinations(self) -> int:
        return self.network.destinations

    @property
    def left_out(self) -> LeftOut:
        return self.network.left_out

    @property
    def baseline_srd(self) -> float:
        """w(T): the SRD as it is."""
        return self.network.baseline_srd

    @property
    def upper_srd(self) -> float:
        """u(T), or l(T): the SRD with every edge at its bound."""
        return self.network.upper_srd

    def full_budget(self, norm: str) -> float:
        """The cost of raising every edge to its upper bound: what `K: 100%` means."""
        return self.network.full_budget(norm)

    @property
    def w(self) -> Floats:
        return self.graph.weight

    @property
    def u(self) -> Floats:
        return self.w if self.graph.lowers else self.graph.full_weight

    @property
    def l(self) -> Floats:  # noqa: E743
        """It is w, unless the tree was read with `direction="lower"`. Then u is."""
        return self.graph.full_weight if self.graph.lowers else self.w

    @property
    def c(self) -> Floats:
        return self.graph.cost

    @property
    def leaves_below(self) -> Floats:
        """For each edge, the number of destinations below it, or their total demand."""
        assert self.graph.traffic is not None
        return self.graph.traffic

    @property
    def root(self) -> str:
        """The root or, of several, the first."""
        return self.roots[0]

    @property
    def leaves(self) -> int:
        return int(topology.is_leaf(self.names.above).sum())

    @property
    def depth(self) -> int:
        return int(topology.path_sums(self.names.above, np.ones(len(self))).max())

    def to_arrow(self) -> pa.Table:
        """The tree as a clean table. `read_tree` reads it back, given `root` if it has several."""
        edge = np.arange(len(self))
        bound = {self.network.direction.bound: self.graph.full_weight}
        columns = self.names.columns(edge) | {"w": self.w, **bound, "c": self.c}
        if self.names.edges is None:
            del columns["edge"]
        leaf, network = topology.is_leaf(self.names.above), self.network
        chosen, demand = self.graph.is_destination[1:], self.graph.demand[1:]
        if (demand[chosen] != 1).any() or (chosen != leaf).any():
            columns["demand"] = pa.array(demand, mask=~chosen)
        if (chosen != leaf).any():
            columns["is_destination"] = pa.array(chosen)
        if network.locations is not None:
            import shapely

            lines = shapely.to_wkt(network.shapes(network.edge_links), -1)
            columns["geometry"] = pa.array(lines, pa.string())
        return pa.table(with_labels(columns, self.names.label_columns(edge)))

    def write(self, path: Location) -> None:
        """Write the tree as CSV, TSV (either may end in .gz) or Parquet, by the path's ending."""
        from srd_batch.networks.write import encode_table

        name = file_name(path)
        folder_at(path).parent.write(name, encode_table(self.to_arrow(), name))


def behind(source: Tree | Network) -> Network:
    return source.network if isinstance(source, Tree) else source


def face_of(network: Network) -> Tree | Network:
    """As a user gets it."""
    return Tree(network) if network.has_tree else network
