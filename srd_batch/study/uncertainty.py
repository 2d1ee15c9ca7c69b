"""The `uncertainty` section."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.study.validation import Section, Whole, as_list
from srd_batch.wording import quoted
from srd_workers.core.model.sampling import Factor, Noise

_FEWEST_FOR_DRIVERS = 8


def _share(given: Any) -> float:
    amount = parse_amount(given)
    return float(amount.exact / 100) if amount.percent else amount.value


Share = Annotated[float, BeforeValidator(_share), Field(le=1e6)]
Shares = Annotated[list[Share], BeforeValidator(as_list)]


def _shared(given: Any) -> str | dict[str, str]:
    if isinstance(given, Mapping) and [str(key).lower() for key in given] == ["by"]:
        return {"by": str(next(iter(given.values()))).strip()}
    if (word := str(given).strip().lower()) not in ("all", "network"):
        raise InputError(f"it is `all`, `network` or `{{by: LABEL}}`, not {quoted(given)}.")
    return word


class Distribution(Section):
    lognormal: Annotated[Share, Field(le=5)] | None = None
    uniform: Shares | None = None
    triangular: Shares | None = None
    shared: Annotated[str | dict[str, str], BeforeValidator(_shared)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self._stated) != 1:
            raise InputError("give one of `lognormal`, `uniform` and `triangular`.")
        forms = ((self.uniform, ["low", "high"]), (self.triangular, ["low", "mode", "high"]))
        for values, form in forms:
            if values is not None and (len(values) != len(form) or values != sorted(values)):
                raise InputError(f"give the factors as [{', '.join(form)}], in rising order.")
        return self

    @property
    def _stated(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True, exclude={"shared"})

    def factor(self) -> Factor:
        ((name, parameters),) = self._stated.items()
        shared, by = (
            ("by", self.shared["by"]) if isinstance(self.shared, dict) else (self.shared, None)
        )
        return Factor(name, tuple(as_list(parameters)), shared, by)

    @property
    def ends(self) -> tuple[float, float]:
        """The least factor and the greatest. Those of a lognormal are only said to be above 0."""
        parameters = self.uniform or self.triangular or [1.0]
        return parameters[0], parameters[-1]


class Uncertainty(Section):
    """Samples 1 to `samples` multiply each quantity that has a distribution by a factor."""

    samples: Whole = Field(le=limits.SAMPLES)
    seed: Whole = 0
    drivers: bool | None = None
    w: Distribution | None = None
    room: Distribution | None = None
    c: Distribution | None = None
    demand: Distribution | None = None
    probability: Distribution | None = None
    cutoff: Distribution | None = None
    days: Distribution | None = None
    h: Distribution | None = None
    repair: Distribution | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples and not self.noises[True].factors:
            raise InputError(
                "say what is uncertain: give `w`, `room`, `c`, `demand`, `probability`, `cutoff`, "
                "`days`, `h` or `repair` a distribution."
            )
        if self.c and not self.c.ends[0]:
            raise InputError("the factors of `c` must be above 0, as costs are.")
        for name, given in {
            "probability": self.probability,
            "cutoff": self.cutoff,
            "h": self.h,
        }.items():
            if given and not given.ends[0]:
                raise InputError(f"the factors of `{name}` must be above 0.")
        if self.demand and not self.demand.ends[1]:
            raise InputError("the factors of `demand` cannot all be 0.")
        if self.drivers and self.samples < _FEWEST_FOR_DRIVERS:
            raise InputError(
                f"`drivers` needs {_FEWEST_FOR_DRIVERS} samples at least, and some hundreds for "
                "narrow intervals."
            )
        return self

    @cached_property
    def noises(self) -> dict[bool, Noise]:
        """By whether the draws go by name."""
        return {by_name: self._noise(by_name) for by_name in (False, True)}

    def _noise(self, by_name: bool) -> Noise:
        given = self.w, self.room, self.c, self.demand, self.probability, self.cutoff
        weight, room, cost, demand, probability, cutoff = (x.factor() if x else None for x in given)
        if cutoff and not cutoff.shared:  # a network has only one
            cutoff = replace(cutoff, shared="network")
        drivers = self.samples if self.drivers else 0
        of_money = (x.factor() if x else None for x in (self.days, self.h, self.repair))
        of_links = weight, room, cost, demand
        return Noise(self.seed, *of_links, by_name, probability, cutoff, drivers, *of_money)
