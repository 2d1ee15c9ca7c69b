"""Answer one series, the scenarios of one sample, norm and N, as far as the task's turn allows."""

import logging
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from srd_workers.axis import Axis, Listed
from srd_workers.blocks import Sweep
from srd_workers.core.arrays import Floats
from srd_workers.core.model.answers import TIME_LIMIT, Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.frontier import Frontier, NoFrontierError
from srd_workers.core.model.method import Solver
from srd_workers.core.model.pausing import PausedError
from srd_workers.names import Names
from srd_workers.parquet import PartWriter
from srd_workers.tables import CURVE_TABLES, SCENARIO_TABLES
from srd_workers.tables.results import ask
from srd_workers.tables.table import Columns

# So many scenarios are answered at a time: their arrays then stay in the processor's cache.
BATCH = 2**15

_notes = logging.getLogger("srd_batch")


class Values(NamedTuple):
    """An axis, or a piece of one, worked out for a tree."""

    axis: Axis
    absolute: Floats
    percent: Floats | None

    def cut(self, start: int, stop: int) -> "Values":
        percent = None if self.percent is None else self.percent[start:stop]
        return Values(self.axis.cut(start, stop), self.absolute[start:stop], percent)

    def batches(self) -> list["Values"]:
        count = len(self.absolute)
        return (
            [self] if count <= BATCH else [self.cut(i, i + BATCH) for i in range(0, count, BATCH)]
        )


class Ending(NamedTuple):
    """What a series was asked for, in two sweeps of its one N."""

    done: Sweep
    rest: Sweep


@dataclass
class SeriesRun:
    sweep: Sweep
    """With this series' N alone."""
    case: Case
    solver: Solver
    key: Columns
    names: Names
    writers: Mapping[str, PartWriter]
    unproved: list[Axis] = field(default_factory=list)
    lacks_curve: bool = False

    def answer(self, axes: list[Values], wants_curve: bool, shares_searches: bool) -> Ending | None:
        """None if it got through. Scenarios that share searches are written all together or not.

        Their rows depend on each other, and on the curve. Any other axis can stop at any value.
        """
        together = [x for x in axes if shares_searches and x.axis.is_long]
        alone = [x for x in axes if not (shares_searches and x.axis.is_long)]
        try:
            curve = self._curve() if wants_curve else None
            answered = [(x, *self._ask(x)) for values in together for x in values.batches()]
        except PausedError:
            return Ending(replace(self.sweep, axes=(), curves=False), self.sweep)
        if self.sweep.curves:
            self._write_curve(curve)
        for batch in answered:
            self._write(*batch)
        for place, values in enumerate(alone):
            if (count := self._write_until_paused(values)) < len(values.axis):
                done = [x.axis for x in (*together, *alone[:place])] + [values.axis.cut(0, count)]
                rest = [values.axis.cut(count, len(values.axis))]
                rest += [x.axis for x in alone[place + 1 :]]
                return Ending(
                    replace(self.sweep, axes=tuple(filter(len, done))),
                    replace(self.sweep, axes=tuple(rest), curves=False),
                )
        return None

    def _write_until_paused(self, values: Values) -> int:
        """Returns how many it has written."""
        written = 0
        for batch in values.batches():
            try:
                self._write(batch, *self._ask(batch))
            except PausedError:
                if count := self._answered_so_far(batch):
                    first = batch.cut(0, count)
                    self._write(first, *self._ask(first))
                return written + count
            written += len(batch.absolute)
        return written

    def _answered_so_far(self, batch: Values) -> int:
        """A solver goes through its values in order, and has the first so many at hand."""

        def needs_search(last: int) -> bool:
            try:
                self._ask(batch.cut(0, last + 1))
            except PausedError:
                return True
            return False

        return bisect_left(range(len(batch.absolute)), True, key=needs_search)

    def _ask(self, batch: Values) -> tuple[Columns, Answers]:
        return ask(self.case, self.solver, batch.axis.problem, batch.absolute, batch.percent)

    def _curve(self) -> Frontier | NoFrontierError | None:
        try:
            return self.solver.frontier
        except NoFrontierError as error:
            return error

    def _write_curve(self, curve: Frontier | NoFrontierError | None) -> None:
        key = self.key
        if isinstance(curve, NoFrontierError):
            limit = "all" if key["N"] is None else key["N"]
            series = f"'{key['tree']}', sample {key['sample']}, {key['norm']}, N = {limit}"
            _notes.warning(f"`frontier` has no rows for {series}: {curve}.")
            self.lacks_curve = True
        elif curve is not None:
            for table in self.writers.keys() & CURVE_TABLES:
                for rows in CURVE_TABLES[table].rows(self.case, self.names, curve):
                    self.writers[table].add(key | rows)

    def _write(self, batch: Values, asked: Columns, answers: Answers) -> None:
        if answers.bound is not None and (late := answers.status >= TIME_LIMIT).any():
            points = (batch.absolute if batch.percent is None else batch.percent)[late]
            self.unproved.append(replace(batch.axis, points=Listed(points.tobytes())))
        for table in self.writers.keys() & SCENARIO_TABLES:
            for rows in SCENARIO_TABLES[table].rows(
                self.case, self.names, self.key | asked, answers
            ):
                self.writers[table].add(rows)
