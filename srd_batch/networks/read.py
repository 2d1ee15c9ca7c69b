"""Read a tree or a network from a file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.question import parse_measure, parse_question
from srd_batch.networks.build import build_network
from srd_batch.networks.build_tree import fixed_routes
from srd_batch.networks.measured import for_measure
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree
from srd_batch.notebook import card
from srd_batch.wording import counted, quoted
from srd_workers.core.model.question import Question


def read_tree(source: object, **options: Any) -> Tree:
    """Read and check a tree. Raises `InputError` with all its faults.

    Args:
        source: a path or `s3://` address, in any format of the manual; an Arrow, pandas or Polars
            table; a dictionary of columns; a NetworkX graph; or a `Network`.
        columns: the source's name for a role, such as `{"w": "minutes"}`, or None for no column.
        root: a node, coordinates or a layer of points; or a list of them. Turns every edge away
            from its root.
        fill: a rule for a missing `w`, `u` or `c`, such as `{"u": "3*w", "c": 1}`; or a value for
            the empty cells of any other column, such as `{"maxspeed": 50}`.
        where: keeps the rows with these values, such as `{"in_service": True}`. A value may be a
            test: `{"not": 3}`, or `above`, `below`, `at_least` or `at_most` with a number.
        raisable: chooses, in the same way, the only edges that a plan may move.
        nodes: a table of nodes with their demand and coordinates, as a path or in memory.
        destinations: `"leaves"`, `"all"`, `"zones"`, or anything that `root` may be.
        routes: `"fixed"` makes the tree of a network's shortest routes. See `read_network`.
        events: for `evaluate` or a `Study`: a table of events, or names for choices of links.
        sheet: the worksheet or layer, if more than one could be meant.
        encoding: the code page, if the text is not Unicode.
        decimal: `"point"` or `"comma"`, if the numbers leave that open.
        crs: the coordinate system, if the file names none.
        junctions: where lines with no node columns meet: at shared `"ends"`, at shared
            `"vertices"` and where one ends on another (the default), or at all `"crossings"`.
        snap: points of such lines count as one if they are this near, in metres.
        attach: a point goes to the nearest of the `"nodes"`, or of the `"links"`, which is cut.
        attach_within: in metres. A root that is farther is refused, and a place is left out.
        names: `"exact"` or `"any-case"`, if two nodes differ only in case or spacing.
        leave_out: the most of the demand that may count in no answer, such as `"10%"`.
        direction: `"lower"` reads a lower bound `l` in place of `u`.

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
        root: as for `read_tree`. Each destination is served by the nearest.
        trips: in place of a root: a table `origin, destination, trips` or a square one, as a path
            or in memory; or `"all"`, for demand × demand trips between the destinations.
        routes: `"fixed"` keeps today's shortest routes whatever is raised. `"divert"` takes the
            shortest routes after the plan. It is the default, unless weights are lowered.
        closures: raising a link closes it, and traffic diverts. No `u` or `c` is needed.
        measure: `"flow"` reads capacities, and `"spanning"` needs no root. Neither has routes.
        cutoff: with `"divert"`, no destination counts as farther than this. With
            `closures`, it is by default above every way that one closure leaves.
        undirected: whether every link runs both ways. By default, what the file says, or else no.
        twins: `"same"` or `"parallel"`: whether a two-way row and its reverse are one link.
        destinations: by default the nodes with demand in `nodes`, or else all of them.
        options: the other arguments of `read_tree`.

    Returns:
        The `Network`, for `solve` or a `Study` and, on fixed routes, for `frontier`.

    >>> places = "scenarios/helsinki-places.csv"
    >>> network = read_network("scenarios/helsinki-roads.csv", 915595794, nodes=places)
    >>> round(network.baseline_srd, 3)
    6852.995
    """
    if routes is None and not _diverts_by_default(options):
        return _with_usual_routes(source, {"root": root, **options})
    return build_network(source, ReadOptions.parse(root=root, routes=routes, **options))


def _with_usual_routes(source: object, options: dict[str, Any]) -> Network:
    """Traffic diverts. Fixed routes do as well where there is no way round, and are quicker."""
    attacks = parse_question(options.get("measure"), direction=options.get("direction")).is_attack
    routes = "divert" if attacks else "fixed"
    network = build_network(source, ReadOptions.parse(routes=routes, **options))
    if network.cutoff is not None:
        return network
    is_tree = network.has_no_cycle and len(network.graph.roots) == 1
    return replace(network, routes="fixed" if is_tree else routes, has_usual_routes=True)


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
    return Routes(fixed_routes(network), network.unreachable)


Solvable = Tree | Network
"""A tree, or a network that has trips or on which traffic diverts."""


def _diverts_by_default(options: Mapping[str, Any]) -> bool:
    has_routes = parse_measure(options.get("measure")).has_routes
    return bool(options.get("closures")) or options.get("trips") is not None or not has_routes


def options_for(question: Question, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a source, with what a question changes about reading it."""
    options = {**options, "measure": question.measure}
    is_network = bool(options.get("routes")) or _diverts_by_default(options)
    needs_cost = not (question.upgrade == "roads" and is_network)  # such a road then costs 1
    return {"needs_cost": needs_cost, **options, "direction": question.direction}


def as_solvable(source: object, **options: Any) -> Solvable:
    if not isinstance(source, Solvable):
        diverts = str(options.get("routes")).strip().lower() == "divert"
        is_network = diverts or _diverts_by_default(options)
        return (read_network if is_network else read_tree)(source, **options)
    options.pop("direction", None)  # it has its bounds, and `pose` checks which they are
    options.pop("needs_cost", None)
    measure = parse_measure(options.pop("measure", source.measure))
    if options.keys() & {"closures", "raisable", "trips"}:
        raise InputError(
            f"{quoted(source.name)} has been read already. Give `closures`, `raisable` and `trips` "
            "to `read_network` or `read_tree`, along with its file."
        )
    if not (measure.has_routes and source.measure.has_routes):
        return for_measure(source, measure, options)
    return source if source.solved is source.graph and not options else read_tree(source, **options)
