"""The one table that says which method answers what."""

from srd_workers.core.interface import Method
from srd_workers.core.sums.bottleneck import Bottleneck
from srd_workers.core.sums.hamming import Hamming
from srd_workers.core.sums.l1 import L1
from srd_workers.core.sums.linf import Linf

_METHODS: dict[str, Method] = {
    "linf": Linf(),
    "bottleneck": Bottleneck(),
    "l1": L1(),
    "hamming": Hamming(),
}


def method_for(norm: str) -> Method:
    return _METHODS[norm]
