"""The small tables under the sentences of `show`. Each can be cut to any number of rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from srd_batch.cli.answers import answer_rows, by_axis
from srd_batch.cli.screen import Sentence
from srd_batch.cli.sweep_table import SweepTable
from srd_batch.cli.terminal import table_lines
from srd_batch.networks.titles import item_titles
from srd_batch.report.event_findings import on_expected_loss, on_idle
from srd_batch.results.brief import Brief
from srd_batch.results.headline import Headline
from srd_batch.results.reader import Results
from srd_batch.solving.scanned import Evaluation, Ranking
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised, counted, number, spread

_MOST_ROWS = 10
_LOOKED_AT = 200
"""The first rows of a ranking of links are often pieces of a few roads, each listed once."""
_LONGEST_NAME = 54
Rows = list[dict[str, Any]]
Shortened = Callable[[int], tuple[Rows, str]]
"""Gives at most so many rows of a table, and a note on them."""


@dataclass(frozen=True)
class MainTable:
    cut_to: Shortened
    finding: str = ""
    """It stays if there is no room for the table."""

    def lines(self, most: int) -> Iterator[str]:
        rows, note = self.cut_to(most)
        if rows:
            yield from (f"  {line}" for line in table_lines(rows))
        if rows and note:
            yield Sentence(f"    {note}")
        if self.finding:
            yield Sentence(f"  {self.finding}")


def main_tables(results: Results, brief: Brief, filters: dict[str, Any]) -> dict[str, MainTable]:
    """By the sentence that each follows."""
    tables, is_one_goal = {}, bool(filters.keys() & {"K", "D"})
    if brief.ranking and not is_one_goal:
        tables["alone"] = _ranking(brief.ranking, brief.words)
    if brief.events and not is_one_goal:
        tables["event"] = _events(brief.events, brief.words)
    if brief.headline and results.database.has_results:
        of_network = filters | {"tree": brief.name}
        missing = " ".join(_off_the_grid(results, of_network))
        if is_one_goal and results.database.samples:
            tables["worst"] = MainTable(_across_samples(results, of_network), missing)
        else:
            tables["worst"] = MainTable(
                SweepTable(results, of_network).table, missing or _spread(results, brief.headline)
            )
    return tables


def _off_the_grid(results: Results, filters: dict[str, Any]) -> Iterator[str]:
    for one in by_axis(filters):
        if not len(results.batches(limit=1, **one).read_all()):
            axis = "K" if "K" in one else "D"
            yield f"{axis} = {', '.join(one[axis])} is not in the grid."


def _ranking(ranking: Ranking, words: Words) -> MainTable:
    row = ranking.distinct_rows(_LOOKED_AT)[:_MOST_ROWS]
    row = row[ranking.numbers["gain"][row] > 0]
    titles = item_titles(ranking.posed, ranking.item[row].tolist()).values()
    numbers = {key: ranking.numbers[key][row].tolist() for key in ("cut_off", "gain")}
    rows = _with_harm(words.item, [x.title for x in titles], numbers, words)
    return MainTable(lambda most: (rows[:most], ""))


def _events(found: Evaluation, words: Words) -> MainTable:
    columns = found.table[:_MOST_ROWS].to_pydict()
    rows = _with_harm("event", columns["event"], columns, words) if len(found.table) > 1 else []
    return MainTable(
        lambda most: (rows[:most], ""),
        " ".join([*on_idle(found, words), *on_expected_loss(found, words)]),
    )


def _with_harm(noun: str, names: list[str], numbers: dict[str, list[Any]], words: Words) -> Rows:
    short = [x if len(x) <= _LONGEST_NAME else f"{x[: _LONGEST_NAME - 1]}…" for x in names]
    columns: dict[str, list[Any]] = {noun: short}
    if any(chances := numbers.get("probability", ())):
        columns["In a year"] = ["–" if x is None else f"{number(100 * x, 3)}%" for x in chances]
    if any(numbers["cut_off"]):
        columns[words.cut_off_heading] = numbers["cut_off"]
    columns[f"{capitalised(words.measure)} {words.change}s by"] = [
        number(x, 4) for x in numbers["gain"]
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _across_samples(results: Results, filters: dict[str, Any]) -> Shortened:
    found = [answer_rows(results, one) for one in by_axis(filters)]
    rows = [row for some, _ in found for row in some]
    keys = [key for key in {key: 0 for row in rows for key in row} if key not in ("Mean", "answer")]
    rows = [{key: row.get(key, 0) for key in keys} for row in rows]
    samples, total = counted(results.database.samples, "sample"), sum(n for _, n in found)
    note = f"Across {samples}, each with a plan of its own. {counted(total, 'scenario')} in all."
    return lambda most: (spread(rows, most), note)


def _spread(results: Results, headline: Headline) -> str:
    """How far the headline's answer moves if the data is off."""
    series, (axis, value), *_ = headline
    if not (samples := results.database.samples) or axis != "K":
        return ""
    asked = series.filters | ({"protect": 0} if series.protect else {})
    asked["K"] = "100%" if headline.has_budget_to_spare else value
    words = results.database.words_for(series.tree)
    for row in results.across_samples(**asked).to_pylist()[:1]:
        if row["p5"] is not None and row["p95"] is not None:
            # The 5th and the 95th percentile of fewer than 20 samples are their extremes.
            often = "nine tenths" if samples >= 20 else "all"
            return (
                f"If the data is off, the {words.measure} in that case is between "
                f"{words.span(row['p5'], 'and', row['p95'])} in {often} of "
                f"{counted(samples, 'sample')}."
            )
    return ""
