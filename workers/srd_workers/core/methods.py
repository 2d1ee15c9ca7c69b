"""The one table that says which method answers what."""

from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Method, Profile, Solver
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.question import Measure
from srd_workers.core.sums.bottleneck import Bottleneck
from srd_workers.core.sums.hamming import Hamming
from srd_workers.core.sums.l1 import L1
from srd_workers.core.sums.linf import Linf
from srd_workers.core.sums.ranked import RankedMethod

_SUMS: dict[str, RankedMethod] = {
    "linf": Linf(NORMS["linf"]),
    "bottleneck": Bottleneck(NORMS["bottleneck"]),
    "l1": L1(NORMS["l1"]),
    "hamming": Hamming(NORMS["hamming"]),
}


def method_for(norm: str, profile: Profile, protect: int | None = None) -> Method:
    if not protect:
        return _attack(norm, profile)
    from srd_workers.core.defence.method import Protecting

    return Protecting(_attack(norm, profile), NORMS[norm], protect)


def _attack(norm: str, profile: Profile) -> Method:
    """Sums for the SRD on fixed routes, recurrences for a tree's shortest distance, or a search."""
    question = profile.question
    if profile.routes == "fixed" and not question.has_both_measures:
        return _SUMS[norm]
    from srd_workers.core.measures.shortest.solver import Recurrences
    from srd_workers.core.search.method import Detours

    general = Detours(NORMS[norm], _SUMS[norm])
    if profile.routes == "fixed" and question.measure is Measure.SHORTEST:
        return Recurrences(NORMS[norm], _SUMS[norm], general)
    return general


def solver_for(
    case: Case, norm: str, max_edges: int | None, time_limit: float, protect: int | None = None
) -> Solver:
    """For one N, where no other shares the preparation."""
    method = method_for(norm, Profile.of(case), protect)
    return method.solver(case, method.prepare(case, [max_edges]), max_edges, time_limit)
