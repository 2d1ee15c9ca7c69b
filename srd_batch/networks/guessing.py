"""Read a source that allows several readings in the likeliest way, and keep the keys for that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.arguments.source_options import TABLE_KEYS
from srd_batch.inputs.arguments.table_options import has_own_options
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
        """With one more key. To `fill`, `columns`, `where` or a table, it adds an entry."""
        if isinstance(value, dict):
            value = _merged(self._entries(key), value)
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
        if isinstance(value, dict):
            return _shares_entry(self._entries(key), value)
        return self.keys.get(key) is not None

    def _entries(self, key: str) -> Mapping[str, Any]:
        own = self.keys.get(key) or {}
        return {"path": own} if key in TABLE_KEYS and not has_own_options(own) else own


def _merged(own: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    inner = {k: _merged(own[k], x) for k, x in more.items() if k in own and isinstance(x, dict)}
    return {**own, **more, **inner}


def _shares_entry(own: Mapping[str, Any], more: Mapping[str, Any]) -> bool:
    return any(
        _shares_entry(own[key], more[key]) if key in ("where", "fill") else True
        for key in own.keys() & more
    )


def links_alone(source: object, options: Mapping[str, Any]) -> Network:
    """To look at, and for no answer."""
    with held_notes(given=False):
        return Guessed(of_links(options)).settled(lambda keys: build_rootless(source, keys))[1]
