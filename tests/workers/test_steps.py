"""Frontiers and sweeps with detours, under the norms whose curves are staircases."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import InputError, RunError, frontier, read_network, run, solve
from srd_batch.findings.answers import among
from srd_batch.findings.scenario import Asked
from srd_batch.report.page import render
from srd_batch.store import verification
from srd_workers.core.search.solver import SearchSolver
from srd_workers.folders import LocalFolder
from tests.instances import FIRE_STATION, PLACES, ROADS, network_of, random_town, tiny_networks
from tests.network_oracle import Oracle

STEPWISE = ["bottleneck", "hamming"]
_MOST_STEPS = "srd_workers.core.search.steps.MOST_STEPS"


@pytest.fixture(scope="module")
def helsinki():
    return read_network(ROADS, FIRE_STATION, nodes=PLACES, routes="divert")


@pytest.fixture
def searches(monkeypatch):
    """The budgets and targets that are searched for."""
    asked = []
    for name in ("_for_budget", "_for_target"):

        def counted(self, goal, real=getattr(SearchSolver, name)):  # noqa: B008
            asked.append(goal)
            return real(self, goal)

        monkeypatch.setattr(SearchSolver, name, counted)
    return asked


@pytest.mark.parametrize("norm", STEPWISE)
@settings(max_examples=60)
@given(
    case=tiny_networks(),
    limit=st.sampled_from([None, 1, 2, 3]),
    upgrade=st.sampled_from(["edges", "edges", "nodes"]),
    measure=st.sampled_from(["srd", "shortest"]),
)
def test_the_steps_are_those_of_the_oracle(norm, case, limit, upgrade, measure):
    curve = frontier(network_of(case), norm, limit, upgrade=upgrade, measure=measure)
    oracle = Oracle(case, measure, upgrade)
    budgets, levels = (curve.breakpoints[name].to_pylist() for name in ("K", measure))
    assert budgets[0] == 0 and (np.diff(levels) > 0).all()
    for budget, level, before in zip(budgets, levels, [None, *levels], strict=False):
        assert oracle.answer(norm, limit, K=budget * (1 + 1e-11)) == pytest.approx(level)
        if before is not None:
            assert oracle.answer(norm, limit, K=budget - 1e-6) == pytest.approx(before)
        assert (curve(budget), curve.inverse(level)) == (pytest.approx(level), budget)
    assert oracle.answer(norm, limit, K=1e9) == pytest.approx(levels[-1])
    assert curve.inverse(levels[-1] + 1) is None


@pytest.mark.parametrize("norm", STEPWISE)
@pytest.mark.parametrize("key", "KD")
def test_a_fine_grid_costs_about_a_search_per_step(norm, key, searches):
    town = random_town(3, side=8)
    curve = frontier(town, norm, 3)
    steps, top = len(curve.breakpoints), curve.breakpoints.to_pylist()[-1]
    assert 3 < steps <= len(searches) <= 2 * steps
    searches.clear()
    ends = {"K": (0, 1.1 * top["K"]), "D": (town.baseline_srd, top["srd"] + 100)}[key]
    grid = {"norm": norm, "N": 3, key: {"from": ends[0], "to": ends[1], "count": 50_000}}
    with run({"trees": town, "grid": grid}, "out", inline=True).results as results:
        rows = results.table()
    assert len(searches) <= (2 if key == "K" else 3) * steps
    if key == "K":
        assert rows["srd"].to_numpy() == pytest.approx(curve(rows["K"].to_numpy()), rel=1e-12)
    else:
        expected = curve.inverse(rows["D"].to_numpy())
        np.testing.assert_array_equal(rows["cost"].to_numpy(), expected)


def test_each_row_of_a_sweep_has_a_plan_that_is_worth_what_it_says():
    network = random_town(3, closures=True)
    grid = {"norm": STEPWISE, "N": 3, "K": [*range(25)], "D": [f"{x}%" for x in range(0, 60, 4)]}
    study = {"trees": network, "grid": grid, "outputs": ["results", "frontier", "plans"]}
    with run(study, "out", inline=True).results as results:
        for row in results.table(status="optimal").to_pylist():
            goal = {key: row[key] for key in "KD" if row[key] is not None}
            alone = solve(network, row["norm"], N=3, **goal)
            answer = "srd" if "K" in goal else "cost"
            assert row[answer] == pytest.approx(getattr(alone, answer), rel=1e-12)
            plans = results.series(norm=row["norm"]).stored_items("plans", among([Asked.of(row)]))
            plan = plans.get((row["K"], row["D"], row["percent"]), (np.arange(0), np.zeros(0)))
            assert network.case.gain(*plan) == pytest.approx(row["gain"], rel=1e-12)
        stored = results.table("frontier", ["K", "srd"], norm="hamming")
        assert stored == frontier(network, "hamming", 3).breakpoints
        assert not any("Under" in line for line in results.manifest.contents())


def test_a_table_that_is_added_agrees_with_the_others():
    study = {"trees": random_town(3), "grid": {"norm": "hamming", "N": 2, "K": [*range(12)]}}
    run(study, "out", inline=True)
    done = run(study | {"outputs": ["results", "plans"]}, "out", inline=True, update=True)
    assert done.set_aside == {"results": 12}


def test_what_has_no_steps_is_refused(helsinki, monkeypatch):
    for asked in ({"norm": "l1"}, {"norm": "hamming", "protect": 1}):
        with pytest.raises(InputError, match="no exact frontier where traffic diverts"):
            frontier(helsinki, N=2, **asked)
    with pytest.raises(RunError, match="could not be proved within the time limit"):
        frontier(helsinki, "hamming", 25, time_limit=1e-9)
    monkeypatch.setattr(_MOST_STEPS, 2)
    with pytest.raises(RunError, match="too many steps"):
        frontier(helsinki, "bottleneck", 3)


def test_a_curve_that_is_left_out_is_reported_and_had_with_more_time(helsinki, caplog):
    study = {"trees": helsinki, "grid": {"norm": "bottleneck", "N": [0, 5]}, "outputs": "frontier"}
    rushed = run(study | {"time_limit": 1e-9}, "out", inline=True)
    assert "no rows for 'helsinki-roads', sample 0, bottleneck, N = 5: the step at" in caplog.text
    assert "The frontier lacks 1 curve" in rushed.summary()
    with rushed.results as results:
        assert results.table("frontier")["N"].to_pylist() == [0]
        assert "The exact curve is missing" in render(results)

    manifest = json.loads(Path("out/manifest.json").read_text())
    Path("out/manifest.json").write_text(json.dumps(manifest | {"parts": {}, "complete": False}))
    verification.verify(LocalFolder("out"), repair=True)
    assert "lacks 1 curve" in run(study | {"time_limit": 1e-9}, "out", inline=True).summary()

    patient = run(study, "out", inline=True, update=True)
    assert "lacks" not in patient.summary()
    with patient.results as results:
        stored = results.table("frontier", ["K", "srd"], N=5)
    assert stored == frontier(helsinki, "bottleneck", 5).breakpoints


def test_a_workers_note_reaches_the_user(cluster, caplog):
    study = {"trees": random_town(3), "grid": {"norm": "hamming", "N": 5}, "outputs": "frontier"}
    run(study | {"time_limit": 1e-9}, "out", address=cluster.address)
    assert "`frontier` has no rows" in caplog.text
