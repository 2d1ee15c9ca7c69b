"""`solve`."""

import json
import math
from typing import Annotated, Any

from typer import Option, Typer

from srd_batch.cli import reading
from srd_batch.cli.terminal import print_table, say

app = Typer()

_SHOWN_EDGES = 20


@app.command()
@reading.with_source_flags()
def solve(
    tree: reading.SourcePath,
    options: dict[str, Any],
    norm: Annotated[
        str | None,
        Option(
            help="linf, bottleneck, l1 or hamming. Default: linf, or hamming for closures and for "
            "units with -N alone."
        ),
    ] = None,
    budget: Annotated[
        str | None, Option("-K", "-k", metavar="X", help="The budget: a number or a percentage.")
    ] = None,
    target: Annotated[
        str | None, Option("-D", "-d", metavar="X", help="The target level, likewise.")
    ] = None,
    max_edges: Annotated[
        str,
        Option(
            "-N", "-n", metavar="N", help="At most so many edges, or units. Alone: the worst N."
        ),
    ] = "all",
    measure: reading.Measure = "srd",
    upgrade: reading.Upgrade = None,
    upgrade_by: reading.UpgradeBy = None,
    floor: Annotated[
        str | None, Option(metavar="X", help="No destination may be nearer than this.")
    ] = None,
    protect: Annotated[
        str | None, Option(metavar="P", help="First protect the best P edges, or units.")
    ] = None,
    method: Annotated[str, Option(help="frontier, or the paper's: published.")] = "frontier",
    time_limit: Annotated[float, Option(help="Seconds for a search.")] = 60.0,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Answer one budget or target, and print the plan."""
    from srd_batch.solving import solution

    units = reading.units_of(upgrade, upgrade_by)
    options |= {"measure": measure, "upgrade": units, "floor": floor, "method": method}
    options["protect"] = protect
    found = solution.solve(
        tree, norm, K=budget, D=target, N=max_edges, time_limit=time_limit, **options
    )
    if as_json:
        answer = found.to_dict()
        for edge in answer["plan"]:  # JSON has no infinity, which stands for a closed link
            edge["new_w"] = "inf" if edge["new_w"] == math.inf else edge["new_w"]
        answer["bound"] = "inf" if answer["bound"] == math.inf else answer["bound"]
        print(json.dumps(answer))
        return
    say(found.summary())
    say(f"Under {found.norm}, a budget is {found.words.budget_means(found.norm)}.")
    if len(defence := found.defence):
        say("\nProtect:")
        print_table(defence[:_SHOWN_EDGES].to_pylist(), len(defence), "--json has them all.")
    if len(plan := found.plan):
        say("\nThe best plan against that:" if len(defence) else "")
        if found.units_upgraded is not None:
            by_unit = plan.group_by("unit", use_threads=False)
            units = by_unit.aggregate([("gain", "count"), ("gain", "sum")])
            plan = units.select(["unit", "gain_count", "gain_sum"])
            plan = plan.rename_columns(["unit", "edges", "gain"])
        largest = plan.sort_by([("gain", "descending")])[:_SHOWN_EDGES]
        print_table(largest.to_pylist(), len(plan), "--json has every edge.")
