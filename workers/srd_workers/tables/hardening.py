"""`hardening`: the least expected yearly loss for each budget."""

from collections.abc import Iterator

from srd_workers.core.model.answers import Answers, Hardenings
from srd_workers.core.model.case import Case
from srd_workers.core.model.question import Question
from srd_workers.names import Names
from srd_workers.tables.table import BudgetTable, Columns, Estimate, Fields, Layout, reals, texts


class HardeningTable(BudgetTable):
    name, has_names = "hardening", False

    def fields(self, question: Question) -> Fields:
        status = texts("status", nullable=False)
        return [*reals("percent"), *status, *reals("cost", "baseline_loss", "loss", "bound")]

    def all_fields(self, layout: Layout) -> Fields:
        return [*super().all_fields(layout), *reals("benefit", "benefit_cost") * layout.has_years]

    def estimate(self, planned: int, protected: int) -> Estimate:
        return Estimate(0, 30)

    def rows(self, case: Case, names: Names, key: Columns, answers: Answers) -> Iterator[Columns]:
        yield key | {"B": key["K"]} | hardening_columns(case, answers)


HARDENING = HardeningTable()


def hardening_columns(case: Case, answers: Answers) -> Columns:
    """What the work that is decided saves is no merit of the money that is spent."""
    assert case.assets is not None and isinstance(answers, Hardenings)
    money = case.assets.money
    return {
        "status": answers.status,
        "cost": answers.cost,
        "baseline_loss": answers.baseline,
        "loss": answers.level,
        "bound": answers.bound,
        "benefit": money.benefit(answers.gain),
        "benefit_cost": money.benefit_cost(answers.decided - answers.level, answers.cost),
    }
