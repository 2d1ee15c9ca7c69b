"""The method for each norm, where gains add up."""

from srd_workers.core.model import norms
from srd_workers.core.sums.bottleneck import Bottleneck
from srd_workers.core.sums.hamming import Hamming
from srd_workers.core.sums.l1 import L1
from srd_workers.core.sums.linf import Linf

ON_FIXED_ROUTES = {
    x.norm.name: x
    for x in (Linf(norms.LINF), Bottleneck(norms.BOTTLENECK), L1(norms.L1), Hamming(norms.HAMMING))
}
