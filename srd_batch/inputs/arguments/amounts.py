"""K, D, N and norms as people type them, in a study, in a flag or in Python."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from srd_batch.errors import InputError, suggestion
from srd_batch.wording import quoted
from srd_workers.axis import share_of_total
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.norms import NORMS, Norm

_NO_LIMIT = ("all", "none", "null", "unlimited", "inf", ".inf", "∞")


class Amount(NamedTuple):
    value: float
    percent: bool = False

    @property
    def exact(self) -> Fraction:
        """The decimal that was typed."""
        return Fraction(repr(self.value))

    def plain(self) -> float | int | str:
        """The form that a study file has it in."""
        value = int(self.value) if self.value.is_integer() and self.value < 1e15 else self.value
        return f"{value}%" if self.percent else value


def parse_amount(given: object, what: str = "the value") -> Amount:
    """A number that is 0 or more, or a percentage."""
    text = str(given).strip().replace("−", "-")
    digits = text.removesuffix("%").strip()
    if re.fullmatch(r"\d{1,3}([ \u00a0\u202f']\d{3})+(\.\d*)?", digits):
        digits = re.sub(r"[^\d.]", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+\.\d+", digits):  # as budgets are printed
        digits = digits.replace(",", "")
    if "," in digits or re.fullmatch(r"0\d+", digits):
        raise InputError(
            f"{what} {quoted(given)} is ambiguous. Write numbers with a decimal point and without "
            "thousands separators or leading zeros, and lists as [1, 2]."
        )
    try:
        value = float(digits)
    except ValueError:
        raise InputError(f"{what} {quoted(given)} is not a number or a percentage.") from None
    if not math.isfinite(value) or value > 1e300:
        raise InputError(f"{what} must be finite, not {quoted(given)}. For everything, use 100%.")
    if value < 0:
        raise InputError(f"{what} must be 0 or more, not {text}.")
    return Amount(value + 0.0, text.endswith("%"))


def parse_limit(given: object) -> Amount | None:
    """N: a whole number, a percentage of the edges, or None for no limit."""
    if str(given).strip().lower() in _NO_LIMIT:
        return None
    amount = parse_amount(given, "N")
    if not amount.percent and not amount.value.is_integer():
        raise InputError(f"N must be a whole number, a percentage or 'all', not {given}.")
    if amount.value > (100 if amount.percent else 2**53):
        raise InputError(f"N = {given} is too large. For no limit, use 'all'.")
    return amount


def parse_protect(given: object) -> int:
    amount = parse_amount(given, "protect")
    if amount.percent or not amount.value.is_integer() or amount.value > 2**53:
        raise InputError(f"protect is a whole number of edges or units, not {quoted(given)}.")
    return int(amount.value)


def resolve_limit(limit: Amount | None, edge_count: int) -> int | None:
    if limit is None:
        return None
    return math.ceil(limit.exact * edge_count / 100) if limit.percent else int(limit.value)


def resolve_funds(budget: Amount, full_price: float) -> Funds:
    if not budget.percent:
        return Funds(budget.value)
    return Funds(share_of_total(np.array([budget.value]), full_price)[0])


def parse_norm(given: object) -> Norm:
    word = re.sub(r"[\s_\-{}\\$]", "", str(given).lower())
    word = word.removeprefix("weighted").removesuffix("norm")
    for norm in NORMS.values():
        if word == norm.name or word in norm.spellings:
            return norm
    raise InputError(f"unknown norm {quoted(given)}. {suggestion(given, NORMS)}")


def check_time_limit(seconds: float) -> None:
    if not seconds > 0:
        raise InputError("The time limit must be more than 0 seconds.")
