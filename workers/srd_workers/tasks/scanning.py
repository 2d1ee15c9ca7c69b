"""The tasks that write a `SampleTable`, and that do one slice of a long scan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from srd_workers.core.arrays import Floats
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.recipe import Contents
from srd_workers.tables import SAMPLE_TABLES, SCAN_TABLES
from srd_workers.tasks.task import Given, Outcome, Part, Task


class Scan(NamedTuple):
    """The rows of one table for some samples of one tree."""

    tree: str
    samples: range
    table: str
    slices: tuple[range, ...]
    """With more than one, it has one sample and a task to itself. Each slice is a task too."""


@dataclass(frozen=True, kw_only=True)
class ScanTask(Task):
    scans: tuple[Scan, ...]
    noise: Noise | None
    contents: Mapping[str, Contents]
    """By table."""
    total: Floats | None = None
    """The sum of the slices, if other tasks have done them."""

    def run(self, given: Given) -> Outcome:
        writers = self.writers()
        for tree, samples, name, _ in (x for x in self.scans if x.table in writers):
            for sample in samples:
                own = given.cases[tree], given.names[tree], self.noise, sample, self.total
                rows = SAMPLE_TABLES[name].of_sample(*own)
                writers[name].add({"tree": tree, "sample": sample} | rows)
        return Outcome([Part.of(x, writers[k], self.contents[k]) for k, x in self.parts.items()])


@dataclass(frozen=True, kw_only=True)
class SliceTask(Task):
    """It writes nothing."""

    scan: Scan
    place: int
    """Among the scan's slices."""
    noise: Noise | None

    def run(self, given: Given) -> Outcome:
        tree, samples, table, slices = self.scan
        case = draw_case(given.cases[tree], self.noise, samples.start)
        return Outcome([], summand=SCAN_TABLES[table].summand(case, slices[self.place]))
