"""`solve`."""

import json
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import QUESTION, Commands
from srd_batch.cli.screen import Sentence, print_lines
from srd_batch.cli.terminal import print_table, say

if TYPE_CHECKING:
    import pyarrow as pa

    from srd_batch.solving.solution import Solution

app = Commands()

_SHOWN_EDGES = 20
NORMS = (
    "What a budget pays for: linf, bottleneck, l1 or hamming. Default: linf, or hamming for "
    "closures and for units with -N alone."
)


def asks(metavar: str, help: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=help, rich_help_panel=QUESTION)


@app.command()
@reading.with_source_flags(*reading.OF_EVENTS)
def solve(
    tree: reading.SourcePath,
    options: dict[str, Any],
    max_edges: Annotated[
        str, asks("N", "At most so many links, or roads. Alone: the worst N.", "-N", "-n")
    ] = "all",
    budget: Annotated[
        str | None, asks("X", "The budget: a number or a percentage.", "-K", "-k")
    ] = None,
    target: Annotated[str | None, asks("X", "The target level, likewise.", "-D", "-d")] = None,
    norm: Annotated[str | None, asks("NAME", NORMS)] = None,
    protect: Annotated[str | None, asks("P", "First protect the best P links, or roads.")] = None,
    funds: Annotated[
        str | None, asks("X", "Or first spend this, at each link's price h.", "-B", "-b")
    ] = None,
    measure: reading.Measure = "srd",
    direction: reading.Direction = None,
    upgrade: reading.Upgrade = None,
    upgrade_by: reading.UpgradeBy = None,
    floor: Annotated[str | None, asks("X", "No destination may be nearer than this.")] = None,
    method: Annotated[str, asks("NAME", "frontier, or the paper's: published.")] = "frontier",
    time_limit: Annotated[float, asks("SECONDS", "For a search.")] = 60.0,
    as_json: outputs.Json = False,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Find the worst case for one budget, target or limit.

    Examples:
        srd-batch solve roads.gpkg --closures --trips od.csv --upgrade roads -N 2
        srd-batch solve tree.csv --norm linf -D 460 -N 4
    """
    from srd_batch.solving import scenario

    own_words = reading.measured_in(measured_in)
    units = reading.units_of(upgrade, upgrade_by)
    options |= {"measure": measure, "upgrade": units, "floor": floor, "method": method}
    options |= {"protect": protect, "B": funds, "direction": direction}
    found = scenario.solve(
        tree, norm, K=budget, D=target, N=max_edges, time_limit=time_limit, **options
    )
    if as_json:
        print(json.dumps(as_json_object(found) | {"left_out": found.left_out.to_dict()}))
        return
    print_solution(found, own_words)


def as_json_object(found: "Solution") -> dict[str, Any]:
    answer = found.to_dict()
    for edge in answer["plan"]:  # JSON has no infinity, which stands for a closed link
        edge["new_w"] = "inf" if edge["new_w"] == math.inf else edge["new_w"]
    return answer | {"bound": "inf" if answer["bound"] == math.inf else answer["bound"]}


def print_solution(found: "Solution", own_words: dict[str, str]) -> None:
    found = replace(found, _words=found.words.measured_in(**own_words))
    if found.words.source == "network" and found.edges_upgraded:
        print_lines([Sentence(found.in_plain_words()), ""])
    print_lines([Sentence(found.summary())])
    say(f"Under {found.norm}, a budget is {found.words.budget_means(found.norm)}.")
    if len(found.defence):
        say("\nProtect:")
        _print_rows(found, found.defence)
    if len(plan := found.plan):
        say("\nThe best plan against that:" if len(found.defence) else "")
        if found.units_upgraded is not None:
            by_unit = plan.group_by("unit", use_threads=False)
            plan = by_unit.aggregate([("gain", "count"), ("gain", "sum")])
            plan = plan.select(["unit", "gain_count", "gain_sum"])
            plan = plan.rename_columns(["unit", "edges", "gain"])
        _print_rows(found, plan.sort_by([("gain", "descending")]))


def _print_rows(found: "Solution", table: "pa.Table") -> None:
    rows = table[:_SHOWN_EDGES].to_pylist()
    if found.words.question.upgrade == "roads":  # people know those by their streets
        titles = found.subject.titles.of_names([row.pop("unit") for row in rows])
        rows = [{"road": x.title} | row for x, row in zip(titles, rows, strict=True)]
    print_table(rows, len(table), "--json has them all.")
