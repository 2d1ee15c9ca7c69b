"""Read a study or schedule file (YAML, JSON or TOML) into plain values.

YAML's own guesses at types are not used: it would read `N` or `no` as false, `007` as 7 and `1e3`
as text. Scalars stay text, and the models decide what they mean.
"""

import json
import re
import tomllib
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import yaml

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.files.encoding import read_text
from srd_batch.wording import quoted

KeyPath = tuple[str, ...]


@dataclass
class Settings:
    origin: str
    values: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    """The line of each key, where the format tells. Keys are in lower case."""


def read_settings(path: str) -> Settings:
    text = (
        read_text(path)
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .replace("\xa0", " ")
        .rstrip("\x1a")
    )
    settings = Settings(path)
    try:
        if path.lower().endswith(".toml"):
            settings.values = tomllib.loads(text)
        elif path.lower().endswith(".json"):
            settings.values = json.loads(text, object_pairs_hook=_unique)
        else:
            settings.values = _YamlReader(settings).read(text)
    except InputError:
        raise
    except RecursionError:
        raise _too_deep(path) from None
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # the parser's own limit
            raise _too_deep(path) from None
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tabs = " Indent with spaces, not tabs." if re.search(r"(?m)^ *\t", text) else ""
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}.{tabs}") from None
    except (ValueError, yaml.YAMLError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    if not isinstance(settings.values, dict):
        raise InputError(f"{path}: expected keys and values, such as `networks: roads.csv`.")
    _check_depth(settings.values, 0, path)
    return settings


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise ValueError(f"the key {quoted(key)} is given twice. Keep one.")
        values[key] = value
    return values


def _too_deep(origin: str) -> InputError:
    return InputError(f"{origin}: nested deeper than the limit of {limits.SETTINGS_DEPTH} levels.")


def _check_depth(value: Any, depth: int, origin: str) -> None:
    if depth > limits.SETTINGS_DEPTH:
        raise _too_deep(origin)
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, depth + 1, origin)


class _YamlReader:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

    def read(self, text: str) -> Any:
        self._measure(text)
        documents = [self._value(node, ()) for node in yaml.compose_all(text, self._loader)]
        documents = [document for document in documents if document is not None]
        if len(documents) > 1:
            raise InputError(f"{self._settings.origin}: it holds several documents. Keep one.")
        return documents[0] if documents else None

    def _measure(self, text: str) -> None:
        """Refuse too much nesting, or too many values once aliases are expanded. Builds nothing."""
        origin, count = self._settings.origin, 0
        opened: list[tuple[str | None, int]] = []
        sizes: dict[str | None, int] = {}
        for event in yaml.parse(text, self._loader):
            if isinstance(event, yaml.CollectionStartEvent):
                opened.append((event.anchor, count))
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, before = opened.pop()
                sizes[anchor] = count - before + 1
            if isinstance(event, yaml.NodeEvent):
                count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
            if len(opened) > limits.SETTINGS_DEPTH:
                raise _too_deep(origin)
            if count > limits.SETTINGS_VALUES:
                raise InputError(
                    f"{origin}: more than the limit of {limits.SETTINGS_VALUES:,} values, aliases "
                    "included. Use ranges."
                )

    def _value(self, node: yaml.Node, path: KeyPath) -> Any:
        if len(path) > limits.SETTINGS_DEPTH:  # an alias inside its own anchor
            raise _too_deep(self._settings.origin)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node)
            return [self._value(item, (*path, str(i))) for i, item in enumerate(node.value)]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a plain word.")
            if key.value in own:
                raise self._error(key, f"the key {quoted(key.value)} is given twice. Keep one.")
            if key.value != "<<":
                here = (*path, key.value.lower())
                self._settings.lines[here] = key.start_mark.line + 1
                own[key.value] = self._value(item, here)
                continue
            for source in item.value if isinstance(item, yaml.SequenceNode) else [item]:
                if not isinstance(source, yaml.MappingNode):
                    raise self._error(key, "<< takes keys and values.")
                merged = self._value(source, (*path, "<<")) | merged
        return merged | own

    def _check_commas(self, node: Any) -> None:
        """In [0,5, 1,5] or [1,500, 2,500], the commas with no space are parts of numbers."""
        gaps = [
            (b.start_mark.index - a.end_mark.index == 1, f"{a.value},{b.value}")
            for a, b in pairwise(node.value)
            if isinstance(a, yaml.ScalarNode) and isinstance(b, yaml.ScalarNode)
        ]
        tight = [pair for close, pair in gaps if close and re.fullmatch(r"\d+,\d+ ?%?", pair)]
        if tight and not all(close for close, _ in gaps):
            raise self._error(
                node,
                f"{tight[0]} could be one number or two. Use a decimal point, no thousands "
                "separators, and a space after each comma.",
            )

    def _error(self, node: Any, message: str) -> InputError:
        return InputError(f"{self._settings.origin}, line {node.start_mark.line + 1}: {message}")
