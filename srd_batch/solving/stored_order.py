"""A run's build order in full. Some of that takes searches, so no page asks for it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from srd_batch.errors import InputError
from srd_batch.findings import build_order
from srd_batch.findings.priorities import BestPlan, Priorities
from srd_batch.findings.subject import Subject
from srd_batch.findings.worst_cases import WorstCases
from srd_batch.networks.pool import POOL
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.variants import one_or_many
from srd_batch.solving import shortfalls
from srd_batch.wording import quoted
from srd_workers.core.hardening.solver import Prepared
from srd_workers.core.model.method import TIME_LIMIT_SECONDS
from srd_workers.tables.hardening import HARDENING

_OF_A_WORST_CASE = {"norm", "N", "K"}


def with_searches(
    inputs: StoredInputs, tree: object, filters: Mapping[str, Any], seconds: float
) -> Priorities:
    """See `Results.build_order`."""
    database, study = inputs.database, inputs.database.study
    varied = {key: one_or_many(x)[0] for key, x in database.variants.varied_in(filters).items()}
    network = (POOL if study.pool else None) if tree is None else str(one_or_many(tree)[0])
    name = database.variants.choose(network, varied)
    own = {key: one_or_many(x) for key, x in filters.items() if key not in varied}
    for key in own.keys() - {"B", *_OF_A_WORST_CASE}:
        raise InputError(f"A build order is for the data as given, and takes no filter {key}.")
    subject = Subject(inputs.posed(name))
    if study.defence == "B" and (own.keys() & _OF_A_WORST_CASE or not study.hardens):
        found, least = _against_the_worst(WorstCases(subject, inputs, own | {"tree": name}))
    elif study.hardens and database.manifest.trees[name].events and own.keys() <= {"B"}:
        if (found := build_order.of_a_run(inputs, name, subject, own)).shortfall is not None:
            return found
        least = shortfalls.against_events(subject.case, Prepared.of(subject.case))
    else:
        raise InputError(
            f"The run has no such budgets B for {quoted(name)}. {HARDENING.how_to_get}"
        )
    return replace(
        found, shortfall=shortfalls.shortfalls(found.packages, found.baseline, least, seconds)
    )


def _against_the_worst(grid: WorstCases) -> tuple[Priorities, shortfalls.LeastLoss]:
    worst, case = grid.headline, grid.subject.case
    if worst.asked.axis != "K" or not worst.defences:
        raise InputError("A build order needs a budget K or a limit N, with a B above 0 beside it.")
    asked = worst.series.norm, worst.series.limit, worst.value
    curve = [BestPlan.of_defence(x, case) for x in worst.defences]
    savings = shortfalls.worst_case_savings(case, *asked, TIME_LIMIT_SECONDS)
    found = build_order.against_the_worst(
        grid.subject, savings, [x.defence for x in worst.defences], curve
    )
    return found, shortfalls.against_the_worst(case, *asked)
