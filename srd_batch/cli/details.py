"""What `show --all` prints."""

from typing import Any

from srd_batch.cli.answers import (
    by_axis,
    of_series_text,
    print_answers,
    print_defences,
    print_plan,
    series_cells,
)
from srd_batch.cli.events import SHOWN_EVENTS, print_events
from srd_batch.cli.ranking import SHOWN_ROWS, print_ranking
from srd_batch.cli.terminal import print_table, say
from srd_batch.report.event_findings import event_findings
from srd_batch.report.ranking import ranking_findings
from srd_batch.results.asked import source_in_words
from srd_batch.results.events import stored_evaluation
from srd_batch.results.export import spread_labels
from srd_batch.results.headline import least_protected
from srd_batch.results.omissions import omissions
from srd_batch.results.ranking import stored_ranking
from srd_batch.results.reader import Results
from srd_batch.results.saturation import SHARES, budgets_of, reach_of
from srd_batch.results.search_time import SearchTime
from srd_batch.results.selection import Series
from srd_batch.results.worst_cases import WorstCases
from srd_batch.study.model import choose_tree
from srd_batch.wording import budget as budget_text
from srd_batch.wording import counted, enough, number, quoted, spread

_TREES = 3
_ROWS = 10
_SEARCH_SECONDS = 5.0


def print_heading(results: Results) -> None:
    manifest = results.manifest
    state = "INCOMPLETE" if results.incomplete else "complete"
    say(f"{manifest.study['name']}: {', '.join(results.size_in_words())}; {state}")
    for line in (*manifest.contents(), *results.doubts.lines()):
        say(line)


def print_rows(results: Results, table: str, filters: dict[str, Any]) -> None:
    labels = results.label_names(table=results.database.require(table))
    rows = results.batches(table, limit=4 * _ROWS + 1, **filters).read_all()
    rows = rows.select([name for name in rows.column_names if name != "geometry"])
    print_table(spread_labels(rows, labels)[: 4 * _ROWS].to_pylist())
    if len(rows) > 4 * _ROWS:
        say("  … and more. Filter them, or export them all with --csv FILE.")


def print_ranking_findings(results: Results, trees: list[str] | None) -> None:
    known, search_time = list(results.manifest.trees), SearchTime(_SEARCH_SECONDS)
    for tree in [choose_tree(name, known) for name in trees or known][:_TREES]:
        ranking = stored_ranking(results.inputs, tree)
        findings = ranking_findings(results.inputs, ranking, search_time)
        say("\n".join([f"{quoted(tree)}:", *(f"  {sentence}" for sentence in findings)]))


def print_details(results: Results, filters: dict[str, Any]) -> None:
    known = list(results.manifest.trees)
    trees = [choose_tree(name, known) for name in filters.get("tree", known[:_TREES])]
    print_heading(results)
    if lines := omissions(results.database, trees if "tree" in filters else None):
        say("\n".join(["", *lines]))
    for tree in trees:
        _print_tree(results, tree, filters | {"tree": tree})
    if "tree" not in filters and len(known) > len(trees):
        noun = results.manifest.source_noun
        say(
            f"\n… and {counted(len(known) - len(trees), f'more {noun}')}. Choose one with --{noun}."
        )


def _print_tree(results: Results, tree: str, filters: dict[str, Any]) -> None:
    _print_size(results, tree)
    search_time = SearchTime(_SEARCH_SECONDS)
    if "criticality" in results.database.tables:
        ranking = stored_ranking(results.inputs, tree)
        findings = ranking_findings(results.inputs, ranking, search_time)
        say()
        print_ranking(ranking, findings, SHOWN_ROWS, "Use --table criticality, --csv or --geo.")
    if found := stored_evaluation(results.inputs, tree):
        say()
        findings = event_findings(
            results.inputs, found, WorstCases(results.inputs, tree, search_time)
        )
        print_events(found, findings, SHOWN_EVENTS, "Use --table events.")
    if not results.database.study.has_series:
        return
    if found or "criticality" in results.database.tables:
        say()
    every = least_protected(results.inputs, filters)
    shown = spread(every, 2 * _ROWS)
    budgets = [budgets_of(series, reach_of(series, search_time), search_time) for series in shown]
    _print_budgets(shown, budgets, len(every))

    middle = (sum(series.norm == shown[0].norm for series in shown) - 1) // 2
    series, asked = shown[middle], by_axis(filters)
    if results.database.has_results:
        for scenarios in asked:
            print_answers(results, "The answers", scenarios)
        if not asked:
            print_answers(results, f"Some answers {of_series_text(series)}", series.filters)
    if "K" in filters:
        budget: float | None = series.budget(filters["K"][0])
    else:
        budget = _some_budget(series, budgets[middle].get("K_50"))
    print_plan(results, series, budget)
    print_defences(series, budget, search_time)


def _print_size(results: Results, tree: str) -> None:
    summary, words = results.manifest.trees[tree], results.database.words_for(tree)
    baseline, extreme = summary.span
    span = f"{words.level(baseline)}, and {number(extreme)} at {words.either('most', 'least')}"
    say(f"\n{source_in_words(results.database, tree)} The {words.measure} is {span}.")
    if summary.network and summary.network.cutoff:
        say(words.cut_off_counts(summary.network.cutoff))
    has_series = results.database.study.has_series
    if summary.routes == "fixed" and has_series and not words.question.other:
        (limits,) = results.limit_for_gain(tree=tree).to_pylist()
        needed = [f"{share}% with N = {limits[f'N_{share}']:,}" for share in SHARES]
        say(
            f"With budget to spare, the {words.either('gain', 'fall')} reaches {', '.join(needed)}."
        )


def _print_budgets(every: list[Series], budgets: list[dict[str, Any]], total: int) -> None:
    words = every[0].database.words_for(every[0].tree)
    for norm in dict.fromkeys(series.norm for series in every):
        say(f"Under {norm}, a budget is {words.budget_means(norm)}.")
    gain, money = (
        f"reachable {words.either('gain', 'fall')}",
        words.money and f", in {words.money},",
    )
    say(f"\nThe least budget{money} that buys a share of the {gain}:")
    rows = []
    for series, row in zip(every, budgets, strict=True):
        rows.append(series_cells(series.filters) | {gain: row.get("reachable_gain")})
        for share in SHARES:
            low, high = row.get(f"K_{share}_above"), row.get(f"K_{share}")
            between = "" if low == high else f"{number(low, 3)} to "
            rows[-1][f"{share}%"] = between + budget_text(high, series.norm)
    print_table(rows, total, "Use -N.")
    if not all(row["exact"] for row in budgets):
        say("  Some searches have no proof, so a gain may be larger, or a budget is a range.")


def _some_budget(series: Series, half: float | None) -> float | None:
    """One that buys about half of the gain, and at which the plans are known."""
    if series.plan_table(drawn=True) != "plans":
        return half and series.inside_step(enough(half, series.norm))
    return min(series.planned_budgets(), key=lambda K: abs(K - (half or 0)), default=None)
