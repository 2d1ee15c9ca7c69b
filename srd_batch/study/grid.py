"""A grid and its axes."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    field_validator,
    model_validator,
)

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.amounts import (
    Amount,
    parse_amount,
    parse_limit,
    parse_norm,
    parse_protect,
)
from srd_batch.study.validation import Section, Whole, as_list
from srd_workers.axis import Axis, Listed, Problem, Spaced

Number = Annotated[Amount, PlainValidator(lambda x: _amount(x)), PlainSerializer(Amount.plain)]


def _amount(given: Any) -> Amount:
    return given if isinstance(given, Amount) else parse_amount(given)


class Range(Section):
    """From one end to the other, both included. On a log scale, `step` is a factor."""

    start: Number = Field(alias="from")
    to: Number
    count: Whole | None = None
    step: Number | None = None
    scale: Annotated[Literal["linear", "log"], BeforeValidator(lambda s: str(s).lower())] = "linear"

    @model_validator(mode="after")
    def _check(self) -> Self:
        log = self.scale == "log"
        if (self.count is None) == (self.step is None):
            raise InputError("give a range either `count` or `step`.")
        if self.start.value > self.to.value:
            raise InputError("`from` is above `to`. Swap them.")
        if self.count is not None and self.count < (1 if self.start == self.to else 2):
            raise InputError("`count` must be 2 or more, since both ends are included.")
        if self.step and self.step.value <= (1 if log else 0):
            raise InputError(f"`step` must be {'a factor above 1' if log else 'above 0'}.")
        if log and self.start.value == 0:
            raise InputError("a log scale cannot start at 0. Start above it, and list 0 beside.")
        amounts = [self.start, self.to, *([self.step] if self.step and not log else [])]
        if len({amount.percent for amount in amounts if amount.value}) > 1:
            raise InputError("use % for all of `from`, `to` and `step`, or for none.")
        spaced = self.spaced()
        if spaced.end >= limits.SCENARIOS:
            raise InputError(f"more values than the limit of {limits.SCENARIOS:,} scenarios.")
        if spaced.end and spaced.step < (1e-11 if log else 1e-14 * self.to.value):
            raise InputError("the steps are too fine to tell the values apart. Use fewer.")
        return self

    @property
    def percent(self) -> bool:
        return self.to.percent

    def spaced(self) -> Spaced:
        log, span = self.scale == "log", self.to.exact - self.start.exact
        if log:
            span = Fraction(math.log10(self.to.value) - math.log10(self.start.value))
        if self.step is None:
            end = (self.count or 1) - 1 if span else 0
            step = span / (end or 1)
        else:
            step = Fraction(math.log10(self.step.value)) if log else self.step.exact
            end = math.ceil(span / step - (Fraction(1, 10**9) if log else 0))
        return Spaced(self.start.exact, step, self.to.value, end, log, range(end + 1))


_RANGE = TypeAdapter(Range)


def _point(given: Any) -> Amount | Range:
    return _RANGE.validate_python(given) if isinstance(given, Mapping | Range) else _amount(given)


def _limit(given: Any) -> Amount | Range | None:
    if isinstance(given, Mapping | Range):
        return _range_of("N", given, parse_limit, limits.EDGE_LIMITS)
    return parse_limit(given.plain() if isinstance(given, Amount) else given)


def _protection(given: Any) -> Amount | Range:
    if isinstance(given, Mapping | Range):
        return _range_of("protect", given, parse_protect, limits.PROTECTIONS)
    return Amount(float(parse_protect(given.plain() if isinstance(given, Amount) else given)))


def _range_of(axis: str, given: Any, parse: Callable[[object], object], most: int) -> Range:
    """`parse` refuses a value that the axis cannot have."""
    values = _RANGE.validate_python(given)
    for end in (values.start, values.to, values.step if values.scale == "linear" else None):
        parse(end.plain() if end else 0)
    if len(values.spaced()) > most:
        raise InputError(f"more than the limit of {most:,} values of {axis}.")
    return values


def _plain(item: Amount | Range | None) -> Any:
    if isinstance(item, BaseModel):
        return item.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return "all" if item is None else item.plain()


Point = Annotated[Amount | Range, PlainValidator(_point), PlainSerializer(_plain)]
Limit = Annotated[Amount | Range | None, PlainValidator(_limit), PlainSerializer(_plain)]
Protection = Annotated[Amount | Range, PlainValidator(_protection), PlainSerializer(_plain)]
NormName = Annotated[str, BeforeValidator(lambda given: parse_norm(given).name)]


class Grid(Section):
    """Each norm with each N and each `protect` or B, and with each budget K and each target D."""

    norm: list[NormName] = Field(default=["linf", "bottleneck"], min_length=1)
    N: list[Limit] = Field(default=[None], min_length=1)
    K: list[Point] = Field(default=[])
    D: list[Point] = Field(default=[])
    protect: list[Protection] | None = Field(default=None, min_length=1)
    B: list[Point] | None = Field(default=None, min_length=1)

    _listed = field_validator("norm", "N", "K", "D", mode="before")(as_list)

    @field_validator("protect", "B", mode="before")
    @classmethod
    def _listed_if_any(cls, given: Any) -> list[Any] | None:
        return None if given is None else as_list(given)

    @model_validator(mode="after")
    def _has_one_defence(self) -> Self:
        if self.B and self.protect:
            raise InputError("`protect` counts links, and `B` pays for them. Keep one.")
        ranges = (len(x.spaced()) for x in self.B or () if isinstance(x, Range))
        if sum(ranges) > limits.PROTECTIONS:
            raise InputError(f"more than the limit of {limits.PROTECTIONS:,} values of B.")
        return self

    @property
    def hardens(self) -> bool:
        """Whether B stands alone, and so is spent against the events."""
        return bool(self.B) and not (self.K or self.D) and self.N == [None]

    def protections(self) -> set[Amount]:
        """The values of `protect` or of B. With neither axis, nothing is protected."""
        found = set()
        for item in self.protect or self.B or [Amount(0.0)]:
            values = item.spaced().values() if isinstance(item, Range) else np.array([item.value])
            values = np.floor(values + 0.5) if self.protect else values
            found |= {Amount(value, item.percent and value > 0) for value in values.tolist()}
        return found

    def limits(self) -> set[Amount | None]:
        """The values of N. Those of a range are rounded to whole numbers."""
        found = {item for item in self.N if not isinstance(item, Range)}
        for item in self.N:
            if isinstance(item, Range):
                values = item.spaced().values()
                values = values if item.percent else np.floor(values + 0.5)
                found.update(Amount(value, item.percent) for value in values.tolist())
            if len(found) > limits.EDGE_LIMITS:
                raise InputError(f"grid.N: more than the limit of {limits.EDGE_LIMITS:,} values.")
        return found


def merge_axes(grids: Iterable[Grid]) -> tuple[Axis, ...]:
    """The budgets and targets of `grids`, each value once. A lone range is not listed out."""
    groups: dict[tuple[Problem, bool], set[Amount | Range]] = {}
    for grid in grids:
        for item in grid.K:
            groups.setdefault(("max_srd", item.percent), set()).add(item)
        for item in grid.D:
            groups.setdefault(("min_cost", item.percent), set()).add(item)
    return tuple(Axis(key[0], _merge(groups[key]), key[1]) for key in sorted(groups))


def budget_axes(grids: Iterable[Grid]) -> tuple[Axis, ...]:
    """The same for B."""
    return merge_axes(Grid.model_construct(K=grid.B or [], D=[]) for grid in grids)


def _merge(items: set[Amount | Range]) -> Listed | Spaced:
    ranges = [item.spaced() for item in items if isinstance(item, Range)]
    if len(items) == len(ranges) == 1:
        return ranges[0]
    if sum(map(len, ranges)) > limits.LISTED_VALUES:
        raise InputError(
            f"grid: an axis that is not one single range has a limit of {limits.LISTED_VALUES:,} "
            "values. Use one range."
        )
    single = [item.value for item in items if isinstance(item, Amount)]
    return Listed(np.unique(np.concatenate([single, *(r.values() for r in ranges)])).tobytes())


def defence_of(grids: Iterable[Grid]) -> str | None:
    """The axis `protect` or `B`, if any of these has one."""
    axes = {axis for grid in grids for axis in ("protect", "B") if getattr(grid, axis)}
    return max(axes, default=None)
