"""The `money` section."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.networks.assets import Pricing
from srd_batch.study.validation import Section, Whole
from srd_batch.wording import quoted
from srd_workers.core.model.money import Money


def _number(given: Any) -> float:
    if (amount := parse_amount(given)).percent:
        raise InputError(f"it is a number, and no percentage such as {quoted(given)}.")
    return amount.value


def _rate(given: Any) -> float:
    text = str(given).strip().replace("−", "-")
    amount = parse_amount(text.removeprefix("-"))
    rate = float(amount.exact / 100) if amount.percent else amount.value
    if rate >= 1:
        raise InputError(f"{quoted(given)} is 100% a year or more. Write 3% as 3%, or as 0.03.")
    return -rate if text.startswith("-") else rate


_Number = Annotated[float, BeforeValidator(_number), Field(le=1e75)]
_Rate = Annotated[float, BeforeValidator(_rate)]


class MoneyKeys(Section):
    per_w: _Number | None = None
    per_day: _Number | None = None
    unit: str | None = Field(default=None, max_length=40)
    years: Whole | None = Field(default=None, ge=1, le=500)
    discount: _Rate | None = None
    growth: _Rate | None = None
    upkeep: _Rate | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _has_years(self) -> Self:
        stated = self.model_dump(exclude_none=True)
        for key in (x for x in ("discount", "growth", "upkeep") if x in stated and not self.years):
            raise InputError(f"`{key}` counts over the years. Give `years` too, such as 30.")
        return self

    @property
    def terms(self) -> Money:
        return Money(**self.model_dump(exclude_none=True, exclude={"unit"}))


def pricing_for(money: MoneyKeys | None, **asked: bool) -> Pricing:
    terms, currency = (money.terms, money.unit or "") if money else (None, "")
    return Pricing(terms, currency=currency, **asked)


def parse_money(given: object) -> MoneyKeys | None:
    """From an argument or a flag, or at one point of `vary`."""
    if given is None or isinstance(given, MoneyKeys):
        return given
    if not isinstance(given, Mapping):
        raise InputError('money: give keys and their values, as in {"per_w": 0.3, "years": 30}.')
    try:
        return MoneyKeys.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        why = fault.get("ctx", {}).get("error") or f"{fault['msg']}."
        raise InputError(f"{'.'.join(map(str, ('money', *fault['loc'])))}: {why}") from None


def number_for(key: str, given: object) -> float:
    """The value of one key, whatever the others are."""
    money = parse_money({"years": 1, key: given})
    return float(getattr(money, key))
