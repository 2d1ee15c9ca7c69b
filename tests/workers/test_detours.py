"""The SRD where traffic diverts, against enumeration, the plain model and the frontier."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from srd_batch import InputError, frontier, read_network, read_tree, solve
from srd_workers.core.search.enumeration import choice
from tests.instances import (
    ALL_NORMS,
    FIRE_STATION,
    HELSINKI,
    PLACES,
    ROADS,
    network_of,
    random_town,
    tiny_networks,
    tiny_trees,
)
from tests.network_oracle import Oracle, answer, near
from tests.plain_detours import solve_plainly


@pytest.fixture(scope="module")
def helsinki():
    return read_network(ROADS, FIRE_STATION, nodes=PLACES, routes="divert")


@pytest.mark.parametrize("norm", ALL_NORMS)
@settings(max_examples=80)
@given(
    case=tiny_networks(),
    limit=st.sampled_from([None, 0, 1, 2, 2, 3]),
    key=st.sampled_from("KD"),
    percent=st.sampled_from([0, 1, 10, 25, 50, 75, 100, 101]),
)
def test_against_enumeration(norm, case, limit, key, percent):
    found, oracle = solve(network_of(case), norm, N=limit, **{key: f"{percent}%"}), Oracle(case)
    expected = oracle.answer(norm, limit, found.K, found.D)
    assert answer(found) == near(expected, 1e-7)
    if expected is not None:
        oracle.check_plan(found)


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("seed", range(1, 5))
def test_against_the_plain_model(norm, seed, monkeypatch):
    """With cuts and every other device at work from the first few nodes."""
    monkeypatch.setattr(choice, "is_enumerated", lambda _: False)
    for name, nodes in {"BEFORE_CUTS": 2, "CUT_EVERY": 3, "NEARBY_EVERY": 9}.items():
        monkeypatch.setattr(f"srd_workers.core.search.cuts.branch_and_cut._{name}", nodes)
    monkeypatch.setattr("srd_workers.core.search.cuts.working_set._IDLE_SOLVES", 4)
    network, limit = random_town(seed, side=5, closures=seed == 3), [None, 3, 4, 7][seed - 1]
    best = solve(network, norm, K="8%" if norm in ("l1", "hamming") else "60%", N=limit)
    assert answer(best) == pytest.approx(
        solve_plainly(network, norm, limit, K=best.K).value, rel=1e-6
    )
    target = best.baseline_srd + 0.7 * best.gain
    least = solve(network, norm, D=target, N=limit)
    assert answer(least) == pytest.approx(
        solve_plainly(network, norm, limit, D=target).value, rel=1e-5
    )


@given(
    tiny_trees(),
    st.sampled_from(ALL_NORMS),
    st.sampled_from([None, 1, 2]),
    st.sampled_from("KD"),
    st.sampled_from(["0%", "30%", "70%", "100%"]),
)
def test_on_a_tree_diverting_changes_nothing(rows, norm, limit, key, value):
    tree = read_tree(rows)
    assume(tree.leaves_below.any())
    network = read_network(rows, "v0", routes="divert", destinations="leaves")
    fixed, diverted = (solve(source, norm, N=limit, **{key: value}) for source in (tree, network))
    assert answer(diverted) == near(answer(fixed), 1e-9)
    assert diverted.edges_upgraded == fixed.edges_upgraded or norm in ("l1", "hamming")


def test_on_the_helsinki_tree_diverting_is_the_frontier():
    network = read_network(HELSINKI, 1413816272, routes="divert", destinations="leaves")
    curve = frontier(HELSINKI, "linf", 10)
    for budget in (1, 20.17, 300):
        found, expected = solve(network, K=budget, N=10), curve.plan(budget)
        assert found.srd == pytest.approx(curve(budget), rel=1e-12)
        assert found.plan["gain"].to_pylist() == pytest.approx(expected["gain"].to_pylist())


@pytest.mark.parametrize(
    ("limit", "srd"), [(1, 11_039.562), (3, 12_125.234), (10, 16_260.907), (25, 21_673.337)]
)
def test_from_the_fire_station(helsinki, limit, srd):
    found = solve(helsinki, "bottleneck", K="100%", N=limit)
    assert (answer(found), found.edges_upgraded) == (pytest.approx(srd, abs=1e-6), limit)


def test_the_worst_ten_streets_are_not_those_of_the_tree():
    with HELSINKI.open() as file:
        rows = list(csv.DictReader(file))
    leaves = {row["child"] for row in rows} - {row["parent"] for row in rows}
    network = read_network(ROADS, 1413816272, routes="divert", destinations=leaves)
    assert round(solve(network, K="100%", N=10).gain) == 11_289


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("goal", [{"K": "20%"}, {"D": 21_000}], ids="KD")
def test_at_the_time_limit_there_is_a_plan_and_a_bound(helsinki, norm, goal):
    rushed = solve(helsinki, norm, N=25, time_limit=1e-9, **goal)
    proved = solve(helsinki, norm, N=25, **goal)
    assert rushed.status == "time_limit" and 0 < len(rushed.plan) <= 25
    if "K" in goal:
        assert rushed.srd <= answer(proved) * (1 + 1e-12) <= rushed.bound * (1 + 2e-12)
    else:
        assert rushed.bound <= answer(proved) <= (rushed.cost or float("inf"))
    assert "Time ran out" in rushed.summary()


def test_what_needs_no_search_takes_none(helsinki, monkeypatch):
    monkeypatch.setattr("srd_workers.core.search.cuts.working_set.Highs", None)
    for norm in ("linf", "bottleneck"):
        half = solve(helsinki, norm, D="50%")
        assert solve(helsinki, norm, K=half.cost).srd >= half.D * (1 - 1e-12)
        assert solve(helsinki, norm, K=half.cost * (1 - 1e-9)).srd < half.D
    for norm in ALL_NORMS:
        everything = solve(helsinki, norm, K="100%", N=1500)
        assert (
            everything.srd == pytest.approx(helsinki.upper_srd) and everything.edges_upgraded < 1500
        )
        assert solve(helsinki, norm, D="101%").status == "infeasible"
    # The one street is a dead end, so the fixed-route answer stands though there are detours.
    links = {"from": [*"rrab"], "to": [*"abbc"], "w": 1, "u": [2, 2, 2, 9], "c": 1}
    assert solve(links, K="100%", N=1, routes="divert", root="r").gain == 8


def test_closing_a_link():
    links = {"from": [*"rra"], "to": [*"abb"], "w": [1, 1, 2], "u": "inf", "c": [5, 1, 1]}
    network = read_network(links, "r", routes="divert", cutoff=100, destinations="b")
    assert [solve(network, "hamming", K=budget).srd for budget in (0, 1, 2)] == [1, 3, 100]
    assert solve(network, "hamming", K=2).plan["new_w"].to_pylist() == [float("inf")] * 2
    assert solve(network, "l1", D=51).cost == pytest.approx(50 + 48)
    with pytest.raises(InputError, match=r"(?s)u = inf is not finite.*--cutoff"):
        read_network(links, "r", routes="divert")


def test_what_is_not_offered_says_what_is(helsinki):
    with pytest.raises(InputError, match="no exact frontier"):
        frontier(helsinki)
    with pytest.raises(InputError, match="on fixed routes"):
        solve(helsinki, K=1, method="published")
    with pytest.raises(InputError, match="only with `routes: divert`"):
        read_network(ROADS, FIRE_STATION, routes="fixed", cutoff=100)


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("closures", [False, True])
def test_a_corridor_gives_the_answers_of_the_whole_network(norm, closures, monkeypatch):
    town = random_town(5, side=9, closures=closures)
    only = (
        np.arange(len(town.nodes)) == town.graph.distances(town.graph.weight).clip(0, 40).argmax()
    )
    town = replace(town, graph=replace(town.graph, demand=2.0 * only, is_destination=only))
    best = solve(town, norm, K={"l1": 30, "linf": 20}.get(norm, 8), N=3)
    least = solve(town, norm, D=best.baseline_srd + 0.6 * best.gain, N=3)
    monkeypatch.setattr("srd_workers.core.search.general.corridor._LARGE", 0)
    monkeypatch.setattr("srd_workers.core.search.general.corridor._FIRST_WIDTH", 0.1)
    assert answer(solve(town, norm, K=best.K, N=3)) == pytest.approx(best.srd, rel=1e-9)
    assert answer(solve(town, norm, D=least.D, N=3)) == pytest.approx(least.cost, rel=1e-8)
    assert best.gain > 0
