"""Defences, against enumeration. Each is checked by solving again with its units fixed."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import Tree, frontier, generate_tree, read_network, read_tree, solve
from tests.instances import (
    FIRE_STATION,
    HELSINKI,
    PLACES,
    ROADS,
    network_of,
    question_of,
    tiny_networks,
)
from tests.network_oracle import Oracle, answer, near
from tests.workers.test_questions import CASES, OFFERED, oracle_for


def check_defence(oracle, found):
    defence = [row.get("unit", row.get("edge")) for row in found.defence.to_pylist()]
    assert len(set(defence)) == len(defence) <= found.protect
    assert answer(found) == near(
        oracle.against(defence, found.norm, found.N, found.K, found.D), 1e-7
    )
    if found.status == "optimal":
        oracle.check_plan(found)
        assert not {row.get("unit", row["edge"]) for row in found.plan.to_pylist()} & set(defence)


def with_fixed(tree, defence):
    fixed = np.isin(tree.to_arrow()["child"].to_pylist(), defence["child"].to_pylist())
    ends = tree.names.above + 1, np.arange(1, len(tree) + 1)
    return Tree.from_arrays(*ends, tree.w, np.where(fixed, tree.w, tree.u), tree.c)


@pytest.mark.parametrize("number", range(len(CASES)))
def test_known_answers(number):
    case = CASES[number]
    sources = [network_of(case), *([network_of(case, None)] if case["tree"] else [])]
    for known in (x for x in case["answers"] if "protect" in x):
        for source in sources:
            scenario = {key: known.get(key) for key in "KDN"}
            found = solve(source, known["norm"], **scenario, **question_of(known))
            assert answer(found) == near(known["answer"], 1e-6), known
        check_defence(oracle_for(case, known), found)


@pytest.mark.parametrize("tree", [True, False], ids=["tree", "detours"])
@pytest.mark.parametrize(("norm", "upgrade"), OFFERED)
@settings(max_examples=20)
@given(
    data=st.data(),
    measure=st.sampled_from(["srd", "srd", "shortest"]),
    limit=st.sampled_from([None, 0, 1, 1, 2]),
    protect=st.sampled_from([1, 1, 2, 9]),
    key=st.sampled_from("KD"),
    percent=st.sampled_from([0, 1, 10, 25, 50, 100]),
)
def test_against_enumeration(tree, norm, upgrade, data, measure, limit, protect, key, percent):
    case = data.draw(tiny_networks(tree))
    asked = question_of({"measure": measure, "upgrade": upgrade, "protect": protect})
    source = network_of(case, None if tree else "divert")
    found = solve(source, norm, N=limit, **{key: f"{percent}%"}, **asked)
    oracle = Oracle(case, measure, upgrade)
    assert answer(found) == near(oracle.answer(norm, limit, found.K, found.D, protect), 1e-7)
    check_defence(oracle, found)


@pytest.mark.parametrize("norm", ["linf", "bottleneck"])
@pytest.mark.parametrize("tied", [False, True])
def test_the_frontier_is_the_ranks_after_the_defence(norm, tied):
    tree = generate_tree("random", 400, seed=2)
    if tied:
        ends, tenths = (tree.names.above + 1, np.arange(1, 401)), np.ceil(tree.u / 9) / 10
        tree = Tree.from_arrays(*ends, 0.1, 0.1 + tenths, np.ceil(tree.c / 6) / 10)
    for limit, protect in ((1, 1), (7, 3), (2, 30), (None, 5)):
        curve = frontier(tree, norm, limit, protect=protect)
        breakpoints = curve.breakpoints["K"].to_numpy()
        for budget in [*breakpoints[:: len(breakpoints) // 12 + 1], *breakpoints[1::19] * 0.99]:
            room = tree.u - tree.w
            room = (
                np.minimum(room, budget / tree.c) if norm == "linf" else room * (tree.c <= budget)
            )
            gain = np.sort(tree.leaves_below * room)[::-1][protect:][:limit].sum()
            plan, rest = curve.plan(budget), with_fixed(tree, curve.defence(budget))
            assert curve(budget) - tree.baseline_srd == pytest.approx(gain, abs=1e-8)
            assert solve(rest, norm, K=budget, N=limit).gain == pytest.approx(gain, abs=1e-8)
            assert sum(plan["gain"].to_pylist()) == pytest.approx(gain) and len(plan) <= (
                limit or 400
            )
            level = curve(budget)
            rest = with_fixed(tree, curve.defence(D=level))
            assert solve(rest, norm, D=level, N=limit).cost == pytest.approx(curve.inverse(level))


def test_a_huge_protected_edge_does_not_swamp_the_others():
    tree = Tree.from_arrays(["r"] * 3, [*"abc"], 0, [1e18, 0.3, 0.1], 1)
    assert solve(tree, "linf", K="100%", N=2, protect=1).gain == 0.4


@pytest.mark.parametrize(("limit", "expected"), [(3, 10_509.081), (5, 11_390.188)])
def test_the_fire_station(limit, expected):
    network = read_network(ROADS, FIRE_STATION, nodes=PLACES, routes="divert")
    found = solve(network, "bottleneck", K="100%", N=limit, protect=3)
    assert (found.status, found.srd) == ("optimal", pytest.approx(expected, abs=1e-3))
    edge = np.flatnonzero(
        np.isin(network.names.edges.to_pylist(), found.defence["edge"].to_pylist())
    )
    upper = network.graph.full_weight.copy()
    upper[edge] = network.graph.weight[edge]
    rest = network.with_graph(replace(network.graph, full_weight=upper))
    assert solve(rest, "bottleneck", K="100%", N=limit).srd == pytest.approx(found.srd)


@pytest.mark.parametrize("goal", [{"K": 300}, {"D": "20%"}])
def test_at_the_time_limit_there_is_a_defence_and_a_bound(goal):
    tree = read_tree(HELSINKI)
    best, late = (solve(tree, "l1", **goal, protect=2, time_limit=x) for x in (60, 1e-9))
    assert (best.status, late.status, len(late.defence)) == ("optimal", "time_limit", 2)
    if "K" in goal:
        assert tree.baseline_srd < late.bound <= best.srd <= late.srd
    else:
        assert late.cost <= best.cost <= late.bound < np.inf
