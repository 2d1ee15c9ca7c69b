"""The time that a query's searches have between them."""

from srd_batch.errors import InputError
from srd_workers.core import clock

_SHARE = 1 / 6
_LEAST_SECONDS = 0.02


class Allowance:
    def __init__(self, seconds: float) -> None:
        if not seconds > 0:
            raise InputError("The time limit must be more than 0 seconds.")
        self._each, self._end = seconds * _SHARE, clock.now() + seconds

    def seconds(self) -> float:
        """For the next search. A hard one must leave time for the others."""
        return max(min(self._each, (self._end - clock.now()) / 2), _LEAST_SECONDS)
