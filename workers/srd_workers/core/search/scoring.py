"""What every search has in common: which score counts as better, and a finished plan's numbers."""

import math

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answer
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.model.norms import Norm

_ALMOST_ONE = 0.999
"""Where scores go in steps, a better one is better by a step, less any rounding."""


def least_better(score: float, step: float, rounding: float = 0.0) -> float:
    """Every score is a multiple of `step`, unless that is 0. One may be off by `rounding`."""
    return score + max(abs(score) * PROVED_GAP / 2, _ALMOST_ONE * step, rounding, 1e-300)


def scored(
    case: Case, norm: Norm, item: Ints, new_weight: Floats, status: int, bound: float
) -> Answer:
    """The numbers come from the whole network, whatever the search made of the plan."""
    plan = item, new_weight
    return Answer(
        *plan,
        gain=case.gain(*plan),
        cost=norm.price(case.items, *plan),
        marginal=0.0 if norm.stepwise else math.nan,
        bound=bound,
        other=case.other_after(*plan),
        cut_off=case.cut_off(*plan) if case.question.counts_cut_off else math.nan,
        status=status,
    )
