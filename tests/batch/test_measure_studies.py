"""Flows and spanning trees in a study: stored, sampled, shipped, updated, compared and shown."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pytest

from srd_batch import criticality, evaluate, open_results, run, solve
from srd_workers.core.model import evaluator
from tests import basis_oracle as oracle
from tests.instances import ALL_NORMS, ALL_TABLES, all_rows, part_stamps, write_study
from tests.processes import cli

CASES = {x: oracle.random_case(x, 10, nodes=7, links=18) for x in ("flow", "spanning")}
each_measure = pytest.mark.parametrize("measure", CASES)


def study_of(measure, **changes):
    case = CASES[measure]
    pyarrow.csv.write_csv(pa.Table.from_pylist(case["links"]), "links.csv")
    source = {"path": "links.csv", "events": {"storm": {"street": ["A", "B", "C"]}}}
    if measure == "flow":
        demand = pa.table({"node": [*case["demand"]], "demand": [*case["demand"].values()]})
        pyarrow.csv.write_csv(demand, "nodes.csv")
        source |= {"root": case["roots"], "nodes": "nodes.csv", "undirected": True}
    return {
        "trees": source,
        "measure": measure,
        "grid": {"norm": ALL_NORMS, "N": 2, "K": 4, "D": "30%", "protect": [0, 1]},
        "uncertainty": {"samples": 1, "w": {"lognormal": 0.3}, "demand": {"lognormal": 0.3}},
        "outputs": [*ALL_TABLES, "criticality", "events"],
    } | changes


@each_measure
def test_the_folder_needs_no_other_file_and_its_rows_are_those_of_solve(measure):
    run(study_of(measure), "out", inline=True)
    for file in Path().glob("*.csv"):
        file.unlink()
    with open_results("out") as results:
        assert not [
            x for t in ("results", "events") for x in results.table(t).column_names if "srd" in x
        ]
        for sample in (0, 1):
            network, rows = results.tree(sample=sample), results.table(sample=sample).to_pylist()
            is_as_given = rows[0][f"baseline_{measure}"] == pytest.approx(
                oracle.level(CASES[measure])
            )
            assert is_as_given == (sample == 0) and len(rows) == 16
            for row in rows:
                asked = {x: row[x] for x in ("norm", "K", "D", "N", "protect")}
                found = solve(network, measure=measure, **asked).to_dict()
                assert (found[measure], found["cost"]) == pytest.approx((row[measure], row["cost"]))
            for table, ask in (("events", evaluate), ("criticality", criticality)):
                gains = results.table(table, sample=sample)["gain"].to_pylist()
                assert gains == ask(network, measure=measure)["gain"].to_pylist() and any(gains)
        assert all(results.budget_for_gain()["exact"].to_pylist())
    shown = cli("show", "out").stdout + cli("show", "out", "--all").stdout
    assert "What should be protected?" in shown and "SRD" not in shown and "divert" not in shown


def test_a_link_that_can_be_cut_can_be_cut_in_every_sample():
    results = run(study_of("flow", outputs=["criticality"]), "out", inline=True).results
    given, drawn = (results.tree(sample=sample).graph for sample in (0, 1))
    assert (drawn.weight != given.weight).any()
    assert not drawn.full_weight[given.full_weight == 0].any()


@each_measure
def test_ray_gives_the_same_rows_and_an_update_keeps_them(measure, cluster):
    grid = {"norm": "hamming", "N": [2, "all"], "K": {"from": 0, "to": 30, "step": 1}}
    study = study_of(measure, grid=grid, upgrade={"by": "street"})
    run(study, "here", inline=True)
    cli("run", write_study(study), "--out", "there", RAY_ADDRESS=cluster.address)
    assert all_rows("here") == all_rows("there")
    stamps = part_stamps("here")
    run(study | {"grid": [grid, grid | {"N": 3}]}, "here", inline=True, update=True)
    assert stamps.items() <= part_stamps("here").items() and len(part_stamps("here")) > len(stamps)
    cli("verify", "here")


def test_a_limit_on_the_demand_is_a_change_that_an_update_and_diff_notice():
    study = study_of(
        "flow", grid={"N": 1, "norm": "hamming"}, uncertainty=None, outputs=["results", "plans"]
    )
    Path("nodes.csv").write_text("node,demand\nn6,1\nn5,1\n")
    assert run(study, "before", inline=True).results.table()["baseline_flow"].to_pylist() == [2]
    run(study, "after", inline=True)
    study["trees"] |= {"nodes": None, "destinations": ["n6", "n5"]}
    after = run(study, "after", inline=True, update=True).results.table()
    expected = oracle.level(CASES["flow"] | {"limited": False})
    assert after["baseline_flow"].to_pylist() == [pytest.approx(expected)]
    assert json.loads(cli("diff", "before", "after", "--json").stdout)["answers"]["moved"] == 1


@each_measure
def test_a_generated_tree_takes_either_measure(measure):
    study = {
        "trees": {"generate": {"edges": 30}},
        "measure": measure,
        "grid": {"N": 2, "norm": "l1"},
    }
    (row,) = run(study, "out", inline=True).results.table().to_pylist()
    assert row["status"] == "optimal" and row["gain"] > 0


def test_check_says_how_a_file_is_read_for_its_measure():
    study_of("flow")
    said = cli("check", "links.csv", "--measure", "flow", "--root", "n0", "--to", "n6").stdout
    assert "for the maximum flow" in said and "1 destination, 1 with no limit" in said
    study_of("spanning")
    said = cli("check", "links.csv", "--measure", "spanning").stdout
    assert f"{oracle.level(CASES['spanning']):g} (the spanning weight as it is" in said


@each_measure
def test_a_long_scan_is_cut_into_tasks_with_the_same_rows(measure, monkeypatch):
    study = study_of(measure, outputs=["criticality", "events"])
    study["trees"]["events"] = {street: {"street": street} for street in "ABC"}
    whole = run(study, "whole", inline=True)
    monkeypatch.setattr(evaluator, "SLICE_SECONDS", 1e-4)
    assert run(study, "sliced", inline=True).tasks > whole.tasks + 18
    assert all_rows("sliced") == all_rows("whole")
