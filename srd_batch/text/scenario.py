"""One scenario in figures."""

import math
from collections.abc import Iterable

from srd_batch.findings.scenario import ANY_BUDGET, Scenario
from srd_batch.vocabulary import NO_PROOF, Words
from srd_batch.wording import budget, counted, exactly, number
from srd_workers.core.model.funds import Funds

_COPYABLE = 10
"""A number with more characters that came from a percentage is shown to six digits."""


def summary(scenario: Scenario, words: Words) -> str:
    norm, words = scenario.norm, words.under(scenario.norm)
    limit, has_budget = words.within(scenario.limit), scenario.asked.axis == "K"
    if protected := len(scenario.defence):
        limit += f"{' and' if limit else ' with'} {words.items(protected)} protected"
    given, cost = (words.budget(x, norm) for x in (scenario.value, scenario.cost))
    stopped = NO_PROOF.get(scenario.status)
    is_spare = scenario.asked == ANY_BUDGET and scenario.limit is not None
    if scenario.level is None:
        if not has_budget:
            target = number(scenario.value)
            return f"Infeasible: no budget takes the {words.measure} to {target}{limit}."
        if stopped:
            plan = f"any plan for a budget of {given}{limit}"
            return f"{stopped} before {plan} was found or ruled out."
        if is_spare:
            return f"Infeasible: no plan exists{limit}, whatever the budget."
        return f"Infeasible: no plan exists for a budget of {given}{limit}."
    change = f"from {words.span(scenario.baseline, 'to', scenario.level, 6)}"
    moves, target = _moves(scenario, words), words.a_level_of(scenario.value)
    if scenario.cost is None:
        return (
            f"{stopped} before any plan{limit} reached {target}, or was proved not to. "
            f"The nearest {moves}takes it {change}."
        )
    if not has_budget and scenario.edges == 0:
        return f"The target, {target}, is met already: it is {words.level(scenario.level)} today."
    if has_budget:
        lead = "With budget to spare, a plan" if is_spare else f"A budget of {given}"
        text = f"{lead} under {norm}{limit} takes the {words.measure} {change}. "
        text += f"The plan {moves}costs {cost}."
    else:
        text = f"Reaching {target} under {norm}{limit} costs {cost}. "
        text += f"The plan {moves}takes the {words.measure} {change}."
    if scenario.bound is None or not stopped:
        return text
    return f"{text} {stopped} before a proof; {_bound(scenario, scenario.bound, words)}."


def _moves(scenario: Scenario, words: Words) -> str:
    """To stand before another verb. A frontier of steps does not know the plan's size."""
    if scenario.edges is None:
        return ""
    moved = counted(scenario.edges, words.link)
    if scenario.units is not None:
        moved = f"{words.items(scenario.units)} ({moved})"
    return f"{words.plainly_moves} {moved} and "


def _bound(scenario: Scenario, bound: float, words: Words) -> str:
    if not scenario.protect:
        return f"the bound is {number(bound, 10)}"
    if math.isinf(bound):
        return "a better defence may put the target out of reach"
    if scenario.asked.axis == "K":
        return f"no defence keeps it {words.either('below', 'above')} {number(bound, 10)}"
    return f"no defence makes it cost more than {number(bound, 10)}"


def goal_figure(scenario: Scenario) -> str:
    """Its budget or target, as a number."""
    return figure(scenario.asked.axis, scenario.value, scenario.asked.is_percent, scenario.norm)


def figure(axis: str, value: float, is_percent: bool, norm: str) -> str:
    text = exactly(float(f"{value:.12g}"))
    if not is_percent or len(text) <= _COPYABLE:
        return text
    return budget(value, norm) if axis == "K" else number(value)


def answer_figure(scenario: Scenario) -> str:
    """The measure for a budget, and the cost for a target."""
    has_budget = scenario.asked.axis == "K"
    return number(scenario.level, 5) if has_budget else budget(scenario.cost, scenario.norm)


def defence_heading(scenarios: Iterable[Scenario]) -> str:
    return "Budget B" if any(isinstance(x.protect, Funds) for x in scenarios) else "Protected"
