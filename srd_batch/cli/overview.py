"""What `show` prints."""

from typing import Any

from srd_batch.cli.terminal import print_table, say
from srd_batch.errors import InputError
from srd_batch.results.allowance import Allowance
from srd_batch.results.export import spread_labels
from srd_batch.results.reader import Results
from srd_batch.results.saturation import SHARES, budgets_of, reach_of
from srd_batch.results.selection import Series, matching_series
from srd_batch.study.model import choose_tree
from srd_batch.wording import counted, limit_name, number, quoted, spread
from srd_workers.core.norms import NORMS

_TREES = 3
_ROWS = 10
_SEARCH_SECONDS = 5.0


def print_heading(results: Results) -> None:
    manifest = results.manifest
    state = "INCOMPLETE" if results.incomplete else "complete"
    say(f"{manifest.study['name']}: {', '.join(results.size_in_words())}; {state}")
    for line in manifest.contents():
        say(line)


def print_rows(results: Results, table: str, filters: dict[str, Any]) -> None:
    labels = results.label_names(table=results.database.require(table))
    rows = results.batches(table, limit=4 * _ROWS + 1, **filters).read_all()
    rows = rows.select([name for name in rows.column_names if name != "geometry"])
    print_table(spread_labels(rows, labels)[: 4 * _ROWS].to_pylist())
    if len(rows) > 4 * _ROWS:
        say("  … and more. Filter them, or export them all with --csv FILE.")


def print_overview(results: Results, filters: dict[str, Any]) -> None:
    known = list(results.manifest.trees)
    trees = [choose_tree(name, known) for name in filters.get("tree", known[:_TREES])]
    print_heading(results)
    for tree in trees:
        _print_tree(results, tree, filters | {"tree": tree})
    if "tree" not in filters and len(known) > len(trees):
        say(f"\n… and {counted(len(known) - len(trees), 'more tree')}. Choose one with --tree.")


def _print_tree(results: Results, tree: str, filters: dict[str, Any]) -> None:
    summary, tables = results.manifest.trees[tree], results.database.tables
    words, (baseline, extreme) = results.database.words, summary.span
    size = f"Tree {quoted(tree)}: {counted(summary.edges, 'edge')}"
    if summary.routes == "divert":
        size = f"Network {quoted(tree)}: {counted(summary.edges, 'link')}"
    size += f" in {words.items(summary.units)}" if summary.units else ""
    if summary.routes == "divert":
        size += ", and traffic diverts"
    elif summary.network and summary.network.routes:
        size += " on fixed routes"
    span = f"{number(baseline)}, and {number(extreme)} at {words.either('most', 'least')}"
    say(f"\n{size}; the {words.measure} is {span}.")
    if summary.routes == "fixed" and not words.question.has_both_measures:
        (limits,) = results.limit_for_gain(tree=tree).to_pylist()
        needed = [f"{share}% with N = {limits[f'N_{share}']:,}" for share in SHARES]
        say(
            f"With budget to spare, the {words.either('gain', 'fall')} reaches {', '.join(needed)}."
        )
    of_series: dict[str, Any] = {
        key: filters[key] for key in ("tree", "norm", "N") if key in filters
    }
    every = list(matching_series(results.inputs, of_series))
    if not every:
        raise InputError("The study has no such norm and N.")
    allowance, budgets = Allowance(_SEARCH_SECONDS), []
    for series in spread(sorted(every, key=lambda x: list(NORMS).index(x.norm)), 2 * _ROWS):
        budgets.append(series.filters | budgets_of(series, reach_of(series, allowance), allowance))
    gain = f"reachable {words.either('gain', 'fall')}"
    say(f"\nThe least budget that buys a share of the {gain}:")
    print_table([_budget_row(row, gain) for row in budgets], len(every), "Use -N.")
    if not all(row["exact"] for row in budgets):
        say("  Searches ran out of time. Where two budgets are given, the least lies between them.")

    norm = budgets[0]["norm"]
    of_norm = [row for row in budgets if row["norm"] == norm]
    focus = of_norm[(len(of_norm) - 1) // 2]
    series = results.series(tree, norm, focus["N"])
    asked = [{key: filters[key]} for key in "KD" if key in filters]
    if "results" in tables:
        for scenarios in asked:
            _print_answers(results, "The answers", of_series | scenarios)
        if not asked:
            title = f"Some answers for {norm} with N = {limit_name(series.limit)}"
            _print_answers(results, title, series.filters)
    _print_edges(
        results, series, filters["K"][0] if "K" in filters else _some_budget(series, focus)
    )


def _budget_row(row: dict[str, Any], gain: str) -> dict[str, Any]:
    def budget(share: int) -> str:
        low, high = row.get(f"K_{share}_above"), row.get(f"K_{share}")
        return number(high) if low == high else f"{number(low)} to {number(high)}"

    shares = {f"{share}%": budget(share) for share in SHARES}
    return {"norm": row["norm"], "N": row["N"], gain: row.get("reachable_gain"), **shares}


def _print_answers(results: Results, title: str, filters: dict[str, Any]) -> None:
    samples = results.database.samples
    rows = results.across_samples(**filters)
    say(f"\n{title}" + (f", across {counted(samples, 'sample')}:" if samples else ":"))
    shown = []
    for row in rows.take(spread(range(len(rows)), _ROWS)).to_pylist() if len(rows) else ():
        given = f"K = {number(row['K'])}" if row["D"] is None else f"D = {number(row['D'])}"
        given += "" if row["percent"] is None else f" ({number(row['percent'], 3)}%)"
        line = {"norm": row["norm"], "N": row["N"], "given": given, "answer": row["measure"]}
        line["As given"] = "infeasible" if row["nominal"] is None else number(row["nominal"])
        if samples:
            line |= {name.title(): row[name] for name in ("mean", "p5", "median", "p95")}
            line["Feasible"] = f"{row['share_feasible']:.0%}"
        shown.append(line | {"Unproved": row["unproved"]})
    if not any(line["Unproved"] for line in shown):
        shown = [{key: line[key] for key in line if key != "Unproved"} for line in shown]
    print_table(shown, len(rows), "Choose with --norm, -N, -K and -D.")


def _some_budget(series: Series, budgets: dict[str, Any]) -> float | None:
    """One that buys about half of the gain, and at which the plans are known."""
    half: float | None = budgets.get("K_50")
    if series.plan_table(drawn=True) != "plans":
        return half
    return min(series.planned_budgets(), key=lambda K: abs(K - (half or 0)), default=None)


def _print_edges(results: Results, series: Series, budget: float | str | None) -> None:
    item = results.database.words.item
    if series.plan_table(drawn=True) is None:
        say(f"\nTo see which {item}s matter: {series.how_to_get_plans(drawn=True)}")
        return
    if budget is None:
        return
    edges = results.edge_frequency(budget, **series.filters)
    at = budget if isinstance(budget, str) else number(budget)
    samples = results.database.samples
    what = f"How often each {item} is in the plan" if samples else f"The {item}s in the plan"
    say(f"\n{what} at K = {at}, for {series.norm} with N = {limit_name(series.limit)}:")
    hidden = ["K", "samples", *["frequency"] * (not samples)]
    hidden += ["full_gain"] * (not series.case.is_sum)
    rows = edges.drop_columns(hidden)[:_ROWS].to_pylist()
    for row in rows if samples else ():
        row["frequency"] = f"{row['frequency']:.0%}"
    print_table(rows, len(edges))
