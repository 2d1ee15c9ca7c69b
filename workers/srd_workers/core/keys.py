"""Keys: the texts by which stored parts, hashes and samples are known.

A key must never change, or every folder would disown what it holds. So none comes from a class's
`repr`, which a new field would alter. A class that is part of a key spells its own `key` out, and
leaves a later field out of it while that has its default.
"""

from fractions import Fraction
from numbers import Integral
from typing import Protocol, runtime_checkable


@runtime_checkable
class Keyed(Protocol):
    @property
    def key(self) -> str: ...


def key_of(value: object) -> str:
    """Plain values are written as Python's literals. Any other value must be `Keyed`."""
    if value is None or isinstance(value, bool | bytes):
        return f"{value!r}"
    if isinstance(value, str):
        return str.__repr__(value)
    if isinstance(value, float):
        return float.__repr__(value)
    if isinstance(value, Integral):
        return f"{int(value):d}"
    if isinstance(value, list):
        return f"[{', '.join(map(key_of, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(key_of, value))}{',' * (len(value) == 1)})"
    if isinstance(value, range) and value.step == 1:
        return f"range({value.start:d}, {value.stop:d})"
    if isinstance(value, Fraction):
        return f"Fraction({value.numerator:d}, {value.denominator:d})"
    if isinstance(value, Keyed):
        return value.key
    raise TypeError(f"a {type(value).__name__} has no key")


def record_key(kind: str, **fields: object) -> str:
    return f"{kind}({', '.join(f'{name}={key_of(x)}' for name, x in fields.items())})"
