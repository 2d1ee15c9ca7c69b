"""The cost norms. To add one, write a `Norm` in a module of its own and list it here."""

from srd_workers.core.norms.bottleneck import Bottleneck
from srd_workers.core.norms.hamming import Hamming
from srd_workers.core.norms.interface import Norm, Profile
from srd_workers.core.norms.l1 import L1
from srd_workers.core.norms.linf import Linf

__all__ = ["NORMS", "Norm", "Profile"]

NORMS: dict[str, Norm] = {norm.name: norm for norm in (Linf(), Bottleneck(), L1(), Hamming())}
