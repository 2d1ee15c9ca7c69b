"""The places or trips that do not count in any answer, and their share of the demand."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from srd_batch.wording import counted, number, percentage, quoted, some_of, with_unit
from srd_workers.core.arrays import Floats

EXAMPLES = 5
_LONG_NAME = 40
"""Of such names, as of a pair of coordinates, a sentence gives only one example."""


class Reason(StrEnum):
    """The values are stored in manifests."""

    UNREACHED = "unreached"
    FAR = "far"
    UNKNOWN = "unknown"
    INNER = "inner"
    """Only in the folders of earlier releases."""
    UNKNOWN_ZONE = "unknown zone"
    FAR_ZONE = "far zone"
    WITHIN = "within"
    NO_ROUTE = "no route"

    @property
    def words(self) -> str:
        return " ".join(_WORDS[self]).capitalize()


_WORDS = {
    Reason.UNREACHED: ("node", "that no route reaches"),
    Reason.FAR: ("place", "too far from the network"),
    Reason.UNKNOWN: ("node", "that no link names"),
    Reason.INNER: ("inner node", "of a tree whose leaves are the destinations"),
}
_OF_TRIPS = {
    Reason.UNKNOWN_ZONE: ("zone", "that the network lacks"),
    Reason.FAR_ZONE: ("zone", "too far from the network"),
    Reason.WITHIN: ("pair", "whose trips end where they start"),
    Reason.NO_ROUTE: ("pair", "that no route serves"),
}
_WORDS |= _OF_TRIPS


class Lost(NamedTuple):
    """Places that are left out for one reason."""

    reason: Reason
    names: list[str]
    demand: Floats
    at: np.ndarray
    """As x + iy, or NaN."""
    are_named: bool = False
    """Whether the user has named each of them, so that none may go missing unasked."""


@dataclass(frozen=True)
class Omission:
    reason: Reason
    count: int
    demand: float
    examples: tuple[str, ...]
    """Those with the most demand."""


@dataclass(frozen=True)
class LeftOut:
    """What a run stores of it. It is false if nothing was left out."""

    omissions: tuple[Omission, ...] = ()
    served: float = 0.0
    """The rest of the demand."""

    @classmethod
    def of(cls, lost: Sequence[Lost], served: float) -> "LeftOut":
        omissions = []
        for reason in Reason:
            if names := [name for x in lost if x.reason is reason for name in x.names]:
                demand = np.concatenate([x.demand for x in lost if x.reason is reason])
                chief = np.argsort(-demand, kind="stable")[:EXAMPLES]
                examples = tuple(names[i][:100] for i in chief)
                omissions.append(Omission(reason, len(names), float(demand.sum()), examples))
        return cls(tuple(omissions), served) if omissions else cls()

    def __bool__(self) -> bool:
        return bool(self.omissions)

    @property
    def demand(self) -> float:
        return sum(omission.demand for omission in self.omissions)

    @property
    def share(self) -> float:
        """Of all the demand."""
        return self.demand and self.demand / (self.demand + self.served)

    def has(self, reason: Reason) -> bool:
        return any(omission.reason is reason for omission in self.omissions)

    def to_dict(self) -> dict[str, Any]:
        omissions = [asdict(omission) for omission in self.omissions]
        return {"demand": self.demand, "share": self.share, "omissions": omissions}

    def headline(self, verb: str = "") -> str:
        if not self.demand:
            return "Some nodes are left out"
        total = number(self.demand + self.served, 10)
        noun, usual = ("trips", "are") if self._is_of_trips else ("demand", "is")
        share = percentage(self.share)
        return f"{number(self.demand, 10)} of {total} {noun} ({share}) {verb or usual} left out"

    @property
    def _is_of_trips(self) -> bool:
        return self.omissions[0].reason in _OF_TRIPS

    def _amount(self, figure: str) -> str:
        return with_unit(figure, "trips") if self._is_of_trips else f"a demand of {figure}"

    def sentence(self, with_examples: bool = True, verb: str = "") -> str:
        """Empty if nothing was left out."""
        parts = []
        for omission in self.omissions:
            noun, why = _WORDS[omission.reason]
            are_long = max(map(len, omission.examples), default=0) > _LONG_NAME
            listed = some_of(
                [*map(quoted, omission.examples)], 1 if are_long else EXAMPLES, omission.count
            )
            has_own = len(self.omissions) > 1 and omission.demand
            demand = f", with {self._amount(number(omission.demand, 10))}" if has_own else ""
            parts.append(
                f"{counted(omission.count, noun)} {why}{demand}" + f" ({listed})" * with_examples
            )
        return f"{self.headline(verb)} of every answer: {'; '.join(parts)}." if parts else ""
