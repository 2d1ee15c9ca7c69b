"""The choice of assets as a programme for HiGHS. No plan's loss is less than it makes out.

Its columns are the assets; then for each tabulated event its subsets, of which one is chosen; and
then for each other event its parts, which cuts hold up.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from srd_workers.core.arrays import Flags, Floats, Ints
from srd_workers.core.hardening.exposure import Exposure
from srd_workers.core.hardening.losses import Cuts, EventLoss
from srd_workers.core.hardening.subsets import Subsets
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.search.cuts.highs import Highs, Options

_SIZE = 1e4
"""The loss that matters is scaled to this, since HiGHS's tolerances are absolute."""

_FAINTEST = 1e-8
"""HiGHS would drop an entry that is less. It is taken off the cut's level instead."""

_MOST_IDLE = 4

_WHOLE: Options = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{x}": False
        for x in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
}
"""HiGHS is given a good plan. Its own guesses would take most of a small programme's time."""


class Rows(NamedTuple):
    """Matrix × columns ≤ limit."""

    matrix: Any
    limit: Floats

    @classmethod
    def joined(cls, every: Sequence["Rows"]) -> "Rows":
        return cls(vstack([x.matrix for x in every], "csr"), np.hstack([x.limit for x in every]))


class Layout:
    """All that does not depend on the budget."""

    def __init__(
        self, exposure: Exposure, tabulated: Sequence[Subsets], others: Sequence[EventLoss]
    ) -> None:
        self.exposure, self.others = exposure, others
        sizes = [len(exposure), *(len(x.loss) for x in tabulated), *(x.parts for x in others)]
        *starts, self.columns = np.cumsum(sizes).tolist()
        self.first_part = starts[len(tabulated) :]
        self.subset_loss = np.hstack([np.zeros(0), *(x.loss for x in tabulated)])
        self.choices = [*map(self._choice, tabulated, starts)]

    def _choice(self, subsets: Subsets, start: int) -> Rows:
        """One subset at least, and none with an asset that is not hardened."""
        block = np.block([
            [np.zeros(len(subsets.assets)), -np.ones(len(subsets.loss))],
            [-np.eye(len(subsets.assets)), subsets.has.T],
        ])  # fmt: skip
        column = np.append(subsets.assets, start + np.arange(len(subsets.loss)))
        return self.rows(block, column, np.append(-1.0, np.zeros(len(subsets.assets))))

    def rows(self, block: Floats, column: Ints, limit: Floats) -> Rows:
        row, place = np.nonzero(block)
        entries = block[row, place], (row, column[place])
        return Rows(csr_array(coo_array(entries, (len(block), self.columns))), limit)


class Cut(NamedTuple):
    """Some cuts of one of the `others`."""

    event: int
    part: Ints
    cuts: Cuts

    def only(self, is_kept: Flags) -> "Cut":
        return Cut(self.event, self.part[is_kept], Cuts(*(x[is_kept] for x in self.cuts)))


class Programme:
    def __init__(
        self, layout: Layout, unit: float, rows: Sequence[Rows], deadline: Deadline
    ) -> None:
        """`unit` is about the least loss. The `rows` are about assets alone."""
        self._layout, self._scale = layout, _SIZE / unit
        exposure, self._highs = layout.exposure, Highs({}, deadline)
        own, subsets = exposure.own_loss * self._scale, layout.subset_loss * self._scale
        parts = layout.columns - len(own) - len(subsets)
        upper = np.append(np.ones(len(own) + len(subsets)), np.full(parts, np.inf))
        lower = np.append(exposure.price == 0, np.zeros(layout.columns - len(own)))
        cost, none = np.hstack([-own, subsets, np.ones(parts)]), np.zeros(0, np.int32)
        self._highs.change("addCols", len(cost), cost, lower, upper, 0, none, none, np.zeros(0))
        self._highs.change("changeObjectiveOffset", float(own.sum()))
        self.add(fixed := Rows.joined([*rows, *layout.choices]))
        self._fixed_rows, self._idle = len(fixed.limit), np.arange(0)
        """The second is for how many rounds each cut has not been needed."""
        self.cuts: list[Cut] = []

    def add(self, rows: Rows) -> None:
        matrix, lower = rows.matrix, np.full(len(rows.limit), -np.inf)
        sparse = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self._highs.change("addRows", len(lower), lower, rows.limit, matrix.nnz, *sparse)

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        if cuts:
            self.add(Rows.joined([*self._rows_of(cuts)]))
        self.cuts += cuts
        self._idle = np.append(self._idle, np.zeros(sum(len(x.part) for x in cuts), np.int64))

    def _drop_idle(self, binds: Flags) -> None:
        idle = np.where(binds, 0, self._idle + 1)
        is_kept = idle <= _MOST_IDLE
        dropped = (self._fixed_rows + np.flatnonzero(~is_kept)).astype(np.int32)
        self._highs.change("deleteRows", len(dropped), dropped)
        kept = np.split(is_kept, np.cumsum([len(x.part) for x in self.cuts]))
        self.cuts = [x.only(own) for x, own in zip(self.cuts, kept, strict=False) if own.any()]
        self._idle = idle[is_kept]

    def _rows_of(self, every: Sequence[Cut]) -> Iterator[Rows]:
        layout = self._layout
        for event, part, cuts in every:
            level, saving = (x * self._scale for x in cuts)
            is_faint = saving < _FAINTEST
            block = np.hstack([np.where(is_faint, 0.0, saving), np.eye(len(part))])
            column = np.append(layout.others[event].assets, layout.first_part[event] + part)
            yield layout.rows(-block, column, (saving * is_faint).sum(axis=1) - level)

    def relaxed(self) -> "Solved | None":
        """With shares of assets. None if HiGHS has no answer."""
        value, multipliers = self._highs.solve()
        if value is None or multipliers is None:
            return None
        solved = self._solved(value, self._highs.objective)
        self._drop_idle(multipliers[self._fixed_rows :] > 0)
        return solved._replace(rate=float(multipliers[0]) / self._scale)

    def whole(self, start: Floats, gap: float) -> "Solved | None":
        """Until it is within the `gap` of its bound. It may have only that bound to show."""
        found = self._highs.solve_whole(start, {**_WHOLE, "mip_rel_gap": gap})
        return None if found is None else self._solved(*found)

    def _solved(self, value: Floats, bound: float) -> "Solved":
        layout = self._layout
        parts = [
            value[at : at + x.parts] / self._scale
            for at, x in zip(layout.first_part, layout.others, strict=True)
        ]
        return Solved(np.clip(value[: len(layout.exposure)], 0, 1), parts, bound / self._scale)


class Solved(NamedTuple):
    share: Floats
    parts: list[Floats]
    """What it takes each part of each of the `others` to lose."""
    bound: float
    rate: float = 0.0
    """What one more unit of the first row would save."""
