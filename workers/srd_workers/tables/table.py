"""What a table of an output folder has to say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pyarrow as pa

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.core.threads import side_by_side
from srd_workers.names import Names
from srd_workers.picks import Pick

Columns = dict[str, Any]
"""As a `PartWriter` takes them."""
Fields = Sequence[pa.Field]


def texts(*names: str, nullable: bool = True) -> list[pa.Field]:
    """A column that is never null is faster to write."""
    return [pa.field(name, pa.string(), nullable) for name in names]


def wholes(*names: str, nullable: bool = True) -> list[pa.Field]:
    return [pa.field(name, pa.int64(), nullable) for name in names]


def apart_from(varied: Iterable[pa.Field], others: Iterable[pa.Field]) -> Fields:
    """A varied column whose name one of the others has gets `vary_` before it."""
    taken = {x.name.lower() for x in others}
    return [x.with_name(f"vary_{x.name}") if x.name.lower() in taken else x for x in varied]


def reals(*names: str, nullable: bool = True) -> list[pa.Field]:
    return [pa.field(name, pa.float64(), nullable) for name in names]


EDGE, LABELS = texts("edge", "parent", "child"), pa.field("labels", pa.map_(*[pa.string()] * 2))
_TREE, _SAMPLE = *texts("tree", nullable=False), *wholes("sample", nullable=False)


class Estimate(NamedTuple):
    """The figures are fixed, and rough. They decide where tasks are cut, and so how parts are
    named: to change one has earlier parts copied, or worked out again."""

    seconds: float
    size: float
    """Bytes of Parquet."""


@dataclass(frozen=True)
class Layout:
    """What decides the columns of a study's tables."""

    question: Question
    defence: str | None = None
    """The axis `protect` or `B`, if its worst cases have one."""
    varied: tuple[pa.Field, ...] = ()
    """The columns that tell a network's variants apart. They follow `tree`."""
    shared: tuple[str, ...] = ()
    """The quantities whose factors are shared."""
    has_losses: bool = False
    """Whether events cost more than their gains: with `days`, `repair` or `money`."""
    has_years: bool = False


class Table(ABC):
    name: ClassVar[str]
    has_names: ClassVar[bool] = True
    """Whether a task that writes it has to be sent the `Names`."""
    has_few_names: ClassVar[bool] = False
    """Whether many small rows repeat a few, which then come coded."""
    uses_events: ClassVar[bool] = False
    """If so, only a source with events has rows, and those change with them."""
    uses_places: ClassVar[bool] = False
    """Whether its rows have the names and labels of nodes."""
    hardens: ClassVar[bool] = False
    """Whether its scenarios are budgets against the events. Those have tasks of their own."""
    order: ClassVar[tuple[str, ...]] = ()
    """SQL for what sorts its rows after their keys, and before their names."""

    @abstractmethod
    def keys(self, defence: str | None) -> Fields:
        """The first columns, which say what a row is about."""

    @abstractmethod
    def fields(self, question: Question) -> Fields:
        """The other columns. Those that only some questions have come last."""

    def all_fields(self, layout: Layout) -> Fields:
        return self.fields(layout.question)

    def all_keys(self, layout: Layout) -> Fields:
        tree, *others = self.keys(layout.defence)
        return [tree, *apart_from(layout.varied, [*others, *self.all_fields(layout)]), *others]

    def schema(self, layout: Layout) -> pa.Schema:
        return pa.schema([*self.all_keys(layout), *self.all_fields(layout)])

    @property
    def how_to_get(self) -> str:
        return f"Add `{self.name}` to the study's `outputs`, and run it again with --update."


class SeriesTable(Table):
    """Its rows belong to a norm and an N. Its parts have recipes, and can be kept in part."""

    def keys(self, defence: str | None) -> Fields:
        protect = (reals if defence == "B" else wholes)(defence, nullable=False) if defence else []
        return [_TREE, _SAMPLE, *texts("norm", nullable=False), *wholes("N"), *protect]


class ScenarioTable(SeriesTable):
    """It has rows for each budget and target of the grid."""

    def keys(self, defence: str | None) -> Fields:
        return [*super().keys(defence), *texts("problem", nullable=False), *reals("K", "D")]

    @abstractmethod
    def estimate(self, planned: int, protected: int) -> Estimate:
        """For a scenario with so many items in its plan, and in its defence."""

    @abstractmethod
    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        """`key` has the scenarios' keys and their `percent`."""


class BudgetTable(ScenarioTable):
    """It has rows for each B that stands alone in a grid. The solver is a `Hardener`."""

    uses_events = hardens = True
    how_to_get = (
        "Give the study events, and a grid such as `B: [10%, 25%, 50%]`, and run it again with "
        "--update."
    )

    def keys(self, defence: str | None) -> Fields:
        return [_TREE, _SAMPLE, *reals("B", nullable=False)]


class CurveTable(SeriesTable):
    """It has rows only where a series has an exact frontier."""

    @abstractmethod
    def rows(self, case: Case, names: Names, frontier: Frontier) -> Iterator[Columns]: ...


class SampleTable(Table):
    """It has rows for each sample, whatever the grid. A part is known by what it holds."""

    def keys(self, defence: str | None) -> Fields:
        return [_TREE, _SAMPLE]

    @abstractmethod
    def estimate_of_sample(self, extent: Extent, profile: Profile) -> Estimate: ...

    def slices(self, extent: Extent, question: Question) -> list[range]:
        return [range(1)]

    @abstractmethod
    def of_sample(
        self, given: Case, names: Names, noise: Noise | None, sample: int, total: Floats | None
    ) -> Columns:
        """`total` is the sum of its slices, if other tasks have done those."""


class ScanTable(SampleTable):
    """Its rows come from the sum of slices that take about a second each.

    Those depend on the network alone, and are added up in order. So the sum has the same digits
    whether threads, tasks or one core have worked on it, and whether or not that was interrupted.
    """

    asks: ClassVar[str]
    """Completes "Asked:". It may have a place for the word `item`."""

    def of_sample(
        self, given: Case, names: Names, noise: Noise | None, sample: int, total: Floats | None
    ) -> Columns:
        case = draw_case(given, noise, sample)
        return self.rows(case, names, self.total(case) if total is None else total)

    @abstractmethod
    def summand(self, case: Case, some: range) -> Floats:
        """That of one of the `slices`."""

    @abstractmethod
    def rows(self, case: Case, names: Names, total: Floats) -> Columns: ...

    def total(self, case: Case) -> Floats:
        slices = self.slices(case.extent, case.question)
        return reduce(np.add, side_by_side(partial(self.summand, case), slices))


class InputTable(Table):
    """It holds what was read. Variants with the same rows have them once, under the first."""

    has_names = False
    written_for: ClassVar[str]
    """Completes "It is written for a source with"."""

    def keys(self, defence: str | None) -> Fields:
        return [_TREE, *wholes("position")]

    def rows(self, case: Case, names: Names, whole: Columns, some: range) -> Columns:
        """`whole` has the columns that the driver has sent."""
        return {name: values[some.start : some.stop] for name, values in whole.items()}

    @property
    def how_to_get(self) -> str:
        return f"It is written for a source with {self.written_for}."


def named_ways(case: Case, names: Names, way: Ints) -> tuple[Ints, Columns]:
    """The edge of each way, and the columns that name it."""
    edge, columns = names.of_ways(case.units, way)
    return edge, columns | {"labels": Pick.of_labels(names.labels, edge)}


def of_scenarios(columns: Columns, scenario: Ints) -> Columns:
    return {name: x[scenario] if isinstance(x, np.ndarray) else x for name, x in columns.items()}
