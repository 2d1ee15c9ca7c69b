"""`Priorities` from the best plans for some budgets, whether those are stored or just solved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srd_batch.errors import InputError
from srd_batch.findings.priorities import BestPlan, Priorities
from srd_batch.findings.subject import Subject
from srd_batch.results.hardening import StoredPlan, shares_that_choose, stored_plans
from srd_batch.results.inputs import StoredInputs
from srd_workers.core.arrays import Ints
from srd_workers.core.hardening.exposure import Exposure
from srd_workers.core.hardening.order import Package, Savings, packages
from srd_workers.core.model.method import PROVED_GAP
from srd_workers.core.threads import using_cores


def against_events(
    subject: Subject,
    exposure: Exposure,
    plans: Sequence[Ints],
    curve: Sequence[BestPlan],
    is_whole: bool,
) -> Priorities:
    """A list that `is_whole` goes on past the last plan, until no loss is left."""
    case, posed = subject.case, subject.posed.of_all_links
    assert case.assets is not None
    exposed = case.assets.exposed
    chosen = [np.isin(exposed, plan) for plan in plans]
    chosen += [exposure.all_that_saves] if is_whole else []
    found = [x._replace(assets=exposed[x.assets]) for x in packages(exposure, chosen)]
    if posed is not subject.posed:
        subject = Subject(replace(posed, case=replace(posed.case, assets=case.assets)))
    is_best = is_whole and not exposure.joint  # what is best for its price comes first
    return Priorities(
        subject,
        found,
        exposure.baseline,
        curve,
        shortfall=np.zeros(len(found)) if is_best else None,
    )


def against_the_worst(
    subject: Subject, savings: Savings, plans: Sequence[Ints], curve: Sequence[BestPlan]
) -> Priorities:
    chosen = [np.isin(np.arange(len(savings.price)), plan) for plan in plans]
    return Priorities(
        subject, packages(savings, chosen), savings.baseline, curve, against_events=False
    )


def of_a_run(
    inputs: StoredInputs, name: str, subject: Subject, filters: Mapping[str, Any]
) -> Priorities:
    """With a filter `B`, the list has just the plan for that."""
    database, budgets = inputs.database, {key: filters[key] for key in filters.keys() & {"B"}}
    if not (plans := stored_plans(database, name, subject.posed, budgets)):
        raise InputError("The study has no such B. Add it to its grid, and run it with --update.")
    with using_cores(subject.cores):
        exposure = subject.case.derived(Exposure.of)
    curve = [*{x.row["B"]: BestPlan.of(x.row) for x in plans}.values()]
    found = against_events(subject, exposure, [x.assets for x in plans], curve, not budgets)
    if not (found.packages and (database.samples or database.study.vary)):
        return found
    assets, own = [x.assets for x in found.packages], _plans_that_hold(found.packages, plans)
    return replace(found, chosen=shares_that_choose(database, name, subject.posed, assets, own))


def _plans_that_hold(
    every: Sequence[Package], plans: Sequence[StoredPlan]
) -> list[StoredPlan | None]:
    """For each package, the first plan that holds it and has the money for the list up to it; or
    else the last that holds it."""
    sizes, spent = (
        np.array([len(x.assets) for x in every], np.int64),
        np.cumsum([x.cost for x in every]),
    )
    asset, first = np.concatenate([x.assets for x in every]), np.cumsum(sizes) - sizes
    place, is_paid = np.full(len(every), -1), np.zeros(len(every), np.bool_)
    for number, plan in enumerate(plans):
        holds = np.logical_and.reduceat(np.isin(asset, plan.assets), first) & ~is_paid
        place[holds] = number
        is_paid |= holds & (spent <= plan.row["B"] * (1 + PROVED_GAP))
    return [None if number < 0 else plans[number] for number in place.tolist()]
