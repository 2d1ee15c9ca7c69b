"""One worst case in words: its plan, who bears it, and what to protect."""

import numpy as np

from srd_batch.findings.scenario import ANY_BUDGET, Scenario
from srd_batch.findings.subject import Plan
from srd_batch.findings.worst_cases import BudgetsByItem, WorstCase
from srd_batch.text.blocks import Block, Note, Section, Spot, Table
from srd_batch.text.plain import PlainWords
from srd_batch.text.scenario import answer_figure, defence_heading, figure, goal_figure, summary
from srd_batch.text.study import to_add
from srd_batch.vocabulary import Words
from srd_batch.wording import listed, number
from srd_workers.core.arrays import Ints
from srd_workers.core.model.norms import NORMS
from srd_workers.tables.plans import PLANS

_LISTED = 10
_NAMED = 3
_RUNS = 3


def label(case: WorstCase) -> str:
    """Such as "K = 140 (25%)"."""
    axis, _, is_percent = asked = case.asked
    if case.is_any_budget:
        return "any budget"
    text = f"{axis} = {figure(axis, case.value, is_percent, case.series.norm)}"
    return f"{text} ({number(asked.given)}%)" if is_percent else text


def answer(plain: PlainWords, case: WorstCase) -> str:
    norm, attack, plain = case.series.norm, case.attack, plain.under(case.series.norm)
    words, has_budget = plain.words, case.asked.axis == "K"
    limits = words.limits(case.series.limit)
    if has_budget and not case.is_any_budget:
        limits.insert(0, words.plain_budget(case.value, norm))
    within, target = f" with {listed(limits)}" if limits else "", words.a_level_of(case.value)
    found = " that was found" if attack and not attack.is_proved else ""
    subject = f"{words.worst} case{found}{within or ' with no limit'}"
    subject = subject if has_budget else f"cheapest way{found} to {target}{within}"
    if attack is None:
        return Note(f"The study does not ask for the {subject}. {_to_add(case)}")
    if attack.answer is None:
        none = "There is no plan" if attack.status == "infeasible" else "No plan was found"
        return f"{none}{within}{'' if has_budget else f' that reaches {target}'}."
    if not has_budget and not attack.gain:
        return f"The target, {target}, is met already."
    does = plain.plan(attack.plan) if attack.plan else _by_the_row(attack, plain)
    if has_budget:
        return f"The {subject} {does}."
    return f"The {subject} needs {words.plain_budget(attack.answer, norm)}: it {does}."


def _by_the_row(scenario: Scenario, plain: PlainWords) -> str:
    """All that is known of a plan that the run has not kept."""
    if not scenario.gain:
        return "changes nothing"
    words = plain.words
    text = f"takes the {words.measure} from {words.span(scenario.baseline, 'to', scenario.level)}"
    if scenario.cut_off and plain.has_places:
        text += f", and cuts off {plain.some(scenario.cut_off)}"
    return text


def lacking_plan(words: Words, case: WorstCase) -> Note:
    attack = case.attack
    if attack is None or not attack.gain or attack.answer is None or attack.plan:
        return Note()
    remedy = PLANS.how_to_get if attack.is_stored else _to_add(case)
    return Note(f"The run has not kept its {words.item}s. {remedy}")


def _to_add(case: WorstCase, protect: bool = False) -> str:
    more = {"protect": "1"} if protect else {}
    return to_add(case.series.database, case.series.norm, case.series.limit, case.asked, **more)


def protection(plain: PlainWords, case: WorstCase, defence: Scenario | None = None) -> str:
    """By default, of the smallest defence. With no proof a worse plan may get past it, so no
    figures are given."""
    if not case.can_be_defended:
        return ""
    if not case.defences:
        asked = Note(f"The study does not ask what to protect against that. {_to_add(case, True)}")
        return asked if case.attack else ""
    words, defence = plain.words, defence or case.defences[0]
    if not all(x.is_proved for x in (defence, case.attack) if x):
        found = "The best defence that was found, with no proof, is to protect"
        return f"{found} {plain.named(defence.defence)}." if len(defence.defence) else ""
    if not case.is_helped_by(defence) or not len(defence.defence):
        if (some := words.defended(defence.protect)) == words.items(1):
            some = f"one {words.item}"
        return f"Protecting {some} does not help: others can do as much harm."
    if defence.answer is None:
        outcome = "the target is then out of reach"
    elif case.asked.axis == "D":
        outcome = f"the target then needs {words.plain_budget(defence.answer, defence.norm)}"
    else:
        does = plain.effect(defence.plan.effect) if defence.plan else _by_the_row(defence, plain)
        outcome = f"the worst case then {does}"
    return f"Protecting {plain.named(defence.defence)} helps most: {outcome}."


