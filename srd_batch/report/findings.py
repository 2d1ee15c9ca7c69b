"""What the figures of one tree, norm and N come to, in plain sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from srd_batch.results.saturation import SHARES
from srd_batch.wording import counted, rounded_up
from srd_batch.wording import number as _number

Facts = dict[str, Any]


def number(value: float) -> str:
    return _number(value, 4)


def findings(tree: Facts, series: Facts, samples: int) -> list[str]:
    if tree["upper"] <= tree["baseline"]:
        return [f"No edge can add to the SRD, which is {number(tree['baseline'])} at any budget."]
    plan = series["plans"][series["focus"]] if series["plans"] else None
    sentences = [_worst_case(tree, series), _routes(tree, plan), *_budget(series)]
    if "limits" in tree:
        sentences.append(_few_edges(tree))
    if plan:
        sentences += [_chief_edges(tree, plan), *_losers(tree, plan)]
    if samples:
        sentences += _uncertainty(series, plan, samples)
    if series["unproved"]:
        sentences.append(
            f"Time ran out in {counted(series['unproved'], 'scenario')}. Their plans are the best "
            "found and may not be the best possible; the column `bound` says by how much."
        )
    return sentences


def _worst_case(tree: Facts, series: Facts) -> str:
    baseline, gain = tree["baseline"], series["reach"] - tree["baseline"]
    level = "at least " * (series["reachBound"] > series["reach"]) + number(series["reach"])
    text = f"Congestion (the SRD) can rise from {number(baseline)} to {level}"
    text += f" (+{gain / baseline:,.0%})" if baseline else ""
    if series["N"] is None:
        return f"{text} if any number of edges may be raised."
    return (
        f"{text} with at most {counted(series['N'], 'edge')} raised. That is "
        f"{gain / (tree['upper'] - baseline):.0%} of the rise that all {tree['edges']:,} allow."
    )


def _routes(tree: Facts, plan: Facts | None) -> str:
    if tree["routes"] == "divert":
        return "Traffic diverts: after any plan, each destination takes its shortest route."
    text = "Routes are taken as fixed: traffic does not divert around a raised edge."
    if plan is None or "diverted" not in plan:
        return f"{text} Where detours exist, these figures overstate the harm."
    lead = f"{text} Once it does, the plan for a budget of {number(plan['K'])}"
    if plan["diverted"] >= plan["gain"] * (1 - 1e-9):
        return f"{lead} still adds {number(plan['gain'])}, since no detour pays."
    return (
        f"{lead} adds {number(plan['diverted'])} rather than {number(plan['gain'])}, and other "
        "edges may then do more harm."
    )


def _losers(tree: Facts, plan: Facts) -> Iterator[str]:
    if not plan.get("losers"):
        return
    node, before, after = plan["losers"][0]
    destinations = counted(tree["destinations"], "destination")
    text = f"That plan delays {plan['delayed']:,} of the {destinations}"
    text += f", and moves the routes of {plan['moved']:,}" if plan.get("moved") else ""
    text += f"; {plan['cutOff']:,} are then at the cutoff" if plan.get("cutOff") else ""
    yield (
        f"{text}. The largest loss is at {tree['places'][node]}, whose distance goes from "
        f"{number(before)} to {number(after)}."
    )


def _budget(series: Facts) -> Iterator[str]:
    budgets = (series["budgets"].get(f"K_{share}") for share in SHARES)
    half, most, all_but = (budget and rounded_up(budget) for budget in budgets)
    if not half:
        return
    lead = "A budget" if series["budgets"]["exact"] else "Among the scenarios asked for, a budget"
    if half == all_but:
        yield f"{lead} of {number(half)} buys that rise at once. More budget stops mattering there."
        return
    text = f"{lead} of {number(half)} buys {'90%' if most == half else 'half'} of that rise"
    text += f", and {number(most)} buys 90%." if most and most not in (half, all_but) else "."
    if all_but:
        yield f"{text} More budget stops mattering at {number(all_but)}, which buys 99% or more."
    else:
        yield f"{text} The grid ends before more budget stops mattering."


def _few_edges(tree: Facts) -> str:
    half, most = tree["limits"]["N_50"], tree["limits"]["N_90"]
    return (
        f"Given budget enough, {half:,} of the {counted(tree['edges'], 'edge')} can cause half of "
        f"the largest possible rise, and {most:,} can cause 90%."
    )


def _chief_edges(tree: Facts, plan: Facts) -> str:
    (first, gain), *others = plan["edges"]
    text = (
        f"At a budget of {number(plan['K'])} the most critical edge is "
        f"{tree['titles'][first]['title']}, with {gain / (plan['gain'] or 1):.0%} of the rise."
    )
    titles = [tree["titles"][position]["title"] for position, _ in others[:2]]
    return f"{text} Next: {' and '.join(titles)}." if titles else text


def _uncertainty(series: Facts, plan: Facts | None, samples: int) -> Iterator[str]:
    if band := series["srdBand"]:
        i = int(np.abs(np.array(band["x"]) - plan["K"]).argmin()) if plan else len(band["x"]) // 2
        yield (
            f"If the data is off as the study supposes, a budget of {number(band['x'][i])} gives "
            f"an SRD between {number(band['p5'][i])} and {number(band['p95'][i])} in nine samples "
            f"of ten ({counted(samples, 'sample')} drawn)."
        )
    if plan and "sure" in plan:
        sure = counted(plan["sure"], "edge") if plan["sure"] else "no edge"
        yield (
            f"At a budget of {number(plan['K'])} the plan has {counted(plan['size'], 'edge')}, and "
            f"{sure} would be chosen in at least nine samples of ten."
        )
