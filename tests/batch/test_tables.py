"""The four tables of a run agree with each other, with `solve`, and with every reader."""

from collections import defaultdict

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest

from srd_batch import Study, Tree, frontier, generate_tree, read_tree, run, solve
from srd_batch.inputs.arguments.question import parse_question
from srd_workers.core.model.norms import NORMS
from srd_workers.tables import TABLES
from srd_workers.tables.table import Layout
from tests import oracle
from tests.instances import ALL_NORMS, ALL_TABLES, HELSINKI, NOISE, PAPER, ROOT, small_study


def test_rows_are_those_of_solve_and_every_plan_checks_out():
    grid = {
        "norm": ALL_NORMS,
        "N": [0, 3, "all"],
        "K": [0, 12, "40%"],
        "D": [0, 460, "45%", "100%"],
    }
    study = Study(**small_study(grid=grid, uncertainty={"samples": 2, **NOISE}))
    results = run(study, inline=True).results
    rows = results.table().to_pylist()
    assert len(rows) == 3 * 4 * 3 * (3 + 4)
    plans = defaultdict(dict)
    key = ("sample", "norm", "N", "K", "D", "percent")
    for row in results.table("plans").to_pylist():
        plans[tuple(map(row.get, key))][row["child"]] = row["new_w"]
    trees = [study.tree(sample=sample) for sample in range(3)]
    for row in rows:
        tree, plan = trees[row["sample"]], plans[tuple(map(row.get, key))]
        alone = solve(tree, row["norm"], K=row["K"], D=row["D"], N=row["N"]).to_dict()
        assert row | {"sample": 0, "percent": None, "plan": alone["plan"]} == alone
        assert plan == {edge["child"]: edge["new_w"] for edge in alone["plan"]}
        if row["status"] == "optimal":
            oracle.check_plan(tree.to_arrow().to_pylist(), row, plan)
    # A percentage refers to the tree as given, in every sample.
    assert {row["D"] for row in rows if row["percent"] == 100} == {939}


def unit_costs():
    made = generate_tree("random", 60, seed=5)
    return Tree.from_arrays(made.names.above + 1, np.arange(1, 61), made.w // 4, made.u // 4, 0.1)


@pytest.mark.parametrize(
    ("source", "norm", "limit"),
    [
        *((HELSINKI, norm, 12) for norm in ("linf", "bottleneck")),
        *((PAPER, norm, n) for norm in ("linf", "bottleneck") for n in (1, 4, None)),
        (PAPER, "l1", None),
        *((unit_costs(), norm, 9) for norm in ("hamming", "linf")),
    ],
)
def test_frontier_and_edges_give_the_results_at_every_budget(source, norm, limit):
    tree = source if isinstance(source, Tree) else read_tree(source)
    corners = frontier(tree, norm, limit).breakpoints["K"].to_numpy()
    budgets = np.concatenate([corners, corners * (1 + 1e-9), corners * (1 - 1e-9), corners / 2])
    grid = {"norm": norm, "N": limit, "K": budgets}
    results = run({"trees": tree, "grid": grid, "outputs": ALL_TABLES}, inline=True).results
    curve, spans = results.table("frontier").to_pydict(), results.table("edges").to_pylist()
    edges = {row["child"]: row for row in results.table("trees").to_pylist()}
    plans = defaultdict(dict)
    for row in results.table("plans").to_pylist():
        plans[row["K"]][row["child"]] = row["new_w"] - row["w"]

    for row in results.table().to_pylist():
        budget, raised = row["K"], {}
        if NORMS[norm].stepwise:
            assert row["srd"] == curve["srd"][np.searchsorted(curve["K"], budget, "right") - 1]
        else:
            assert row["srd"] == pytest.approx(
                np.interp(budget, curve["K"], curve["srd"]), rel=1e-13
            )
        for span in spans:
            if span["K_enter"] <= budget and (span["K_leave"] is None or budget < span["K_leave"]):
                edge = edges[span["child"]]
                spend = {"linf": budget, "l1": budget - span["K_enter"]}.get(norm, np.inf)
                if spend > 0:
                    raised[span["child"]] = min(edge["u"] - edge["w"], spend / edge["c"])
        assert raised == pytest.approx(plans[budget], abs=1e-12)
        assert len(raised) == row["edges_upgraded"]
        gain = sum(edges[child]["leaves_below"] * delta for child, delta in raised.items())
        assert gain == pytest.approx(row["gain"], rel=1e-12)


def test_every_reader_opens_every_table(monkeypatch):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 0.01)
    study = small_study(trees=[str(PAPER), str(HELSINKI)])
    manifest = run(study, "out", inline=True).manifest
    for table in (*ALL_TABLES, "trees"):
        schema = TABLES[table].schema(Layout(parse_question()))
        parts = manifest.parts_of(table)
        assert len(parts) > 1 or table == "trees"
        assert all(pq.read_schema(f"out/{part}").equals(schema) for part in parts)
        counts = {
            duckdb.sql(f"SELECT * FROM 'out/{table}/*.parquet'").shape,
            pd.read_parquet(f"out/{table}").shape,
            pl.read_parquet(f"out/{table}").shape,
            pq.read_table(f"out/{table}").shape,
        }
        assert counts == {(manifest.rows(table), len(schema))}
    streets = duckdb.sql("SELECT labels['street'] FROM 'out/plans/*.parquet'").fetchall()
    assert {("Mikonkatu",), (None,)} <= set(streets)


def test_the_example_studies_are_valid():
    for name in ("helsinki", "paper-example", "ensemble", "large-sweep"):
        assert Study.load(ROOT / "scenarios" / f"{name}.yaml").name == name