def heading(words: Words) -> str:
    return f"What is the {words.worst} case for a budget, and what does a target cost?"


def section(plain: PlainWords, case: WorstCase, budgets: BudgetsByItem | None) -> Section:
    words, attack, norm = plain.words, case.attack, case.series.norm
    said: list[Block] = [answer(plain, case), lacking_plan(words, case)]
    if attack and attack.status != "in_doubt":
        said.append(summary(attack, words))
    if attack and (plan := attack.plan) and len(plan.item):
        more = f"These are the {_LISTED} of {len(plan.item):,} that matter most."
        said += [_diverted(plan, words), _plan_table(plain.under(norm), plan, norm, budgets)]
        said += [Note(more * (len(plan.item) > _LISTED)), plain.losers(plan.effect)]
    terms = [*plain.terms(), f"Under {norm}, a budget is {words.budget_means(norm)}."]
    return Section(heading(words), [*said, Note(" ".join(terms))])


def _diverted(plan: Plan, words: Words) -> str:
    if plan.diverted is None:
        return ""
    gain = plan.case.evaluator.gain(plan.moves)
    if abs(plan.diverted - gain) <= 1e-9 * gain:
        return f"Once traffic diverts, it still adds {words.level(gain, 4)}: no detour pays."
    return (
        f"Once traffic diverts, it adds {words.span(plan.diverted, 'rather than', gain)}, and "
        f"other {words.item}s may then do more harm."
    )


def _plan_table(plain: PlainWords, plan: Plan, norm: str, budgets: BudgetsByItem | None) -> Table:
    place, words = plan.order[:_LISTED], plain.words
    names, spots = plain.items(item := plan.item[place])
    columns = {f"{words.item}s {words.plainly_moved}": names}
    if not NORMS[norm].stepwise:
        weights = zip(plan.case.items.weight[item], plan.new_weight[place], strict=True)
        columns["Weight"] = [f"{number(old, 4)} → {number(new, 4)}" for old, new in weights]
    if plan.gains is not None:
        columns[plain.gain_heading] = [number(x, 4) for x in plan.gains[place].tolist()]
    if budgets:
        columns["in the plan at budgets of"] = [_runs(budgets.runs(x)) for x in item.tolist()]
    return Table(columns, spots)


def _runs(runs: list[tuple[Scenario, Scenario]]) -> str:
    spans = [" to ".join(dict.fromkeys(map(_budget, run))) for run in runs[:_RUNS]]
    return "; ".join(spans) + "; …" * (len(runs) > _RUNS) or "none in the grid"


def _budget(scenario: Scenario) -> str:
    return "100%" if scenario.asked == ANY_BUDGET else goal_figure(scenario)


def protection_section(plain: PlainWords, case: WorstCase) -> Section:
    said = protection(plain, case)
    words, has_budget = plain.under(case.series.norm).words, case.asked.axis == "K"
    every = [*filter(None, [case.attack]), *case.defences] if said and case.defences else []

    defences = [x.defence for x in every]
    plans = [x.plan.chief if x.plan else x.defence[:0] for x in every]
    # Named together, the edges of one block are told apart.
    named = np.unique(np.concatenate([np.arange(0), *(x[:_NAMED] for x in (*defences, *plans))]))
    title = dict(zip(named.tolist(), plain.subject.titles.of(named), strict=True))

    def some(item: Ints) -> str:
        if len(item) > _NAMED:
            return plain.named(item)
        return "; ".join(title[x].title for x in item.tolist()) or "–"

    def spot(scenario: Scenario) -> Spot:
        links = map(plain.subject.links_of, scenario.defence[:_LISTED])
        return Spot(np.concatenate([np.arange(0), *links]), protect=scenario.protect)

    answers = f"Worst {words.measure}" if has_budget else "Least budget"
    columns = {
        defence_heading(every): [number(x.protect, 15) for x in every],
        answers: [*map(_outcome, every)],
        "the best defence": [*map(some, defences)],
    }
    if all(x.plan or x.answer is None for x in every):
        columns[f"what the worst plan then {words.plainly_moves}"] = [
            plain.named(x) if len(x) > 2 else some(x) for x in plans
        ]
    note = (
        f"First some {words.item}s are protected, and then the worst plan is chosen anew. So the "
        "best defence need not be what adds most alone, and a larger one need not hold a smaller."
    )
    table = Table(columns, [*map(spot, every)])
    return Section("What should be protected?", [said, table, Note(note * bool(every))])


def _outcome(scenario: Scenario) -> str:
    if scenario.answer is None:
        return "out of reach" if scenario.is_proved else "not found"
    return answer_figure(scenario) + ", unproved" * (not scenario.is_proved)
