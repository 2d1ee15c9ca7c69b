"""The time that a query's searches have between them."""

import time

from srd_batch.errors import InputError

_SHARE = 1 / 6
_LEAST_SECONDS = 0.02


class Allowance:
    def __init__(self, seconds: float) -> None:
        if not seconds > 0:
            raise InputError("The time limit must be more than 0 seconds.")
        self._each, self._end = seconds * _SHARE, time.monotonic() + seconds

    def seconds(self) -> float:
        """For the next search. A hard one must leave time for the others."""
        return max(min(self._each, (self._end - time.monotonic()) / 2), _LEAST_SECONDS)
