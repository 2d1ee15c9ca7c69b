"""The links that the rows of events meet, before it is known which of them move."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Flags, Floats, Ints


class Hits(NamedTuple):
    """One entry per pair of a row and a link."""

    row: Ints
    link: Ints
    depth: Floats
    """NaN if the hit is no matter of depth."""
    is_by_place: Flags
    """Whether a polygon or a raster makes it. Those do not know a bridge from its river."""

    @classmethod
    def of(cls, row: Ints, link: Ints, is_by_place: bool = False) -> "Hits":
        return cls(row, link, np.full(len(row), np.nan), np.full(len(row), is_by_place))

    @classmethod
    def joined(cls, parts: Iterable["Hits"]) -> "Hits":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def only(self, chosen: Flags | Ints) -> "Hits":
        return Hits._make(values[chosen] for values in self)
