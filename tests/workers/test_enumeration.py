"""The search for closures, against the oracle and against the branch and cut."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import read_network, solve
from tests.instances import ALL_NORMS, network_of, random_town, tiny_networks
from tests.network_oracle import Oracle, answer, near
from tests.searches import only
from tests.soak import tiny

_SEARCH = "srd_workers.core.search"


def town(seed, side=7, upper=np.inf):
    """Every link can be closed, and three depots make that worth a search."""
    network = random_town(seed, side, closures=True)
    roots = np.flatnonzero(np.isin(network.nodes.to_pylist(), ["0", "24", "45"]))
    links = {
        "from": network.node_names(network.graph.tail),
        "to": network.node_names(network.graph.head),
        "w": network.graph.weight,
        "u": np.full(len(network), upper),
        "c": network.graph.cost // 3 + 1,
        "street": network.labels["street"],
    }
    nodes = {"node": network.nodes, "demand": network.graph.demand}
    options = {"routes": "divert", "undirected": True, "cutoff": 200 if upper == np.inf else None}
    return read_network(links, network.node_names(roots), nodes=nodes, **options)


@pytest.mark.parametrize("norm", ALL_NORMS)
@settings(max_examples=80)
@given(
    case=tiny_networks(),
    limit=st.sampled_from([None, 1, 2, 2, 3]),
    key=st.sampled_from("KD"),
    percent=st.sampled_from([1, 10, 25, 50, 75, 100]),
    upgrade=st.sampled_from(["edges", "edges", "nodes", "street"]),
    measure=st.sampled_from(["srd", "srd", "shortest"]),
    protect=st.sampled_from([0, 0, 0, 1]),
)
def test_against_the_oracle(norm, case, limit, key, percent, upgrade, measure, protect):
    upgrade = upgrade if norm in ("bottleneck", "hamming") else "edges"
    asked = {"upgrade": {"by": upgrade} if upgrade == "street" else upgrade, key: f"{percent}%"}
    with only("enumeration"):
        found = solve(network_of(case), norm, N=limit, measure=measure, protect=protect, **asked)
    oracle = Oracle(case, measure, upgrade)
    expected = oracle.answer(norm, limit, found.K, found.D, protect)
    assert answer(found) == near(expected, 1e-7)
    if expected is not None:
        oracle.check_plan(found)


@pytest.mark.slow
def test_with_numbers_of_every_size():
    with only("enumeration"):
        statuses = {status for seed in range(150) for status in tiny.check(seed)}
    assert "optimal" in statuses and "time_limit" not in statuses


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize(
    ("norm", "asked"),
    [
        ("bottleneck", {"K": 2, "N": 3}),
        ("hamming", {"K": 5}),
        ("hamming", {"K": 12, "N": 2, "upgrade": "nodes"}),
        ("hamming", {"K": "100%", "N": 2, "upgrade": {"by": "street"}}),
        ("linf", {"K": 60, "N": 2}),
        ("l1", {"K": "100%", "N": 2}),
    ],
    ids=str,
)
def test_each_search_is_the_others_second_opinion(seed, norm, asked, monkeypatch):
    """With every pause, seed and restart at work from the start."""
    monkeypatch.setattr(f"{_SEARCH}.enumeration.enumerator.WORK_PER_CALL", 50)
    monkeypatch.setattr(f"{_SEARCH}.enumeration.search._SOON", 300)
    network, levels, costs = town(seed, upper=1e6 if seed == 4 else np.inf), [], []
    for search in ("enumeration", "branch and cut"):
        with only(search):
            best = solve(network, norm, **asked)
            target = {"K": None, "D": best.baseline_srd + 0.7 * best.gain}
            levels.append(answer(best))
            costs.append(0 if norm == "l1" else answer(solve(network, norm, **asked | target)))
    assert levels[0] == pytest.approx(levels[1], rel=1e-9) and best.gain > 0
    assert costs[0] == pytest.approx(costs[1], rel=1e-8)


@pytest.mark.parametrize("upper", [np.inf, 999_999, 1e9])
@pytest.mark.parametrize("norm", ALL_NORMS)
def test_closures_and_large_rooms_need_no_linear_programme(norm, upper, monkeypatch):
    monkeypatch.setattr(f"{_SEARCH}.cuts.search.branch_and_cut", None)
    found = solve(town(2, upper=upper), norm, K="100%", N=3, protect=1)
    assert found.status == "optimal" and found.gain > 0


def test_small_rooms_need_no_kernel(monkeypatch):
    monkeypatch.setattr(f"{_SEARCH}.enumeration.search.enumerate_plans", None)
    network = town(2, side=12)
    slower = replace(network.graph, full_weight=1.5 * network.graph.weight)
    assert solve(replace(network, graph=slower), K="100%", N=3).status == "optimal"


def test_a_search_that_is_stopped_bounds_the_answer(monkeypatch):
    network = town(1)
    best = solve(network, "hamming", K=7)
    least = solve(network, "hamming", D=best.srd)
    monkeypatch.setattr(f"{_SEARCH}.enumeration.enumerator.WORK_PER_CALL", 200)
    stopped = 0
    for ticks in (3, 10, 30, 60, 100, 200, 400):
        monkeypatch.setattr("srd_workers.core.clock.now", iter(range(10**6)).__next__)
        rushed = solve(network, "hamming", K=7, time_limit=ticks)
        assert rushed.srd <= best.srd * (1 + 1e-12) <= (rushed.bound or rushed.srd) * (1 + 2e-12)
        stopped += rushed.status == "time_limit"
        rushed = solve(network, "hamming", D=best.srd, time_limit=ticks)
        assert (rushed.bound or 0) <= least.cost <= (rushed.cost or np.inf)
    assert stopped >= 3


def test_the_seeds_find_a_cut_that_no_single_link_hints_at(monkeypatch):
    """Four equal bridges lead to an island of 40 places. Thirty dead ends each tempt a greedy."""
    island = [(f"i{a}", f"i{b}") for a, b in pairwise([*range(40), 0])]
    island += [(f"i{a}", f"i{(a + 2) % 40}") for a in range(40)]
    ends = [("r", f"i{a}") for a in (0, 10, 20, 30)] + [("r", f"end{a}") for a in range(30)]
    links = [{"from": a, "to": b, "w": 1, "u": "inf", "c": 1} for a, b in island + ends]
    network = read_network(links, "r", routes="divert", undirected=True, cutoff=1000)
    monkeypatch.setattr(f"{_SEARCH}.enumeration.search._MOST_LEVELS", 2)  # so nothing is proved
    monkeypatch.setattr(f"{_SEARCH}.cuts.search.branch_and_cut", lambda *_: None)
    found = solve(network, "hamming", K=5)
    assert found.srd == 41 * 1000 + 29
