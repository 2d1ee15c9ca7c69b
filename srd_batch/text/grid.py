"""Many scenarios at once: a curve in a sentence, and the grid as a table."""

from collections.abc import Sequence

from srd_batch.findings.curves import BudgetCurve
from srd_batch.findings.scenario import ANY_BUDGET, Scenario
from srd_batch.findings.sweep import Sweep
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.results.selection import Series
from srd_batch.text.blocks import Note, Section, Table
from srd_batch.text.plain import PlainWords
from srd_batch.text.scenario import answer_figure, defence_heading, goal_figure
from srd_batch.text.worst_case import label
from srd_batch.vocabulary import Words
from srd_batch.wording import budget, capitalised, limit_name, number
from srd_workers.core.model.funds import Funds
from srd_workers.core.model.method import MOST_STEPS

ROWS_HEADING = "What does each scenario give?"
_SHARES = {0.5: "half", 0.9: "90%", 0.99: "99%"}
_MARKS = {"–": "is out of reach", "*": "has no proof"}


def curve_section(plain: PlainWords, series: Series, curve: BudgetCurve | None) -> Section:
    """`curve` is the exact one, if there is any."""
    said = _of_curve(plain.words, series, curve, plain.subject.today.level)
    return Section("What does a budget buy?", [said])


def _of_curve(words: Words, series: Series, curve: BudgetCurve | None, today: float) -> str:
    """Each share is bought at least; where two shares cost the same, the larger is named."""
    if series.lacks_steps:
        why = f"one of its steps was not proved, or it has more than {MOST_STEPS}"
        return Note(f"The exact curve is missing: {why}.")
    if curve is None:
        return Note("Only the grid's scenarios are known: there is no exact curve between them.")
    within = words.within(series.limit)
    if not curve.gain[-1]:
        return f"No plan{within} can change the {words.measure}, at any budget."
    span = words.span(today, "to", today + words.question.direction.sign * curve.gain[-1])
    costs = {words.budget(curve.budget_for(x), series.norm, 3): name for x, name in _SHARES.items()}
    (cost, share), *others = costs.items()
    parts = [f"{share} of that takes a budget of {cost}", *(f"{x} takes {y}" for y, x in others)]
    reach = f"The {words.measure} can {words.change} from {span}{within}."
    return f"{reach} {capitalised('; '.join(parts))}."


def sweep_table(words: Words, sweep: Sweep, most: int) -> tuple[Table, Note]:
    """At most so many rows, with a column for each N."""
    rows = sweep.rows(most)
    columns = {"answer": [_asked(words, row[0]) for row in rows]}
    for limit in sweep.limits:
        own = (next((x for x in row if x.limit == limit), None) for row in rows)
        cells = [answer_figure(x) + "*" * (not x.is_proved) if x else "" for x in own]
        columns[f"N = {limit_name(limit)}"] = cells
    norms = dict.fromkeys(row[0].norm for row in rows if row[0].asked != ANY_BUDGET)
    marks = "".join(text for cells in list(columns.values())[1:] for text in cells)
    said = [f"A budget under {norm} is {words.title(norm)}." for norm in norms]
    said += [f"{mark} {meaning}." for mark, meaning in _MARKS.items() if mark in marks]
    return Table(columns), Note(" ".join(said))


def _asked(words: Words, scenario: Scenario) -> str:
    given = goal_figure(scenario)
    if scenario.asked == ANY_BUDGET:
        text = f"{words.measure} at any budget"
    elif scenario.asked.axis == "D":
        text = f"{scenario.norm}: cost of D = {given}"
    else:
        text = f"{scenario.norm}: {words.measure} at K = {given}"
    if isinstance(scenario.protect, Funds):
        return f"{text}, B = {number(scenario.protect)}"
    return f"{text}, {scenario.protect:,} protected" if scenario.protect else text


def rows_table(words: Words, rows: Sequence[tuple[WorstCase, Scenario]]) -> Table:
    """The grid's own rows."""
    every = [scenario for _, scenario in rows]
    columns = {
        "norm": [x.norm for x in every],
        "N": [limit_name(x.limit) for x in every],
        defence_heading(every): [number(x.protect, 15) for x in every]
        * any(x.protect for x in every),
        "asked": [label(case) for case, _ in rows],
        capitalised(words.measure): [number(x.level, 5) for x in every],
        "Cost": [budget(x.cost, x.norm) for x in every],
        f"{capitalised(words.item)}s": [
            number(x.edges if x.units is None else x.units) for x in every
        ],
        words.cut_off_heading: [number(x.cut_off, 4) for x in every]
        * any(x.cut_off for x in every),
        "status": [x.status for x in every] * any(x.status != "optimal" for x in every),
    }
    return Table({heading: cells for heading, cells in columns.items() if cells})


def about_rows(plain: PlainWords, shown: int, total: int) -> Note:
    some = f" The page has {shown:,} of the {total:,} scenarios, evenly spaced. "
    some += "`show OUT --table results` has them all."
    return Note(f"Choose a row to see its plan. {plain.about_measure()}{some * (shown < total)}")
