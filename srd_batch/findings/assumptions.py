"""How far each assumption moves one network's headline, on one scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from srd_batch.errors import InputError
from srd_batch.results import sensitivity
from srd_batch.results.headline import KEYS, Headline, headline_of
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.outcomes import SCENARIO, kinds_of, outcomes


class Swing(NamedTuple):
    """That of a key of `vary`, of a quantity of `uncertainty`, or of all noise together."""

    input: str | None
    low: float | None
    high: float | None
    """None where there is no plan."""
    between: tuple[str, str] | None = None
    """For a key: its values at the two ends."""
    total: tuple[float, float, float] | None = None
    """For a quantity: its total Sobol index, and the interval of that."""

    @property
    def width(self) -> float:
        if self.low is None or self.high is None:
            return 0.0 if self.low == self.high else math.inf
        return self.high - self.low


@dataclass(frozen=True)
class Assumptions:
    kind: str
    headline: Headline | None
    nominal: float | None
    swings: list[Swing]
    """The widest first."""


def assumptions(inputs: StoredInputs, tree: str, filters: Mapping[str, Any]) -> Assumptions | None:
    """None unless the study has `vary` or `drivers`."""
    database, noise = inputs.database, inputs.database.study.noise
    if not (database.study.vary or (noise and noise.drivers)) or not (kinds := kinds_of(database)):
        return None
    headline, own = None, database.variants.cells(tree)
    if kinds[0] == SCENARIO:
        try:
            headline = headline_of(
                database.study.scenario_grids, {k: filters[k] for k in KEYS if k in filters}
            )
        except InputError:  # the filters ask for a scenario that is only looked up
            headline = headline_of(database.study.scenario_grids, {})
        own |= headline.filters | headline.of_defence
    found = outcomes(inputs, kinds[0], own)
    is_asked = f"is_percent = {headline.goal.percent}" if headline else "true"
    rows = database.rows(
        f"""SELECT sample, value FROM ({found.sql})
            WHERE {is_asked} AND sample <= {database.samples}
            ORDER BY value NULLS {"LAST" if headline and headline.axis == "D" else "FIRST"}""",
        found.where,
    )
    if not rows:  # it has no events
        return None
    nominal = next(row["value"] for row in rows if row["sample"] == 0)
    drawn = [row["value"] for row in rows if row["sample"]]
    swings = _of_noise(inputs, own | {"measure": kinds[0]}, headline, drawn, nominal)
    if database.study.vary:
        every = sensitivity.swings(inputs, own | {"measure": kinds[0]}).to_pylist()
        swings += [
            Swing(x["input"], x["low"], x["high"], (x["low_at"], x["high_at"]))
            for x in _as_asked(every, headline)
        ]
    return Assumptions(kinds[0], headline, nominal, sorted(swings, key=lambda x: -x.width))


def _of_noise(
    inputs: StoredInputs,
    filters: dict[str, Any],
    headline: Headline | None,
    drawn: list[Any],
    nominal: float | None,
) -> list[Swing]:
    """The middle nine tenths of the sorted samples. A quantity has its part of the way from the
    answer as given to each end: the root of its total index, which is a share of the variance."""
    if not drawn:
        return []
    low, middle, high = (drawn[(len(drawn) * q + 99) // 100 - 1] for q in (5, 50, 95))
    centre, noise = middle if nominal is None else nominal, inputs.database.study.noise
    rows = sensitivity.drivers(inputs, filters).to_pylist() if noise and noise.drivers else []
    swings = []
    for row in (x for x in _as_asked(rows, headline) if x["total"] is not None):
        ends = (centre + (end - centre) * math.sqrt(row["total"]) for end in (low, high))
        index = row["total"], row["total_low"], row["total_high"]
        swings.append(Swing(row["input"], next(ends), next(ends), total=index))
    return swings or [Swing(None, low, high)]


def _as_asked(rows: list[dict[str, Any]], headline: Headline | None) -> list[dict[str, Any]]:
    """A filter by a number also finds a percentage that comes to the same."""
    return [x for x in rows if not headline or (x["percent"] is not None) == headline.goal.percent]
