"""The answers, the plan and the defences that `show` prints for one series."""

from typing import Any

from srd_batch.cli.terminal import print_table, say
from srd_batch.networks.titles import item_titles
from srd_batch.results import given_plan
from srd_batch.results.defences import asked_goals, defences_at
from srd_batch.results.reader import Results
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.wording import budget, counted, limit_name, number, percentage, spread
from srd_workers.core.model.answers import WITHOUT_PROOF

_ROWS = 10
_SAMPLES = 200


def of_series_text(series: Series) -> str:
    protected = f" and {series.protect:,} protected" if series.protect else ""
    return f"for {series.norm} with N = {limit_name(series.limit)}{protected}"


def series_cells(row: dict[str, Any]) -> dict[str, Any]:
    return {key: row[key] for key in ("norm", "N", "protect") if key in row}


def by_axis(filters: dict[str, Any]) -> list[dict[str, Any]]:
    """The filters with their K alone, and with their D alone. No row has both."""
    others = {key: value for key, value in filters.items() if key not in ("K", "D")}
    return [others | {key: filters[key]} for key in "KD" if key in filters]


def print_answers(results: Results, title: str, filters: dict[str, Any]) -> None:
    samples = results.database.samples
    say(f"\n{title}" + (f", across {counted(samples, 'sample')}:" if samples else ":"))
    print_table(*answer_rows(results, filters), "Choose with --norm, -N, -K and -D.")
    if samples:
        say("  Here each sample has a plan of its own, the best for its data.")


def answer_rows(results: Results, filters: dict[str, Any]) -> tuple[list[dict[str, Any]], int]:
    """Some of the scenarios that pass the filters, and how many there are."""
    samples, rows = results.database.samples, results.across_samples(**filters)
    shown = []
    for row in rows.take(spread(range(len(rows)), _ROWS)).to_pylist() if len(rows) else ():

        def cell(value: float | None, row: dict[str, Any] = row) -> str:
            return number(value) if row["D"] is None else budget(value, row["norm"])

        given = (
            f"K = {budget(row['K'], row['norm'])}"
            if row["D"] is None
            else f"D = {number(row['D'])}"
        )
        given += "" if row["percent"] is None else f" ({number(row['percent'], 3)}%)"
        line = series_cells(row) | {"given": given, "answer": row["measure"]}
        line["As given"] = cell(row["nominal"])
        if row["nominal"] is None:
            line["As given"] = (
                "not found" if row["nominal_status"] in WITHOUT_PROOF else "infeasible"
            )
        if samples:
            line["Mean"] = number(row["mean"])
            line |= {name.title(): cell(row[name]) for name in ("p5", "median", "p95")}
            line["Feasible"] = percentage(row["share_feasible"])
        unproved = row["unproved"] + bool(samples and row["nominal_status"] in WITHOUT_PROOF)
        shown.append(line | {"Unproved": unproved})
    if not any(line["Unproved"] for line in shown):
        shown = [{key: line[key] for key in line if key != "Unproved"} for line in shown]
    return shown, len(rows)


def print_plan(results: Results, series: Series, amount: float | None) -> None:
    database, words = results.database, results.database.words
    if series.plan_table(drawn=True) is None:
        say(f"\nTo see which {words.item}s matter: {series.how_to_get_plans(drawn=True)}")
        return
    if amount is None:
        return
    edges, samples = results.edge_frequency(amount, **series.filters), database.samples
    what = (
        f"How often each {words.item} is in a sample's own"
        if samples
        else f"The {words.item}s in the"
    )
    at = f"K = {words.budget(amount, series.norm)}"
    say(f"\n{what} plan at {at}, {of_series_text(series)}:")
    hidden = [
        "K",
        "samples",
        *["frequency"] * (not samples),
        *["full_gain"] * (not series.case.is_sum),
    ]
    rows = edges.drop_columns(hidden)[:_ROWS].to_pylist()
    for row in rows if samples else ():
        row["frequency"] = percentage(row["frequency"])
    print_table(rows, len(edges))
    if samples and len((plan := series.plan(amount))[0]):
        fared = given_plan.in_samples(series, amount, plan, _SAMPLES)
        say(f"\nOne plan for all samples, the best at {at} for the data as given:")
        for sentence in given_plan.sentences(given_plan.summary(series, amount, fared), words):
            say(f"  {sentence}")


def print_defences(series: Series, amount: float | None, search_time: SearchTime) -> None:
    database, words = series.database, series.database.words
    if not (goals := asked_goals(series)):
        return
    budgets = [goal for goal in goals if goal[0] == "K"]
    goal = min(budgets, key=lambda x: abs(x[1] - (amount or 0)), default=goals[len(goals) // 2])
    counts = [x or 0 for x in database.protections(series.tree, series.norm, series.limit)]
    given = words.budget(goal[1], series.norm) if budgets else words.level(goal[1])
    say(
        f"\nWhat to protect at {goal[0]} = {given}, for {series.norm} with N = "
        f"{limit_name(series.limit)}:"
    )
    rows = []
    for found in defences_at(series, goal, spread(counts, _ROWS), search_time):
        titles = [x.title for x in item_titles(series.posed, found.item.tolist()).values()]
        answer = number(found.answer) if budgets else budget(found.answer, series.norm)
        answer += ", unproved" * (found.status in WITHOUT_PROOF)
        answer = "out of reach" if found.status == "infeasible" else answer
        column = f"Worst {words.measure}" if budgets else "Least cost"
        rows.append(
            {
                "Protect": found.protect,
                column: answer,
                "defence": "; ".join(titles[:2])
                + f"; and {len(titles) - 2:,} more" * (len(titles) > 2)
                or "–",
            }
        )
    print_table(rows)
