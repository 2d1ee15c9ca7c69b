"""The best and the worst rank of each member over many contests."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.method import PROVED_GAP

_LAST = 1e300


class RankRanges:
    def __init__(self, members: int, kinds: Sequence[str]) -> None:
        self._members, self._kinds = members, kinds
        self.found = {name: np.zeros(members, np.int64) for name in ("worst", *kinds)}
        """Each member's `best` and `worst` rank, and its worst in each kind of contest."""
        self.found["best"] = np.full(members, members)

    def add(self, contests: pa.RecordBatch, lowest_first: bool) -> None:
        """Each row has a list of each `member` that takes part, one of their `value`s, and a flag
        for each kind. A value that is null comes last, and one that is 0 gives no best rank."""
        lists, shape = contests["member"], (len(contests), self._members)
        at = lists.value_parent_indices().to_numpy(), lists.flatten().to_numpy()
        value, takes_part = np.full(shape, np.nan), np.zeros(shape, np.bool_)
        value[at], takes_part[at] = contests["value"].flatten().to_numpy(False), True
        rank = ranks_of(value, lowest_first) * takes_part
        found = self.found
        found["best"] = np.minimum(found["best"], np.where(value > 0, rank, self._members).min(0))
        found["worst"] = np.maximum(found["worst"], rank.max(0))
        for kind in self._kinds:
            is_of_kind = contests[kind].fill_null(False).to_numpy(False)
            found[kind] = np.maximum(found[kind], rank[is_of_kind].max(0, initial=0))


def ranks_of(values: Floats, lowest_first: bool) -> Ints:
    """Within each row. Values that differ only by rounding share a rank, and NaN comes last."""
    values = np.nan_to_num(values if lowest_first else -values, nan=_LAST)
    order = values.argsort(axis=1)
    ordered, place = np.take_along_axis(values, order, 1), np.arange(1, values.shape[1] + 1)
    starts = np.ones(values.shape, np.bool_)
    starts[:, 1:] = np.diff(ordered) > PROVED_GAP * abs(ordered[:, 1:])
    ranks = np.empty(values.shape, np.int64)
    np.put_along_axis(ranks, order, np.maximum.accumulate(starts * place, axis=1), 1)
    return ranks
