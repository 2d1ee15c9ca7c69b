"""The one table: every measure. Each names its own methods, and protection wraps any of them."""

from srd_workers.core.measures.flow.measure import FLOW
from srd_workers.core.measures.spanning.measure import SPANNING
from srd_workers.core.measures.srd import SHORTEST, SRD
from srd_workers.core.model.case import Case
from srd_workers.core.model.funds import Funds, Protection
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.method import AGAINST_EVENTS, Method, Profile, Solver, searched
from srd_workers.core.model.norms import NORMS

MEASURES: dict[str, Measure] = {x.name: x for x in (SRD, SHORTEST, FLOW, SPANNING)}
"""The first is the default."""


def method_for(norm: str, profile: Profile, protect: Protection | None = None) -> Method:
    if norm == AGAINST_EVENTS:
        from srd_workers.core.hardening.solver import AgainstEvents

        return AgainstEvents()
    attack = searched(profile.question).method(NORMS[norm], profile)
    if not (protect or isinstance(protect, Funds)):
        return attack
    from srd_workers.core.defence.method import Paying, Protecting

    if isinstance(protect, Funds):
        return Paying(attack, NORMS[norm], protect)
    return Protecting(attack, NORMS[norm], protect)


def solver_for(
    case: Case,
    norm: str,
    max_edges: int | None,
    time_limit: float,
    protect: Protection | None = None,
) -> Solver:
    """For one N, where no other shares the preparation."""
    method = method_for(norm, Profile.of(case), protect)
    return method.solver(case, method.prepare(case, [max_edges]), max_edges, time_limit)
