"""An event that hits few assets, as a list of the subsets that may be worth hardening."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.hardening.exposure import Exposure
from srd_workers.core.hardening.losses import EventLoss


class Subsets(NamedTuple):
    assets: Ints
    has: Flags
    """Subsets by assets."""
    loss: Floats


def worthwhile_subsets(event: EventLoss, exposure: Exposure) -> Subsets:
    """A plan's loss is that of the best of these that it holds. For some best plan that is exact.

    A subset is left out if it can do without one of its assets. So it is if another one is better,
    and differs from it only in assets that are cheaper, and that matter to nothing else.
    """
    assets, bit = event.assets, 1 << np.arange(len(event.assets))
    code, price = np.arange(1 << len(assets)), exposure.price[assets]
    has = code[:, None] & bit > 0
    loss = event.of_each(has)
    code = code[~(has & (loss[code[:, None] ^ bit] <= loss[:, None])).any(axis=1)]

    is_own = np.array([len(exposure.events_of[x]) == 1 for x in assets.tolist()])
    is_own &= exposure.own_loss[assets] == 0
    common, cost = code & bit[~is_own].sum(), has[code] @ (price * is_own)
    order = np.lexsort((loss[code], cost))
    code, common = code[order], common[order]
    beats = (common[:, None] & ~common == 0) & (loss[code][:, None] <= loss[code])
    code = code[~np.triu(beats, 1).any(axis=0)]
    return Subsets(assets, has[code], loss[code])
