"""How `rank` and `evaluate` read a source of which the user has not said what it is."""

from collections.abc import Mapping
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.headers import DIRECTION_ROLES
from srd_batch.inputs.question import parse_measure
from srd_batch.networks.guessing import links_alone
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable, as_solvable
from srd_batch.wording import held_notes, notes


def refuse_events(options: Mapping[str, Any], subject: str) -> None:
    if options.get("events") is not None:
        raise InputError(
            f"{subject} uses no events: any link may fail in it. To say what the events cost, use "
            "`evaluate`. To let only some links fail, give --raisable COLUMN=VALUE."
        )


def read_as_meant(network: object, options: dict[str, Any]) -> Solvable | None:
    """As a tree if it is one, and the options do not say that it is a network.

    None for a network that has neither a root nor trips.
    """
    has_root = options.get("root") is not None
    has_routes = options.get("routes") or options.get("closures")
    has_trips = options.get("trips") is not None
    is_network = has_trips or not parse_measure(options.get("measure")).has_routes
    if isinstance(network, Solvable) or is_network or (has_root and has_routes):
        return as_solvable(network, **options)
    if not has_routes and options.get("undirected") is None:
        try:
            return _as_tree(network, options)
        except InputError:
            if _is_meant_as_tree(network, options):
                raise
    if has_root:
        notes.warning(
            "It is read as a network on which traffic diverts, and where by default every node is "
            "a destination. See --routes and --destinations."
        )
        return as_solvable(network, **options | {"routes": "divert"})
    return None


def _as_tree(network: object, options: dict[str, Any]) -> Solvable:
    with held_notes():
        tree = as_solvable(network, **options)
        if _states_directions(tree):
            raise InputError("A tree cannot follow one-way links. Give --routes divert.")
    notes.warning(
        "It is read as a tree: every edge runs away from the root, and by default the leaves and "
        "the nodes with a demand are the destinations. See --routes and --destinations."
    )
    return tree


def _states_directions(source: Solvable) -> bool:
    """Whether a column such as `oneway` says which way the links run, and is not ignored."""
    return bool(source.roles.keys() & DIRECTION_ROLES)


def _is_meant_as_tree(network: object, options: dict[str, Any]) -> bool:
    return forms_tree(links_alone(network, options))


def forms_tree(links: Network) -> bool:
    """Whether they state no directions and form no cycle."""
    return not _states_directions(links) and links.has_no_cycle
