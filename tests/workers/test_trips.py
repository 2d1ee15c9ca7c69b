"""The solvers and the scan with trips, against published answers and NetworkX."""

import json
import math
from itertools import combinations

import numpy as np
import pytest

from srd_batch import InputError, criticality, frontier, read_network, solve
from srd_batch.inputs import limits
from tests import trip_oracle as oracle
from tests.instances import ALL_NORMS, DATA, FIRE_STATION, PLACES, ROADS, shared
from tests.network_oracle import answer, near
from tests.trip_oracle import read, trip_town

CASES = [*map(json.loads, (DATA / "trip-answers.jsonl").read_text().splitlines())]


def raised(case, plan):
    """The plan's new weights, by link. No two links here have the same ends."""
    number = {(link["from"], link["to"]): i for i, link in enumerate(case["links"])}
    return {number[row["parent"], row["child"]]: row["new_w"] for row in plan.to_pylist()}


@pytest.mark.parametrize("number", range(len(CASES)))
def test_every_known_answer(number):
    network = read(case := CASES[number])
    for asked in case["answers"]:
        asked, expected = dict(asked), asked["answer"]
        del asked["answer"]
        upgrade = {"by": "street"} if asked["upgrade"] == "street" else asked["upgrade"]
        found = solve(network, **asked | {"upgrade": upgrade})
        assert answer(found) == near(expected, 1e-6), asked
        if expected is not None:
            assert found.srd == pytest.approx(oracle.srd(case, raised(case, found.plan)))
            assert sum(found.plan["gain"].to_pylist()) == pytest.approx(found.gain, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_worst_pair_of_closures_is_that_of_all_pairs(seed):
    case = trip_town(seed, side=4, zones=5) | {"cutoff": 70, "undirected": seed % 2 == 1}
    pairs = combinations(range(len(case["links"])), 2)
    used = set(np.flatnonzero(oracle.traffic(case)).tolist())
    worst = max(oracle.srd(case, dict.fromkeys(x, math.inf)) for x in pairs if used & {*x})
    found = solve(read(case, closures=True), N=2)
    assert (found.status, found.srd) == ("optimal", pytest.approx(worst, rel=1e-12))
    assert found.cut_off == oracle.cut_off(case, raised(case, found.plan))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("upgrade", ["edges", {"by": "street"}])
def test_each_item_alone(seed, upgrade):
    case, closes = trip_town(seed) | {"cutoff": 60, "undirected": seed % 3 == 2}, seed % 2 == 0
    links, load = case["links"], oracle.traffic(case | {"cutoff": None})
    for row in criticality(read(case, closures=closes), upgrade=upgrade).to_pylist():
        ends = row.get("parent"), row.get("child")
        own = [
            i
            for i, x in enumerate(links)
            if x["street"] == row.get("unit") or (x["from"], x["to"]) == ends
        ]
        weights = {i: math.inf if closes else links[i]["u"] for i in own}
        assert row["gain"] == pytest.approx(oracle.srd(case, weights) - oracle.srd(case), abs=1e-8)
        assert row["cut_off"] == oracle.cut_off(case, weights)
        assert upgrade != "edges" or row["traffic"] == load[own[0]]


@pytest.mark.parametrize("undirected", [False, True])
def test_fixed_routes_are_a_sum_with_an_exact_frontier(undirected):
    case = trip_town(1) | {"undirected": undirected}
    network, load = read(case, routes="fixed"), oracle.traffic(case)
    gains = load * [link["u"] - link["w"] for link in case["links"]]
    cost = np.array([link["c"] for link in case["links"]])
    curve = frontier(network, "bottleneck", 3)
    for budget in range(6):
        expected = oracle.srd(case) + np.sort(gains[cost <= budget])[-3:].sum()
        assert curve(budget) == pytest.approx(expected)
    assert solve(network, "linf", K=4, N=3, method="published").srd == pytest.approx(
        frontier(network, "linf", 3)(4)
    )
    by_node = criticality(network, upgrade="nodes")
    assert sum(by_node["gain"].to_pylist()) == pytest.approx(gains.sum())
    assert sum(by_node["traffic"].to_pylist()) <= load.sum()


@pytest.mark.parametrize("routes", ["fixed", "divert"])
def test_the_trips_of_one_origin_equal_a_root(routes):
    rooted = read_network(ROADS, FIRE_STATION, nodes=PLACES, routes=routes)
    node = np.flatnonzero(rooted.graph.demand)
    trips = {"origin": FIRE_STATION, "destination": rooted.node_names(node)}
    network = read_network(ROADS, trips=trips | {"trips": rooted.graph.demand[node]}, routes=routes)
    assert network.baseline_srd == pytest.approx(rooted.baseline_srd, rel=1e-13)
    for norm in ALL_NORMS:
        ours, theirs = (solve(x, norm, K=6, N=2).gain for x in (network, rooted))
        assert ours == pytest.approx(theirs, rel=1e-9)
    ours, theirs = (
        {
            x["edge"] if routes == "divert" else x["child"]: x["gain"]
            for x in criticality(y).to_pylist()
            if x["gain"]
        }
        for y in (network, rooted)
    )
    assert ours == pytest.approx(theirs, rel=1e-12)


def test_fixed_routes_that_tie_do_not_depend_on_the_order_of_the_rows():
    case = trip_town(2)
    links = [link | {"w": 1, "u": 2} for link in case["links"]]
    one, other = (
        {
            x["edge"]: x["traffic"]
            for x in criticality(read(case | {"links": rows}, routes="fixed")).to_pylist()
        }
        for rows in (links, links[::-1])
    )
    assert one == other


_PUBLISHED = {
    "SiouxFalls": (60, 3_176_000, "10→9", 116_700, 3_525_400, 3_937_400),
    "Anaheim": (60, 1_248_129.435, "63→62", 641_606.076, 8_632_013.873, 2_390_787.711),
    "ChicagoSketch": (
        240,
        16_049_642.699,
        "540→583",
        1_612_791.384,
        18_630_648.939,
        18_667_146.932,
    ),
}


def tntp(name):
    trips = shared(f"data/tntp/{name}_trips.tntp" + ".gz" * (name == "ChicagoSketch"))
    raisable = {"link_type": {"not": 3}} if name == "ChicagoSketch" else None
    options = {"closures": True, "cutoff": _PUBLISHED[name][0], "raisable": raisable}
    return read_network(shared(f"data/tntp/{name}_net.tntp"), trips=trips, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", _PUBLISHED)
def test_real_cities(name):
    _, today, worst_link, adds, all_gains, worst_pair = _PUBLISHED[name]
    ranked = criticality(network := tntp(name))
    gains, pair = ranked["gain"].to_pylist(), solve(network, N=2)
    assert (ranked["edge"][0].as_py(), pair.status) == (worst_link, "optimal")
    found = network.baseline_srd, gains[0], sum(gains), pair.srd
    assert found == pytest.approx((today, adds, all_gains, worst_pair), abs=1e-3)


def test_the_worst_roads_of_sioux_falls():
    network = tntp("SiouxFalls")
    worst = [solve(network, N=limit, upgrade="roads").srd for limit in (1, 2, 3, 4)]
    assert worst == [4_643_600, 5_848_400, 6_840_800, 7_123_800]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"root": "n00"}, "Give `trips` or `root`, not both"),
        ({"measure": "shortest"}, "Leave out `measure: shortest`"),
        ({"floor": 3}, "Leave out `floor`"),
        ({"destinations": ["n00", "n11"]}, "says where the trips go"),
    ],
)
def test_what_does_not_go_with_trips(options, says):
    case = trip_town(0)
    with pytest.raises(InputError, match=says):
        solve(case["links"], N=1, trips=case["trips"], leave_out="100%", **options)


def test_a_search_that_would_not_fit_is_refused_and_a_ranking_is_not(monkeypatch):
    monkeypatch.setattr(limits, "SEARCHED_LINKS", 100)
    with pytest.raises(InputError, match=r"7 origins and \d+ links.*`rank` and `evaluate`"):
        solve(network := read(case := trip_town(0)), N=1)
    assert len(criticality(network)) and solve(read(case, routes="fixed"), N=1).gain
