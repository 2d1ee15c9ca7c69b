"""How `rank` and `evaluate` read a source of which the user has not said what it is."""

from collections.abc import Mapping
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.column_names import DIRECTION_ROLES
from srd_batch.inputs.arguments.combinations import NoStartError
from srd_batch.inputs.arguments.options import routes_meant
from srd_batch.networks.guessing import links_alone
from srd_batch.networks.network import Network
from srd_batch.networks.read import as_network
from srd_batch.networks.tree import Tree
from srd_batch.wording import held_notes, notes
from srd_workers.core.model.question import Question


def refuse_events(options: Mapping[str, Any], subject: str) -> None:
    if options.get("events") is not None:
        raise InputError(
            f"{subject} uses no events: any link may fail in it. To say what the events cost, use "
            "`evaluate`. To let only some links fail, give --raisable COLUMN=VALUE."
        )


def read_as_meant(source: object, question: Question, options: Mapping[str, Any]) -> Network:
    """As a tree if it is one, and the options do not say that it is a network. No c is needed.

    Raises `NoStartError` for a network that has neither a root nor trips.
    """
    if isinstance(source, Tree | Network) or routes_meant(question.measure, options):
        return as_network(source, question, options, needs_cost=False)
    if options.get("undirected") is None:
        try:
            return _as_tree(source, question, options)
        except InputError:
            if forms_tree(links_alone(source, options)):
                raise
    if options.get("root") is None:
        raise NoStartError
    notes.warning(
        "It is read as a network on which traffic diverts, and where by default every node is a "
        "destination. See --routes and --destinations."
    )
    return as_network(source, question, {**options, "routes": "divert"}, needs_cost=False)


def _as_tree(source: object, question: Question, options: Mapping[str, Any]) -> Network:
    with held_notes():
        tree = as_network(source, question, options, needs_cost=False)
        if _states_directions(tree):
            raise InputError("A tree cannot follow one-way links. Give --routes divert.")
    notes.warning(
        "It is read as a tree: every edge runs away from the root, and by default the leaves and "
        "the nodes with a demand are the destinations. See --routes and --destinations."
    )
    return tree


def _states_directions(source: Network) -> bool:
    """Whether a column such as `oneway` says which way the links run, and is not ignored."""
    return bool(source.roles.keys() & DIRECTION_ROLES)


def forms_tree(links: Network) -> bool:
    """Whether they state no directions and form no cycle."""
    return not _states_directions(links) and links.has_no_cycle
