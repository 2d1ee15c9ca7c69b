"""What to fix first, in this process."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from srd_batch.allowance import allowance
from srd_batch.errors import InputError
from srd_batch.findings import build_order
from srd_batch.findings.priorities import BestPlan
from srd_batch.findings.scenario import row_of
from srd_batch.findings.subject import Subject
from srd_batch.inputs.arguments.amounts import Amount, check_time_limit, parse_amount, resolve_funds
from srd_batch.inputs.arguments.combinations import check_hardening
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.results.variants import one_or_many
from srd_batch.solving import shortfalls
from srd_batch.solving.evaluation import read_with_events
from srd_batch.solving.hardened import Hardening
from srd_batch.solving.scenario import norm_and_goal, pose_series
from srd_batch.solving.solution import PosedSeries, Request, Solution, answer
from srd_batch.study.money import parse_money, pricing_for
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.hardening.solver import Hardener, Prepared
from srd_workers.core.model.assets import total_price
from srd_workers.core.model.deadline import Deadline
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.method import TIME_LIMIT_SECONDS
from srd_workers.core.model.question import Question
from srd_workers.core.threads import using_cores
from srd_workers.tables.hardening import hardening_columns

_USUAL_BUDGETS = [Amount(x, percent=True) for x in (1.0, 2.0, 5.0, 10.0, 20.0, 35.0, 50.0, 100.0)]
"""Their plans make the build order, if no B is given."""


class Asked(NamedTuple):
    """Those arguments of `harden`."""

    B: object
    money: Mapping[str, Any] | None
    N: object
    K: object
    D: object
    norm: str | None
    time_limit: float

    def budgets(self, price: Floats) -> Iterator[tuple[Funds, float | None, float]]:
        """In rising order, each with its percentage and its time."""
        total, deadline = total_price(price), Deadline.after(self.time_limit)
        own = {resolve_funds(x, total): x.value if x.percent else None for x in self.amounts()}
        for done, funds in enumerate(sorted(own)):
            share = max(deadline.seconds_left / (len(own) - done), self.time_limit / (4 * len(own)))
            yield funds, own[funds], share if self.B is None else self.time_limit

    def amounts(self) -> list[Amount]:
        if self.B is None:
            return _USUAL_BUDGETS
        if not (given := one_or_many(self.B)):
            raise InputError("B is empty. Give a budget, or leave it out.")
        return [parse_amount(budget, "B") for budget in given]


def harden(
    network: object,
    events: object = None,
    *,
    B: float | str | Sequence[float | str] | None = None,
    money: Mapping[str, Any] | None = None,
    N: int | str | None = None,
    K: float | str | None = None,
    D: float | str | None = None,
    norm: str | None = None,
    time_limit: float = TIME_LIMIT_SECONDS,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str | None = None,
    **source: Any,
) -> Hardening:
    """The links to harden for a budget `B`: against some events, or against the worst case.

    Args:
        network, events: as for `evaluate`. A link costs its `h`, which is 1 by default.
        B: a number, a percentage of what everything costs, or a list of those. With none, eight
            budgets up to 100% share the time limit, and the build order has all that saves.
        money: `per_w`, `per_day`, `unit`, `years`, `discount`, `growth` and `upkeep`.
        N, K, D, norm: in place of events, the worst case to harden against, as for `solve`.
        time_limit: in seconds, for each budget.
        measure, upgrade, direction, source: as for `solve`.

    Returns:
        A `Hardening`, with the columns of the table `hardening` as attributes, `.hardened`,
        `.build_order()`, `.curve` and `.summary()`.

    It is a knapsack where losses add up, and otherwise takes a search.

    >>> links = {"from": ["r", "a", "r"], "to": ["a", "b", "b"], "w": [1, 1, 9], "h": [3, 4, 1]}
    >>> flood = {"parent": ["r", "a"], "child": ["a", "b"], "probability": [0.1, 0.1]}
    >>> found = harden(links, flood, B=7, root="r", destinations="b", closures=True, cutoff=20)
    >>> round(found.baseline_loss, 9), found.loss, found.hardened["edge"].to_pylist()
    (0.7, 0.0, ['r→a', 'a→b'])
    """
    asked = Asked(B, money, N, K, D, norm, time_limit)
    return hardening(network, events, parse_question(measure, upgrade, direction), source, asked)


def hardening(
    network: object,
    events: object,
    question: Question,
    source: Mapping[str, Any],
    asked: Asked,
    prepare: Callable[[Network], Network] = lambda network: network,
) -> Hardening:
    """`prepare` sees the network before any work is done on it."""
    check_time_limit(asked.time_limit)
    check_hardening(question)
    asked.amounts()  # it refuses a faulty one before anything is read
    money, goals = parse_money(asked.money), (asked.K, asked.D, asked.N)
    if any(goal is not None for goal in goals):
        if events is not None or money:
            raise InputError(
                "With K, D or N it hardens against the worst case, which has no events and no "
                "yearly loss. Leave out `events` and `money`, or else K, D and N."
            )
        if asked.D is not None and asked.B is None:
            raise InputError("Against a target D there is no build order. Give a budget B.")
        norm, goal = norm_and_goal(question, asked.norm, *goals)
        series = pose_series(network, question, source, norm, asked.N, None)
        posed = replace(series.posed, source=prepare(series.posed.source))
        return _against_the_worst(series._replace(posed=posed).priced(), goal, asked)
    if asked.norm is not None:
        raise InputError("A `norm` is for the worst case. Give K, D or N too, or leave it out.")
    loaded = read_with_events(network, events, question, source)
    if loaded.events is None:
        raise InputError(
            "Say what to harden against: give --events FILE, --events each, or -N 3 for the worst "
            "three links."
        )
    with using_cores(allowance().cores):
        posed = pose(prepare(loaded), question).priced(pricing_for(money, against_events=True))
        return _against_events(posed, asked)


def _against_events(posed: Posed, asked: Asked) -> Hardening:
    case, prepared, subject = posed.case, Prepared.of(posed.case), Subject(posed)
    assert case.assets is not None
    plans, rows = list[Ints](), list[dict[str, Any]]()
    for funds, percent, seconds in asked.budgets(prepared.exposure.price):
        answers = Hardener(case, prepared, seconds).for_budgets(np.array([funds]))
        columns = {"B": float(funds), "percent": percent} | hardening_columns(case, answers)
        cells, plan = row_of(columns), answers.plans(0, 1).item
        row = {key: cells[key] for key in columns}
        if rows and row["bound"] is not None and rows[-1]["loss"] < row["loss"]:  # less did better
            row, plan = (
                rows[-1] | {key: row[key] for key in ("B", "percent", "status", "bound")},
                plans[-1],
            )
        rows.append(row)
        plans.append(plan)
    listed, curve = plans if asked.B is None else plans[-1:], [*map(BestPlan.of, rows)]
    return Hardening(
        tree=posed.source.name,
        **rows[-1],
        subject=subject,
        words=posed.words,
        _assets=plans[-1],
        _prices=case.assets.price_of_exposed(plans[-1]),
        _listing=partial(
            build_order.against_events, subject, prepared.exposure, listed, curve, asked.B is None
        ),
        _least=shortfalls.against_events(case, prepared),
    )


def _against_the_worst(series: PosedSeries, goal: Request, asked: Asked) -> Hardening:
    (posed, norm, limit, _), case = series, series.posed.case
    assert case.assets is not None
    price, found, percents = case.assets.price_of_items, list[Solution](), []
    for funds, percent, seconds in asked.budgets(price):
        own = series._replace(protect=funds)
        found.append(answer(own, own.solver(seconds), goal))
        percents.append(percent)
        if asked.B is None and not found[-1].gain and found[-1].status == "optimal":
            break
    worst, curve = found[-1], [BestPlan.of_defence(x.scenario, case) for x in found]
    defended = Hardening(
        tree=posed.source.name,
        B=curve[-1].budget,
        percent=percents[-1],
        status=worst.status,
        cost=curve[-1].cost,
        worst=worst,
        subject=worst.subject,
        words=posed.words.under(norm.name),
        _assets=worst.protected,
        _prices=price[worst.protected],
    )
    if worst.K is None:
        return defended
    savings = shortfalls.worst_case_savings(case, norm.name, limit, worst.K, asked.time_limit)
    plans = [x.protected for x in (found if asked.B is None else [worst])]
    return replace(
        defended,
        baseline_loss=savings.baseline,
        loss=curve[-1].loss,
        bound=curve[-1].bound,
        _listing=partial(build_order.against_the_worst, worst.subject, savings, plans, curve),
        _least=shortfalls.against_the_worst(case, norm.name, limit, worst.K),
    )
