"""Read a source that allows several readings in the likeliest way, and keep the keys for that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from srd_batch.errors import AmbiguityError
from srd_batch.networks.build import build_rootless, of_links
from srd_batch.networks.network import Network
from srd_batch.wording import held_notes

T = TypeVar("T")


@dataclass(frozen=True)
class Guessed:
    keys: dict[str, Any]
    """Of a source."""
    why: Mapping[str, str] = field(default_factory=dict)
    """For each key that the user did not give: what it assumes, and what else it may be."""

    def guessing(self, key: str, value: Any, why: str) -> Self:
        """With one more key. To `fill`, `columns` or `where`, it adds an entry."""
        if isinstance(value, dict):
            value = {**(self.keys.get(key) or {}), **value}
        why = f"{self.why.get(key, '')} {why}".strip()
        return replace(self, keys={**self.keys, key: value}, why={**self.why, key: why})

    def settled(self, read: Callable[[Mapping[str, Any]], T]) -> tuple[Self, T]:
        """With the guesses that it takes for `read` to succeed. None overrules a key."""
        guessed = self
        while True:
            try:
                with held_notes():
                    return guessed, read(guessed.keys)
            except AmbiguityError as error:
                if not error.guess or any(guessed._has(*pair) for pair in error.guess.items()):
                    raise
                for key, value in error.guess.items():
                    guessed = guessed.guessing(key, value, error.why)

    def _has(self, key: str, value: Any) -> bool:
        own = self.keys.get(key)
        return bool(value.keys() & (own or {})) if isinstance(value, dict) else own is not None


def links_alone(source: object, options: Mapping[str, Any]) -> Network:
    """To look at, and for no answer."""
    with held_notes(given=False):
        return Guessed(of_links(options)).settled(lambda keys: build_rootless(source, keys))[1]
