"""The conditions by which `where` and `raisable` choose rows, as people type them."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.wording import quoted

COMPARISONS = {
    "above": operator.gt,
    "below": operator.lt,
    "at_least": operator.ge,
    "at_most": operator.le,
}
_TESTS = ("is", "not", *COMPARISONS)


class Condition(NamedTuple):
    column: str
    test: str
    values: tuple[str, ...] = ()
    """For `is` and `not`."""
    limit: float = math.nan
    """For a comparison."""


def parse_conditions(given: Any, key: str) -> tuple[Condition, ...]:
    """From such as `{bridge: yes, link_type: {not: 3}, depth: {above: 0.3}}`."""
    if not isinstance(given or {}, Mapping):
        raise InputError(f"{key}: give columns and their values, such as {{in_service: true}}.")
    pairs = dict(given or {}).items()
    return tuple(x for column, wanted in pairs for x in _on_column(str(column), wanted, key))


def chosen_columns(conditions: Iterable[Condition]) -> set[str]:
    """The plain names of the columns whose values the user has picked one by one."""
    return {plain(condition.column) for condition in conditions if condition.test == "is"}


def named_test(word: Any) -> str | None:
    """The test that a word stands for, in any case and spacing."""
    test = str(word).strip().lower().replace(" ", "_")
    return test if test in _TESTS else None


def _on_column(column: str, wanted: Any, key: str) -> Iterator[Condition]:
    what = f"{key}: {column}"
    if isinstance(wanted, Mapping) and not wanted:
        raise InputError(f"{what}: give a value, or a test such as {{not: 3}}.")
    for word, value in (wanted if isinstance(wanted, Mapping) else {"is": wanted}).items():
        if (test := named_test(word)) is None:
            raise InputError(f"{what}: unknown test {quoted(word)}. {suggestion(word, _TESTS)}")
        if test in COMPARISONS:
            yield Condition(column, test, limit=_limit(value, f"{what}: {test}"))
        else:
            yield Condition(column, test, parse_names(value, what) or ("",))


def _limit(given: Any, what: str) -> float:
    try:
        limit = math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError):
        limit = math.nan
    if math.isnan(limit):
        raise InputError(f"{what} takes one number, such as 0.3, not {quoted(given)}.")
    return limit


def parse_names(given: Any, what: str) -> tuple[str, ...]:
    """One name or several. `what` is for messages."""
    if given is None:
        return ()
    if isinstance(given, Mapping):
        raise InputError(f"{what}: give a value or a list, not keys and values.")
    one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    names = [given] if one else list(given)
    if not names:
        raise InputError(f"{what}: the list is empty. Name one at least.")
    return tuple(dict.fromkeys(map(_name, names)))


def _name(given: object) -> str:
    whole = isinstance(given, float | np.floating) and float(given).is_integer()
    return "" if given is None else (f"{given:.0f}" if whole else str(given)).strip()
