"""Sums, products and quotients of numbers as they were typed: 3 × 0.1 and 0.1 + 0.2 are 0.3.

A float stands for the shortest decimal that reads back as it. That decimal is held as the float
plus a tiny correction, the arithmetic keeps some 30 digits that way, and only the result is
rounded.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from srd_workers.core.arrays import Floats

_POWERS = np.array([float(10**power) for power in range(23)])  # all that a float holds exactly
_CHUNK = 2**13  # the many temporary arrays then stay in the processor's cache


Term = Sequence[tuple[Floats, bool]]
"""Its factors, each with 1 value or one per row, and whether it divides."""


def sum_of_products(terms: Sequence[Term], size: int) -> Floats:
    result = np.empty(size)
    with np.errstate(all="ignore"):
        for start in range(0, size, _CHUNK):
            rows = slice(start, start + _CHUNK)
            (high, low, plain), *others = (_product(term, rows) for term in terms)
            for more, more_low, more_plain in others:
                high, lost = _exact_sum(high, more)
                low, plain = low + more_low + lost, plain + more_plain
            exact = high + low
            result[rows] = np.where(np.isfinite(exact), exact, plain) + 0.0
    return result


def _product(term: Term, rows: slice) -> tuple[Floats, Floats, Floats]:
    """Its value and its correction; and, for where those overflow, the plain product."""
    high, low, plain = np.ones(1), np.zeros(1), np.ones(1)
    for x, divides in term:
        x = x if len(x) == 1 else x[rows]
        high, low = (_divide if divides else _multiply)(high, low, x, _correction(x))
        plain = plain / x if divides else plain * x
    return high, low, plain


def _exact_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and what rounding lost (Knuth's method)."""
    of_b = (rounded := a + b) - a
    return rounded, (a - (rounded - of_b)) + (b - of_b)


def _multiply(high: Floats, low: Floats, x: Floats, correction: Floats) -> tuple[Floats, Floats]:
    rounded, lost = _exact_product(high, x)
    return rounded, lost + high * correction + low * x


def _divide(high: Floats, low: Floats, x: Floats, correction: Floats) -> tuple[Floats, Floats]:
    quotient = high / x
    rounded, lost = _exact_product(quotient, x)
    return quotient, (high - rounded - lost + low - quotient * correction) / x


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and what rounding lost (Dekker's method)."""
    (a1, a2), (b1, b2), rounded = _halves(a), _halves(b), a * b
    return rounded, a1 * b1 - rounded + a1 * b2 + a2 * b1 + a2 * b2


def _halves(x: Floats) -> tuple[Floats, Floats]:
    spread = x * (2**27 + 1)
    high = spread - (spread - x)
    return high, x - high


def _correction(values: Floats) -> Floats:
    """The shortest decimal that reads back as each value, less the value."""
    correction = np.zeros(len(values))
    left = np.flatnonzero(np.isfinite(values) & (values != 0))
    for digits in (15, 16, 17):
        x = values[left]
        places = (digits - 1 - np.floor(np.log10(np.abs(x)))).astype(np.int64)
        scale = _POWERS.take(places, mode="clip")
        scaled, lost = _exact_product(x, scale)
        gap = np.rint(scaled) - scaled - lost
        correction[left] = gap = (gap - np.rint(gap)) / scale
        # A value that is out of the table's range at 15 digits may not skip to 16.
        in_range = (places >= digits - 15) & (places < len(_POWERS))
        left = left[(x + gap != x) | ~in_range]
        if not len(left):
            break
    correction[left] = [float(Fraction(repr(x)) - Fraction(x)) for x in values[left].tolist()]
    return correction
