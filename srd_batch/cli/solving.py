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
    norm: Annotated[str, Option(help="linf, bottleneck, l1 or hamming.")] = "linf",
    budget: Annotated[
        str | None, Option("-K", "-k", metavar="X", help="The budget: a number or a percentage.")
    ] = None,
    target: Annotated[
        str | None, Option("-D", "-d", metavar="X", help="The target SRD, likewise.")
    ] = None,
    max_edges: Annotated[
        str, Option("-N", "-n", metavar="N", help="At most so many edges.")
    ] = "all",
    method: Annotated[str, Option(help="frontier, or the paper's: published.")] = "frontier",
    time_limit: Annotated[float, Option(help="Seconds for a search.")] = 60.0,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Answer one budget or target, and print the plan."""
    from srd_batch.networks.read import as_solvable
    from srd_batch.solving import solution

    loaded = as_solvable(tree, **options)
    found = solution.solve(
        loaded, norm, K=budget, D=target, N=max_edges, method=method, time_limit=time_limit
    )
    if as_json:
        answer = found.to_dict()
        for edge in answer["plan"]:  # JSON has no infinity, which stands for a closed link
            edge["new_w"] = "inf" if edge["new_w"] == math.inf else edge["new_w"]
        print(json.dumps(answer))
        return
    say(found.summary())
    if len(plan := found.plan):
        say()
        largest = plan.sort_by([("gain", "descending")])[:_SHOWN_EDGES]
        print_table(largest.to_pylist(), len(plan), "--json has them all.")
