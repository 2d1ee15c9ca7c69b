"""How one given plan fares in each sample, beside the plan that is best for that sample."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import InputError
from srd_batch.results.selection import Series
from srd_batch.wording import quoted
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.methods import solver_for
from srd_workers.core.model.items import TARGET_TOLERANCE
from srd_workers.core.model.method import TIME_LIMIT_SECONDS
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.sampling import draw_case


def in_samples(series: Series, budget: float, plan: tuple[Ints, Floats], count: int) -> pa.Table:
    """See `Results.plan_in_samples`. It has the first `count` samples."""
    database, given, (item, new_weight) = series.database, series.case.items, plan
    if not database.samples:
        raise InputError("The study has no samples. Give it an `uncertainty` section.")
    share = np.minimum(np.abs(new_weight - given.weight[item]) / given.room[item], 1)
    stored = series.results(f"sample, {database.level} AS level", K=budget)
    best, rows = {row["sample"]: row["level"] for row in stored}, []
    solves = not best and series.is_exact(drawn=True)
    for sample in range(1, min(count, database.samples) + 1):
        case = draw_case(series.case, database.study.noise, sample)
        items, sign = case.items, database.question.direction.sign
        partly = items.weight[item] + sign * share * items.room[item]
        weight = np.where(new_weight == given.full_weight[item], items.full_weight[item], partly)
        level = case.after(item, weight)
        cost = NORMS[series.norm].price(items, item, weight)
        if solves:
            solver = solver_for(case, series.norm, series.limit, TIME_LIMIT_SECONDS, series.protect)
            best[sample] = float(solver.for_budgets(np.array([budget])).level[0])
        regret = None if (most := best.get(sample)) is None else sign * (most - level)
        if regret is not None and abs(regret) <= TARGET_TOLERANCE * level:
            regret = 0.0
        over = cost > budget * (1 + TARGET_TOLERANCE)
        rows.append((sample, level, cost, over, most, regret))
    names = ("sample", database.level, "cost", "over_budget", "best", "regret")
    kinds = (pa.int64(), pa.float64(), pa.float64(), pa.bool_(), pa.float64(), pa.float64())
    return pa.table([*map(pa.array, zip(*rows, strict=True), kinds)], names=names)


def summary(series: Series, budget: float, samples: pa.Table) -> dict[str, Any]:
    """See `Results.plan_across_samples`."""
    over = samples["over_budget"].to_numpy()
    row = {"K": budget, "samples": len(samples), "share_over_budget": float(over.mean())}
    columns = {"": samples[series.database.level], "best_": samples["best"]}
    for prefix, values in (columns | {"regret_": samples["regret"].filter(~over)}).items():
        known = np.sort(values.to_numpy()) if len(values) and not values.null_count else None
        for name, percent in (("p5", 5), ("median", 50), ("p95", 95)):
            rank = (len(values) * percent + 99) // 100
            row[prefix + name] = None if known is None else float(known[rank - 1])  # type: ignore[assignment]
    return row


def positions(series: Series, plan: pa.Table) -> tuple[Ints, Floats]:
    """The items and weights of a plan as `solve` gives it."""
    names, items = series.posed.names, series.case.items
    keys = ["edge", "parent", "child"] if names.units is None else ["unit"]
    for column in {*keys, "new_w"} - {*plan.column_names}:
        raise InputError(
            f"The plan has no column {quoted(column)}. Give one as `solve` returns it."
        )
    every = np.arange(len(items))
    known = names.columns(every) if names.units is None else names.of_units(every)
    ours, theirs = (
        pc.binary_join_element_wise(*(x[key].cast(pa.string()) for key in keys), "\0")
        for x in (known, plan)
    )
    if (found := pc.index_in(theirs, ours)).null_count:
        name = plan[keys[0]].filter(found.is_null())[0]
        raise InputError(f"The plan has {quoted(name)}, which {quoted(series.tree)} does not.")
    item, first = np.unique(found.to_numpy(), return_index=True)
    weight = plan["new_w"].to_numpy()[first] if names.units is None else items.full_weight[item]
    ends = items.weight[item], items.full_weight[item]
    if ((weight < np.minimum(*ends)) | (weight > np.maximum(*ends))).any():
        raise InputError("The plan takes a weight past its bounds in the data as given.")
    return item[moves := weight != ends[0]].astype(np.int64), weight[moves]
