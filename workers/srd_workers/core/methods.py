"""The one table that says which method answers what."""

from srd_workers.core.interface import Method
from srd_workers.core.norms import NORMS
from srd_workers.core.sums.bottleneck import Bottleneck
from srd_workers.core.sums.hamming import Hamming
from srd_workers.core.sums.l1 import L1
from srd_workers.core.sums.linf import Linf

_ON_FIXED_ROUTES: dict[str, Method] = {
    "linf": Linf(NORMS["linf"]),
    "bottleneck": Bottleneck(NORMS["bottleneck"]),
    "l1": L1(NORMS["l1"]),
    "hamming": Hamming(NORMS["hamming"]),
}


def method_for(norm: str, routes: str) -> Method:
    """`routes` is that of an instance, or of its profile."""
    if routes == "fixed":
        return _ON_FIXED_ROUTES[norm]
    from srd_workers.core.detours.solver import Detours

    return Detours(NORMS[norm], _ON_FIXED_ROUTES[norm])
