"""The solvers' answers as the columns of each table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from srd_workers.axis import Problem
from srd_workers.columns import number_column
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.model.answers import Answers
from srd_workers.core.model.case import Case
from srd_workers.core.model.frontier import Frontier
from srd_workers.core.model.method import Solver
from srd_workers.core.sums.spans import SpanFrontier
from srd_workers.names import Names

Columns = dict[str, Any]


def ask(
    case: Case, solver: Solver, problem: Problem, values: Floats, percent: Floats | None
) -> tuple[Columns, Answers]:
    """Solve some scenarios. Returns the columns that identify them, and their answers."""
    if problem == "min_cost":
        return {"problem": problem, "D": values, "percent": percent}, solver.for_targets(values)
    asked = {"problem": case.question.problem, "K": values, "percent": percent}
    return asked, solver.for_budgets(values)


def result_columns(case: Case, answers: Answers) -> Columns:
    measure, no_plan = case.question.measure, np.isnan(answers.gain)
    size = np.where(no_plan, -1, answers.size)
    columns = {f"baseline_{x.name}": level for x, level in case.baselines.items()} | {
        "status": answers.status,
        measure.name: answers.level,
        "gain": answers.gain,
        "cost": answers.cost,
        "edges_upgraded": size,
        "marginal": answers.marginal,
        "bound": answers.bound,
    }
    if other := case.question.other:
        columns[other.name] = answers.other
    if case.question.counts_cut_off:
        has_cutoff = np.isfinite(case.graph.cutoff)
        columns["cut_off"] = answers.cut_off if has_cutoff else np.where(no_plan, np.nan, 0.0)
    if case.units is not None:
        edges = np.where(no_plan, -1, answers.total(case.sizes))
        columns |= {"edges_upgraded": edges, "units_upgraded": size}
    return columns


def plan_columns(
    case: Case, names: Names, scenarios: Columns, answers: Answers, batch: int
) -> Iterator[Columns]:
    """The rows of `plans`, about `batch` at a time."""
    size = answers.size if case.units is None else answers.total(case.sizes)
    for start, stop in batches(size, batch):
        scenario, item, new_weight = answers.plans(start, stop)
        row, way, new_weight = case.moved(item, new_weight)
        edge, named = _named(case, names, way)
        moves = {"w": case.graph.weight[edge], "new_w": new_weight}
        yield of_scenarios(scenarios, scenario[row]) | named | moves


def defence_columns(
    case: Case, names: Names, scenarios: Columns, answers: Answers, batch: int
) -> Iterator[Columns]:
    """The rows of `defences`, for `batch` scenarios at a time. Its few names are coded."""
    count = len(answers.status)
    for start in range(0, count, batch) if answers.defences else ():
        assert answers.defences is not None
        scenario, item = answers.defences(start, min(start + batch, count))
        few = np.flatnonzero(place := np.bincount(item))
        place[few] = np.arange(len(few))
        code = number_column(place[item].astype(np.int32))
        named = names.of_units(few) if case.units else names.columns(few)
        coded = {x: pa.DictionaryArray.from_arrays(code, y, safe=False) for x, y in named.items()}
        labels = {} if case.units else {"labels": names.label_map(item)}
        yield of_scenarios(scenarios, scenario) | coded | labels


def batches(size: Ints, rows: int) -> Iterator[tuple[int, int]]:
    """Runs of scenarios that have about so many rows together."""
    starts = np.unique(np.cumsum(size) // rows, return_index=True)[1].tolist()
    return zip(starts, [*starts[1:], len(size)], strict=True)


def of_scenarios(columns: Columns, scenario: Ints) -> Columns:
    return {name: x[scenario] if isinstance(x, np.ndarray) else x for name, x in columns.items()}


def frontier_columns(case: Case, frontier: Frontier) -> Columns:
    level = frontier.items.level(frontier.curve.gain)
    return {"K": frontier.curve.budget, case.question.measure.name: level}


def span_columns(case: Case, frontier: SpanFrontier) -> tuple[Ints, Columns]:
    """The ways that are ever in the plan, by when they enter, and their numbers for `edges`."""
    spans = frontier.spans
    real = np.flatnonzero(spans.enter < spans.leave)
    row, way, _ = case.moved(spans.edge[real], spans.enter[real])
    leave = spans.leave[real := real[row]]
    return way, {
        "K_enter": spans.enter[real],
        "K_leave": np.where(np.isinf(leave), np.nan, leave),
        "full_gain": case.by_ways.shares(way, case.ways.full_weight[way]),
    }


def edge_columns(case: Case, frontier: SpanFrontier, names: Names) -> Columns:
    way, columns = span_columns(case, frontier)
    return _named(case, names, way)[1] | columns


def tree_columns(case: Case, names: Names, rows: range) -> Columns:
    graph, edge = case.graph, np.arange(rows.start, rows.stop)
    return _named(case, names, edge)[1] | {
        "position": edge,
        "w": graph.weight[edge],
        case.question.direction.bound: graph.full_weight[edge],
        "c": graph.cost[edge],
        "leaves_below": None if graph.traffic is None else graph.traffic[edge],
        "above": names.above[edge],
        "unit_c": None if case.units is None else case.items.cost[case.units.of_way[edge]],
    }


def input_columns(whole: Columns, rows: range) -> Columns:
    """Some rows of a table that the driver has the columns of. Names that repeat may come coded."""
    some = {name: values[rows.start : rows.stop] for name, values in whole.items()}
    coded = {k: x.dictionary_decode() for k, x in some.items() if isinstance(x, pa.DictionaryArray)}
    return some | coded | {"position": np.arange(rows.start, rows.stop)}


def _named(case: Case, names: Names, way: Ints) -> tuple[Ints, Columns]:
    edge, columns = names.of_ways(case.units, way)
    return edge, columns | {"labels": names.label_map(edge)}
