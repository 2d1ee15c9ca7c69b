"""The `uncertainty` section."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.study.validation import Section, Whole, as_list
from srd_workers.core.model.sampling import Factor, Noise


def _share(given: Any) -> float:
    amount = parse_amount(given)
    return float(amount.exact / 100) if amount.percent else amount.value


Share = Annotated[float, BeforeValidator(_share), Field(le=1e6)]
Shares = Annotated[list[Share], BeforeValidator(as_list)]


class Distribution(Section):
    lognormal: Annotated[Share, Field(le=5)] | None = None
    uniform: Shares | None = None
    triangular: Shares | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.model_dump(exclude_none=True)) != 1:
            raise InputError("give one of `lognormal`, `uniform` and `triangular`.")
        forms = ((self.uniform, ["low", "high"]), (self.triangular, ["low", "mode", "high"]))
        for values, form in forms:
            if values is not None and (len(values) != len(form) or values != sorted(values)):
                raise InputError(f"give the factors as [{', '.join(form)}], in rising order.")
        return self

    def factor(self) -> Factor:
        ((name, parameters),) = self.model_dump(exclude_none=True).items()
        return Factor(name, tuple(as_list(parameters)))


class Uncertainty(Section):
    """Samples 1 to `samples` multiply each w, room, c and demand by a factor of its own."""

    samples: Whole = Field(le=limits.SAMPLES)
    seed: Whole = 0
    w: Distribution | None = None
    room: Distribution | None = None
    c: Distribution | None = None
    demand: Distribution | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.samples and not (self.w or self.room or self.c or self.demand):
            raise InputError(
                "say what is uncertain: give `w`, `room`, `c` or `demand` a distribution."
            )
        if self.c and self.c.lognormal is None and self.c.factor().parameters[0] == 0:
            raise InputError("the factors of `c` must be above 0, as costs are.")
        if (
            self.demand
            and self.demand.lognormal is None
            and not self.demand.factor().parameters[-1]
        ):
            raise InputError("the factors of `demand` cannot all be 0.")
        return self

    def noise(self, by_name: bool) -> Noise:
        given = self.w, self.room, self.c, self.demand
        weight, room, cost, demand = (x.factor() if x else None for x in given)
        return Noise(self.seed, weight, room, cost, demand, by_name)
