"""The time that a query's searches have between them."""

from srd_batch.inputs.arguments.amounts import check_time_limit
from srd_workers.core import clock

_LEAST_SECONDS = 0.02


class SearchTime:
    def __init__(self, seconds: float, share: float = 1 / 6) -> None:
        """No search gets more than a `share` of them."""
        check_time_limit(seconds)
        self._each, self._end = seconds * share, clock.now() + seconds

    @property
    def is_spent(self) -> bool:
        return clock.now() >= self._end

    def seconds(self) -> float:
        """For the next search. A hard one must leave time for the others."""
        return max(min(self._each, (self._end - clock.now()) / 2), _LEAST_SECONDS)
