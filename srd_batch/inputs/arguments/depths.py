"""`depth`: from which depth of water a link takes which factor, or is closed."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.fills import as_number
from srd_batch.wording import quoted
from srd_workers.core.arrays import Flags, Floats


class Depths(NamedTuple):
    """By default any water closes a link."""

    least: tuple[float, ...] = (0.0,)
    """In rising order."""
    factors: tuple[float, ...] = (math.nan,)
    """NaN takes a link to its bound."""

    @classmethod
    def parse(cls, given: object) -> "Depths":
        """A lone number is the depth from which a link is closed."""
        entries = given.items() if isinstance(given, Mapping) else [(given, "closed")]
        steps = sorted((_number(depth, "a depth"), _factor(factor)) for depth, factor in entries)
        if not steps or len({depth for depth, _ in steps}) < len(steps):
            raise InputError("depth: give each depth once, as in {0.1: 1.5, 0.3: closed}.")
        if any(math.isnan(a) > math.isnan(b) for (_, a), (_, b) in pairwise(steps)):
            raise InputError("depth: deeper water cannot open a link again. Put `closed` last.")
        return cls(*zip(*steps, strict=True))

    def are_reached(self, depth: Floats) -> Flags:
        """An unknown depth is dry."""
        return (depth > 0) & (depth >= self.least[0])

    def factor_at(self, depth: Floats) -> Floats:
        """For depths that `are_reached`."""
        return np.array(self.factors)[np.searchsorted(self.least, depth, "right") - 1]


def _factor(given: object) -> float:
    is_closed = str(given).strip().lower() == "closed"
    return math.nan if is_closed else _number(given, "a factor, nor `closed`")


def _number(given: object, what: str) -> float:
    if (number := as_number(str(given).strip())) is None or not 0 <= number <= 1e75:
        raise InputError(
            f"depth: {quoted(given)} is not {what}. Write it as in --depth 0.1=1.5 --depth "
            "0.3=closed (in a study, `depth: {0.1: 1.5, 0.3: closed}`)."
        )
    return number
