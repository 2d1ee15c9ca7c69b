"""`hardened`: each link or unit that a budget hardens. It comes with `hardening`."""

from collections.abc import Iterator

from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.picks import Pick
from srd_workers.tables.defences import DEFENCES
from srd_workers.tables.table import BudgetTable, Columns, Estimate, Fields, of_scenarios, reals


class HardenedTable(BudgetTable):
    name = "hardened"

    def fields(self, question: Question) -> Fields:
        return [*DEFENCES.fields(question), *reals("cost")]

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(3e-7 * protected, 8 * protected)

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        assert case.assets is not None
        scenario, asset, _ = answers.plans(0, len(answers.status))
        price = case.assets.price_of_exposed(asset)
        own = names.of_assets or names
        if case.units is None:
            named = own.picks(asset) | {"labels": Pick.of_labels(own.labels, asset)}
        else:
            named = {"unit": Pick.of(own.units, asset)}
        yield of_scenarios(key | {"B": key["K"]}, scenario) | named | {"cost": price}


HARDENED = HardenedTable()
