"""Read a tree or a network from a file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from srd_batch.inputs.arguments.options import ReadOptions, routes_meant
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.inputs.arguments.source_options import as_arguments
from srd_batch.networks.build import build_network
from srd_batch.networks.build_tree import build_source
from srd_batch.networks.network import Network
from srd_batch.networks.rereading import for_question
from srd_batch.networks.tree import Tree
from srd_batch.notebook import card
from srd_batch.wording import counted
from srd_workers.core.model.question import Question


def read_tree(source: object, **options: Any) -> Tree:
    """Read and check a tree. Raises `InputError` with all its faults.

    Args:
        source: a path or `s3://` address, in any format of the manual; an Arrow, pandas or Polars
            table; a dictionary of columns; a NetworkX graph; or a `Network`.
        direction: `"lower"` reads a lower bound `l` in place of `u`.
        options: those of `read_network`, but for `trips`, `closures` and routes that divert.
            With `root`, every edge is turned away from it. With `routes="fixed"`, a network
            gives the tree of its shortest routes.

    Returns:
        The `Tree`.

    >>> read_tree("scenarios/paper-example.csv").baseline_srd
    407.0
    """
    return Tree.from_table(source, **options)


def read_network(
    source: object, root: object = None, *, routes: str | None = None, **options: Any
) -> Network:
    """Read and check a meshed network. Raises `InputError` with all its faults.

    Args:
        source: as for `read_tree`, with one row per link.
        measure: `"flow"` reads capacities, and `"spanning"` needs no root. Neither has routes.
        direction: as for `read_tree`.
        {options}

    Returns:
        The `Network`, for `solve` or a `Study` and, on fixed routes, for `frontier`.

    >>> places = "scenarios/helsinki-places.csv"
    >>> network = read_network("scenarios/helsinki-roads.csv", 915595794, nodes=places)
    >>> round(network.baseline_srd, 3)
    6852.995
    """
    question = parse_question(options.pop("measure", None), None, options.pop("direction", None))
    options |= {"root": root, "routes": routes}
    if routes_meant(question.measure, options) is not None:
        return build_network(source, ReadOptions.of(question, options))
    # Traffic diverts. Fixed routes do as well where there is no way round, and are quicker.
    routes = "divert" if question.is_attack else "fixed"
    network = build_network(source, ReadOptions.of(question, options | {"routes": routes}))
    if network.cutoff is not None:
        return network
    is_tree = network.has_no_cycle and len(network.graph.roots) == 1
    return replace(network, routes="fixed" if is_tree else routes, has_usual_routes=True)


read_network.__doc__ = (read_network.__doc__ or "").replace("{options}", as_arguments())


@dataclass(frozen=True)
class Routes:
    tree: Tree
    unreachable: list[str]
    """The nodes to which no route leads."""

    def _repr_html_(self) -> str:
        lost = f"No route leads to {counted(len(self.unreachable), 'node')}."
        return card("", [lost] * bool(self.unreachable)) + self.tree._repr_html_()


def tree_from_network(source: object, root: object, **options: Any) -> Routes:
    """The tree of the shortest routes, by w, from `root` to every node or to `destinations`.

    Args:
        source, root, options: as for `read_network`. By default the tree's leaves are the
            destinations, and `undirected=False` leaves the directions to the file.

    Returns:
        `.tree`, whose routes are fixed, and the names of the `.unreachable` nodes.

    >>> len(tree_from_network("scenarios/helsinki-roads.csv", 1413816272).tree)
    973
    """
    options |= {"root": root, "routes": "fixed", "undirected": options.get("undirected") or None}
    network = build_network(source, ReadOptions.parse(**options), destinations="leaves")
    return Routes(Tree(network), network.unreachable)


def as_network(
    source: object, question: Question, options: Mapping[str, Any], needs_cost: bool = True
) -> Network:
    """A source, which may have been read already, as a question needs it."""
    if isinstance(source, Tree | Network):
        return for_question(source, question, options)
    return build_source(source, ReadOptions.of(question, options, needs_cost))
