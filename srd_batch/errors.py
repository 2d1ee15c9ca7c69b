"""The two ways in which a command fails."""

from collections.abc import Iterable, Mapping
from typing import Any

RESUME = "What is finished is kept; the same command resumes."
TOKEN_REMEDY = (
    "Put the cluster's token in RAY_AUTH_TOKEN or ~/.ray/auth_token or, if the cluster has no "
    "authentication, set RAY_AUTH_MODE=disabled."
)


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy. Exit status 2."""


class AmbiguityError(InputError):
    """The input allows two readings with different answers. The message names the key for each.

    `guess` has the keys of a source for the likelier one, and `why` says what they assume.
    """

    def __init__(self, message: str, guess: Mapping[str, Any] | None = None, why: str = "") -> None:
        super().__init__(message)
        self.guess, self.why = guess or {}, why


class BusyError(InputError):
    """Another live process is writing to the same place."""


class RunError(RuntimeError):
    """A run failed or is incomplete. What it finished is kept. Exit status 1."""


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that names the nearest of `choices`, or else lists them."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(str(word).lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[close[0]]}'?"
    listed = list(by_lower.values())
    return f"Choose from: {', '.join(listed[:12])}{', …' if len(listed) > 12 else '.'}"
