"""Apply the rules of `fill` to columns of numbers."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from srd_batch.inputs.arguments.fills import Factor, Fill
from srd_batch.inputs.cells.decimals import sum_of_products
from srd_batch.inputs.cells.numbers import Numbers
from srd_workers.core.arrays import Floats


def filled_by(rule: Fill, given: Numbers, column: Callable[[str], Numbers]) -> Numbers:
    """`given` with its blanks filled. One stays blank where a column of the rule is."""
    rows = slice(None) if given.blank.all() else np.flatnonzero(given.blank)
    values, blank = given.values.copy(), np.zeros(len(given.blank), np.bool_)
    for name in rule.columns:
        blank |= given.blank & column(name).blank

    def operand(factor: Factor) -> tuple[Floats, bool]:
        number = factor.number
        found = column(factor.text).values[rows] if number is None else np.array([number])
        return found, factor.sign == "/"

    terms = [[*map(operand, term)] for term in rule.terms]
    values[rows] = sum_of_products(terms, int(given.blank.sum()))
    return Numbers(values, blank)


def in_order(needs: Mapping[str, set[str]]) -> Iterator[str]:
    """The roles, each after those that its rule uses."""
    waiting = dict(needs)
    while waiting:
        ready = [role for role, used in waiting.items() if not (used - {role}) & waiting.keys()]
        # Rules that use each other can still fill each other's gaps.
        yield (role := (ready or list(waiting))[0])
        del waiting[role]
