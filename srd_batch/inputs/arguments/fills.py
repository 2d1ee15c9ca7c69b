"""Rules that fill a missing w, u or c: products and quotients of columns and numbers."""

import math
import re
from typing import NamedTuple

from srd_batch.errors import InputError
from srd_batch.wording import quoted

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?inf(inity)?|∞", re.IGNORECASE)
_OPERATOR = re.compile(r"([*×/÷])(?![^(\[]*[)\]])")  # but not the one in "speed (km/h)"
_MOST_FACTORS = 20


class Factor(NamedTuple):
    text: str
    divides: bool

    @property
    def number(self) -> float | None:
        """None for the name of a column."""
        if not _NUMBER.fullmatch(self.text):
            return None
        return math.inf if re.search("[iI∞]", self.text) else float(self.text)


class Fill(NamedTuple):
    factors: tuple[Factor, ...]

    @classmethod
    def parse(cls, rule: object) -> "Fill":
        parts = ["*", *_OPERATOR.split(str(rule)[:1000])]
        pairs = zip(parts[::2], parts[1::2], strict=True)
        factors = tuple(Factor(text.strip(), sign in "/÷") for sign, text in pairs)
        for factor in factors:
            number = factor.number
            if (
                not factor.text
                or len(factors) > _MOST_FACTORS
                or (number is not None and (number < 0 or (factor.divides and not number)))
            ):
                raise InputError(
                    f"fill: cannot read {quoted(rule)}. Give a number of 0 or more, such as 1, or "
                    "multiply and divide columns and numbers, as in 3*w or length/speed*3.6."
                )
        return cls(factors)

    def __str__(self) -> str:
        return "".join("*/"[factor.divides] + factor.text for factor in self.factors)[1:]

    @property
    def columns(self) -> list[str]:
        return [factor.text for factor in self.factors if factor.number is None]

    def among(self, headers: list[str]) -> "Fill":
        """The rule with each header that has a slash in it, such as km/h, put together again."""
        factors: list[Factor] = []
        for factor in self.factors:
            joined = f"{factors[-1].text}/{factor.text}" if factors and factor.divides else None
            if joined is not None and joined in headers:
                factors[-1] = factors[-1]._replace(text=joined)
            else:
                factors.append(factor)
        return Fill(tuple(factors))
