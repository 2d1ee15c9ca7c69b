"""`samples`: each shared factor that a sample drew. It is written where there is one."""

import numpy as np
import pyarrow as pa

from srd_workers.core.arrays import Floats
from srd_workers.core.model.case import Case
from srd_workers.core.model.evaluator import Extent
from srd_workers.core.model.method import Profile
from srd_workers.core.model.question import Question
from srd_workers.core.model.sampling import Noise, shared_factors
from srd_workers.names import Names
from srd_workers.tables.table import Columns, Estimate, Fields, Layout, SampleTable, reals, texts


class SamplesTable(SampleTable):
    """A sample has one row or, if factors go by a label, a row for each value of that."""

    name, order, has_names = "samples", ("label",), False
    how_to_get = (
        "Give a factor of `uncertainty` a key such as `shared: all`, and run with --update."
    )

    def fields(self, question: Question) -> Fields:
        return texts("label")

    def all_fields(self, layout: Layout) -> Fields:
        return [*self.fields(layout.question), *reals(*layout.shared)]

    def estimate_of_sample(self, extent: Extent, profile: Profile) -> Estimate:
        return Estimate(1e-4, 20)

    def of_sample(
        self, given: Case, names: Names, noise: Noise | None, sample: int, total: Floats | None
    ) -> Columns:
        assert noise is not None and given.draw_keys is not None
        groups = {quantity: x.names for quantity, x in given.draw_keys.shared.items()}
        labels: list[str | None] = [
            *dict.fromkeys(x for own in groups.values() for x in own if x is not None)
        ] or [None]
        columns = {"label": pa.array(labels, pa.string())}
        for quantity, own in groups.items():
            drawn = dict(zip(own, shared_factors(given, noise, quantity, sample), strict=True))
            usual = drawn.get(None, np.nan)
            columns[quantity] = np.array([drawn.get(x, usual) for x in labels])
        return columns


SAMPLES = SamplesTable()
