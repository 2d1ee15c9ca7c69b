"""Exact interdiction studies on trees and networks, swept over whole grids with Ray."""

from importlib import import_module
from typing import TYPE_CHECKING

from srd_batch.errors import InputError, RunError
from srd_workers import __version__

if TYPE_CHECKING:
    from srd_batch.networks.generate import generate_tree
    from srd_batch.networks.network import Network
    from srd_batch.networks.read import read_network, read_tree, tree_from_network
    from srd_batch.networks.tree import Tree
    from srd_batch.reader import open_results
    from srd_batch.runs.runner import run
    from srd_batch.schedule.trend import trend
    from srd_batch.solving.curves import frontier
    from srd_batch.solving.evaluation import evaluate
    from srd_batch.solving.hardening import harden
    from srd_batch.solving.ranking import criticality
    from srd_batch.solving.scenario import solve
    from srd_batch.study.model import Study

__all__ = [
    "InputError",
    "Network",
    "RunError",
    "Study",
    "Tree",
    "__version__",
    "criticality",
    "evaluate",
    "frontier",
    "generate_tree",
    "harden",
    "open_results",
    "read_network",
    "read_tree",
    "run",
    "solve",
    "tree_from_network",
    "trend",
]

# Each name is imported when it is first used, so that the command line starts at once.
_HOMES = {
    "Network": "networks.network",
    "Study": "study.model",
    "Tree": "networks.tree",
    "criticality": "solving.ranking",
    "evaluate": "solving.evaluation",
    "frontier": "solving.curves",
    "generate_tree": "networks.generate",
    "harden": "solving.hardening",
    "open_results": "reader",
    "read_network": "networks.read",
    "read_tree": "networks.read",
    "run": "runs.runner",
    "solve": "solving.scenario",
    "tree_from_network": "networks.read",
    "trend": "schedule.trend",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
