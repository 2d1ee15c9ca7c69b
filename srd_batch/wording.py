"""Numbers, sizes and users' names as they are shown to people."""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import ROUND_CEILING, Context, Decimal
from typing import NamedTuple, TypeVar

T = TypeVar("T")

notes = logging.getLogger("srd_batch")
"""Tells what was assumed or left out. Python prints its warnings unless told otherwise."""

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_COUNTED = ("people", "trips", "places", "residents", "households", "customers", "cars", "vehicles")
_PLURALS = (
    *("seconds", "minutes", "hours", "days", "metres", "meters", "kilometres", "miles"),
    *("euros", "dollars", "pounds"),
    *_COUNTED,
)
_SINGULAR = {word: word.removesuffix("s") for word in _PLURALS} | {"people": "person"}


class _Listener(NamedTuple):
    heard: list[logging.LogRecord]
    holds: bool


_listeners = ContextVar[tuple[_Listener, ...]]("listeners", default=())
"""Each thread has its own, so one that holds its notes back takes none of another's."""


def _passes(record: logging.LogRecord) -> bool:
    for listener in reversed(_listeners.get()):
        listener.heard.append(record)
        if listener.holds:
            return False
    return True


notes.addFilter(_passes)


@contextmanager
def heard_notes(holds: bool = False) -> Iterator[list[logging.LogRecord]]:
    """Gather this thread's notes. Unless it `holds` them, they are given as usual too."""
    listener = _Listener([], holds)
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield listener.heard
    finally:
        _listeners.reset(token)


@contextmanager
def held_notes(given: bool = True) -> Iterator[None]:
    """For an attempt that may fail. Its notes are `given` afterwards, and only if it does not."""
    with heard_notes(holds=True) as held:
        yield
    for record in held if given else ():
        notes.handle(record)


def printable(text: str) -> str:
    """`text` on one line, with the characters that a terminal would obey spelt out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def quoted(value: object) -> str:
    text = printable(str(value))
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def number(value: float | None, digits: int = 6) -> str:
    if value is None or math.isnan(value):
        return "–"
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def exactly(value: float) -> str:
    """With every digit, in a form that a flag or a study reads back. 1,234 would be ambiguous."""
    if not 1e-4 <= value < 1e15:
        return repr(float(value)).removesuffix(".0")
    return f"{value:.0f}" if value == int(value) else f"{Decimal(repr(float(value))):,f}"


def enough(budget: float, norm: str, digits: int = 6) -> float:
    """A shorter number that buys what `budget` does, and no step more."""
    from srd_workers.core.model.norms import NORMS

    if NORMS[norm].stepwise or math.isinf(budget):
        return budget
    typed = Decimal(f"{budget:.13g}").normalize()
    if digits >= 6 and len(typed.as_tuple().digits) <= 10:
        return float(typed)
    return float(Context(prec=digits, rounding=ROUND_CEILING).plus(typed))


def budget(value: float | None, norm: str, digits: int = 6) -> str:
    """A budget or a cost that can be copied."""
    return "–" if value is None or math.isnan(value) else exactly(enough(value, norm, digits))


def percentage(share: float) -> str:
    """It says 0% and 100% only where that is so."""
    if 1e-12 < share < 0.005 or 0.995 <= share < 1 - 1e-12:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:,.0%}"


def with_unit(figure: str, unit: str) -> str:
    """Such as "2 euros" and "1 euro". A unit that is no known plural, such as "ms", stays."""
    return f"{figure} {_SINGULAR.get(unit, unit) if figure == '1' else unit}".strip()


def times(demand: str, length: str) -> str:
    """The unit of demand × length. A sum over people or trips keeps that of the length."""
    is_product = demand and length and demand.lower() not in _COUNTED
    return f"{demand} × {length}" if is_product else length


def link_noun(source: str) -> str:
    """What the rows of a "network" or of a "tree" are called."""
    return "link" if source == "network" else "edge"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "SRD" and users' names as they are."""
    return text[:1].upper() + text[1:]


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeio' or noun.isupper() else 'a'} {noun}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(items: list[str], most: int = 5, total: int = 0) -> str:
    """`total` is how many there are, if `items` holds only the first of them."""
    total = total or len(items)
    more = f" and {total - most:,} more" if total > most else ""
    return ", ".join(items[:most]) + more


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most so many of `items`, evenly spaced, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


def limit_name(max_edges: int | None) -> str:
    return "all" if max_edges is None else f"{max_edges:,}"


def typed_limit(max_edges: int | None) -> str:
    return "all" if max_edges is None else str(max_edges)


def size(byte_count: float) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if byte_count >= factor:
            return f"{byte_count / factor:,.1f} {unit}"
    return f"{math.ceil(byte_count / 1e3)} kB"


def duration(seconds: float) -> str:
    for unit, factor in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * factor:
            return f"{seconds / factor:,.1f} {unit}"
    return f"{seconds:.2f} s" if 0.005 < seconds < 0.095 else f"{seconds:.1f} s"
