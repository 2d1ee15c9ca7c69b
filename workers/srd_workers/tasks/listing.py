"""The task that stores what was read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srd_workers.parquet import ROW_GROUP
from srd_workers.recipe import Contents
from srd_workers.tables import INPUT_TABLES
from srd_workers.tasks.task import Given, Outcome, Part, Task


class Listing(NamedTuple):
    """Some rows of one tree in an `InputTable`."""

    tree: str
    rows: range
    table: str


@dataclass(frozen=True, kw_only=True)
class ListingTask(Task):
    listings: tuple[Listing, ...]
    contents: Mapping[str, Contents]
    """By table."""

    def run(self, given: Given) -> Outcome:
        writers = self.writers()
        for tree, rows, table in (x for x in self.listings if x.table in writers):
            whole = given.inputs.get(tree, {}).get(table, {})
            for start in rows[::ROW_GROUP]:
                some = range(start, min(start + ROW_GROUP, rows.stop))
                own = INPUT_TABLES[table].rows(given.cases[tree], given.names[tree], whole, some)
                writers[table].add({"tree": tree, "position": np.arange(start, some.stop)} | own)
        return Outcome([Part.of(x, writers[k], self.contents[k]) for k, x in self.parts.items()])
