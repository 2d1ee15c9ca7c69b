"""Rules that fill a missing number: sums of products and quotients of columns and numbers."""

import math
import re
from typing import NamedTuple

from srd_batch.errors import InputError
from srd_batch.wording import quoted

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?inf(inity)?|∞", re.IGNORECASE)
_OPERATOR = re.compile(r"([*×/÷+])(?![^(\[]*[)\]])")  # but not the one in "speed (km/h)"
_BEFORE_A_SIGN = re.compile(r"\s*((\d+\.?\d*|\.\d+)[eE])?")
"""After this, a + belongs to a number: +2, or 1e+3."""
_MOST_FACTORS, _LONGEST = 20, 1000


def as_number(text: str) -> float | None:
    if not _NUMBER.fullmatch(text):
        return None
    return math.inf if re.search("[iI∞]", text) else float(text)


class Factor(NamedTuple):
    sign: str
    """What stands before it: *, / or, if it starts a term, +."""
    text: str

    @property
    def number(self) -> float | None:
        """None for the name of a column."""
        return as_number(self.text)

    @property
    def is_valid(self) -> bool:
        if (number := self.number) is None:
            return bool(self.text)
        return number > 0 or (number == 0 and self.sign != "/")


class Fill(NamedTuple):
    factors: tuple[Factor, ...]

    @classmethod
    def parse(cls, rule: object) -> "Fill":
        first, *parts = _OPERATOR.split(str(rule)[:_LONGEST])
        factors = [Factor("+", first)]
        for sign, text in zip(parts[::2], parts[1::2], strict=True):
            if sign == "+" and _BEFORE_A_SIGN.fullmatch(factors[-1].text) and text[:1].isdigit():
                factors[-1] = factors[-1]._replace(text=f"{factors[-1].text}+{text}")
            else:
                factors.append(Factor({"×": "*", "÷": "/"}.get(sign, sign), text))
        factors = [factor._replace(text=factor.text.strip()) for factor in factors]
        is_short = len(factors) <= _MOST_FACTORS and len(str(rule)) <= _LONGEST
        if not (is_short and all(factor.is_valid for factor in factors)):
            raise InputError(
                f"fill: cannot read {quoted(rule)}. Give a number of 0 or more, such as 1, or "
                "multiply, divide and add columns and numbers, as in 3*w or length/speed*3.6+delay."
            )
        return cls(tuple(factors))

    def __str__(self) -> str:
        return "".join(factor.sign + factor.text for factor in self.factors)[1:]

    @property
    def columns(self) -> list[str]:
        return [factor.text for factor in self.factors if factor.number is None]

    @property
    def terms(self) -> list[list[Factor]]:
        terms: list[list[Factor]] = []
        for factor in self.factors:
            terms += [[]] if factor.sign == "+" else []
            terms[-1].append(factor)
        return terms

    def among(self, headers: list[str]) -> "Fill":
        """The rule with each header that has a sign in it, such as km/h, put together again."""
        factors = [self.factors[0]]
        for factor in self.factors[1:]:
            if (joined := factors[-1].text + factor.sign + factor.text) in headers:
                factors[-1] = factors[-1]._replace(text=joined)
            else:
                factors.append(factor)
        return Fill(tuple(factors))
