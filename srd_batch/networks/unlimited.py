"""Links with no limit to their capacity. The solvers get one that no flow can use up."""

from dataclasses import replace

import numpy as np

from srd_batch.errors import InputError
from srd_batch.networks.network import Network
from srd_batch.networks.places.placing import Placed

_MARGIN = 10
"""Times all that can flow, so that noise on the capacities leaves such a link without a limit."""


def made_finite(placed: Placed) -> Placed:
    numbers = placed.links.numbers
    if placed.options.has_lengths or np.isfinite(numbers["w"]).all():
        return placed
    amounts = (numbers["w"], numbers.get("demand"), placed.values.demand)
    most = sum(float(x[np.isfinite(x)].sum()) for x in amounts if x is not None)
    most += np.nan_to_num(placed.options.unstated_demand, posinf=0) * len(placed.through)
    unlimited = _MARGIN * float(most) or 1.0
    finite = {role: np.where(np.isinf(numbers[role]), unlimited, numbers[role]) for role in "wl"}
    return replace(
        placed, links=replace(placed.links, numbers=numbers | finite), unlimited=unlimited
    )


def check_flow(network: Network, placed: Placed) -> None:
    if np.isfinite(placed.unlimited) and network.case.baseline >= placed.unlimited:
        raise InputError(
            f"{placed.origin}: links with no limit lead from a root to a destination that takes "
            "any amount, so the flow has no limit either. Give --nodes a `supply` or a `demand`."
        )
