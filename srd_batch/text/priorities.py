"""What to fix first, in words."""

import numpy as np

from srd_batch.findings.priorities import BestPlan, Priorities
from srd_batch.networks.titles import in_a_sentence
from srd_batch.text.blocks import Block, Note, Section, Spot, Table
from srd_batch.text.plain import PlainWords
from srd_batch.vocabulary import NO_PROOF, Words
from srd_batch.wording import counted, listed, number, percentage

LISTED = 20
_MOST = 0.9
"""With no years to tell what pays, the list is told as far as it avoids this share."""
_DIGITS = 4


def answer(words: Words, found: Priorities) -> str:
    """The first package, and how far the list is worth following."""
    if not found.baseline:
        return f"There is nothing to fix: the {loss_noun(words, found)} is 0."
    if not found.packages:
        return "No link that the budget pays for saves anything."
    first = int(not found.cost[0] and len(found) > 1)
    if not found.cost[first]:
        return "There is nothing to add to the work that is decided."
    lead = "After the work that is decided, fix" if first else "Fix"
    if found.paying is not None and found.paying <= first:
        lead = f"Nothing {'more ' * first}pays for itself over {_years(found)}. If anything, fix"
    name = PlainWords.of(found.subject, words).named(found.packages[first].assets)
    saves = f"{_loss(words, found, found.avoided[first])}{' a year' * found.against_events}"
    said = f"{lead} {name} first: for {_price(words, found.cost[first])}, that saves {saves}."
    return " ".join(filter(None, [said, _how_far(words, found, first)]))


def _how_far(words: Words, found: Priorities, decided: int) -> str:
    total, paying = np.cumsum(found.avoided), found.paying
    count = int(total.searchsorted(_MOST * total[-1])) + 1 if paying is None else paying
    if count <= decided:
        return ""
    share = f"{percentage(min(total[count - 1] / found.baseline, 1))} of {_whole(words, found)}"
    some = f"The {count:,}" if count == len(found) else f"The first {count:,} of {len(found):,}"
    said = f"{some} packages cost {_price(words, found.cost[:count].sum())}, and avoid {share}."
    said = f"That is {share}." if count == 1 else said
    if paying is None:
        return said
    worth = _price(words, found.money.benefit(float(found.avoided[decided:count].sum())))
    ending = "and there the list stops paying" if count < len(found) else "so all of the list pays"
    what = "what is paid for" if decided else "that"
    return f"{said} Over {_years(found)} {what} is worth {worth}, {ending}."


def of_budget(words: Words, found: Priorities, plan: BestPlan) -> str:
    """What the best plan for one budget does."""
    before, after = number(found.baseline, 6), _loss(words, found, plan.loss, 6)
    budget, cost = (words.price(x) for x in (plan.budget, plan.cost))
    best = "the best plan" + " that was found" * (plan.status in NO_PROOF)
    does = f"takes the {loss_noun(words, found)} from {before} to {after}"
    text = f"With a budget of {budget}, {best} costs {cost}, and {does}."
    if plan.status not in NO_PROOF:
        return text
    return f"{text} {NO_PROOF[plan.status]}: no plan leaves less than {number(plan.bound, 6)}."


def loss_noun(words: Words, found: Priorities) -> str:
    return (
        "expected yearly loss"
        if found.against_events
        else f"worst {words.change} of the {words.measure}"
    )


def table(words: Words, found: Priorities, top: int = LISTED) -> Table:
    def figures(values: np.ndarray, digits: int = _DIGITS) -> list[str]:
        return [number(x, digits) for x in values[:top]]

    rows = range(min(len(found), top))
    columns = {
        "No.": [str(row + 1) for row in rows],
        "what to harden": _names(words, found, top),
        "Cost": [x if x != "0" else "decided" for x in figures(found.cost)],
        "Saves a year" if found.against_events else "Saves": figures(found.avoided),
    }
    if found.benefit_cost is not None:
        columns["Benefit/cost"] = figures(found.benefit_cost, 3)
    columns["Cost so far"] = figures(np.cumsum(found.cost))
    if found.chosen is not None:
        columns["Chosen"] = ["–" if np.isnan(x) else percentage(x) for x in found.chosen[:top]]
    return Table(columns, [Spot(found.links(row)) for row in rows])


def _names(words: Words, found: Priorities, top: int) -> list[str]:
    """Packages of one link are named together, which tells those of one block apart."""
    plain, every = PlainWords.of(found.subject, words), [x.assets for x in found.packages[:top]]
    single = np.array([x[0] for x in every if len(x) == 1], np.int64)
    titles = dict(zip(single.tolist(), found.subject.titles.of(single), strict=True))
    return [
        in_a_sentence(titles[x[0]].title, words.item) if len(x) == 1 else plain.named(x)
        for x in every
    ]


def whatever_is_assumed(found: Priorities) -> str:
    if found.chosen is None:
        return ""
    if not len(sure := np.flatnonzero(found.chosen == 1) + 1):
        return "No package is chosen in every sample and variant."
    runs = np.split(sure, np.flatnonzero(np.diff(sure) > 1) + 1)
    runs = [part for run in runs for part in (run[:, None] if len(run) == 2 else [run])]
    names = [f"{run[0]:,}" + f" to {run[-1]:,}" * (len(run) > 1) for run in runs[:4]]
    more = [f"{sum(map(len, runs[4:])):,} more"] * (len(runs) > 4)
    noun = "packages" if len(sure) > 1 else "package"
    return f"Chosen in every sample and variant: {noun} {listed(names + more)}."


def cautions(words: Words, found: Priorities) -> list[str]:
    """What the figures rest on."""
    graph, said = found.subject.case.graph, []
    if graph.cutoff_is_default:
        said.append(
            f"{words.cut_off_counts(graph.cutoff)} If any is, the order rests on that default."
        )
    if count := sum(plan.status in NO_PROOF for plan in found.curve):
        said.append(f"No proof for {counted(count, 'budget')}: a better plan may exist.")
    return said


def section(words: Words, found: Priorities, top: int = LISTED) -> Section:
    more = f" These are the first {top:,} of {len(found):,}." * (len(found) > top)
    note = (
        f"The {words.item}s of a package pay only together, and each saving counts after those "
        f"above it. One list cannot be the best at every budget.{more}"
    )
    blocks: list[Block] = [
        table(words, found, top),
        whatever_is_assumed(found),
        *cautions(words, found),
    ]
    return Section("What should be fixed first?", [*blocks, Note(note * bool(found.packages))])


def curve_table(words: Words, found: Priorities) -> Table:
    def loss(plan: BestPlan) -> str:
        return number(plan.loss, 6) + ", unproved" * (plan.status in NO_PROOF)

    columns = {
        "Budget B": [number(plan.budget, 6) for plan in found.curve],
        "Spent": [number(plan.cost, 6) for plan in found.curve],
        f"Least {loss_noun(words, found)}": [*map(loss, found.curve)],
    }
    return Table(columns)


def _whole(words: Words, found: Priorities) -> str:
    size = _loss(words, found, found.baseline)
    return (
        f"the expected yearly loss of {size}"
        if found.against_events
        else f"the {size} that the worst case {words.adds}"
    )


def _years(found: Priorities) -> str:
    return counted(found.money.years or 0, "year")


def _price(words: Words, value: float) -> str:
    return words.price(value, _DIGITS)


def _loss(words: Words, found: Priorities, value: float, digits: int = _DIGITS) -> str:
    return words.loss(value, digits) if found.against_events else words.level(value, digits)
