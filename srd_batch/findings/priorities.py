"""What to fix first: packages in order, and the best that each of some budgets can do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from srd_batch.findings.scenario import Scenario
from srd_batch.findings.subject import Subject
from srd_batch.inputs.files.paths import Location
from srd_batch.results.features import export_links
from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.hardening.order import Package
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.case import Case
from srd_workers.core.model.money import Money


class BestPlan(NamedTuple):
    """For one budget."""

    budget: float
    cost: float
    loss: float
    status: str = "optimal"
    bound: float | None = None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "BestPlan":
        """From a row of `hardening`."""
        return cls(row["B"], row["cost"], row["loss"], row["status"], row["bound"])

    @classmethod
    def of_defence(cls, found: Scenario, case: Case) -> "BestPlan":
        """Against the worst case for a budget."""
        assert case.assets is not None
        cost, bound = total_price(case.assets.price_of_items[found.defence]), found.bound
        bound = None if bound is None else case.items.gain_at(bound)
        return cls(float(found.protect), cost, found.gain or 0.0, found.status, bound)


@dataclass(frozen=True)
class Priorities:
    """Against the worst case, the loss is its gain."""

    subject: Subject
    """The one whose items the packages have."""
    packages: Sequence[Package]
    baseline: float
    curve: Sequence[BestPlan]
    against_events: bool = True
    shortfall: Floats | None = None
    chosen: Floats | None = None
    """These two have an entry per package, which is NaN where it is not known."""

    def __len__(self) -> int:
        return len(self.packages)

    @cached_property
    def cost(self) -> Floats:
        return np.array([package.cost for package in self.packages], np.float64)

    @cached_property
    def avoided(self) -> Floats:
        return np.array([package.avoided for package in self.packages], np.float64)

    @property
    def money(self) -> Money:
        assets = self.subject.case.assets
        return assets.money if assets else Money()

    @cached_property
    def benefit_cost(self) -> Floats | None:
        """None without `years`."""
        return self.money.benefit_cost(self.avoided, self.cost) if self.money.years else None

    @property
    def paying(self) -> int | None:
        """How many of the first are worth what they cost. Work that is decided counts as that."""
        return None if self.benefit_cost is None else int((~(self.benefit_cost < 1)).sum())

    def links(self, row: int) -> Ints:
        """As the file numbers them. Against events, a unit is hardened only where it is hit."""
        link: Ints = np.concatenate(
            [*map(self.subject.links_of, self.packages[row].assets.tolist())]
        )
        return link[self._is_needed[link]]

    @cached_property
    def _is_needed(self) -> Flags:
        network = self.subject.network
        if self.against_events and network.events is not None:
            return np.bincount(network.events.link, minlength=len(network)) > 0
        return network.can_move

    def table(self) -> pa.Table:
        """See `Results.build_order`."""
        sizes = np.array([len(x.assets) for x in self.packages], np.int64)
        item = np.concatenate([np.arange(0), *(x.assets for x in self.packages)])
        titles = [title.title for title in self.subject.titles.of(item)]
        first, unknown = np.cumsum(sizes) - sizes, np.full(len(self), np.nan)
        numbers = {
            "cost": self.cost,
            "avoided": self.avoided,
            "total_cost": np.cumsum(self.cost),
            "total_avoided": np.cumsum(self.avoided),
            "shortfall": unknown if self.shortfall is None else self.shortfall,
            "chosen": unknown if self.chosen is None else self.chosen,
        }
        if self.benefit_cost is not None:
            numbers |= {
                "benefit": self.money.benefit(self.avoided),
                "benefit_cost": self.benefit_cost,
            }
        names = ["; ".join(titles[at : at + size]) for at, size in zip(first, sizes, strict=True)]
        about = {
            "package": np.arange(1, len(self) + 1),
            "size": sizes,
            "names": pa.array(names, pa.string()),
        }
        return pa.table(about | {key: pa.array(x, mask=np.isnan(x)) for key, x in numbers.items()})

    def export(self, table: pa.Table, file: Location) -> int:
        """Some first rows of its `table` as a layer, each once for each link. Returns how many."""
        links = [*map(self.links, range(len(table)))]
        rows = table.drop_columns("names").take(
            np.repeat(np.arange(len(links)), [*map(len, links)])
        )
        return export_links(
            file, "build_order", rows, self.subject.network, np.concatenate([np.arange(0), *links])
        )
