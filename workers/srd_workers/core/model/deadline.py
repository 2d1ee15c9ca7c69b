"""The moment at which a search has to stop."""

from dataclasses import dataclass

from srd_workers.core import clock


@dataclass(frozen=True)
class Deadline:
    moment: float

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(clock.now() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(self.moment - clock.now(), 0.0)

    @property
    def has_passed(self) -> bool:
        return clock.now() >= self.moment


NEVER = Deadline(float("inf"))
